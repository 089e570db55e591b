package optimize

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
	if !expr.ReadsAny(e.Args[0], isRight) {
		e = mirrored(e)
	}
	right, left := e.Args[0], e.Args[1]
	return e, expr.ReadsColumn(right) && expr.ReadsOnly(right, isRight) && expr.ReadsColumn(left) && !expr.ReadsAny(left, isRight)
}

// findsPartners reports whether findPartners might use a condition.
func findsPartners(e *expr.Expr) bool {
	return e.Op.Orders() || e.Op == expr.Or && !slices.ContainsFunc(e.Args, func(term *expr.Expr) bool {
		return !slices.ContainsFunc(expr.Conjuncts(term), func(e *expr.Expr) bool { return e.Op == expr.Equal && perRow(e.Args[0]) && perRow(e.Args[1]) })
	})
}

// findPartners makes a join whose keys leave many pairs to test a range join, or
// one that looks up each term of an OR.
func (*optimizer) findPartners(join *plan.Join, t *joinTree, isRight func(id int) bool) {
	const fewPairs = 16
	if len(join.LeftKeys) > 0 && t.keyRows <= fewPairs {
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
func isGuardable(e *expr.Expr) bool {
	return e.Contains(expr.PerRow, func(part *expr.Expr) bool {
		return part.Op == expr.Cast || part.Op == expr.Coerce && mayFail(part) && part.Args[0].Type == expr.TextType
	})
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
	const mostTried = 16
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
	for _, most := range atMost[:min(len(atMost), mostTried)] {
		for _, least := range atLeast[:min(len(atLeast), mostTried)] {
			rank := len(expr.Present(most.Left, least.Left))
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
