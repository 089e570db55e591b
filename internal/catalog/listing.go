package catalog

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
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

	// SkipUnreadable says that a description lets a copy of the whole source go on without what cannot be read of the file.
	SkipUnreadable bool

	// Err says why the file, or a schema or table of it, is left out of listings.
	Err error

	file *file
}

// group is the schemas of files that make one schema in SQL.
type group struct {
	name    string
	schemas []*schema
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

// allMounts returns the source, then all that is linked to it.
func (r *Resolver) allMounts() []*mount {
	r.Snapshot.UseOnce()
	r.catalog.audit(r.overlay, fullAudit)
	mounts := []*mount{r.home}
	for l := range r.links() {
		mounts = append(mounts, r.follow(l))
	}
	return mounts
}

func (r *Resolver) listSchemas() ([]*group, error) { return r.groupSchemas(r.allMounts()) }

func (r *Resolver) groupSchemas(mounts []*mount) ([]*group, error) {
	r.Snapshot.UseOnce()
	if r.home.folder == nil {
		if err := r.admits(r.fileIn(r.home, "")); err != nil {
			return nil, err
		}
	}
	var groups []*group
	var left []error
	byName := map[string]*group{}
	groupOf := func(name string) *group {
		if byName[name] == nil {
			byName[name] = &group{name: name}
			groups = append(groups, byName[name])
		}
		return byName[name]
	}
	for _, m := range mounts {
		if m.err != nil {
			left = append(left, m.err)
			continue
		}
		if m.folder != nil {
			groupOf(cmp.Or(m.link, mainSchema))
		}
		schemas, missing := r.schemasOf(m)
		left = append(left, missing...)
		for _, sc := range schemas {
			if err := sc.Broken(); err != nil {
				left = append(left, err)
			}
			if sc.Findable() {
				g := groupOf(sc.name)
				g.schemas = append(g.schemas, sc)
			}
		}
	}
	for _, err := range left {
		if isPassing(err) {
			return nil, err
		}
		r.catalog.Warnf("left out of the listing: %v", err)
	}
	return groups, nil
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
	listed.SkipUnreadable = m.root.Owns(f.path) && slices.ContainsFunc(m.root.Entries(listed.Name), func(f *description.File) bool { return f.SkipUnreadable })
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
	open, err := listed.file.root.Open(listed.file.path)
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

// groupNamed returns the schemas of files that make the schema of this name.
func (r *Resolver) groupNamed(name string) (*group, error) {
	r.Snapshot.UseOnce()
	in := scope{mount: r.home}
	if name != "" {
		var err error
		if in, err = r.scope(name); err != nil {
			return nil, err
		}
	}
	if in.schema == nil && in.mount.folder == nil {
		schemas, err := r.schemasIn(in.mount, "")
		if len(schemas) == 0 {
			return &group{name: name}, err
		}
		in.schema = schemas[0]
	}
	if sc := in.schema; sc != nil {
		return &group{name: sc.name, schemas: []*schema{sc}}, sc.Locked
	}
	groups, err := r.groupSchemas([]*mount{in.mount})
	if err != nil {
		return nil, err
	}
	return groups[0], nil
}
