// Package storage is the contract between the file formats and the SQL engine.
//
// A [Source] is one state of one file. It holds tables; a [Table] describes
// itself and opens cursors. A [Cursor] steps through blocks of rows and decodes
// a column only when asked, and only for the rows asked for, so that a filter
// runs before the other columns are touched. Keys are apart from rows: a
// [KeyCursor] yields row ids, which a Cursor then fetches.
//
// Sources and tables are safe for concurrent use. Cursors are not; they hold
// nothing but memory, need no closing, and are valid until the source closes.
package storage

import "context"

// Source is an open file in one state. What it describes never changes; when
// the file does, Changed says so and the caller opens a new Source.
type Source interface {
	// Schemas lists the file's schemas, the default one first.
	Schemas() []Schema

	// Changed reports whether the file's content shows that it is no longer
	// in the state that was opened. It is cheap enough to call for each batch.
	Changed() (bool, error)

	// Check reads the whole file and reports everything wrong with it. Its
	// error is for what stopped the check, not for what the check found.
	Check(ctx context.Context, report func(Finding)) error

	// Close frees the source's caches. It does not close the underlying file.
	Close() error
}

// Finding is one thing that [Source.Check] noticed.
type Finding struct {
	Damage  bool   // false for a remark that leaves every answer right
	Message string // names the place
}

// Schema is a named set of tables.
type Schema struct {
	Name     string // empty where the format has no schemas
	CodePage int    // the Windows number of the code page that its text is read in
	Tables   []Table
}

// Table is a table of a [Source].
type Table interface {
	// Info describes the table. The caller must not change the result.
	Info() *TableInfo

	// Spans splits the table into rising spans that together hold every row,
	// each of some tens of thousands of rows, for goroutines to scan at once.
	Spans() ([]Span, error)

	// Cursor returns a new cursor, positioned on no rows.
	Cursor() Cursor

	// KeyCursor returns a new cursor over Info().Keys[key].
	KeyCursor(key int) KeyCursor
}

// TableInfo describes a table.
type TableInfo struct {
	Name        string
	Columns     []Column
	Keys        []Key
	ForeignKeys []ForeignKey

	Rows      int64 // how many rows a scan yields, or an estimate
	RowsExact bool  // Rows can answer count(*)

	// FetchCost is about how many rows a scan tests in the time of finding and
	// fetching one through a key. Zero leaves the guess to the engine.
	FetchCost int
}

// Column describes a column.
type Column struct {
	Name     string
	Aliases  []string // other spellings that resolve to it when no column has that name
	Type     Type
	Nullable bool
	Hidden   bool // can be named, but is not part of *
	Caption  string
	Comment  string

	// CodePage, for a Blob, is the Windows code page of any text among its bytes. Zero means UTF-8.
	CodePage int
}

// ForeignKey says that a column holds values of another table's column.
type ForeignKey struct {
	Column                         int
	RefSchema, RefTable, RefColumn string
}
