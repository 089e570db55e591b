package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// mentions holds the filters that a plan applies to each mention of a WITH table.
type mentions map[*logical.CTE][]mention

type mention struct {
	of       *logical.CTERef
	filters  []*expr.Expr // over the body's relation
	need     logical.IDSet
	anyOrder bool
}

func (o *optimizer) noteMention(r *logical.CTERef, d demand) {
	_, fixed := split(d.filters, varies)
	below, _ := substitute(fixed, r.Columns, r.Body.Values, false)
	o.mentions[r.Body] = append(o.mentions[r.Body], mention{r, below, d.need.With(d.filters), d.anyOrder})
}

// allMentions returns the mentions of a WITH table in the first plan, or nil if that did not reach them all.
func (o *optimizer) allMentions(body *logical.CTE) []mention {
	const most = 64
	var met []*logical.CTERef
	for _, m := range o.earlier[body] {
		if !slices.Contains(met, m.of) && len(met) < most {
			met = append(met, m.of)
		}
	}
	if len(met) != body.Mentions {
		return nil
	}
	return o.earlier[body]
}

// sharedDemand returns what every mention of a WITH table asked for in the first
// plan: the filters that all imply, and no order if none shows one.
func (o *optimizer) sharedDemand(body *logical.CTE) demand {
	all := o.allMentions(body)
	if all == nil {
		return demand{}
	}
	return demand{filters: impliedByColumn(expr.Map(all, func(m mention) []*expr.Expr { return m.filters }), nil),
		anyOrder: !slices.ContainsFunc(all, func(m mention) bool { return !m.anyOrder })}
}

// splitShared divides a list that goes with the columns of a WITH table into those
// that are kept for its mentions, and those that none of them read in the first plan.
func (o *optimizer) splitShared(body *logical.CTE, list []*expr.Expr) (kept, unread []*expr.Expr) {
	all := o.allMentions(body)
	if all == nil || body.Volatile || !o.runs(plan.SharedFilters) {
		return list, nil
	}
	for i, e := range list {
		if slices.ContainsFunc(all, func(m mention) bool { return m.need.Has(m.of.Columns[i].ID) }) {
			kept = append(kept, e)
		} else {
			unread = append(unread, e)
		}
	}
	if kept == nil { // Rows are kept by their columns.
		return list[:1], list[1:]
	}
	return kept, unread
}
