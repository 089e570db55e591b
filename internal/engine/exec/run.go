// Package exec runs plans. Each step becomes an operator that is pulled for
// batches; a Run holds them all and is reused from one query to the next.
package exec

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Options is what a run may use.
type Options struct {
	Memory  int64 // bytes, before rows go to a temporary file
	Threads int
}

const (
	// A batch is shortened until its values, over all expressions, are about this many.
	valuesPerBatch = 1 << 20
	shortestBatch  = 16
)

// Program runs one plan, any number of times at once.
type Program struct {
	statement *plan.Statement
	threads   int
	spill.Limits
	quick    bool
	hasCalls bool // of functions, which may read the clock
	idle     sync.Pool
}

// NewProgram prepares to run a statement.
func NewProgram(statement *plan.Statement, options Options) *Program {
	// Of the steps that hold rows, some reserve memory from a pool, and the others each own a fixed share.
	pooled, fixed, values, quick, hasCalls := 0, 0, 1, true, false
	statement.Walk(func(n plan.Node) {
		hasCalls = hasCalls || slices.ContainsFunc(n.Exprs(), func(e *expr.Expr) bool { return e.Has(expr.HasCall) })
		fixed += ownShares(n)
		switch n := n.(type) {
		case *plan.Scan:
			quick = quick && len(n.Accesses) > 0 && len(n.Accesses[0][0].Equal) > 0
		case *plan.Values:
			return // It works a value at a time.
		case *plan.Aggregate:
			pooled += min(len(n.Keys), 1)
			for _, call := range n.Calls {
				pooled += vec.Bit[int](call.Distinct != nil)
			}
		case *plan.Join, *plan.Sort, *plan.Distinct:
			pooled++
		case *plan.Window, *plan.Shared, *plan.Recursive:
			fixed++
		}
		values += len(n.Base().Columns)
		for _, e := range n.Exprs() {
			values += e.Vectors()
		}
	})
	// Half is left for growing slices and for garbage.
	share := options.Memory / int64(2*max(pooled+fixed, 1))
	return &Program{
		statement: statement,
		threads:   options.Threads,
		Limits: spill.Limits{
			Share:     max(share, spill.SmallestShare),
			Pool:      share * int64(pooled) * 3 / 4,
			BatchRows: min(max(valuesPerBatch/values, shortestBatch), vec.BatchRows),
		},
		quick:    quick,
		hasCalls: hasCalls,
	}
}

// Quick reports whether the program finds all its rows by equal keys.
func (p *Program) Quick() bool { return p.quick }

// Run is one execution of a program, for one goroutine.
type Run struct {
	*Program
	ctx  context.Context
	done <-chan struct{}

	worker *worker
	root   operator
	opened bool
	failed bool
	store  spill.Store
	read   atomic.Bool // see HasRead

	mu     sync.Mutex
	shared []sharedEntry
}

type sharedEntry struct {
	step  plan.Node
	state sharedState
}

// sharedState is what all the operators of one step have in common in a run.
type sharedState interface{ release() }

// sharedFor returns the state of this type that goes with a step.
func sharedFor[T any, State interface {
	*T
	sharedState
}](r *Run, n plan.Node) State {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, entry := range r.shared {
		if state, ok := entry.state.(State); ok && entry.step == n {
			return state
		}
	}
	state := State(new(T))
	r.shared = append(r.shared, sharedEntry{n, state})
	return state
}

// Start begins a run, which must be closed. It does no work yet.
func (p *Program) Start(ctx context.Context, params []storage.Value) *Run {
	r, _ := p.idle.Get().(*Run)
	if r == nil {
		r = &Run{Program: p}
		r.store.Limits = p.Limits
		r.worker = newWorker(r, nil)
	}
	r.ctx, r.done, r.opened = ctx, ctx.Done(), false
	env := &r.worker.env
	env.Params = append(env.Params[:0], params...)
	env.Run++
	env.OuterRun++
	if p.hasCalls {
		env.Now = time.Now()
	}
	return r
}

// InZone sets the local time zone of a run that has yet to be read.
func (r *Run) InZone(zone *time.Location) { r.worker.env.Now = r.worker.env.Now.In(zone) }

// Next returns the next rows, which last until the next call, or nil at the end.
func (r *Run) Next() (batch *vec.Batch, err error) {
	defer r.guard(&err)
	if !r.opened {
		if r.root == nil {
			r.root = r.worker.statement()
		}
		if err := r.root.open(); err != nil {
			return nil, err
		}
		r.opened = true
	}
	return r.root.next(vec.BatchRows)
}

// HasRead reports whether a table was read since the last call.
func (r *Run) HasRead() bool { return r.read.Load() && r.read.Swap(false) }

// noteRead is called after a table is read, and before anything comes of it.
func (r *Run) noteRead() {
	if !r.read.Load() {
		r.read.Store(true)
	}
}

// guard turns a panic into an error: a fault of ours must not end the user's program.
func (r *Run) guard(err *error) {
	if cause := recover(); cause != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.failed = true
		*err = errs.Panicked(cause)
	}
}

// Close stops the run's goroutines and removes its temporary file.
func (r *Run) Close() error {
	r.worker.release()
	for _, entry := range r.shared {
		entry.state.release()
	}
	err := r.store.Close()
	r.ctx, r.done = nil, nil
	clear(r.worker.env.Params)
	if !r.failed && !r.statement.Explain {
		r.idle.Put(r)
	}
	return err
}

// ownShares counts the sets and sorted values that a step holds beside its rows. Each owns a fixed share of memory.
func ownShares(n plan.Node) (shares int) {
	for _, e := range n.Exprs() {
		e.Walk(func(part *expr.Expr) bool {
			shares += vec.Bit[int](part.Op == expr.InQuery)
			return part.Has(expr.HasQuery)
		})
	}
	switch n := n.(type) {
	case *plan.Recursive:
		shares += vec.Bit[int](n.Keys != nil)
	case *plan.Aggregate:
		for _, call := range n.Calls {
			shares += vec.Bit[int](call.Ranking != nil)
		}
	case *plan.Window:
		for _, call := range n.Calls {
			if a := call.Aggregate; a != nil {
				shares += vec.Bit[int](a.Ranking != nil) + vec.Bit[int](a.Distinct != nil)
			}
		}
	}
	return shares
}
