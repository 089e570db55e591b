package vec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

var types = []storage.Type{
	{Kind: storage.Int}, {Kind: storage.Float}, {Kind: storage.Text},
	{Kind: storage.Decimal, Scale: 2}, {Kind: storage.Decimal, Scale: storage.VaryingScale},
}

// randomValue draws from about spread values, among them the awkward ones.
func randomValue(r *rand.Rand, t storage.Type, spread int) storage.Value {
	n, rare := int64(r.IntN(spread)-spread/2), r.IntN(200) == 0
	v := storage.Value{Kind: t.Kind}
	switch {
	case t.Kind == storage.Int && rare:
		v.Int = math.MinInt64
	case t.Kind == storage.Int:
		v.Int = n << (spread % 2 * spread % 40)
	case t.Kind == storage.Float:
		v.Float = float64(n) / 4 * float64(1-2*r.IntN(2)) // Both zeros.
	case t.Kind == storage.Text:
		v.Text = strings.Repeat("long shared start ", spread%20) + strings.Repeat("\x00", r.IntN(3)) + decimal.New(n, 0).String()[r.IntN(2):]
	case rare:
		v.Number = decimal.FromWords(n, 1, 2)
	case t.Scale == storage.VaryingScale:
		places := r.IntN(3)
		v.Number = decimal.New(n*decimal.PowersOfTen[places], places)
	default:
		v.Number = decimal.New(n, 2)
	}
	return v
}

func randomTypes(r *rand.Rand) (some []storage.Type) {
	for range 1 + r.IntN(3) {
		some = append(some, types[r.IntN(len(types))])
	}
	return some
}

func randomBatch(r *rand.Rand, types []storage.Type, rows, spread int) *vec.Batch {
	b := vec.NewBatch(len(types))
	b.Len = rows
	for c, t := range types {
		b.Columns[c].Reset(t, rows)
		withNulls := r.IntN(2) == 0
		for i := range rows {
			if b.Columns[c].Set(i, randomValue(r, t, spread)); withNulls && r.IntN(8) == 0 {
				b.Columns[c].SetNull(i)
			}
		}
	}
	return b
}

func values(b *vec.Batch) (rows [][]storage.Value) {
	for i := range b.Len {
		var row []storage.Value
		for _, column := range b.Columns {
			row = append(row, column.Value(i))
		}
		rows = append(rows, row)
	}
	return rows
}

func TestSorterEqualsAStableSort(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		types, rows := randomTypes(r), r.IntN(vec.BatchRows)
		if seed%30 == 0 { // Enough for every level of the radix sort.
			rows += 80_000
		}
		b := randomBatch(r, types, rows, 1+r.IntN(1<<r.IntN(14)))
		sorter := vec.Sorter{Stop: func() error { return nil }}
		for c := range b.Columns {
			sorter.Keys = append(sorter.Keys, vec.SortKey{Column: c, Descending: r.IntN(2) == 0, NullsFirst: r.IntN(2) == 0})
		}
		want := make([]int32, b.Len)
		for i := range want {
			want[i] = int32(i)
		}
		slices.SortStableFunc(want, func(i, j int32) int { return vec.CompareRows(sorter.Keys, b, int(i), b, int(j)) })
		if got, err := sorter.Sort(b); !slices.Equal(got, want) || err != nil {
			t.Fatalf("seed %d: %v (-want +got):\n%s", seed, err, cmp.Diff(want, got))
		}
	}
}

func TestTableEqualsALinearSearch(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		types, spread := randomTypes(r), 1+r.IntN(1<<r.IntN(10))
		table, seen := vec.NewTable(types), vec.NewBuffer(types)
		var lookup vec.Lookup
		for round := range 6 {
			b, inserts := randomBatch(r, types, 1+r.IntN(150), spread), round%2 == 0
			var want []int32
			for row := range b.Len {
				id := slices.IndexFunc(vec.All(seen.Len), func(id int32) bool { return vec.RowsEqual(b.Columns, row, seen.Columns, int(id)) })
				if id < 0 && inserts {
					id = seen.Len
					seen.Append(b.Columns, []int32{int32(row)})
				}
				want = append(want, int32(id))
			}
			if inserts {
				table.Insert(&lookup, b.Columns, b.Len)
			} else {
				table.Find(&lookup, b.Columns, b.Len)
			}
			if !slices.Equal(lookup.IDs, want) {
				t.Fatalf("seed %d, round %d (-want +got):\n%s", seed, round, cmp.Diff(want, lookup.IDs))
			}
		}
	}
}

// Whole numbers move between an array and hashing as their range changes.
func TestTableOfNumbersEqualsAMap(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		table, seen := vec.NewTable(types[:1]), map[int64]int32{}
		centre := []int64{0, math.MaxInt64, math.MinInt64 + 50}[r.IntN(3)]
		var lookup vec.Lookup
		var key storage.Vector
		for round := range 30 {
			key.Reset(types[0], 1+r.IntN(300))
			var want []int32
			for i, spread := 0, int64(1)<<r.IntN(4+round/2); i < key.Len; i++ {
				key.Ints[i] = centre + r.Int64N(spread) - spread/2
				if _, ok := seen[key.Ints[i]]; !ok && round%3 != 0 {
					seen[key.Ints[i]] = int32(len(seen) + 1)
				}
				want = append(want, seen[key.Ints[i]]-1)
			}
			if round%3 != 0 {
				table.Insert(&lookup, []*storage.Vector{&key}, key.Len)
			} else {
				table.Find(&lookup, []*storage.Vector{&key}, key.Len)
			}
			if !slices.Equal(lookup.IDs, want) {
				t.Fatalf("seed %d, round %d (-want +got):\n%s", seed, round, cmp.Diff(want, lookup.IDs))
			}
		}
	}
}

// Texts that share an address, wholly or at their start, or only a value.
func TestTableOfTextsEqualsAMap(t *testing.T) {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 0))
		table, seen := vec.NewTable(types[2:3]), map[storage.Value]int32{}
		var lookup vec.Lookup
		var key storage.Vector
		for round := range 12 {
			key.Reset(types[2], 1+r.IntN(vec.BatchRows))
			var want []int32
			for i := range key.Len {
				if key.Texts[i] = letters[r.IntN(8):][:r.IntN(round+1)]; r.IntN(12) < round {
					key.Texts[i] = strings.Clone(key.Texts[i])
				} else if r.IntN(50) == 0 {
					key.SetNull(i)
				}
				if _, ok := seen[key.Value(i)]; !ok {
					seen[key.Value(i)] = int32(len(seen))
				}
				want = append(want, seen[key.Value(i)])
			}
			if table.Insert(&lookup, []*storage.Vector{&key}, key.Len); !slices.Equal(lookup.IDs, want) {
				t.Fatalf("seed %d, round %d (-want +got):\n%s", seed, round, cmp.Diff(want, lookup.IDs))
			}
		}
	}
}

func TestRowsSurviveABufferAndEncoding(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		types := randomTypes(r)
		buffer, decoded := vec.NewBuffer(types), vec.NewBatch(len(types))
		var want [][]storage.Value
		for range 4 {
			b := randomBatch(r, types, r.IntN(100), 1000)
			buffer.Append(b.Columns, vec.All(b.Len))
			want = append(want, values(b)...)
			vec.Decode(decoded, vec.Encode(nil, &buffer.Batch), false)
			if diff := cmp.Diff(want, values(decoded), cmp.Comparer(slices.Equal[[]storage.Value])); diff != "" {
				t.Fatalf("seed %d (-want +got):\n%s", seed, diff)
			}
		}
	}
}

// Keys in order need no index until they are sought, or one comes out of order.
func TestTableOfRisingKeysEqualsAMap(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		table, seen := vec.NewTable([]storage.Type{types[0], types[0]}), map[[2]int64]int32{}
		gap, next, disorder := int64(1)<<r.IntN(12), r.Int64N(1<<20)-1<<19, 10+r.IntN(15)
		var lookup vec.Lookup
		keys := vec.NewBatch(2)
		for round := range 22 {
			inserts, n := round < 15 || round%2 == 0, 1+r.IntN(vec.BatchRows)
			keys.Columns[0].Reset(types[0], n)
			keys.Columns[1].Reset(types[0], n)
			var want []int32
			for i, line := 0, int64(3); i < n; i++ {
				if line += r.Int64N(2); line > 2 {
					next, line = next+1+r.Int64N(gap), 0
				}
				key := [2]int64{next, line}
				if !inserts || round == disorder {
					key = [2]int64{next - r.Int64N(gap<<12) + gap<<6, r.Int64N(4)}
				}
				if keys.Columns[0].Ints[i], keys.Columns[1].Ints[i] = key[0], key[1]; seen[key] == 0 && inserts {
					seen[key] = int32(len(seen) + 1)
				}
				want = append(want, seen[key]-1)
			}
			if inserts {
				table.Insert(&lookup, keys.Columns, n)
			} else {
				table.Find(&lookup, keys.Columns, n)
			}
			if !slices.Equal(lookup.IDs, want) {
				t.Fatalf("seed %d, round %d (-want +got):\n%s", seed, round, cmp.Diff(want, lookup.IDs))
			}
		}
	}
}

func TestRepeatedTextsSurviveABufferAndEncoding(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 0))
		words := randomBatch(r, types[2:3], 1+r.IntN(1<<r.IntN(15)), 20_000+r.IntN(5))
		buffer, b, decoded := vec.NewBuffer(types[2:3]), vec.NewBatch(1), vec.NewBatch(1)
		var want [][]storage.Value
		for range 24 {
			rows := make([]int32, 1+r.IntN(vec.BatchRows))
			for i := range rows {
				rows[i] = r.Int32N(int32(words.Len))
			}
			b.Gather(words, rows)
			vec.Decode(decoded, vec.Encode(nil, b), seed%2 == 0)
			buffer.Append(decoded.Columns, vec.All(decoded.Len))
			want = append(want, values(b)...)
		}
		if !slices.EqualFunc(want, values(&buffer.Batch), slices.Equal) {
			t.Fatalf("seed %d: the texts have changed", seed)
		}
	}
}

func TestCutsPlaceARowAfterThoseThatItDoesNotPrecede(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		types, spread := randomTypes(r), 1+r.IntN(1<<r.IntN(14))
		sample, rows, at := randomBatch(r, types, r.IntN(60), spread), randomBatch(r, types, 1+r.IntN(200), spread), vec.NewBatch(len(types))
		sorter := vec.Sorter{Stop: func() error { return nil }}
		for c := range types {
			sorter.Keys = append(sorter.Keys, vec.SortKey{Column: c, Descending: r.IntN(2) == 0, NullsFirst: r.IntN(2) == 0})
		}
		order, _ := sorter.Sort(sample)
		at.Gather(sample, order)
		want := make([]int32, rows.Len)
		for row := range want {
			for cut := range at.Len {
				want[row] += int32(vec.Bit[int](vec.CompareRows(sorter.Keys, at, cut, rows, row) <= 0))
			}
		}
		var got vec.Placing
		if vec.NewCuts(at, sorter.Keys).Place(&got, rows.Columns, rows.Len); !slices.Equal(got.Ranges, want) {
			t.Fatalf("seed %d (-want +got):\n%s", seed, cmp.Diff(want, got.Ranges))
		}
	}
}
