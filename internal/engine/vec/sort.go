package vec

import (
	"cmp"
	"math/bits"
	"slices"
)

// SortBytesPerRow is the working memory of a Sorter.
const SortBytesPerRow = 4 + 2*16

const (
	// Below this many rows, comparing codes beats counting them.
	fewCodes = 64
	// A code holds this many bytes of text, and then how many it holds.
	textBytesPerCode = 7
	// Texts alike for longer than this are compared, to bound the recursion.
	deepestText = 256
	// How many rows are handled between calls of Sorter.Stop.
	rowsPerPoll = 1 << 15
)

// Sorter sorts stably, a key at a time: it orders the rows by a 64-bit code
// of the first key, or of the first few if they are numbers, then each run of equal codes by what follows.
type Sorter struct {
	Keys []SortKey

	// Stop is asked now and then, on any goroutine; its error abandons the sort.
	Stop func() error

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
	s.rows = Grow(s.rows[:0], b.Len)
	for i := range s.rows {
		s.rows[i] = int32(i)
	}
	return s.rows, s.SortRows(b, s.rows)
}

// SortRows puts some positions in b in order. Those that tie must be rising.
func (s *Sorter) SortRows(b *Batch, rows []int32) error {
	s.batch, s.err = b, nil
	s.entries = Grow(s.entries[:0], len(rows))
	for i, row := range rows {
		if s.stopped(1) {
			return s.err
		}
		s.entries[i].row = row
	}
	s.sort(s.entries, s.Keys)
	for i, e := range s.entries {
		rows[i] = e.row
	}
	s.batch = nil
	return s.err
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
	if packed := packKeys(entries, s.batch, keys); packed > 0 {
		if s.sortCodes(entries); packed < len(keys) {
			s.eachRun(entries, func(run []entry) { s.sort(run, keys[packed:]) })
		}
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
	if len(entries) < 2 || depth > deepestText {
		s.sortByComparing(entries, keys)
		return
	}
	v, flip := s.batch.Columns[keys[0].Column], keys[0].flip()
	for part := range slices.Chunk(entries, rowsPerPoll) {
		if s.stopped(len(part)) {
			return
		}
		encode(part, v, depth, flip)
	}
	s.sortCodes(entries)
	s.eachRun(entries, func(run []entry) {
		switch form := FormOf(v); {
		case form == Numbers && slices.ContainsFunc(run, func(e entry) bool { return v.Numbers[e.row] != v.Numbers[run[0].row] }):
			s.sortByComparing(run, keys)
		case form == Texts && byte(run[0].code^flip) > textBytesPerCode:
			s.sortValues(run, keys, depth+textBytesPerCode)
		default:
			s.sort(run, keys[1:])
		}
	})
}

// eachRun visits the runs of two or more equal codes.
func (s *Sorter) eachRun(entries []entry, visit func([]entry)) {
	for len(entries) > 1 && s.err == nil {
		n := 1
		for n < len(entries) && entries[n].code == entries[0].code {
			n++
		}
		if n > 1 {
			visit(entries[:n])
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

// differingBits returns the bits in which codes differ, or 0 if they are in order already.
func differingBits(entries []entry) (differing uint64) {
	var last uint64
	fell := 0
	for _, e := range entries {
		differing, fell, last = differing|(e.code^entries[0].code), fell|Bit[int](e.code < last), e.code
	}
	return differing * uint64(fell)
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
