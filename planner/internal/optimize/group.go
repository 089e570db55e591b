package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

func (o *optimizer) planGroup(r *logical.Group, d demand) plan.Node {
	below, above := []*expr.Expr(nil), d.filters
	if len(r.Keys) > 0 && allSameWhenEqual(r.Keys) {
		below, above = substitute(d.filters, r.KeyColumns, r.Keys, false)
	}
	columns, calls := needed(d.need.With(above), r.CallColumns, r.Calls)
	if len(r.Keys) == 0 {
		if n := o.withoutScanning(r.Input, columns, calls, d); n != nil {
			return o.filter(n, above)
		}
	}
	input, n := o.rewriteArguments(r, calls, d)
	wanted := d.whole(logical.IDSet(nil).With(n.Exprs()), below)
	wanted.anyOrder = allSameWhenEqual(r.Keys) && !slices.ContainsFunc(calls, func(c *aggregate.Call) bool {
		return c.NeedsOrder || c.Distinct != nil && !sameWhenEqual(c.Distinct)
	})
	n.Input = o.plan(input, wanted)
	estimate := 1.0
	if len(r.Keys) > 0 {
		estimate = o.groupsIn(n.Input, n.Keys)
	}
	columns = slices.Concat(r.KeyColumns, columns)
	for rewrite := range o.running {
		if rewrite.group != nil {
			if staged := rewrite.group(o, n, columns, estimate); staged != nil {
				return o.filter(staged, above)
			}
		}
	}
	return o.filter(finish(o, n, columns, estimate), above)
}

func allSameWhenEqual(list []*expr.Expr) bool {
	return !slices.ContainsFunc(list, func(e *expr.Expr) bool { return !sameWhenEqual(e) })
}

// withoutScanning answers count(*) from a table's description, and min and max
// from the ends of its keys. It returns nil unless that serves for every call.
func (o *optimizer) withoutScanning(input logical.Rel, columns []*expr.Expr, calls []*aggregate.Call, d demand) plan.Node {
	join, ok := input.(*logical.Join)
	if !ok || len(join.Members) != 1 || len(calls) == 0 || !o.useKeys {
		return nil
	}
	table, ok := join.Members[0].Rel.(*logical.Table)
	if !ok || slices.ContainsFunc(join.Where, func(e *expr.Expr) bool { return e.Has(expr.Volatile | expr.HasQuery) }) {
		return nil
	}
	var result plan.Node
	for i, call := range calls {
		var one plan.Node
		if info := table.Table.Info(); call.Name == "count" && len(call.Args) == 0 && len(join.Where) == 0 && info.RowsExact {
			one = finish(o, &plan.Values{Rows: [][]*expr.Expr{{expr.NewInt(info.Rows)}}}, columns[i:i+1], 1)
		} else if one = o.extremeByKey(table, join.Where, columns[i], call, d); one == nil {
			return nil
		}
		if result != nil {
			one = finish(o, &plan.Join{Left: result, Right: one}, columns[:i+1], 1)
		}
		result = one
	}
	return result
}

func (o *optimizer) extremeByKey(table *logical.Table, where []*expr.Expr, column *expr.Expr, call *aggregate.Call, d demand) plan.Node {
	if call.Name != "min" && call.Name != "max" || len(call.Args) != 1 || call.Args[0].Op != expr.Column {
		return nil
	}
	value := call.Args[0]
	notNull, _ := expr.NewNot(expr.NewIsNull(value))
	first := &logical.Order{
		Input:  logical.Filter(table, append(slices.Clip(where), notNull)),
		Keys:   []logical.OrderKey{{Value: value, Descending: call.Name == "max", NullsFirst: call.Name == "min"}},
		Bounds: plan.Bounds{Limit: expr.NewInt(1)},
	}
	input := o.plan(first, d.whole(logical.IDSet(nil).With(call.Args), nil))
	below := input.(*plan.Limit).Input
	if sort, sorted := below.(*plan.Sort); sorted {
		if scan, _, _ := trace(sort.Input, value); scan == nil || scan.Cutoff == nil || scan.Cutoff.Ordered == nil {
			return nil
		}
	}
	return finish(o, &plan.Aggregate{Unary: plan.Unary{Input: input}, Calls: []*aggregate.Call{call}}, []*expr.Expr{column}, 1)
}

// rewriteArguments rewrites the keys and the arguments of aggregates as the values of a
// query. It returns the rows to group, and the step that does so, as yet without its input.
func (o *optimizer) rewriteArguments(r *logical.Group, calls []*aggregate.Call, d demand) (logical.Rel, *plan.Aggregate) {
	n, values := &plan.Aggregate{Keys: r.Keys, Calls: calls}, slices.Clone(r.Keys)
	for _, call := range calls {
		if call.NeedsOrder || call.Distinct != nil && call.Distinct.Has(expr.HasQuery) {
			return r.Input, n
		}
		values = append(values, call.Args...)
	}
	b := o.rewriteValues(logical.Branch{Rel: r.Input, Values: values}, d.whole(nil, nil))
	if b.Rel == r.Input {
		return r.Input, n
	}
	n.Keys, values = slices.Clip(b.Values[:len(r.Keys)]), b.Values[len(r.Keys):]
	n.Calls = expr.Map(calls, func(call *aggregate.Call) *aggregate.Call {
		again := *call
		again.Args, values = values[:len(call.Args)], values[len(call.Args):]
		return &again
	})
	return b.Rel, n
}
