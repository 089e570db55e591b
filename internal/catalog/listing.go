package catalog

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Schema is a schema with the user's tables that the user may find.
//
// A listed table opens its file when it is first read, and the snapshot holds
// that until Release. To read thousands of files, take a snapshot for each.
type Schema struct {
	Name     string
	CodePage int  // of its first file
	Linked   bool // it is another source's, attached by a link
	Tables   []*plan.Table
}

// File is a data file of the source, or one that is linked to it.
type File struct {
	Path       string
	Name       string // the path's last element
	Kind       Kind
	Size       int64
	Encrypted  bool
	Linked     bool
	Attached   bool // by a description, under the schema name Attachment
	Attachment string
	Archived   bool          // it is a member of a zip archive, so Path is no file's
	Minor      bool          // its tables have only the names that no other file's have
	Options    Options       // that it is read with
	CodePage   int           // of its first schema
	Tables     []*plan.Table // as in a Schema

	// Err says why the file, or a schema or table of it, is left out of listings.
	Err error

	file *file
}

// Schemas lists the schemas that the user may find, the default first. Files of
// a folder and links that cannot be read are left out with a warning, unless the
// cause may pass, which fails the listing.
func (s *Snapshot) Schemas() ([]Schema, error) {
	groups, err := s.listSchemas()
	schemas := make([]Schema, len(groups))
	for i, group := range groups {
		schemas[i] = Schema{Name: group.name, CodePage: group.codePage(), Linked: group.linked, Tables: s.listed(group.tables())}
	}
	return schemas, err
}

// group is the schemas of files that make one schema in SQL.
type group struct {
	name    string
	linked  bool
	schemas []*schema
}

func (g *group) codePage() int {
	if len(g.schemas) == 0 {
		return 0
	}
	return g.schemas[0].codePage
}

func (g *group) tables() []*table { return tablesOf(g.schemas) }

func tablesOf(schemas []*schema) []*table {
	var tables []*table
	for _, sc := range schemas {
		for _, t := range sc.tables {
			if t.broken == nil {
				tables = append(tables, sc.wrap(t))
			}
		}
	}
	return tables
}

func (s *Snapshot) listed(tables []*table) []*plan.Table {
	listed := make([]*plan.Table, len(tables))
	for i, t := range tables {
		listed[i] = s.relation(t, &lazyTable{t.listing(), sync.OnceValues(func() (storage.Table, error) { return s.open(t) })})
	}
	return listed
}

// allMounts returns the source, then all that is linked to it.
func (s *Snapshot) allMounts() []*mount {
	s.listing = true
	s.catalog.audit(s.edition, fullAudit)
	mounts := []*mount{s.root}
	for l := range s.links() {
		mounts = append(mounts, s.follow(l))
	}
	return mounts
}

func (s *Snapshot) listSchemas() ([]*group, error) { return s.groupSchemas(s.allMounts()) }

func (s *Snapshot) groupSchemas(mounts []*mount) ([]*group, error) {
	s.listing = true
	if s.root.folder == nil {
		if err := s.admits(s.fileIn(s.root, "")); err != nil {
			return nil, err
		}
	}
	var groups []*group
	var left []error
	byName := map[string]*group{}
	groupOf := func(name string, m *mount) *group {
		if byName[name] == nil {
			byName[name] = &group{name: name, linked: m.linked}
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
			groupOf(m.defaultName(mainSchema), m)
		}
		schemas, missing := s.schemasOf(m)
		left = append(left, missing...)
		for _, sc := range schemas {
			if err := sc.broken(); err != nil {
				left = append(left, err)
			}
			if sc.findable() {
				g := groupOf(sc.name, m)
				g.schemas = append(g.schemas, sc)
			}
		}
	}
	for _, err := range left {
		if isPassing(err) {
			return nil, err
		}
		s.catalog.warnOnce(fmt.Sprintf("left out of the listing: %v", err))
	}
	return groups, nil
}

// broken returns why a table of the schema cannot be read, if one cannot.
func (s *schemaOutline) broken() error {
	for _, t := range s.tables {
		if t.broken != nil {
			return t.broken
		}
	}
	return nil
}

// Files lists the source's files, whether they can be read or not, and then
// those linked to it. It fails only for a folder without any.
func (s *Snapshot) Files() ([]File, error) {
	if s.isEmpty() {
		return nil, s.root.emptyError()
	}
	var files []File
	seen := map[string]bool{}
	for _, m := range s.allMounts() {
		if m.err != nil {
			files = append(files, File{Path: m.path, Name: m.link, Linked: m.linked, Attached: !m.linked, Err: m.err})
			continue
		}
		for name := range s.namesIn(m) {
			f := s.fileIn(m, name)
			if real := realPath(m.site.fsys, f.path); !m.linked || !seen[real] {
				seen[real] = true
				files = append(files, s.listFile(m, name, f))
			}
		}
	}
	return files, nil
}

func (s *Snapshot) listFile(m *mount, name string, f *file) File {
	schemas, err := s.schemasIn(m, name)
	listed := File{
		Path: f.path, Name: m.site.base(f.path), Kind: f.kind, Size: f.size, Encrypted: f.encrypted,
		Linked: m.linked, Archived: m.site.archive != nil, Minor: m.site.isMinor(name), Tables: s.listed(tablesOf(schemas)), Err: err, file: f,
	}
	if listed.Attached = !m.linked && m != s.root; listed.Attached {
		listed.Attachment = m.link
	}
	listed.Options, _ = m.site.optionsFor(f.path) // A fault in them is the file's error.
	for _, sc := range schemas {
		listed.CodePage = cmp.Or(listed.CodePage, sc.codePage)
		listed.Err = cmp.Or(listed.Err, sc.locked, sc.broken())
	}
	return listed
}

// Use calls use with the whole of a listed file, which is open only meanwhile.
// That bypasses rights, so the user must be able to read every table. If the file
// changes during the call, the error is an errs.Changed.
func (s *Snapshot) Use(listed File, use func(storage.Source) error) error {
	if listed.file == nil || listed.file.err != nil {
		return listed.Err
	}
	open, err := listed.file.site.open(listed.file.path)
	if err != nil {
		return err
	}
	defer open.Unpin()
	d := open.Source.(*decoded)
	for _, sc := range s.restrict(d.outline, listed.file.path).schemas {
		if sc.locked != nil {
			return sc.locked
		}
		if sc.partial && sc.grants != nil {
			return errs.New(errs.Access, "this needs all of %s, and user %q may not read all of schema %q", errs.Path(listed.Path), sc.grants.User.Name, sc.name)
		}
	}
	err = use(cache.Unwrap(d.Source))
	return cmp.Or(open.Verify(), err)
}

// groupNamed returns the schemas of files that make the schema of this name.
func (s *Snapshot) groupNamed(name string) (*group, error) {
	s.listing = true
	in := scope{mount: s.root}
	if name != "" {
		var err error
		if in, err = s.scope(name); err != nil {
			return nil, err
		}
	}
	if in.schema == nil && in.mount.folder == nil {
		schemas, err := s.schemasIn(in.mount, "")
		if len(schemas) == 0 {
			return &group{name: name}, err
		}
		in.schema = schemas[0]
	}
	if sc := in.schema; sc != nil {
		return &group{name: sc.name, schemas: []*schema{sc}}, sc.locked
	}
	groups, err := s.groupSchemas([]*mount{in.mount})
	if err != nil {
		return nil, err
	}
	return groups[0], nil
}
