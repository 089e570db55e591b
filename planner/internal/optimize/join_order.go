package optimize

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

// bestTree chooses the order of the joins, and the side of each that is hashed.
func (g *joinGraph) bestTree() *joinTree {
	// Another order than the written one has to be clearly better.
	const clearShare, clearGain = 0.8, 1500
	d := g.d
	free := g.o.sampled && d.wantsAll() // Nothing is gained by streaming one member.
	if free {
		d.few = false
	}
	starts := g.starts()
	best := g.greedy(g.leaf(starts[0]), d, false)
	bestCost := best.cost() * clearShare
	if !d.repeated {
		bestCost -= clearGain
	}
	consider := func(t *joinTree, cost float64) {
		if cost < bestCost {
			best, bestCost = t, cost
		}
	}
	if t := g.exhaustive(d, best.cost()); free && t != nil {
		consider(t, t.cost())
	} else {
		for _, start := range starts {
			t := g.greedy(g.leaf(start), d, free)
			consider(t, t.cost())
		}
	}
	for _, start := range starts {
		if t, cost := g.inKeyOrder(start, best.rows); t != nil && (start == starts[0] && cost < best.cost() || cost < bestCost) {
			best, bestCost = t, cost
		}
	}
	return best
}

// starts returns the members worth trying as the first.
func (g *joinGraph) starts() (starts []int) {
	const allUpTo, few = 20, 3
	for i, in := range g.inputs {
		if in.Kind == plan.Inner && (i == 0 || !g.firstStays) {
			starts = append(starts, i)
		}
	}
	if len(starts) > allUpTo {
		slices.SortStableFunc(starts, func(a, b int) int {
			return cmp.Compare(g.inputs[a].node.Base().Estimate, g.inputs[b].node.Base().Estimate)
		})
		starts = append(starts[:few], starts[len(starts)-1])
	}
	return starts
}

// inKeyOrder returns a tree that starts with a member whose key gives its rows in
// the order of a LIMIT above, so that only the first will be joined; or nil.
func (g *joinGraph) inKeyOrder(start int, rows float64) (t *joinTree, cost float64) {
	const guessedLimit = 50
	d, first := g.d, g.leaf(start)
	if d.firstBy == nil || d.firstBy.Value.Op != expr.Column || !g.o.useKeys || rows <= guessedLimit {
		return nil, 0
	}
	field, ok := storedField(first.input.scan, d.firstBy.Value)
	if !ok {
		return nil, 0
	}
	if seek, _ := orderedSeek(first.input.scan, field, *d.firstBy); seek == nil {
		return nil, 0
	}
	share, some := guessedLimit/rows, *first
	some.rows, some.streaming, some.startup = share*first.rows, 0, min(first.startup, share*first.input.baseRows()*costFetch)
	d.firstBy = nil
	limited := g.greedy(&some, d, false)
	var again func(t *joinTree) *joinTree // with the estimates of all the rows
	again = func(t *joinTree) *joinTree {
		if t.input != nil {
			return first
		}
		return g.join(again(t.left), t.right, d)
	}
	return again(limited), limited.cost()
}

// greedy next joins the member that leaves the fewest rows, and one that no
// condition connects only when it must or when it has a single row. With swap,
// what is joined so far may become the side that is hashed.
func (g *joinGraph) greedy(t *joinTree, d demand, swap bool) *joinTree {
	d.few = d.few || seeksIDRange(t.input.scan) && slices.ContainsFunc(t.input.scan.Filters, g.o.isGuessed)
	leaves := make([]*joinTree, len(g.inputs))
	for i := range leaves {
		leaves[i] = g.leaf(i)
	}
	for range len(leaves) - 1 {
		var best *joinTree
		for _, leaf := range leaves {
			if leaf.members.meets(t.members) {
				continue
			}
			next := g.join(t, leaf, d)
			if next == nil {
				continue
			}
			next.connected = next.connected || leaf.rows <= 1
			if best == nil || next.connected && !best.connected || next.connected == best.connected && next.rows < best.rows {
				best = next
			}
		}
		if t = best; swap {
			if swapped := g.join(t.right, t.left, d); swapped != nil && swapped.cost() < t.cost() {
				t = swapped
			}
		}
	}
	return t
}

// exhaustive finds the cheapest tree for each connected set of members, from
// the smaller sets. It returns nil where that would take longer than it could save.
func (g *joinGraph) exhaustive(d demand, costSoFar float64) *joinTree {
	const mostMembers, costOfTrying = 11, 5000
	n := len(g.inputs)
	if !g.o.sampled || n > mostMembers || n > 4 && float64(n<<n)*costOfTrying > 8*costSoFar {
		return nil
	}
	best, near := make([]*joinTree, 1<<n), make([]uint64, 1<<n)
	for i, in := range g.inputs {
		best[1<<i] = g.leaf(i)
		for _, e := range slices.Concat(g.edges, in.onEdges) {
			if e.members.meets(only(i)) {
				near[1<<i] |= e.members[0]
			}
		}
		if in.node.Base().Estimate <= 1 || near[1<<i]&^(1<<i) == 0 {
			near[1<<i] = 1<<n - 1
		}
	}
	for set := uint64(1); set < 1<<n; set++ {
		if lowest := uint64(1) << bits.TrailingZeros64(set); lowest != set {
			near[set] = near[lowest] | near[set^lowest]
		}
		for left := (set - 1) & set; left > 0; left = (left - 1) & set {
			right := set ^ left
			if best[left] == nil || best[right] == nil || near[left]&right == 0 && near[right]&left == 0 {
				continue
			}
			if t := g.join(best[left], best[right], d); t != nil && (best[set] == nil || t.cost() < best[set].cost()) {
				best[set] = t
			}
		}
	}
	return best[1<<n-1]
}
