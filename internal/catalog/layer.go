package catalog

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/description"
	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// layer is a description laid over some origins. It knows tables by the names
// that the layers beneath it have given them.
type layer struct {
	*description.Description
	path   string  // empty for one made in memory
	schema string  // that its data is attached under; empty for the source's own
	data   *origin // what its path leads to
	yields bool    // it says only what those beneath it do not

	// Its tables, by each name that the entry may be for, and that it may give.
	byOld, byNew map[string][]*description.Table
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

func (l *layer) index() {
	l.byOld, l.byNew = map[string][]*description.Table{}, map[string][]*description.Table{}
	for i := range l.Tables {
		t := &l.Tables[i]
		for _, name := range spellings(fold.String(cmp.Or(t.From, t.Name))) {
			l.byOld[name] = append(l.byOld[name], t)
		}
		for _, name := range spellings(fold.String(t.Name)) {
			l.byNew[name] = append(l.byNew[name], t)
		}
	}
}

// formerNames returns the names from which descriptions may have made this one.
func (o *origin) formerNames(name string) []string {
	names := []string{name}
	for _, l := range slices.Backward(o.layers) {
		for _, name := range names {
			for _, t := range l.byNew[fold.String(name)] {
				if t.From != "" {
					names = append(names, spellings(t.From)...)
				}
			}
		}
	}
	return names[1:]
}

// nameIn returns the schema name that a layer has for the origin, or "" for its own data.
func (o *origin) nameIn(l *layer) string {
	if l.schema == "" {
		return o.schema
	}
	return strings.TrimPrefix(o.schema[len(l.schema):], "_")
}

// address is a schema of an open file, for finding what is said of its tables.
type address struct {
	site  *site
	path  string
	whole *outline
	index int
}

func (a address) inFolder() bool { return a.path != a.site.path }

// isDefault reports whether the schema is the default of its origin.
func (a address) isDefault() bool { return a.index == 0 && (!a.inFolder() || a.whole.unnamed) }

// schemaNames returns what a layer may call the schema.
func (a address) schemaNames(l *layer) []string {
	attached := a.site.nameIn(l)
	own := a.whole.schemas[a.index].name
	switch {
	case a.isDefault() && attached != "":
		return []string{attached}
	case a.isDefault():
		return []string{own, mainSchema}
	case !a.inFolder():
		return []string{qualify(attached, own)}
	}
	file, suffix := a.site.base(a.path), ""
	if a.index > 0 {
		suffix = "_" + own
	}
	return []string{qualify(attached, file+suffix), qualify(attached, live.Stem(file)+suffix)}
}

// unqualify takes one of some schemas' names off the front of a name.
func unqualify(name string, schemas []string) (table string, qualified bool) {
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
func (a address) answersTo(l *layer, name string) bool {
	own := a.site.origin == l.data
	switch {
	case own && a.isDefault():
		return true
	case own && !a.inFolder():
		return !slices.ContainsFunc(a.whole.schemas[0].tables, func(t *tableOutline) bool { return fold.Equal(t.storedName, name) })
	}
	data, err := l.data.site()
	if err != nil {
		return false
	}
	folder, _ := data.folder(data.path)
	return folder != nil && !slices.ContainsFunc(folder.WithStem(name), func(file string) bool {
		return !data.isMinor(file) && !hasExtension(file, ".pld") && (!own || data.join(data.path, file) != a.path)
	})
}

// entry is what one layer says of a table.
type entry struct {
	*description.Table
	layer *layer
}

// entries returns what is said of a stored table, each overruling those before it,
// and the name that it is given, if any.
func (a address) entries(stored string) (entries []entry, newName string) {
	names := []string{stored}
	if a.inFolder() && a.whole.unnamed {
		names = append(names, a.site.base(a.path))
	}
	for _, l := range a.site.layers {
		schemas := a.schemaNames(l)
		var general, specific []entry
		renamed := [2]string{}
		for _, current := range names {
			for _, t := range l.byOld[fold.String(current)] {
				name, nameQualified := unqualify(t.Name, schemas)
				from, fromQualified := unqualify(cmp.Or(t.From, t.Name), schemas)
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
				case a.answersTo(l, current):
					if general = append(general, entry{t, l}); isRenamed {
						renamed[0] = name
					}
				}
			}
		}
		if l.yields {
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

// namedFiles indexes the entries under files: that are for the site's folder or file.
func (s *site) namedFiles() map[string][]*description.File {
	plain := func(name string) string { return fold.String(path.Clean(strings.ReplaceAll(name, `\`, "/"))) }
	here := []string{plain(s.path), plain(s.options.Path)}
	named := map[string][]*description.File{}
	for _, l := range s.layers {
		data := l.data.options.Path
		for i := range l.Files {
			name := plain(l.Files[i].Name)
			isHere := func(folder string) bool {
				full := path.Join(folder, name)
				return slices.Contains(here, full) || slices.Contains(here, path.Dir(full))
			}
			isOwnFile := data == s.options.Path && name == path.Base(here[0])
			if isOwnFile || isHere(plain(data)) || strings.Contains(name, "/") && (isHere("") || isHere(path.Dir(plain(l.path)))) {
				key := path.Base(name)
				if l.yields {
					named[key] = slices.Insert(named[key], 0, &l.Files[i])
				} else {
					named[key] = append(named[key], &l.Files[i])
				}
			}
		}
	}
	return named
}

// optionsFor returns the options with which a file is read.
func (s *site) optionsFor(file string) (options Options, err error) {
	options = s.options
	if s.owns(file) {
		for _, f := range s.named[fold.String(s.base(file))] {
			if options, err = overrideOptions(options, f.Options); err != nil {
				return options, f.Place.Wrap(err)
			}
		}
	}
	return options, nil
}
