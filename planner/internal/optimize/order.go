package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

func (o *optimizer) planOrder(r *logical.Order, d demand) plan.Node {
	limited := r.Bounds != plan.Bounds{}
	if d.anyOrder && !limited {
		return o.plan(r.Input, d)
	}
	below, above := d.filters, []*expr.Expr(nil)
	if limited {
		below, above = nil, d.filters
	}
	keys, _ := split(r.Keys, func(key logical.OrderKey) bool { return key.Value.Has(expr.PerRow) })
	if len(keys) > 0 {
		keys = append(keys, o.tiesOfTotals(r.Input)...)
	}
	need := d.need.With(above)
	wanted := demand{need: need.With(logical.KeyValues(keys)), filters: below, repeated: d.repeated, few: r.Bounds.Limit != nil || d.few && len(keys) == 0}
	if r.Bounds.Limit != nil && len(keys) > 0 {
		wanted.firstBy = &keys[0]
	}
	n := o.plan(r.Input, wanted)
	if len(keys) > 0 && !inStoredOrder(n, keys[0]) {
		n = o.sort(n, need, keys, r.Bounds)
	}
	if limited {
		estimate := n.Base().Estimate
		if limit := r.Bounds.Limit; limit != nil && limit.Value.Kind == storage.Int && limit.Value.Int >= 0 {
			estimate = min(estimate, float64(limit.Value.Int))
		}
		n = finish(o, &plan.Limit{Unary: plan.Unary{Input: n}, Bounds: r.Bounds}, n.Base().Columns, estimate)
	}
	return o.filter(n, above)
}

// projection collects values as the columns of a projection, each once.
type projection struct {
	o               *optimizer
	columns, values []*expr.Expr
	index           expr.Index[*expr.Expr]
}

func (o *optimizer) newProjection(input plan.Node, need logical.IDSet) *projection {
	passed := need.Of(input.Base().Columns)
	return &projection{o: o, columns: passed, values: slices.Clone(passed)}
}

// position returns where the projection has value, adding it if it must.
func (p *projection) position(value *expr.Expr) int {
	if i := p.index.Find(p.values, value); i >= 0 {
		return i
	}
	p.columns, p.values = append(p.columns, p.o.asColumn(value)), append(p.values, value)
	return len(p.values) - 1
}

func (p *projection) sortKeys(keys []logical.OrderKey) []vec.SortKey {
	return expr.Map(keys, func(key logical.OrderKey) vec.SortKey { return key.On(p.position(key.Value)) })
}

func (o *optimizer) sort(input plan.Node, need logical.IDSet, keys []logical.OrderKey, bounds plan.Bounds) plan.Node {
	if bounds.Limit != nil {
		keys = o.addCutoff(input, keys)
	} else {
		bounds = plan.Bounds{}
	}
	p := o.newProjection(input, need)
	sort := &plan.Sort{Keys: p.sortKeys(keys), Bounds: bounds}
	sort.Input = o.project(input, p.columns, p.values)
	return finish(o, sort, p.columns, input.Base().Estimate)
}

// trace follows a value down the steps that stream rows from a scan. It returns
// the scan, the steps above it and the value over the scan's columns, or a nil
// scan if the value does not come from there alone.
func trace(n plan.Node, value *expr.Expr) (*plan.Scan, []plan.Node, *expr.Expr) {
	var steps []plan.Node
	for !value.Has(expr.Volatile | expr.HasQuery) {
		switch step := n.(type) {
		case *plan.Scan:
			if !expr.ReadsOnly(value, func(id int) bool { _, ok := step.Fields[id]; return ok }) {
				return nil, nil, nil
			}
			return step, steps, value
		case *plan.Filter:
			n = step.Input
			steps = append(steps, step)
		case *plan.Project:
			below, _ := substitute([]*expr.Expr{value}, step.Columns, step.Values, false)
			if below == nil {
				return nil, nil, nil
			}
			n, value = step.Input, below[0]
			steps = append(steps, step)
		case *plan.Join:
			if step.Kind == plan.Full {
				return nil, nil, nil
			}
			n = step.Left
			steps = append(steps, step)
		default:
			return nil, nil, nil
		}
	}
	return nil, nil, nil
}

// inStoredOrder reports whether key is the _recno of a table whose rows n yields in that order.
func inStoredOrder(n plan.Node, key logical.OrderKey) bool {
	scan, steps, value := trace(n, key.Value)
	return scan != nil && !key.Descending && value.Op == expr.Column && scan.Field(value.ID) == storage.RowIDColumn &&
		!slices.ContainsFunc(steps, func(n plan.Node) bool { _, joins := n.(*plan.Join); return joins })
}

// addCutoff lets the scan below a sort with a limit drop rows early, and read
// them in the order of a key if there is one. It returns the keys to sort by.
func (o *optimizer) addCutoff(input plan.Node, keys []logical.OrderKey) []logical.OrderKey {
	first := keys[0]
	scan, steps, value := trace(input, first.Value)
	if scan == nil || !value.Has(expr.PerRow) {
		return keys
	}
	drops := func(n plan.Node) bool { _, projects := n.(*plan.Project); return !projects }
	if value.Has(expr.Costly) && slices.ContainsFunc(steps, drops) { // It might fail on a row that is dropped anyway.
		return keys
	}
	scan.Cutoff = &plan.Cutoff{Value: value, KeepsTies: len(keys) > 1, Order: first.On(0)}
	if o.useKeys && value.Op == expr.Column {
		scan.Cutoff.Ordered, scan.Cutoff.Reverse = orderedSeek(scan, scan.Field(value.ID), first)
	}
	if scan.Cutoff.Ordered == nil {
		return keys
	}
	// Sorting ties by _recno gives what a scan would have, whatever order the key has them in.
	rowID := o.NewColumn(logical.RowIDName, expr.IntType)
	scan.Fields[rowID.ID], scan.Cutoff.KeepsTies = storage.RowIDColumn, true
	for _, step := range append(steps, scan) {
		step.Base().Columns = append(step.Base().Columns, rowID)
		if project, ok := step.(*plan.Project); ok {
			project.Values = append(slices.Clip(project.Values), rowID)
		}
	}
	return append(slices.Clip(keys), logical.OrderKey{Value: rowID, NullsFirst: true})
}

func (o *optimizer) planWindow(r *logical.Window, d demand) plan.Node {
	below, above := splitOnKeys(d.filters, logical.KeyValues(r.Partition))
	need := d.need.With(above)
	read := slices.Concat(logical.KeyValues(r.Partition), logical.KeyValues(r.Order))
	for _, call := range r.Calls {
		read = append(read, call.Args...)
	}
	unsorted, ties := r.Input, []logical.OrderKey(nil)
	if len(r.Partition)+len(r.Order) > 0 {
		unsorted, ties = withoutOrder(r.Input)
	}
	wanted := d.whole(need.With(read, logical.KeyValues(ties)), below)
	wanted.anyOrder = d.anyOrder && isOfTotals(r) && allSameWhenEqual(read)
	input := o.plan(unsorted, wanted)
	for rewrite := range o.running {
		if rewrite.window != nil && (ties == nil || d.anyOrder) {
			if n := rewrite.window(o, r, input, need, d); n != nil {
				return o.filter(n, above)
			}
		}
	}
	p := o.newProjection(input, need)
	window := &plan.Window{Partition: p.sortKeys(r.Partition), Order: p.sortKeys(r.Order)}
	var results []*expr.Expr
	for _, call := range r.Calls {
		planned := &plan.WindowCall{Name: call.Name, Aggregate: call.Aggregate, Unit: call.Unit, IgnoresNulls: call.IgnoresNulls,
			Start: p.frameBound(call.Start), End: p.frameBound(call.End), Args: expr.Map(call.Args, p.position)}
		window.Calls, results = append(window.Calls, planned), append(results, call.Column)
	}
	keys, estimate := slices.Concat(window.Partition, window.Order, p.sortKeys(ties)), input.Base().Estimate
	window.Input = o.project(input, p.columns, p.values)
	if len(keys) > 0 {
		sort := &plan.Sort{Unary: plan.Unary{Input: window.Input}, Keys: keys, PartitionKeys: len(window.Partition)}
		for rewrite := range o.running {
			if rewrite.windowSort != nil {
				rewrite.windowSort(o, sort, r, above)
			}
		}
		window.Input = finish(o, sort, p.columns, estimate)
	}
	return o.filter(finish(o, window, slices.Concat(p.columns, results), estimate), above)
}

// withoutOrder takes the sort off a relation that is about to be sorted again. Its keys then only settle ties.
func withoutOrder(r logical.Rel) (logical.Rel, []logical.OrderKey) {
	switch r := r.(type) {
	case *logical.Order:
		if r.Bounds == (plan.Bounds{}) && !slices.ContainsFunc(logical.KeyValues(r.Keys), func(e *expr.Expr) bool { return e.Op != expr.Column }) {
			return r.Input, r.Keys
		}
	case *logical.Compute:
		if input, keys := withoutOrder(r.Input); keys != nil {
			return &logical.Compute{Input: input, Columns: r.Columns, Values: r.Values}, keys
		}
	}
	return r, nil
}

func (p *projection) frameBound(bound logical.FrameBound) plan.FrameBound {
	planned := plan.FrameBound{Kind: bound.Kind, Offset: bound.Offset}
	if bound.Key != nil {
		planned.Key, planned.Edge = p.position(bound.Key), p.position(bound.Edge)
	}
	return planned
}
