package planner

import (
	"maps"
	"slices"

	"github.com/pldata-go/pldata/internal/expr"
	"github.com/pldata-go/pldata/internal/plan"
)

func neverTrue(e *expr.Expr) bool { return e.Op == expr.Constant && e.Value.Int == 0 }

func (r *tableRel) plan(o *optimizer, d demand) plan.Node {
	if slices.ContainsFunc(d.filters, neverTrue) {
		return finish(o, &plan.Values{}, d.need.of(r.columns), 0)
	}
	scan := r.scan(o, d.need, d.filters)
	seeksOuter := len(scan.Accesses) > 0 && !slices.ContainsFunc(scan.Accesses[0], func(s *plan.Seek) bool {
		return !slices.ContainsFunc(slices.Concat(s.Equal...), func(e *expr.Expr) bool { return e != nil && readsOuter(e) })
	})
	const fewRows = 16
	if !slices.ContainsFunc(d.filters, isOuterEquality) || seeksOuter || r.table.Info().Rows <= fewRows {
		return scan
	}
	varying, fixed := split(d.filters, varies)
	return o.filter(r.scan(o, d.need.with(varying), fixed), varying)
}

func (r *tableRel) scan(o *optimizer, need idSet, filters []*expr.Expr) *plan.Scan {
	scan := &plan.Scan{Table: r.table, Name: r.name, Fields: maps.Clone(r.fields)}
	for _, filter := range cheapFirst(filters) {
		scan.Filters = append(scan.Filters, columnFirst(filter))
	}
	rows := float64(r.table.Info().Rows)
	estimate := rows * selectivity(scan.Filters)
	if o.useKeys {
		for _, c := range accesses(scan, scan.Filters) {
			scan.Accesses, estimate = append(scan.Accesses, c.access), min(estimate, c.rows)
		}
	}
	return finish(o, scan, need.of(r.columns), max(estimate, min(rows, 1)))
}

// columnFirst turns "5 < a" round to "a > 5".
func columnFirst(e *expr.Expr) *expr.Expr {
	if !e.Op.Compares() || e.Args[0].Has(expr.PerRow) || !e.Args[1].Has(expr.PerRow) {
		return e
	}
	turned := *e
	turned.Op, turned.Args = e.Op.Mirror(), []*expr.Expr{e.Args[1], e.Args[0]}
	return &turned
}
