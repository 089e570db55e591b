package optimize

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// joinGraph is the planned members of a join and the conditions between them.
type joinGraph struct {
	o      *optimizer
	d      demand
	inputs []*joinInput
	edges  []*edge // of the WHERE
	links  []*link // its equalities

	keepsOrder bool // the rows must come in the order of the first member
	firstStays bool // that member must be the one that is streamed
}

// joinInput is a planned member of a join.
type joinInput struct {
	logical.Member
	node plan.Node
	scan *plan.Scan // node, if it is one

	// For a member that is not an inner one:
	onEdges []*edge
	onLinks []*link
	after   memberSet // those that its ON reads
}

// edge is a condition on several members, or on one that an outer join may fill with NULLs.
type edge struct {
	condition *expr.Expr
	members   memberSet

	// An equality between members has two sides. The equalities that make a set of
	// columns all equal share a class; implied marks one that follows from the others.
	sides   *[2]memberSet
	class   int
	implied bool

	share float64 // of the pairs that pass, unless it has sides
}

// link is the equalities between the same two sides, which are often parts of one key.
type link struct {
	sides    [2]memberSet
	edges    []*edge
	share    float64    // of the pairs that pass them all
	distinct [2]float64 // how many values each side has
}

// planMembers plans each member alone, and estimates the conditions between them.
func (g *joinGraph) planMembers(members []logical.Member, where []*expr.Expr) {
	o, d := g.o, g.d
	g.inputs = expr.Map(members, func(m logical.Member) *joinInput { return &joinInput{Member: m} })
	own := g.distribute(where)
	read := d.need.With(conditionsOf(g.edges))
	for _, in := range g.inputs {
		read = read.With(conditionsOf(in.onEdges))
	}
	for i, in := range g.inputs {
		wanted := d.whole(read, own[i])
		wanted.anyOrder = i > 0 && !in.Ordered || !g.keepsOrder
		in.node = o.plan(in.Rel, wanted)
		in.scan, _ = in.node.(*plan.Scan)
	}
	g.classify()
	g.links = g.linksOf(g.edges)
	for _, in := range g.inputs {
		in.onLinks = g.linksOf(in.onEdges)
	}
}

func conditionsOf(edges []*edge) []*expr.Expr {
	return expr.Map(edges, func(e *edge) *expr.Expr { return e.condition })
}

func (g *joinGraph) memberOf(id int) int {
	return slices.IndexFunc(g.inputs, func(in *joinInput) bool { return in.IDs.Has(id) })
}

// membersOf returns the members that e reads.
func (g *joinGraph) membersOf(e *expr.Expr) (members memberSet) {
	e.Columns(func(column *expr.Expr) { members = members.and(only(g.memberOf(column.ID))) })
	return members
}

func (g *joinGraph) newEdge(condition *expr.Expr) *edge {
	e := &edge{condition: condition, members: g.membersOf(condition)}
	if condition.Op == expr.Equal {
		sides := [2]memberSet{g.membersOf(condition.Args[0]), g.membersOf(condition.Args[1])}
		if sides[0] != (memberSet{}) && sides[1] != (memberSet{}) && !sides[0].meets(sides[1]) {
			e.sides = &sides
		}
	}
	return e
}

// distribute returns for each member the conditions that it can apply alone, and makes edges of the rest.
func (g *joinGraph) distribute(where []*expr.Expr) [][]*expr.Expr {
	own := make([][]*expr.Expr, len(g.inputs))
	for _, condition := range where {
		e := g.newEdge(condition)
		if e.members == (memberSet{}) {
			e.members = only(0) // The first member is always an inner one.
		}
		if i, alone := e.members.single(); alone && g.inputs[i].Kind == plan.Inner {
			own[i] = append(own[i], condition)
		} else {
			g.edges = append(g.edges, e)
		}
	}
	for i, in := range g.inputs {
		for _, condition := range in.On {
			if e := g.newEdge(condition); e.members.within(only(i)) && !condition.Has(expr.Volatile) {
				own[i] = append(own[i], condition)
			} else {
				in.onEdges, in.after = append(in.onEdges, e), in.after.and(e.members)
			}
		}
	}
	return own
}

// classify gives the equalities their classes, and with samples adds those that they imply.
func (g *joinGraph) classify() {
	const largestCompleted, mostEqualities = 8, 256
	var classes [][]*expr.Expr
	classOf := func(column *expr.Expr) int {
		return slices.IndexFunc(classes, func(class []*expr.Expr) bool { return slices.ContainsFunc(class, column.Equals) })
	}
	equated, _ := split(g.edges, func(e *edge) bool {
		return e.sides != nil && g.o.sampled && !slices.ContainsFunc(e.condition.Args, func(side *expr.Expr) bool {
			return side.Op != expr.Column || g.inputs[g.memberOf(side.ID)].Kind != plan.Inner
		})
	})
	equated = equated[:min(len(equated), mostEqualities)]
	for _, e := range equated {
		var both []*expr.Expr
		for _, side := range e.condition.Args {
			if i := classOf(side); i >= 0 {
				both, classes[i] = append(both, classes[i]...), nil
			} else if !slices.ContainsFunc(both, side.Equals) {
				both = append(both, side)
			}
		}
		classes = append(classes, both)
	}
	for _, e := range equated {
		e.class = 1 + classOf(e.condition.Args[0])
	}
	for c, class := range classes {
		for i := 0; i < len(class) && len(class) <= largestCompleted; i++ {
			for _, other := range class[:i] {
				e := g.newEdge(expr.NewCompared(expr.Equal, other, class[i]))
				if e.sides != nil && !slices.ContainsFunc(equated, func(old *edge) bool { return old.class == c+1 && old.members == e.members }) {
					e.class, e.implied, g.edges = c+1, true, append(g.edges, e)
				}
			}
		}
	}
}

// linksOf estimates the edges' selectivities and groups the equalities into links.
// A join counts only the first link of a class, so those with most edges come first.
func (g *joinGraph) linksOf(edges []*edge) (links []*link) {
	for _, e := range edges {
		if e.sides == nil {
			e.share = g.shareOf(e.condition)
			continue
		}
		i := slices.IndexFunc(links, func(l *link) bool { return l.sides == *e.sides || l.sides == [2]memberSet{e.sides[1], e.sides[0]} })
		if i < 0 {
			i, links = len(links), append(links, &link{sides: *e.sides})
		}
		links[i].edges = append(links[i].edges, e)
	}
	for _, l := range links {
		g.estimateLink(l)
	}
	slices.SortStableFunc(links, func(a, b *link) int { return cmp.Or(len(b.edges)-len(a.edges), cmp.Compare(b.share, a.share)) })
	return links
}

func (g *joinGraph) shareOf(e *expr.Expr) float64 {
	if one := g.newEdge(e); one.sides != nil {
		l := &link{sides: *one.sides, edges: []*edge{one}}
		g.estimateLink(l)
		return l.share
	}
	if e.Op != expr.Or && e.Op != expr.And {
		return max(g.o.shareOf(nil, e), shareRange)
	}
	all, some := 1.0, 0.0
	for _, term := range e.Args {
		share := g.shareOf(term)
		all, some = all*share, some+share
	}
	if e.Op == expr.And {
		return all
	}
	return min(some, shareOther)
}

// baseRows is the rows of a member before its filters.
func (in *joinInput) baseRows() float64 {
	if in.scan != nil {
		return max(float64(in.scan.Table.Info().Rows), 1)
	}
	return max(in.node.Base().Estimate, 1)
}

func (g *joinGraph) estimateLink(l *link) {
	var inputs [2]*joinInput
	for side, members := range l.sides {
		i, single := members.single()
		if !single {
			l.share, l.distinct = shareEqual, [2]float64{rowsPerValue, rowsPerValue}
			return
		}
		inputs[side] = g.inputs[i]
	}
	var columns [2][]*expr.Expr
	all, least, sampled := 1.0, 1.0, true
	l.distinct = [2]float64{1, 1}
	for _, e := range l.edges {
		var f [2]stats
		for side, in := range inputs {
			column := e.condition.Args[side]
			if *e.sides != l.sides {
				column = e.condition.Args[1-side]
			}
			f[side], columns[side] = g.o.statsOf(in.node, column), append(columns[side], column)
			l.distinct[side] = min(l.distinct[side]*f[side].distinct, max(in.node.Base().Estimate, 1))
		}
		share := shareOfPairs(f[0], f[1])
		all, least, sampled = all*share, min(least, share), sampled && (f[0].known || f[1].known)
	}
	// One side is taken to refer to the other: to a unique key, or else to the smaller.
	smallest, largestUnique := math.Inf(1), 0.0
	for side, in := range inputs {
		if smallest = min(smallest, in.baseRows()); isUnique(in.scan, columns[side]) {
			largestUnique = max(largestUnique, in.baseRows())
		}
	}
	if l.share = 1 / cmp.Or(largestUnique, smallest); sampled {
		l.share = min(least, max(all, l.share))
	}
}

// due reports whether the join of two trees is the first that has all the members of an edge.
func (e *edge) due(left, right *joinTree) bool {
	return e.members.within(left.members.and(right.members)) && !e.members.within(left.members) &&
		(!e.members.within(right.members) || right.kind() != plan.Inner)
}

// conditions returns those that the join of two trees is on, and those to apply after it.
func (g *joinGraph) conditions(left, right *joinTree) (on, after []*expr.Expr) {
	due, _ := split(g.edges, func(e *edge) bool { return e.due(left, right) })
	implied, stated := split(due, func(e *edge) bool { return e.implied })
	if right.kind() != plan.Inner {
		return conditionsOf(right.input.onEdges), conditionsOf(stated)
	}
	for _, e := range implied {
		if !slices.ContainsFunc(stated, func(other *edge) bool { return other.class == e.class }) {
			stated = append(stated, e)
		}
	}
	return conditionsOf(stated), nil
}

// memberSet is a set of the members of a join.
type memberSet [logical.MaxJoinTables / 64]uint64

func only(member int) (s memberSet) {
	s[member/64] = 1 << (member % 64)
	return s
}

func (s memberSet) and(other memberSet) memberSet { return memberSet{s[0] | other[0], s[1] | other[1]} }
func (s memberSet) meets(other memberSet) bool    { return s[0]&other[0]|s[1]&other[1] != 0 }
func (s memberSet) within(other memberSet) bool   { return s[0]&^other[0]|s[1]&^other[1] == 0 }

// single returns the set's member, if it has exactly one.
func (s memberSet) single() (member int, ok bool) {
	if member = bits.TrailingZeros64(s[0]); s[0] == 0 {
		member += bits.TrailingZeros64(s[1])
	}
	return member, bits.OnesCount64(s[0])+bits.OnesCount64(s[1]) == 1
}
