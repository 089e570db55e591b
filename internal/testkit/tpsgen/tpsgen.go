// Package tpsgen makes TopSpeed files for tests and benchmarks, with pages of
// the size and fill that Clarion's own driver leaves.
//
//	file := tpsgen.File{Tables: []tpsgen.Table{{
//		Fields: []tpsgen.Field{{Name: "CUS:ID", Type: tpsgen.Long}, {Name: "CUS:NAME", Type: tpsgen.String, Size: 30}},
//		Keys:   []tpsgen.Key{{Name: "CUS:BYID", Fields: []string{"CUS:ID"}, Primary: true}},
//		Rows:   slices.Values([][]any{{1, "Ada"}, {2, "Grace"}}),
//	}}}
//	err := file.WriteFile("customers.tps")
//
// It shares only the cipher and the format's constants with the reader. Its
// tests compare its keys, definitions and packing with those of real files.
package tpsgen

import (
	"errors"
	"iter"
	"os"
	"time"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
)

// File describes a file. The same description always gives the same bytes.
type File struct {
	Tables []Table

	// Password, if set, encrypts the file.
	Password string

	// CodePage is that of the text. If it is 0, text is in 1252 and the tables
	// have no letter case record, so NOCASE keys fold only ASCII.
	CodePage int

	// PageSize is how many bytes of records fill a page. The default, 2,000, is
	// usual in real files; a small one makes a tall tree of few rows.
	PageSize int

	// Changes is the header's change counter.
	Changes uint32

	// Edit, if set, sees every record before it is stored, and returns it,
	// another that sorts in the same place, or nil to leave it out.
	Edit func(record []byte) []byte
}

// Table describes a table. Tables and rows draw their numbers from one counter,
// so the rows of a file's first table have the _recno 2, 3, 4 and so on.
type Table struct {
	Name   string // UNNAMED if empty
	Fields []Field
	Memos  []Memo
	Keys   []Key

	// Rows yields the values of each row in the order of SELECT *: every
	// element of every field but a GROUP, and then the memos. It is ranged over
	// once, and may reuse its slice. A nil row skips a number, as a deleted one does.
	//
	//	integers       int or int64; time.Time or time.Duration as Clarion counts them
	//	Real, SReal    float64
	//	Decimal        a string such as "-12.50", or an int or int64 of its least units
	//	Date           time.Time, or a string such as "2020-01-31"
	//	Time           time.Duration
	//	text           string
	//	any field      []byte, the bytes as stored; nil leaves it empty
	//	memos          string or []byte; nil is absent
	Rows iter.Seq[[]any]
}

// Type is the type of a field.
type Type = tpsfile.Type

// The types, by their Clarion names.
const (
	Byte    = tpsfile.Byte
	Short   = tpsfile.Short
	UShort  = tpsfile.UShort
	Long    = tpsfile.Long
	ULong   = tpsfile.ULong
	SReal   = tpsfile.SReal
	Real    = tpsfile.Real
	Decimal = tpsfile.Decimal
	Date    = tpsfile.Date
	Time    = tpsfile.Time
	String  = tpsfile.String
	CString = tpsfile.CString
	PString = tpsfile.PString
	Group   = tpsfile.GroupType
)

// Field describes a field.
type Field struct {
	Name   string // as stored, usually with a prefix
	Type   Type
	Size   int     // the bytes of a string, or the digits of a Decimal
	Places int     // of a Decimal
	Dim    int     // the elements of an array, or 0
	Over   string  // the name of an earlier field whose bytes it shares
	Fields []Field // the members of a Group
}

// Memo describes a MEMO or a BLOB.
type Memo struct {
	Name   string
	Binary bool
	Blob   bool
}

// Key describes a key. Nothing checks that a unique one is.
type Key struct {
	Name   string
	Fields []string // names as stored; a leading "-" makes a part descending

	Primary, Dup, Opt, NoCase bool
	Index                     bool // an INDEX, not a KEY

	// OutOfDate, if not 0, is how many rows the key was last built over. It
	// lacks any later ones, and its count record marks it as out of date.
	OutOfDate int
}

// Bytes returns the file's content.
func (f File) Bytes() ([]byte, error) {
	var out memory
	err := f.write(&out)
	return out, err
}

// WriteFile writes the file at path, dated an hour back so that it is not taken for a
// busy one. Only its keys are held in memory.
func (f File) WriteFile(path string) error {
	out, err := os.Create(path)
	if err != nil {
		return err
	}
	longAgo := time.Now().Add(-time.Hour)
	return errors.Join(f.write(out), out.Close(), os.Chtimes(path, longAgo, longAgo))
}

type memory []byte

func (m *memory) WriteAt(p []byte, offset int64) (int, error) {
	if lacking := int(offset) + len(p) - len(*m); lacking > 0 {
		*m = append(*m, make([]byte, lacking)...)
	}
	return copy((*m)[offset:], p), nil
}
