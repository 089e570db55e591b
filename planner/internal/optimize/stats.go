package optimize

import (
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// stats are what samples tell of an expression's values in the rows of a step.
type stats struct {
	known     bool
	distinct  float64 // at least 1; as many as the rows, unless known
	domain    float64 // how many there would be without the filters on other columns
	nullShare float64
	low, high float64    // of whole numbers; otherwise low is above high
	scan      *plan.Scan // if all the values come from one
}

func unknownStats(rows float64) stats {
	return stats{distinct: max(rows, 1), domain: max(rows, 1), low: 1}
}

func (f stats) ranged() bool { return f.known && f.low <= f.high }

// statsOf follows an expression down to the scans that it comes from. The step may be nil.
func (o *optimizer) statsOf(n plan.Node, e *expr.Expr) stats {
	const largest = 256
	o.stopIfCancelled()
	switch {
	case n == nil:
		return unknownStats(1)
	case !o.sampled || e.Size > largest:
		return unknownStats(n.Base().Estimate)
	case !e.Has(expr.PerRow):
		return stats{known: true, distinct: 1, domain: 1, low: 1}
	}
	place := statsKey{n, e.ID}
	f, found := o.stats[place]
	if !found || e.Op != expr.Column {
		if f = o.statsBelow(n, e); e.Op == expr.Column {
			o.stats[place] = f
		}
	}
	f.distinct = max(min(f.distinct, n.Base().Estimate), 1)
	return f
}

type statsKey struct {
	step   plan.Node
	column int
}

func (o *optimizer) statsBelow(n plan.Node, e *expr.Expr) stats {
	through := func(input plan.Node, values []*expr.Expr) stats {
		held := func(id int) *expr.Expr {
			if at := o.position(n, id); at >= 0 && at < len(values) {
				return values[at]
			}
			return nil
		}
		if below, _ := substituteBy([]*expr.Expr{e}, held, false); below != nil {
			return o.statsOf(input, below[0])
		}
		return unknownStats(n.Base().Estimate)
	}
	switch n := n.(type) {
	case *plan.Scan:
		return o.scanStats(n, e)
	case *plan.Project:
		return through(n.Input, n.Values)
	case *plan.Aggregate:
		return through(n.Input, n.Keys)
	case *plan.Shared:
		return through(n.Input, n.Input.Base().Columns)
	case *plan.Concat:
		f := o.statsOf(n.Parts[0], e)
		for _, part := range n.Parts[1:min(len(n.Parts), 8)] {
			other := o.statsOf(part, e)
			f = stats{known: f.known && other.known, distinct: max(f.distinct, other.distinct), domain: max(f.domain, other.domain),
				low: min(f.low, other.low), high: max(f.high, other.high), nullShare: f.nullShare}
			if !other.ranged() {
				f.low, f.high = math.Inf(1), math.Inf(-1)
			}
		}
		return f
	}
	for _, input := range n.Inputs() {
		if expr.ReadsOnly(e, func(id int) bool { return o.position(input, id) >= 0 }) {
			return o.statsOf(input, e)
		}
	}
	return unknownStats(n.Base().Estimate)
}

// position returns where a step has the column with an id, or -1.
func (o *optimizer) position(n plan.Node, id int) int {
	const few = 32
	columns := n.Base().Columns
	if len(columns) <= few {
		return slices.IndexFunc(columns, func(column *expr.Expr) bool { return column.ID == id })
	}
	if o.positions[n] == nil {
		o.positions[n] = map[int]int{}
		for at, column := range slices.Backward(columns) {
			o.positions[n][column.ID] = at + 1
		}
	}
	return o.positions[n][id] - 1
}

// scanStats combines the sample of a whole table with the rows of it that pass the scan's filters.
func (o *optimizer) scanStats(scan *plan.Scan, e *expr.Expr) stats {
	const fewestTelling = 16
	whole := sampleOf(scan, e)
	if whole == nil {
		return unknownStats(float64(scan.Table.Info().Rows))
	}
	rows := max(float64(scan.Table.Info().Rows), 1)
	f := stats{known: true, domain: whole.Distinct, nullShare: whole.NullShare, low: whole.Low, high: whole.High, scan: scan}
	if isUnique(scan, []*expr.Expr{e}) {
		f.domain = rows
	}
	if s := o.selections[scan]; s != nil && (s.complete || len(s.ids) >= fewestTelling) {
		passed := s.describe(scan, e)
		switch {
		case passed == nil:
		case passed.Low <= passed.High && f.ranged():
			// The range of a small sample is narrower than the true one.
			margin := (passed.High - passed.Low) / float64(len(s.ids)) * float64(2-2*vec.Bit[int](s.complete))
			low, high := passed.Low-margin, passed.High+margin
			f.domain = max(f.domain*min((high-low+1)/(f.high-f.low+1), 1), passed.Distinct)
			f.low, f.high, f.nullShare = low, high, passed.NullShare
		case passed.Distinct <= float64(len(s.ids))/4 && slices.ContainsFunc(scan.Filters, func(filter *expr.Expr) bool {
			return expr.ReadsAny(filter, func(id int) bool { return expr.ReadsAny(e, func(other int) bool { return other == id }) })
		}):
			f.domain = passed.Distinct
		}
		if passed != nil && passed.Distinct <= float64(len(s.ids))/4 {
			f.distinct = passed.Distinct
			return f
		}
	}
	if f.distinct = f.domain; scan.Estimate < rows && scan.Estimate > 0 {
		f.distinct = -whole.Distinct * math.Expm1(math.Log1p(-scan.Estimate/rows)*rows/whole.Distinct)
		f.distinct = min(f.distinct, f.domain)
	}
	return f
}

// shareOfPairs estimates the share of all pairs in which two values are equal.
// Where their ranges overlap, the side with fewer values is assumed to have a subset of the other's.
func shareOfPairs(a, b stats) float64 {
	const leastOverlap = 1e-3
	inA, inB := 1.0, 1.0
	if a.ranged() && b.ranged() {
		overlap := min(a.high, b.high) - max(a.low, b.low) + 1
		inA, inB = max(overlap/(a.high-a.low+1), leastOverlap), max(overlap/(b.high-b.low+1), leastOverlap)
	}
	values := max(a.domain*inA, b.domain*inB, 1)
	switch { // A side without statistics is assumed to be a foreign key to the other.
	case a.known && !b.known:
		values = a.domain
	case b.known && !a.known:
		values = b.domain
	}
	return inA * inB * (1 - a.nullShare) * (1 - b.nullShare) / values
}

func isWhole(t storage.Type) bool {
	return t.Kind == storage.Int || t.Kind == storage.Date || t.Kind == storage.DateTime || t.Kind == storage.Time
}
