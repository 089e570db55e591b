package wire

import (
	"cmp"
	"math"

	"github.com/pldata-go/pldata/internal/value/mysql"
	"github.com/pldata-go/pldata/storage"
)

type fieldType byte

const (
	typeOldDecimal fieldType = 0
	typeTiny       fieldType = 1
	typeShort      fieldType = 2
	typeLong       fieldType = 3
	typeFloat      fieldType = 4
	typeDouble     fieldType = 5
	typeNull       fieldType = 6
	typeTimestamp  fieldType = 7
	typeLongLong   fieldType = 8
	typeInt24      fieldType = 9
	typeDate       fieldType = 10
	typeTime       fieldType = 11
	typeDateTime   fieldType = 12
	typeYear       fieldType = 13
	typeVarchar    fieldType = 15
	typeBit        fieldType = 16
	typeJSON       fieldType = 245
	typeDecimal    fieldType = 246
	typeEnum       fieldType = 247
	typeSet        fieldType = 248
	typeTinyBlob   fieldType = 249
	typeMediumBlob fieldType = 250
	typeLongBlob   fieldType = 251
	typeBlob       fieldType = 252
	typeVarString  fieldType = 253
	typeString     fieldType = 254
)

// Flags is what a column is besides its type.
type Flags uint16

// The flags. Unsigned is only for a column with no negative values.
const (
	NotNull    Flags = 0x1
	PrimaryKey Flags = 0x2
	UniqueKey  Flags = 0x4
	Unsigned   Flags = 0x20
	isBlob     Flags = 0x10
	isBinary   Flags = 0x80
)

// Column describes a column of a result.
type Column struct {
	Name  string
	Type  storage.Type // a Text or Blob without a size is a long one
	Flags Flags

	// Where it is stored, if it is, and what the query calls that table.
	Schema, Table, Field, Alias string
}

// intType returns the narrowest integer that the catalog names for a type, and its bytes.
func intType(t storage.Type) (fieldType, int) {
	switch {
	case t.Kind == storage.Bool: // whose vector may be of integers
		return typeTiny, 1
	case t.Size == 0 || t.Size > 4:
		return typeLongLong, 8
	case t.Size > 2:
		return typeLong, 4
	}
	return typeShort, 2
}

// definition is a type as the protocol states it.
type definition struct {
	fieldType
	width     int64 // in bytes, as text
	places    int
	flags     Flags
	collation uint16
}

func (c *Conn) define(t storage.Type) definition {
	const floating = 31
	t = mysql.Nearest(t)
	d := definition{fieldType: typeNull, flags: isBinary, collation: mysql.BinaryID, places: t.Scale}
	fraction := int64(t.Scale + min(t.Scale, 1))
	switch t.Kind {
	case storage.Bool, storage.Logic:
		d.fieldType, d.width = typeTiny, 1
	case storage.Int:
		var bytes int
		d.fieldType, bytes = intType(t)
		d.width = [...]int64{2: 6, 4: 11, 8: 20}[bytes]
	case storage.Float:
		d.fieldType, d.width, d.places = typeDouble, 22, floating
	case storage.Decimal:
		d.fieldType, d.width = typeDecimal, int64(1+t.Size+min(t.Scale, 1))
	case storage.Date:
		d.fieldType, d.width = typeDate, 10
	case storage.Time:
		d.fieldType, d.width = typeTime, 10+fraction
	case storage.DateTime:
		d.fieldType, d.width = typeDateTime, 19+fraction
	case storage.Text, storage.Blob:
		d.fieldType, d.width = typeVarString, int64(t.Size)
		if t.Kind == storage.Text {
			d.flags, d.collation, d.width = 0, mysql.Utf8mb4Bin, d.width*int64(mysql.UTF8.MaxLen)
			if c.IgnoresCase {
				d.collation = mysql.Utf8mb4CI
			}
			if c.results != mysql.UTF8 && c.results.Collations[0].ID != mysql.BinaryID {
				d.collation, d.width = c.results.Collations[0].ID, int64(t.Size)*int64(c.results.MaxLen)
			}
		}
		if t.Size == 0 {
			d.fieldType, d.flags = typeBlob, d.flags|isBlob
		}
		d.width = min(cmp.Or(d.width, math.MaxUint32), math.MaxUint32)
	}
	return d
}

func (c *Conn) writeColumn(column *Column, tail ...byte) {
	const fixedPart = 12
	start, d := c.begin(), c.define(column.Type)
	out := c.out
	for _, name := range [...]string{"def", column.Schema, column.Alias, column.Table, column.Name, column.Field} {
		out = appendCounted(out, c.label(name))
	}
	out = littleEndian.AppendUint16(append(out, fixedPart), d.collation)
	out = append(littleEndian.AppendUint32(out, uint32(d.width)), byte(d.fieldType))
	out = littleEndian.AppendUint16(out, uint16(d.flags|column.Flags))
	c.out = append(append(out, byte(d.places), 0, 0), tail...)
	c.end(start)
}

// WriteColumns begins a result. With CursorOpen its rows wait for Fetch.
func (c *Conn) WriteColumns(columns []Column, more Status) {
	start := c.begin()
	c.out = appendCount(c.out, len(columns))
	c.end(start)
	c.writeDefinitions(columns, more)
}

func (c *Conn) writeDefinitions(columns []Column, more Status) {
	for i := range columns {
		c.writeColumn(&columns[i])
	}
	if len(columns) > 0 {
		c.WriteEnd(more)
	}
}

// WriteFields answers FieldList.
func (c *Conn) WriteFields(columns []Column) {
	for i := range columns {
		c.writeColumn(&columns[i], nullCell) // Its default.
	}
	c.WriteEnd(0)
}

// MaxFields is the most parameters, and the most columns, of a prepared statement.
const MaxFields = math.MaxUint16

// WritePrepared answers Prepare.
func (c *Conn) WritePrepared(id uint32, params int, columns []Column) {
	start := c.begin()
	out := littleEndian.AppendUint32(append(c.out, okMark), id)
	c.out = append(littleEndian.AppendUint16(littleEndian.AppendUint16(out, uint16(len(columns))), uint16(params)), 0, 0, 0)
	c.end(start)
	for range params {
		c.writeColumn(&Column{Name: "?", Type: storage.Type{Kind: storage.Text, Size: math.MaxUint16 / 4}})
	}
	if params > 0 {
		c.WriteEnd(0)
	}
	c.writeDefinitions(columns, 0)
}
