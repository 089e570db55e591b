package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

func (o *optimizer) planJoin(r *logical.Join, d demand) plan.Node {
	j := &logical.Join{Members: slices.Clone(r.Members), Where: slices.Concat(r.Where, d.filters)}
	for rewrite := range o.running {
		if rewrite.join != nil {
			rewrite.join(o, j, d)
		}
	}
	if len(j.Members) == 1 {
		d.filters = j.Where
		return o.plan(j.Members[0].Rel, d)
	}
	last, where := split(j.Where, expr.IsVolatile)
	d.need = d.need.With(last)
	g := o.newJoinGraph(j.Members, where, d)
	return o.filter(g.build(g.bestTree(), d.need), last)
}

// build makes the steps of a tree, which has at least the columns in need.
func (g *joinGraph) build(t *joinTree, need logical.IDSet) plan.Node {
	if t.input != nil {
		return t.input.node
	}
	o := g.o
	on, after := g.conditions(t.left, t.right)
	need = need.With(after)
	read := need.With(on)
	left, right := g.build(t.left, read), g.build(t.right, read)
	isRight := func(id int) bool { return only(g.memberOf(id)).within(t.right.members) }
	join := newJoin(t.right.kind(), left, right, isRight, on)
	if t.method == byLookup {
		join.Lookup = o.lookupOn(t.right.input.scan, join.LeftKeys, join.RightKeys)
	}
	for rewrite := range o.running {
		if rewrite.hashJoin != nil && join.Lookup == nil {
			rewrite.hashJoin(o, join, t, isRight)
		}
	}
	return o.filter(finish(o, join, need.Of(left.Base().Columns, right.Base().Columns), t.joined), after)
}

// equalities splits conditions into the two sides of those that compare the
// right member's columns with others, and the rest.
func equalities(conditions []*expr.Expr, right func(id int) bool) (leftKeys, rightKeys, others []*expr.Expr) {
	for _, e := range conditions {
		side := -1
		for i := 0; i < 2 && e.Op == expr.Equal && !e.Has(expr.Volatile); i++ {
			if expr.ReadsAny(e.Args[i], right) && expr.ReadsOnly(e.Args[i], right) && !expr.ReadsOuter(e.Args[i]) && !expr.ReadsAny(e.Args[1-i], right) {
				side = i
			}
		}
		if side < 0 {
			others = append(others, e)
		} else {
			leftKeys, rightKeys = append(leftKeys, e.Args[1-side]), append(rightKeys, e.Args[side])
		}
	}
	return leftKeys, rightKeys, others
}

func newJoin(kind plan.JoinKind, left, right plan.Node, isRight func(id int) bool, on []*expr.Expr) *plan.Join {
	leftKeys, rightKeys, others := equalities(on, isRight)
	return &plan.Join{Kind: kind, Left: left, Right: right, LeftKeys: leftKeys, RightKeys: rightKeys, Conditions: cheapFirst(others)}
}

func (o *optimizer) planBinaryJoin(r *logical.BinaryJoin, d demand) plan.Node {
	below, above := []*expr.Expr(nil), d.filters
	if r.Kind != plan.Full {
		below, above = splitOnKeys(d.filters, r.LeftKeys)
	}
	need := d.need.With(above)
	read := need.With(r.On, r.LeftKeys, r.RightKeys)
	ofLeft, ofRight := d.whole(read, below), d.whole(read, nil)
	ofLeft.anyOrder, ofRight.anyOrder = d.anyOrder && r.Kind == plan.Full, d.anyOrder && r.Kind == plan.Full
	left, right := o.plan(r.Left.Rel, ofLeft), o.plan(r.Right.Rel, ofRight)
	join, estimate := newJoin(r.Kind, left, right, r.Right.IDs.Has, r.On), left.Base().Estimate+right.Base().Estimate
	if r.Kind != plan.Full {
		join.LeftKeys, join.RightKeys, join.NullsMatch, estimate = r.LeftKeys, r.RightKeys, true, left.Base().Estimate*shareOther
	}
	return o.filter(finish(o, join, need.Of(left.Base().Columns, right.Base().Columns), estimate), above)
}

func (o *optimizer) planLateral(r *logical.Lateral, d demand) plan.Node {
	below, above := split(d.filters, func(e *expr.Expr) bool { return expr.ReadsOnly(e, r.Left.IDs.Has) && !expr.IsVolatile(e) })
	need := d.need.With(above)
	wanted := d.whole(need.With(r.Args), below)
	wanted.few, wanted.anyOrder = d.few && len(above) == 0, d.anyOrder
	n := &plan.Lateral{Left: o.plan(r.Left.Rel, wanted), Right: o.plan(r.Right, demand{need: need, repeated: true}),
		Slots: r.Slots, Args: r.Args, KeepsLeft: r.KeepsLeft}
	left, right := n.Left.Base(), n.Right.Base()
	return o.filter(finish(o, n, slices.Concat(left.Columns, right.Columns), left.Estimate*max(right.Estimate, 1)), above)
}
