package cache

import (
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Sample is a column's values in some rows of its table, the same rows for every
// column, and what they tell. It must not be changed.
type Sample struct {
	// Values is the whole of a small table, and otherwise pairs of neighbouring rows.
	Values *storage.Vector
	Whole  bool

	Distinct  float64 // an estimate for the table, without NULL
	NullShare float64

	// Low and High are about the ends of a column of whole numbers; else Low is above High.
	Low, High float64
}

const (
	wholeUpTo           = 4096
	fewestPairs         = 256
	mostPairs           = 2048
	rowsForEachPairUsed = 64
)

// SampleOf returns a column's sample, or nil if it is long or cannot be read.
// It is taken once for each state of a cached table.
func SampleOf(t storage.Table, number int) *Sample {
	c := t.Cursor()
	col := ColumnOf(c, number)
	if col == nil {
		return takeSample(t, c, number)
	}
	col.sampling.Lock()
	defer col.sampling.Unlock()
	if col.sample == nil {
		col.sample = takeSample(t, c, number)
	}
	return col.sample
}

func takeSample(t storage.Table, c storage.Cursor, number int) *Sample {
	rows := t.Info().Rows
	if number == storage.RowIDColumn {
		return sampleIDs(c, rows)
	}
	typ := t.Info().Columns[number].Type
	if IsUnbounded(typ) {
		return nil
	}
	ids := SampleOf(t, storage.RowIDColumn)
	if ids == nil {
		return nil
	}
	values, some := vec.NewBuffer([]storage.Type{typ}), new(storage.Vector)
	for part := range slices.Chunk(ids.Values.Ints, chunkRows) {
		wanted := vec.AppendIDs(nil, part)
		if n, err := c.Fetch(wanted); n != len(wanted) || err != nil || c.Read(number, nil, some) != nil {
			return nil
		}
		if values.Append([]*storage.Vector{some}, vec.All(len(part))); values.Bytes() > 1<<20 {
			return nil
		}
	}
	return Describe(values.Columns[0], ids.Whole, rows)
}

// sampleIDs chooses the rows. Their places are scattered, so that no period of the data shows.
func sampleIDs(c storage.Cursor, rows int64) *Sample {
	ids, some := vec.NewBuffer([]storage.Type{{Kind: storage.Int}}), new(storage.Vector)
	failed := false
	next := func(limit int) []int64 {
		n, err := c.Next(limit)
		if failed = failed || err != nil || n > 0 && c.Read(storage.RowIDColumn, nil, some) != nil; n == 0 || failed {
			return nil
		}
		return some.Ints
	}
	whole := rows <= wholeUpTo
	if c.Scan(storage.AllRows(), false); whole {
		for ids.Len <= 2*wholeUpTo && next(chunkRows) != nil {
			ids.Append([]*storage.Vector{some}, vec.All(some.Len))
		}
	} else if first := slices.Clone(next(1)); first != nil {
		c.Scan(storage.AllRows(), true)
		last, pairs := slices.Clone(next(1)), min(max(rows/rowsForEachPairUsed, fewestPairs), mostPairs)
		for i, from := int64(0), first[0]; i < pairs && last != nil; i++ {
			length := last[0] - first[0]
			from = max(from, first[0]+(length*i+int64(vec.Mix(uint64(i))%uint64(length+1)))/pairs)
			if c.Scan(storage.Span{First: storage.RowID(min(from, last[0])), Last: storage.RowID(last[0])}, false); len(next(2)) == 2 {
				ids.Append([]*storage.Vector{some}, vec.All(2))
				from = some.Ints[1] + 1
			}
		}
	}
	if failed {
		return nil
	}
	return Describe(ids.Columns[0], whole, rows)
}

// Describe returns what values that were drawn like a sample's tell of so many rows.
func Describe(values *storage.Vector, whole bool, rows int64) *Sample {
	s := &Sample{Values: values, Whole: whole}
	s.describe(float64(rows))
	return s
}

func (s *Sample) describe(rows float64) {
	v, step := s.Values, 2
	if s.Whole {
		step = 1
	}
	s.Low, s.High, s.Distinct = math.Inf(1), math.Inf(-1), 1
	var lookup vec.Lookup
	table := vec.NewTable([]storage.Type{{Kind: v.Kind, Scale: storage.VaryingScale * vec.Bit[int](v.Kind == storage.Decimal)}})
	ids := make([]int32, 0, v.Len)
	for _, part := range (&vec.Batch{Len: v.Len, Columns: []*storage.Vector{v}}).Chunks(chunkRows) {
		table.Insert(&lookup, part.Columns, part.Len)
		ids = append(ids, lookup.IDs...)
	}
	counts := make([]int, table.Len())
	var drawn, nulls, changes float64
	for i := 0; i+step <= v.Len; i += step {
		if v.IsNull(i) {
			nulls++
			continue
		}
		drawn, counts[ids[i]] = drawn+1, counts[ids[i]]+1
		if changes += float64(vec.Bit[int](ids[i] != ids[i+step-1])); vec.FormOf(v) == vec.Ints && v.Kind != storage.Decimal {
			s.Low, s.High = min(s.Low, float64(v.Ints[i])), max(s.High, float64(v.Ints[i]))
		}
	}
	if s.NullShare = nulls / max(nulls+drawn, 1); drawn == 0 {
		return
	}
	counts = slices.DeleteFunc(counts, func(count int) bool { return count == 0 })
	if s.Distinct = float64(len(counts)); s.Whole {
		return
	}
	// Chao's estimate, from the values that were drawn once and twice.
	var once, twice float64
	for _, count := range counts {
		once, twice = once+float64(vec.Bit[int](count == 1)), twice+float64(vec.Bit[int](count == 2))
	}
	rows *= 1 - s.NullShare
	unseen := rows
	if once < drawn {
		unseen = once * once / (2 * max(twice, 0.5))
	}
	most := rows * max(changes, 1) / drawn // There are no more values than runs of them.
	if s.Low <= s.High {
		most = min(most, s.High-s.Low+1)
	}
	s.Distinct = max(min(s.Distinct+unseen, most), s.Distinct)
}
