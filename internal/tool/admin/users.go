package admin

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// AddUser adds a user with some rights on the schema, which may be none. The
// first user of a schema gets them all, and then first is true.
func (f *File) AddUser(ctx context.Context, name, password, letters string) (first bool, err error) {
	hash, err := dictedit.HashPassword(password)
	if err != nil {
		return false, err
	}
	err = f.manage(ctx, rights.Object{}, func(c *change, s *schema) error {
		if first = s.grants == nil; first {
			letters = dictedit.AllRights
			for _, other := range c.schemas {
				if other != s && other.locked == nil && other.grants == nil {
					f.warnf("schema %q has no users and stays open to all; add one with --schema", other.Name)
				}
			}
		}
		if err := s.AddUser(name, hash, true); err != nil {
			return err
		}
		return s.SetRights(name, rights.Object{}, letters, false)
	})
	return first, err
}

// SetPassword gives a user a new password.
func (f *File) SetPassword(ctx context.Context, user, password string) error {
	hash, err := dictedit.HashPassword(password)
	if err != nil {
		return err
	}
	return f.manage(ctx, rights.Object{User: user}, func(_ *change, s *schema) error { return s.SetPassword(user, hash) })
}

// SetActive lets a user log in, or stops that.
func (f *File) SetActive(ctx context.Context, user string, active bool) error {
	return f.manage(ctx, rights.Object{User: user}, func(_ *change, s *schema) error { return s.SetActive(user, active) })
}

// manage makes a change that needs M on an object of the schema.
func (f *File) manage(ctx context.Context, on rights.Object, edit func(*change, *schema) error) error {
	return f.changeSchema(ctx, func(c *change, s *schema) error {
		return s.manage(on, func() error { return edit(c, s) })
	})
}

// manage calls edit if the user has M on an object, and fails if that takes away the last manager.
func (s *schema) manage(on rights.Object, edit func() error) error {
	on.User = strings.TrimSpace(on.User) // as the dictionary reads it
	if err := s.require(rights.Manage, on); err != nil {
		return err
	}
	before, err := s.Policy()
	if err != nil {
		return err
	}
	if err := edit(); err != nil {
		return err
	}
	after, err := s.Policy()
	if err == nil && dictedit.HasManager(before) && !dictedit.HasManager(after) {
		return fmt.Errorf("that would leave schema %q with no active user who can manage rights; grant M to another first", s.Name)
	}
	return err
}

// Verdict is what becomes of a right.
type Verdict uint8

// The verdicts.
const (
	Grant  Verdict = iota
	Deny           // even where a more general rule grants it
	Revoke         // leave it to the more general rules
)

// Object is what a right is held on: a table or table.column, or else a user,
// or else the schema.
type Object struct{ Path, User string }

// SetRights changes what the rules say of a user's rights on an object.
func (f *File) SetRights(ctx context.Context, verdict Verdict, user, letters string, object Object) error {
	if letters = strings.ToUpper(strings.ReplaceAll(letters, ",", "")); letters == "ALL" {
		letters = dictedit.AllRights
	}
	if verdict == Deny {
		letters = strings.ToLower(letters)
	}
	user = strings.TrimSpace(user)
	return f.change(ctx, func(c *change) error {
		s, err := c.schema()
		on := rights.Object{User: strings.TrimSpace(object.User)}
		if object.Path != "" {
			s, on, err = c.managedObject(object.Path)
		}
		if err != nil {
			return err
		}
		// Where M on the schema is denied for one user, that user's rights are out of reach.
		if s.grants.Allows(rights.Manage, rights.Object{}) {
			if err := s.require(rights.Manage, rights.Object{User: user}); err != nil {
				return err
			}
		}
		return s.manage(on, func() error { return s.SetRights(user, on, letters, verdict == Revoke) })
	})
}

// managedObject finds table, table.column or either after a schema. What the
// user manages counts as found, or denying F to oneself could never be undone.
func (c *change) managedObject(path string) (*schema, rights.Object, error) {
	var names []string
	locked := c.schemas[0].locked
	for _, s := range c.schemas {
		inScope := c.Schema == "" || fold.Equal(c.Schema, s.Name)
		if s.locked != nil {
			continue
		}
		locked = nil
		for _, t := range s.tables {
			for _, f := range append([]plfile.Field{{}}, t.fields()...) {
				on, name := rights.Object{Table: t.name, Field: f.Name}, strings.TrimSuffix(t.name+"."+f.Name, ".")
				switch {
				case dictedit.IsTable(t.name) || !s.grants.Finds(on) && !s.grants.Allows(rights.Manage, on):
				case inScope && fold.Equal(path, name), fold.Equal(path, s.Name+"."+name):
					return s, on, nil
				default:
					names = append(names, name)
				}
			}
		}
	}
	return nil, rights.Object{}, cmp.Or(locked, errs.New(errs.NotFound, "%s has no table or column %q%s", c.Config.Path, path, errs.Suggest(path, names)))
}
