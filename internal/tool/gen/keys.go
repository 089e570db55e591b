package gen

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/storage"
)

// identity returns the columns that GORM is to take for a table's primary key. Without
// one, that is a unique key of one column. GORM goes by a column called id unasked, so no other takes its place.
func identity(t *session.Table) (columns []int) {
	for _, i := range t.Readable {
		if t.InPrimaryKey(i) {
			columns = append(columns, i)
		}
	}
	if slices.ContainsFunc(t.Keys, func(key storage.Key) bool { return key.Primary }) {
		return columns
	}
	id := slices.IndexFunc(t.Columns, func(c storage.Column) bool { return strings.EqualFold(c.Name, "id") })
	rank := func(column int) int { // The lower, the better.
		switch {
		case slices.ContainsFunc(t.Referrers, func(r *session.Reference) bool { return slices.Equal(r.Key, []int{column}) }):
			return 1
		case t.Columns[column].Type.Kind == storage.Int:
			return 2
		}
		return 3
	}
	for _, key := range t.Keys {
		// A key that omits blank rows lets any number of them be alike.
		if key.Unique && !key.Sparse && len(key.Parts) == 1 && slices.Contains(t.Readable, key.Parts[0].Column) && (id < 0 || id == key.Parts[0].Column) {
			columns = append(columns, key.Parts[0].Column)
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return rank(a) - rank(b) })
	return columns[:min(len(columns), 1)]
}

// Distinct returns the references whose target is unique by its rows, though no key says so. A lone
// column that a key allows to repeat, or to which it adds others, is not trusted to stay so.
func Distinct(ctx context.Context, source *session.Source, tables []*session.Table) (found []*session.Reference) {
	for _, t := range tables {
		for _, r := range t.References {
			keyed := slices.ContainsFunc(r.To.Keys, func(key storage.Key) bool {
				return slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return p.Column == r.Key[0] })
			})
			if r.To.IsUnique(r.Key) || r.Described && keyed && len(r.Key) == 1 {
				continue
			}
			var key []string
			for _, column := range r.Key {
				key = append(key, r.To.ColumnSQL(column))
			}
			repeated, err := source.First(ctx, fmt.Sprintf("SELECT 1 FROM %s WHERE %s IS NOT NULL GROUP BY %s HAVING count(*) > 1 LIMIT 1",
				r.To.SQL(), strings.Join(key, " IS NOT NULL AND "), strings.Join(key, ", ")))
			if repeated == nil && err == nil {
				found = append(found, r)
			}
		}
	}
	return found
}
