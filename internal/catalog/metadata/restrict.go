package metadata

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Guarded reports whether users may differ in what they see of a file.
func (f *File) Guarded() bool {
	return slices.ContainsFunc(f.Schemas, func(s *Schema) bool { return s.Locked != nil || len(s.Policy.Users) > 0 })
}

// Restrict returns what is left of a file's metadata for a user, whom enter logs
// in to each schema.
func (f *File) Restrict(enter func(*Schema) (*rights.Grants, error)) *File {
	seen := *f
	seen.Schemas = make([]*Schema, len(f.Schemas))
	for i, whole := range f.Schemas {
		schema := &Schema{StoredName: whole.StoredName, CodePage: whole.CodePage}
		seen.Schemas[i] = schema
		if schema.Grants, schema.Locked = enter(whole); schema.Locked != nil {
			schema.Partial = len(whole.Tables) > 0
			continue
		}
		schema.Policy, schema.Dictionary = whole.Policy, whole.Dictionary
		for _, t := range whole.Tables {
			if !schema.Grants.Finds(rights.Object{Table: t.StoredName}) {
				schema.Partial = true
				continue
			}
			t = t.restrict(schema.Grants)
			schema.Partial = schema.Partial || t.Restricted
			schema.Tables = append(schema.Tables, t)
		}
	}
	for _, schema := range seen.Schemas {
		for _, t := range schema.Tables {
			seen.restrictForeignKeys(schema, t)
		}
	}
	return &seen
}

// restrict copies a table under a user's rights, with its foreign keys as stored.
func (t *Table) restrict(grants *rights.Grants) *Table {
	seen := *t
	seen.Info.Columns, seen.Info.Keys, seen.Columns, seen.Keys = nil, nil, nil, nil
	countable := grants.Reads(rights.Object{Table: t.StoredName})
	for i, column := range t.Info.Columns {
		field, c := rights.Object{Table: t.StoredName, Field: column.Name}, t.Columns[i]
		if !grants.Finds(field) {
			seen.Restricted = true
			continue
		}
		if grants.Reads(field) {
			countable = true
		} else {
			seen.Restricted = true
			c.Unreadable = Refusal(grants, "column", t.StoredName+"."+column.Name)
		}
		seen.Info.Columns, seen.Columns = append(seen.Info.Columns, column), append(seen.Columns, c)
	}
	if !countable {
		seen.Restricted, seen.Uncountable = true, Refusal(grants, "table", t.StoredName)
		seen.Info.Rows, seen.Info.RowsExact = 0, false
	}
	for i, key := range t.Info.Keys {
		if key, ok := seen.restrictKey(key); ok {
			seen.Info.Keys, seen.Keys = append(seen.Info.Keys, key), append(seen.Keys, i)
		}
	}
	return &seen
}

// Refusal is the error for reading a "column" or a "table" without the right to.
func Refusal(grants *rights.Grants, what, name string) error {
	code := errs.Access
	if what == "column" {
		code = errs.ColumnDenied
	}
	return errs.New(code, "user %q may not read %s %s; someone who manages rights can grant R on it", grants.User.Name, what, name)
}

// restrictKey renumbers a key's columns, and fails if one is hidden. A key over an
// unreadable column is not used, since its order would tell about the values.
func (t *Table) restrictKey(key storage.Key) (storage.Key, bool) {
	if !t.Restricted {
		return key, true
	}
	key.Parts = slices.Clone(key.Parts)
	for i := range key.Parts {
		column, found := t.visible(key.Parts[i].Column)
		if !found {
			return key, false
		}
		key.Parts[i].Column = column
		key.Seekable = key.Seekable && t.Columns[column].Unreadable == nil
	}
	return key, true
}

// restrictForeignKeys keeps those whose both ends may be found.
func (f *File) restrictForeignKeys(schema *Schema, t *Table) {
	stored := t.Info.ForeignKeys
	t.Info.ForeignKeys = nil
	for _, key := range stored {
		column, found := t.visible(key.Column)
		if !found || !f.Shows(schema, cmp.Or(key.RefSchema, schema.StoredName), key.RefTable, key.RefColumn) {
			t.Restricted = true
			continue
		}
		key.Column = column
		t.Info.ForeignKeys = append(t.Info.ForeignKeys, key)
	}
}

// Shows reports whether a field may be mentioned to the user of schema from.
// The rights of another file are not known here, so a field outside this one is
// mentioned only where there are no users.
func (f *File) Shows(from *Schema, schema, table, field string) bool {
	for _, s := range f.Schemas {
		if fold.Equal(s.StoredName, schema) {
			return s.Locked == nil && s.Grants.Finds(rights.Object{Table: table, Field: field})
		}
	}
	return from.Grants == nil
}
