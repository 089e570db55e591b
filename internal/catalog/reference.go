package catalog

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// references returns a table's foreign keys, and those references of descriptions whose
// targets the user may find. A later one replaces an earlier one of the same columns.
// Only listings have them: rows may break them, so no plan may rely on one.
func (s finder) references(t *table) []plan.Reference {
	var all []plan.Reference
	for _, key := range t.describe().ForeignKeys {
		all = append(all, plan.Reference{Columns: []int{key.Column}, Schema: key.RefSchema, Table: key.RefTable, Key: []string{key.RefColumn}})
	}
	for _, stated := range t.References {
		r, err := s.resolveReference(t, stated)
		if err == nil {
			all = append(slices.DeleteFunc(all, r.Replaces), r)
		} else if !s.hidesAnything() {
			s.catalog.WarnAt(s.Warnings, stated.Place, "%w", errs.New(errs.LeftOut, "the reference to %s is left out: %v", stated.Target(), err))
		}
	}
	return all
}

// tellable returns the list for a warning that may name anything in the files seen so far, or nil if the user must not be told.
func (s *fileSet) tellable() *errs.Warnings {
	if s.hidesAnything() {
		return nil
	}
	return s.Warnings
}

// hidesAnything reports whether rights may be why something was not found.
func (s *fileSet) hidesAnything() bool {
	for _, f := range s.files {
		if f.hidesAnything() {
			return true
		}
	}
	return false
}

func (s finder) resolveReference(from *table, stated metadata.Reference) (plan.Reference, error) {
	to, err := s.referredTable(from.schema, stated.Attachment, stated.To)
	if err != nil {
		return plan.Reference{}, err
	}
	r := plan.Reference{Schema: to.schema.name, Table: to.name, Described: true}
	for i, name := range stated.Columns {
		own, err := from.columnNamed(name)
		if err != nil {
			return r, err
		}
		theirs, err := to.columnNamed(stated.Key[i])
		if err != nil {
			return r, err
		}
		r.Columns, r.Key = append(r.Columns, own), append(r.Key, to.Info.Columns[theirs].Name)
	}
	return r, nil
}

func (t *table) columnNamed(name string) (int, error) {
	if column := t.Column(name); column >= 0 {
		return column, nil
	}
	return 0, notFound("table %s has no column %q%s", t.name, name, errs.Suggest(name, columnNames(t.Info.Columns)))
}

func columnNames(columns []storage.Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

// referredTable seeks a table beside the one that refers to it, and then as a query would.
func (s finder) referredTable(from *schema, within, name string) (*table, error) {
	beside := scope{from.mount, from}
	if from.loose {
		beside.schema = nil
	}
	if t, _ := (&search{finder: s, name: name}).inScope(beside); t != nil && s.unionNamed(t.schema.name, name) == nil {
		return t, nil
	}
	return findDotted(s.findOrUnite, within, name)
}

// findDotted finds a table or a schema.table. A schema's name may hold dots, so each is tried as its end.
func findDotted(find func(within, schema, name string) (*table, error), within, name string) (*table, error) {
	t, err := find(within, "", name)
	for i, c := range name {
		if c == '.' && errors.Is(err, errs.NotFound) {
			t, err = find(within, name[:i], name[i+1:])
		}
	}
	return t, err
}
