package exec

import (
	"cmp"
	"errors"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

type series struct {
	worker            *worker
	node              *plan.Series
	start, stop, step *expr.Single
	advance           expr.Evaluator

	coming, last, stride storage.Value // coming is NULL at the end
	direction            int
	one, out             *vec.Batch
}

func (w *worker) newSeries(n *plan.Series) *series {
	c := w.compiler(n.Columns)
	return &series{worker: w, node: n, start: c.Single(n.Start), stop: c.Single(n.Stop), step: c.Single(n.Step),
		advance: c.Compile(n.Next), one: vec.NewBatch(1), out: vec.NewBatch(1)}
}

var errStandsStill = errors.New("the step of generate_series must not be zero")

func (s *series) open() error {
	var errStart, errStop, errStep error
	s.coming, errStart = s.start.Value()
	s.last, errStop = s.stop.Value()
	s.stride, errStep = s.step.Value()
	if err := cmp.Or(errStart, errStop, errStep); err != nil || s.coming.IsNull() || s.last.IsNull() || s.stride.IsNull() {
		s.coming = storage.Value{}
		return err
	}
	if s.direction = scalar.Compare(s.stride, storage.Value{Kind: s.stride.Kind}); s.direction == 0 {
		return errs.At(s.node.Step.Pos, errStandsStill)
	}
	return nil
}

func (s *series) next(want int) (*vec.Batch, error) {
	column, n := s.out.Columns[0], 0
	column.Reset(s.node.Columns[0].Type, min(want, s.worker.run.BatchRows))
	for ; n < column.Len && !s.coming.IsNull(); n++ {
		ahead, err := s.toGo()
		if err != nil {
			return nil, err
		}
		if ahead < 0 {
			break
		}
		column.Set(n, s.coming)
		if ahead == 0 {
			s.coming = storage.Value{}
		} else if err := s.move(); err != nil {
			return nil, err
		}
	}
	if n == 0 {
		return nil, nil
	}
	s.out.Truncate(n)
	return s.out, s.worker.stop()
}

// toGo is positive before the series' end, zero at it, and negative past it.
func (s *series) toGo() (_ int, err error) {
	v := s.coming
	if v.Kind != s.last.Kind {
		v, err = scalar.Coerce(v, storage.Type{Kind: s.last.Kind, Scale: min(s.node.Stop.Type.Scale, 0)})
	}
	return s.direction * scalar.Compare(s.last, v), err
}

func (s *series) move() error {
	was := s.coming
	if was.Kind == storage.Int {
		if s.coming.Int += s.stride.Int; cmp.Compare(s.coming.Int, was.Int) != s.direction { // It overflowed, and so is past any end.
			s.coming = storage.Value{}
		}
		return nil
	}
	s.one.Len = 1
	vec.Fill(s.one.Columns[0], s.node.Columns[0].Type, was, 1)
	v, err := s.advance.Eval(s.one, vec.All(1))
	if err != nil {
		return err
	}
	s.coming = v.Value(0)
	switch moved := scalar.Compare(s.coming, was); {
	case moved == 0:
		return errs.At(s.node.Step.Pos, errStandsStill)
	case moved*s.direction < 0: // A TIME went round midnight.
		s.coming = storage.Value{}
	}
	return nil
}
