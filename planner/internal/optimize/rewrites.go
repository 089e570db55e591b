package optimize

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// phase says in which of a statement's two plans a rewrite runs.
type phase uint8

const (
	everyPlan   phase = iota
	sampledPlan       // only the second, as it needs good estimates or pays off only on many rows
)

// rewrite is one entry of the list below. It sets one of the functions, and so
// says at which point it is called.
type rewrite struct {
	pass  plan.Passes // by which tests turn it off
	phase phase

	// These are called before a relation is planned.
	join    func(*optimizer, *logical.Join, demand)                 // changes a copy of a join
	values  func(*optimizer, logical.Branch, demand) logical.Branch // replaces a query
	filters func(*optimizer, []*expr.Expr) []*expr.Expr             // replaces the filters of a scan
	with    func(*optimizer, *logical.CTE) demand                   // narrows a WITH table that has several mentions
	instead func(*optimizer, logical.Rel, demand) plan.Node         // plans a relation in its own way, or returns nil

	// These change steps that have been made.
	windowSort func(*optimizer, *plan.Sort, *logical.Window, []*expr.Expr)                                    // is given the filters above the window
	window     func(o *optimizer, r *logical.Window, input plan.Node, need logical.IDSet, d demand) plan.Node // plans it over its input, or returns nil
	group      func(o *optimizer, n *plan.Aggregate, columns []*expr.Expr, estimate float64) plan.Node        // replaces it, or returns nil
	hashJoin   func(o *optimizer, join *plan.Join, t *joinTree, isRight func(id int) bool)
}

// rewrites lists every rewrite, in the order in which they run. Each has a file rewrite_*.go.
var rewrites []*rewrite

func init() { // The rewrites refer to the list, so an initializer would be a cycle.
	rewrites = []*rewrite{
		{pass: plan.SubqueryJoins, phase: everyPlan, join: (*optimizer).subqueriesAsJoins},
		{pass: plan.Decorrelate, phase: sampledPlan, join: (*optimizer).decorrelateWhere},
		{pass: plan.Decorrelate, phase: sampledPlan, values: (*optimizer).decorrelateValues},
		{pass: plan.InnerJoins, phase: everyPlan, join: (*optimizer).dropOuterJoins},
		{pass: plan.SpreadValues, phase: everyPlan, join: (*optimizer).spreadValues},
		{pass: plan.Extremes, phase: sampledPlan, join: (*optimizer).keepExtremes},
		{pass: plan.FiltersFromOr, phase: sampledPlan, join: (*optimizer).memberFiltersFromOr},
		{pass: plan.FiltersFromOr, phase: sampledPlan, filters: (*optimizer).columnFiltersFromOr},
		{pass: plan.SharedFilters, phase: sampledPlan, with: (*optimizer).sharedDemand},
		{pass: plan.Decorrelate, phase: sampledPlan, instead: (*optimizer).lateralAsJoin},
		{pass: plan.InlineWith, phase: sampledPlan, instead: (*optimizer).inlineWith},
		{pass: plan.FetchLate, phase: everyPlan, instead: (*optimizer).fetchLate},
		{pass: plan.PartitionTotals, phase: everyPlan, window: (*optimizer).joinTotals},
		{pass: plan.BestPerPartition, phase: everyPlan, windowSort: (*optimizer).bestPerPartition},
		{pass: plan.RangeAndOrJoins, phase: sampledPlan, hashJoin: (*optimizer).findPartners},
		{pass: plan.RuntimeFilters, phase: sampledPlan, hashJoin: (*optimizer).addRuntimeFilters},
		{pass: plan.Subtotals, phase: sampledPlan, group: (*optimizer).subtotalFirst},
	}
}

func passesFor(sampled bool) (passes plan.Passes) {
	for _, r := range rewrites {
		if r.phase == everyPlan || sampled {
			passes |= r.pass
		}
	}
	return passes
}

func (o *optimizer) runs(pass plan.Passes) bool { return o.passes&pass != 0 }

// running yields the rewrites that run in this plan.
func (o *optimizer) running(yield func(*rewrite) bool) {
	for _, r := range rewrites {
		if o.runs(r.pass) && !yield(r) {
			return
		}
	}
}

func (o *optimizer) rewriteValues(b logical.Branch, d demand) logical.Branch {
	for r := range o.running {
		if r.values != nil {
			b = r.values(o, b, d)
			verifyReads(b.Rel, b.Values, r.pass)
		}
	}
	return b
}
