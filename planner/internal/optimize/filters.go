package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

// substitute returns the filters that can be applied below columns that hold
// values, rewritten so, and the rest as they are. Other columns pass through
// only if open is set.
func substitute(filters, columns, values []*expr.Expr, open bool) (below, above []*expr.Expr) {
	if len(filters) == 0 {
		return nil, nil
	}
	held := make(map[int]*expr.Expr, len(columns))
	for i, column := range columns {
		held[column.ID] = values[i]
	}
	return substituteBy(filters, func(id int) *expr.Expr { return held[id] }, open)
}

// substituteBy is substitute, given the value that each column holds, or nil.
func substituteBy(filters []*expr.Expr, held func(id int) *expr.Expr, open bool) (below, above []*expr.Expr) {
	const largestCopied = 64
	for _, filter := range filters {
		movable := !filter.Has(expr.Volatile) && (open || !filter.Has(expr.HasQuery)) && expr.ReadsOnly(filter, func(id int) bool {
			value := held(id)
			return value == nil && open || value != nil && !value.Has(expr.Volatile|expr.HasQuery) && value.Size <= largestCopied &&
				(value.Size == 1 || filter.Size <= largestCopied*largestCopied)
		})
		if !movable {
			above = append(above, filter)
			continue
		}
		below = append(below, filter.Replace(func(e *expr.Expr) *expr.Expr {
			if e.Op == expr.Column {
				return held(e.ID)
			}
			return nil
		}))
	}
	return below, above
}

// cheapFirst orders conditions so that those which may be slow or fail see the
// fewest rows. Those keep their order, since one may guard the next.
func cheapFirst(conditions []*expr.Expr) []*expr.Expr {
	costly, cheap := split(conditions, func(e *expr.Expr) bool { return e.Has(expr.Costly) })
	return append(cheap, costly...)
}

// filter applies conditions to a step that could not take them.
func (o *optimizer) filter(input plan.Node, conditions []*expr.Expr) plan.Node {
	if len(conditions) == 0 {
		return input
	}
	if outer, fixed := split(conditions, isOuterEquality); len(outer) > 0 && !input.Base().Varies {
		varying, fixed := split(fixed, varies)
		return o.probeWithOuter(o.filter(input, fixed), outer, varying)
	}
	if _, isValues := input.(*plan.Values); !isValues && !input.Base().Varies && slices.ContainsFunc(conditions, expr.ReadsOuter) {
		input = o.computeOnce(input)
	}
	n := &plan.Filter{Unary: plan.Unary{Input: input}, Conditions: cheapFirst(conditions)}
	return finish(o, n, input.Base().Columns, input.Base().Estimate*o.selectivity(input, conditions))
}

// computeOnce keeps the rows of a step that is the same for every run of a correlated subquery.
func (o *optimizer) computeOnce(n plan.Node) plan.Node {
	return finish(o, &plan.Shared{Unary: plan.Unary{Input: n}, Name: "for the subquery"}, n.Base().Columns, n.Base().Estimate)
}

// summarizes reports whether a step reads many rows of a table for each that it gives.
func summarizes(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Aggregate, *plan.Sort, *plan.Window:
		return true
	case *plan.Distinct:
		_, ofTable := n.Input.(*plan.Scan) // Other rows may have no end.
		if project, ok := n.Input.(*plan.Project); ok {
			_, ofTable = project.Input.(*plan.Scan)
		}
		return ofTable
	case *plan.Project, *plan.Filter, *plan.Limit:
		return summarizes(n.Inputs()[0])
	}
	return false
}

// outerSide returns which side of an equality is over the outer row alone
// while the other is over the input alone, or -1.
func outerSide(e *expr.Expr) int {
	for side := 0; side < 2 && e.Op == expr.Equal; side++ {
		if outer, inner := e.Args[side], e.Args[1-side]; expr.ReadsOuter(outer) && !outer.Has(expr.PerRow) && inner.Has(expr.PerRow) && !varies(inner) {
			return side
		}
	}
	return -1
}

func isOuterEquality(e *expr.Expr) bool { return outerSide(e) >= 0 }

// probeWithOuter finds the rows that equal values of the outer row by joining
// one empty row to the input, whose hash table is then built only once.
func (o *optimizer) probeWithOuter(input plan.Node, equalities, others []*expr.Expr) *plan.Join {
	oneRow := finish(o, &plan.Values{Rows: make([][]*expr.Expr, 1)}, nil, 1)
	join := &plan.Join{Left: oneRow, Right: input, Conditions: cheapFirst(others)}
	for _, equality := range equalities {
		side := outerSide(equality)
		join.LeftKeys, join.RightKeys = append(join.LeftKeys, equality.Args[side]), append(join.RightKeys, equality.Args[1-side])
	}
	return finish(o, join, input.Base().Columns, min(input.Base().Estimate, rowsPerValue))
}

// mayFail reports whether e might fail on a row, or take long over it, and so
// must not be tried on rows that a condition before it would have dropped.
func mayFail(e *expr.Expr) (found bool) {
	e.Walk(func(part *expr.Expr) bool {
		costly := part.Has(expr.PerRow) && part.Has(expr.Costly)
		switch part.Op {
		case expr.And, expr.Or, expr.Not, expr.In, expr.IsNull, expr.Like:
		default:
			found = found || costly && !part.Op.Compares()
		}
		return costly && !found
	})
	return found || e.Has(expr.Volatile|expr.HasQuery)
}

// split divides a list by a test, keeping its order.
func split[T any](list []T, test func(T) bool) (passed, failed []T) {
	for _, item := range list {
		if test(item) {
			passed = append(passed, item)
		} else {
			failed = append(failed, item)
		}
	}
	return passed, failed
}
