package catalog

import (
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// listedInfo is describe with the references whose targets the user may find. Plans
// never see those, as rows may break them.
func (s finder) listedInfo(t *table) *storage.TableInfo {
	info := t.describe()
	for i, column := range t.Columns {
		if column.Reference.Target == "" {
			continue
		}
		key, err := s.resolveReference(t.schema, column.Reference)
		if key.Column = i; err == nil {
			info.ForeignKeys = append(slices.DeleteFunc(info.ForeignKeys, func(stored storage.ForeignKey) bool { return stored.Column == i }), key)
		} else if !s.hidesAnything() {
			s.catalog.WarnAt(column.Reference.Place, "the reference to %s is left out: %v", column.Reference.Target, err)
		}
	}
	return info
}

// hidesAnything reports whether rights may be why something was not found.
func (s *fileSet) hidesAnything() bool {
	for _, f := range s.files {
		if slices.ContainsFunc(f.Schemas, func(schema *metadata.Schema) bool { return schema.Partial }) {
			return true
		}
	}
	return false
}

func (s finder) resolveReference(from *schema, r metadata.Reference) (storage.ForeignKey, error) {
	dot := max(strings.LastIndexByte(r.Target, '.'), 0)
	name, columnName := r.Target[:dot], strings.TrimPrefix(r.Target[dot:], ".")
	to, err := s.referredTable(from, r.Attachment, name)
	if err != nil {
		return storage.ForeignKey{}, err
	}
	column := to.Column(columnName)
	if column < 0 {
		var names []string
		for _, c := range to.Info.Columns {
			names = append(names, c.Name)
		}
		return storage.ForeignKey{}, notFound("table %s has no column %q%s", to.name, columnName, errs.Suggest(columnName, names))
	}
	return storage.ForeignKey{RefSchema: to.schema.name, RefTable: to.name, RefColumn: to.Info.Columns[column].Name}, nil
}

// referredTable seeks a table beside the one that refers to it, and then as a query
// would. A schema's name may hold dots, so each is tried as its end.
func (s finder) referredTable(from *schema, within, name string) (*table, error) {
	beside := scope{from.mount, from}
	if from.loose {
		beside.schema = nil
	}
	if t, _ := (&search{finder: s, name: name}).inScope(beside); t != nil {
		return t, nil
	}
	t, err := s.findWithin(within, "", name)
	for i, c := range name {
		if c == '.' && errors.Is(err, errs.NotFound) {
			t, err = s.findWithin(within, name[:i], name[i+1:])
		}
	}
	return t, err
}
