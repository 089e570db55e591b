package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// How far an audit goes. A quick one takes a file's name as proof of its table, and
// so opens nothing in the usual folder.
const (
	quickAudit = iota + 1
	fullAudit
)

// audit is the seeking of the tables and files that descriptions name. Columns are
// checked when their file is opened.
type audit struct {
	finder
	depth  int32
	tables map[*description.Table]bool // yet to be found
	files  map[*description.File]bool

	tableNames, fileNames []string // for suggestions
	unreadable            bool
}

// audit warns, once for a layout, of what its descriptions name and is gone.
func (c *Catalog) audit(e *overlay.Overlay, depth int32) {
	if done := e.Audited.Load(); len(e.Layers) == 0 || done >= depth || !e.Audited.CompareAndSwap(done, depth) {
		return
	}
	s, err := c.newFileSet(e, nil)
	if err != nil {
		return
	}
	defer s.Snapshot.Release()
	s.Snapshot.UseOnce()
	a := &audit{finder: finder{fileSet: s, seesMinor: true}, depth: depth, tables: map[*description.Table]bool{}, files: map[*description.File]bool{}}
	for _, l := range e.Layers {
		for i := range l.Tables {
			if l.Tables[i].Union == nil {
				a.tables[&l.Tables[i]] = true
			}
		}
		for i := range l.Files {
			a.files[&l.Files[i]] = true
		}
	}
	for _, step := range []func(*mount) error{a.glance, a.search} {
		for _, root := range e.Roots {
			m := s.mountOf(root)
			if m.err != nil && !isPassing(m.err) {
				c.Warn(nil, m.err) // A listing tells clients.
			} else if m.err != nil || step(m) != nil {
				return // What is missing may be in what cannot be read just now.
			}
		}
	}
	a.report()
}

// glance goes by the names of a mount's files, and opens only those that entries name.
func (a *audit) glance(m *mount) error {
	names := []string{m.root.Base(m.path)}
	if m.folder != nil {
		names = m.folder.Names
	}
	a.fileNames = append(a.fileNames, names...)
	for _, name := range names {
		for _, f := range m.root.Entries(name) {
			delete(a.files, f)
		}
	}
	if m.folder == nil || a.depth == fullAudit {
		return nil
	}
	for _, l := range m.root.Layers {
		attached := overlay.NameIn(l, m.root)
		for i, t := range l.Tables {
			name, _ := overlay.Unqualify(cmp.Or(t.From, t.Name), []string{cmp.Or(attached, mainSchema)})
			if len(m.folder.WithStem(name)) > 0 {
				delete(a.tables, &l.Tables[i])
			} else if schema, _, qualified := strings.Cut(name, "."); qualified {
				for _, file := range m.folder.WithStem(strings.TrimPrefix(schema, attached+"_")) {
					if err := a.open(m, file); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// search opens a mount's files until every table is found.
func (a *audit) search(m *mount) error {
	if len(a.tables) == 0 {
		return nil
	}
	for name := range a.namesIn(m) {
		if err := a.open(m, name); err != nil || len(a.tables) == 0 {
			return err
		}
	}
	return nil
}

func (a *audit) open(m *mount, name string) error {
	schemas, err := a.schemasIn(m, name)
	if err != nil && isPassing(err) {
		return err
	}
	a.unreadable = a.unreadable || err != nil
	for _, sc := range schemas {
		for _, t := range sc.file.unrestricted.Schemas[sc.index].Tables {
			for _, found := range t.Entries {
				delete(a.tables, found)
			}
			if a.tableNames = append(a.tableNames, sc.name+"."+t.StoredName); m == a.home {
				a.tableNames = append(a.tableNames, t.StoredName)
			}
		}
	}
	return nil
}

func (a *audit) report() {
	where := ""
	if a.unreadable {
		where = " in the files that can be read"
	}
	for _, l := range a.overlay.Layers {
		for i, t := range l.Tables {
			if name := cmp.Or(t.From, t.Name); a.tables[&l.Tables[i]] {
				others := slices.DeleteFunc(slices.Clone(a.tableNames), func(other string) bool { return fold.Equal(other, name) })
				a.catalog.WarnAt(&a.overlay.Gone, t.Place, "there is no table %q%s%s", name, where, errs.Suggest(name, others))
			}
		}
		for i, f := range l.Files {
			if a.files[&l.Files[i]] {
				a.catalog.WarnAt(&a.overlay.Gone, f.Place, "there is no file %q in the source's folders%s", f.Name, errs.Suggest(f.Name, a.fileNames))
			}
		}
	}
}
