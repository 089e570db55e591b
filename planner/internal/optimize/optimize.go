// Package optimize turns relations into the steps of a plan. It walks them from
// the top, handing down the filters to apply and the columns needed, and chooses
// keys and the order of joins by cost. The rewrites that it tries on the way are
// listed in rewrites.go.
package optimize

import (
	"context"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// optimizer makes one plan of a statement.
type optimizer struct {
	*logical.Numbering
	ctx        context.Context
	subqueries map[*expr.Query]*logical.Subquery
	statement  *plan.Statement
	args       func() []storage.Value
	useKeys    bool
	sampled    bool        // estimates come from samples of the data, not from guesses
	passes     plan.Passes // those that run in this plan

	shared   map[*logical.CTE]plan.Node
	mentions mentions     // of this plan
	earlier  mentions     // of the first plan, while the second is made
	pending  []*expr.Expr // subqueries met but not yet planned

	selections  map[*plan.Scan]*selected
	stats       map[statsKey]stats
	positions   map[plan.Node]map[int]int // for wide steps, where each column id is, counted from 1
	ownShared   map[*plan.Shared]bool     // those that only one join reads
	sortedLater map[*logical.Window]bool  // see tiesOfTotals
}

// Steps plans a statement from guesses, which costs next to nothing. Unless that
// plan finds all its rows from a few by keys, it then plans it again from samples.
// It fails only if ctx is cancelled.
func Steps(ctx context.Context, bound *logical.Statement, request plan.Request, out *plan.Statement) (err error) {
	defer func() {
		if cause := recover(); cause == (cancelled{}) {
			err = ctx.Err()
		} else if cause != nil {
			panic(cause)
		}
	}()
	attempt := func(sampled bool, earlier mentions) *optimizer {
		o := &optimizer{ctx: ctx, Numbering: bound.Numbering, subqueries: bound.Subqueries, statement: out, args: request.Args, useKeys: !request.DisableKeys,
			sampled: sampled, passes: passesFor(sampled) &^ request.Without, earlier: earlier, mentions: mentions{},
			shared: map[*logical.CTE]plan.Node{}, selections: map[*plan.Scan]*selected{}, stats: map[statsKey]stats{}, ownShared: map[*plan.Shared]bool{},
			positions: map[plan.Node]map[int]int{}, sortedLater: map[*logical.Window]bool{}}
		out.Root = o.output(bound.Rel, bound.Values, demand{})
		o.planSubqueries()
		if plan.Verifies {
			mustHold(out.Verify(), o.passes)
		}
		return o
	}
	out.Remembers = request.Without&plan.Remember == 0
	first := attempt(false, nil)
	if request.Without&plan.Samples == 0 && isReport(out) && listingScans(out) == nil { // A listing has no rows to sample yet.
		clear(out.Subqueries)
		attempt(true, first.mentions)
	}
	return nil
}

// cancelled is the panic that carries a cancellation out to Steps.
type cancelled struct{}

func (o *optimizer) stopIfCancelled() {
	if o.ctx.Err() != nil {
		panic(cancelled{})
	}
}

// isReport reports whether a plan combines tables, and may read much of them.
func isReport(statement *plan.Statement) bool {
	const fewRows, mostSteps = 16, 2000
	combines, wide, fanOuts, steps, lookedUp := len(statement.Subqueries) > 0, false, 0, 0, map[plan.Node]bool{}
	statement.Walk(func(n plan.Node) {
		switch steps++; n := n.(type) {
		case *plan.Shared, *plan.Lateral:
			combines = true
		case *plan.Join:
			combines = true
			if n.Lookup != nil {
				lookedUp[n.Right], fanOuts = true, fanOuts+vec.Bit[int](n.Lookup.Estimate > 1)
			}
		case *plan.Scan:
			pinned := len(n.Accesses) > 0 && len(n.Accesses[0][0].Equal) > 0 && (n.Estimate <= 1 || slices.ContainsFunc(n.Filters, isUnknown))
			ordered := n.Cutoff != nil && n.Cutoff.Ordered != nil
			wide = wide || !lookedUp[n] && !pinned && !ordered && n.Table.Info().Rows > fewRows
		}
	})
	return combines && (wide || fanOuts > 1) && steps < mostSteps
}

// demand is what a step wants of the relation below it.
type demand struct {
	need    logical.IDSet // may have ids that the relation lacks
	filters []*expr.Expr  // over the relation's columns

	anyOrder bool // the order of the rows cannot show in the result
	few      bool // only the first rows will be read
	repeated bool // it will run many times: in a correlated subquery or a recursion

	firstBy *logical.OrderKey // if not nil, the few rows are the first in this order
}

// wantsAll reports whether the relation runs once, and all its rows are read.
func (d demand) wantsAll() bool { return !d.repeated && (!d.few || d.firstBy != nil) }

// whole returns the demand for all the rows of an input, and these columns.
func (d demand) whole(need logical.IDSet, filters []*expr.Expr) demand {
	return demand{need: need, filters: filters, repeated: d.repeated}
}

// finish completes a step whose inputs and expressions are set, and queues its subqueries.
func finish[N plan.Node](o *optimizer, n N, columns []*expr.Expr, estimate float64) N {
	o.stopIfCancelled()
	common := n.Base()
	common.Columns, common.Estimate = slices.Clip(columns), min(estimate, 1e18)
	exprs := n.Exprs()
	common.Varies = common.Varies || slices.ContainsFunc(exprs, varies) || slices.ContainsFunc(n.Inputs(), func(input plan.Node) bool { return input.Base().Varies })
	o.pending = append(o.pending, expr.Subqueries(exprs)...)
	if plan.Verifies {
		mustHold(plan.VerifyStep(n), 0)
	}
	return n
}

// varies reports whether e may differ when its step runs again.
func varies(e *expr.Expr) bool { return e.Has(expr.UsesOuter | expr.Volatile) }

func (o *optimizer) planSubqueries() {
	for len(o.pending) > 0 {
		e := o.pending[0]
		if o.pending = o.pending[1:]; o.statement.Subqueries[e.Query.ID] == nil {
			sub := o.subqueries[e.Query]
			d := demand{few: e.Op != expr.InQuery, repeated: len(e.Query.Slots) > 0}
			r := sub.Rel
			if sorted, ok := r.(*logical.Order); ok && e.Op == expr.ScalarQuery && sorted.Bounds.Limit == nil { // Only the first row counts.
				r = &logical.Order{Input: sorted.Input, Keys: sorted.Keys, Bounds: plan.Bounds{Limit: expr.NewInt(1), Offset: sorted.Bounds.Offset}}
			}
			o.statement.Subqueries[e.Query.ID] = o.output(r, sub.Values, d)
		}
	}
}

// output plans r so that its columns are exactly values.
func (o *optimizer) output(r logical.Rel, values []*expr.Expr, d demand) plan.Node {
	return o.branch(logical.Branch{Rel: r, Values: values}, expr.Map(values, o.asColumn), d)
}

// asColumn returns value if it is a column, and otherwise a new one to hold it.
func (o *optimizer) asColumn(value *expr.Expr) *expr.Expr {
	if value.Op == expr.Column {
		return value
	}
	return o.ColumnFor(value)
}

// branch plans b so that it has exactly these columns, one for each of its
// values. d's filters are over b's relation.
func (o *optimizer) branch(b logical.Branch, columns []*expr.Expr, d demand) plan.Node {
	b = o.rewriteValues(b, d)
	d.need = logical.IDSet(nil).With(b.Values)
	return o.project(o.plan(b.Rel, d), columns, b.Values)
}

func (o *optimizer) project(input plan.Node, columns, values []*expr.Expr) plan.Node {
	sameColumn := func(a, b *expr.Expr) bool { return a.Op == expr.Column && a.ID == b.ID }
	if have := input.Base().Columns; slices.EqualFunc(values, have, sameColumn) && slices.EqualFunc(columns, have, sameColumn) {
		return input
	}
	return finish(o, &plan.Project{Unary: plan.Unary{Input: input}, Values: values}, columns, input.Base().Estimate)
}
