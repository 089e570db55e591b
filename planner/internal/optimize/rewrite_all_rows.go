package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// A subquery whose rows equal some values of the outer row is computed for all those values
// at once, and joined. Its groups, its DISTINCT and its LIMIT then apply to each value apart.

// allRows is a subquery's rows for every outer row.
type allRows struct {
	rel             logical.Rel
	keys, outerKeys []*expr.Expr // each is equal to its twin
	others          []*expr.Expr // further conditions, which read the outer row
}

func (a *allRows) member(kind plan.JoinKind, further ...*expr.Expr) logical.Member {
	return subqueryMember(a.rel, kind, slices.Concat(equalEach(a.outerKeys, a.keys), a.others, further))
}

// joinTopRow adds a member for a scalar subquery and returns what replaces it, or nil.
func (o *optimizer) joinTopRow(j *logical.Join, e *expr.Expr, guarded bool) *expr.Expr {
	sub := o.subqueries[e.Query]
	order, ok := sub.Rel.(*logical.Order)
	if !ok || e.Op != expr.ScalarQuery {
		return nil
	}
	first, column := *order, o.ColumnFor(sub.Values[0])
	if limit := order.Bounds.Limit; limit == nil || isCount(limit) && limit.Value.Int > 0 { // Only the first row counts.
		first.Bounds.Limit = expr.NewInt(1)
	}
	all := o.forAllRows(&logical.Compute{Input: &first, Columns: []*expr.Expr{column}, Values: sub.Values[:1]}, outerRowOf(e), guarded)
	if all == nil {
		return nil
	}
	// An alias can bring one subquery here twice, and two members cannot have the same columns.
	values := append(all.keys, column)
	own := expr.Map(values, o.ColumnFor)
	all.rel, all.keys = &logical.Concat{Columns: own, Branches: []logical.Branch{{Rel: all.rel, Values: values}}}, own[:len(all.keys)]
	j.Members = append(j.Members, all.member(plan.Left))
	return own[len(all.keys)]
}

func isCount(e *expr.Expr) bool {
	return e.Op == expr.Constant && e.Value.Kind == storage.Int && e.Value.Int >= 0 && e.Value.Int < 1<<31
}

// forAllRows returns nil unless r is such a subquery. The result includes rows
// that no outer row asks for, so nothing in it may be likely to fail on those.
func (o *optimizer) forAllRows(r logical.Rel, outer outerRow, guarded bool) *allRows {
	risky := func(e *expr.Expr) bool {
		return e.Has(expr.Volatile|expr.HasQuery) || convertsText(e) || guarded && anyPartMayFail(e)
	}
	input, reads, apart := stepOf(r)
	j, isJoin := r.(*logical.Join)
	var all *allRows
	switch {
	case slices.ContainsFunc(reads, risky), !isJoin && slices.ContainsFunc(reads, expr.ReadsOuter):
	case isJoin && isOfTables(j):
		if !guarded || !relationMayFail(j) {
			all = &allRows{rel: &logical.Join{Members: j.Members}}
		}
	case input != nil:
		all = o.forAllRows(input, outer, guarded)
	}
	if all == nil || apart && slices.ContainsFunc(all.others, func(e *expr.Expr) bool { return expr.ReadsAny(e, logical.Outputs(all.rel).Has) }) {
		return nil
	}
	switch r := r.(type) {
	case *logical.Join:
		if !all.addConditions(r.Where, outer) {
			return nil
		}
	case *logical.Compute:
		all.rel = &logical.Compute{Input: all.rel, Columns: r.Columns, Values: r.Values}
	case *logical.Distinct:
		all.rel = &logical.Distinct{Input: all.rel, Keys: slices.Concat(all.keys, r.Keys)}
	case *logical.Group:
		if guarded && slices.ContainsFunc(r.Calls, callMayFail) {
			return nil
		}
		columns := expr.Map(all.keys, o.ColumnFor)
		all.rel = &logical.Group{Input: all.rel, Keys: slices.Concat(all.keys, r.Keys), KeyColumns: slices.Concat(columns, r.KeyColumns), Calls: r.Calls, CallColumns: r.CallColumns}
		all.keys = columns
	case *logical.Order:
		all.rel = o.firstOfEach(all, r)
	}
	return all
}

// stepOf returns the input of a relation that forAllRows can handle, or nil; what the
// relation reads; and whether it must take the rows of each outer row apart from the others.
func stepOf(r logical.Rel) (input logical.Rel, reads []*expr.Expr, apart bool) {
	switch r := r.(type) {
	case *logical.Join:
		if len(r.Members) == 1 {
			input = r.Members[0].Rel
		}
		return input, r.Where, false
	case *logical.Compute:
		return r.Input, r.Values, false
	case *logical.Distinct:
		return r.Input, r.Keys, true
	case *logical.Group: // One without keys has a row even for no rows; see joinAggregation.
		if len(r.Keys) > 0 && !slices.ContainsFunc(r.Calls, func(call *aggregate.Call) bool { return call.NeedsOrder }) {
			return r.Input, (&plan.Aggregate{Keys: r.Keys, Calls: r.Calls}).Exprs(), true
		}
	case *logical.Order:
		limit, offset := r.Bounds.Limit, r.Bounds.Offset
		if len(r.Keys) > 0 && (r.Bounds == plan.Bounds{} || limit != nil && isCount(limit) && (offset == nil || isCount(offset))) {
			return r.Input, logical.KeyValues(r.Keys), limit != nil
		}
	}
	return nil, nil, false
}

// addConditions reports whether the rows are then found by equal keys.
func (a *allRows) addConditions(where []*expr.Expr, outer outerRow) bool {
	varying, fixed := split(where, expr.ReadsOuter)
	if !outer.unnest(varying) {
		return false
	}
	if j, isJoin := a.rel.(*logical.Join); isJoin {
		a.rel = &logical.Join{Members: j.Members, Where: slices.Concat(j.Where, fixed)}
	} else {
		a.rel = logical.Filter(a.rel, fixed)
	}
	outerKeys, keys, others := equalities(varying, logical.Outputs(a.rel).Has)
	a.outerKeys, a.keys, a.others = append(a.outerKeys, outerKeys...), append(a.keys, keys...), append(a.others, others...)
	return len(a.keys) > 0 && !slices.ContainsFunc(outerKeys, mayFail)
}

// firstOfEach applies an order and its bounds to the rows of each key.
func (o *optimizer) firstOfEach(all *allRows, order *logical.Order) logical.Rel {
	if order.Bounds.Limit == nil {
		return &logical.Order{Input: all.rel, Keys: order.Keys}
	}
	number := o.NewColumn("row_number()", expr.IntType)
	numbered := &logical.Window{Input: all.rel, Order: order.Keys,
		Partition: expr.Map(all.keys, func(key *expr.Expr) logical.OrderKey { return logical.OrderKey{Value: key, NullsFirst: true} }),
		Calls:     []*logical.WindowCall{{Name: "row_number", Column: number, End: logical.FrameBound{Kind: syntax.CurrentRow}}}}
	var skipped int64
	if order.Bounds.Offset != nil {
		skipped = order.Bounds.Offset.Value.Int
	}
	within := []*expr.Expr{expr.NewCompared(expr.LessEqual, number, expr.NewInt(skipped+order.Bounds.Limit.Value.Int))}
	if skipped > 0 {
		within = append(within, expr.NewCompared(expr.Greater, number, expr.NewInt(skipped)))
	}
	return logical.Filter(numbered, within)
}

// isOfTables reports whether a join's members have the same rows whenever they are read.
func isOfTables(j *logical.Join) bool {
	return !slices.ContainsFunc(j.Members, func(m logical.Member) bool {
		_, isTable := m.Rel.(*logical.Table)
		ref, isWith := m.Rel.(*logical.CTERef)
		return !isTable && (!isWith || ref.Body.Volatile || !j.Uncorrelated) || slices.ContainsFunc(m.On, varies)
	})
}
