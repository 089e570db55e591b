package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// To group orders by their customers' names is to fetch, hash and compare a name for every order.
// It is quicker to add the orders up by the keys of the join, join those subtotals, and group them again.

// subtotalFirst plans a grouping of joined rows so, or returns nil. It changes the joins, which nothing else reads.
func (o *optimizer) subtotalFirst(n *plan.Aggregate, columns []*expr.Expr, estimate float64) plan.Node {
	var stages []aggregate.Stages
	var parts []*aggregate.Call
	for _, call := range n.Calls {
		s, ok := call.Stages()
		if !ok || slices.ContainsFunc(call.Args, unfitForAllRows) {
			return nil
		}
		stages, parts = append(stages, s), append(parts, s.Parts...)
	}
	joins := o.joinsAbove(n.Input, (&plan.Aggregate{Calls: parts}).Exprs())
	for ; len(joins) > 0 && allSameWhenEqual(n.Keys); joins = joins[:len(joins)-1] {
		subtotals, keys := o.subtotalsBelow(joins, n.Keys, parts, estimate)
		if subtotals == nil {
			continue
		}
		o.joinSubtotals(joins, subtotals)
		totals := &plan.Aggregate{Unary: n.Unary, Keys: keys}
		for i, part := range parts {
			totals.Calls = append(totals.Calls, part.Again(subtotals.Columns[len(subtotals.Keys)+i]))
		}
		keyColumns, results := columns[:len(keys)], o.columnsOfCalls(totals.Calls)
		finish(o, totals, slices.Concat(keyColumns, results), estimate)
		values, _ := aggregate.FinishAll(stages, results) // The calls have been bound, so their parts have types that suit.
		return o.project(totals, columns, slices.Concat(keyColumns, values))
	}
	return nil
}

// unfitForAllRows reports whether e is a quotient, or might fail on the rows that a join would have
// dropped. Arithmetic is taken to be safe, and so is a part of a date.
func unfitForAllRows(e *expr.Expr) bool {
	return !sameWhenEqual(e) || e.Has(expr.Volatile|expr.HasQuery) || convertsText(e) || e.Contains(expr.PerRow, func(part *expr.Expr) bool {
		return part.Op == expr.Cast || part.Op == expr.Call && (part.Type.Kind != storage.Int || part.Args[len(part.Args)-1].Type.Kind != storage.Date)
	})
}

func (o *optimizer) columnsOfCalls(calls []*aggregate.Call) []*expr.Expr {
	return expr.Map(calls, func(call *aggregate.Call) *expr.Expr { return o.NewColumn(call.String(), call.Type) })
}

// joinsAbove returns, from the top down, the joins through which the rows that have some values are streamed.
func (o *optimizer) joinsAbove(n plan.Node, values []*expr.Expr) (joins []*plan.Join) {
	for {
		j, ok := n.(*plan.Join)
		if !ok || j.Kind == plan.Full || j.Varies || j.KeepsOrder || slices.ContainsFunc(j.RuntimeFilters, func(f *plan.RuntimeFilter) bool { return f.OfLeft }) ||
			slices.ContainsFunc(values, func(e *expr.Expr) bool { return !o.isOver(j.Left, e) }) {
			return joins
		}
		joins, n = append(joins, j), j.Left
	}
}

func (o *optimizer) isOver(n plan.Node, e *expr.Expr) bool {
	return expr.ReadsOnly(e, func(id int) bool { return o.position(n, id) >= 0 })
}

// subtotalsBelow groups the left side of the last join by all that the joins and the keys read of it,
// and returns the keys as they then read. It returns nil unless that is likely to pay.
func (o *optimizer) subtotalsBelow(joins []*plan.Join, keys []*expr.Expr, parts []*aggregate.Call, groups float64) (_ *plan.Aggregate, above []*expr.Expr) {
	const fewestRowsEach, leastShareJoined, fewSubtotals = 6, 0.1, 1 << 14
	rows := joins[len(joins)-1].Left
	n := &plan.Aggregate{Unary: plan.Unary{Input: rows}, Calls: parts}
	var read logical.IDSet
	var columns []*expr.Expr
	joinsText := false
	for _, key := range keys {
		if o.isOver(rows, key) && key.Op != expr.Column && !unfitForAllRows(key) {
			n.Keys, key = append(n.Keys, key), o.ColumnFor(key)
			columns = append(columns, key)
		} else {
			read, joinsText = read.With([]*expr.Expr{key}), joinsText || key.Type.Kind == storage.Text && !o.isOver(rows, key)
		}
		above = append(above, key)
	}
	for _, j := range joins {
		read = read.With(j.Exprs())
	}
	passed := read.Of(rows.Base().Columns)
	n.Keys = append(n.Keys, passed...)
	if !joinsText || len(passed) == 0 || slices.ContainsFunc(passed, func(e *expr.Expr) bool { return !sameWhenEqual(e) || e.Type.Kind == storage.Float }) {
		return nil, nil
	}
	count, all := o.groupsIn(rows, n.Keys), rows.Base().Estimate
	// Many subtotals are slower to keep than a few groups, whose texts are known by their addresses.
	if count*fewestRowsEach > all || joins[0].Estimate < all*leastShareJoined || count > max(2*groups, fewSubtotals) {
		return nil, nil
	}
	return finish(o, n, slices.Concat(columns, passed, o.columnsOfCalls(parts)), count), above
}

// joinSubtotals has the joins carry the subtotals in place of the rows.
func (o *optimizer) joinSubtotals(joins []*plan.Join, subtotals *plan.Aggregate) {
	ofRows := func(column *expr.Expr) bool { return o.position(subtotals.Input, column.ID) >= 0 }
	joins[len(joins)-1].Left = subtotals
	for _, j := range slices.Backward(joins) {
		_, joined := split(j.Columns, ofRows)
		delete(o.positions, j)
		j.Columns, j.Estimate = slices.Concat(subtotals.Columns, joined), j.Estimate*subtotals.Estimate/subtotals.Input.Base().Estimate
	}
}
