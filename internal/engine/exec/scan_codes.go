package exec

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// codeFilter tests one column on the cache's codes, without decoding them. It is a
// range, a condition whose result is remembered for each code, or a runtime
// filter. None can fail, so they run before a scan's other filters, the most selective first.
type codeFilter struct {
	column   *cache.Column // nil if the cache does not hold it
	position int           // in the block
	typ      storage.Type
	filters  []int // the scan's filters that it stands in for

	ends      []rangeFilter
	low, high int64

	matches cache.Matches
	changes bool // the matches may differ from run to run

	runtime *atomic.Pointer[runtimeFilter]

	prepared, off bool
	applied       bool // to this block
	seen, kept    int
}

// rangeFilter is a comparison of a codeFilter's column with one value.
type rangeFilter struct {
	op    expr.Op
	value *expr.Single
}

// codeFilters is all the code filters of a scan.
type codeFilters struct {
	all        []*codeFilter
	blocks     int
	mostTested int64
	scratch    storage.Vector
}

func (s *scan) newCodeFilters() *codeFilters {
	const rowsPerTested, mostTested = 8, 1 << 15
	n := s.node
	fs := &codeFilters{mostTested: min(n.Table.Info().Rows/rowsPerTested, mostTested)}
	on := func(column *expr.Expr) *codeFilter {
		field := n.Field(column.ID)
		f := &codeFilter{column: cache.ColumnOf(s.block.cursor, field), position: s.block.position(field), typ: column.Type}
		fs.all = append(fs.all, f)
		return f
	}
	ranges, compiler := map[int]*codeFilter{}, s.worker.compiler()
	for i, e := range n.Filters {
		column, only := onlyColumn(e)
		e.Columns(func(c *expr.Expr) { cache.ColumnOf(s.block.cursor, n.Field(c.ID)) }) // Naming a long column makes the cursor start with small blocks.
		switch {
		case !only || e.Has(expr.Volatile|expr.HasQuery) && !isRange(e):
		case isRange(e):
			if ranges[column.ID] == nil {
				ranges[column.ID] = on(column)
			}
			f := ranges[column.ID]
			f.filters, f.ends = append(f.filters, i), append(f.ends, rangeFilter{e.Op, compiler.Single(e.Args[1])})
		default:
			f, condition := on(column), newCondition(s.worker.compiler([]*expr.Expr{column}).ForDistinctValues(), e)
			f.filters, f.changes = []int{i}, e.Has(expr.UsesRun|expr.UsesOuter)
			f.matches.Test = func(values *storage.Vector) ([]int32, error) {
				return condition.keep(nil, &vec.Batch{Len: values.Len, Columns: []*storage.Vector{values}}, vec.All(values.Len))
			}
		}
	}
	for _, filter := range n.RuntimeFilters {
		f := on(filter.Column)
		f.runtime, f.changes = s.worker.run.runtimeFilterOf(filter.By), true
		f.matches.Test = func(words *storage.Vector) ([]int32, error) {
			return f.runtime.Load().filter.Keep(make([]int32, words.Len), vec.All(words.Len), words), nil
		}
	}
	return fs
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

// open readies the filters for another run.
func (fs *codeFilters) open() {
	fs.blocks = 0
	for _, f := range fs.all {
		f.prepared, f.off, f.seen, f.kept = false, false, 0, 0
		if f.changes {
			f.matches.Forget()
		}
	}
}

// prepare works out a range, and reports whether it can. The scan's own filter reports a value that fails.
func (f *codeFilter) prepare() bool {
	f.low, f.high = math.MinInt64, math.MaxInt64
	for _, end := range f.ends {
		value, err := end.value.Value()
		if err != nil {
			return false
		}
		if value.IsNull() {
			f.low, f.high = 1, 0
			return true
		}
		below, hasBelow := nearestUnits(value, f.typ, false)
		above, hasAbove := nearestUnits(value, f.typ, true)
		switch {
		case !hasBelow || !hasAbove || below == math.MaxInt64 || above == math.MinInt64:
			return false
		case end.op == expr.Less:
			f.high = min(f.high, above-1)
		case end.op == expr.Greater:
			f.low = max(f.low, below+1)
		}
		if end.op == expr.Equal || end.op == expr.LessEqual {
			f.high = min(f.high, below)
		}
		if end.op == expr.Equal || end.op == expr.GreaterEqual {
			f.low = max(f.low, above)
		}
	}
	return true
}

// nearestUnits is keyValue as the whole number that the cache keeps.
func nearestUnits(v storage.Value, t storage.Type, up bool) (units int64, ok bool) {
	v, err := keyValue(v, t, up)
	if units, ok = v.Int, true; v.Kind == storage.Decimal {
		units, ok = decimal.Units(v.Number)
	}
	return units, ok && err == nil
}

// resting reports whether a runtime filter is not yet made, or drops too few rows to be worth testing in this block.
func (fs *codeFilters) resting(f *codeFilter) bool {
	const trialRows, retrialBlocks = 4096, 64
	return f.runtime != nil && (f.runtime.Load() == nil || f.seen >= trialRows && f.kept > f.seen-f.seen/8 && fs.blocks%retrialBlocks != 0)
}

// apply returns those of rows that pass the filters whose columns are in compact
// form, as rows itself or in dst, and marks the scan's filters that are then settled.
func (fs *codeFilters) apply(dst, rows []int32, filters []scanFilter) []int32 {
	const sortEvery, rowsCounted = 8, 1 << 15
	if fs.blocks++; fs.blocks%sortEvery == 2 {
		slices.SortStableFunc(fs.all, func(a, b *codeFilter) int { return cmp.Compare(a.selectivity(), b.selectivity()) })
	}
	for _, f := range fs.all {
		if f.applied = false; len(rows) == 0 || f.column == nil || f.off || fs.resting(f) {
			continue
		}
		block, compact := f.column.Block(len(rows))
		if !compact {
			continue
		}
		kept, ok := fs.keep(f, block, dst, rows)
		if !ok {
			f.off = true
			continue
		}
		if f.count(len(rows), len(kept)); f.seen > rowsCounted {
			f.seen, f.kept = f.seen/2, f.kept/2
		}
		rows, f.applied = kept, true
		for _, i := range f.filters {
			filters[i].settled = true
		}
	}
	return rows
}

func (f *codeFilter) count(seen, kept int) { f.seen, f.kept = f.seen+seen, f.kept+kept }

// selectivity is the part of the rows that the filter has kept. It is 0 for one never tried, which so gets its turn.
func (f *codeFilter) selectivity() float64 { return float64(f.kept) / float64(f.seen+1) }

func (fs *codeFilters) keep(f *codeFilter, block cache.Block, dst, rows []int32) ([]int32, bool) {
	if f.ends != nil {
		if !f.prepared && !f.prepare() {
			return nil, false
		}
		f.prepared = true
		return block.KeepRange(dst, rows, f.low, f.high), true
	}
	if f.runtime != nil && !block.IsText() {
		keys := f.runtime.Load()
		if keys.filter == nil {
			return block.KeepRange(dst, rows, keys.low, keys.high), true
		}
		return block.KeepKeys(dst, rows, keys.filter, &fs.scratch), true
	}
	kept, err := block.KeepMatches(dst, rows, &f.matches, fs.mostTested)
	return kept, err == nil
}

// applyDecoded applies the runtime filters that apply could not. They are only a short
// cut, so a cell that cannot be read is left for whoever needs it, as are memos.
func (fs *codeFilters) applyDecoded(b *block, dst, rows []int32) []int32 {
	for _, f := range fs.all {
		if f.runtime == nil || f.applied || len(rows) == 0 || b.columns[f.position].step > 0 || fs.resting(f) {
			continue
		}
		values, err := b.Read(f.position, rows, &fs.scratch)
		if err != nil {
			continue
		}
		seen := len(rows)
		if keys := f.runtime.Load(); keys.filter != nil {
			rows = keys.filter.Keep(dst, rows, values)
		} else {
			n := 0
			for i, row := range rows {
				dst[n] = row
				n += vec.Bit[int](keys.low <= values.Ints[i] && values.Ints[i] <= keys.high)
			}
			rows = dst[:n]
		}
		f.count(seen, len(rows))
	}
	return rows
}
