package cache

import (
	"errors"
	"math"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Matches remembers which values of a column pass a test: the words of a
// dictionary, or a stretch of whole numbers. The zero value knows none.
type Matches struct {
	// Test returns the positions of those values that pass. It may be shown
	// values that the column does not hold.
	Test func(values *storage.Vector) ([]int32, error)

	passes []uint8
	words  *dictionary // what passes is for, or else
	first  int64       // the number that it starts at
	scale  uint8
	null   uint8
	values storage.Vector
}

// Forget drops the results, for when the test has changed.
func (m *Matches) Forget() { m.passes = m.passes[:0] }

// ErrTooVaried is KeepMatches's answer for numbers that lie too far apart to be tested beforehand.
var ErrTooVaried = errors.New("too many values")

// KeepMatches keeps the values that pass, NULL too if it does. It tests a stretch of at most so many numbers.
func (b Block) KeepMatches(dst, rows []int32, m *Matches, most int64) ([]int32, error) {
	s := b.segment
	if s.words != nil {
		if err := m.coverWords(s); err != nil {
			return nil, err
		}
		return dst[:s.codes.keepListed(dst[:len(rows)], m.passes, b.offset, b.listed(rows))], nil
	}
	if err := m.coverNumbers(s, most); err != nil {
		return nil, err
	}
	passes := []uint8{m.null}
	if s.least <= s.greatest {
		passes = m.passes[s.least-m.first:]
		null := &passes[s.greatest-s.least+1]
		defer func(was uint8) { *null = was }(*null)
		*null = m.null
	}
	return dst[:s.codes.keepListed(dst[:len(rows)], passes, b.offset, b.listed(rows))], nil
}

// test tests m.values, and notes the results at the start of passes.
func (m *Matches) test(passes []uint8) error {
	passed, err := m.Test(&m.values)
	for _, i := range passed {
		passes[i] = 1
	}
	return err
}

func (m *Matches) coverWords(s *segment) error {
	if m.words != s.words {
		m.words, m.passes = s.words, m.passes[:0]
	}
	for words := s.words.list(); len(m.passes) < len(words); {
		first := len(m.passes)
		m.values.Reset(s.column.typ, min(len(words)-first, vec.BatchRows))
		if copy(m.values.Texts, words[first:]); first == 0 {
			m.values.SetNull(0)
		}
		m.passes = vec.Extend(m.passes, m.values.Len)
		if err := m.test(m.passes[first:]); err != nil {
			m.Forget()
			return err
		}
	}
	return nil
}

// coverNumbers makes passes reach over the segment's numbers, and one place beyond for NULL.
func (m *Matches) coverNumbers(s *segment, most int64) error {
	if len(m.passes) == 0 || m.scale != s.scale {
		m.values.Reset(s.column.typ, 1)
		m.values.SetNull(0)
		null := make([]uint8, 1)
		if err := m.test(null); err != nil {
			return err
		}
		m.passes, m.first, m.scale, m.null = append(m.passes[:0], 0), s.least, s.scale, null[0]
	}
	known, end := m.passes[:len(m.passes)-1], m.first+int64(len(m.passes)-1)
	if s.least > s.greatest || s.least >= m.first && s.greatest < end {
		return nil
	}
	if len(known) == 0 {
		m.first, end = s.least, s.least
	}
	first, last := min(m.first, s.least), max(end-1, s.greatest)
	if uint64(last-first) >= uint64(most) || last == math.MaxInt64 || first == math.MinInt64 {
		return ErrTooVaried
	}
	passes := make([]uint8, last-first+2)
	copy(passes[m.first-first:], known)
	for _, gap := range [][2]int64{{first, m.first}, {end, last + 1}} {
		for from := gap[0]; from < gap[1]; from += int64(m.values.Len) {
			m.values.Reset(s.column.typ, int(min(gap[1]-from, vec.BatchRows)))
			m.values.Scale = s.scale
			for i := range m.values.Ints {
				m.values.Ints[i] = from + int64(i)
			}
			if err := m.test(passes[from-first:]); err != nil {
				return err
			}
		}
	}
	m.passes, m.first = passes, first
	return nil
}
