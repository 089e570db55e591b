package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// distinct yields each row as it first comes. Those that come once memory is
// full follow at the end.
type distinct struct {
	input    operator
	keys     *exprList
	seen     spill.Table
	inputEnd bool

	keyed vec.Batch // the keys, then the input's columns
	row   vec.Batch
	out   *vec.Batch
}

func (w *worker) newDistinct(n *plan.Distinct) *distinct {
	types := slices.Concat(expr.Types(n.Keys), typesOf(n))
	d := &distinct{
		input: w.buildDistinctInput(n),
		keys:  w.newExprList(n.Keys, n.Columns),
		seen:  w.run.store.NewTable(types, len(n.Keys), &w.memory),
		keyed: vec.Batch{Columns: make([]*storage.Vector, len(types))},
		out:   vec.NewBatch(len(n.Columns)),
	}
	d.seen.Pinned = w.run.pinnedColumns(n.Input, n.Keys)
	return d
}

// buildDistinctInput builds the input of a Distinct. Goroutines that share it each drop
// the rows whose keys they have already seen. They take their spans in order, so
// the first row with a key always gets through.
func (w *worker) buildDistinctInput(n *plan.Distinct) operator {
	if w.run.threads == 1 || !worthParallel(n.Input) || slices.ContainsFunc(n.Keys, func(e *expr.Expr) bool { return e.Has(expr.Volatile) }) {
		return w.build(n.Input)
	}
	return w.newGather(n.Input, func(w *worker, input operator) operator {
		t := &partialDistinct{operator: input, keys: w.newExprList(n.Keys, n.Columns), types: expr.Types(n.Keys), pinned: w.run.pinnedColumns(n.Input, n.Keys),
			mostBytes: w.run.Share / int64(4*w.run.threads), out: vec.NewBatch(len(n.Columns))}
		w.releasers = append(w.releasers, t)
		return t
	})
}

// partialDistinct is one worker's own DISTINCT. It gives up when it takes much memory or drops few rows.
type partialDistinct struct {
	operator
	keys      *exprList
	types     []storage.Type
	pinned    *vec.Pinned
	mostBytes int64

	seen   *vec.Table // nil once it has given up
	rows   int
	lookup vec.Lookup
	out    *vec.Batch
}

func (t *partialDistinct) upstream() operator { return t.operator }

func (t *partialDistinct) release() {
	t.seen.Recycle()
	t.seen = nil
}

func (t *partialDistinct) open() error {
	t.seen, t.rows = vec.NewTable(t.types), 0
	t.seen.Keys.Pinned = t.pinned
	t.keys.reset()
	return t.operator.open()
}

func (t *partialDistinct) next(want int) (*vec.Batch, error) {
	const trialRows = 1 << 15
	for ; ; want = wantMore(want) {
		if t.seen == nil && t.keys.rest.batch == nil {
			return t.operator.next(want)
		}
		batch, err := t.keys.next(t.operator, want)
		if batch == nil || err != nil || t.seen == nil {
			return batch, err
		}
		t.seen.Insert(&t.lookup, t.keys.values, batch.Len)
		if t.rows += batch.Len; t.seen.Bytes() > t.mostBytes || t.rows > trialRows && t.seen.Len() > t.rows-t.rows/10 {
			t.release()
		}
		if len(t.lookup.Added) > 0 {
			return subset(t.out, batch, t.lookup.Added), nil
		}
	}
}

func (d *distinct) open() error {
	d.seen.Start()
	d.keys.reset()
	d.inputEnd = false
	return d.input.open()
}

func (d *distinct) release() { d.seen.Release() }

func (d *distinct) next(want int) (*vec.Batch, error) {
	for ; !d.inputEnd; want = wantMore(want) {
		batch, err := d.keys.next(d.input, want)
		if err != nil {
			return nil, err
		}
		if d.inputEnd = batch == nil; d.inputEnd {
			break
		}
		d.keyed.Len = batch.Len
		copy(d.keyed.Columns[len(d.keys.list):], batch.Columns)
		copy(d.keyed.Columns, d.keys.values)
		if rows, err := d.seen.Fresh(&d.keyed); len(rows) > 0 || err != nil {
			return subset(d.out, batch, rows), err
		}
	}
	keyed, rows, err := d.seen.NextFresh()
	if keyed == nil || err != nil {
		d.release()
		return nil, err
	}
	d.row = vec.Batch{Len: keyed.Len, Columns: keyed.Columns[len(d.keys.list):]}
	return subset(d.out, &d.row, rows), nil
}
