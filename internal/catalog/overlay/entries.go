package overlay

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// entryName finds the entries under tables: of one layer. A layer knows tables by the
// names that the layers beneath it have given them.
type entryName struct {
	layer  *source.Layer
	folded string
}

// spellings returns a name, and what is left of it after each dot. Only a table can
// tell which dot ends a schema's name, since either name may be a file's.
func spellings(name string) []string {
	all := []string{name}
	for i, c := range name {
		if c == '.' {
			all = append(all, name[i+1:])
		}
	}
	return all
}

func (o *Overlay) index(l *source.Layer) {
	for i := range l.Tables {
		t := &l.Tables[i]
		if t.Union != nil {
			continue
		}
		for _, name := range spellings(fold.String(cmp.Or(t.From, t.Name))) {
			o.byOld[entryName{l, name}] = append(o.byOld[entryName{l, name}], t)
		}
		for _, name := range spellings(fold.String(t.Name)) {
			o.byNew[entryName{l, name}] = append(o.byNew[entryName{l, name}], t)
		}
	}
}

// FormerNames returns the names from which descriptions may have made this one.
func (o *Overlay) FormerNames(root *source.Root, name string) []string {
	names := []string{name}
	for _, l := range slices.Backward(root.Layers) {
		for _, name := range names {
			for _, t := range o.byNew[entryName{l, fold.String(name)}] {
				if t.From != "" {
					names = append(names, spellings(t.From)...)
				}
			}
		}
	}
	return names[1:]
}

// LaterNames returns the names that the table of a folder's file may have: its own, and those that descriptions give.
func (o *Overlay) LaterNames(root *source.Root, file string) []string {
	names := []string{live.Stem(file), file}
	for _, l := range root.Layers {
		for _, name := range names {
			for _, t := range o.byOld[entryName{l, fold.String(name)}] {
				if t.From != "" {
					names = append(names, spellings(t.Name)...)
				}
			}
		}
	}
	return slices.Delete(names, 1, 2)
}

// MainSchema is the name of a default schema that has no other.
const MainSchema = "main"

// NameIn returns the schema name that a layer has for a root, or "" for its own data.
func NameIn(l *source.Layer, root *source.Root) string {
	if l.Attachment == "" {
		return root.Attachment
	}
	return strings.TrimPrefix(root.Attachment[len(l.Attachment):], "_")
}

// storedSchema is a schema of an open file, for finding what is said of its tables.
type storedSchema struct {
	overlay *Overlay
	root    *source.Root
	path    string
	file    *metadata.File
	index   int

	warnings *errs.Warnings // of the file
}

func (s storedSchema) inFolder() bool { return s.path != s.root.Path }

// isDefault reports whether the schema is the default of its root.
func (s storedSchema) isDefault() bool { return s.index == 0 && (!s.inFolder() || s.file.Unnamed) }

// schemaNames returns what a layer may call the schema.
func (s storedSchema) schemaNames(l *source.Layer) []string {
	attached := NameIn(l, s.root)
	own := s.file.Schemas[s.index].StoredName
	switch {
	case s.isDefault() && attached != "":
		return []string{attached}
	case s.isDefault():
		return []string{own, MainSchema}
	case !s.inFolder():
		return []string{source.Qualify(attached, own)}
	}
	file, suffix := s.root.Base(s.path), ""
	if s.index > 0 {
		suffix = "_" + own
	}
	return []string{source.Qualify(attached, file+suffix), source.Qualify(attached, live.Stem(file)+suffix)}
}

// Unqualify takes one of some schemas' names off the front of a name.
func Unqualify(name string, schemas []string) (table string, qualified bool) {
	for _, schema := range schemas {
		for i, c := range name {
			if c == '.' && fold.Equal(name[:i], schema) {
				return name[i+1:], true
			}
		}
	}
	return name, false
}

// answersTo reports whether a layer means a table of this schema by its name alone.
// As in SQL, that is so for the default schema, and for others if the default
// has no such table.
func (s storedSchema) answersTo(l *source.Layer, name string) bool {
	own := s.root.Attachment == l.Attachment
	switch {
	case own && s.isDefault():
		return true
	case own && !s.inFolder():
		return !slices.ContainsFunc(s.file.Schemas[0].Tables, func(t *metadata.Table) bool { return fold.Equal(t.StoredName, name) })
	}
	data, err := l.Data.Current()
	if err != nil {
		return false
	}
	folder, _ := data.Folder(data.Path)
	return folder != nil && !slices.ContainsFunc(folder.WithStem(name), func(file string) bool {
		named, _ := format.Named(file)
		return !data.IsMinor(file) && !named.Dictionary && (!own || data.Join(data.Path, file) != s.path)
	})
}

// yieldsStem reports whether a folder's file is minor, and leaves its stem to the table of another that has it too.
func (s storedSchema) yieldsStem() bool {
	name := s.root.Base(s.path)
	if !s.root.IsMinor(name) {
		return false
	}
	folder, _ := s.root.Folder(s.root.Path)
	return folder != nil && slices.ContainsFunc(folder.WithStem(live.Stem(name)), func(twin string) bool { return format.TPS.Names(twin) })
}

// entry is what one layer says of a table.
type entry struct {
	*description.Table
	layer *source.Layer
}

// entries returns what is said of a stored table, each overruling those before it,
// and the name that it is given, if any.
func (s storedSchema) entries(stored string) (entries []entry, newName string) {
	names := []string{stored}
	if s.inFolder() && s.file.Unnamed {
		if names = append(names, s.root.Base(s.path)); s.yieldsStem() {
			names = names[1:]
		}
	}
	for _, l := range s.root.Layers {
		schemas := s.schemaNames(l)
		var general, specific []entry
		renamed := [2]string{}
		for _, current := range names {
			for _, t := range s.overlay.byOld[entryName{l, fold.String(current)}] {
				name, nameQualified := Unqualify(t.Name, schemas)
				from, fromQualified := Unqualify(cmp.Or(t.From, t.Name), schemas)
				if fold.Equal(cmp.Or(t.From, t.Name), current) { // A file's name may start as a schema's does.
					from, fromQualified = current, false
				}
				isRenamed := t.From != "" && name != current
				switch {
				case !fold.Equal(from, current), t.From != "" && !nameQualified && strings.Contains(name, "."):
				case nameQualified || fromQualified:
					if specific = append(specific, entry{t, l}); isRenamed {
						renamed[1] = name
					}
				case s.answersTo(l, current):
					if general = append(general, entry{t, l}); isRenamed {
						renamed[0] = name
					}
				}
			}
		}
		if l.Yields {
			entries = slices.Concat(general, specific, entries)
		} else {
			entries = slices.Concat(entries, general, specific)
		}
		if name := cmp.Or(renamed[1], renamed[0]); name != "" {
			newName, names = name, []string{name}
		}
	}
	return entries, newName
}
