package load

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// hashPasswords gets the declared users' passwords, before the long work starts.
func (j *job) hashPasswords() error {
	for _, user := range j.Schema.Users[len(j.hashes):] {
		if j.Password == nil {
			return user.Wrap(errors.New("there is no way to get the user's password"))
		}
		password, err := j.Password(user)
		if err == nil {
			password, err = dictedit.HashPassword(password)
		}
		if err != nil {
			return user.Wrap(fmt.Errorf("user %q: %w", user.Name, err))
		}
		j.hashes = append(j.hashes, password)
	}
	return nil
}

// buildDictionary adds the links, users and rights to a definition.
func (j *job) buildDictionary(def *plfile.Definition) (*dictedit.Editor, error) {
	editor := dictedit.NewEditor(def)
	if j.inherited != nil {
		j.passOn(editor)
	}
	for _, link := range j.Schema.Links {
		if err := editor.Schemas[0].Link(link.Name, link.Path, link.Mode); err != nil {
			return nil, link.Wrap(err)
		}
	}
	for _, user := range j.Schema.Users {
		for _, name := range user.Schemas {
			if editor.Schema(name) == nil {
				return nil, user.Wrap(errs.New(errs.NotFound, "there is no schema %q%s", name, suggest(name, "schemas", j.schemaNames())))
			}
		}
	}
	for _, schema := range editor.Schemas {
		if err := j.addUsers(schema); err != nil {
			return nil, err
		}
	}
	return editor, editor.Finish()
}

func (j *job) addUsers(schema *dictedit.Schema) error {
	var users []schemafile.User
	for i, user := range j.Schema.Users {
		if len(user.Schemas) == 0 || slices.ContainsFunc(user.Schemas, func(name string) bool { return fold.Equal(name, schema.Name) }) {
			if err := schema.AddUser(user.Name, j.hashes[i], !user.Disabled); err != nil {
				return user.Wrap(err)
			}
			users = append(users, user)
		}
	}
	for _, user := range users {
		for _, right := range user.Rights {
			if err := j.addRight(schema, user.Name, right); err != nil {
				return right.Wrap(err)
			}
		}
	}
	policy, err := schema.Policy()
	if err == nil && len(users) > 0 && !dictedit.HasManager(policy) {
		return users[0].Wrap(fmt.Errorf("nobody could ever change the rights in schema %q; give one active user rights: %s",
			schema.Name, dictedit.AllRights))
	}
	return err
}

// addRight adds a right, unless it is on a table of another schema.
func (j *job) addRight(schema *dictedit.Schema, user string, right schemafile.Right) error {
	on := rights.Object{User: right.User}
	if right.Object != "" {
		t, err := j.table(right.Object, "")
		if err != nil && strings.Contains(right.Object, ".") {
			var name string
			var c *column
			if t, name, err = j.splitPath(right.Object, ""); err == nil {
				if c, err = t.column(name); err == nil {
					on.Field = c.field.Name
				}
			}
		}
		if err != nil || t.storedSchema != schema.Name {
			return err
		}
		on.Table = t.stored
	}
	return schema.SetRights(user, on, right.Letters, false)
}
