package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// lateralAsJoin plans a LATERAL table for all the rows at once, if it only computes values, or
// finds its rows by equal keys. It returns nil for anything else.
func (o *optimizer) lateralAsJoin(relation logical.Rel, d demand) plan.Node {
	r, ok := relation.(*logical.Lateral)
	if !ok || !d.wantsAll() || slices.ContainsFunc(r.Args, mayFail) {
		return nil
	}
	outer, j := outerRow{r.Slots, r.Args}, &logical.Join{Members: []logical.Member{r.Left}}
	if o.joinAllRows(j, r.Right, outer, r.KeepsLeft) {
		return o.plan(j, d)
	}
	right, ok := r.Right.(*logical.Join)
	if !ok || len(right.Members) != 1 || slices.ContainsFunc(right.Where, func(e *expr.Expr) bool { return !isTrue(e) }) {
		return nil
	}
	shown, below := withoutCompute(right.Members[0].Rel)
	shown.Input, shown.Values = j, slices.Clone(shown.Values)
	if slices.ContainsFunc(shown.Values, func(e *expr.Expr) bool { return e.Has(expr.Volatile | expr.HasQuery) }) {
		return nil
	}
	if !outer.unnest(shown.Values) {
		return nil
	}
	if isOneRow(below) || !r.KeepsLeft && o.joinAllRows(j, below, outer, false) {
		return o.plan(shown, d)
	}
	if shown.Input = o.unpivot(j, below, outer); shown.Input != nil {
		return o.plan(shown, d)
	}
	from, calls := aggregation(below)
	if from == nil || !isOfTables(from) || slices.ContainsFunc(from.Where, func(e *expr.Expr) bool { return e.Has(expr.Volatile | expr.HasQuery) }) {
		return nil
	}
	results := o.joinAggregation(j, from, calls, outer, slices.Concat(calls.CallColumns, shown.Values), expr.ScalarQuery)
	if results == nil {
		return nil
	}
	return o.plan(&logical.Compute{Input: j, Columns: slices.Concat(calls.CallColumns, shown.Columns), Values: results}, d)
}

// joinAllRows adds a LATERAL table to j, and reports whether it could.
func (o *optimizer) joinAllRows(j *logical.Join, r logical.Rel, outer outerRow, keepsLeft bool) bool {
	all := o.forAllRows(r, outer, false)
	if all == nil {
		return false
	}
	if key := all.keys[0]; key.Op != expr.Column {
		all.keys[0] = o.ColumnFor(key)
		all.rel = &logical.Compute{Input: all.rel, Columns: all.keys[:1], Values: []*expr.Expr{key}}
	}
	m := all.member(plan.Left)
	m.Ordered = true
	if j.Members = append(j.Members, m); !keepsLeft {
		found, _ := expr.NewNot(expr.NewIsNull(all.keys[0]))
		j.Where = append(j.Where, found)
	}
	return true
}

// unpivot returns j with a few rows of values for each of its own, or nil if r is not such rows.
// It joins the numbers of those rows, and picks each value by the number.
func (o *optimizer) unpivot(j *logical.Join, r logical.Rel, outer outerRow) logical.Rel {
	const mostRows = 64
	values, ok := r.(*logical.Values)
	if union, isUnion := r.(*logical.Concat); isUnion && !slices.ContainsFunc(union.Branches, func(b logical.Branch) bool { return !isOneRow(b.Rel) }) {
		values, ok = &logical.Values{Columns: union.Columns, Rows: expr.Map(union.Branches, func(b logical.Branch) []*expr.Expr { return b.Values })}, true
	}
	if !ok || len(values.Rows) == 0 || len(values.Rows) > mostRows {
		return nil
	}
	numbers, tests := &logical.Values{Columns: []*expr.Expr{o.NewColumn("its row", expr.IntType)}}, []*expr.Expr(nil)
	for i := range int64(len(values.Rows)) {
		numbers.Rows, tests = append(numbers.Rows, []*expr.Expr{expr.NewInt(i)}), append(tests, expr.NewCompared(expr.Equal, numbers.Columns[0], expr.NewInt(i)))
	}
	picks := &logical.Compute{Input: &logical.Join{Members: append(slices.Clip(j.Members), subqueryMember(numbers, plan.Left, nil))}, Columns: values.Columns}
	for c, column := range values.Columns {
		choices := expr.Map(values.Rows, func(row []*expr.Expr) *expr.Expr { return row[c] })
		if !outer.unnest(choices) {
			return nil
		}
		pick, err := expr.NewCase(tests[:len(tests)-1], choices)
		if err != nil || pick.Has(expr.Volatile|expr.HasQuery) || pick.Type.Kind != column.Type.Kind || pick.Type.Scale != column.Type.Scale {
			return nil
		}
		picks.Values = append(picks.Values, pick)
	}
	return picks
}

// withoutCompute returns a copy of the Compute at the top of r, or one without columns, and what is below it.
func withoutCompute(r logical.Rel) (*logical.Compute, logical.Rel) {
	if compute, ok := r.(*logical.Compute); ok {
		return &logical.Compute{Columns: compute.Columns, Values: compute.Values}, compute.Input
	}
	return new(logical.Compute), r
}

func isTrue(e *expr.Expr) bool { return e.Op == expr.Constant && e.Value.Int == 1 }

// isOneRow reports whether r is the row that a SELECT without FROM has.
func isOneRow(r logical.Rel) bool {
	j, ok := r.(*logical.Join)
	if !ok || len(j.Members) != 1 || len(j.Where) > 0 {
		return false
	}
	values, ok := j.Members[0].Rel.(*logical.Values)
	return ok && len(values.Rows) == 1 && len(values.Columns) == 0
}
