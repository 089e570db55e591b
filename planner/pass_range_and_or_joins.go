package planner

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

// rightFirst returns a comparison of the right side with the left as one that starts with the right.
func rightFirst(e *expr.Expr, isRight func(id int) bool) (*expr.Expr, bool) {
	if !e.Op.Compares() || varies(e) || e.Has(expr.HasQuery) || e.Args[0].Type.Kind != e.Args[1].Type.Kind {
		return nil, false
	}
	if !readsAny(e.Args[0], isRight) {
		e = mirrored(e)
	}
	right, left := e.Args[0], e.Args[1]
	return e, readsColumn(right) && readsOnly(right, isRight) && readsColumn(left) && !readsAny(left, isRight)
}

// findsPartners reports whether findWays might use a condition.
func findsPartners(e *expr.Expr) bool {
	return e.Op.Orders() || e.Op == expr.Or && !slices.ContainsFunc(e.Args, func(term *expr.Expr) bool {
		return !slices.ContainsFunc(expr.Conjuncts(term), func(e *expr.Expr) bool { return e.Op == expr.Equal && perRow(e.Args[0]) && perRow(e.Args[1]) })
	})
}

// findWays gives a join whose keys leave many pairs a way to fewer.
func (o *optimizer) findWays(join *plan.Join, isRight func(id int) bool, rowsPerKey float64) {
	const fewPairs = 16
	if !o.runs(plan.RangeAndOrJoins) || len(join.LeftKeys) > 0 && rowsPerKey <= fewPairs {
		return
	}
	for _, e := range join.Conditions {
		if len(join.LeftKeys) == 0 && join.Either == nil {
			join.Either = eitherOf(e, isRight)
		}
	}
	if join.Either == nil {
		join.Range = rangeOf(join.Conditions, isRight)
	}
}

// isGuardable reports whether e could fail in a way that a condition before it may be there to prevent.
func isGuardable(e *expr.Expr) (found bool) {
	e.Walk(func(part *expr.Expr) bool {
		found = found || part.Op == expr.Cast || part.Op == expr.Coerce && mayFail(part) && part.Args[0].Type == expr.TextType
		return !found && part.Has(expr.PerRow)
	})
	return found && e.Has(expr.PerRow)
}

// eitherOf returns the keys of each term of an OR, if all have some.
func eitherOf(or *expr.Expr, isRight func(id int) bool) (either []plan.Keys) {
	const mostTerms = 8
	if or.Op != expr.Or || len(or.Args) > mostTerms || varies(or) || or.Has(expr.HasQuery) || isGuardable(or) {
		return nil
	}
	for _, term := range or.Args {
		left, right, _ := equalities(expr.Conjuncts(term), isRight)
		if !slices.ContainsFunc(left, perRow) {
			return nil
		}
		either = append(either, plan.Keys{Left: left, Right: right})
	}
	return either
}

// rangeOf returns the ends that some conditions set for the right side, or nil. It prefers two ends of one value.
func rangeOf(conditions []*expr.Expr, isRight func(id int) bool) (best *plan.Range) {
	atMost, atLeast := []plan.Sides{{}}, []plan.Sides{{}}
	for _, e := range conditions {
		e, ok := rightFirst(e, isRight)
		switch {
		case !ok || isGuardable(e):
		case e.Op == expr.Less || e.Op == expr.LessEqual:
			atMost = append(atMost, plan.Sides{Right: e.Args[0], Left: e.Args[1]})
		case e.Op == expr.Greater || e.Op == expr.GreaterEqual:
			atLeast = append(atLeast, plan.Sides{Right: e.Args[0], Left: e.Args[1]})
		}
	}
	bestRank := 0
	for _, most := range atMost {
		for _, least := range atLeast {
			rank := len(present(most.Left, least.Left))
			if rank == 2 && most.Right.Equals(least.Right) {
				rank += 2
			} else if rank == 2 && most.Left.Equals(least.Left) {
				rank++
			}
			if rank > bestRank {
				best, bestRank = &plan.Range{AtMost: most, AtLeast: least}, rank
			}
		}
	}
	return best
}

func present(list ...*expr.Expr) []*expr.Expr {
	return slices.DeleteFunc(list, func(e *expr.Expr) bool { return e == nil })
}
