package catalog

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// guarded reports whether users may differ in what they see of a file.
func (o *outline) guarded() bool {
	return slices.ContainsFunc(o.schemas, func(s *schemaOutline) bool { return s.locked != nil || len(s.policy.Users) > 0 })
}

// restrict returns what is left of a whole outline for a user, whom enter logs
// in to each schema.
func (o *outline) restrict(enter func(*schemaOutline) (*rights.Grants, error)) *outline {
	seen := *o
	seen.schemas = make([]*schemaOutline, len(o.schemas))
	for i, whole := range o.schemas {
		schema := &schemaOutline{name: whole.name, codePage: whole.codePage}
		seen.schemas[i] = schema
		if schema.grants, schema.locked = enter(whole); schema.locked != nil {
			schema.partial = len(whole.tables) > 0
			continue
		}
		schema.policy, schema.dictionary = whole.policy, whole.dictionary
		for _, t := range whole.tables {
			if !schema.grants.Finds(rights.Object{Table: t.storedName}) {
				schema.partial = true
				continue
			}
			t = t.restrict(schema.grants)
			schema.partial = schema.partial || t.restricted
			schema.tables = append(schema.tables, t)
		}
	}
	for _, schema := range seen.schemas {
		for _, t := range schema.tables {
			seen.drawForeignKeys(schema, t)
		}
	}
	return &seen
}

// restrict copies a table under a user's rights, with its foreign keys as stored.
func (t *tableOutline) restrict(grants *rights.Grants) *tableOutline {
	seen := *t
	seen.info.Columns, seen.info.Keys, seen.columns, seen.keys = nil, nil, nil, nil
	countable := grants.Reads(rights.Object{Table: t.storedName})
	for i, column := range t.info.Columns {
		field, c := rights.Object{Table: t.storedName, Field: column.Name}, t.columns[i]
		if !grants.Finds(field) {
			seen.restricted = true
			continue
		}
		if grants.Reads(field) {
			countable = true
		} else {
			seen.restricted = true
			c.unreadable = refusal(grants, "column", t.storedName+"."+column.Name)
		}
		seen.info.Columns, seen.columns = append(seen.info.Columns, column), append(seen.columns, c)
	}
	if !countable {
		seen.restricted, seen.uncountable = true, refusal(grants, "table", t.storedName)
		seen.info.Rows, seen.info.RowsExact = 0, false
	}
	for i, key := range t.info.Keys {
		if key, ok := seen.drawKey(key); ok {
			seen.info.Keys, seen.keys = append(seen.info.Keys, key), append(seen.keys, i)
		}
	}
	return &seen
}

func refusal(grants *rights.Grants, what, name string) error {
	code := errs.Access
	if what == "column" {
		code = errs.ColumnDenied
	}
	return errs.New(code, "user %q may not read %s %s; someone who manages rights can grant R on it", grants.User.Name, what, name)
}

// drawKey renumbers a key's columns, and fails if one is hidden. A key over an
// unreadable column is not used, since its order would tell about the values.
func (t *tableOutline) drawKey(key storage.Key) (storage.Key, bool) {
	if !t.restricted {
		return key, true
	}
	key.Parts = slices.Clone(key.Parts)
	for i := range key.Parts {
		column, found := t.visible(key.Parts[i].Column)
		if !found {
			return key, false
		}
		key.Parts[i].Column = column
		key.Seekable = key.Seekable && t.columns[column].unreadable == nil
	}
	return key, true
}

// drawForeignKeys keeps those whose both ends may be found.
func (o *outline) drawForeignKeys(schema *schemaOutline, t *tableOutline) {
	stored := t.info.ForeignKeys
	t.info.ForeignKeys = nil
	for _, key := range stored {
		column, found := t.visible(key.Column)
		if !found || !o.shows(schema, cmp.Or(key.RefSchema, schema.name), key.RefTable, key.RefColumn) {
			t.restricted = true
			continue
		}
		key.Column = column
		t.info.ForeignKeys = append(t.info.ForeignKeys, key)
	}
}

// shows reports whether a field may be mentioned to the user of schema from.
// The rights of another file are not known here, so a field outside this one is
// mentioned only where there are no users.
func (o *outline) shows(from *schemaOutline, schema, table, field string) bool {
	for _, s := range o.schemas {
		if fold.Equal(s.name, schema) {
			return s.locked == nil && s.grants.Finds(rights.Object{Table: table, Field: field})
		}
	}
	return from.grants == nil
}
