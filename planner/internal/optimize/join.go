package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

func (o *optimizer) planJoin(r *logical.Join, d demand) plan.Node {
	j := &logical.Join{Members: slices.Clone(r.Members), Where: slices.Concat(r.Where, d.filters)}
	verifyJoin(j, 0)
	for rewrite := range o.running {
		if rewrite.join != nil {
			rewrite.join(o, j, d)
			verifyJoin(j, rewrite.pass)
		}
	}
	if len(j.Members) == 1 {
		d.filters = j.Where
		return o.plan(j.Members[0].Rel, d)
	}
	last, where := split(j.Where, expr.IsVolatile)
	d.need = d.need.With(last)
	g := &joinGraph{o: o, d: d}
	rowID := g.keepOrder(j.Members)
	g.planMembers(j.Members, where)
	tree := g.bestTree()
	if rowID == nil || tree.first() == 0 {
		return o.filter(g.build(tree, d.need), last)
	}
	g.keepsOrder = false
	byRowID := []logical.OrderKey{{Value: rowID, NullsFirst: true}}
	return o.filter(o.sort(g.build(tree, g.d.need), d.need, byRowID, plan.Bounds{}), last)
}

// keepOrder sees to it that subqueries which have become members do not change the
// order of the rows. As a rule the first member is then the one that is streamed. A lone
// table may instead be reached from a subquery, by a key; keepOrder then returns
// its row id, by which to sort the rows in that case.
func (g *joinGraph) keepOrder(members []logical.Member) (rowID *expr.Expr) {
	isInner := func(m logical.Member) bool { return m.Kind == plan.Inner }
	added, written := split(members[1:], func(m logical.Member) bool { return m.OfSubquery })
	table, isTable := members[0].Rel.(*logical.Table)
	_, isGroups := members[0].Rel.(*logical.Group)
	if g.d.anyOrder || isGroups || slices.ContainsFunc(written, isInner) || isTable && len(written) > 0 {
		return nil // The rows have no order that a query may count on.
	}
	g.keepsOrder, g.firstStays = true, !isTable
	if isTable && slices.ContainsFunc(added, isInner) {
		rowID = table.Columns[len(table.Columns)-1]
		g.d.need = g.d.need.With([]*expr.Expr{rowID})
	}
	return rowID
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
	if g.d.repeated && !left.Base().Varies && summarizes(left) {
		left = o.computeOnce(left)
	}
	isRight := func(id int) bool { return only(g.memberOf(id)).within(t.right.members) }
	join := newJoin(t.right.kind(), left, right, isRight, on)
	join.KeepsOrder = g.keepsOrder && t.first() == 0
	if t.method == byLookup {
		join.Lookup = o.lookupOn(t.right.input.scan, join.LeftKeys, join.RightKeys)
	}
	for rewrite := range o.running {
		if rewrite.hashJoin != nil && join.Lookup == nil {
			rewrite.hashJoin(o, join, t, isRight)
		}
	}
	return o.filter(finish(o, join, joinedColumns(join, need), t.joined), after)
}

func joinedColumns(join *plan.Join, need logical.IDSet) []*expr.Expr {
	if join.Kind == plan.Semi || join.Kind == plan.Anti {
		return need.Of(join.Left.Base().Columns)
	}
	return need.Of(join.Left.Base().Columns, join.Right.Base().Columns)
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
	return o.filter(finish(o, join, joinedColumns(join, need), estimate), above)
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
