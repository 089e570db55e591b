package exec

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// sieve tests one column on the cache's codes, without decoding them. It cannot
// fail, so sieves come before all else, those first that drop the most. It is
// one of three: a range, the verdicts of any condition, or a join's keys.
type sieve struct {
	column   *cache.Column // nil if the cache does not hold it
	position int           // in the block
	typ      storage.Type
	filters  []int // the scan's filters that it settles

	ends      []rangeFilter
	low, high int64

	verdicts cache.Verdicts
	changes  bool // the verdicts may differ from run to run

	passed *atomic.Pointer[passedKeys]

	prepared, off bool
	applied       bool // to this block
	seen, kept    int
}

// rangeFilter is a comparison of a sieve's column with one value.
type rangeFilter struct {
	op    expr.Op
	value *expr.Single
}

// sieves is those of a scan.
type sieves struct {
	all        []*sieve
	blocks     int
	mostJudged int64
	scratch    storage.Vector
}

func (s *scan) newSieves() *sieves {
	const rowsPerJudged, mostJudged = 8, 1 << 15
	n := s.node
	z := &sieves{mostJudged: min(n.Table.Info().Rows/rowsPerJudged, mostJudged)}
	on := func(column *expr.Expr) *sieve {
		field := n.Fields[column.ID]
		v := &sieve{column: cache.ColumnOf(s.block.cursor, field), position: s.block.position(field), typ: column.Type}
		z.all = append(z.all, v)
		return v
	}
	ranges, compiler := map[int]*sieve{}, s.lane.compiler()
	for i, e := range n.Filters {
		column, only := onlyColumn(e)
		e.Columns(func(c *expr.Expr) { cache.ColumnOf(s.block.cursor, n.Fields[c.ID]) }) // So that it knows of long ones.
		switch {
		case !only || e.Has(expr.Volatile|expr.HasQuery) && !isRange(e):
		case isRange(e):
			if ranges[column.ID] == nil {
				ranges[column.ID] = on(column)
			}
			v := ranges[column.ID]
			v.filters, v.ends = append(v.filters, i), append(v.ends, rangeFilter{e.Op, compiler.Single(e.Args[1])})
		default:
			v, condition := on(column), s.lane.compiler([]*expr.Expr{column}).Compile(e)
			v.filters, v.changes = []int{i}, e.Has(expr.UsesRun|expr.UsesOuter)
			v.verdicts.Judge = func(values *storage.Vector) ([]int32, error) {
				return expr.Keep(nil, condition, &vec.Batch{Len: values.Len, Columns: []*storage.Vector{values}}, vec.All(values.Len))
			}
		}
	}
	for _, narrowing := range n.RuntimeFilters {
		v := on(narrowing.Column)
		v.passed, v.changes = s.lane.run.passedBy(narrowing.By), true
		v.verdicts.Judge = func(words *storage.Vector) ([]int32, error) {
			return v.passed.Load().filter.Keep(make([]int32, words.Len), vec.All(words.Len), words), nil
		}
	}
	return z
}

func (r *Run) passedBy(p *plan.RuntimeFilter) *atomic.Pointer[passedKeys] {
	return &r.rightSideOf(p.Join).passed[slices.Index(p.Join.RuntimeFilters, p)]
}

// onlyColumn returns the column that e reads, if it reads exactly one.
func onlyColumn(e *expr.Expr) (column *expr.Expr, only bool) {
	e.Columns(func(c *expr.Expr) {
		if column == nil {
			column, only = c, true
		}
		only = only && c.ID == column.ID
	})
	return column, only
}

// isRange reports whether e confines a column of whole numbers, or of decimals with fixed places, to a range.
func isRange(e *expr.Expr) bool {
	if e.Op != expr.Equal && !e.Op.Orders() || e.Args[1].Has(expr.PerRow) {
		return false
	}
	column := e.Args[0]
	compared := column.Type.Kind
	if column.Op == expr.Coerce {
		column = column.Args[0]
	}
	switch column.Type.Kind {
	case storage.Int, storage.Decimal:
		return column.Op == expr.Column && column.Type.Scale != storage.VaryingScale && (compared == storage.Decimal || compared == storage.Int && column == e.Args[0])
	case storage.Date, storage.DateTime, storage.Time:
		return column.Op == expr.Column && (column == e.Args[0] || column.Type.Kind == storage.Date && compared == storage.DateTime)
	}
	return false
}

// open readies the sieves for another run.
func (z *sieves) open() {
	z.blocks = 0
	for _, v := range z.all {
		if v.prepared, v.off, v.seen, v.kept = false, false, 0, 0; v.changes {
			v.verdicts.Forget()
		}
	}
}

// prepare works out a range, and reports whether it can. A value that fails is left to the filter to tell.
func (v *sieve) prepare() bool {
	v.low, v.high = math.MinInt64, math.MaxInt64
	for _, end := range v.ends {
		value, err := end.value.Value()
		if err != nil {
			return false
		}
		if value.IsNull() {
			v.low, v.high = 1, 0
			return true
		}
		below, above, ok := unitsAround(value, v.typ)
		switch {
		case !ok || below == math.MaxInt64 || above == math.MinInt64:
			return false
		case end.op == expr.Less:
			v.high = min(v.high, above-1)
		case end.op == expr.Greater:
			v.low = max(v.low, below+1)
		}
		if end.op == expr.Equal || end.op == expr.LessEqual {
			v.high = min(v.high, below)
		}
		if end.op == expr.Equal || end.op == expr.GreaterEqual {
			v.low = max(v.low, above)
		}
	}
	return true
}

// unitsAround returns the nearest numbers of a column of type t that are not above a value, and not below it.
func unitsAround(v storage.Value, t storage.Type) (below, above int64, ok bool) {
	switch {
	case v.Kind == storage.Decimal:
		floor, fitsFloor := decimal.Rescale(v.Number, t.Scale, decimal.Floor)
		ceiling, fitsCeiling := decimal.Rescale(v.Number, t.Scale, decimal.Ceiling)
		below, smallFloor := decimal.Units(floor)
		above, smallCeiling := decimal.Units(ceiling)
		return below, above, fitsFloor && fitsCeiling && smallFloor && smallCeiling
	case v.Kind == storage.DateTime && t.Kind == storage.Date:
		day, nanos := civil.Split(v.Int)
		return day, day + vec.Bit[int64](nanos > 0), true
	}
	return v.Int, v.Int, v.Kind == t.Kind
}

// resting reports whether a join's keys drop too few rows to be worth testing in this block.
func (z *sieves) resting(v *sieve) bool {
	const trialRows, retrialBlocks = 4096, 64
	return v.passed != nil && (v.passed.Load() == nil || v.seen >= trialRows && v.kept > v.seen-v.seen/8 && z.blocks%retrialBlocks != 0)
}

// sift returns those of rows that pass the sieves whose columns are in compact
// form, as rows itself or in dst, and marks the filters that this settles.
func (z *sieves) sift(dst, rows []int32, filters []scanFilter) []int32 {
	const sortEvery, memory = 8, 1 << 15
	if z.blocks++; z.blocks%sortEvery == 2 {
		slices.SortStableFunc(z.all, func(a, b *sieve) int { return cmp.Compare(a.share(), b.share()) })
	}
	for _, v := range z.all {
		if v.applied = false; len(rows) == 0 || v.column == nil || v.off || z.resting(v) {
			continue
		}
		block, compact := v.column.Block(len(rows))
		if !compact {
			continue
		}
		kept, ok := z.keep(v, block, dst, rows)
		if v.off = !ok; v.off {
			continue
		}
		if v.count(len(rows), len(kept)); v.seen > memory {
			v.seen, v.kept = v.seen/2, v.kept/2
		}
		rows, v.applied = kept, true
		for _, i := range v.filters {
			filters[i].settled = true
		}
	}
	return rows
}

func (v *sieve) count(seen, kept int) { v.seen, v.kept = v.seen+seen, v.kept+kept }

// share is that of the rows which the sieve has kept. One that was never tried gets its turn.
func (v *sieve) share() float64 { return float64(v.kept) / float64(v.seen+1) }

func (z *sieves) keep(v *sieve, block cache.Block, dst, rows []int32) ([]int32, bool) {
	if v.ends != nil {
		if !v.prepared && !v.prepare() {
			return nil, false
		}
		v.prepared = true
		return block.KeepRange(dst, rows, v.low, v.high), true
	}
	if v.passed != nil && !block.IsText() {
		keys := v.passed.Load()
		if keys.filter == nil {
			return block.KeepRange(dst, rows, keys.low, keys.high), true
		}
		return block.KeepKeys(dst, rows, keys.filter, &z.scratch), true
	}
	kept, err := block.KeepJudged(dst, rows, &v.verdicts, z.mostJudged)
	return kept, err == nil
}

// siftDecoded applies the joins' keys that sift could not. They are only a short
// cut, so a cell that cannot be read is left for whoever needs it.
func (z *sieves) siftDecoded(b *block, dst, rows []int32) []int32 {
	for _, v := range z.all {
		if v.passed == nil || v.applied || len(rows) == 0 || z.resting(v) {
			continue
		}
		values, err := b.Read(v.position, rows, &z.scratch)
		if err != nil {
			continue
		}
		seen := len(rows)
		if keys := v.passed.Load(); keys.filter != nil {
			rows = keys.filter.Keep(dst, rows, values)
		} else {
			n := 0
			for i, row := range rows {
				dst[n] = row
				n += vec.Bit[int](keys.low <= values.Ints[i] && values.Ints[i] <= keys.high)
			}
			rows = dst[:n]
		}
		v.count(seen, len(rows))
	}
	return rows
}
