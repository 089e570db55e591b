// Package inspect describes a source to someone who has never seen it, and
// works out the options to open it with.
package inspect

import (
	"slices"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/codepage"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/value"
)

// Report is what inspect prints. Its JSON is part of the command's interface.
type Report struct {
	DSN    string   `json:"dsn"` // never holds a password
	Files  []*File  `json:"files"`
	Tables []*Table `json:"tables"`
	Unions []*Table `json:"unions,omitempty"`
	Views  []*Table `json:"views,omitempty"`
	Text   []Sample `json:"text,omitempty"`

	LeftOut []leftout.Item `json:"left_out,omitempty"`

	// Dictionaries are the paths of Clarion's dictionaries that lie beside the data.
	Dictionaries []string `json:"dictionaries,omitempty"`

	// Notes say why the DSN has, or cannot have, an option.
	Notes []string `json:"notes,omitempty"`

	findings []string        // the notes that do not depend on the options
	inForce  session.Options // with a description's
}

// File is a data file.
type File struct {
	Path      string `json:"path"`
	Format    string `json:"format"`
	Bytes     int64  `json:"bytes"`
	CodePage  int    `json:"code_page,omitempty"`
	Encrypted bool   `json:"encrypted"`
	Linked    bool   `json:"linked,omitempty"`
	Error     string `json:"error,omitempty"`

	// What the file is best read with, beyond the options given.
	Charset     string `json:"charset,omitempty"` // if its text shows that
	Recover     bool   `json:"recover,omitempty"`
	InvalidNull bool   `json:"invalid_null,omitempty"`

	// Likeliest is the best guess where Charset is empty and there is text.
	Likeliest string `json:"-"`

	Stored *session.File `json:"-"`
	Tables []*Table      `json:"-"`

	text        codepage.Evidence
	unreadable  bool // it or a table of it cannot be opened, under recovery either
	lenient     bool // it is read with invalid=null
	stated      bool // an option names its code page
	contradicts bool // its text is not in the code page that it is now read in
}

// Settled reports whether an option names the file's code page, and the text agrees.
func (f *File) Settled() bool { return f.stated && !f.contradicts }

// HasGaps reports whether some of the file cannot be read, even with the options that suit it.
func (f *File) HasGaps() bool {
	return f.unreadable || slices.ContainsFunc(f.Tables, func(t *Table) bool { return t.Error != "" || len(t.Stored.Denied) > 0 })
}

// Table is a table or a view.
type Table struct {
	Schema      string       `json:"schema"`
	Name        string       `json:"name"`
	File        string       `json:"file"`
	Caption     string       `json:"caption,omitempty"`
	Comment     string       `json:"comment,omitempty"`
	Query       string       `json:"query,omitempty"` // of a view
	Union       []string     `json:"union,omitempty"` // the tables of a union
	Rows        *int64       `json:"rows"`            // nil if they could not be counted
	Columns     []Column     `json:"columns"`
	Keys        []Key        `json:"keys"`
	ForeignKeys []ForeignKey `json:"foreign_keys"`
	Relations   []*Relation  `json:"relations,omitempty"` // that nothing declares
	Error       string       `json:"error,omitempty"`

	Stored *session.Table `json:"-"`

	source *session.Source // reads it, while the examination lasts
}

// Column is a column.
type Column struct {
	Name      string `json:"name"`
	Type      string `json:"type"`
	Nullable  bool   `json:"nullable"`
	Hidden    bool   `json:"hidden,omitempty"`
	Denied    bool   `json:"denied,omitempty"`
	Caption   string `json:"caption,omitempty"`
	Comment   string `json:"comment,omitempty"`
	LooksLike *Guess `json:"looks_like,omitempty"`

	// Impossible counts the cells that hold no value of the column's type.
	Impossible int64 `json:"impossible,omitempty"`
	Values     int64 `json:"-"` // the others that are not NULL, if there are any of those

	// Unequal says that the integers other than 0 are not all the same.
	Unequal bool `json:"-"`

	// HasZero says that some cell is 0 or blank, which is Clarion's "none".
	HasZero bool `json:"-"`

	numbers *tally
}

// Key is a key or an index.
type Key struct {
	Name     string    `json:"name"`
	Parts    []KeyPart `json:"parts"`
	Primary  bool      `json:"primary"`
	Unique   bool      `json:"unique"`
	Sparse   bool      `json:"sparse"`
	Seekable bool      `json:"usable"`
}

// KeyPart is one column of a key.
type KeyPart struct {
	Column     string `json:"column"`
	Descending bool   `json:"descending,omitempty"`
	NoCase     bool   `json:"nocase,omitempty"`
}

// ForeignKey says that some columns together hold values of another table's.
type ForeignKey struct {
	Column    string `json:"column,omitempty"` // empty if there are several, as is RefColumn
	RefSchema string `json:"ref_schema"`
	RefTable  string `json:"ref_table"`
	RefColumn string `json:"ref_column,omitempty"`

	Columns    []string `json:"columns"`
	RefColumns []string `json:"ref_columns"`
}

// NewForeignKey describes a reference.
func NewForeignKey(r *session.Reference) ForeignKey {
	key := ForeignKey{RefSchema: r.To.Schema, RefTable: r.To.Name, Columns: r.From.ColumnNames(r.Columns), RefColumns: r.To.ColumnNames(r.Key)}
	if len(key.Columns) == 1 {
		key.Column, key.RefColumn = key.Columns[0], key.RefColumns[0]
	}
	return key
}

// Describe reports what the files declare, without reading a row.
func Describe(source *session.Listing, tables []*session.Table) *Report {
	r := &Report{Files: []*File{}, Tables: []*Table{}}
	for i, from := range source.Files {
		file := &File{
			Stored: &source.Files[i],
			Path:   from.Path, Format: from.Kind.String(), Bytes: from.Size,
			CodePage: from.CodePage, Encrypted: from.Encrypted, Linked: from.Linked,
		}
		if from.Err != nil {
			file.Error, file.unreadable = from.Err.Error(), true
		}
		r.Files = append(r.Files, file)
	}
	for _, t := range tables {
		if described := describeTable(t); t.View != nil {
			described.Query, r.Views = t.View.Query, append(r.Views, described)
		} else if t.Union != nil {
			described.Union, r.Unions = t.Union, append(r.Unions, described)
		} else {
			r.Tables = append(r.Tables, described)
		}
	}
	return r
}

func describeTable(from *session.Table) *Table {
	t := &Table{Schema: from.Schema, Name: from.Name, File: from.File.Path, Caption: from.Caption, Comment: from.Comment,
		Stored: from, Keys: []Key{}, ForeignKeys: []ForeignKey{}}
	for i, c := range from.Columns {
		t.Columns = append(t.Columns, Column{
			Name: c.Name, Type: value.Declaration(c.Type), Nullable: c.Nullable, Hidden: c.Hidden,
			Denied: slices.Contains(from.Denied, i), Caption: c.Caption, Comment: c.Comment,
		})
	}
	for _, k := range from.Keys {
		key := Key{Name: k.Name, Parts: []KeyPart{}, Primary: k.Primary, Unique: k.Unique, Sparse: k.Sparse, Seekable: k.Seekable}
		for _, p := range k.Parts {
			key.Parts = append(key.Parts, KeyPart{from.Columns[p.Column].Name, p.Descending, p.NoCase})
		}
		t.Keys = append(t.Keys, key)
	}
	for _, r := range from.References {
		t.ForeignKeys = append(t.ForeignKeys, NewForeignKey(r))
	}
	return t
}
