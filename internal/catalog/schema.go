package catalog

import (
	"cmp"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// The schemas that no file is named after.
const (
	mainSchema        = overlay.MainSchema
	sysSchema         = "sys"
	informationSchema = "information_schema"
)

func isVirtual(schema string) bool {
	return fold.Equal(schema, sysSchema) || fold.Equal(schema, informationSchema)
}

// isLoose reports whether a folder's file is a table of main. Of an unreadable
// file, only the extension can tell.
func (f *file) isLoose() bool {
	if f.err != nil {
		named, shared := format.Named(f.path)
		return !named.Dictionary && (!shared || !named.IsData() || named.CommonExtension)
	}
	return f.Unnamed
}

// schema is a schema of a file under its name in SQL. The schema main of a
// folder is many of these, one for each table.
type schema struct {
	*metadata.Schema
	name  string
	mount *mount
	file  *file
	index int    // among the file's schemas
	label string // what a folder calls the file
	loose bool   // it is one table of a folder's main
}

// label returns the name that a folder's file goes by: its stem, unless that
// could mean something else.
func (s finder) label(m *mount, name string, f *file) string {
	stem := live.Stem(name)
	taken := !f.isLoose() && (isVirtual(stem) || fold.Equal(stem, mainSchema) || s.attachment(source.Qualify(m.link, stem)) != nil)
	isMinor := m.root.IsMinor(name)
	for _, twin := range m.folder.WithStem(stem) {
		taken = taken || twin != name && (isMinor || !m.root.IsMinor(twin)) && s.sees(m, twin) && s.fileIn(m, twin).isLoose() == f.isLoose()
	}
	switch {
	case taken, isMinor && s.takenFromMinor(m, name, f):
		return name
	case f.Unnamed && s.displaces(m, stem, f):
		s.overlay.WarnDisplaced(s.Warnings, stem, f.path, name)
		return name
	case f.LowerNames:
		return strings.ToLower(stem)
	}
	return stem
}

// schemasIn returns the schemas of one of a mount's files, locked ones too.
func (s finder) schemasIn(m *mount, name string) ([]*schema, error) {
	f := s.fileIn(m, name)
	label := ""
	if m.folder != nil && f.err == nil {
		label = s.label(m, name, f)
	}
	schemas := make([]*schema, len(f.Schemas))
	for i := range schemas {
		schemas[i] = newSchema(m, f, label, i)
	}
	return schemas, f.err
}

func newSchema(m *mount, f *file, label string, index int) *schema {
	sc := &schema{Schema: f.Schemas[index], mount: m, file: f, index: index, label: label}
	own := sc.StoredName
	switch {
	case m.folder == nil && index == 0:
		sc.name = cmp.Or(m.link, own)
	case m.folder == nil:
		sc.name = source.Qualify(m.link, own)
	case f.Unnamed:
		sc.name, sc.loose = cmp.Or(m.link, mainSchema), true
	case index == 0:
		sc.name = source.Qualify(m.link, label)
	default:
		sc.name = source.Qualify(m.link, label+"_"+own)
	}
	return sc
}

// sibling returns the schema that the same file stores under a name, or nil.
func (sc *schema) sibling(stored string) *schema {
	for i, other := range sc.file.Schemas {
		if fold.Equal(other.StoredName, stored) {
			return newSchema(sc.mount, sc.file, sc.label, i)
		}
	}
	return nil
}

func (sc *schema) wrap(t *metadata.Table) *table {
	return &table{Table: t, schema: sc, name: sc.nameOf(t)}
}

func (sc *schema) nameOf(t *metadata.Table) string {
	if sc.loose && !t.Renamed {
		return sc.label
	}
	return t.Info.Name
}

// schemasOf returns a mount's schemas that the user has entered, and why others
// and whole files are missing.
func (s finder) schemasOf(m *mount) (schemas []*schema, missing []error) {
	s.dependOn(m)
	for name := range s.namesIn(m) {
		inFile, err := s.schemasIn(m, name)
		if err != nil && isPassing(err) && m.isDispensable(name) {
			s.catalog.Warn(s.Warnings, leftOut(err))
		} else if err != nil {
			missing = append(missing, err)
		}
		for _, sc := range inFile {
			if sc.Locked != nil {
				missing = append(missing, sc.Locked)
			} else {
				schemas = append(schemas, sc)
			}
		}
	}
	return schemas, missing
}

func (s *fileSet) ownDefault() string {
	if s.home.folder == nil {
		if f := s.fileIn(s.home, ""); len(f.Schemas) > 0 {
			return f.Schemas[0].StoredName
		}
	}
	return mainSchema
}

// isRenamed reports whether a table of a folder's main has a name from a description, and not its file's.
func (f *file) isRenamed() bool { return f.err == nil && f.Unnamed && f.Schemas[0].Tables[0].Renamed }

// renamedTo returns the table of a folder's main that has been given a name, or nil.
// It fails if the file that would have it cannot be read.
func (s finder) renamedTo(m *mount, name string) (_ *table, err error) {
	for _, former := range s.overlay.FormerNames(m.root, name) {
		for _, fileName := range s.filesNamed(m, former) {
			f := s.fileIn(m, fileName)
			if f.err != nil && f.isLoose() {
				err = f.err
			} else if f.isRenamed() && fold.Equal(f.Schemas[0].Tables[0].Info.Name, name) {
				return newSchema(m, f, name, 0).wrap(f.Schemas[0].Tables[0]), nil
			}
		}
	}
	return nil, err
}

// displaces reports whether a description gives the name of a folder's table to
// another, or to a view or a union.
func (s finder) displaces(m *mount, name string, f *file) bool {
	if m.linked || f.isRenamed() {
		return false
	}
	other, _ := s.renamedTo(m, name)
	return other != nil || s.overlay.Defines(m.link, name)
}
