package session

import (
	"cmp"
	"context"
	"errors"

	"github.com/pldata-go/pldata/internal/engine/exec"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/storage"
)

type (
	// Column describes a column of a result.
	Column = plan.Result

	// Batch is some rows of a result, a typed vector for each column.
	Batch = vec.Batch
)

// Rows is one run of a statement. No batch is shown before the files are known
// to have stayed as they were while it was read. Rows may outlive their Source.
type Rows struct {
	plan *planned
	ctx  context.Context
	run  *exec.Run // nil once closed

	patience source.Patience

	batch *Batch // nil after the last
	shown bool   // Next has returned batch
	err   error

	warnings warnings

	// What the connection adds.
	borrowed *Budget
	stop     context.CancelFunc // of max_execution_time
	limited  bool               // by sql_select_limit
	left     int64
}

// start runs a query as far as its first rows. Until then, a file that changes
// only means starting again.
func (c *Conn) start(ctx context.Context, s *Statement, args []storage.Value, rows *Rows) error {
	params := make([]plan.Param, 0, 8)
	for i := range args {
		params = append(params, paramOf(&args[i]))
	}
	return s.source.persist(ctx, func() error { return s.attempt(ctx, c, params, args, rows) })
}

func (s *Statement) attempt(ctx context.Context, c *Conn, params []plan.Param, args []storage.Value, r *Rows) error {
	p, cached, err := s.planFor(ctx, c, params, true, args)
	if err != nil {
		return err
	}
	// A cached plan may be stale. For a quick one, a single look at the files
	// afterwards both finds that out and vouches for the rows.
	checkLater := cached && p.program.Quick()
	if cached && !checkLater {
		if err := p.snapshot.Current(); err != nil {
			p.snapshot.Release()
			if !source.IsBusy(err) {
				s.forget(p)
			}
			return err
		}
	}
	*r = Rows{plan: p, ctx: ctx, warnings: p.warnings(args)}
	program := p.program
	if budget := c.client.Budget; budget != nil && !program.Quick() {
		if budget.borrow() {
			r.borrowed = budget
		} else {
			program = p.within(budget.part)
		}
	}
	if r.run = program.Start(ctx, args); c.state.zone != nil {
		r.run.InZone(c.state.zone)
	}
	if !checkLater { // A quick run may as well start again, and is spared the cost.
		r.patience = p.snapshot.Patience(ctx)
	}
	if err := r.fetch(checkLater); err != nil {
		if errors.Is(err, errs.Changed) {
			s.forget(p)
		}
		_ = r.Close() // The query's own failure is the one to tell.
		return err
	}
	return nil
}

// fetch gets the next batch. With current it also makes sure that the plan's
// names still mean the files that it read.
func (r *Rows) fetch(current bool) error {
	batch, err := r.run.Next()
	r.batch = nil
	var changed error
	switch read := r.run.HasRead(); {
	case err != nil && r.ctx.Err() != nil:
		return r.ctx.Err()
	case source.IsBusy(err): // Checking would only wait again.
	case current:
		changed = r.plan.snapshot.Current()
	case read || err != nil: // A write under way can look like damage.
		changed = r.plan.snapshot.Verify()
	}
	if changed != nil || err != nil {
		if ended := r.ctx.Err(); ended != nil && source.IsBusy(changed) {
			return ended
		}
		return cmp.Or(changed, r.plan.locate(err))
	}
	r.batch = batch
	return nil
}

// Columns describes the result. The caller must not change it.
func (r *Rows) Columns() []Column {
	if r.plan == nil {
		return nil
	}
	return r.plan.results
}

// Next returns at least one row, or nil after the last or an error. The batch
// lasts until the next call; its strings stay valid.
func (r *Rows) Next() (*Batch, error) {
	if r.limited && r.left == 0 {
		return nil, nil
	}
	if r.shown && r.batch != nil {
		if !r.patience.Begun() {
			r.patience = r.plan.snapshot.Patience(r.ctx)
		}
		r.err = explainTimeout(r.ctx, r.fetch(false))
	}
	if r.shown = true; r.limited && r.batch != nil {
		return r.withinLimit(), nil
	}
	return r.batch, r.err
}

// withinLimit copies the rows that it keeps of a batch, whose vectors the run may share.
func (r *Rows) withinLimit() *Batch {
	n := int(min(r.left, int64(r.batch.Len)))
	if r.left -= int64(n); n == r.batch.Len {
		return r.batch
	}
	head := vec.NewBatch(len(r.batch.Columns))
	head.Gather(r.batch, vec.All(n))
	return head
}

// Close stops the run and lets go of its files. It may be called again.
func (r *Rows) Close() error {
	if r.run == nil {
		return nil
	}
	err := r.run.Close()
	r.patience.End()
	r.plan.snapshot.Release()
	if r.borrowed != nil {
		r.borrowed.giveBack()
	}
	if r.stop != nil {
		r.stop()
	}
	r.run, r.batch = nil, nil
	return err
}
