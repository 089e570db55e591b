package bind

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// resultIndex finds the items of a long select list by their folded names.
type resultIndex struct {
	aliased, named map[string]*column
	indexed        int
}

// resultsNamed returns the first of results that has a name as its alias, and the first that has it at all.
func (b *binder) resultsNamed(results []*column, ref *syntax.Column) (aliased, named *column) {
	const short = 16
	if ref.Table != "" {
		return nil, nil
	}
	if len(results) <= short {
		for _, result := range slices.Backward(results) {
			if !fold.Equal(result.name, ref.Name) {
				continue
			}
			if named = result; result.renamed {
				aliased = result
			}
		}
		return aliased, named
	}
	x := b.resultNames[results[0]]
	if x == nil {
		x = &resultIndex{aliased: map[string]*column{}, named: map[string]*column{}}
		b.resultNames[results[0]] = x
	}
	for ; x.indexed < len(results); x.indexed++ {
		result := results[x.indexed]
		name := fold.String(result.name)
		if x.named[name] = cmp.Or(x.named[name], result); result.renamed {
			x.aliased[name] = cmp.Or(x.aliased[name], result)
		}
	}
	return x.aliased[fold.String(ref.Name)], x.named[fold.String(ref.Name)]
}

// alias returns the one of results that has a name as its alias, ready for use in this clause; or nil.
func (c *clause) alias(results []*column, ref *syntax.Column) (*column, error) {
	result, _ := c.resultsNamed(results, ref)
	if result == nil {
		return nil, nil
	}
	if c.keys == nil && result.ungrouped != nil { // The argument of an aggregate reads the rows, not the groups.
		result = result.ungrouped
	}
	return result, c.allows(result.value, ref.Pos)
}

// allows checks that a value from the select list may be used in this clause.
func (c *clause) allows(value *expr.Expr, pos syntax.Pos) (err error) {
	c.expanded += value.Size
	if err := c.grow(pos); err != nil || c.summaries == nil {
		return err
	}
	value.Columns(func(column *expr.Expr) {
		if c.grouping == nil && c.summaries.aggregates.Has(column.ID) {
			err = c.misplacedAggregate(pos, column.Name)
		}
		if c.windowing == nil && c.summaries.windows.Has(column.ID) {
			err = c.misplacedWindow(pos, column.Name)
		}
	})
	return err
}

func (c *clause) misplacedAggregate(pos syntax.Pos, name string) error {
	return invalid(pos, "the aggregate %s cannot be used in %s; use HAVING or a subquery", name, c.name)
}

func (c *clause) misplacedWindow(pos syntax.Pos, name string) error {
	return invalid(pos, "the window function %s cannot be used in %s; compute it in a subquery", name, c.name)
}
