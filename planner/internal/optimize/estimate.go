package optimize

import (
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
)

// These are guesses, for where there is no sample or no need of one. They only
// choose among plans, and a run corrects the worst choices itself.
const (
	shareEqual = 0.1
	shareLike  = 0.1
	shareRange = 0.3
	shareOther = 0.5

	rowsPerValue = 10 // of a key that is not unique
)

// guessRowsEqual guesses the rows left when the last of a key's first parts is given
// a value, from the rows that were left before.
func guessRowsEqual(k key, parts int, before float64) float64 {
	switch {
	case parts < len(k.Parts):
		return min(before, max(math.Sqrt(before), rowsPerValue))
	case k.Unique || k.Primary:
		return min(before, 1)
	}
	return min(before, max(min(before*shareEqual, rowsPerValue), 2))
}

// rowsEqual is guessRowsEqual by a sample, if there is one.
func (o *optimizer) rowsEqual(table storage.Table, k key, parts int, before float64) float64 {
	if o.sampled && (parts < len(k.Parts) || !k.Unique && !k.Primary) {
		if sample := cache.SampleOf(table, k.Parts[parts-1].Column); sample != nil {
			return max(before*(1-sample.NullShare)/sample.Distinct, 1)
		}
	}
	return guessRowsEqual(k, parts, before)
}

// selectivity estimates the share of a step's rows that meet all the conditions. The step may be nil.
func (o *optimizer) selectivity(n plan.Node, conditions []*expr.Expr) float64 {
	share := 1.0
	for _, e := range conditions {
		share *= o.shareOf(n, columnFirst(e))
	}
	return share
}

func (o *optimizer) shareOf(n plan.Node, e *expr.Expr) float64 {
	if o.sampled && !e.Has(expr.PerRow) { // It keeps all rows or none.
		return 1
	}
	switch e.Op {
	case expr.Equal, expr.Same:
		return o.shareEqual(n, e.Args[0])
	case expr.IsNull:
		return shareEqual
	case expr.In:
		return min(o.shareEqual(n, e.Args[0])*float64(len(e.Args)/e.Width-1), shareOther)
	case expr.Like:
		return shareLike
	case expr.Less, expr.LessEqual, expr.Greater, expr.GreaterEqual:
		return shareRange
	case expr.NotEqual:
		return 1 - shareEqual
	case expr.Not:
		return 1 - o.shareOf(n, e.Args[0])
	case expr.And:
		return o.selectivity(n, e.Args)
	case expr.Or:
		none := 1.0
		for _, term := range e.Args {
			none *= 1 - o.shareOf(n, term)
		}
		return 1 - none
	}
	return shareOther
}

// shareEqual estimates the share of a step's rows in which e has any one value.
func (o *optimizer) shareEqual(n plan.Node, e *expr.Expr) float64 {
	if f := o.statsOf(n, e); f.known {
		return (1 - f.nullShare) / f.distinct
	}
	return shareEqual
}

// groupsIn estimates how many values some keys have in a step's rows.
func (o *optimizer) groupsIn(input plan.Node, keys []*expr.Expr) float64 {
	rows := input.Base().Estimate
	if !o.sampled {
		return min(rows, max(rows*shareEqual, rowsPerValue))
	}
	// A table's columns have no more values together than it has rows.
	var tables []stats
	for _, key := range keys {
		f := o.statsOf(input, key)
		if i := slices.IndexFunc(tables, func(other stats) bool { return other.scan == f.scan }); i >= 0 && f.scan != nil {
			tables[i].distinct = min(tables[i].distinct*f.distinct, f.scan.Estimate)
		} else {
			tables = append(tables, f)
		}
	}
	groups := 1.0
	for _, f := range tables {
		groups = min(groups*max(f.distinct, 1), 1e18)
	}
	return max(distinctAmong(groups, rows), min(rows, 1))
}

// distinctAmong returns how many of some equally likely values so many rows show.
func distinctAmong(values, rows float64) float64 { return -values * math.Expm1(-rows/values) }

// seeksIDRange reports whether scan, which may be nil, reads a range of a
// unique key. That is often a page of rows, far fewer than the estimate.
func seeksIDRange(scan *plan.Scan) bool {
	return scan != nil && slices.ContainsFunc(scan.Filters, func(e *expr.Expr) bool {
		return e.Op.Orders() && !perRow(e.Args[1]) && isUnique(scan, e.Args[:1])
	})
}

// isUnique reports whether some expressions are columns of a scan, which may be nil, that hold a unique key.
func isUnique(scan *plan.Scan, columns []*expr.Expr) bool {
	var fields []int
	for _, e := range columns {
		if field, ok := storedField(scan, e); ok {
			fields = append(fields, field)
		}
	}
	return len(fields) > 0 && slices.ContainsFunc(usableKeys(scan.Table), func(k key) bool {
		return (k.Unique || k.Primary) && !slices.ContainsFunc(k.Parts, func(part storage.KeyPart) bool { return !slices.Contains(fields, part.Column) })
	})
}
