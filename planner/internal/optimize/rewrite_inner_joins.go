package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// dropOuterJoins makes an inner join of each left join whose NULL rows the
// conditions would drop anyway.
func (*optimizer) dropOuterJoins(j *logical.Join, _ demand) {
	for i := len(j.Members) - 1; i >= 0; i-- {
		m := &j.Members[i]
		if m.Kind == plan.Left && slices.ContainsFunc(j.Where, func(e *expr.Expr) bool { return dropsNulls(e, m.IDs) }) {
			j.Where = slices.Concat(m.On, j.Where)
			m.Kind, m.On = plan.Inner, nil
		}
	}
}

// dropsNulls reports whether a condition cannot be true while these columns are all NULL.
func dropsNulls(e *expr.Expr, ids logical.IDSet) bool {
	switch {
	case e.Op == expr.And:
		return slices.ContainsFunc(e.Args, func(term *expr.Expr) bool { return dropsNulls(term, ids) })
	case e.Op == expr.Or:
		return !slices.ContainsFunc(e.Args, func(term *expr.Expr) bool { return !dropsNulls(term, ids) })
	case e.Op == expr.Not && e.Args[0].Op == expr.IsNull:
		return isNullWith(e.Args[0].Args[0], ids)
	}
	return isNullWith(e, ids)
}

// isNullWith reports whether e is sure to be NULL while these columns are.
func isNullWith(e *expr.Expr, ids logical.IDSet) bool {
	switch {
	case e.Op == expr.Column:
		return ids.Has(e.ID)
	case e.Op == expr.In && e.Width == 1:
		return isNullWith(e.Args[0], ids)
	case e.Op.Is(expr.KeepsNull), e.Op == expr.Call && e.Call.Strict:
		return slices.ContainsFunc(e.Args, func(arg *expr.Expr) bool { return isNullWith(arg, ids) })
	}
	return false
}
