package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// A subquery for the first few of the rows that equal values of the outer row, such as each
// customer's latest order, numbers the rows for all those values at once, and is joined.

// joinTopRow adds a member for a scalar subquery and returns what replaces it, or nil.
func (o *optimizer) joinTopRow(j *logical.Join, e *expr.Expr, guarded bool) *expr.Expr {
	sub := o.subqueries[e.Query]
	order, ok := sub.Rel.(*logical.Order)
	if !ok || e.Op != expr.ScalarQuery {
		return nil
	}
	first, column := *order, o.ColumnFor(sub.Values[0])
	if limit := order.Bounds.Limit; limit == nil || isCount(limit) && limit.Value.Int > 0 { // Only the first row counts.
		first.Bounds.Limit = expr.NewInt(1)
	}
	m, number := o.topRows(&logical.Compute{Input: &first, Columns: []*expr.Expr{column}, Values: sub.Values[:1]}, outerRowOf(e), guarded)
	if number == nil {
		return nil
	}
	j.Members = append(j.Members, m)
	return column
}

func isCount(e *expr.Expr) bool {
	return e.Op == expr.Constant && e.Value.Kind == storage.Int && e.Value.Int >= 0 && e.Value.Int < 1<<31
}

// topRows returns a left member with the rows that r has for each outer row, and a
// column of it that is never NULL. That is nil unless r is such a subquery.
func (o *optimizer) topRows(r logical.Rel, outer outerRow, guarded bool) (m logical.Member, number *expr.Expr) {
	shown, r := withoutCompute(r)
	order, ok := r.(*logical.Order)
	if !ok || len(order.Keys) == 0 || order.Bounds.Limit == nil || slices.ContainsFunc(expr.Present(order.Bounds.Limit, order.Bounds.Offset), func(e *expr.Expr) bool { return !isCount(e) }) {
		return m, nil
	}
	sorted, r := withoutCompute(order.Input)
	from, ok := r.(*logical.Join)
	if !ok || !from.Uncorrelated || !isOfTables(from) {
		return m, nil
	}
	varying, fixed := split(from.Where, expr.ReadsOuter)
	computed := slices.Concat(shown.Values, sorted.Values, logical.KeyValues(order.Keys), fixed)
	if slices.ContainsFunc(computed, expr.ReadsOuter) || slices.ContainsFunc(slices.Concat(computed, varying), func(e *expr.Expr) bool {
		return e.Has(expr.Volatile|expr.HasQuery) || convertsText(e) || guarded && anyPartMayFail(e)
	}) || guarded && relationMayFail(from) || !outer.unnest(varying) {
		return m, nil
	}
	inner := logical.Outputs(from).Has
	outerKeys, keys, others := equalities(varying, inner)
	if len(keys) == 0 || slices.ContainsFunc(outerKeys, mayFail) || slices.ContainsFunc(others, func(e *expr.Expr) bool { return expr.ReadsAny(e, inner) }) {
		return m, nil
	}
	sorted.Input, number = &logical.Join{Members: from.Members, Where: fixed}, o.NewColumn("row_number()", expr.IntType)
	numbered := &logical.Window{Input: sorted, Order: order.Keys,
		Partition: expr.Map(keys, func(key *expr.Expr) logical.OrderKey { return logical.OrderKey{Value: key, NullsFirst: true} }),
		Calls:     []*logical.WindowCall{{Name: "row_number", Column: number, End: logical.FrameBound{Kind: syntax.CurrentRow}}}}
	var skipped int64
	if order.Bounds.Offset != nil {
		skipped = order.Bounds.Offset.Value.Int
	}
	within := []*expr.Expr{expr.NewCompared(expr.LessEqual, number, expr.NewInt(skipped+order.Bounds.Limit.Value.Int))}
	if skipped > 0 {
		within = append(within, expr.NewCompared(expr.Greater, number, expr.NewInt(skipped)))
	}
	shown.Input = logical.Filter(numbered, within)
	return subqueryMember(shown, plan.Left, append(equalEach(outerKeys, keys), others...)), number
}

// withoutCompute returns a copy of the Compute at the top of r, or one without columns, and what is below it.
func withoutCompute(r logical.Rel) (*logical.Compute, logical.Rel) {
	if compute, ok := r.(*logical.Compute); ok {
		return &logical.Compute{Columns: compute.Columns, Values: compute.Values}, compute.Input
	}
	return new(logical.Compute), r
}

// isOfTables reports whether a join has the same rows whenever it is read.
func isOfTables(j *logical.Join) bool {
	return !slices.ContainsFunc(j.Members, func(m logical.Member) bool {
		_, isTable := m.Rel.(*logical.Table)
		ref, isWith := m.Rel.(*logical.CTERef)
		return !isTable && (!isWith || ref.Body.Volatile) || slices.ContainsFunc(m.On, varies)
	})
}
