package catalog

import (
	"cmp"
	"errors"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// scope is where a table is sought: one schema of a mount, or with a nil
// schema the mount's default.
type scope struct {
	mount  *mount
	schema *schema
}

// anyFile returns the file of a folder that is called name, preferring one that
// is a schema.
func (s finder) anyFile(m *mount, name string) (string, error) {
	if file, err := s.oneFile(m, name, false); file != "" || err != nil {
		return file, err
	}
	return s.oneFile(m, name, true)
}

// scope finds a schema by its name in SQL.
func (s finder) scope(name string) (scope, error) {
	return minorLast(s, func(s finder) (scope, error) { return s.seekSchema(name) })
}

// attachment returns what a description attaches under a name, or nil.
func (s *fileSet) attachment(name string) *source.Root {
	for _, root := range s.overlay.Roots[1:] {
		if fold.Equal(root.Attachment, name) {
			return root
		}
	}
	return nil
}

func (s finder) seekSchema(name string) (scope, error) {
	if root := s.attachment(name); root != nil {
		m := s.mountOf(root)
		if s.home.folder == nil {
			if sc, _ := s.storedSchema(s.home, "", name); sc != nil {
				return scope{}, root.Place.Wrap(errs.New(errs.Syntax, "%s has a schema %q of its own; attach under another name", errs.Path(s.home.path), name))
			}
		}
		return scope{mount: m}, m.err
	}
	if fold.Equal(name, mainSchema) && s.home.folder != nil {
		return scope{mount: s.home}, nil
	}
	if sc, err := s.schemaIn(s.home, name); sc != nil || err != nil {
		return scope{s.home, sc}, err
	}
	for link := range s.links() {
		rest, matches := strings.CutPrefix(fold.String(name), fold.String(link.name))
		if !matches || rest != "" && rest[0] != '_' {
			continue
		}
		m := s.follow(link)
		if rest == "" {
			return scope{mount: m}, m.err
		}
		if m.err == nil {
			if sc, err := s.schemaIn(m, rest[1:]); sc != nil || err != nil {
				return scope{m, sc}, err
			}
		}
	}
	if fold.Equal(name, mainSchema) {
		return scope{mount: s.home}, nil
	}
	return scope{}, s.noSchema("schema", name)
}

// longestFileName bounds the prefixes of a name that could be a file's.
const longestFileName = 1024

// schemaIn finds a schema by the name that it has within a mount.
func (s finder) schemaIn(m *mount, name string) (*schema, error) {
	if m.folder == nil {
		return s.storedSchema(m, "", name)
	}
	var loose *schema
	file, err := s.anyFile(m, name)
	if err != nil {
		return nil, err
	}
	if file != "" {
		schemas, err := s.schemasIn(m, file)
		if len(schemas) == 0 {
			return nil, err
		}
		if !schemas[0].loose {
			return schemas[0], nil
		}
		loose = schemas[0]
	}
	s.Snapshot.DependOn(m.folder)
	for i, r := range name[:min(len(name), longestFileName)] {
		if r != '_' {
			continue
		}
		if file, err = s.oneFile(m, name[:i], false); err != nil {
			return nil, err
		}
		if file != "" {
			if sc, err := s.storedSchema(m, file, name[i+1:]); sc != nil || err != nil {
				return sc, err
			}
		}
	}
	return loose, nil
}

// storedSchema finds a schema by the name that its file gives it.
func (s finder) storedSchema(m *mount, file, name string) (*schema, error) {
	schemas, err := s.schemasIn(m, file)
	if len(schemas) == 0 {
		return nil, err
	}
	return schemas[0].sibling(name), nil
}

// FindSchema returns the spelling of a schema that the user may find.
func (c *Catalog) FindSchema(name string) (string, error) {
	if isVirtual(name) {
		return fold.String(name), nil
	}
	r, err := c.Resolver()
	if err != nil {
		return "", err
	}
	defer r.Snapshot.Release()
	g, err := r.focusedOn(noTables).groupNamed(name)
	if errors.Is(err, errs.NotFound) && infoschema.Names(name) != nil {
		return fold.String(name), nil
	} else if err != nil {
		return "", cmp.Or(r.Snapshot.Confirm(true), err)
	}
	if len(g.schemas) == 1 && !g.schemas[0].Findable() {
		return "", r.noSchema("schema", name)
	}
	return g.name, nil
}
