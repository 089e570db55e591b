package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// inSet is the rows of the subquery of an IN. Once it is filled, any number of
// goroutines may test it, each through its own inTest.
type inSet struct {
	held    *expr.Set // nil if the rows have spilled
	spilled spill.Set

	// A row that is not found may yet equal one of these, through a NULL on either side.
	all, withNulls *spill.Rows
}

// fillSet runs the subquery of an IN and keeps its rows.
func (q *subquery) fillSet(root operator) (*inSet, error) {
	w, types := q.worker, hashTypes(plan.Keys{Left: q.e.Args, Right: columnsOf(q.root.node)})
	s := &inSet{held: expr.NewSet(types), spilled: w.run.store.NewSet()}
	err := drain(root, func(batch *vec.Batch) error {
		if s.held.Add(&q.in.lookup, batch.Columns, batch.Len); s.held.Bytes() > w.run.Share {
			return s.spill(w, types)
		}
		return nil
	})
	if err != nil || s.all == nil {
		return s, err
	}
	err = s.spill(w, types)
	s.held = nil
	return s, cmp.Or(err, s.spilled.Compact(w.env.Stop), s.all.Finish(), s.withNulls.Finish())
}

func (s *inSet) spill(w *worker, types []storage.Type) error {
	if s.all == nil {
		s.all, s.withNulls = w.run.store.NewRows(types, 0), w.run.store.NewRows(types, 0)
	}
	rows, withNulls := s.held.Rows()
	s.held = expr.NewSet(types)
	wanted := *rows
	if len(types) == 1 { // A NULL might equal any value, so one is enough.
		wanted.Len = min(rows.Len, 1)
	}
	for _, part := range wanted.Chunks(vec.BatchRows) {
		if err := s.all.AddAll(part); err != nil {
			return err
		}
	}
	return cmp.Or(s.withNulls.Add(rows.Columns, withNulls), s.spilled.Add(rows, w.env.Stop))
}

// inTest is one goroutine's memory for testing sets.
type inTest struct {
	lookup            vec.Lookup
	probe             spill.Probe
	reader            spill.Reader
	missing, doubtful []int32
}

// test makes out the value of "operands IN s" for each of n rows.
func (t *inTest) test(w *worker, s *inSet, out *storage.Vector, operands []*storage.Vector, n int) error {
	if s.held != nil {
		return s.held.Test(out, &t.lookup, operands, n, &w.memory)
	}
	out.Reset(expr.BoolType, n)
	clear(out.Ints)
	t.missing, t.doubtful = t.missing[:0], t.doubtful[:0]
	for row := range n {
		if expr.HasNull(operands, row) {
			t.doubtful = append(t.doubtful, int32(row))
			continue
		}
		found, err := s.spilled.Has(&t.probe, operands, row)
		if err != nil {
			return err
		}
		if out.Ints[row] = vec.Bit[int64](found); !found {
			t.missing = append(t.missing, int32(row))
		}
	}
	return cmp.Or(t.markUnknown(w, s.withNulls, out, operands, t.missing), t.markUnknown(w, s.all, out, operands, t.doubtful))
}

// markUnknown sets out to NULL for those of rows that might equal one of the candidates.
func (t *inTest) markUnknown(w *worker, candidates *spill.Rows, out *storage.Vector, operands []*storage.Vector, rows []int32) error {
	for t.reader.Start(candidates); len(rows) > 0; {
		page, err := t.reader.Next(w.env.Stop)
		if page == nil || err != nil {
			return err
		}
		rows = slices.DeleteFunc(rows, func(row int32) bool {
			for i := range page.Len {
				if expr.MightEqual(page.Columns, i, operands, int(row)) {
					out.SetNull(int(row))
					return true
				}
			}
			return false
		})
	}
	return nil
}
