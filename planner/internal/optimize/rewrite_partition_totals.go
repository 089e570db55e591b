package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// A window that only aggregates whole partitions, as for each row's share of a total, needs no
// sort: its rows are grouped, and joined to their groups. They then stay in the order in
// which they came, so this is done only where the order of the partitions cannot show.

// isOfTotals reports whether every call of a window gives all the rows of a partition one value, whatever their order.
func isOfTotals(r *logical.Window) bool {
	return len(r.Order) == 0 && !slices.ContainsFunc(logical.KeyValues(r.Partition), func(key *expr.Expr) bool { return key.Has(expr.Volatile | expr.HasQuery) }) &&
		!slices.ContainsFunc(r.Calls, func(call *logical.WindowCall) bool {
			toEnd := call.End.Kind == syntax.UnboundedFollowing || call.End.Kind == syntax.CurrentRow && call.Unit != syntax.RowsFrame
			return call.Aggregate == nil || call.Aggregate.NeedsOrder || len(call.Aggregate.Order) > 0 || call.Start.Kind != syntax.UnboundedPreceding || !toEnd
		})
}

// tiesOfTotals lets the windows of totals just below an ORDER BY leave their rows unsorted. It
// returns the keys that settle its ties as the order of their partitions would have.
func (o *optimizer) tiesOfTotals(r logical.Rel) (ties []logical.OrderKey) {
	for o.runs(plan.PartitionTotals) {
		switch below := r.(type) {
		case *logical.Compute:
			r = below.Input
		case *logical.Join:
			if len(below.Members) > 1 {
				return ties
			}
			r = below.Members[0].Rel
		case *logical.Window:
			if !isOfTotals(below) {
				return ties
			}
			o.sortedLater[below], ties, r = true, append(ties, below.Partition...), below.Input
		default:
			return ties
		}
	}
	return nil
}

// joinTotals plans a window over its input as a join, or returns nil. The join has the input's columns in need.
func (o *optimizer) joinTotals(r *logical.Window, input plan.Node, need logical.IDSet, d demand) plan.Node {
	rows := input.Base()
	if !isOfTotals(r) || rows.Varies || !d.anyOrder && !o.sortedLater[r] && len(r.Partition) > 0 {
		return nil
	}
	mention := func() plan.Node {
		return finish(o, &plan.Shared{Unary: plan.Unary{Input: input}, Name: "for its totals"}, rows.Columns, rows.Estimate)
	}
	keys := logical.KeyValues(r.Partition)
	totals, keyColumns, results := &plan.Aggregate{Unary: plan.Unary{Input: mention()}, Keys: keys}, expr.Map(keys, o.ColumnFor), []*expr.Expr(nil)
	for _, call := range r.Calls {
		own := *call.Aggregate // The window's arguments are the ones that read its input's columns.
		if own.Args = call.Args[:len(own.Args)]; own.Distinct != nil {
			own.Distinct = call.Args[len(own.Args)]
		}
		totals.Calls, results = append(totals.Calls, &own), append(results, call.Column)
	}
	finish(o, totals, slices.Concat(keyColumns, results), o.groupsIn(input, keys))
	join := &plan.Join{Left: mention(), Right: totals, LeftKeys: keys, RightKeys: keyColumns, NullsMatch: true, KeepsOrder: !d.anyOrder}
	return finish(o, join, slices.Concat(need.Of(rows.Columns), results), rows.Estimate)
}
