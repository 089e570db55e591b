package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// inlineWith computes a WITH table for each mention, where filters and keys can
// narrow it, if it is a few scans and joins that give about as many rows as they read.
func (o *optimizer) inlineWith(relation logical.Rel, d demand) plan.Node {
	const mostSteps, mostMentions = 6, 8
	r, ok := relation.(*logical.CTERef)
	if !ok || d.repeated || r.Body.Mentions == 1 || r.Body.Mentions > mostMentions {
		return nil
	}
	steps, read := 0, 0.0
	var simple func(n plan.Node) bool
	simple = func(n plan.Node) bool {
		switch steps++; n := n.(type) {
		case *plan.Scan:
			read += float64(n.Table.Info().Rows)
		case *plan.Join, *plan.Project:
		default:
			return false
		}
		for _, input := range n.Inputs() {
			if steps > mostSteps || !simple(input) {
				return false
			}
		}
		return !slices.ContainsFunc(n.Exprs(), func(e *expr.Expr) bool { return e.Has(expr.HasQuery) })
	}
	if body := o.sharedBody(r.Body); body.Base().Varies || !simple(body) || body.Base().Estimate < read/2 {
		return nil
	}
	return o.inline(r, d)
}
