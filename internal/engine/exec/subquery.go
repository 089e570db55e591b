package exec

import (
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// answer is what a subquery gave.
type answer struct {
	mu    sync.Mutex
	known bool
	value storage.Value
	set   *inSet
}

func (a *answer) release() { a.known, a.value, a.set = false, storage.Value{}, nil }

// subquery evaluates a query inside an expression: once in a run if it reads
// no outer row, and otherwise for outer values that are new.
type subquery struct {
	worker *worker
	e      *expr.Expr
	args   []expr.Evaluator
	root   *subplan
	meter  *memory.Meter
	answer *answer
	once   bool
	memo   *memo // nil if answers cannot be remembered

	values   []*storage.Vector
	operands *vec.Batch
	in       inTest
	one, out storage.Vector
}

func (w *worker) subquery(e *expr.Expr, args []expr.Evaluator, meter *memory.Meter) expr.Evaluator {
	root := w.run.statement.Subqueries[e.Query.ID]
	s := &subquery{worker: w, e: e, args: args, root: w.newSubplan(root), meter: meter, answer: new(answer),
		values: make([]*storage.Vector, len(args)), operands: vec.NewBatch(e.Width)}
	if s.once = len(e.Query.Slots) == 0 && e.Query.Traits&expr.UsesOuter == 0; s.once {
		s.answer = sharedFor[answer](w.run, root)
	} else if w.run.statement.Remembers && canRemember(e) {
		s.memo = &memo{types: expr.Types(e.Args), answers: vec.NewBuffer([]storage.Type{e.Type}), beyond: w.memory.NewHold(),
			mostBytes: w.run.Share / int64(max(len(w.run.statement.Subqueries), 8))}
		w.releasers = append(w.releasers, s.memo)
	}
	if vec.IsText(e.Type) {
		meter.Scratch(&s.out)
	}
	return s
}

func (s *subquery) Eval(in expr.Input, rows []int32) (*storage.Vector, error) {
	if err := expr.EvalAll(s.values, s.args, in, rows); err != nil {
		return nil, err
	}
	defer s.forget()
	operands, outer := s.values[:s.e.Width], s.values[s.e.Width:]
	if s.once {
		if err := s.runOnce(); err != nil {
			return nil, err
		}
		if s.e.Op == expr.InQuery {
			return &s.out, s.in.test(s.worker, s.answer.set, &s.out, operands, len(rows))
		}
		vec.Fill(&s.out, s.e.Type, s.answer.value, len(rows))
		return &s.out, s.meter.See(int64(len(s.answer.value.Text)) * int64(len(rows)))
	}
	if s.memo != nil && s.memo.pays(len(rows)) {
		return &s.out, s.recall(outer, len(rows))
	}
	s.out.Reset(s.e.Type, len(rows))
	for i := range rows {
		if i == 0 || s.e.Has(expr.Volatile) || !sameRow(outer, i-1, i) {
			if err := s.runFor(outer, i); err != nil {
				return nil, err
			}
		}
		if s.e.Op != expr.InQuery {
			s.out.Set(i, s.answer.value)
			if err := s.meter.Build(int64(len(s.answer.value.Text))); err != nil {
				return nil, err
			}
			continue
		}
		s.operands.View(&vec.Batch{Columns: operands}, i, i+1)
		if err := s.in.test(s.worker, s.answer.set, &s.one, s.operands.Columns, 1); err != nil {
			return nil, err
		}
		s.out.Set(i, s.one.Value(0))
	}
	return &s.out, nil
}

// forget lets go of what a batch needed, if that may be much.
func (s *subquery) forget() {
	if s.worker.memory.Wide {
		if s.in = (inTest{}); !s.once {
			s.answer.release()
		}
	}
	s.root.done()
}

// sameRow is stricter than SQL's equality: 1.0 and 1.00 may give different answers.
func sameRow(columns []*storage.Vector, i, j int) bool {
	for _, column := range columns {
		if column.Value(i) != column.Value(j) {
			return false
		}
	}
	return true
}

func (s *subquery) runOnce() error {
	s.answer.mu.Lock()
	defer s.answer.mu.Unlock()
	if s.answer.known {
		return nil
	}
	err := s.run()
	if size := len(s.answer.value.Text); err == nil && size > scalar.SmallValue {
		err = s.meter.Account.Add(int64(size)) // It is held until the run ends.
	}
	s.answer.known = err == nil
	return err
}

func (s *subquery) runFor(outer []*storage.Vector, row int) error {
	env := s.worker.env
	for k, slot := range s.e.Query.Slots {
		env.Outer[slot] = outer[k].Value(row)
	}
	env.OuterRun++
	return s.run()
}

func (s *subquery) run() error {
	root, a := s.root.get(), s.answer
	if s.e.Op == expr.InQuery {
		set, err := s.fillSet(root)
		a.set = set
		return err
	}
	if err := root.open(); err != nil {
		return err
	}
	batch, err := root.next(1)
	switch {
	case err != nil:
		return err
	case s.e.Op == expr.Exists:
		a.value = storage.Value{Kind: storage.Bool, Int: vec.Bit[int64](batch != nil)}
	case batch == nil:
		a.value = storage.Value{}
	default: // As in SQLite, further rows are no error.
		a.value = batch.Columns[0].Value(0)
		if s.once || len(a.value.Text) < vec.BatchBytes { // It shares its memory with the batch, and may be kept beside many others.
			a.value.Text = strings.Clone(a.value.Text)
		}
	}
	return nil
}
