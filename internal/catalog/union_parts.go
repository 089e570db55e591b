package catalog

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// part is a table of a union, or what stands for one that cannot be had.
type part struct {
	table         *table
	err           error // if table is nil
	schema, label string
	place         description.Place

	// unsure marks a folder's unreadable file that is a part only if it holds a schema.
	unsure bool
}

func partOf(t *table) part {
	if t.Broken != nil {
		return lostPart(t.schema.name, t.name, t.Broken)
	}
	return part{table: t, schema: t.schema.name, label: t.schema.name + "." + t.name}
}

func lostPart(schema, name string, err error) part {
	return part{err: err, schema: schema, label: schema + "." + name}
}

// partsOf returns a union's parts, each once. It fails unless one of them can be read.
func (s finder) partsOf(u *overlay.Union) ([]part, error) {
	var parts []part
	for _, named := range u.Union {
		found := s.partsNamed(u, named)
		if len(found) == 0 {
			return nil, u.Fault(named.Place, notFound("no table matches %q; a folder's tables are in a schema once it is under attach", named.Name))
		}
		allLoose := slices.ContainsFunc(found, func(p part) bool { return p.table != nil }) &&
			!slices.ContainsFunc(found, func(p part) bool { return p.table != nil && !p.table.schema.loose })
		for _, p := range found {
			if p.place = named.Place; p.err != nil {
				p.err = u.Fault(named.Place, p.err)
				s.Snapshot.UseOnce()
				s.catalog.Warn(s.tellable(), p.err)
			}
			if (!p.unsure || !allLoose) && !slices.ContainsFunc(parts, func(other part) bool { return other.label == p.label }) {
				parts = append(parts, p)
			}
		}
	}
	if !slices.ContainsFunc(parts, func(p part) bool { return p.table != nil }) {
		return nil, parts[0].err
	}
	return parts, nil
}

func (s finder) partsNamed(u *overlay.Union, named description.Part) []part {
	dot := strings.LastIndexByte(named.Name, '.')
	schema, name := outerName(u.Attachment, named.Name[:max(dot, 0)]), named.Name[dot+1:]
	if named.IsGlob() {
		return s.partsMatching(glob{cmp.Or(schema, s.ownDefault()), name})
	}
	t, err := findDotted(s.findWithin, u.Attachment, named.Name)
	if errors.Is(err, errs.NotFound) && (s.viewNamed(schema, name) != nil || s.unionNamed(schema, name) != nil) {
		if t = s.displaced(schema, name); t == nil {
			err = errs.New(errs.Syntax, "%s is a view or a union; list the tables that hold its rows", named.Name)
		}
	}
	if t != nil {
		return []part{partOf(t)}
	}
	if root := s.attachment(schema); root != nil {
		schema = root.Attachment
	}
	return []part{lostPart(cmp.Or(schema, s.ownDefault()), name, err)}
}

// displaced returns the table whose name a view or a union has taken, or nil.
func (s finder) displaced(schema, name string) *table {
	in, err := s.scope(cmp.Or(schema, s.ownDefault()))
	if err != nil {
		return nil
	}
	t, _ := (&search{finder: s, name: name, stored: true}).inScope(in)
	return t
}

// glob is a pattern for schemas and one for tables. Both match in any letter case.
type glob struct{ schema, table string }

func matches(pattern, name string) bool {
	matched, _ := path.Match(fold.String(pattern), fold.String(name)) // The description has checked the pattern.
	return matched
}

// partsMatching returns the parts that match, in the order of their names. Linked sources are not searched.
func (s finder) partsMatching(g glob) (parts []part) {
	for _, root := range s.overlay.Roots {
		own := cmp.Or(root.Attachment, mainSchema)
		if root.Attachment != "" && !g.mayStartWith(own) {
			continue
		}
		m := s.mountOf(root)
		if m.err != nil && matches(g.schema, own) {
			parts = append(parts, lostPart(own, g.table, m.err))
		} else if m.err != nil {
			s.catalog.Warn(s.tellable(), m.err)
		}
		s.Snapshot.DependOn(m.folder)
		for name := range s.namesIn(m) {
			parts = append(parts, s.partsIn(m, name, g)...)
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return strings.Compare(fold.String(a.label), fold.String(b.label)) })
	return parts
}

// mayStartWith reports whether a schema whose name starts so could match.
func (g glob) mayStartWith(start string) bool {
	literal := g.schema
	if wild := strings.IndexAny(literal, `*?[\`); wild >= 0 {
		literal = literal[:wild]
	}
	literal, start = fold.String(literal), fold.String(start)
	return strings.HasPrefix(literal, start) || strings.HasPrefix(start, literal)
}

// partsIn returns the parts in one of a mount's files, which it opens only if its name allows for one.
func (s finder) partsIn(m *mount, name string, g glob) (parts []part) {
	own, stem := cmp.Or(m.link, mainSchema), live.Stem(name)
	if m.folder != nil && m.root.IsMinor(name) && len(s.withoutMinor().withStem(m, stem)) > 0 {
		return nil // It is likely to be what was left when the other file was made of it.
	}
	asTable := matches(g.schema, own) && (m.folder == nil || slices.ContainsFunc(s.overlay.LaterNames(m.root, name), func(name string) bool { return matches(g.table, name) }))
	asSchema := m.folder == nil || g.mayStartWith(source.Qualify(m.link, stem))
	if !asTable && !asSchema {
		return nil
	}
	schemas, err := s.schemasIn(m, name)
	switch {
	case err == nil:
	case asTable:
		return []part{lostPart(own, cmp.Or(stem, g.table), err)}
	case matches(g.schema, source.Qualify(m.link, stem)):
		p := lostPart(source.Qualify(m.link, stem), g.table, err)
		p.unsure = true
		return []part{p}
	}
	for _, sc := range schemas {
		if !matches(g.schema, sc.name) && (sc.index > 0 || m.folder != nil || !matches(g.schema, own)) {
			continue
		}
		if sc.Locked != nil {
			parts = append(parts, lostPart(sc.name, g.table, sc.Locked))
		}
		for _, t := range sc.Tables {
			if found := sc.wrap(t); matches(g.table, found.name) || !t.Renamed && matches(g.table, t.StoredName) {
				parts = append(parts, partOf(found))
			}
		}
	}
	return parts
}
