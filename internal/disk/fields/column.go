package fields

import (
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/storage"
)

// Form is how a column's bytes become values.
type Form uint8

// The forms.
const (
	Integer Form = iota
	Date
	Time
	ClarionDate // an integer that counts days
	ClarionTime // an integer that counts hundredths of a second
	Decimal
	Float
	Text
	Bytes // a GROUP, or a field of an unknown type
	Memo
	BinaryMemo
	Blob
)

// Column is how to read a column.
type Column struct {
	Form       Form
	Stored     tpsfile.Type
	Type       storage.Type
	Start, End int // in a row's record, which must have eight bytes before its first field
	MemoNumber byte
	Overlay    bool // it has the OVER attribute, or its group has
	Lenient    bool // a cell that is no value of the type is NULL

	fallible bool // there can be such a cell
}

// Size is the bytes of a field.
func (c *Column) Size() int { return c.End - c.Start }

// IsMemo reports whether the column is kept outside the record.
func (c *Column) IsMemo() bool { return c.Form >= Memo }

// TimePlaces is the digits of a second's fraction that a TIME has.
const TimePlaces = 2

// Nullable reports whether a cell can be NULL.
func (c *Column) Nullable() bool {
	switch c.Form {
	case Date, ClarionDate, ClarionTime, Float, BinaryMemo, Blob:
		return true
	}
	return c.Lenient
}

// FieldColumn returns the column of a field, or of one of its elements. Only a DECIMAL has places.
func FieldColumn(stored tpsfile.Type, start, size, places int) Column {
	c := Column{Stored: stored, Start: start, End: start + size}
	switch c.Stored {
	case tpsfile.Short, tpsfile.Long:
		c.Type = storage.Type{Kind: storage.Int, Size: size}
	case tpsfile.Byte, tpsfile.UShort, tpsfile.ULong:
		c.Type = storage.Type{Kind: storage.Int, Size: 2 * size}
	case tpsfile.Date:
		c.Form, c.Type, c.fallible = Date, storage.Type{Kind: storage.Date}, true
	case tpsfile.Time:
		c.Form, c.Type, c.fallible = Time, storage.Type{Kind: storage.Time, Scale: TimePlaces}, true
	case tpsfile.SReal, tpsfile.Real:
		c.Form, c.Type = Float, storage.Type{Kind: storage.Float, Size: size}
	case tpsfile.Decimal:
		c.Form, c.Type, c.fallible = Decimal, storage.Type{Kind: storage.Decimal, Size: max(2*size-1, places), Scale: places}, true
	case tpsfile.String, tpsfile.CString:
		// A CSTRING that is full has no room for its NUL, and keeps every byte.
		c.Form, c.Type = Text, storage.Type{Kind: storage.Text, Size: size}
	case tpsfile.PString:
		c.Form, c.Type, c.fallible = Text, storage.Type{Kind: storage.Text, Size: max(size-1, 0)}, true
	default:
		c.Form, c.Type = Bytes, storage.Type{Kind: storage.Blob, Size: size}
	}
	return c
}

// MemoColumn returns a column of the form Memo, BinaryMemo or Blob.
func MemoColumn(form Form, number int) Column {
	c := Column{Form: form, Type: storage.Type{Kind: storage.Blob}, MemoNumber: byte(number), fallible: true}
	if form == Memo {
		c.Type.Kind = storage.Text
	}
	return c
}
