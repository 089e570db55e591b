// Package tps reads the TopSpeed (.tps) files of Clarion programs: every field
// type, arrays and groups, memos and BLOBs, keys, files of several tables, and
// encrypted files. It never writes, and takes no lock.
//
// [Open] a file and range over a table's [Table.Rows]. A [Reader] is also a
// [storage.Source], which is how the SQL driver reads it.
//
// All readers share one cache, which takes at most 192 MiB of heap (64 MiB in
// a 32-bit process). Closing a reader frees its part.
package tps

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// The failures that [errors.Is] tells apart. The last two are also the
// driver's ErrAccess and ErrCorrupt.
var (
	// ErrFormat reports a file that is not a TopSpeed file.
	ErrFormat = tpsfile.ErrFormat

	// ErrNoTables reports a TopSpeed file that defines no tables, such as
	// Clarion's own .app and .dct files.
	ErrNoTables = errs.New(errs.Unsupported, "a TopSpeed file with no table definitions")

	// ErrAccess reports an encrypted file that none of the passwords opens.
	ErrAccess = errs.Access

	// ErrCorrupt reports a damaged file, or a cell that holds no value of its type.
	ErrCorrupt = errs.Corrupt
)

// Options says how to read a file. The zero value suits most.
type Options struct {
	// Name is the file's path. Messages start with it, and the table that
	// Clarion calls UNNAMED takes its base name.
	Name string

	// Passwords are tried in turn if the file is encrypted (Clarion's OWNER).
	Passwords []string

	// Charset is the code page of the file's text, such as "1251" or "cp866".
	// By default it is the one the file points to, or else 1252.
	Charset string

	// Dates and Times are globs over "column" or "table.column". They name the
	// integer columns that hold Clarion's standard dates and times.
	Dates, Times []string

	// StoredNames keeps the letter case of names; by default they are lower case.
	StoredNames bool

	// InvalidAsNull makes a cell that holds no value of its type NULL, not an error.
	InvalidAsNull bool

	// Recover reads what is left of a damaged file. Opening then reads all of it.
	Recover bool

	// Logger gets warnings. If it is nil they are dropped.
	Logger *slog.Logger
}

// Reader is a TopSpeed file as it was when opened. It is safe for concurrent use.
type Reader struct {
	options Options
	file    *tpsfile.File
	closer  io.Closer // the file, if Open opened it
	tables  []*Table
	schemas []storage.Schema
	unnamed bool

	fields *fields.File

	salvaged *tpsfile.Report // nil unless Recover found damage
	cutMemos atomic.Int64    // how often Recover gave part of a memo
}

// Open opens the file at path, which is the default for [Options.Name].
func Open(path string, options Options) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	options.Name = cmp.Or(options.Name, path)
	r, err := NewReader(file, info.Size(), options)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r.closer = file
	return r, nil
}

// NewReader reads a file of the given size from source. It reads only the
// tables' definitions, so it takes no longer for a large file.
func NewReader(source io.ReaderAt, size int64, options Options) (*Reader, error) {
	reading, err := fields.NewFile(fields.Options{
		Name: options.Name, Charset: options.Charset, Dates: options.Dates, Times: options.Times,
		StoredNames: options.StoredNames, InvalidAsNull: options.InvalidAsNull, Logger: options.Logger,
	})
	if err != nil {
		return nil, err
	}
	r := &Reader{options: options, fields: reading}
	if r.file, err = tpsfile.Open(r.name(), source, size, tpsfile.Spellings(options.Passwords, r.fields.Charset)); err != nil {
		return nil, err
	}
	r.options.Passwords = nil
	if err := r.load(); err != nil {
		r.file.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) load() error {
	open := r.loadWhole
	if r.options.Recover {
		open, r.file.Recovering = r.salvageIfDamaged, true
	}
	if err := open(); err != nil {
		return err
	}
	stored, err := readDirectory(r.file)
	if err != nil {
		return err
	}
	if len(stored) == 0 && r.salvaged != nil {
		return r.file.Damage("no table's definition is left")
	} else if len(stored) == 0 {
		return errs.New(nil, "%s: %w, like Clarion's own .app and .dct files; it holds no data to query", errs.Path(r.name()), ErrNoTables)
	}
	if r.fields.Charset == nil {
		r.fields.Charset, r.fields.Guessed = defaultCharset(stored)
	}
	if err := r.addTables(stored); err != nil {
		return err
	}
	r.warnOfRecovery(stored)
	return nil
}

func (r *Reader) name() string { return r.fields.Name() }

func (r *Reader) warn(format string, args ...any) { r.fields.Warnf(format, args...) }

// Tables lists the file's tables, oldest first.
func (r *Reader) Tables() []*Table { return slices.Clone(r.tables) }

// Encrypted reports whether the file needed a password.
func (r *Reader) Encrypted() bool { return r.file.Encrypted() }

// Unnamed reports whether the file has just one table, which has no name of its own.
func (r *Reader) Unnamed() bool { return r.unnamed }

// UnusedHints returns the globs of [Options.Dates] and [Options.Times] that
// match no integer column of the file.
func (r *Reader) UnusedHints() []string { return r.fields.UnusedHints() }

// Schemas returns one schema, which has no name.
func (r *Reader) Schemas() []storage.Schema { return r.schemas }

// Changed reports whether a program has written to the file since it was
// opened. If so, what was read may mix two states: open it again.
func (r *Reader) Changed() (bool, error) { return r.file.Changed() }

// Close frees the reader's part of the cache, and closes the file if [Open] opened it.
func (r *Reader) Close() error {
	r.file.Close()
	if r.closer != nil {
		return r.closer.Close()
	}
	return nil
}
