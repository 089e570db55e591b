package catalog

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/sys"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// isPassing reports whether an error says nothing about a file's content or the
// user's rights: it is a write under way, a locked file, or a failure of the system.
// An answer that left such a file out would be a short one.
func isPassing(err error) bool {
	lasting := []error{errs.Corrupt, errs.Access, errs.NotFound, errs.Unsupported, errs.Limit, errs.Syntax}
	return source.IsLocked(err) || !slices.ContainsFunc(lasting, func(kind error) bool { return errors.Is(err, kind) })
}

// failure explains a search that found nothing.
func (q *search) failure(schemaName string) error {
	if i := slices.IndexFunc(q.skipped, isPassing); i >= 0 {
		return q.skipped[i]
	}
	name, root := q.name, q.home
	if root.folder != nil {
		if q.isEmpty() {
			return root.emptyError()
		}
		for _, file := range q.filesNamed(root, name) {
			if err := q.admits(q.fileIn(root, file)); err != nil && schemaName == "" {
				return err
			}
		}
	}
	if schemaName != "" {
		name = schemaName + "." + name
	}
	message := fmt.Sprintf("no table %q%s", name, q.hint(schemaName))
	if len(q.skipped) == 0 {
		return notFound("%s", message)
	}
	// A missing password may be all that is wrong.
	for _, cause := range q.skipped {
		if errors.Is(cause, errs.Access) {
			return notFound("%s (not everything could be searched: %w)", message, cause)
		}
	}
	return notFound("%s (not everything could be searched: %v)", message, q.skipped[0])
}

// hint suggests what the user may have meant, among what the user may find.
func (q *search) hint(schemaName string) string {
	bare := fold.String(strings.TrimPrefix(q.name, "$"))
	if slices.Contains(sys.Names(), bare) {
		return "; the dictionary's table of that name is sys." + bare
	}
	var names []string
	for _, v := range q.overlay.Views {
		if q.viewNamed(schemaName, v.Name) == v {
			names = append(names, v.Name)
		}
	}
	for _, u := range q.overlay.Unions {
		if q.unionNamed(schemaName, u.Name) == u {
			names = append(names, u.Name)
		}
	}
	for _, sc := range q.seen {
		if t := sc.StoredTable(q.name); t != nil && t.Renamed {
			return renamedHint(t)
		}
		var own []string
		for _, t := range sc.Tables {
			own = append(own, sc.wrap(t).name)
		}
		if schemaName == "" && len(own) > 0 && !sc.loose && fold.Equal(sc.name, q.name) {
			return fmt.Sprintf("; %s is a schema, whose tables are %s", sc.name, someOf(own))
		}
		names = append(names, own...)
	}
	if q.home.folder != nil && (schemaName == "" || fold.Equal(schemaName, mainSchema)) {
		for file := range q.namesIn(q.home) {
			if f := q.fileIn(q.home, file); f.isRenamed() {
				t := f.Schemas[0].Tables[0]
				if fold.Equal(t.StoredName, q.name) {
					return renamedHint(t)
				}
				names = append(names, t.Info.Name)
			} else if f.isLoose() {
				names = append(names, q.label(q.home, file, f))
			}
		}
	}
	if hint := errs.Suggest(q.name, names); hint != "" || len(names) == 0 {
		return hint
	}
	slices.Sort(names)
	return "; the tables are " + someOf(slices.Compact(names))
}

func renamedHint(t *metadata.Table) string {
	return fmt.Sprintf("; the description calls it %q", t.Info.Name)
}

// isEmpty reports whether the source is a folder with nothing in it or attached to it.
func (s finder) isEmpty() bool {
	for range s.namesIn(s.home) {
		return false
	}
	return len(s.overlay.Roots) == 1
}

// noSchema explains that no schema or file has a name.
func (s finder) noSchema(what, name string) error {
	schemas, missing := s.schemasOf(s.home)
	for _, cause := range missing {
		if s.home.folder == nil || isPassing(cause) {
			return cause // It may be a link of the schema that cannot be read.
		}
	}
	names := []string{sysSchema, informationSchema}
	for _, sc := range schemas {
		if _, err := sc.Records("schema_list"); err != nil && s.home.folder == nil {
			return err
		}
		if sc.Findable() {
			names = append(names, sc.name)
		}
		if sc.loose && what == "file" {
			names = append(names, live.Stem(sc.file.root.Base(sc.file.path)))
		}
	}
	for link := range s.links() {
		names = append(names, link.name)
	}
	return errs.New(errs.NoSchema, "no %s %q%s", what, name, errs.Suggest(name, names))
}

// sqlName quotes a name unless it is a plain word.
func sqlName(name string) string {
	for i, r := range name {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return quoteAll([]string{name})[0]
		}
	}
	return name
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
