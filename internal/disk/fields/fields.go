// Package fields makes columns of the fields of a Clarion record: it names them, applies
// dates= and times=, and decodes their bytes. TopSpeed and .DAT files store fields alike,
// and differ in where their records and memos lie.
package fields

import (
	"cmp"
	"log/slog"
	"sync"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// The limits of what a few bytes of a definition can declare; docs/reference/limits.md states them.
const (
	MostColumns  = 1 << 18 // of a file
	MostRowBytes = 1 << 20 // that fields which overlay each other make of one record
)

// Options says how to read a file's fields, as in tps.Options.
type Options struct {
	Name                       string
	Charset                    string
	Dates, Times               []string
	StoredNames, InvalidAsNull bool
	Logger                     *slog.Logger
}

// File is how the fields of one file are read.
type File struct {
	// Charset is that of the options. If it is nil, the format must set it before it makes a table.
	Charset *charset.Charset

	// Guessed says that the format had nothing to go by, which the first text that is not ASCII warns of.
	Guessed bool

	options     Options
	hints       *hints
	guessWarned sync.Once
}

// NewFile checks the options.
func NewFile(options Options) (f *File, err error) {
	f = &File{options: options}
	if f.hints, err = newHints(options.Dates, options.Times); err == nil && options.Charset != "" {
		f.Charset, err = charset.Lookup(options.Charset)
	}
	return f, err
}

// Name is the file's path, for messages.
func (f *File) Name() string { return cmp.Or(f.options.Name, "the file") }

// Warnf logs a warning about the file.
func (f *File) Warnf(format string, args ...any) {
	errs.Warn(f.options.Logger, errs.InFile(f.Name(), errs.New(nil, format, args...)))
}

// UnusedHints returns the globs of Dates and Times that match no integer column of the tables made so far.
func (f *File) UnusedHints() []string { return f.hints.unused() }

// Slot is one element of a field, or a memo.
type Slot struct {
	Column
	Name    string // as stored
	Indexes []int  // from 1, outermost first
}

// Table is the columns of a table.
type Table struct {
	File    *File
	Name    string
	Columns []Column
	Info    []storage.Column // one for each of Columns

	shortWarned sync.Once
}

// NewTable makes a column of each slot.
func (f *File) NewTable(name string, slots []Slot) *Table {
	t := &Table{File: f, Name: name, Columns: make([]Column, len(slots)), Info: make([]storage.Column, len(slots))}
	names := f.nameColumns(slots)
	for i, s := range slots {
		c := s.Column
		if c.Form == Integer {
			t.applyHints(&c, names[i])
		}
		if c.Type.Kind == storage.Text && !f.Charset.SingleByte() {
			c.fallible = true
		}
		c.Lenient = c.Lenient || c.fallible && (c.Overlay || f.options.InvalidAsNull)
		t.Columns[i], t.Info[i] = c, storage.Column{
			Name: names[i].name, Aliases: names[i].aliases, Type: c.Type,
			Nullable: c.Nullable(), Hidden: c.Stored == tpsfile.GroupType,
		}
		if c.Stored == tpsfile.GroupType {
			t.Info[i].CodePage = f.Charset.CodePage()
		}
	}
	return t
}

func (t *Table) applyHints(c *Column, name columnName) {
	switch date, time := t.File.hints.match(t.Name, name); {
	case date > time:
		c.Form, c.Type, c.fallible = ClarionDate, storage.Type{Kind: storage.Date}, true
	case time > date:
		c.Form, c.Type, c.fallible = ClarionTime, storage.Type{Kind: storage.Time, Scale: TimePlaces}, true
	case date > 0:
		t.File.Warnf("column %s.%s matches both dates= and times=, so it stays an integer; name it in full in one of them", t.Name, name.name)
	}
}
