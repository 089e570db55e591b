package exec

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// operator runs one step of a plan.
type operator interface {
	// open starts the step, again if it has run before.
	open() error

	// next returns some rows, never none, or nil at the end. They must not be
	// changed and last until the next call. want hints at how many are needed.
	next(want int) (*vec.Batch, error)
}

// releaser is an operator with memory or goroutines to give up when a run ends.
type releaser interface{ release() }

// worker is one goroutine's part in a run: its own copy of some operators, and their expressions' state.
type worker struct {
	run       *Run
	parent    *worker // nil for the caller's goroutine
	env       *expr.Env
	memory    memory.Scope
	halted    atomic.Bool
	releasers []releaser
	rounds    map[int]*recursive // by ID, the last that was built
}

// errHalted ends the work of a worker whose rows are no longer wanted.
var errHalted = errors.New("halted")

func newWorker(r *Run, parent *worker) *worker {
	w := &worker{run: r, parent: parent}
	w.env = &expr.Env{Outer: make([]storage.Value, r.statement.OuterSlots), Stop: w.stop}
	w.memory = memory.Scope{Account: r.store.Account, BatchBytes: r.BatchBytes, Stop: w.env.Stop}
	return w
}

// stop returns an error if the worker's work should end. Every loop that does
// not otherwise read a table calls it about once a batch.
func (w *worker) stop() error {
	if w.run.done != nil {
		select {
		case <-w.run.done:
			return w.run.ctx.Err()
		default:
		}
	}
	for ; w.parent != nil; w = w.parent {
		if w.halted.Load() {
			return errHalted
		}
	}
	return nil
}

func (w *worker) release() {
	for _, h := range w.releasers {
		h.release()
	}
}

// compiler compiles expressions over rows of these columns.
func (w *worker) compiler(columns ...[]*expr.Expr) *expr.Compiler {
	return &expr.Compiler{Env: w.env, Memory: &w.memory, Query: w.subquery, Position: positions(columns...)}
}

// positions numbers the columns of the lists one after another.
func positions(lists ...[]*expr.Expr) func(id int) int {
	byID, count := map[int]int{}, 0
	for _, list := range lists {
		for _, column := range list {
			byID[column.ID] = count
			count++
		}
	}
	return func(id int) int {
		position, ok := byID[id]
		if !ok {
			panic(fmt.Sprintf("the plan lacks column %d", id))
		}
		return position
	}
}

func columnsOf(n plan.Node) []*expr.Expr { return n.Base().Columns }
func typesOf(n plan.Node) []storage.Type { return expr.Types(columnsOf(n)) }

func (w *worker) statement() operator {
	if w.run.statement.Explain {
		return &explain{worker: w}
	}
	return w.build(w.run.statement.Root)
}

// build returns a step's operator, spread over goroutines if that may pay.
func (w *worker) build(n plan.Node) operator {
	if w.run.threads > 1 && worthParallel(n) {
		return w.newGather(n, nil)
	}
	return w.buildSerial(n)
}

// buildSerial builds the steps down to a pipeline's source for this worker alone.
func (w *worker) buildSerial(n plan.Node) operator {
	op := w.newOperator(n)
	if h, ok := op.(releaser); ok {
		w.releasers = append(w.releasers, h)
	}
	switch n.(type) {
	case *plan.Values, *plan.Lateral, *plan.Join, *plan.Aggregate, *plan.Sort, *plan.Window, *plan.Shared:
		op = w.split(op, typesOf(n))
	}
	if w.run.statement.Analyze {
		return &measured{operator: op, measure: sharedFor[measure](w.run, n)}
	}
	return op
}

// buildStreamed builds the input that a step of a pipeline passes through.
func (w *worker) buildStreamed(step, input plan.Node) operator {
	if sourceOf(step) != nil {
		return w.buildSerial(input)
	}
	return w.build(input)
}

func (w *worker) newOperator(n plan.Node) operator {
	switch n := n.(type) {
	case *plan.Scan:
		return w.newScan(n)
	case *plan.Values:
		return w.newValues(n)
	case *plan.Series:
		return w.newSeries(n)
	case *plan.Lateral:
		return w.newLateral(n)
	case *plan.Filter:
		return w.newFilter(n)
	case *plan.Project:
		return w.newProject(n)
	case *plan.Join:
		return w.newJoin(n)
	case *plan.Aggregate:
		return w.newGroup(n)
	case *plan.Distinct:
		return w.newDistinct(n)
	case *plan.Sort:
		return w.newSort(n)
	case *plan.Limit:
		return &limit{input: w.build(n.Input), bounds: w.newBounds(n.Bounds), view: vec.NewBatch(len(n.Columns))}
	case *plan.Window:
		return w.newWindow(n)
	case *plan.Concat:
		return w.newConcat(n)
	case *plan.Shared:
		return &sharedReader{worker: w, input: w.newSubplan(n.Input), rows: sharedFor[sharedRows](w.run, n.Input)}
	case *plan.Recursive:
		return w.newRecursive(n)
	case *plan.LastRound:
		return &replay{worker: w, rows: &w.rounds[n.ID].last}
	}
	panic(fmt.Sprintf("no operator for %T", n))
}

// drain runs op from its start and gives each batch to visit.
func drain(op operator, visit func(*vec.Batch) error) error {
	if err := op.open(); err != nil {
		return err
	}
	return each(op, visit)
}

// each gives the rest of op's batches to visit.
func each(op operator, visit func(*vec.Batch) error) error {
	return vec.Each(func() (*vec.Batch, error) { return op.next(vec.BatchRows) }, visit)
}
