package fields

import (
	"slices"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

const (
	longestSearchedList = 8
	mostRememberedTests = 16
)

// sieve remembers what a cursor has worked out for its tests.
type sieve map[*storage.TextTest]*matcher

// matcher is a [storage.TextTest] made ready to run.
type matcher struct {
	list   []string
	set    map[string]bool
	finder *fold.Finder

	starts *[256]uint8 // 1 for each byte that a cell that passes can start with; nil if any can
}

func (s *sieve) matcher(test *storage.TextTest) *matcher {
	if m := (*s)[test]; m != nil {
		return m
	}
	m := new(matcher)
	switch {
	case len(test.OneOf) == 0:
		m.finder = fold.NewFinder(test.Contains)
	case len(test.OneOf) <= longestSearchedList:
		m.list = test.OneOf
	default:
		m.set = make(map[string]bool, len(test.OneOf))
		for _, text := range test.OneOf {
			m.set[text] = true
		}
	}
	if len(test.OneOf) > 0 && !slices.Contains(test.OneOf, "") {
		m.starts = new([256]uint8)
		for b := utf8.RuneSelf; b < len(m.starts); b++ {
			m.starts[b] = 1
		}
		for _, text := range test.OneOf {
			m.starts[text[0]] = 1
		}
	}
	if *s == nil || len(*s) == mostRememberedTests {
		*s = make(sieve)
	}
	(*s)[test] = m
	return m
}

func (m *matcher) passes(text []byte) bool {
	switch {
	case m.finder != nil:
		return m.finder.In(text)
	case m.set != nil:
		return m.set[string(text)]
	}
	for _, listed := range m.list {
		if listed == string(text) {
			return true
		}
	}
	return false
}

// Sift is [storage.Cursor.Sift] for a block of records. It decodes only the cells that are not ASCII.
func (d *Decoder) Sift(test *storage.TextTest, records [][]byte, rows []int32) ([]int32, bool, error) {
	column := &d.Table.Columns[test.Column]
	if column.Form != Text {
		return rows, false, nil
	}
	m, kept := d.sieve.matcher(test), 0
	if m.starts != nil && column.Stored != tpsfile.PString && column.Size() > 0 && d.Table.File.Charset.SingleByte() { // No cell is invalid.
		rows = d.keepStarts(column, m.starts, records, rows)
	}
	for _, row := range rows {
		text, found := TextBytes(column.Stored, d.Cell(column, records[row]))
		if found == Valid && !charset.IsASCII(text) {
			d.joined = d.joined[:0]
			found = d.appendText(text)
			text = d.joined
		}
		if found != Valid {
			if err := d.absent(test.Column, records[row], found); err != nil {
				return nil, false, err
			}
		} else if m.passes(text) {
			rows[kept] = row
			kept++
		}
	}
	return rows[:kept], true, nil
}

// keepStarts drops most rows by their first byte, with no branch that the processor would guess wrongly.
func (d *Decoder) keepStarts(column *Column, starts *[256]uint8, records [][]byte, rows []int32) []int32 {
	kept := 0
	for _, row := range rows {
		rows[kept] = row
		kept += int(starts[d.Cell(column, records[row])[0]])
	}
	return rows[:kept]
}
