package session

import (
	"context"
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/storage"
)

// reach is how much of its files a plan is likely to read.
type reach uint8

const (
	oneRow   reach = iota // for each value that it seeks
	someRows              // by keys, or up to a LIMIT
	wholeTables
)

func reachOf(statement *plan.Statement) reach {
	unique, scans, limited, gathers := true, false, false, false
	statement.Walk(func(n plan.Node) {
		switch n := n.(type) {
		case *plan.Scan:
			scans = scans || len(n.Accesses) == 0
			unique = unique && len(n.Accesses) > 0 && seeksOneRow(n.Table.Info(), n.Accesses[0][0])
		case *plan.Limit:
			limited = true
		case *plan.Sort, *plan.Aggregate, *plan.Window:
			gathers = true
		}
	})
	switch {
	case unique:
		return oneRow
	case scans && (gathers || !limited):
		return wholeTables
	}
	return someRows
}

func seeksOneRow(table *storage.TableInfo, seek *plan.Seek) bool {
	if slices.ContainsFunc(seek.Equal, func(values []*expr.Expr) bool { return len(values) != 1 }) {
		return false
	}
	if seek.Key == plan.RowIDKey {
		return len(seek.Equal) == 1
	}
	key := &table.Keys[seek.Key]
	return key.Unique && len(seek.Equal) == len(key.Parts)
}

// steadyPlan returns a plan, acquired, whose files will let it finish. One that reads much of a
// busy file, or has proved to need them, gets images. With unchecked, the plan is a quick one
// that may be out of date: a single look at the files afterwards both finds that out and vouches for the rows.
func (s *Statement) steadyPlan(ctx context.Context, c *Conn, params []plan.Param, args []storage.Value, needsImages bool) (p *planned, unchecked bool, err error) {
	if moment := c.moment(); moment != nil {
		p, err = s.planAt(ctx, c, params, args, moment)
		return p, false, err
	}
	wantsImages := func(p *planned) bool { return (needsImages || p.reach == wholeTables) && p.snapshot.Busy() }
	switch p = s.cachedPlan(params); {
	case p != nil && p.snapshot.Acquire():
		if p.program.Quick() && !needsImages {
			return p, true, nil
		}
		err = p.snapshot.Current()
	case p != nil && wantsImages(p): // Out of date as it is, it says which files to take.
		return s.planOnImages(ctx, c, params, args, p, false)
	default:
		if p, err = s.newPlan(ctx, c, params, true, args, nil); err != nil {
			return nil, false, err
		}
		err = p.snapshot.Together()
	}
	if err == nil && (!wantsImages(p) || !p.snapshot.Exposed()) {
		return p, false, nil
	}
	switch p.snapshot.Release(); {
	case source.IsLocked(err):
		return nil, false, err
	case wantsImages(p):
		return s.planOnImages(ctx, c, params, args, p, err == nil)
	}
	s.forget(p)
	return nil, false, err
}

// planOnImages takes the files of an earlier plan at one moment, and plans on those. The
// earlier plan can serve again only if its names are known to lead to those files still.
func (s *Statement) planOnImages(ctx context.Context, c *Conn, params []plan.Param, args []storage.Value, earlier *planned, isCurrent bool) (p *planned, unchecked bool, err error) {
	var moment source.Moment
	defer moment.Release()
	if !isCurrent {
		s.forget(earlier)
	}
	if err = moment.Add(ctx, earlier.snapshot.Group()); err == nil {
		p, err = s.planAt(ctx, c, params, args, &moment)
	}
	if errors.Is(err, errs.Unrepeatable) { // One statement can simply start again.
		err = errs.New(errs.Changed, "a file was changed by another program while it was read; run the query again")
	}
	return p, false, err
}

// planAt returns a plan, acquired, that reads every file as a moment has it. It adds those that the moment lacks.
func (s *Statement) planAt(ctx context.Context, c *Conn, params []plan.Param, args []storage.Value, moment *source.Moment) (*planned, error) {
	for {
		if err := moment.Intact(); err != nil {
			return nil, err
		}
		p, _, err := s.planFor(ctx, c, params, true, args, moment)
		if err != nil {
			return nil, err
		} else if moment.Has(p.snapshot.Refs()) {
			return p, nil
		}
		p.snapshot.Release()
		if err := moment.Add(ctx, p.snapshot.Refs()); err != nil {
			return nil, err
		}
	}
}

// errManyRows says that what passed for a look-up must start again on images.
var errManyRows = errs.New(errs.Changed, "a file is in use by another program; run the query again")

// readAhead finishes a look-up on a busy file before its first row is shown, since a write could else cut it short.
func (r *Rows) readAhead() error {
	const mostRows, mostBytes = 2048, 4 << 20
	var ahead []*Batch
	for rows, bytes := 0, int64(0); r.batch != nil; {
		if rows, bytes = rows+r.batch.Len, bytes+r.batch.Bytes(); rows > mostRows || bytes > mostBytes {
			return errManyRows
		}
		own := new(Batch)
		own.Copy(r.batch)
		ahead = append(ahead, own)
		if err := r.fetch(false); err != nil {
			return err
		}
	}
	r.ahead = append(ahead, nil)
	return r.fetch(false)
}
