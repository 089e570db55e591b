package pldata

import (
	"context"
	"database/sql/driver"
	"errors"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// stmt is a statement on a connection. Its rows need neither.
type stmt struct {
	conn      *conn
	statement *statement
}

var _ interface {
	driver.StmtExecContext
	driver.StmtQueryContext
} = (*stmt)(nil)

func (*stmt) Close() error    { return nil }
func (s *stmt) NumInput() int { return len(s.statement.parsed.Params) }

func (s *stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), numbered(args))
}

func (s *stmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), numbered(args))
}

func numbered(args []driver.Value) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return named
}

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	r, err := s.start(ctx, args)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// ExecContext runs a query for its errors. A write has failed to parse before it gets here.
func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	r, err := s.start(ctx, args)
	if err != nil {
		return nil, err
	}
	for err == nil && r.batch != nil {
		err = r.advance()
	}
	return driver.RowsAffected(0), errors.Join(err, r.Close())
}

// retries is how often a query starts again on a file that changed under it.
const retries = 6

// start runs the statement as far as its first rows. Until one is delivered, a
// file that changes only means starting again.
func (s *stmt) start(ctx context.Context, args []driver.NamedValue) (*rows, error) {
	if err := s.conn.bind(s.statement.parsed.Params, args); err != nil {
		return nil, err
	}
	for attempt := 0; ; attempt++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r, err := s.attempt(ctx)
		if err == nil {
			if err := s.conn.tx.join(r.snapshot); err != nil {
				return nil, errors.Join(err, r.Close())
			}
			return r, nil
		}
		if !errors.Is(err, errs.Changed) || attempt == retries {
			return nil, err
		}
		if attempt > 0 { // The first failure is usually just a plan that has gone stale.
			select {
			case <-ctx.Done():
			case <-time.After(time.Millisecond << attempt):
			}
		}
	}
}

func (s *stmt) attempt(ctx context.Context) (*rows, error) {
	p, cached, err := s.statement.planFor(s.conn.params)
	if err != nil {
		return nil, err
	}
	// A cached plan may be stale. For a quick one, a single look at the files
	// afterwards both finds that out and vouches for the rows.
	checkLater := cached && p.program.Quick()
	if cached && !checkLater {
		if err := p.snapshot.Current(); err != nil {
			p.snapshot.Release()
			s.statement.forget(p)
			return nil, err
		}
	}
	r := &rows{planned: p, ctx: ctx, run: p.program.Start(ctx, s.conn.values), cells: &s.conn.cells}
	if err := r.fetch(checkLater); err != nil {
		if errors.Is(err, errs.Changed) {
			s.statement.forget(p)
		}
		_ = r.Close() // The query's own failure is the one to tell.
		return nil, err
	}
	return r, nil
}
