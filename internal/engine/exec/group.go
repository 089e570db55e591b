package exec

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// group is GROUP BY. Where the order of rows does not matter, each goroutine
// of its input groups its own rows and the groups are merged.
type group struct {
	worker *worker
	node   *plan.Aggregate
	input  *subplan
	groups *groups
	others []*groups // of the followers

	started bool
	yielded int // of the groups in memory
	out     *vec.Batch
	built   memory.Hold // for out
}

func (w *worker) newGroup(n *plan.Aggregate) *group {
	return &group{worker: w, node: n, input: w.newSubplan(n.Input), groups: w.newGroups(n), out: vec.NewBatch(len(n.Columns)), built: w.memory.NewHold()}
}

func (g *group) open() error {
	g.started = false
	return g.input.open()
}

func (g *group) release() {
	g.groups.release()
	g.built.Free()
}

// errOverBudget ends an attempt at a quick way that takes too much memory.
var errOverBudget = errors.New("over budget")

func (g *group) consume() error {
	g.groups.start()
	if parallel, ok := g.input.get().(*gather); ok && parallel.divided() && g.canShare() {
		if err := g.consumeParallel(parallel); !errors.Is(err, errOverBudget) {
			if g.input.wide() {
				g.others = nil
			}
			g.input.done()
			return err
		}
		// Only one goroutine's groups can spill. The work lost is bounded by the budget.
		g.groups.start()
		if err := g.input.open(); err != nil {
			return err
		}
	}
	if err := each(g.input, g.groups.addInput); err != nil {
		return err
	}
	g.groups.values.reset()
	return g.groups.finishPartition()
}

// canShare reports whether goroutines may each group some of the spans.
func (g *group) canShare() bool {
	return !slices.ContainsFunc(g.groups.calls, func(c *groupCall) bool {
		if c.Distinct != nil {
			return c.NeedsOrder || !isOwnDistinct(c.Call)
		}
		_, spanned := c.accumulator.(aggregate.Spanned)
		return c.NeedsOrder && !spanned
	}) && !slices.ContainsFunc(g.node.Keys, func(e *expr.Expr) bool { return e.Type.Scale == storage.VaryingScale })
}

// isOwnDistinct reports whether the values that a call has seen are also all that it reads.
func isOwnDistinct(c *aggregate.Call) bool {
	return len(c.Args) == 1 && c.Args[0].Equals(c.Distinct) && c.Distinct.Type.Scale != storage.VaryingScale
}

func (g *group) consumeParallel(parallel *gather) error {
	var all []*groups
	err := parallel.each(func(w *worker) spanVisitor {
		own := g.groups
		if len(all) > 0 {
			if len(g.others) < len(all) || g.others[len(all)-1].worker != w {
				g.others = append(g.others[:len(all)-1], w.newGroups(g.node))
			}
			own = g.others[len(all)-1]
			own.start()
		}
		own.mustFit, all = true, append(all, own)
		return own.addOfSpan
	})
	g.groups.mustFit = false
	for i := 1; i < len(all); i++ {
		if err == nil {
			err = g.groups.merge(all[i])
		}
		all[i].release()
	}
	if err != nil {
		return err
	}
	return g.groups.finishPartition()
}

func (g *group) next(int) (*vec.Batch, error) {
	if !g.started {
		g.started, g.yielded = true, 0
		if err := g.consume(); err != nil {
			return nil, err
		}
	}
	for g.yielded == g.groups.count() {
		if more, err := g.groups.nextPartition(); !more || err != nil {
			return nil, err
		}
		g.yielded = 0
	}
	first, keys := g.yielded, len(g.node.Keys)
	n, built := min(g.groups.count()-first, g.worker.run.BatchRows), int64(0)
	for c, call := range g.groups.calls {
		column := g.out.Columns[keys+c]
		column.Reset(call.Type, n)
		done, bytes, err := aggregate.Results(call.accumulator, first, column, g.worker.run.BatchBytes-built)
		if n, built = done, built+bytes; err == nil {
			err = g.built.Set(built)
		}
		if err != nil {
			return nil, err
		}
	}
	g.yielded += n
	for k := range keys {
		vec.View(g.out.Columns[k], g.groups.table.Keys.Columns[k], first, g.yielded)
	}
	(&vec.Batch{Columns: g.out.Columns[keys:]}).Truncate(n)
	g.out.Len = n
	return g.out, g.worker.stop()
}
