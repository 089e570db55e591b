// Package description holds what a description file says about a source, and
// reads one. docs/descriptions.md describes the file.
package description

import (
	"github.com/pldata-go/pldata/internal/disk/yamlfile"
	"github.com/pldata-go/pldata/internal/format"
)

// IsPath reports whether a path names a description.
func IsPath(name string) bool { return format.Description.Names(name) }

// Place is where something is stated. It is empty in a description made in memory.
type Place = yamlfile.Place

// Description is a whole description.
type Description struct {
	Place   // of Path
	Path    string
	Options []Option
	Attach  []Attachment
	Files   []File
	Tables  []Table
	Views   []View
}

// Option is an option as a DSN has it, but not URL-encoded.
type Option struct{ Name, Value string }

// Attachment is a further source under a schema name.
type Attachment struct {
	Place
	Name, Path string
	Options    []Option
}

// File holds the options of one file, and makes it part of its folder.
type File struct {
	Place
	Name    string // its name, or a path that is absolute or starts from the data's folder
	Options []Option

	// SkipUnreadable lets a copy of the whole source go on without what cannot be read of the file.
	SkipUnreadable bool
}

// Table describes a table. Name and From are each a table or a schema.table.
type Table struct {
	Place
	Name             string
	From             string // the name that the source gives it, if that is not Name
	Caption, Comment string
	Columns          []Column
	References       []Reference // beside those of Columns

	// Union, if not empty, makes the table: it has the rows of these others.
	Union        []Part
	SourceColumn string // has the name of each row's schema; may be empty
}

// Column describes a column, or all the elements of an array.
type Column struct {
	Place
	Name             string
	Type             Type
	Picture          string // how text spells a Date or a Time
	References       string // table.column or schema.table.column
	ZeroIsNull       bool   // 0 or blank reads as NULL
	Caption, Comment string
}

// Type is what a column's stored values stand for.
type Type uint8

// The types.
const (
	AsStored Type = iota
	Date
	Time
	Boolean
	Blob // of text: its bytes as they are stored
	Text // of bytes, in the file's code page
)

// String returns the word that a description has for the type.
func (t Type) String() string { return typeNames[t] }

var typeNames = []string{"", "date", "time", "boolean", "blob", "text"}

// View is a query under a name.
type View struct {
	Place
	Name, Query      string
	Caption, Comment string
}
