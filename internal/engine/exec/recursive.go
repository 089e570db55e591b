package exec

import (
	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
)

// The limits that end a recursion which would not end by itself.
const (
	MaxRecursionRounds = 2_000_000
	MaxRecursionRows   = 50_000_000
)

// recursive yields each row as it is made, so a LIMIT above can end it.
type recursive struct {
	worker       *worker
	node         *plan.Recursive
	anchor, step operator
	keys         *exprList

	current      operator
	last, coming *spill.Rows
	rounds, rows int64

	seen *spill.Seen
	out  *vec.Batch
}

func (w *worker) newRecursive(n *plan.Recursive) *recursive {
	r := &recursive{
		worker: w, node: n, anchor: w.build(n.Anchor), keys: w.newExprList(n.Keys, n.Columns),
		last: w.run.store.NewRows(typesOf(n), 0), coming: w.run.store.NewRows(typesOf(n), 0),
		out: vec.NewBatch(len(n.Columns)),
	}
	if w.rounds == nil {
		w.rounds = map[int]*recursive{}
	}
	w.rounds[n.ID] = r
	r.step = w.build(n.Step)
	return r
}

func (r *recursive) open() error {
	r.release()
	if r.node.Keys != nil {
		r.seen = r.worker.run.store.NewSeen(expr.Types(r.node.Keys), r.worker.env.Stop)
	}
	r.current, r.rounds, r.rows = r.anchor, 0, 0
	return r.anchor.open()
}

func (r *recursive) release() {
	r.seen = nil
	r.keys.reset()
	r.last.Clear(0)
	r.coming.Clear(r.worker.run.Share / 2)
}

func (r *recursive) next(want int) (*vec.Batch, error) {
	for {
		batch, err := r.nextMade(want)
		switch {
		case err != nil || batch == nil && r.coming.Len == 0:
			return nil, err
		case batch == nil:
			err = r.nextRound()
		default:
			if batch, err = r.fresh(batch); err == nil && batch.Len > 0 {
				if r.rows += int64(batch.Len); r.rows > MaxRecursionRows {
					return nil, r.endless(MaxRecursionRows, "rows")
				}
				return batch, r.coming.AddAll(batch)
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *recursive) nextMade(want int) (*vec.Batch, error) {
	if r.seen == nil {
		return r.current.next(want)
	}
	return r.keys.next(r.current, want)
}

func (r *recursive) nextRound() error {
	if r.rounds++; r.rounds > MaxRecursionRounds {
		return r.endless(MaxRecursionRounds, "rounds")
	}
	r.last, r.coming, r.current = r.coming, r.last, r.step
	r.coming.Clear(r.worker.run.Share / 2)
	return r.step.open()
}

func (r *recursive) endless(most int, what string) error {
	return errs.New(errs.Limit, "recursive query %q goes on past %d %s; give it a WHERE that ends it, or UNION in place of UNION ALL if the data has cycles",
		r.node.Name, most, what)
}

func (r *recursive) fresh(batch *vec.Batch) (*vec.Batch, error) {
	if r.seen == nil {
		return batch, nil
	}
	rows, err := r.seen.Fresh(r.keys.values, batch.Len)
	return subset(r.out, batch, rows), err
}
