// Package export copies a query's result, or a source's tables, into files of
// another format. The files appear whole or not at all.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/export/parquetfile"
	"github.com/pldata-go/pldata/internal/tool/export/sqldump"
	"github.com/pldata-go/pldata/internal/tool/export/xlsx"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// StandardOutput is the Out that means Job.Stdout.
const StandardOutput = "-"

// KeyCheckMemory is a memory budget for Job.Source that keeps an export of whole
// tables small: the queries that check its keys spill beyond it.
const KeyCheckMemory = 12 << 20

// Cache is a cache for Job.Source that holds the upper pages of a tree and little
// else, since whole tables are read once or twice.
const Cache = 2 << 20

// Job is one export.
type Job struct {
	Source *session.Source

	// Query, if set, is what to export, under the first name in Tables if there
	// is one. Otherwise Tables are exported, or every table if it is empty.
	Query  string
	Tables []string

	Out    string // a file, a folder or StandardOutput
	Blobs  string // if set, the folder that gets each BLOB as a file
	Format Format
	Text   *printer.Printer // writes the formats that are text

	Force          bool // replace files that exist
	Replace        bool // a dump drops the tables that it is about to make
	Captions       bool
	SkipUnreadable bool

	Stdout  io.Writer
	Console *terminal.Console

	// Chosen is told which tables are about to be read, as far as is known.
	Chosen func([]*session.Table)

	listing *session.Listing
}

// Summary says what was exported.
type Summary struct {
	Tables int
	Rows   int64
	Views  int   // that came with the tables
	Blobs  int64 // files
}

// item is a table or the query's result.
type item struct {
	name    string
	rows    result.Source
	table   *session.Table // nil for a query
	columns []int          // the table's columns in rows
	count   int64          // the rows of the latest pass
}

// Run does the job, with the files as they are at one moment. If one that seemed at
// rest changes, it starts again, unless it writes to standard output.
func (j *Job) Run(ctx context.Context) (Summary, error) {
	for restarts := 0; ; restarts++ {
		once := *j
		summary, err := once.run(ctx)
		if j.Out == StandardOutput || !session.MayRestart(err, restarts) {
			return summary, err
		}
		j.Console.Warn(fmt.Sprintf("starting again: %v", err))
	}
}

func (j *Job) run(ctx context.Context) (Summary, error) {
	var err error
	switch { // A locked file is waited for only if it may be wanted.
	case j.Query != "":
		j.listing, err = j.Source.ListFor(ctx, nil)
	case len(j.Tables) > 0:
		j.listing, err = j.Source.ListFor(ctx, j.Tables)
	default:
		j.listing, err = j.Source.List(ctx)
	}
	if err != nil {
		return Summary{}, err
	}
	frozen, release, err := j.Source.Freeze(ctx, j.files())
	defer release()
	if j.Source = frozen; err != nil {
		return Summary{}, err
	}
	items, err := j.choose(ctx)
	if err != nil {
		return Summary{}, err
	}
	var blobs *blobFolder
	if j.Blobs != "" {
		if blobs, err = newBlobFolder(j.Blobs, j.Force); err != nil {
			return Summary{}, err
		}
		defer blobs.discard()
		for _, it := range items {
			it.rows = blobs.divert(it.name, it.rows)
		}
	}
	folder, err := j.wantsFolder(len(items))
	switch {
	case err != nil:
	case j.Out == StandardOutput:
		j.Text.Width = terminal.Columns(j.Stdout)
		if j.Text.Width > 0 && (j.Format == XLSX || j.Format == Parquet) {
			return Summary{}, fmt.Errorf("%s is binary and standard output is a terminal; name a file", j.Format)
		}
		err = j.write(ctx, j.Stdout, items)
	default:
		err = j.writeFiles(ctx, items, folder)
	}
	var summary Summary
	if err == nil && blobs != nil {
		summary.Blobs, err = blobs.publish()
	}
	for _, it := range items {
		if it.table != nil && it.table.View != nil && len(j.Tables) == 0 {
			summary.Views++
		} else {
			summary.Tables, summary.Rows = summary.Tables+1, summary.Rows+it.count
		}
	}
	return summary, err
}

// files returns the files of the tables that are to be read. A query's are found when it first runs.
func (j *Job) files() (files []*session.File) {
	if j.Query != "" {
		return nil
	}
	tables, _, _ := j.listing.Choose(j.Tables) // choose reports a wrong name.
	needed := map[string]bool{}                // as schema.name
	for _, t := range tables {
		if needed[t.Schema+"."+t.Name] = true; t.View != nil {
			for _, name := range t.View.Reads {
				needed[name] = true
			}
		}
	}
	for _, t := range slices.Concat(j.listing.Unions, j.listing.Tables) {
		if needed[t.Schema+"."+t.Name] {
			files = append(files, t.File)
			for _, part := range t.Union {
				needed[part] = true
			}
		}
	}
	return files
}

func (j *Job) choose(ctx context.Context) ([]*item, error) {
	if j.Query != "" {
		it := &item{name: "result"}
		if len(j.Tables) > 0 {
			it.name = j.Tables[0]
		}
		j.Chosen(slices.DeleteFunc(slices.Clone(j.listing.Tables), func(t *session.Table) bool {
			return !strings.Contains(fold.String(j.Query), fold.String(t.Name))
		}))
		j.attach(ctx, it, j.Query, 0)
		return []*item{it}, nil
	}
	tables, gaps, err := j.listing.Choose(j.Tables)
	if err != nil {
		return nil, err
	}
	refused := len(gaps) > 0 && slices.ContainsFunc(j.listing.Files, func(f session.File) bool { return f.Err != nil && !f.Linked && !j.skips(&f) })
	if j.Chosen(tables); len(j.Tables) == 0 {
		tables = slices.Concat(tables, j.listing.Unions, j.views())
		for _, union := range j.listing.Unions {
			j.Console.Warn(session.UnionNotice(union.Label(), union.Union))
		}
		for _, item := range leftout.OfSource(j.listing.Path, j.listing.Files) {
			j.Console.Warn("left out: " + item.String())
		}
	}
	for _, file := range j.listing.Files {
		if file.Linked && len(j.Tables) == 0 {
			j.Console.Warn(fmt.Sprintf("the linked source %s is not part of this export; name its tables with --table", file.Path))
		}
	}
	var items []*item
	var names []string
	for _, t := range tables {
		it, gap := j.tableItem(ctx, t)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if errors.Is(gap, errs.Changed) {
			return nil, gap // The table is not unreadable.
		} else if gap != nil {
			gaps, refused = append(gaps, gap), refused || !j.skips(t.File)
		}
		if it != nil {
			items, names = append(items, it), append(names, it.name)
		}
	}
	switch {
	case len(items) == 0:
		return nil, errors.Join(gaps...)
	case refused:
		return nil, fmt.Errorf("%w\nnothing was exported; --skip-unreadable exports the rest", errors.Join(gaps...))
	}
	for _, gap := range gaps {
		j.Console.Warn("left out: " + gap.Error())
	}
	for i, name := range new(naming.Pool).TakeAll(names) {
		items[i].name = name
	}
	return items, nil
}

// skips reports whether the export goes on without what cannot be read of a file.
func (j *Job) skips(file *session.File) bool {
	return j.SkipUnreadable || file.SkipUnreadable && len(j.Tables) == 0
}

// views returns the views of a whole export. Only a database has a place for them.
func (j *Job) views() []*session.Table {
	if j.Format == Database || j.Format.IsDump() {
		return j.listing.Views
	}
	if len(j.listing.Views) > 0 {
		j.Console.Printf("Views are left out; --table %s exports one.", terminal.Escape(j.listing.Views[0].Label()))
	}
	return nil
}

// tableItem returns what can be read of a table, if anything, and why that is not all.
func (j *Job) tableItem(ctx context.Context, t *session.Table) (it *item, gap error) {
	if len(t.Denied) > 0 {
		var names []string
		for _, column := range t.Denied {
			names = append(names, t.Columns[column].Name)
		}
		gap = fmt.Errorf("you have no right to read the columns %q of %s", names, t.Label())
	}
	if len(t.Readable) == 0 {
		return nil, fmt.Errorf("%s has no column that you may read", t.Label())
	}
	it = &item{name: t.Name, table: t, columns: t.Readable}
	if t.Qualified {
		it.name = t.Schema + "_" + t.Name
	}
	j.attach(ctx, it, t.Select(it.columns), t.Rows)
	if j.skips(t.File) {
		// A table cannot be taken out of a file once it is half written.
		if err := it.rows(func(set result.Set) error { _, err := result.Measure(set); return err }); err != nil {
			return nil, fmt.Errorf("table %s: %w", t.Label(), err)
		}
	}
	return it, gap
}

func (j *Job) attach(ctx context.Context, it *item, query string, total int64) {
	shown := j.Out != StandardOutput || !terminal.Is(j.Stdout)
	read := result.Query(ctx, j.Source, query)
	if it.table != nil {
		read = result.Table(ctx, j.Source, query)
	}
	it.rows = read.Captioned(j.Captions).Counted(func(rows int64) {
		if it.count = rows; shown {
			j.Console.Progress(it.name, rows, total, "row")
		}
	})
}

// write writes one file. Only a format that holds several tables is given more than one.
func (j *Job) write(ctx context.Context, out io.Writer, items []*item) error {
	switch dialect := dialects[j.Format]; {
	case dialect != nil:
		tables, err := j.dumpTables(ctx, dialect, items)
		if err != nil {
			return err
		}
		write := sqldump.Write
		if j.Replace {
			write = sqldump.WriteReplacing
		}
		return write(out, dialect, tables, j.Console.Warn)
	case j.Format == XLSX:
		book := xlsx.New(out, j.Console.Warn)
		for _, it := range items {
			if err := book.Add(it.name, it.rows); err != nil {
				return err
			}
		}
		return book.Close()
	case j.Format == Parquet:
		return parquetfile.Write(out, items[0].name, items[0].rows, j.Console.Warn)
	}
	return items[0].rows(func(set result.Set) error { return j.Text.Print(out, set) })
}
