package catalog

import (
	"cmp"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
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
func (s *Snapshot) anyFile(m *mount, name string) (string, error) {
	if file, err := s.oneFile(m, name, false); file != "" || err != nil {
		return file, err
	}
	return s.oneFile(m, name, true)
}

// scope finds a schema by its name in SQL.
func (s *Snapshot) scope(name string) (scope, error) {
	return minorLast(s, func() (scope, error) { return s.seekSchema(name) })
}

// attachment returns what a description attaches under a name, or nil.
func (s *Snapshot) attachment(name string) *origin {
	for _, o := range s.edition.origins[1:] {
		if fold.Equal(o.schema, name) {
			return o
		}
	}
	return nil
}

func (s *Snapshot) seekSchema(name string) (scope, error) {
	if o := s.attachment(name); o != nil {
		m := s.mountOf(o)
		if s.root.folder == nil {
			if sc, _ := s.storedSchema(s.root, "", name); sc != nil {
				return scope{}, o.place.Wrap(errs.New(errs.Syntax, "%s has a schema %q of its own; attach under another name", errs.Path(s.root.path), name))
			}
		}
		return scope{mount: m}, m.err
	}
	if fold.Equal(name, mainSchema) && s.root.folder != nil {
		return scope{mount: s.root}, nil
	}
	if sc, err := s.schemaIn(s.root, name); sc != nil || err != nil {
		return scope{s.root, sc}, err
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
		return scope{mount: s.root}, nil
	}
	return scope{}, s.noSchema("schema", name)
}

// longestFileName bounds the prefixes of a name that could be a file's.
const longestFileName = 1024

// schemaIn finds a schema by the name that it has within a mount.
func (s *Snapshot) schemaIn(m *mount, name string) (*schema, error) {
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
	s.dependOn(m)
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
func (s *Snapshot) storedSchema(m *mount, file, name string) (*schema, error) {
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
	s, err := c.Snapshot()
	if err != nil {
		return "", err
	}
	defer s.Release()
	g, err := s.groupNamed(name)
	if err != nil {
		return "", cmp.Or(s.Confirm(true), err)
	}
	if len(g.schemas) == 1 && !g.schemas[0].findable() {
		return "", s.noSchema("schema", name)
	}
	return g.name, nil
}
