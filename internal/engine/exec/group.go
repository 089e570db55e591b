package exec

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// group is GROUP BY. Where the order of rows does not matter, each goroutine
// of its input groups its own rows and the groups are merged.
type group struct {
	worker *worker
	node   *plan.Aggregate
	input  operator
	groups *groups

	started bool
	yielded int // of the groups in memory
	out     *vec.Batch
}

func (w *worker) newGroup(n *plan.Aggregate) *group {
	return &group{worker: w, node: n, input: w.build(n.Input), groups: w.newGroups(n), out: vec.NewBatch(len(n.Columns))}
}

func (g *group) open() error {
	g.started = false
	return g.input.open()
}

func (g *group) release() { g.groups.release() }

// errOverBudget ends an attempt at grouping on several goroutines.
var errOverBudget = errors.New("over budget")

func (g *group) consume() error {
	g.groups.start()
	if parallel, ok := g.input.(*gather); ok && parallel.divided() && anyOrder(g.node) {
		if err := g.consumeParallel(parallel); !errors.Is(err, errOverBudget) {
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
	return g.groups.finishPartition()
}

func anyOrder(n *plan.Aggregate) bool {
	return !slices.ContainsFunc(n.Calls, func(c *aggregate.Call) bool { return c.NeedsOrder || c.Distinct != nil }) &&
		!slices.ContainsFunc(n.Keys, func(e *expr.Expr) bool { return e.Type.Scale == storage.VaryingScale })
}

func (g *group) consumeParallel(parallel *gather) error {
	var all []*groups
	err := parallel.each(func(w *worker) func(*vec.Batch) error {
		own := g.groups
		if len(all) > 0 {
			own = w.newGroups(g.node)
			own.start()
		}
		own.mustFit, all = true, append(all, own)
		return own.addInput
	})
	g.groups.mustFit = false
	for i := 1; i < len(all); i++ {
		if err == nil {
			err = g.groups.merge(all[i])
		}
		all[i].release()
	}
	return err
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
	first := g.yielded
	g.out.Len = min(g.groups.count()-first, g.worker.run.BatchRows)
	g.yielded += g.out.Len
	keys := len(g.node.Keys)
	for k := range keys {
		vec.View(g.out.Columns[k], g.groups.table.Keys.Columns[k], first, g.yielded)
	}
	for c, call := range g.groups.calls {
		column := g.out.Columns[keys+c]
		column.Reset(call.Type, g.out.Len)
		if err := aggregate.Results(call.accumulator, first, column); err != nil {
			return nil, err
		}
	}
	return g.out, g.worker.stop()
}
