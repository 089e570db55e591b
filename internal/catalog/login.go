package catalog

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
)

// login is a name and a password, which each schema with users judges for itself.
type login struct {
	name, password string
	isOwn          bool // of the source, whose options have the name

	matches  sync.Map               // stored password → func() bool
	outlines sync.Map               // path → *restricted
	vouching atomic.Pointer[string] // the name of the file that last accepted the login
}

// restricted is a user's outline with the whole one that it was cut from.
type restricted struct{ whole, seen *outline }

// As returns a catalog of the same open files for another login. An empty name
// reads only what has no users.
func (c *Catalog) As(name, password string) *Catalog {
	return &Catalog{files: c.files, login: &login{name: name, password: password}}
}

// User returns the name that the catalog logs in with.
func (c *Catalog) User() string { return c.login.nameUnder(c.LastOptions()) }

func (s *Snapshot) user() string { return s.catalog.login.nameUnder(s.Options()) }

func (l *login) nameUnder(options *Options) string {
	if l.isOwn {
		return options.User
	}
	return l.name
}

// restrict returns what the user may see of a file.
func (s *Snapshot) restrict(whole *outline, path string) *outline {
	c := s.catalog
	if !whole.guarded() {
		return whole
	}
	if known, ok := c.login.outlines.Load(path); ok && known.(*restricted).whole == whole {
		return known.(*restricted).seen
	}
	seen := whole.restrict(func(schema *schemaOutline) (*rights.Grants, error) { return c.enter(schema, s.user(), path) })
	c.login.outlines.Store(path, &restricted{whole, seen})
	return seen
}

func (c *Catalog) enter(schema *schemaOutline, user, path string) (grants *rights.Grants, err error) {
	if err = schema.locked; err == nil {
		grants, err = schema.policy.Login(user, c.passwordMatches)
	}
	if err != nil {
		return nil, errs.New(nil, "cannot log in to schema %q of %s: %w", schema.name, errs.Path(path), err)
	}
	if grants != nil && !rights.IsHashed(grants.User.Password) {
		c.warnOnce(fmt.Sprintf("%s keeps the password of user %q as plain text; set it again with `pldata admin` to store a hash", path, grants.User.Name))
	}
	return grants, nil
}

// passwordMatches hashes the login's password once for each stored one.
func (c *Catalog) passwordMatches(stored string) bool {
	check, _ := c.login.matches.LoadOrStore(stored, sync.OnceValue(func() bool { return rights.Matches(stored, c.login.password) }))
	return check.(func() bool)()
}

// CheckLogin returns an errs.Access unless some schema of the source has the
// login as an active user. While the file that had it last is unchanged, no
// other is looked at.
func (c *Catalog) CheckLogin() error {
	s, err := c.Snapshot()
	if err != nil {
		return err
	}
	defer s.Release()
	s.listing = true
	accepts := func(f *file) bool {
		return slices.ContainsFunc(f.schemas, func(schema *schemaOutline) bool { return schema.grants != nil })
	}
	if name := c.login.vouching.Load(); name != nil && s.root.has(*name) && accepts(s.fileIn(s.root, *name)) {
		return nil
	}
	refusal := errs.New(errs.Access, "no active user has that name and password")
	for _, m := range s.allMounts() {
		for name := range s.namesIn(m) {
			if f := s.fileIn(m, name); accepts(f) {
				c.login.vouching.Store(&name)
				return nil
			} else if f.err != nil && f.kind != TPS && isPassing(f.err) {
				refusal = f.err // That file may have the user.
			}
		}
	}
	return refusal
}
