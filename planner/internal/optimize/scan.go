package optimize

import (
	"maps"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

func (o *optimizer) planTable(r *logical.Table, d demand) plan.Node {
	if slices.ContainsFunc(d.filters, func(e *expr.Expr) bool { return e.Op == expr.Constant && e.Value.Int == 0 }) {
		return finish(o, &plan.Values{}, d.need.Of(r.Columns), 0)
	}
	scan := o.scan(r, d.need, d.filters)
	seeksOuter := len(scan.Accesses) > 0 && !slices.ContainsFunc(scan.Accesses[0], func(s *plan.Seek) bool {
		return !slices.ContainsFunc(slices.Concat(s.Equal...), func(e *expr.Expr) bool { return e != nil && expr.ReadsOuter(e) })
	})
	scan.CountsKey = len(scan.Columns) == 0 && !d.few && keyCoversFilters(scan)
	const fewRows = 16
	if !slices.ContainsFunc(d.filters, isOuterEquality) || r.Table.Info().Rows <= fewRows ||
		seeksOuter && (d.few || scan.CountsKey || !onlyEqual(scan.Accesses[0])) {
		return scan
	}
	// Planned as a join with the outer row, the scan gives way to a hash table if it runs often.
	varying, fixed := split(d.filters, varies)
	equalities, others := split(varying, isOuterEquality)
	inner := o.scan(r, d.need.With(varying), fixed)
	join := o.probeWithOuter(inner, equalities, others)
	if seeksOuter {
		if join.Lookup = o.lookupOn(inner, join.LeftKeys, join.RightKeys); join.Lookup == nil {
			return scan
		}
	}
	return join
}

// onlyEqual reports whether an access is one value for some parts of one key.
func onlyEqual(access plan.Access) bool {
	seek := access[0]
	return len(access) == 1 && seek.Low.Value == nil && seek.High.Value == nil && seek.Like == nil &&
		len(slices.Concat(seek.Equal...)) == len(seek.Equal)
}

func (o *optimizer) scan(r *logical.Table, need logical.IDSet, filters []*expr.Expr) *plan.Scan {
	scan := &plan.Scan{Table: r.Table, Name: r.Name, Fields: maps.Clone(r.Fields)}
	for rewrite := range o.running {
		if rewrite.filters != nil {
			filters = rewrite.filters(o, filters)
			verifyReads(r, filters, rewrite.pass)
		}
	}
	scan.Filters = expr.Map(cheapFirst(filters), columnFirst)
	o.prunePartitions(scan)
	rows := float64(scan.Table.Info().Rows)
	estimate := rows * o.selectivity(nil, scan.Filters)
	if o.useKeys {
		for _, c := range accesses(scan, scan.Filters) {
			scan.Accesses, estimate = append(scan.Accesses, c.access), min(estimate, c.rows)
		}
	}
	if o.sampled && estimate > 1 {
		estimate = o.estimateScan(scan)
	}
	return finish(o, scan, need.Of(r.Columns), max(estimate, min(rows, 1)))
}

// keyCoversFilters reports whether a scan's best access is one range of an exact key,
// made of all its filters.
func keyCoversFilters(scan *plan.Scan) bool {
	if len(scan.Accesses) == 0 || len(scan.Accesses[0]) != 1 || scan.Accesses[0][0].Key == plan.RowIDKey {
		return false
	}
	seek := scan.Accesses[0][0]
	parts := scan.Table.Info().Keys[seek.Key].Parts
	return !slices.ContainsFunc(scan.Filters, func(e *expr.Expr) bool {
		if !e.Op.Compares() {
			return true
		}
		field, stored := storedField(scan, e.Args[0])
		i := slices.IndexFunc(parts, func(part storage.KeyPart) bool { return part.Column == field })
		value := e.Args[1]
		switch {
		case !stored || i < 0 || !parts[i].Exact:
			return true
		case i < len(seek.Equal): // A value of a wider kind would be rounded.
			return e.Op != expr.Equal || e.Args[0].Op != expr.Column || value.Type.Kind != e.Args[0].Type.Kind ||
				!slices.Equal(seek.Equal[i], []*expr.Expr{value})
		case e.Op == expr.Greater || e.Op == expr.GreaterEqual:
			return i > len(seek.Equal) || seek.Low != plan.Bound{Value: value, Excluded: e.Op == expr.Greater}
		case e.Op == expr.Less || e.Op == expr.LessEqual:
			return i > len(seek.Equal) || seek.High != plan.Bound{Value: value, Excluded: e.Op == expr.Less}
		}
		return true
	})
}

// columnFirst turns "5 < a" round to "a > 5".
func columnFirst(e *expr.Expr) *expr.Expr {
	if !e.Op.Compares() || e.Args[0].Has(expr.PerRow) || !e.Args[1].Has(expr.PerRow) {
		return e
	}
	return mirrored(e)
}

func mirrored(e *expr.Expr) *expr.Expr {
	return expr.NewCompared(e.Op.Mirror(), e.Args[1], e.Args[0]).At(e.Pos)
}
