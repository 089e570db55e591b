package exec

import (
	"fmt"
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// The operators here hold no rows beyond the batch in hand.

type values struct {
	worker *worker
	types  []storage.Type
	rows   [][]expr.Evaluator
	meter  *memory.Meter
	done   int
	out    *vec.Batch
}

func (w *worker) newValues(n *plan.Values) *values {
	v := &values{worker: w, types: typesOf(n), out: vec.NewBatch(len(n.Columns))}
	compiler := w.compiler()
	v.meter = compiler.Meter()
	for _, row := range n.Rows {
		v.rows = append(v.rows, compiler.CompileAll(row))
	}
	return v
}

func (v *values) open() error {
	v.done = 0
	return nil
}

func (v *values) next(want int) (_ *vec.Batch, err error) {
	if v.done == len(v.rows) {
		return nil, nil
	}
	if v.out.Len, err = v.meter.Fit(min(len(v.rows)-v.done, want, v.worker.run.BatchRows), v.compute); err != nil {
		return nil, err
	}
	v.done += v.out.Len
	return v.out, v.worker.stop()
}

func (v *values) compute(n int) error {
	for c, column := range v.out.Columns {
		column.Reset(v.types[c], n)
		for i, row := range v.rows[v.done : v.done+n] {
			value, err := expr.OneValue(row[c])
			if err != nil {
				return err
			}
			column.Set(i, value)
		}
	}
	return nil
}

// subset returns the given rows of batch, in out unless they are all of them.
func subset(out, batch *vec.Batch, rows []int32) *vec.Batch {
	if len(rows) == batch.Len {
		return batch
	}
	out.Gather(batch, rows)
	return out
}

type filter struct {
	operator
	conditions []condition
	rows       []int32
	out        *vec.Batch
}

func (w *worker) newFilter(n *plan.Filter) *filter {
	return &filter{
		operator:   w.buildStreamed(n, n.Input),
		conditions: newConditions(w.compiler(n.Columns), n.Conditions),
		out:        vec.NewBatch(len(n.Columns)),
	}
}

func (f *filter) upstream() operator { return f.operator }

func (f *filter) next(want int) (*vec.Batch, error) {
	for ; ; want = wantMore(want) {
		batch, err := f.operator.next(want)
		if batch == nil || err != nil {
			return nil, err
		}
		rows, err := keepAll(&f.rows, f.conditions, batch, vec.All(batch.Len))
		if err != nil {
			return nil, err
		}
		if len(rows) > 0 {
			return subset(f.out, batch, rows), nil
		}
	}
}

// wantMore is the next hint after asking for want rows gave none of use.
func wantMore(want int) int { return min(4*want, vec.BatchRows) }

type project struct {
	input  operator
	values *exprList
	out    vec.Batch
}

func (w *worker) newProject(n *plan.Project) *project {
	p := &project{input: w.buildStreamed(n, n.Input), values: w.newExprList(n.Values, columnsOf(n.Input))}
	p.out.Columns = p.values.values
	return p
}

func (p *project) upstream() operator { return p.input }

func (p *project) open() error {
	p.values.reset()
	return p.input.open()
}

func (p *project) next(want int) (*vec.Batch, error) {
	batch, err := p.values.next(p.input, want)
	if batch == nil {
		return nil, err
	}
	p.out.Len = batch.Len
	return &p.out, nil
}

// unlimited is more rows than there can be, yet safe to add to itself.
const unlimited = math.MaxInt64 / 4

// bounds is a compiled LIMIT and OFFSET.
type bounds struct{ limit, offset *counter }

func (w *worker) newBounds(b plan.Bounds) bounds {
	return bounds{w.newCounter("LIMIT", b.Limit), w.newCounter("OFFSET", b.Offset)}
}

// values reads a negative limit as none and a negative offset as 0, as SQLite does.
func (b bounds) values() (limit, offset int64, err error) {
	if limit, err = b.limit.value(-1); err != nil {
		return 0, 0, err
	}
	if limit < 0 {
		limit = unlimited
	}
	offset, err = b.offset.value(0)
	return limit, max(offset, 0), err
}

// counter is an Int or Decimal expression that counts rows.
type counter struct {
	what   string
	e      *expr.Expr
	single *expr.Single
}

func (w *worker) newCounter(what string, e *expr.Expr) *counter {
	if e == nil {
		return nil
	}
	return &counter{what: what, e: e, single: w.compiler().Single(e)}
}

func (c *counter) value(absent int64) (int64, error) {
	if c == nil {
		return absent, nil
	}
	v, err := c.single.Value()
	if err != nil || v.Kind == storage.Int {
		return min(v.Int, unlimited), err
	}
	whole, _ := decimal.Rescale(v.Number, 0, decimal.TowardZero)
	if v.IsNull() || decimal.Compare(whole, v.Number) != 0 {
		return 0, errs.At(c.e.Pos, fmt.Errorf("%s must be a whole number", c.what))
	}
	if units, fits := decimal.Units(whole); fits {
		return min(units, unlimited), nil
	}
	return int64(decimal.Sign(whole)) * unlimited, nil
}

type limit struct {
	input      operator
	bounds     bounds
	left, skip int64
	view       *vec.Batch
}

func (l *limit) open() (err error) {
	if l.left, l.skip, err = l.bounds.values(); err != nil || l.left == 0 {
		return err
	}
	return l.input.open()
}

func (l *limit) next(want int) (*vec.Batch, error) {
	for l.left > 0 {
		batch, err := l.input.next(int(min(l.skip+min(l.left, int64(want)), vec.BatchRows)))
		if batch == nil || err != nil {
			return nil, err
		}
		from := min(l.skip, int64(batch.Len))
		n := min(l.left, int64(batch.Len)-from)
		l.skip, l.left = l.skip-from, l.left-n
		if n == int64(batch.Len) {
			return batch, nil
		}
		if n > 0 {
			l.view.View(batch, int(from), int(from+n))
			return l.view, nil
		}
	}
	return nil, nil
}
