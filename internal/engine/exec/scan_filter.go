package exec

import (
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// mostSiftedTexts is the longest IN list that beats a hash table on raw cells.
// A cursor prepares a test for each block, so the test must be small.
const mostSiftedTexts, longestSiftedText = 8, 256

// scanFilter is one condition of a scan. Where it compares a text column with
// constants, the cursor first tries it on the undecoded cells.
type scanFilter struct {
	condition condition
	settled   bool // by a code filter, for this block

	e      *expr.Expr
	field  int
	texts  []*expr.Single // nil unless the cursor can help
	values []storage.Value
	test   *storage.TextTest // nil if it cannot help with these values
	whole  bool              // passing the test is meeting the condition
}

func newScanFilter(compiler *expr.Compiler, e *expr.Expr, n *plan.Scan) scanFilter {
	f := scanFilter{condition: newCondition(compiler, e), e: e}
	siftable := e.Op == expr.Equal || e.Op == expr.Like || e.Op == expr.In && e.Width == 1 && len(e.Args) <= 1+mostSiftedTexts
	if !siftable || e.Args[0].Op != expr.Column || e.Args[0].Type.Kind != storage.Text ||
		slices.ContainsFunc(e.Args[1:], func(arg *expr.Expr) bool { return arg.Has(expr.PerRow) }) {
		return f
	}
	f.field, f.values = n.Field(e.Args[0].ID), make([]storage.Value, len(e.Args)-1)
	for _, arg := range e.Args[1:] {
		f.texts = append(f.texts, compiler.Single(arg))
	}
	return f
}

// keep returns those of rows that pass, in the memory of dst, which may be that of rows.
func (f *scanFilter) keep(b *block, dst, rows []int32) ([]int32, error) {
	if f.texts != nil && len(rows) >= firstBlockRows {
		if err := f.prepare(); err != nil {
			return nil, err
		}
		if f.test != nil {
			kept, exact, err := b.cursor.Sift(f.test, append(dst[:0], rows...))
			if rows = kept; err != nil || exact && f.whole || len(rows) == 0 {
				return rows, err
			}
		}
	}
	b.meter = f.condition.meter
	return f.condition.keep(dst, b, rows)
}

// prepare makes a new test when the constants have changed.
func (f *scanFilter) prepare() error {
	changed := false
	for i, text := range f.texts {
		value, err := text.Value()
		if err != nil {
			return err
		}
		changed, f.values[i] = changed || value != f.values[i], value
	}
	if !changed {
		return nil
	}
	if f.test = nil; slices.ContainsFunc(f.values, func(v storage.Value) bool { return v.IsNull() || len(v.Text) > longestSiftedText }) {
		return nil
	}
	if f.e.Op != expr.Like {
		f.test, f.whole = &storage.TextTest{Column: f.field}, true
		for _, value := range f.values {
			f.test.OneOf = append(f.test.OneOf, value.Text)
		}
	} else if pattern, err := scalar.NewPattern(f.values[0].Text, f.values[1].Text, f.e.MatchCase); err == nil {
		if needle, whole := pattern.Contains(); needle != "" {
			f.test, f.whole = &storage.TextTest{Column: f.field, Contains: needle}, whole && !f.e.MatchCase
		}
	}
	return nil
}

// cutoff is how a sort with a limit tells the scans that feed it, on any
// goroutine, which rows it would throw away.
type cutoff struct {
	*plan.Cutoff
	wanted int64
	last   atomic.Pointer[storage.Vector] // one value; nil until the sort has all it wants
}

// keepWanted returns those of rows that the sort may want, in the memory of dst.
func (s *scan) keepWanted(dst, rows []int32) ([]int32, error) {
	last := s.cutoff.last.Load()
	if last == nil {
		return rows, nil
	}
	s.block.meter = s.cutoffMeter
	return keepInParts(s.cutoffMeter, dst, rows, func(dst, rows []int32) ([]int32, error) {
		v, err := s.cutoffValue.Eval(&s.block, rows)
		if err != nil {
			return nil, err
		}
		return keepBefore(dst, rows, v, last, s.cutoff.Order, s.cutoff.KeepsTies), nil
	})
}

// keepBefore returns in dst's memory each rows[i] whose v[i] sorts before last[0].
func keepBefore(dst, rows []int32, v, last *storage.Vector, order vec.SortKey, ties bool) []int32 {
	dst = vec.Resize(dst, len(rows))
	if form := vec.FormOf(v); form == vec.FormOf(last) && v.Scale == last.Scale && len(v.Nulls) == 0 && !last.IsNull(0) {
		switch form {
		case vec.Ints:
			return keepLess(dst, rows, v.Ints, last.Ints[0], order.Descending, ties)
		case vec.Floats:
			return keepLess(dst, rows, v.Floats, last.Floats[0], order.Descending, ties)
		}
	}
	n := 0
	for i, row := range rows {
		dst[n] = row
		n += vec.Bit[int](order.Compare(v, i, last, 0) < vec.Bit[int](ties))
	}
	return dst[:n]
}

func keepLess[T int64 | float64](dst, rows []int32, values []T, last T, descending, ties bool) []int32 {
	n := 0
	for i, value := range values {
		if descending && value < last || !descending && value > last || value == last && !ties {
			continue
		}
		dst[n] = rows[i]
		n++
	}
	return dst[:n]
}
