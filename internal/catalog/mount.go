package catalog

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// The schemas that no file is named after.
const (
	mainSchema        = "main"
	sysSchema         = "sys"
	informationSchema = "information_schema"
)

func isVirtual(schema string) bool {
	return fold.Equal(schema, sysSchema) || fold.Equal(schema, informationSchema)
}

// mount is a file or a folder whose schemas have names: the source itself, or
// one that is attached or linked to it.
type mount struct {
	snapshot *Snapshot
	site     *site
	link     string // the name that it is attached or linked under; empty for the source itself
	linked   bool   // it is not the source's own, nor attached
	path     string
	folder   *live.Folder // nil for a file
	fence    string       // the folder that its files must be in, if any
	err      error        // why it cannot be reached

	minorTaken map[string]bool // by file name; see takenFromMinor
}

// schema is a schema of a file under its name in SQL. The schema main of a
// folder is many of these, one for each table.
type schema struct {
	*schemaOutline
	name  string
	mount *mount
	file  *file
	index int    // among the file's schemas
	label string // what a folder calls the file
	loose bool   // it is one table of a folder's main
}

// mountOf returns the mount of the source's own data, or of an attachment.
func (s *Snapshot) mountOf(o *origin) *mount {
	if o.schema == "" {
		return s.root
	}
	return s.follow(link{name: o.schema, origin: o})
}

func (s *Snapshot) mountOrigin(m *mount, o *origin) (err error) {
	m.path = o.options.Path
	if m.site, err = o.site(); err == nil {
		if m.path = m.site.path; m.site.watch != nil {
			s.watches = append(s.watches, m.site.watch)
		}
		err = s.list(m)
	}
	return o.place.Wrap(err)
}

func (s *Snapshot) list(m *mount) (err error) {
	if m.folder, err = m.site.folder(m.path); m.folder != nil {
		s.perish()
	}
	return err
}

// namesIn yields a mount's files; a mount that is a file has the one name "".
func (s *Snapshot) namesIn(m *mount) iter.Seq[string] {
	return func(yield func(string) bool) {
		if m.err == nil && m.folder == nil {
			yield("")
		} else if m.err == nil {
			for _, name := range m.folder.Names {
				if s.counts(m, name) && !yield(name) {
					return
				}
			}
		}
	}
}

// has reports whether a name is one of namesIn, or of a minor file.
func (m *mount) has(name string) bool {
	if m.folder == nil {
		return name == ""
	}
	return slices.Contains(m.folder.Names, name)
}

func (m *mount) emptyError() error {
	return notFound("the folder %s has no .tps or .pld files; name the folder or the zip archive that has them, or one file", errs.Path(m.path))
}

// defaultName is the name of the mount's default schema, whose own name is local.
func (m *mount) defaultName(local string) string {
	if m.link != "" {
		return m.link
	}
	return local
}

// otherName is the name of any other of its schemas.
func (m *mount) otherName(local string) string {
	if m.link != "" {
		return m.link + "_" + local
	}
	return local
}

// fileIn describes one of a mount's files. A file mounted alone is pinned,
// since every name depends on it.
func (s *Snapshot) fileIn(m *mount, name string) *file {
	if m.folder == nil {
		return s.describe(fileKey{m.site, m.path}, !s.listing)
	}
	key := fileKey{m.site, m.site.join(m.path, name)}
	if m.fence != "" {
		if err := m.site.confine(key.path, m.fence); err != nil {
			return &file{outline: &outline{}, fileKey: key, err: err}
		}
	}
	return s.describe(key, false)
}

// isLoose reports whether a folder's file is a table of main. Of an unreadable
// file, only the extension can tell.
func (f *file) isLoose() bool {
	if f.err != nil {
		return !hasExtension(f.path, ".pld", ".phd", ".mod")
	}
	return f.unnamed
}

// label returns the name that a folder's file goes by: its stem, unless that
// could mean something else.
func (s *Snapshot) label(m *mount, name string, f *file) string {
	stem := live.Stem(name)
	taken := !f.isLoose() && (isVirtual(stem) || fold.Equal(stem, mainSchema) || s.attachment(m.otherName(stem)) != nil)
	isMinor := m.site.isMinor(name)
	for _, twin := range m.folder.WithStem(stem) {
		taken = taken || twin != name && (isMinor || !m.site.isMinor(twin)) && s.counts(m, twin) && s.fileIn(m, twin).isLoose() == f.isLoose()
	}
	switch {
	case taken, isMinor && s.takenFromMinor(m, name, f):
		return name
	case f.unnamed && s.displaces(m, stem, f):
		s.catalog.warnDisplaced(stem, f.path, name)
		return name
	case f.kind == TPS && !f.storedNames:
		return strings.ToLower(stem)
	}
	return stem
}

// schemasIn returns the schemas of one of a mount's files, locked ones too.
func (s *Snapshot) schemasIn(m *mount, name string) ([]*schema, error) {
	f := s.fileIn(m, name)
	label := ""
	if m.folder != nil && f.err == nil {
		label = s.label(m, name, f)
	}
	schemas := make([]*schema, len(f.schemas))
	for i := range schemas {
		schemas[i] = newSchema(m, f, label, i)
	}
	return schemas, f.err
}

func newSchema(m *mount, f *file, label string, index int) *schema {
	sc := &schema{schemaOutline: f.schemas[index], mount: m, file: f, index: index, label: label}
	own := sc.schemaOutline.name
	switch {
	case m.folder == nil && index == 0:
		sc.name = m.defaultName(own)
	case m.folder == nil:
		sc.name = m.otherName(own)
	case f.unnamed:
		sc.name, sc.loose = m.defaultName(mainSchema), true
	case index == 0:
		sc.name = m.otherName(label)
	default:
		sc.name = m.otherName(label + "_" + own)
	}
	return sc
}

// sibling returns the schema that the same file stores under a name, or nil.
func (sc *schema) sibling(stored string) *schema {
	for i, other := range sc.file.schemas {
		if fold.Equal(other.name, stored) {
			return newSchema(sc.mount, sc.file, sc.label, i)
		}
	}
	return nil
}

func (sc *schema) wrap(t *tableOutline) *table {
	if sc.loose && !t.renamed {
		return &table{t, sc, sc.label}
	}
	return &table{t, sc, t.info.Name}
}

// schemasOf returns a mount's schemas that the user has entered, and why others
// and whole files are missing.
func (s *Snapshot) schemasOf(m *mount) (schemas []*schema, missing []error) {
	s.dependOn(m)
	for name := range s.namesIn(m) {
		inFile, err := s.schemasIn(m, name)
		if err != nil {
			missing = append(missing, err)
		}
		for _, sc := range inFile {
			if sc.locked != nil {
				missing = append(missing, sc.locked)
			} else {
				schemas = append(schemas, sc)
			}
		}
	}
	return schemas, missing
}

func (m *mount) withStem(stem string) []string {
	return slices.DeleteFunc(slices.Clone(m.folder.WithStem(stem)), func(name string) bool { return !m.snapshot.counts(m, name) })
}

// filesNamed returns the files of a folder that a name could mean: those with
// that stem, or else that whole name, in its own letter case if there is one.
func (m *mount) filesNamed(name string) []string {
	if files := m.withStem(name); len(files) > 0 {
		return files
	}
	files := m.withStem(live.Stem(name))
	if slices.Contains(files, name) {
		return []string{name}
	}
	return slices.DeleteFunc(files, func(file string) bool { return !fold.Equal(file, name) })
}

// oneFile returns the one file of a folder that is called name and is a table
// of main, or with loose false, that is a schema. It returns "" for none.
func (s *Snapshot) oneFile(m *mount, name string, loose bool) (string, error) {
	var files []string
	for _, file := range m.filesNamed(name) {
		if s.fileIn(m, file).isLoose() == loose {
			files = append(files, file)
		}
	}
	if major := slices.DeleteFunc(slices.Clone(files), m.site.isMinor); len(major) > 0 {
		files = major
	}
	switch len(files) {
	case 0:
		return "", nil
	case 1:
		return files[0], nil
	}
	return "", ambiguous(name, quoteAll(files))
}

func quoteAll(names []string) []string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return quoted
}

func ambiguous(name string, choices []string) error {
	return errs.New(errs.Syntax, "the name %q is ambiguous; write one of %s", name, someOf(choices))
}

// someOf joins the first few names.
func someOf(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
