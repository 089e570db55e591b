package session

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Listing is a source's files and tables. It is plain data and keeps no file open.
type Listing struct {
	Path   string
	Files  []File // without their Tables
	Tables []*Table
	Unions []*Table // which repeat the rows of some of Tables
	Views  []*Table // that the user can read

	Warnings []error // as [Rows.Warnings] has them
}

// Table is a table and the file that it lies in, or a view.
type Table struct {
	storage.TableInfo // without ForeignKeys: see References
	Schema            string
	File              *File    // empty for a view or a union
	View              *View    // nil for a table
	Union             []string // of a union: its tables, each as schema.name

	StoredName       string // in its file
	Caption, Comment string

	// References lead from this table, and Referrers to it.
	References, Referrers []*Reference

	// Qualified says that the name alone would not find this table.
	Qualified bool

	// Readable and Denied number the columns of SELECT * that the user may and may not read.
	Readable, Denied []int
}

// View is the query that a view stands for.
type View struct {
	Query   string
	Dialect syntax.Dialect
	Reads   []string // each table and view that it needs, as schema.name
}

// List lists the source. A file that cannot be read is listed with its
// error, but one that stays locked fails the listing, unless it is dispensable.
func (s *Source) List(ctx context.Context) (*Listing, error) {
	return s.list(ctx, true, func(*Listing) bool { return false })
}

// ListFor is List for work on the named tables alone. If they are found, a locked
// file is not waited for, and is listed with its error.
func (s *Source) ListFor(ctx context.Context, names []string) (*Listing, error) {
	return s.list(ctx, true, func(l *Listing) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			_, err := l.Find(name)
			return err != nil
		})
	})
}

// ListTables is ListFor no names, without the views, each of which would have to be planned.
func (s *Source) ListTables(ctx context.Context) (*Listing, error) {
	return s.list(ctx, false, func(*Listing) bool { return true })
}

func (s *Source) list(ctx context.Context, withViews bool, suffices func(*Listing) bool) (l *Listing, err error) {
	err = s.persist(ctx, func() error {
		if l, err = s.listNow(withViews); err != nil || suffices(l) {
			return err
		}
		return unavailableAmong(l.Files)
	})
	if source.IsLocked(err) && l != nil && !slices.ContainsFunc(l.Files, func(f File) bool { return source.IsLocked(f.Err) && !f.Dispensable }) {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	return l, ctx.Err()
}

func (s *Source) listNow(withViews bool) (*Listing, error) {
	held, err := s.holdAt(s.moment)
	if err != nil {
		return nil, err
	}
	defer held.Snapshot.Release()
	files := held.Files
	l := &Listing{Path: s.path, Files: files}
	var references [][]plan.Reference
	for i := range files {
		for _, from := range files[i].Tables {
			l.Tables, references = append(l.Tables, describe(from, &files[i])), append(references, from.References)
		}
		files[i].Tables = nil
	}
	unions, err := held.Unions()
	if err != nil {
		return nil, err
	}
	for _, from := range unions {
		l.Unions, references = append(l.Unions, describe(from, new(File))), append(references, from.References)
	}
	link(slices.Concat(l.Tables, l.Unions), references)
	var views []*plan.Table
	if withViews {
		views, err = held.Views()
	}
	for _, from := range views {
		l.Views = append(l.Views, describe(from, new(File)))
	}
	qualify(slices.Concat(l.Tables, l.Unions, l.Views), held.Database())
	l.Warnings = held.Warnings.Append(nil)
	return l, err
}

// qualify marks the tables that their names alone would not find, or not for sure.
func qualify(tables []*Table, database string) {
	all, major := map[string]int{}, map[string]int{}
	for _, t := range tables {
		if all[fold.String(t.Name)]++; !t.File.Minor {
			major[fold.String(t.Name)]++
		}
	}
	for _, t := range tables {
		namesakes := major
		if t.File.Minor {
			namesakes = all
		}
		t.Qualified = !fold.Equal(t.Schema, database) && (namesakes[fold.String(t.Name)] > 1 || t.File.Linked || t.File.Attached || t.View != nil || t.Union != nil)
	}
}

func describe(from *plan.Table, file *File) *Table {
	t := &Table{TableInfo: *from.Info(), Schema: from.Schema, File: file, Union: from.Union, StoredName: from.StoredName, Caption: from.Caption, Comment: from.Comment}
	if view := from.View; view != nil {
		t.View = &View{Query: view.Text, Dialect: view.Dialect, Reads: view.Reads}
	}
	t.Name, t.ForeignKeys = from.Name, nil
	for i, column := range t.Columns {
		switch {
		case column.Hidden:
		case from.Rights != nil && from.Rights.Read(i) != nil:
			t.Denied = append(t.Denied, i)
		default:
			t.Readable = append(t.Readable, i)
		}
	}
	return t
}

// Label is the table's shortest name, for people to read and to type as an argument.
func (t *Table) Label() string {
	if t.Qualified {
		return t.Schema + "." + t.Name
	}
	return t.Name
}

// SQL is the table's full name, quoted.
func (t *Table) SQL() string { return syntax.QuoteName(t.Schema) + "." + syntax.QuoteName(t.Name) }

// ColumnSQL is a column's name, quoted.
func (t *Table) ColumnSQL(column int) string { return syntax.QuoteName(t.Columns[column].Name) }

// Select is the query for some of the table's columns.
func (t *Table) Select(columns []int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.ColumnSQL(column)
	}
	return "SELECT " + strings.Join(names, ", ") + " FROM " + t.SQL()
}

// InPrimaryKey reports whether a column is part of the primary key.
func (t *Table) InPrimaryKey(column int) bool {
	return slices.ContainsFunc(t.Keys, func(key storage.Key) bool {
		return key.Primary && slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return p.Column == column })
	})
}

// Find returns the table with a name or a schema.name, in any letter case.
func (l *Listing) Find(name string) (*Table, error) {
	var labels, namesakes []string
	var last *Table
	for _, t := range slices.Concat(l.Tables, l.Unions, l.Views) {
		if fold.Equal(name, t.Label()) || fold.Equal(name, t.Schema+"."+t.Name) {
			return t, nil
		}
		if labels = append(labels, t.Label()); fold.Equal(name, t.Name) {
			namesakes, last = append(namesakes, t.Label()), t
		}
	}
	if len(namesakes) == 1 {
		return last, nil
	}
	if len(namesakes) > 1 {
		return nil, errs.New(errs.NotFound, "%q is in several schemas; name one of %s", name, strings.Join(namesakes, ", "))
	}
	for _, file := range l.Files {
		schema, _, _ := strings.Cut(name, ".")
		if file.Err != nil && (len(l.Files) == 1 || fold.Equal(schema, live.Stem(file.Name))) {
			return nil, file.Err
		}
	}
	return nil, errs.New(errs.NotFound, "no table %q in %s%s", name, errs.Path(l.Path), errs.Suggest(name, labels))
}

// Choose returns the named tables, each once. Given no names, it returns all
// but views, unions and those of linked files, and in unreadable the errors of the source's own files.
func (l *Listing) Choose(names []string) (tables []*Table, unreadable []error, err error) {
	for _, name := range names {
		t, err := l.Find(name)
		if err != nil {
			return nil, nil, err
		}
		if !slices.Contains(tables, t) {
			tables = append(tables, t)
		}
	}
	if len(names) > 0 {
		return tables, nil, nil
	}
	tables = slices.DeleteFunc(slices.Clone(l.Tables), func(t *Table) bool { return t.File.Linked })
	for _, file := range l.Files {
		if file.Err != nil && !file.Linked {
			unreadable = append(unreadable, file.Err)
		}
	}
	switch {
	case len(tables) > 0:
		return tables, unreadable, nil
	case len(unreadable) > 0:
		return nil, nil, errors.Join(unreadable...)
	}
	return nil, nil, errs.New(errs.NotFound, "%s has no tables", errs.Path(l.Path))
}
