package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// DuckDB's shorthands. Each is a meaning for a name that would otherwise have none.

// meansAll reports whether e is the ALL of GROUP BY ALL or ORDER BY ALL.
func (c *clause) meansAll(e syntax.Expr, results []*column) bool {
	ref, ok := e.(*syntax.Column)
	if !ok || ref.Table != "" || !fold.Equal(ref.Name, "all") || slices.ContainsFunc(results, func(r *column) bool { return fold.Equal(r.name, "all") }) {
		return false
	}
	found, err := c.lookUp(ref)
	return found == nil && err == nil
}

func resultNumber(pos syntax.Pos, i int) syntax.Expr {
	return &syntax.Literal{Pos: pos, Value: storage.Value{Kind: storage.Int, Int: int64(i + 1)}}
}

// groupTerms returns the terms of a GROUP BY. ALL stands for each result without an aggregate or a window function.
func (c *clause) groupTerms(s *syntax.Select) (terms []syntax.Expr) {
	if len(s.GroupBy) != 1 || s.GroupingSets != nil || !c.meansAll(s.GroupBy[0], c.results) {
		return s.GroupBy
	}
	for i, result := range c.results {
		if c.allows(result.value, s.Pos) == nil {
			terms = append(terms, resultNumber(s.GroupBy[0].Position(), i))
		}
	}
	return terms
}

// orderTerms returns the terms of an ORDER BY. ALL stands for every result.
func (c *clause) orderTerms(orderBy []syntax.Order, results []*column) []syntax.Order {
	if len(orderBy) != 1 || results == nil || !c.meansAll(orderBy[0].Expr, results) {
		return orderBy
	}
	terms := slices.Repeat(orderBy, len(results))
	for i := range terms {
		terms[i].Expr = resultNumber(orderBy[0].Expr.Position(), i)
	}
	return terms
}

// earlierItem returns the item before this one in a select list that has the name for its alias, or nil.
func (c *clause) earlierItem(ref *syntax.Column) (*column, error) {
	item, err := c.alias(c.earlier, ref)
	if item != nil && item.value.Has(expr.Volatile) {
		return nil, unsupported(ref.Pos, "using the random value %s again in its own select list", ref.Name)
	}
	return item, err
}
