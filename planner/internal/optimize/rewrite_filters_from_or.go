package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// implied returns a condition on only the allowed columns that holds wherever
// all the conditions of any one alternative do, or nil.
func implied(alternatives [][]*expr.Expr, allowed func(id int) bool) *expr.Expr {
	var terms []*expr.Expr
	for _, conditions := range alternatives {
		var kept []*expr.Expr
		for _, e := range conditions {
			if e.Op == expr.Or && !expr.ReadsOnly(e, allowed) {
				e = implied(alternativesOf(e), allowed)
			}
			if e != nil && expr.ReadsColumn(e) && expr.ReadsOnly(e, allowed) && !mayFail(e) {
				kept = append(kept, e)
			}
		}
		if kept == nil {
			return nil
		}
		if term := expr.AllOf(kept...); !slices.ContainsFunc(terms, term.Equals) {
			terms = append(terms, term)
		}
	}
	return expr.AnyOf(terms...)
}

func alternativesOf(or *expr.Expr) [][]*expr.Expr { return expr.Map(or.Args, expr.Conjuncts) }

// smallOrs returns the first few of the conditions that are an OR and not too large.
func smallOrs(conditions []*expr.Expr) []*expr.Expr {
	const largest, most = 1000, 32
	ors, _ := split(conditions, func(e *expr.Expr) bool { return e.Op == expr.Or && e.Size <= largest })
	return ors[:min(len(ors), most)]
}

// memberFiltersFromOr adds "a OR c" for "a AND b OR c AND d", where a and c are on one member.
func (*optimizer) memberFiltersFromOr(j *logical.Join, _ demand) {
	for _, or := range smallOrs(j.Where) {
		for i := 0; i < len(j.Members) && len(j.Members) > 1; i++ {
			own := j.Members[i].IDs.Has
			if j.Members[i].Kind != plan.Inner || expr.ReadsOnly(or, own) {
				continue
			}
			if filter := implied(alternativesOf(or), own); filter != nil {
				j.Where = append(j.Where, expr.Conjuncts(filter)...)
			}
		}
	}
}

// columnFiltersFromOr does the same for each column of a scan, since the cache can test a condition on one column without decoding it.
func (*optimizer) columnFiltersFromOr(filters []*expr.Expr) []*expr.Expr {
	for _, or := range smallOrs(filters) {
		filters = slices.Concat(filters, impliedByColumn(alternativesOf(or), filters))
	}
	return filters
}

// impliedByColumn returns what some alternatives imply of single columns, less what is already known.
func impliedByColumn(alternatives [][]*expr.Expr, known []*expr.Expr) (filters []*expr.Expr) {
	var seen logical.IDSet
	for _, condition := range alternatives[0] {
		condition.Columns(func(column *expr.Expr) {
			if seen.Has(column.ID) {
				return
			}
			seen.Add(column.ID)
			if filter := implied(alternatives, func(id int) bool { return id == column.ID }); filter != nil && !slices.ContainsFunc(known, filter.Equals) {
				filters = append(filters, expr.Conjuncts(filter)...)
			}
		})
	}
	return filters
}
