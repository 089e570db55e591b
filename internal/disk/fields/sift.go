package fields

import (
	"slices"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// matcher is a [storage.TextTest] made ready to run.
type matcher struct {
	list   []string
	finder *fold.Finder

	starts *[256]uint8 // 1 for each byte that a cell that passes can start with; nil if any can
}

func newMatcher(test *storage.TextTest) *matcher {
	m := &matcher{list: test.OneOf}
	if len(test.OneOf) == 0 {
		m.finder = fold.NewFinder(test.Contains)
	} else if !slices.Contains(test.OneOf, "") {
		m.starts = new([256]uint8)
		for b := utf8.RuneSelf; b < len(m.starts); b++ {
			m.starts[b] = 1
		}
		for _, text := range test.OneOf {
			m.starts[text[0]] = 1
		}
	}
	return m
}

func (m *matcher) passes(text []byte) bool {
	if m.finder != nil {
		return m.finder.In(text)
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
	m, kept := newMatcher(test), 0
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
