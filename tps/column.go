package tps

import (
	"math"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/storage"
)

// form is how a column's bytes become values.
type form uint8

const (
	formInteger form = iota
	formDate
	formTime
	formClarionDate // an integer that counts days
	formClarionTime // an integer that counts hundredths of a second
	formDecimal
	formFloat
	formText
	formBytes // a GROUP, or a field of an unknown type
	formMemo
	formBinaryMemo
	formBlob
)

// column is how to read a column.
type column struct {
	form       form
	stored     tpsfile.Type
	sqlType    storage.Type
	start, end int // in a row's record
	memoNumber byte
	overlay    bool // it has the OVER attribute, or its group has
	fallible   bool // some bytes are no value of the type
	lenient    bool // and such a cell is NULL
}

func (c *column) size() int    { return c.end - c.start }
func (c *column) isMemo() bool { return c.form >= formMemo }

// timePlaces is the digits of a second's fraction that a TIME has.
const timePlaces = 2

func (t *Table) describeColumns(l *layout, hints *hints) {
	r := t.reader
	names := r.nameColumns(l.slots)
	t.columns, t.info.Columns = make([]column, len(l.slots)), make([]storage.Column, len(l.slots))
	for i, s := range l.slots {
		var c column
		if s.memo != nil {
			c = memoColumn(s)
		} else {
			c = fieldColumn(s)
		}
		if c.form == formInteger {
			t.applyHints(&c, names[i], hints)
		}
		if c.sqlType.Kind == storage.Text && !r.charset.SingleByte() {
			c.fallible = true
		}
		c.overlay = s.over
		c.lenient = c.fallible && (c.overlay || r.options.InvalidAsNull) || c.isMemo() && r.salvaged != nil
		t.columns[i], t.hasBlobs = c, t.hasBlobs || c.form == formBlob
		t.info.Columns[i] = storage.Column{
			Name: names[i].name, Aliases: names[i].aliases, Type: c.sqlType,
			Nullable: c.nullable(), Hidden: c.stored == tpsfile.GroupType,
		}
		if c.stored == tpsfile.GroupType {
			t.info.Columns[i].CodePage = r.charset.CodePage()
		}
	}
}

func (c *column) nullable() bool {
	switch c.form {
	case formDate, formClarionDate, formClarionTime, formFloat, formBinaryMemo, formBlob:
		return true
	}
	return c.lenient
}

func fieldColumn(s slot) column {
	c := column{stored: s.field.Type, start: tpsfile.RowHeaderSize + s.offset, end: tpsfile.RowHeaderSize + s.offset + s.size}
	switch c.stored {
	case tpsfile.Short, tpsfile.Long:
		c.sqlType = storage.Type{Kind: storage.Int, Size: s.size}
	case tpsfile.Byte, tpsfile.UShort, tpsfile.ULong:
		c.sqlType = storage.Type{Kind: storage.Int, Size: 2 * s.size}
	case tpsfile.Date:
		c.form, c.sqlType, c.fallible = formDate, storage.Type{Kind: storage.Date}, true
	case tpsfile.Time:
		c.form, c.sqlType, c.fallible = formTime, storage.Type{Kind: storage.Time, Scale: timePlaces}, true
	case tpsfile.SReal, tpsfile.Real:
		c.form, c.sqlType = formFloat, storage.Type{Kind: storage.Float, Size: s.size}
	case tpsfile.Decimal:
		places := s.field.Places
		c.form, c.sqlType, c.fallible = formDecimal, storage.Type{Kind: storage.Decimal, Size: max(2*s.size-1, places), Scale: places}, true
	case tpsfile.String, tpsfile.CString:
		// A CSTRING that is full has no room for its NUL, and keeps every byte.
		c.form, c.sqlType = formText, storage.Type{Kind: storage.Text, Size: s.size}
	case tpsfile.PString:
		c.form, c.sqlType, c.fallible = formText, storage.Type{Kind: storage.Text, Size: max(s.size-1, 0)}, true
	default:
		c.form, c.sqlType = formBytes, storage.Type{Kind: storage.Blob, Size: s.size}
	}
	return c
}

func memoColumn(s slot) column {
	c := column{form: formMemo, sqlType: storage.Type{Kind: storage.Blob}, memoNumber: byte(s.memoNumber), fallible: true}
	switch {
	case s.memo.Flags&tpsfile.MemoBlob != 0:
		c.form = formBlob
	case s.memo.Flags&tpsfile.MemoBinary != 0:
		c.form = formBinaryMemo
	default:
		c.sqlType.Kind = storage.Text
	}
	return c
}

func (t *Table) applyHints(c *column, name columnName, hints *hints) {
	switch date, time := hints.match(t.info.Name, name); {
	case date > time:
		c.form, c.sqlType, c.fallible = formClarionDate, storage.Type{Kind: storage.Date}, true
	case time > date:
		c.form, c.sqlType, c.fallible = formClarionTime, storage.Type{Kind: storage.Time, Scale: timePlaces}, true
	case date > 0:
		t.reader.warn("column %s.%s matches both dates= and times=, so it stays an integer; name it in full in one of them", t.info.Name, name.name)
	}
}

// limits returns the least and the greatest value of an integer type.
func limits(t tpsfile.Type) (least, greatest int64) {
	switch t {
	case tpsfile.Short:
		return math.MinInt16, math.MaxInt16
	case tpsfile.Long:
		return math.MinInt32, math.MaxInt32
	}
	return 0, 1<<(8*t.Size()) - 1
}
