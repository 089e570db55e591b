// Package exec runs plans. Each step becomes an operator that is pulled for
// batches; a Run holds them all and is reused from one query to the next.
package exec

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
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

// Program runs one plan, any number of times at once.
type Program struct {
	statement *plan.Statement
	threads   int
	budget    int64
	spill.Limits
	crowded  bool // see crowdedSteps
	quick    bool
	hasCalls bool // of functions, which may read the clock
	idle     sync.Pool
}

// NewProgram prepares to run a statement.
func NewProgram(statement *plan.Statement, options Options) *Program {
	p := &Program{statement: statement, threads: options.Threads, budget: options.Memory, quick: true}
	var demand demand
	var lookedUp []plan.Node
	statement.Walk(func(n plan.Node) {
		p.hasCalls = p.hasCalls || slices.ContainsFunc(n.Exprs(), func(e *expr.Expr) bool { return e.Has(expr.HasCall) })
		switch n := n.(type) {
		case *plan.Join:
			if n.Lookup != nil && n.Lookup.Estimate <= 1 {
				lookedUp = append(lookedUp, n.Right)
			}
		case *plan.Scan:
			p.quick = p.quick && (len(n.Accesses) > 0 && len(n.Accesses[0][0].Equal) > 0 || slices.Contains(lookedUp, plan.Node(n)))
		}
		demand.add(n)
	})
	p.Limits, p.crowded = demand.divide(options.Memory), demand.steps > crowdedSteps
	return p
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
	shared map[sharedKey]sharedState
}

type sharedKey struct {
	step plan.Node
	kind sharedState // a nil pointer of the state's type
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
	key := sharedKey{n, State(nil)}
	if r.shared[key] == nil {
		if r.shared == nil {
			r.shared = map[sharedKey]sharedState{}
		}
		r.shared[key] = State(new(T))
	}
	return r.shared[key].(State)
}

// Start begins a run, which must be closed. It does no work yet.
func (p *Program) Start(ctx context.Context, params []storage.Value) *Run {
	r, _ := p.idle.Get().(*Run)
	if r == nil {
		r = &Run{Program: p}
		r.store.Limits, r.store.Account = p.Limits, memory.NewAccount(p.budget)
		r.worker = newWorker(r, nil)
	}
	r.ctx, r.done, r.opened = ctx, ctx.Done(), false
	env := r.worker.env
	env.Params = append(env.Params[:0], params...)
	env.Run++
	env.OuterRun++
	if p.hasCalls {
		env.Now = time.Now()
	}
	return r
}

// Within makes what a run cannot spill count in a server's account too. The run has yet to be read.
func (r *Run) Within(server *memory.Account) { r.store.Account.Server = server }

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

// atOnce does each part of a job on a goroutine of its own, and returns the failure of the first that fails.
func (r *Run) atOnce(parts int, do func(part int) error) error {
	failures := make([]error, parts)
	guarded := func(part int) {
		defer r.guard(&failures[part])
		failures[part] = do(part)
	}
	var active sync.WaitGroup
	for part := 1; part < parts; part++ {
		active.Go(func() { guarded(part) })
	}
	guarded(0)
	active.Wait()
	return cmp.Or(failures...)
}

// Close stops the run's goroutines and removes its temporary file.
func (r *Run) Close() error {
	r.worker.release()
	for _, state := range r.shared {
		state.release()
	}
	err := r.store.Close()
	r.ctx, r.done = nil, nil
	clear(r.worker.env.Params)
	// The operators of a run that handled long values may still refer to them.
	heavy := r.store.Account.Close() || r.worker.memory.Wide
	if r.store.Account.Server = nil; !heavy && !r.failed && !r.statement.Explain {
		r.idle.Put(r)
	}
	return err
}
