package vec

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// SortBytesPerRow is the working memory of a Sorter.
const SortBytesPerRow = 4 + 2*16

const (
	// Below this many rows, comparing whole rows beats making codes.
	fewRows = 12
	// Below this many rows, comparing codes beats counting them.
	fewCodes = 64
	// A code holds this many bytes of text, and then how many it holds.
	textBytesPerCode = 7
	// Texts alike for longer than this are compared, to bound the recursion.
	deepestText = 256
	// How many rows are handled between calls of Sorter.Stop.
	rowsPerPoll = 1 << 15
	// Fewer rows are not worth starting goroutines for.
	fewestParallelRows = 2 * rowsPerPoll
)

// Sorter sorts stably, a key at a time: it orders the rows by a 64-bit code
// of the first key, then each run of equal codes by what follows.
type Sorter struct {
	Keys []SortKey

	// Stop is asked now and then, on any goroutine; its error abandons the sort.
	Stop func() error

	// Threads is the most goroutines for a large sort.
	Threads int

	batch          *Batch
	rows           []int32
	entries, spare []entry
	work           int
	err            error
}

type entry struct {
	code uint64
	row  int32
}

// Sort returns the positions of b's rows in order, valid until the next call.
func (s *Sorter) Sort(b *Batch) ([]int32, error) {
	s.batch, s.err = b, nil
	s.entries, s.rows = Grow(s.entries[:0], b.Len), Grow(s.rows[:0], b.Len)
	for i := range s.entries {
		if s.stopped(1) {
			return nil, s.err
		}
		s.entries[i].row = int32(i)
	}
	s.sort(s.entries, s.Keys)
	for i, e := range s.entries {
		s.rows[i] = e.row
	}
	s.batch = nil
	return s.rows, s.err
}

// Recycle gives up the sorter's memory, and with it the last order that it returned.
func (s *Sorter) Recycle() {
	Recycle(s.entries)
	Recycle(s.spare)
	Recycle(s.rows)
	s.entries, s.spare, s.rows = nil, nil, nil
}

func (s *Sorter) stopped(work int) bool {
	if s.work += work; s.work >= rowsPerPoll {
		s.poll()
	}
	return s.err != nil
}

func (s *Sorter) poll() {
	if s.work = 0; s.err == nil {
		s.err = s.Stop()
	}
}

func (s *Sorter) sort(entries []entry, keys []SortKey) {
	if len(keys) == 0 || len(entries) < 2 || s.stopped(len(entries)) {
		return
	}
	if len(entries) < fewRows {
		s.sortByComparing(entries, keys)
		return
	}
	if v := s.batch.Columns[keys[0].Column]; len(v.Nulls) != 0 {
		nulls := 0
		for i, e := range entries {
			nulls += Bit[int](v.Nulls[e.row])
			entries[i].code = uint64(Bit[int](v.Nulls[e.row] != keys[0].NullsFirst))
		}
		s.sortCodes(entries)
		if keys[0].NullsFirst {
			s.sort(entries[:nulls], keys[1:])
			entries = entries[nulls:]
		} else {
			s.sort(entries[len(entries)-nulls:], keys[1:])
			entries = entries[:len(entries)-nulls]
		}
	}
	s.sortValues(entries, keys, 0)
}

// sortValues sorts rows whose first key is not NULL and, if it is text, starts
// with the same depth bytes.
func (s *Sorter) sortValues(entries []entry, keys []SortKey, depth int) {
	if len(entries) < fewRows || depth > deepestText {
		s.sortByComparing(entries, keys)
		return
	}
	v := s.batch.Columns[keys[0].Column]
	for part := range slices.Chunk(entries, rowsPerPoll) {
		if s.stopped(len(part)) {
			return
		}
		encode(part, v, depth, keys[0].flip())
	}
	if s.Threads > 1 && len(entries) >= fewestParallelRows {
		s.sortParallel(entries, keys, depth)
	} else {
		s.sortEncoded(entries, keys, depth)
	}
}

// flip turns a code into one that sorts in the key's direction.
func (k SortKey) flip() uint64 { return -uint64(Bit[int](k.Descending)) }

// sortParallel splits encoded rows by a byte of their codes, and has goroutines sort the parts.
func (s *Sorter) sortParallel(entries []entry, keys []SortKey, depth int) {
	var ends [256]int
	differing := differingBits(entries)
	if differing == 0 {
		s.sortEncoded(entries, keys, depth)
		return
	}
	if s.split(entries, differing, &ends); s.err != nil {
		return
	}
	var taken atomic.Int32
	var working sync.WaitGroup
	workers := make([]Sorter, min(s.Threads, len(entries)/rowsPerPoll))
	for i := range workers {
		worker := &workers[i]
		worker.Stop, worker.batch = s.Stop, s.batch
		working.Go(func() {
			for digit := int(taken.Add(1)) - 1; digit < len(ends); digit = int(taken.Add(1)) - 1 {
				start, end := 0, ends[digit]
				if digit > 0 {
					start = ends[digit-1]
				}
				worker.spare = s.spare[start:end:end]
				worker.sortEncoded(entries[start:end], keys, depth)
			}
		})
	}
	working.Wait()
	for i := range workers {
		s.err = cmp.Or(s.err, workers[i].err)
	}
}

// sortEncoded is sortValues for rows that have their codes.
func (s *Sorter) sortEncoded(entries []entry, keys []SortKey, depth int) {
	form, flip := FormOf(s.batch.Columns[keys[0].Column]), keys[0].flip()
	s.sortCodes(entries)
	for len(entries) > 1 && s.err == nil {
		n := 1
		for n < len(entries) && entries[n].code == entries[0].code {
			n++
		}
		switch {
		case n == 1:
		case form == Numbers:
			s.sortByComparing(entries[:n], keys)
		case form == Texts && byte(entries[0].code^flip) > textBytesPerCode:
			s.sortValues(entries[:n], keys, depth+textBytesPerCode)
		default:
			s.sort(entries[:n], keys[1:])
		}
		entries = entries[n:]
	}
}

func (s *Sorter) sortByComparing(entries []entry, keys []SortKey) {
	slices.SortFunc(entries, func(a, b entry) int {
		if s.stopped(1) {
			return 0
		}
		return cmp.Or(CompareRows(keys, s.batch, int(a.row), s.batch, int(b.row)), int(a.row-b.row))
	})
}

func differingBits(entries []entry) (differing uint64) {
	for _, e := range entries {
		differing |= e.code ^ entries[0].code
	}
	return differing
}

// sortCodes is a stable radix sort from the highest byte that differs.
func (s *Sorter) sortCodes(entries []entry) {
	differing := differingBits(entries)
	if differing == 0 || s.stopped(len(entries)) {
		return
	}
	if len(entries) < fewCodes {
		sortFewCodes(entries)
		return
	}
	var ends [256]int
	s.split(entries, differing, &ends)
	for start, digit := 0, 0; differing >= 1<<8 && digit < len(ends) && s.err == nil; digit++ {
		if ends[digit]-start > 1 {
			s.sortCodes(entries[start:ends[digit]])
		}
		start = ends[digit]
	}
}

// split orders entries by the highest eight bits that differ, and notes where each value of those ends.
func (s *Sorter) split(entries []entry, differing uint64, ends *[256]int) {
	shift := max(bits.Len64(differing)-8, 0)
	for _, e := range entries {
		ends[byte(e.code>>shift)]++
	}
	total := 0
	for digit, count := range ends {
		ends[digit], total = total, total+count
	}
	s.spare = Grow(s.spare[:0], len(entries))
	for part := range slices.Chunk(entries, rowsPerPoll) {
		if s.stopped(len(part)) {
			return
		}
		for _, e := range part {
			digit := byte(e.code >> shift)
			s.spare[ends[digit]] = e
			ends[digit]++
		}
	}
	copy(entries, s.spare)
}

// sortFewCodes is an insertion sort, which is stable.
func sortFewCodes(entries []entry) {
	for i := 1; i < len(entries); i++ {
		e, j := entries[i], i
		for ; j > 0 && entries[j-1].code > e.code; j-- {
			entries[j] = entries[j-1]
		}
		entries[j] = e
	}
}
