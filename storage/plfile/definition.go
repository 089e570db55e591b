package plfile

// Definition describes everything in a file but its rows.
type Definition struct {
	// Schemas has at least one schema. The first is the default.
	Schemas []Schema

	// LastID is the last id that the file's generator has given out. New tuple
	// ids and blob ids follow it.
	LastID uint32
}

// Schema is a named set of tables. Every name in a file has 1 to 32 UTF-16
// units and differs from its neighbours by more than letter case.
type Schema struct {
	Name string

	// CodePage is the Windows number of the encoding of Chars fields. Zero
	// stands for 65001, which is UTF-8.
	CodePage int

	// Tables may include dictionary tables under their stored names, such as
	// $Scheme_users, but not $Schema_meta and $Scheme_keys: the writer makes
	// those from the definition.
	Tables []Table
}

// Table describes a table.
type Table struct {
	Name   string
	Fields []Field
	Keys   []Key

	// Capacity, if not zero, is the fixed number of slots of a table that has
	// an AutoIncrement Tuple field. Slots that get no row are written free.
	Capacity int64

	Caption, Comment string
}

// Field describes a column and the cells that hold it.
type Field struct {
	Name    string
	Type    FieldType
	Size    int // bytes in a cell, at most 65,535
	Logical LogicalType
	Places  int // of a Numeric field

	// Mask asks for indexes that have no Key. The writer adds the bits that
	// the table's Keys imply.
	Mask IndexMask

	// AutoIncrement replaces a NULL with the generator's next id.
	AutoIncrement bool

	// References are the field's foreign keys.
	References []Reference

	// DISPLAY shows the field Display of the row in which Lookup has this
	// field's value.
	Lookup  Reference
	Display string

	Caption, Section, Comment string
}

// Reference names a field. An empty Schema is that of the referring field.
type Reference struct{ Schema, Table, Field string }

// Key is a named index. No two rows that are not marked deleted may agree in
// all parts of a Unique or Primary key, unless one of those parts is NULL. No
// part of a Primary key may be NULL.
type Key struct {
	Name            string
	Parts           []KeyPart
	Primary, Unique bool
}

// KeyPart is one field of a [Key].
type KeyPart struct {
	Field  string
	NoCase bool
}

// FieldType says how a cell is stored.
type FieldType byte

// The field types. A text that ends in a space needs room for one more
// character, and a text that ends in U+0000 fits only a LongText.
const (
	Hex    FieldType = 'H' // an unsigned integer, one hex digit a byte
	Digits FieldType = 'N' // a decimal, with a byte each for its minus and its point
	Chars  FieldType = 'C' // text in the schema's code page
	UTF16  FieldType = 'S' // text, two bytes a unit
	UTF32  FieldType = 'U' // text, four bytes a character
	Date   FieldType = 'D' // a date at size 8; with a time at 14, plus a byte for each digit of fraction
	Time   FieldType = 'T' // a time at size 6, plus a byte for each digit of fraction
	Logic  FieldType = 'L' // five-state truth; size 1
	Bits   FieldType = 'B' // exactly Size bytes, never NULL
	Blob   FieldType = 'R' // any number of bytes, stored outside the row; size 8
)

// LogicalType refines a [FieldType]. Zero leaves the cell's own meaning.
type LogicalType byte

// The logical types.
const (
	Integer  LogicalType = 'I' // on Hex, two's complement; on Digits, a whole number
	Real     LogicalType = 'R' // on Hex of size 8 or 16, a float32 or a float64
	Numeric  LogicalType = 'N' // on Digits, a decimal with Places places
	LongText LogicalType = 'C' // on Blob, text
	Tuple    LogicalType = 'T' // on Hex, a tuple id; with AutoIncrement, the row's own
	Deleted  LogicalType = 'K' // on Date, when the row was marked deleted
)

// IndexMask is a set of indexes on one field.
type IndexMask uint8

// The bits of an [IndexMask].
const (
	IndexPlain     IndexMask = 1 << iota
	IndexNoCase              // ignoring letter case
	IndexComposite           // one index over all such fields, unless a Key has several parts
)
