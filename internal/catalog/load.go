package catalog

import (
	"cmp"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/description"
	"github.com/pldata-go/pldata/internal/errs"
)

// mostDescriptions bounds the descriptions of one source, which may each be attached many times.
const mostDescriptions = 64

// mention is a path as the DSN or a description names it.
type mention struct {
	path   string
	place  description.Place
	schema string // that it is attached under; empty for the source's own data

	given     Options              // which win over a description at the path
	inherited []description.Option // which do not
	layers    []*layer             // that are laid over it, the nearest first
}

type loader struct {
	*edition
	files *files
}

func (c *files) load() (*edition, error) {
	l := loader{&edition{}, c}
	root := mention{path: c.options.Path, given: c.options}
	var err error
	if guesses := c.extras.Description; guesses != nil {
		err = l.describe(&layer{Description: guesses, yields: true}, root, root.path)
	} else {
		err = l.follow(root)
	}
	if err == nil {
		err = l.checkViews()
	}
	if err != nil {
		l.close()
		return nil, err
	}
	e := l.edition
	e.budgets = newBudgets(cmp.Or(e.options().Cache, c.extras.Cache), c.extras.Brief)
	return e, nil
}

// follow adds all that a mention leads to.
func (l *loader) follow(m mention) error {
	var found *container
	if description.IsPath(m.path) {
		if err := l.checkDepth(m); err != nil {
			return err
		}
		var w *watch
		var err error
		if found, w, err = l.files.openContainer(m.path); err != nil {
			return m.place.Wrap(err)
		} else if found != nil {
			l.watches = append(l.watches, w)
		}
	}
	if found == nil {
		if slices.ContainsFunc(l.origins, func(o *origin) bool { return strings.EqualFold(o.schema, m.schema) }) {
			return m.place.Wrap(errs.New(errs.Syntax, "two attachments have the schema name %q", m.schema))
		}
		options, err := fillOptions(m.given, m.inherited)
		if err != nil {
			return err
		}
		l.origins = append(l.origins, newOrigin(l.files, l.edition, m, options))
		return nil
	}
	d, err := ParseDescription(m.path, found.text)
	if err != nil {
		return err
	}
	laid := &layer{Description: d, path: m.path}
	data, err := l.resolve(laid, d.Path)
	if err != nil {
		return d.Place.Wrap(err)
	}
	m.place = d.Place
	return l.describe(laid, m, data)
}

// checkDepth fails for a description that leads back to itself, or one too many.
func (l *loader) checkDepth(m mention) error {
	real := realPath(l.files.options.FS, m.path)
	circle := []string{m.path}
	for _, outer := range m.layers {
		if circle = append(circle, outer.path); outer.path != "" && realPath(l.files.options.FS, outer.path) == real {
			slices.Reverse(circle)
			chain := errs.New(nil, "%s", errs.Path(circle[0]))
			for _, next := range circle[1:] {
				chain = errs.New(nil, "%w → %s", chain, errs.Path(next))
			}
			return m.place.Wrap(errs.New(errs.Syntax, "descriptions attach each other in a circle: %w; attach the data's folder instead", chain))
		}
	}
	if len(l.watches) == mostDescriptions {
		return m.place.Wrap(errs.New(errs.Limit, "a source may have at most %d descriptions", mostDescriptions))
	}
	return nil
}

// describe lays a description, which m leads to, over its data and its attachments.
func (l *loader) describe(laid *layer, m mention, data string) (err error) {
	laid.schema = m.schema
	laid.index()
	l.layers = append(l.layers, laid)
	m.layers, m.inherited = slices.Concat([]*layer{laid}, m.layers), slices.Concat(laid.Options, m.inherited)
	own := m
	if own.path = data; !laid.yields {
		if own.given, err = fillOptions(m.given, laid.Options); err != nil {
			return err
		}
	}
	if err := l.follow(own); err != nil {
		return err
	}
	for _, a := range laid.Attach {
		attached := m
		attached.place, attached.schema = a.Place, qualify(m.schema, a.Name)
		if attached.given, err = overrideOptions(m.given, a.Options); err != nil {
			return a.Place.Wrap(err)
		}
		if attached.path, err = l.resolve(laid, a.Path); err != nil {
			return a.Place.Wrap(err)
		}
		if err := l.follow(attached); err != nil {
			return err
		}
	}
	return l.addViews(laid)
}

// qualify names a schema of something that is itself under a schema name, if outer is one.
func qualify(outer, name string) string {
	if outer == "" {
		return name
	}
	return outer + "_" + name
}

// resolve returns where a path in a description leads. Either slash separates its
// elements, so that one description serves on every system.
func (l *loader) resolve(from *layer, text string) (string, error) {
	name, err := PathOf(text)
	if err != nil {
		return "", err
	}
	fsys := l.files.options.FS
	if fsys != nil || filepath.Separator == '/' {
		name = strings.ReplaceAll(name, `\`, "/")
	}
	switch {
	case fsys != nil:
		if name = path.Join(path.Dir(from.path), name); !fs.ValidPath(name) || path.IsAbs(text) {
			return "", notFound("%s is outside the Config's FS", errs.Path(text))
		}
		return name, nil
	case filepath.Separator == '/' && (hasDrive(name) || strings.HasPrefix(text, `\\`)):
		return "", notFound("%s is a path of Windows; here, name the place where it is mounted, or a path from the description's folder", errs.Path(text))
	case filepath.IsAbs(name):
		return filepath.Clean(name), nil
	case filepath.VolumeName(name) != "":
		return filepath.Abs(name)
	case strings.HasPrefix(filepath.ToSlash(name), "/"): // from the root of the description's drive
		return filepath.Clean(filepath.VolumeName(from.path) + name), nil
	}
	return filepath.Abs(filepath.Join(filepath.Dir(cmp.Or(from.path, ".")), name))
}
