package exec

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// exprList computes expressions over batches, a part of a batch at a time if they are wide.
type exprList struct {
	meter  *memory.Meter // nil if no text is handled
	exprs  []*expr.Expr
	list   []expr.Evaluator
	values []*storage.Vector // of the last part
	first  int               // where that starts in its batch

	rest remainder
	view vec.Batch
}

// newExprList compiles a list over rows of these columns.
func (w *worker) newExprList(list, columns []*expr.Expr) *exprList {
	compiler := w.compiler(columns)
	l := &exprList{exprs: list, list: compiler.CompileAll(list), values: make([]*storage.Vector, len(list))}
	l.meter = compiler.MeterIfUsed()
	return l
}

func (l *exprList) computeNext(rest *remainder) (part *vec.Batch, err error) {
	if l.meter == nil {
		part, rest.batch = rest.batch, nil
		return part, l.computeWhole(part)
	}
	n, err := l.meter.Fit(rest.batch.Len-rest.done, func(n int) error {
		part = rest.head(&l.view, n)
		return l.computeWhole(part)
	})
	if err == nil && n == 1 && l.meter.Seen() > l.meter.BatchBytes {
		err = cmp.Or(checkRow(l.values, l.meter.Account.Limit), checkRow(l.computed(), l.meter.Account.Largest/2))
	}
	if err != nil {
		return nil, err
	}
	l.first = rest.done
	rest.advance(n)
	return part, nil
}

func (l *exprList) computeWhole(batch *vec.Batch) error {
	return expr.EvalAll(l.values, l.list, batch, vec.All(batch.Len))
}

// computed returns the values that are not simply columns of the input.
func (l *exprList) computed() (values []*storage.Vector) {
	for i, e := range l.exprs {
		if e.Op != expr.Column {
			values = append(values, l.values[i])
		}
	}
	return values
}

// each gives the parts of a batch to visit, which finds their values in l.values.
func (l *exprList) each(batch *vec.Batch, visit func(*vec.Batch) error) error {
	if l.meter == nil {
		if err := l.computeWhole(batch); err != nil {
			return err
		}
		return visit(batch)
	}
	for rest := (remainder{batch: batch}); rest.batch != nil; {
		part, err := l.computeNext(&rest)
		if err == nil {
			err = visit(part)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// next returns the next rows of input, with their values in l.values, or nil at the end.
func (l *exprList) next(input operator, want int) (*vec.Batch, error) {
	if l.meter == nil {
		batch, err := input.next(want)
		if batch != nil && err == nil {
			err = l.computeWhole(batch)
		}
		if err != nil {
			return nil, err
		}
		return batch, nil
	}
	if l.rest.batch == nil {
		batch, err := input.next(want)
		if l.rest.batch = batch; batch == nil || err != nil {
			l.reset()
			return nil, err
		}
	}
	return l.computeNext(&l.rest)
}

// reset drops the rows in hand and their values.
func (l *exprList) reset() {
	if l.meter != nil {
		l.rest = remainder{}
		l.meter.Forget()
	}
}
