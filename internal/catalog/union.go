package catalog

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pldata-go/pldata/internal/catalog/concat"
	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// unionRows is the rows of a union, under the names and words of its description.
type unionRows struct {
	*concat.Union
	parts []string // each as schema.table
}

// unionNamed finds a union by its name in SQL.
func (s *fileSet) unionNamed(schema, name string) *overlay.Union {
	if u := s.overlay.Union(schema, name); u != nil || schema == "" {
		return u
	}
	if u := s.overlay.Union("", name); u != nil && (fold.Equal(schema, mainSchema) || fold.Equal(schema, s.ownDefault())) {
		return u
	}
	return nil
}

// findOrUnite is findWithin for a name that may be a union's.
func (s finder) findOrUnite(within, schema, name string) (*table, error) {
	if u := s.unionNamed(outerName(within, schema), name); u != nil {
		return s.union(u)
	}
	return s.findWithin(within, schema, name)
}

// union makes a union's table from the metadata of its parts. A part that is gone or
// cannot be read fails each query that needs its rows.
func (s finder) union(u *overlay.Union) (*table, error) {
	s.Snapshot.ExpireSoon() // The columns rest on files that the statement may not hold.
	parts, err := s.partsOf(u)
	if err != nil {
		return nil, err
	}
	rows, list := &unionRows{}, s.tellable()
	members := make([]concat.Member, len(parts))
	for i, p := range parts {
		if members[i], err = s.member(list, u, p); err != nil {
			return nil, u.Fault(p.place, err)
		}
		rows.parts = append(rows.parts, p.label)
	}
	if rows.Union, err = concat.NewUnion(u.Name, u.SourceColumn, members); err != nil {
		return nil, u.Fault(u.Place, err)
	}
	t := &metadata.Table{Info: *rows.Info(), StoredName: u.Name, Columns: make([]metadata.Column, len(rows.Info().Columns))}
	if u.Caption == "" {
		t.Comment = "the rows of " + someOf(rows.parts)
	}
	for i, p := range parts {
		if p.table != nil && p.table.Restricted {
			t.Restricted, t.Uncountable = true, cmp.Or(t.Uncountable, p.table.Uncountable)
			for column := range t.Columns {
				if own := rows.Stored(i, column); own >= 0 {
					t.Columns[column].Unreadable = cmp.Or(t.Columns[column].Unreadable, p.table.Read(own))
				}
			}
		}
	}
	s.overlay.Annotate(list, u, t)
	copy(rows.Info().Columns, t.Info.Columns)
	in := &schema{Schema: &metadata.Schema{}, name: u.Attachment, mount: s.home, loose: true}
	if root := s.attachment(u.Attachment); root != nil {
		in.mount = s.mountOf(root)
	} else {
		in.name = s.ownDefault()
	}
	if at := slices.IndexFunc(parts, func(p part) bool { return p.table != nil }); at >= 0 {
		in.CodePage = sharedCodePage(parts[at:])
	}
	return &table{Table: t, schema: in, name: u.Name, union: rows}, nil
}

// sharedCodePage returns the code page of all the parts, of which the first can be read, or else UTF-8.
func sharedCodePage(parts []part) int {
	page := parts[0].table.schema.CodePage
	if slices.ContainsFunc(parts, func(p part) bool { return p.table != nil && p.table.schema.CodePage != page }) {
		return charset.UTF8
	}
	return page
}

// member returns a part as a table whose file is opened when it is first read.
func (s finder) member(list *errs.Warnings, u *overlay.Union, p part) (concat.Member, error) {
	m := concat.Member{Name: p.label, Schema: p.schema}
	if p.table == nil {
		m.Table = &lazyTable{new(storage.TableInfo), func() (storage.Table, error) { return nil, p.err }}
		return m, nil
	}
	rows := &lazyTable{p.table.describe(), sync.OnceValues(func() (storage.Table, error) {
		rows, err := s.open(p.table)
		if err != nil && s.Snapshot.Reusable() {
			s.Snapshot.UseOnce()
		}
		return rows, err
	})}
	file := p.table.schema.file
	options, err := file.root.OptionsFor(file.path)
	if err != nil {
		return m, err
	}
	m.Table, err = s.overlay.Retype(list, u, rows, file.path, p.table.schema.CodePage, &options)
	return m, err
}

// unions returns those that have one of these names and can be made, and the others. One that has a fault is left out with a warning.
func (s finder) unions(names *plan.Names) (tables []*table, faulty []*overlay.Union, _ error) {
	for _, u := range s.overlay.Unions {
		if !names.Has(u.Name) {
			continue
		}
		switch t, err := s.union(u); {
		case err == nil:
			tables = append(tables, t)
		case isPassing(err):
			return nil, nil, err
		case !s.hidesAnything():
			s.catalog.Warn(s.Warnings, leftOut(err))
			faulty = append(faulty, u)
		}
	}
	return tables, faulty, nil
}

// Unions lists the unions that the user may find.
func (r *Resolver) Unions() ([]*plan.Table, error) {
	r.Snapshot.UseOnce()
	tables, _, err := r.unions(nil)
	return r.listed(tables), err
}

// UnionNotice is what a copy of a whole source says of a union.
func UnionNotice(name string, parts []string) string {
	return "the union " + name + " is a table of its own in the copy, so it repeats the rows of " + someOf(parts)
}
