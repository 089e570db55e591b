package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// mentions holds the filters that a plan applies to each mention of a WITH table.
type mentions map[*logical.CTE][]mention

type mention struct {
	of       *logical.CTERef
	filters  []*expr.Expr // over the body's relation
	anyOrder bool
}

func (o *optimizer) noteMention(r *logical.CTERef, d demand) {
	_, fixed := split(d.filters, varies)
	below, _ := substitute(fixed, r.Columns, r.Body.Values, false)
	o.mentions[r.Body] = append(o.mentions[r.Body], mention{r, below, d.anyOrder})
}

// sharedDemand returns what every mention of a WITH table asked for in the first
// plan: the filters that all imply, and no order if none shows one.
func (o *optimizer) sharedDemand(body *logical.CTE) demand {
	const most = 64
	var met []*logical.CTERef
	var alternatives [][]*expr.Expr
	anyOrder := true
	for _, m := range o.earlier[body] {
		if !slices.Contains(met, m.of) && len(met) < most {
			met = append(met, m.of)
		}
		alternatives, anyOrder = append(alternatives, m.filters), anyOrder && m.anyOrder
	}
	if len(met) != body.Mentions { // Nothing is known of a mention that the first plan did not reach.
		return demand{}
	}
	return demand{filters: impliedByColumn(alternatives, nil), anyOrder: anyOrder}
}
