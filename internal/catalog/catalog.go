// Package catalog gives names to what a source's files hold: schemas, tables, views
// and links, as far as one user's rights allow.
//
// A [Resolver] answers for one statement, in three layers. A fileSet mounts files and
// folders under schema names, and has each file's metadata as the user sees it. A
// finder seeks names in those. The Resolver makes tables and listings of what is found.
package catalog

import (
	"cmp"
	"context"

	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
)

// Catalog is a source as one user sees it. It is safe for concurrent use.
type Catalog struct {
	*source.Source // shared by all users

	plan   Planner
	login  *login
	schema string // what unqualified names mean, if not the source's default
}

// Planner plans a query, which listings need for the columns of views.
type Planner func(plan.Request) (*plan.Statement, error)

// Open checks the options. It reads no file.
func Open(options source.Options, extras source.Extras, planner Planner) (*Catalog, error) {
	files, err := source.Open(options, extras, overlay.New)
	if err != nil {
		return nil, err
	}
	return &Catalog{Source: files, plan: planner, login: &login{isOwn: true, password: options.Password}}, nil
}

// In returns the same user's catalog in which unqualified names mean a schema.
func (c *Catalog) In(schema string) *Catalog { return &Catalog{c.Source, c.plan, c.login, schema} }

// Ping reports why the source cannot be read. A folder passes if any of its
// files can.
func (c *Catalog) Ping(ctx context.Context) error {
	r, err := c.Resolver()
	if err != nil {
		return err
	}
	defer r.Snapshot.Release()
	if err = r.ping(ctx); err != nil {
		return cmp.Or(r.Snapshot.Confirm(true), err)
	}
	return nil
}

func (s finder) ping(ctx context.Context) error {
	var first error
	for _, root := range s.overlay.Roots {
		m := s.mountOf(root)
		for name := range s.namesIn(m) {
			if err := ctx.Err(); err != nil {
				return err
			}
			err := s.admits(s.fileIn(m, name))
			if err == nil || m == s.home && m.folder == nil {
				return err
			}
			if first == nil || source.IsLocked(err) {
				first = err
			}
		}
	}
	if first == nil {
		return s.home.emptyError()
	}
	return first
}

// admits reports why a file is of no use: it cannot be opened, or the login
// is good for none of its schemas and was given or is needed for the default.
func (s *fileSet) admits(f *file) error {
	if f.err != nil {
		return f.err
	}
	var refusal error
	for i, schema := range f.Schemas {
		if schema.Grants != nil {
			return nil
		}
		if refusal == nil && (i == 0 || s.user() != "") {
			refusal = schema.Locked
		}
	}
	return refusal
}

func notFound(format string, args ...any) error { return errs.New(errs.NotFound, format, args...) }
