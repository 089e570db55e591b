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

	batch *Batch   // nil after the last
	ahead []*Batch // read already, with a nil for the end
	shown bool     // Next has returned batch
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
		params = append(params, c.paramOf(&args[i]))
	}
	failures, needsImages := 0, false
	return s.source.persist(ctx, func() error {
		p, checkLater, err := s.steadyPlan(ctx, c, params, args, needsImages)
		if err == nil {
			err = p.start(ctx, c, args, rows, checkLater, !needsImages && c.moment() == nil)
			// A quick look-up is tried again where it lies, which costs less than a copy.
			needsImages = needsImages || errors.Is(err, errManyRows) || errors.Is(err, errs.Changed) && !checkLater && !p.program.Quick()
		}
		if errors.Is(err, errs.Changed) && !errors.Is(err, errs.Writing) {
			failures++
			needsImages = needsImages || failures > retries/2
		}
		return err
	})
}

// start runs an acquired plan as far as its first rows, or releases it. With checkLater it then makes sure
// that the plan is up to date. With mayBeExposed the plan may read a busy file where it lies.
func (p *planned) start(ctx context.Context, c *Conn, args []storage.Value, r *Rows, checkLater, mayBeExposed bool) error {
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
	if budget := c.client.Budget; budget != nil {
		r.run.Within(&budget.unspillable)
	}
	if !checkLater { // A quick run may as well start again, and is spared the cost.
		r.patience = p.snapshot.Patience(ctx)
	}
	err := r.fetch(checkLater)
	if err == nil && mayBeExposed && r.batch != nil && (p.reach != oneRow || r.batch.Len > 1) {
		if p.snapshot.Exposed() {
			err = r.readAhead()
		} else if r.batch.Len >= longResult && p.snapshot.Unchecked() {
			err = p.snapshot.Recheck()
		}
	}
	if err != nil {
		if errors.Is(err, errs.Changed) && !errors.Is(err, errManyRows) {
			p.statement.forget(p)
		}
		_ = r.Close() // The query's own failure is the one to tell.
		return err
	}
	return nil
}

// longResult is a first batch that others may follow. Under stale those could need
// pages of a file that has changed, which it is better to learn before a row is shown.
const longResult = 100

// fetch gets the next batch. With current it also makes sure that the plan's
// names still mean the files that it read.
func (r *Rows) fetch(current bool) error {
	if len(r.ahead) > 0 {
		r.batch, r.ahead = r.ahead[0], r.ahead[1:]
		return nil
	}
	batch, err := r.run.Next()
	r.batch = nil
	var changed error
	switch read := r.run.HasRead(); {
	case err != nil && r.ctx.Err() != nil:
		return r.ctx.Err()
	case source.IsLocked(err): // Checking would only wait again.
	case current:
		changed = r.plan.snapshot.Current()
	case read || err != nil: // A write under way can look like damage.
		changed = r.plan.snapshot.Verify()
	}
	if changed != nil || err != nil {
		if ended := r.ctx.Err(); ended != nil && source.IsLocked(changed) {
			return ended
		}
		return cmp.Or(changed, r.plan.locate(err))
	}
	r.batch = batch
	return nil
}

// Mixed reports whether some file never stood still, and is read as consistency=row allows.
func (r *Rows) Mixed() bool { return r.plan != nil && r.plan.snapshot.Mixed() }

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
		if r.err = explainTimeout(r.ctx, r.fetch(false)); errors.Is(r.err, errs.Changed) {
			r.err = errs.New(nil, "rows were already delivered from a file that seemed at rest: %w", r.err)
		}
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
	r.run, r.batch, r.ahead = nil, nil, nil
	return err
}
