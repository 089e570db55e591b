package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// origins says where each column of a result is stored, for clients that ask.
//
// It marks a key only if the key tells the result's rows apart. .NET's DataTable
// merges, without a word, the rows in which the marked columns are equal.
func (b *binder) origins(q *query) []plan.Origin {
	origins := make([]plan.Origin, len(q.columns))
	table, selected := soleTable(q.rel), map[int]bool{}
	for i, c := range q.columns {
		if c.source != nil && c.field >= 0 {
			origins[i] = plan.Origin{Schema: c.source.Schema, Table: c.source.Name, Alias: c.readFrom, Column: c.source.Info().Columns[c.field].Name}
			selected[c.field] = true
		}
	}
	if table == nil {
		return origins
	}
	for _, key := range table.Info().Keys {
		fallsShort := func(part storage.KeyPart) bool { return !selected[part.Column] || b.blurs(table, part) }
		// A sparse key lacks some rows, and says nothing of those.
		if !key.Primary && (!key.Unique || len(key.Parts) > 1) || key.Sparse || slices.ContainsFunc(key.Parts, fallsShort) {
			continue
		}
		for i, c := range q.columns {
			if o := &origins[i]; o.Column != "" && slices.ContainsFunc(key.Parts, func(part storage.KeyPart) bool { return part.Column == c.field }) {
				o.Primary, o.Unique = o.Primary || key.Primary, o.Unique || !key.Primary
			}
		}
	}
	return origins
}

// blurs reports whether the option collation makes values equal that a key's part tells apart.
func (b *binder) blurs(table storage.Table, part storage.KeyPart) bool {
	return b.collation != nil && table.Info().Columns[part.Column].Type.Kind == storage.Text && (!part.NoCase || !b.collation.Collator.Folds())
}

// soleTable returns the table of which each row of a relation is a different row, or nil.
func soleTable(r logical.Rel) storage.Table {
	switch r := r.(type) {
	case *logical.Table:
		return r.Table
	case *logical.Join:
		if len(r.Members) == 1 {
			return soleTable(r.Members[0].Rel)
		}
	case *logical.Compute:
		return soleTable(r.Input)
	case *logical.Distinct:
		return soleTable(r.Input)
	case *logical.Order:
		return soleTable(r.Input)
	case *logical.Window:
		return soleTable(r.Input)
	}
	return nil
}

// label returns what a result calls a column that the query names. MySQL spells those of
// information_schema in capitals, and its clients look for them so.
func (b *binder) label(written string, c *column) string {
	if b.mysql8 && c.source != nil && c.source.Schema == "information_schema" && !c.renamed {
		return c.name
	}
	return written
}
