package relation

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// How many different values a sample keeps of a column that refers, and of a key.
const (
	fewValues  = 1 << 9
	manyValues = 1 << 19
)

// sample is the different values of some columns, as hashes. If they are too many it has those
// with the least hashes, so two samples can be compared up to the lower of their limits.
type sample struct {
	columns []int
	noCase  bool
	room    int

	hashes []uint64 // sorted, once the table is read
	limit  uint64
	recent [64]uint64 // spares a column of few values most of its sorting

	failed    bool
	repeats   bool  // some rows share a value
	rows      int64 // that have a value: zero and blank mean "none"
	greatest  int64 // of the last column's numbers
	textBytes int64 // of the last column's texts together
}

// sampleOf returns a sample that readSamples will fill.
func (t *table) sampleOf(columns []int, noCase bool, room int) *sample {
	noCase = noCase && slices.ContainsFunc(columns, func(column int) bool { return t.class(column) == text })
	for _, s := range t.samples {
		if slices.Equal(s.columns, columns) && s.noCase == noCase {
			s.room = max(s.room, room)
			return s
		}
	}
	s := &sample{columns: columns, noCase: noCase, room: room, limit: math.MaxUint64}
	t.samples = append(t.samples, s)
	return s
}

func (t *table) readSamples(ctx context.Context) {
	var columns []int
	for _, s := range t.samples {
		columns = append(columns, s.columns...)
	}
	slices.Sort(columns)
	if columns = slices.Compact(columns); len(columns) == 0 || ctx.Err() != nil {
		return
	}
	err := result.Table(ctx, t.Source, t.Select(columns))(func(set result.Set) error {
		for batch, err := range set.Batches {
			if err != nil {
				return err
			}
			for _, s := range t.samples {
				vectors := make([]*storage.Vector, len(s.columns))
				for i, column := range s.columns {
					at, _ := slices.BinarySearch(columns, column)
					vectors[i] = batch.Columns[at]
				}
				s.addRows(vectors, batch.Len)
			}
		}
		return nil
	})
	for _, s := range t.samples {
		s.failed = err != nil
		s.settle()
	}
}

func (s *sample) addRows(vectors []*storage.Vector, rows int) {
	for row := range rows {
		var hash uint64
		var n int64
		var word string
		for _, v := range vectors {
			n, word = cell(v, row)
			if s.noCase {
				word = fold.String(word)
			}
			hash = mix(hash + uint64(n))
			for i := range len(word) {
				hash = (hash ^ uint64(word[i])) * 0x100000001b3
			}
		}
		if n == 0 && word == "" {
			continue
		}
		s.rows, s.greatest, s.textBytes = s.rows+1, max(s.greatest, n), s.textBytes+int64(len(word))
		hash = mix(hash)
		slot := &s.recent[hash%uint64(len(s.recent))]
		if s.repeats = s.repeats || *slot == hash; *slot == hash || hash > s.limit {
			continue
		}
		if *slot, s.hashes = hash, append(s.hashes, hash); len(s.hashes) == 2*s.room {
			s.settle()
		}
	}
}

// cell returns a value as a number or a word. Text that spells a number is that number, since
// a program may keep a code as text in one table and as an integer in another.
func cell(v *storage.Vector, row int) (n int64, word string) {
	switch v.Kind {
	case storage.Text:
		word = strings.TrimRight(v.Texts[row], " ")
		for i := range len(word) {
			if c := word[i]; c < '0' || c > '9' || i == 0 && c == '0' && len(word) > 1 || i == 18 {
				return 0, word
			}
			n = 10*n + int64(word[i]-'0')
		}
		return n, ""
	case storage.Float:
		if f := v.Floats[row]; f != math.Trunc(f) || math.Abs(f) > 1<<62 {
			return int64(math.Float64bits(f)), ""
		}
		return int64(v.Floats[row]), ""
	case storage.Decimal:
		n, _ = decimal.Units(v.Number(row))
		return n, ""
	}
	return v.Ints[row], ""
}

// mix is the finalizer of SplitMix64. It has no seed, so a sample is the same in every run.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (s *sample) settle() {
	before := len(s.hashes)
	slices.Sort(s.hashes)
	s.hashes = slices.Compact(s.hashes)
	if s.repeats = s.repeats || len(s.hashes) < before; len(s.hashes) > s.room {
		s.hashes = s.hashes[:s.room]
		s.limit = s.hashes[s.room-1]
	}
}

// foundIn counts the values that can be sought in a key's sample, and those that are there.
func (s *sample) foundIn(key *sample) (found, sought int) {
	for _, hash := range s.hashes[:min(len(s.hashes), fewValues)] {
		if hash > key.limit {
			break
		}
		sought++
		if _, ok := slices.BinarySearch(key.hashes, hash); ok {
			found++
		}
	}
	return found, sought
}

// surprise returns about how many bits of evidence it is that one value is found in this key.
// It is none for serial numbers from 1.
func (s *sample) surprise() float64 {
	if s.rows == 0 {
		return 0
	}
	if letters := float64(s.textBytes) / float64(s.rows); letters >= 1 {
		return min(4*letters-3, 64)
	}
	return max(math.Log2(float64(s.greatest)/float64(s.rows))-1, 0)
}
