package catalog

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
)

// login is a name and a password, which each schema with users judges for itself.
type login struct {
	name, password string
	isOwn          bool // of the source, whose options have the name

	matches  sync.Map               // stored password → func() bool
	files    sync.Map               // path → *restricted
	vouching atomic.Pointer[string] // the name of the file that last accepted the login
}

// restricted is a file's metadata as a user sees it, with the whole that it was cut from.
type restricted struct{ whole, seen *metadata.File }

// As returns a catalog of the same open files for another login. An empty name
// reads only what has no users.
func (c *Catalog) As(name, password string) *Catalog {
	return &Catalog{Source: c.Source, plan: c.plan, login: &login{name: name, password: password}}
}

// User returns the name that the catalog logs in with.
func (c *Catalog) User() string { return c.login.nameUnder(c.LastOptions()) }

func (s *fileSet) user() string { return s.catalog.login.nameUnder(s.overlay.Options()) }

func (l *login) nameUnder(options *source.Options) string {
	if l.isOwn {
		return options.User
	}
	return l.name
}

// restrict returns what the user may see of a file.
func (s *fileSet) restrict(whole *metadata.File, path string) *metadata.File {
	c := s.catalog
	if !whole.Guarded() {
		return whole
	}
	if known, ok := c.login.files.Load(path); ok && known.(*restricted).whole == whole {
		return known.(*restricted).seen
	}
	seen := whole.Restrict(func(schema *metadata.Schema) (*rights.Grants, error) { return c.enter(schema, s.user(), path) })
	c.login.files.Store(path, &restricted{whole, seen})
	return seen
}

func (c *Catalog) enter(schema *metadata.Schema, user, path string) (grants *rights.Grants, err error) {
	if err = schema.Locked; err == nil {
		grants, err = schema.Policy.Login(user, c.passwordMatches)
	}
	if err != nil {
		return nil, errs.New(nil, "cannot log in to schema %q of %s: %w", schema.StoredName, errs.Path(path), err)
	}
	if grants != nil && !rights.IsHashed(grants.User.Password) {
		c.Warn(nil, fmt.Errorf("%s keeps the password of user %q as plain text; set it again with `pldata admin` to store a hash", path, grants.User.Name))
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
	r, err := c.Resolver()
	if err != nil {
		return err
	}
	defer r.Snapshot.Release()
	r.Snapshot.UseOnce()
	accepts := func(f *file) bool {
		return slices.ContainsFunc(f.Schemas, func(schema *metadata.Schema) bool { return schema.Grants != nil })
	}
	if name := c.login.vouching.Load(); name != nil && r.home.has(*name) && accepts(r.fileIn(r.home, *name)) {
		return nil
	}
	refusal := errs.New(errs.Access, "no active user has that name and password")
	for _, m := range r.allMounts() {
		for name := range r.namesIn(m) {
			if f := r.fileIn(m, name); accepts(f) {
				c.login.vouching.Store(&name)
				return nil
			} else if f.err != nil && (f.Format == nil || f.Format.Dictionary) && isPassing(f.err) {
				refusal = f.err // That file may have the user.
			}
		}
	}
	return refusal
}
