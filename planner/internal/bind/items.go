package bind

import (
	"cmp"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// items binds a select list. ungrouped, if not nil, is the same list as it was bound without c.keys.
func (c *clause) items(items []syntax.Item, ungrouped []*column) (results []*column, err error) {
	add := func(result *column) {
		if ungrouped != nil {
			result.value, result.ungrouped = c.keys.column(result.value), ungrouped[len(results)]
		}
		results = append(results, result)
		c.earlier = results
	}
	for _, item := range items {
		result := &column{name: item.Text, nullable: true}
		switch e := item.Expr.(type) {
		case *syntax.Star:
			columns, err := c.scope.star(e)
			if err != nil {
				return nil, err
			}
			for _, column := range columns {
				add(column)
			}
			if len(results) > syntax.MaxItems {
				return nil, errs.At(e.Pos, errs.New(errs.Limit, "a SELECT has more than %d columns; name those that you need", syntax.MaxItems))
			}
			continue
		case *syntax.Column:
			found, err := c.column(e)
			if err != nil {
				return nil, err
			}
			result = &column{name: c.label(e.Name, found), aliases: found.aliases, value: found.value,
				nullable: found.nullable, caption: found.caption, source: found.source, field: found.field, readFrom: found.table}
		default:
			if ungrouped != nil && c.keys.has(ungrouped[len(results)].value) { // If it is random, binding it again would make another value.
				result.value = ungrouped[len(results)].value
			} else if result.value, err = c.expr(e); err != nil {
				return nil, explainItem(e, err)
			}
			call, _ := e.(*syntax.Call)
			result.nullable = (call == nil || call.Name != "count") && (result.value.Op != expr.Constant || result.value.Value.IsNull())
		}
		if result.written = []syntax.Expr{item.Expr}; item.Alias != "" {
			result.written = append(result.written, &syntax.Column{Name: item.Alias})
			result.name, result.renamed, result.caption = item.Alias, true, ""
		}
		add(result)
	}
	return results, nil
}

// term binds a term of GROUP BY or ORDER BY, which may be a result's number.
// With resultsFirst a bare name means a result before it means a table's column.
func (c *clause) term(e syntax.Expr, results []*column, resultsFirst bool) (*expr.Expr, error) {
	switch e := e.(type) {
	case *syntax.Collate:
		value, err := c.term(e.Operand, results, resultsFirst)
		if err != nil {
			return nil, err
		}
		return placed(e.Pos)(c.collate(value, e.Name))
	case *syntax.Unary:
		if _, isLiteral := e.Operand.(*syntax.Literal); isLiteral && e.Op == syntax.Plus {
			return c.term(e.Operand, results, resultsFirst)
		}
	case *syntax.Literal:
		if e.Value.Kind != storage.Int {
			break
		}
		if e.Value.Int < 1 || e.Value.Int > int64(len(results)) {
			return nil, invalid(e.Pos, "%s %d names no column: the result has %d", c.name, e.Value.Int, len(results))
		}
		value := results[e.Value.Int-1].value
		return value, c.allows(value, e.Pos)
	case *syntax.Column:
		if !resultsFirst || e.Table != "" {
			break
		}
		if aliased, named := c.resultsNamed(results, e); named != nil {
			value := cmp.Or(aliased, named).value
			return value, c.allows(value, e.Pos)
		}
	}
	if c.scope.anyTable {
		if result := resultWritten(results, e); result != nil {
			return result.value, nil
		}
	}
	return c.expr(e)
}

// resultWritten returns the column of a set operation for which one of its queries has e.
func resultWritten(results []*column, e syntax.Expr) *column {
	var found *column
	earliest := math.MaxInt
	for _, result := range results {
		if i := slices.IndexFunc(result.written, func(other syntax.Expr) bool { return syntax.Alike(other, e) }); i >= 0 && i < earliest {
			found, earliest = result, i
		}
	}
	return found
}

func (c *clause) orderKeys(orderBy []syntax.Order, results []*column) (keys []logical.OrderKey, err error) {
	for _, term := range c.orderTerms(orderBy, results) {
		var value *expr.Expr
		if results == nil {
			value, err = c.expr(term.Expr)
		} else {
			value, err = c.term(term.Expr, results, true)
		}
		if err != nil {
			return nil, err
		}
		keys = append(keys, logical.OrderKey{Value: expr.Key(value), Descending: term.Descending, NullsFirst: term.NullsFirst})
	}
	return keys, nil
}
