package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/plan"
)

// Costs, in about nanoseconds.
const (
	costScan, costColdScan = 1, 3 // for each row of the table; a plan from guesses does not count on the cache
	costCell               = 1    // decoding or moving one
	costProbe              = 4
	costFarProbe           = 12 // of a table that the processor's cache does not hold
	costBuild              = 24
	costHold               = 8 // a row that waits for the other side to be built
	costGroup              = 15
	costPair               = 3
	costFetch              = 200
	costLookup             = 500

	rowsInCache = 100_000

	// guessedRuns is how often a repeated plan runs, and so shares a hash table.
	guessedRuns = 100
)

type joinMethod uint8

const (
	byHash      joinMethod = iota
	byLookup               // through a key of the right side's table
	byLeftFirst            // hashing only those right rows that the left side has keys for
)

// joinTree is a member, or the join of two trees, and what it is expected to do.
type joinTree struct {
	members     memberSet
	input       *joinInput // nil for a join
	left, right *joinTree
	method      joinMethod
	connected   bool // some condition reads both sides
	varies      bool

	joined, rows float64 // before and after the conditions that follow an outer join
	width        float64 // columns
	leftShare    float64 // of the left rows that have a partner by the keys
	keyRows      float64 // right rows for each left row, by the keys alone

	// The cost has two parts. A runtime filter from a join above saves a share of the
	// streaming part, and nothing of the startup.
	startup, streaming float64
}

func (t *joinTree) cost() float64 { return t.startup + t.streaming }

// first returns the member that the tree streams.
func (t *joinTree) first() int {
	for t.input == nil {
		t = t.left
	}
	member, _ := t.members.single()
	return member
}

// kind is that of a join which has the tree as its right side.
func (t *joinTree) kind() plan.JoinKind {
	if t.input != nil {
		return t.input.Kind
	}
	return plan.Inner
}

func (g *joinGraph) leaf(i int) *joinTree {
	in := g.inputs[i]
	common := in.node.Base()
	t := &joinTree{members: only(i), input: in, varies: common.Varies, rows: common.Estimate, width: float64(len(common.Columns))}
	t.startup, t.streaming = g.o.costOf(in.node, 0)
	return t
}

// costOf estimates the cost of a member's steps.
func (o *optimizer) costOf(n plan.Node, depth int) (startup, streaming float64) {
	const deepest = 12
	streaming = n.Base().Estimate * costCell * float64(len(n.Base().Columns))
	switch n := n.(type) {
	case *plan.Scan:
		startup = costColdScan * float64(n.Table.Info().Rows)
		if o.sampled {
			startup = costScan * float64(n.Table.Info().Rows)
		}
		if len(n.Accesses) > 0 {
			startup = min(startup, costLookup+costFetch*n.Estimate)
		}
		return startup, streaming
	case *plan.Shared:
		if !o.ownShared[n] {
			return streaming, 0
		}
	case *plan.Aggregate, *plan.Distinct:
		streaming += costGroup*n.Inputs()[0].Base().Estimate + costBuild*n.Base().Estimate
	}
	for i := 0; i < len(n.Inputs()) && depth < deepest; i++ {
		moreStartup, moreStreaming := o.costOf(n.Inputs()[i], depth+1)
		startup, streaming = startup+moreStartup, streaming+moreStreaming
	}
	return startup, streaming
}

// join returns the cheapest way to join two trees with these sides, or nil if they cannot be.
func (g *joinGraph) join(left, right *joinTree, d demand) *joinTree {
	g.o.stopIfCancelled()
	if g.firstStays && right.members.meets(only(0)) {
		return nil
	}
	t := &joinTree{members: left.members.and(right.members), left: left, right: right, varies: left.varies || right.varies}
	kind, edges, links := right.kind(), g.edges, g.links
	if left.kind() != plan.Inner || kind != plan.Inner && !right.input.after.within(t.members) {
		return nil
	}
	if kind != plan.Inner {
		edges, links = right.input.onEdges, right.input.onLinks
	}
	keyShare, rightShare := t.estimateLinks(links)
	otherShare, ranged := 1.0, 0
	for _, e := range edges {
		if due := kind != plan.Inner || e.due(left, right); due && (e.sides == nil || !t.separates(*e.sides)) {
			t.connected = true
			if e.sides == nil {
				otherShare *= e.share
			}
			if g.o.runs(plan.RangeAndOrJoins) && findsPartners(e.condition) {
				ranged++
			}
		}
	}
	t.keyRows = right.rows * keyShare
	pairs := left.rows * t.keyRows
	t.estimateRows(pairs*otherShare, otherShare)
	if ranged > 0 {
		pairs *= otherShare
	}
	t.rows = t.joined
	for i := 0; kind != plan.Inner && i < len(g.edges); i++ {
		if g.edges[i].due(left, right) {
			t.rows *= shareOther
		}
	}
	g.chooseMethod(t, pairs, rightShare, ranged > 0, d)
	return t
}

// separates reports whether the join has one of two sides on its left and the other on its right.
func (t *joinTree) separates(sides [2]memberSet) bool {
	return sides[0].within(t.left.members) && sides[1].within(t.right.members) ||
		sides[1].within(t.left.members) && sides[0].within(t.right.members)
}

// estimateLinks returns the share of all pairs whose keys are equal, and the share
// of the right rows that have a partner. It also sets t.leftShare.
func (t *joinTree) estimateLinks(links []*link) (keyShare, rightShare float64) {
	keyShare, rightShare, t.leftShare = 1, 1, 1
	counted := make([]int, 0, 16)
	for _, l := range links {
		if !t.separates(l.sides) || !slices.ContainsFunc(l.edges, func(e *edge) bool { return e.class == 0 || !slices.Contains(counted, e.class) }) {
			continue
		}
		for _, e := range l.edges {
			counted = append(counted, e.class)
		}
		left, right := l.distinct[0], l.distinct[1]
		if !l.sides[0].within(t.left.members) {
			left, right = right, left
		}
		keyShare, t.connected = keyShare*l.share, true
		t.leftShare *= min(min(right, t.right.rows)*l.share, 1)
		rightShare *= min(min(left, t.left.rows)*l.share, 1)
	}
	return keyShare, rightShare
}

func (t *joinTree) estimateRows(pairs, otherShare float64) {
	const fewestWithout = 0.1
	left, matched := t.left.rows, t.leftShare*min(otherShare*max(t.keyRows, 1), 1)
	t.width = t.left.width
	switch t.right.kind() {
	case plan.Semi:
		t.joined = left * matched
	case plan.Anti:
		t.joined = left * max(1-matched, fewestWithout)
	case plan.Left:
		pairs = max(pairs, left)
		fallthrough
	default:
		t.joined, t.width = pairs, max(t.width+t.right.width-2, 1)
	}
	t.joined = min(max(t.joined, min(left, t.right.rows, 1)), 1e18)
}

func (g *joinGraph) chooseMethod(t *joinTree, pairs, rightShare float64, ranged bool, d demand) {
	left, right, kind := t.left, t.right, t.right.kind()
	filtered := g.o.runs(plan.RuntimeFilters) && !t.varies
	kept := 1.0
	if filtered && (kind == plan.Inner || kind == plan.Semi) {
		kept = t.leftShare
	}
	probe, hashing := float64(costProbe), right.streaming+right.rows*(costBuild+2*costCell*right.width)
	if right.rows > rowsInCache || ranged {
		probe = costFarProbe
	}
	build := right.startup + hashing
	if d.repeated && !right.varies {
		build /= guessedRuns
	}
	if leftFirst := right.startup + hashing*rightShare + left.rows*(costHold+costCell*left.width); filtered && d.wantsAll() && (kind != plan.Inner || g.firstStays) && leftFirst < build {
		t.method, build = byLeftFirst, leftFirst
	}
	if kind == plan.Semi || kind == plan.Anti {
		pairs = min(pairs, 2*left.rows)
	}
	output := costCell * t.width * t.joined
	t.startup, t.streaming = left.startup+build, left.streaming*kept+left.rows*kept*probe+costPair*pairs+output
	if right.input == nil || right.input.scan == nil || !t.connected || !g.o.useKeys || left.rows*costLookup > t.cost() && d.wantsAll() && !d.few {
		return
	}
	on, _ := g.conditions(left, right)
	theirs, own, _ := equalities(on, right.input.IDs.Has)
	if lookup := g.o.lookupOn(right.input.scan, theirs, own); lookup != nil {
		streaming := left.streaming + left.rows*(costLookup+costFetch*lookup.Estimate) + output
		// A look-up that proves slow gives way to a hash table as it runs, so in doubt it is the safer choice.
		if left.startup+streaming < t.cost() {
			t.method, t.startup, t.streaming = byLookup, left.startup, streaming
		} else if (d.few || d.repeated) && right.startup > costLookup {
			t.method = byLookup
		}
	}
}
