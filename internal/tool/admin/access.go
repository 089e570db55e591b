package admin

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// schema is a schema of the file as the user finds it.
type schema struct {
	*dictedit.Schema
	def    *plfile.Schema
	tables []*table

	grants *rights.Grants // nil allows everything
	locked error          // why the user cannot log in to it
}

// open reads the file's dictionary and logs in to each schema.
func (c *change) open(old *plfile.Reader, def *plfile.Definition) error {
	c.editor = dictedit.NewEditor(def)
	if err := c.editor.Load(old.Schemas()); err != nil {
		return err
	}
	verdicts := map[string]bool{} // Hashing is slow on purpose, and schemas may share a hash.
	matches := func(stored string) bool {
		if _, known := verdicts[stored]; !known {
			verdicts[stored] = rights.Matches(stored, c.Config.Password)
		}
		return verdicts[stored]
	}
	for i, stored := range old.Schemas() {
		s := &schema{Schema: c.editor.Schemas[i], def: &def.Schemas[i]}
		policy, err := s.Policy()
		if err != nil {
			return err
		}
		if s.grants, err = policy.Login(c.Config.User, matches); err != nil {
			s.locked = fmt.Errorf("%s: %w", c.Config.Path, err)
		}
		for _, rows := range stored.Tables {
			if t := newTable(c, s, rows); t != nil {
				s.tables = append(s.tables, t)
			}
		}
		c.schemas = append(c.schemas, s)
	}
	return nil
}

// schema returns the schema whose users and links are meant.
func (c *change) schema() (*schema, error) {
	var names []string
	for _, s := range c.schemas {
		if c.Schema == "" || fold.Equal(s.Name, c.Schema) {
			return s, s.locked
		} else if s.locked == nil {
			names = append(names, s.Name)
		}
	}
	return nil, errs.New(errs.NotFound, "%s has no schema %q%s", c.Config.Path, c.Schema, errs.Suggest(c.Schema, names))
}

// table finds a table by its name, or by its schema's and its own.
func (c *change) table(name string) (*table, error) {
	var found []*table
	var names []string
	var locked error
	for i, s := range c.schemas {
		qualified := len(name) > len(s.Name) && fold.Equal(name[:len(s.Name)+1], s.Name+".")
		if !qualified && c.Schema != "" && !fold.Equal(s.Name, c.Schema) {
			continue
		}
		locked = cmp.Or(locked, s.locked)
		for _, t := range s.tables {
			switch {
			case !t.found():
				continue
			case qualified && fold.Equal(name[len(s.Name)+1:], t.name), i == 0 && fold.Equal(name, t.name):
				return t, nil
			case fold.Equal(name, t.name):
				found = append(found, t)
			}
			names = append(names, t.name)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("several schemas have a table %q; write it as %s.%s", name, found[0].schema.Name, name)
	case locked != nil && len(names) == 0:
		return nil, locked
	}
	return nil, errs.New(errs.NotFound, "%s has no table %q%s", c.Config.Path, name, errs.Suggest(name, names))
}

// stored returns a table by the names that the file has, whoever may find it.
func (c *change) stored(schemaName, name string) *table {
	for _, s := range c.schemas {
		for _, t := range s.tables {
			if fold.Equal(s.Name, schemaName) && fold.Equal(t.name, name) {
				return t
			}
		}
	}
	return nil
}

func (s *schema) finds(table, field string) bool {
	return s.locked == nil && s.grants.Finds(rights.Object{Table: table, Field: field})
}

// found reports whether the table is one of the user's.
func (t *table) found() bool { return !dictedit.IsTable(t.name) && t.schema.finds(t.name, "") }

// findsAll reports whether nothing in the file is hidden from the user.
func (c *change) findsAll() bool {
	for _, s := range c.schemas {
		for _, t := range s.tables {
			if !dictedit.IsTable(t.name) && slices.ContainsFunc(t.fields(), func(f plfile.Field) bool { return !s.finds(t.name, f.Name) }) {
				return false
			}
		}
	}
	return true
}

// column returns the number of a field that the user may find.
func (t *table) column(name string) (int, error) {
	var names []string
	for i, f := range t.fields() {
		if !t.schema.finds(t.name, f.Name) {
			continue
		} else if fold.Equal(f.Name, name) {
			return i, nil
		}
		names = append(names, f.Name)
	}
	return 0, errs.New(errs.NotFound, "table %q has no column %q%s", t.name, name, errs.Suggest(name, names))
}

// require fails unless the user holds a right on an object.
func (s *schema) require(right rights.Letter, on rights.Object) error {
	if s.locked != nil || s.grants.Allows(right, on) {
		return s.locked
	}
	what := fmt.Sprintf("schema %q", s.Name)
	switch {
	case on.User != "":
		what = fmt.Sprintf("user %q", on.User)
	case on.Field != "" && s.finds(on.Table, on.Field):
		what = fmt.Sprintf("column %q of table %q", on.Field, on.Table)
	case on.Field != "":
		what = fmt.Sprintf("all of table %q", on.Table)
	case on.Table != "":
		what = fmt.Sprintf("table %q", on.Table)
	}
	verb := map[rights.Letter]string{rights.Read: "read", rights.Write: "write", rights.Create: "create", rights.Delete: "delete", rights.Manage: "manage"}[right]
	return errs.New(errs.Access, "user %q lacks the right %c (%s) on %s; a user who has M can grant it", s.grants.User.Name, right, verb, what)
}

// require fails unless the user holds a right on a field, or on the table if field is empty.
func (t *table) require(right rights.Letter, field string) error {
	return t.schema.require(right, rights.Object{Table: t.name, Field: field})
}

// requireDelete fails unless the user may delete the table's rows, and so every value in them.
func (t *table) requireDelete() error {
	err := t.require(rights.Delete, "")
	for _, f := range t.fields() {
		err = cmp.Or(err, t.require(rights.Delete, f.Name))
	}
	return err
}
