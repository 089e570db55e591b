package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// plan returns a step that applies d's filters to r, and has at least the columns that d needs.
func (o *optimizer) plan(r logical.Rel, d demand) plan.Node {
	o.stopIfCancelled()
	verifyReads(r, d.filters, 0)
	for rewrite := range o.running {
		if rewrite.instead != nil {
			if n := rewrite.instead(o, r, d); n != nil {
				return n
			}
		}
	}
	switch r := r.(type) {
	case *logical.Table:
		return o.planTable(r, d)
	case *logical.Join:
		return o.planJoin(r, d)
	case *logical.BinaryJoin:
		return o.planBinaryJoin(r, d)
	case *logical.Lateral:
		return o.planLateral(r, d)
	case *logical.Compute:
		return o.planCompute(r, d)
	case *logical.Series:
		return o.planSeries(r, d)
	case *logical.Group:
		return o.planGroup(r, d)
	case *logical.Distinct:
		return o.planDistinct(r, d)
	case *logical.Order:
		return o.planOrder(r, d)
	case *logical.Window:
		return o.planWindow(r, d)
	case *logical.Concat:
		return o.planConcat(r, d)
	case *logical.CTERef:
		return o.planCTERef(r, d)
	case *logical.Recursive:
		return o.planRecursive(r, d)
	case *logical.Values:
		return o.filter(finish(o, &plan.Values{Rows: r.Rows}, r.Columns, float64(len(r.Rows))), d.filters)
	case *logical.LastRound:
		return o.filter(finish(o, &plan.LastRound{Common: plan.Common{Varies: true}, ID: r.ID, Name: r.Name}, r.Columns, 1), d.filters)
	}
	panic(fmt.Sprintf("no plan for %T", r))
}

func (o *optimizer) planCompute(r *logical.Compute, d demand) plan.Node {
	below, above := substitute(d.filters, r.Columns, r.Values, true)
	need := d.need.With(above)
	columns, values := needed(need, r.Columns, r.Values)
	reading := d
	for i, column := range columns { // To find the first rows by a subquery is to ask it for them all.
		reading.few = reading.few && (d.firstBy == nil || !d.firstBy.Value.Equals(column) || !values[i].Has(expr.HasQuery))
	}
	b := o.rewriteValues(logical.Branch{Rel: r.Input, Values: values}, reading)
	d.need, d.filters = need.With(b.Values), below
	input := o.plan(b.Rel, d)
	passed := need.Of(input.Base().Columns)
	return o.filter(o.project(input, slices.Concat(passed, columns), slices.Concat(passed, b.Values)), above)
}

// needed returns the columns that are in need, and what goes with each.
func needed[T any](need logical.IDSet, columns []*expr.Expr, parallel []T) (kept []*expr.Expr, theirs []T) {
	for i, column := range columns {
		if need.Has(column.ID) {
			kept, theirs = append(kept, column), append(theirs, parallel[i])
		}
	}
	return kept, theirs
}

func (o *optimizer) planConcat(r *logical.Concat, d demand) plan.Node {
	stays := map[*expr.Expr]bool{} // A filter moves only if it can move into every branch.
	for _, b := range r.Branches {
		_, above := substitute(d.filters, r.Columns, b.Values, len(r.Branches) == 1)
		for _, filter := range above {
			stays[filter] = true
		}
	}
	above, movable := split(d.filters, func(filter *expr.Expr) bool { return stays[filter] })
	need := d.need.With(above)
	concat, estimate := &plan.Concat{}, 0.0
	for _, b := range r.Branches {
		columns, values := needed(need, r.Columns, b.Values)
		d.filters, _ = substitute(movable, r.Columns, b.Values, len(r.Branches) == 1)
		part := o.branch(logical.Branch{Rel: b.Rel, Values: values}, columns, d)
		concat.Parts, estimate = append(concat.Parts, part), estimate+part.Base().Estimate
	}
	if len(concat.Parts) == 1 {
		return o.filter(concat.Parts[0], above)
	}
	return o.filter(finish(o, concat, need.Of(r.Columns), estimate), above)
}

func (o *optimizer) planCTERef(r *logical.CTERef, d demand) plan.Node {
	columns, unread := o.splitShared(r.Body, r.Columns)
	if mustBeKept := r.Body.Volatile && d.repeated; r.Body.Mentions == 1 && !mustBeKept || len(d.need.With(d.filters).Of(unread)) > 0 {
		return o.inline(r, d)
	}
	body := o.sharedBody(r.Body)
	o.noteMention(r, d)
	shared := finish(o, &plan.Shared{Unary: plan.Unary{Input: body}, Name: r.Body.Name}, columns, body.Base().Estimate)
	shared.Varies = false // Not even random() differs between the mentions.
	return o.filter(shared, d.filters)
}

// inline plans a WITH table for one mention alone.
func (o *optimizer) inline(r *logical.CTERef, d demand) plan.Node {
	return o.planConcat(&logical.Concat{Columns: r.Columns, Branches: []logical.Branch{r.Body.Branch}}, d)
}

// sharedBody plans a WITH table once for all its mentions.
func (o *optimizer) sharedBody(body *logical.CTE) plan.Node {
	if o.shared[body] == nil {
		var d demand
		for rewrite := range o.running {
			if rewrite.with != nil {
				d = rewrite.with(o, body)
			}
		}
		values, _ := o.splitShared(body, body.Values)
		o.shared[body] = o.output(body.Rel, values, d)
	}
	return o.shared[body]
}

func (o *optimizer) planRecursive(r *logical.Recursive, d demand) plan.Node {
	const guessedRounds = 10
	n := &plan.Recursive{ID: r.ID, Name: r.Name,
		Anchor: o.branch(r.Anchor, r.Columns, d.whole(nil, nil)), Step: o.branch(r.Step, r.Columns, demand{repeated: true})}
	if r.Distinct {
		n.Keys = expr.Map(r.Columns, expr.Key)
	}
	return o.filter(finish(o, n, r.Columns, n.Anchor.Base().Estimate+guessedRounds*n.Step.Base().Estimate), d.filters)
}

// sameWhenEqual reports whether equal values of e are the same in every way,
// so that a filter cannot tell one from another.
func sameWhenEqual(e *expr.Expr) bool { return e.Type.Scale != storage.VaryingScale }

// splitOnKeys returns the filters that keep or drop all the rows with equal keys, and the rest.
func splitOnKeys(filters, keys []*expr.Expr) (below, above []*expr.Expr) {
	plain, _ := split(keys, func(key *expr.Expr) bool { return key.Op == expr.Column && sameWhenEqual(key) })
	return substitute(filters, plain, plain, false)
}

func (o *optimizer) planDistinct(r *logical.Distinct, d demand) plan.Node {
	below, above := splitOnKeys(d.filters, r.Keys)
	d.need, d.filters, d.anyOrder = d.need.With(above, r.Keys), below, false
	input := o.plan(r.Input, d)
	n := &plan.Distinct{Unary: plan.Unary{Input: input}, Keys: r.Keys}
	return o.filter(finish(o, n, input.Base().Columns, o.groupsIn(input, r.Keys)), above)
}

func (o *optimizer) planSeries(r *logical.Series, d demand) plan.Node {
	estimate := 1000.0
	if start, stop, step := r.Start.Value, r.Stop.Value, r.Step.Value; start.Kind == storage.Int && stop.Kind == storage.Int && step.Int != 0 {
		estimate = max(math.Floor((float64(stop.Int)-float64(start.Int))/float64(step.Int))+1, 1)
	}
	n := &plan.Series{Start: r.Start, Stop: r.Stop, Step: r.Step, Next: r.Next}
	return o.filter(finish(o, n, []*expr.Expr{r.Column}, estimate), d.filters)
}
