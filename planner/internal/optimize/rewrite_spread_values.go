package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// spreadValues adds "b = 5" wherever "a = b" joins a member and where has
// "a = 5", and likewise for IN, so that the member can be narrowed down alone.
func (*optimizer) spreadValues(j *logical.Join, _ demand) {
	const mostItems = 1000
	if len(j.Members) == 1 {
		return
	}
	members, where := j.Members, factorOut(j.Where)
	fixed := map[int]*expr.Expr{}
	for _, e := range where {
		if e = columnFirst(e); (e.Op == expr.Equal || e.Op == expr.In && e.Width == 1 && len(e.Args) <= mostItems) &&
			e.Args[0].Op == expr.Column && !e.Has(expr.Costly|expr.UsesOuter) && !slices.ContainsFunc(e.Args[1:], perRow) {
			fixed[e.Args[0].ID] = e
		}
	}
	spread := func(conditions []*expr.Expr, may func(id int) bool) []*expr.Expr {
		for _, e := range conditions {
			for side := 0; side < 2 && e.Op == expr.Equal; side++ {
				from, to := e.Args[side], e.Args[1-side]
				if from.Op == expr.Column && to.Op == expr.Column && fixed[from.ID] != nil && fixed[to.ID] == nil && may(to.ID) {
					known := fixed[from.ID].WithArgs(slices.Concat([]*expr.Expr{to}, fixed[from.ID].Args[1:]))
					fixed[to.ID], conditions = known, append(slices.Clip(conditions), known)
				}
			}
		}
		return conditions
	}
	j.Where = spread(where, func(int) bool { return true })
	for i := range members {
		members[i].On = spread(members[i].On, members[i].IDs.Has)
	}
}

// factorOut adds "a" to the conditions for each "a AND b OR a AND c", so that
// it can drive a join.
func factorOut(conditions []*expr.Expr) []*expr.Expr {
	const mostTerms = 64
	for _, or := range conditions {
		if or.Op != expr.Or || len(or.Args) > mostTerms {
			continue
		}
		for _, factor := range expr.Conjuncts(or.Args[0]) {
			lacks := func(term *expr.Expr) bool { return !slices.ContainsFunc(expr.Conjuncts(term), factor.Equals) }
			if factor.Op == expr.Equal && !factor.Has(expr.Costly) && !slices.ContainsFunc(or.Args[1:], lacks) {
				conditions = append(conditions, factor)
			}
		}
	}
	return conditions
}
