package catalog

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/storage"
)

// File is a data file of the source, or one that is linked to it.
type File struct {
	Path       string
	Name       string         // the path's last element
	Kind       *format.Format // nil if it is not data
	Size       int64
	Encrypted  bool
	Linked     bool
	Attached   bool // by a description, under the schema name Attachment
	Attachment string
	Archived   bool           // it is a member of a zip archive, so Path is no file's
	Minor      bool           // its tables have only the names that no other file's have
	Options    source.Options // that it is read with
	CodePage   int            // of its first schema
	Tables     []*plan.Table  // that the user may find; each adds its file to the snapshot when it is first read

	// SkipUnreadable lets a copy of the whole source go on without what cannot be read of the file: a description
	// says so, or it is Dispensable, as a folder's file of a common extension is beside other data. Such a one fails no listing either.
	SkipUnreadable, Dispensable bool

	// Err says why the file, or a schema or table of it, is left out of listings.
	Err error

	file *file
}

// Ref returns the file's place in the source, or the zero Ref if there is no such file.
func (f *File) Ref() source.Ref {
	if f.file == nil {
		return source.Ref{}
	}
	return f.file.ref()
}

func tablesOf(schemas []*schema) []*table {
	var tables []*table
	for _, sc := range schemas {
		for _, t := range sc.Readable() {
			tables = append(tables, sc.wrap(t))
		}
	}
	return tables
}

func (r *Resolver) listed(tables []*table) []*plan.Table {
	listed := make([]*plan.Table, len(tables))
	for i, t := range tables {
		listed[i] = r.relation(t, &lazyTable{t.describe(), sync.OnceValues(func() (storage.Table, error) { return r.open(t) })})
		listed[i].References = r.references(t)
	}
	return listed
}

// Files lists the source's files, whether they can be read or not, and then
// those linked to it. It fails only for a folder without any.
func (r *Resolver) Files() ([]File, error) {
	if r.isEmpty() {
		return nil, r.home.emptyError()
	}
	var files []File
	seen := map[string]bool{}
	for _, m := range r.allMounts() {
		if m.err != nil {
			files = append(files, File{Path: m.path, Name: m.link, Linked: m.linked, Attached: !m.linked, Err: m.err})
			continue
		}
		for name := range r.namesIn(m) {
			f := r.fileIn(m, name)
			if real := m.root.RealPath(f.path); !m.linked || !seen[real] {
				seen[real] = true
				files = append(files, r.listFile(m, name, f))
			}
		}
	}
	// Such files alone are what the source was named for, so a copy cannot do without one.
	if !slices.ContainsFunc(files, func(f File) bool { return !f.Dispensable }) {
		for i := range files {
			files[i].Dispensable, files[i].SkipUnreadable = false, files[i].file.maySkip()
		}
	}
	return files, nil
}

func (r *Resolver) listFile(m *mount, name string, f *file) File {
	schemas, err := r.schemasIn(m, name)
	listed := File{
		Path: f.path, Name: m.root.Base(f.path), Kind: f.Format, Size: f.Size, Encrypted: f.Encrypted,
		Linked: m.linked, Archived: m.root.Archived(), Minor: m.root.IsMinor(name), Tables: r.listed(tablesOf(schemas)), Err: err, file: f,
	}
	if listed.Attached = !m.linked && m != r.home; listed.Attached {
		listed.Attachment = m.link
	}
	listed.Options, _ = m.root.OptionsFor(f.path) // A fault in them is the file's error.
	listed.Dispensable = m.isDispensable(name)
	listed.SkipUnreadable = listed.Dispensable || f.maySkip()
	for _, sc := range schemas {
		listed.CodePage = cmp.Or(listed.CodePage, sc.CodePage)
		listed.Err = cmp.Or(listed.Err, sc.Locked, sc.Broken())
	}
	return listed
}

// Use calls use with the whole of a listed file, which is open only meanwhile.
// That bypasses rights, so the user must be able to read every table. If the file
// changes during the call, the error is an errs.Changed.
func (r *Resolver) Use(listed File, use func(storage.Source) error) error {
	if listed.file == nil || listed.file.err != nil {
		return listed.Err
	}
	open, err := r.Snapshot.Open(listed.Ref())
	if err != nil {
		return err
	}
	defer open.Unpin()
	d := decoded(open)
	for _, sc := range r.restrict(d.Metadata, listed.file.path).Schemas {
		if sc.Locked != nil {
			return sc.Locked
		}
		if sc.Partial && sc.Grants != nil {
			return errs.New(errs.Access, "this needs all of %s, and user %q may not read all of schema %q", errs.Path(listed.Path), sc.Grants.User.Name, sc.StoredName)
		}
	}
	err = use(cache.Unwrap(d.Source))
	return cmp.Or(open.Verify(), err)
}

// Read calls use with one of a listed file's Tables, which is open only meanwhile. If the
// file changes during the call, the error is an errs.Changed.
func (r *Resolver) Read(listed storage.Table, use func(storage.Table) error) error {
	t := *r.resolved[listed.(*plan.Table)]
	if t.union != nil { // Its parts join the resolver's own snapshot.
		err := use(t.union)
		return cmp.Or(r.Snapshot.Verify(), err)
	}
	sc, f := *t.schema, *t.schema.file
	t.schema, sc.file, f.held = &sc, &f, nil
	brief := &fileSet{Snapshot: r.Snapshot.Sibling(), Warnings: r.Warnings, catalog: r.catalog}
	defer brief.Snapshot.Release()
	rows, err := brief.open(&t)
	if err == nil {
		err = use(rows)
	}
	if errors.Is(err, context.Canceled) {
		return err
	}
	return cmp.Or(brief.Snapshot.Verify(), err) // A change explains whatever else went wrong.
}
