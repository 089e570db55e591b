package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// lateralAsJoin plans a LATERAL table for all the rows at once, if it only computes
// values, aggregates, or takes the first rows. It returns nil for anything else.
func (o *optimizer) lateralAsJoin(relation logical.Rel, d demand) plan.Node {
	r, ok := relation.(*logical.Lateral)
	if !ok || !d.wantsAll() || slices.ContainsFunc(r.Args, mayFail) {
		return nil
	}
	right, ok := r.Right.(*logical.Join)
	if !ok || len(right.Members) != 1 || slices.ContainsFunc(right.Where, func(e *expr.Expr) bool { return !isTrue(e) }) {
		return nil
	}
	outer, j := outerRow{r.Slots, r.Args}, &logical.Join{Members: []logical.Member{r.Left}}
	if m, number := o.topRows(right.Members[0].Rel, outer, false); number != nil {
		if j.Members = append(j.Members, m); !r.KeepsLeft {
			found, _ := expr.NewNot(expr.NewIsNull(number))
			j.Where = append(j.Where, found)
		}
		return o.plan(j, d)
	}
	shown, below := withoutCompute(right.Members[0].Rel)
	shown.Input, shown.Values = j, slices.Clone(shown.Values)
	if slices.ContainsFunc(shown.Values, func(e *expr.Expr) bool { return e.Has(expr.Volatile | expr.HasQuery) }) {
		return nil
	}
	if isOneRow(below) && outer.unnest(shown.Values) {
		return o.plan(shown, d)
	}
	from, calls := aggregation(below)
	if from == nil || !isOfTables(from) || slices.ContainsFunc(from.Where, func(e *expr.Expr) bool { return e.Has(expr.Volatile | expr.HasQuery) }) {
		return nil
	}
	results := o.joinAggregation(j, from, calls, outer, slices.Concat(calls.CallColumns, shown.Values), expr.ScalarQuery)
	if results == nil {
		return nil
	}
	return o.plan(&logical.Compute{Input: j, Columns: slices.Concat(calls.CallColumns, shown.Columns), Values: results}, d)
}

func isTrue(e *expr.Expr) bool { return e.Op == expr.Constant && e.Value.Int == 1 }

// isOneRow reports whether r is the row that a SELECT without FROM has.
func isOneRow(r logical.Rel) bool {
	j, ok := r.(*logical.Join)
	if !ok || len(j.Members) != 1 || len(j.Where) > 0 {
		return false
	}
	values, ok := j.Members[0].Rel.(*logical.Values)
	return ok && len(values.Rows) == 1 && len(values.Columns) == 0
}
