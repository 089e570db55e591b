// Package load builds a PLDATA file from text files, workbooks and other
// sources, and indexes and checks such files.
//
// An import reads each input twice: first to learn its types and widths, then
// to write it. Neither pass holds more than a block of rows.
package load

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/storage"
)

// Options says how to import. The zero value is usable.
type Options struct {
	// Force replaces the output if it exists.
	Force bool

	// Keys to make, each written table.column[,column...].
	Primary, Unique, Index, IndexNoCase []string

	// Types are each written table.column=type, and win over those of Schema.
	Types []string

	// Sheets are those to read of the workbooks among the inputs. Nil means all.
	Sheets []string

	// Stdin is what the input "-" reads. It may be nil.
	Stdin io.Reader

	// Reading applies to every text input, after what Schema states for that
	// table and before what it states for all.
	Reading schemafile.Reading

	// Schema may be nil.
	Schema *schemafile.File

	// Tables are imported after the inputs, with their keys.
	Tables []storage.Table

	// Config reads the DSN of an input. Nil means session.ParseDSN.
	Config func(dsn string) (*session.Options, error)

	// Open opens an input that is a source. Nil means session.Open.
	Open func(session.Options) (*session.Source, error)

	// Password gives the password of a user whom Schema declares.
	Password func(schemafile.User) (string, error)

	// Warn and Progress may be nil. Progress counts rows, and total is 0
	// where it is not yet known.
	Warn     func(message string)
	Progress func(step string, done, total int64)
}

// Table describes a table that was written.
type Table struct {
	Schema, Name string
	Rows         int64
	Columns      []storage.Column
}

// job is one run of Import.
type job struct {
	Options
	out      string
	inputs   []string // their paths, and that of the output
	tables   []*table
	closers  []func()
	sources  []*source
	reopened []*session.Source // of an earlier try, in the order of the inputs
	warned   map[string]bool
	matched  map[*schemafile.Table]bool
	offered  []string // the names of the inputs' tables
	sheets   []string // of all the workbooks
	hashes   []string // of the passwords of Schema.Users

	inherited *inheritance // may be nil
	earlier   *earlier     // nil unless the output lies in a folder that is an input
	replaced  *replaced    // nil unless the output is also an input
}

// Import writes the PLDATA file out, and its index, from inputs: paths of CSV,
// JSON Lines and xlsx files, and DSNs. If it fails, out is as it was.
func Import(ctx context.Context, out string, inputs []string, options Options) ([]Table, error) {
	if err := options.Reading.Validate(); err != nil {
		return nil, err
	}
	if err := checkOutput(out, options.Force); err != nil {
		return nil, err
	}
	j := &job{Options: options, out: out, warned: map[string]bool{}, matched: map[*schemafile.Table]bool{}}
	if j.Schema == nil {
		j.Schema = new(schemafile.File)
	}
	if j.Open == nil {
		j.Open = session.Open
	}
	if j.Config == nil {
		j.Config = session.ParseDSN
	}
	if j.Progress == nil {
		j.Progress = func(string, int64, int64) {}
	}
	j.Config = remembering(j.Config)
	for restarts := 0; ; restarts++ {
		tables, err := j.run(ctx, inputs)
		if !session.MayRestart(err, restarts) || j.replaced != nil || slices.Contains(inputs, "-") {
			j.closeInputs()
			return tables, err
		}
		j.warn(fmt.Sprintf("starting again: %v", err))
		j = j.again()
	}
}

func (j *job) run(ctx context.Context, inputs []string) ([]Table, error) {
	if err := j.openInputs(ctx, inputs); err != nil {
		return nil, err
	}
	if err := j.hashPasswords(); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{j.readColumns, j.resolveReferences, j.measure, j.testHints, j.write} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return j.summary(), nil
}

// checkOutput refuses early what the writer would refuse after the first pass,
// and keeps a forgotten OUT from costing the user the first of the inputs.
func checkOutput(out string, force bool) error {
	info, err := os.Stat(out)
	switch {
	case err != nil && hasInputExtension(out):
		return fmt.Errorf("the first argument is the PLDATA file to write, such as data.pld, not %s", out)
	case err != nil:
		return nil //nolint:nilerr // Writing reports any fault but absence.
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a file; the first argument is the PLDATA file to write, such as data.pld", out)
	case info.Size() > 0 && format.OfFile(nil, out) != format.PLDATA && !format.PLDATA.Names(out):
		return fmt.Errorf("%s exists and is not a PLDATA file; the first argument is the file to write, such as data.pld", out)
	case !force:
		return errOutputExists(out)
	}
	return nil
}

func errOutputExists(out string) error {
	return errs.New(fs.ErrExist, "%s exists; use --force to replace it", out)
}

func (j *job) closeInputs() {
	for _, closeInput := range j.closers {
		closeInput()
	}
	for _, s := range j.sources {
		s.close()
	}
	for _, s := range j.reopened {
		_ = s.Close()
	}
	j.closers, j.sources, j.reopened = nil, nil, nil
}

// warn gives each warning once, however many passes meet its cause.
func (j *job) warn(message string) {
	if j.Warn != nil && !j.warned[message] {
		j.warned[message] = true
		j.Warn(message)
	}
}

func (j *job) warnf(format string, args ...any) { j.warn(fmt.Sprintf(format, args...)) }

func (j *job) summary() []Table {
	var written []Table
	for _, t := range j.tables {
		summary := Table{Schema: t.storedSchema, Name: t.stored, Rows: t.count}
		for _, c := range t.columns {
			summary.Columns = append(summary.Columns, storage.Column{Name: c.field.Name, Type: c.typ})
		}
		written = append(written, summary)
	}
	return written
}
