package tps

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
)

// layout is a definition with its arrays written out: a slot for each column.
type layout struct {
	slots []slot
	first []int // each field's first slot
}

// slot is one element of a field, or a memo.
type slot struct {
	name    string
	indexes []int // from 1, outermost first
	over    bool

	field        *tpsfile.Field
	offset, size int

	memo       *tpsfile.Memo
	memoNumber int
}

func (s *slot) column() fields.Column {
	switch {
	case s.memo == nil:
		return fields.FieldColumn(s.field.Type, tpsfile.RowHeaderSize+s.offset, s.size, s.field.Places)
	case s.memo.Flags&tpsfile.MemoBlob != 0:
		return fields.MemoColumn(fields.Blob, s.memoNumber)
	case s.memo.Flags&tpsfile.MemoBinary != 0:
		return fields.MemoColumn(fields.BinaryMemo, s.memoNumber)
	}
	return fields.MemoColumn(fields.Memo, s.memoNumber)
}

// dimension is one level of array around a slot.
type dimension struct{ elements, stride int }

// group is a GROUP whose members may still follow.
type group struct {
	start, end int // of its first element
	dimensions []dimension
	over       bool
}

// layOut makes at most room slots. Its error completes "the definition".
func layOut(d *tpsfile.Definition, room int) (*layout, error) {
	if len(d.Fields)+len(d.Memos) == 0 {
		return nil, errors.New("has no fields")
	}
	l, total := new(layout), 0
	open := []group{{}} // the row itself, and the groups within it
	for i := range d.Fields {
		f := &d.Fields[i]
		size := f.Size / f.Elements
		if err := checkField(f, size, d.RowSize); err != nil {
			return nil, err
		}
		for len(open) > 1 && !open[len(open)-1].holds(f) {
			open = open[:len(open)-1]
		}
		outer := open[len(open)-1]
		own := group{f.Offset, f.Offset + size, outer.dimensions, outer.over || f.Over}
		if f.Elements > 1 {
			own.dimensions = append(slices.Clip(own.dimensions), dimension{f.Elements, size})
		}
		if f.Type == tpsfile.GroupType {
			open = append(open, own)
		}
		l.first = append(l.first, len(l.slots))
		if !l.add(slot{name: f.Name, over: own.over, field: f, offset: f.Offset, size: size}, own.dimensions, room-len(d.Memos)) {
			return nil, errs.New(errs.Limit, "its arrays bring the file to more than %d columns", fields.MostColumns)
		}
		if total += size * (len(l.slots) - l.first[i]); total > fields.MostRowBytes {
			return nil, errs.New(errs.Limit, "its overlapping fields add up to more than %d bytes a row", fields.MostRowBytes)
		}
	}
	for i := range d.Memos {
		l.slots = append(l.slots, slot{name: d.Memos[i].Name, memo: &d.Memos[i], memoNumber: i})
	}
	if len(d.Memos) > 256 {
		return nil, errors.New("has more memos than can be numbered")
	}
	return l, nil
}

func (g group) holds(f *tpsfile.Field) bool {
	return g.start <= f.Offset && f.Offset < g.end && f.Offset+f.Size <= g.end
}

func checkField(f *tpsfile.Field, size, rowSize int) error {
	switch fixed := f.Type.Size(); {
	case fixed != 0 && size != fixed, size == 0 && (f.Elements > 1 || f.Type == tpsfile.Decimal):
		return fmt.Errorf("gives field %q a size that its type cannot have", f.Name)
	case f.Type == tpsfile.Decimal && max(2*size-1, f.Places) > decimal.MaxDigits:
		return fmt.Errorf("gives field %q too many digits", f.Name)
	case f.Offset+f.Size > rowSize:
		return fmt.Errorf("puts field %q outside the record", f.Name)
	}
	return nil
}

// mostKeyColumns is more than any key needs, and bounds the work on a strange one.
const mostKeyColumns = 255

// columnsOf returns the slots that make up a field: itself, its elements, or
// the members of a GROUP.
func (l *layout) columnsOf(field int) []int {
	first := l.first[field]
	whole := l.slots[first]
	within := group{start: whole.offset, end: whole.offset + whole.field.Size}
	var columns []int
	for i := first; i < min(len(l.slots), first+mostKeyColumns); i++ {
		s := l.slots[i]
		if s.field == nil || s.field != whole.field && (whole.field.Type != tpsfile.GroupType || !within.holds(s.field)) {
			break
		}
		if s.field.Type != tpsfile.GroupType && s.offset < within.end && s.over == whole.over {
			columns = append(columns, i)
		}
	}
	if columns == nil {
		return []int{first}
	}
	return columns
}

// add appends s once for each combination of indexes, if there is room.
func (l *layout) add(s slot, dimensions []dimension, room int) bool {
	if len(dimensions) == 0 {
		l.slots = append(l.slots, s)
		return len(l.slots) <= room
	}
	for i := range dimensions[0].elements {
		element := s
		element.offset += i * dimensions[0].stride
		element.indexes = append(slices.Clip(s.indexes), i+1)
		if !l.add(element, dimensions[1:], room) {
			return false
		}
	}
	return true
}
