package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// A subquery that aggregates the rows which equal values of the outer row is
// computed for all those values at once, as groups, and joined.

func (o *optimizer) decorrelateWhere(j *logical.Join, d demand) {
	if d.wantsAll() {
		o.decorrelate(j, j.Where)
	}
}

// decorrelateValues decorrelates the values of a query, unless only a few of its rows are read.
func (o *optimizer) decorrelateValues(b logical.Branch, d demand) logical.Branch {
	if d.few || d.repeated || !slices.ContainsFunc(b.Values, func(e *expr.Expr) bool { return e.Has(expr.HasQuery) }) {
		return b
	}
	var j *logical.Join
	switch r := b.Rel.(type) {
	case *logical.Order:
		if r.Bounds == (plan.Bounds{}) && len(r.Keys) > 0 {
			inner := o.decorrelateValues(logical.Branch{Rel: r.Input, Values: b.Values}, d)
			return logical.Branch{Rel: &logical.Order{Input: inner.Rel, Keys: r.Keys}, Values: inner.Values}
		}
		return b
	case *logical.Join:
		if _, isTable := r.Members[0].Rel.(*logical.Table); len(r.Members) == 1 && !isTable { // It may have so few rows that joining the groups costs more than it saves.
			return b
		}
		j = &logical.Join{Members: slices.Clone(r.Members), Where: r.Where}
	case *logical.Group:
		j = logical.Filter(r, nil)
	default:
		return b
	}
	values := slices.Clone(b.Values)
	o.decorrelate(j, values)
	return logical.Branch{Rel: j, Values: values}
}

// decorrelate replaces such subqueries in a list of expressions by columns of new members.
func (o *optimizer) decorrelate(j *logical.Join, list []*expr.Expr) {
	done, guarded := map[*expr.Query]*expr.Expr{}, map[*expr.Query]bool{}
	for _, e := range list {
		findGuarded(e, guarded)
	}
	var replace func(*expr.Expr) *expr.Expr
	replace = func(part *expr.Expr) *expr.Expr {
		switch {
		case !part.Has(expr.HasQuery):
			return part
		case part.Op == expr.Let: // A subquery in its body may read its value, which a join cannot see.
			return part.WithArgs([]*expr.Expr{part.Args[0].Replace(replace), part.Args[1]})
		case part.Query != nil && done[part.Query] == nil && len(j.Members) < logical.MaxJoinTables:
			done[part.Query] = o.joinGroups(j, part, guarded[part.Query])
		}
		return done[part.Query]
	}
	expr.ReplaceAll(list, replace)
}

// findGuarded marks the subqueries of e that some rows do not reach, because of a CASE, coalesce, AND or OR.
func findGuarded(e *expr.Expr, guarded map[*expr.Query]bool) {
	lazy := e.Op == expr.Case || e.Op == expr.Coalesce || e.Op == expr.And || e.Op == expr.Or
	for i := 0; i < len(e.Args) && e.Has(expr.HasQuery); i++ {
		if lazy && i > 0 {
			for _, sub := range expr.Subqueries(e.Args[i:]) {
				guarded[sub.Query] = true
			}
			return
		}
		findGuarded(e.Args[i], guarded)
	}
}

// The groups include some that no outer row asks for. So a subquery that a guard may
// skip is joined only if nothing in it can fail, and any other only if its aggregates
// convert no text: a column that holds numbers only in some rows is common.

func failsOnSomeRows(call *aggregate.Call) bool { return slices.ContainsFunc(call.Args, convertsText) }

func convertsText(e *expr.Expr) bool {
	return e.Contains(expr.PerRow, func(part *expr.Expr) bool {
		converts := part.Op == expr.Cast || part.Op == expr.Coerce || part.Op == expr.Call
		return part.Query != nil || converts && part.Type.Kind != storage.Text && slices.ContainsFunc(part.Args, func(from *expr.Expr) bool { return from.Type.Kind == storage.Text && perRow(from) })
	})
}

// anyPartMayFail is mayFail that also counts the parts that are the same for all rows.
func anyPartMayFail(e *expr.Expr) bool {
	return mayFail(e) || e.Contains(expr.Costly, func(part *expr.Expr) bool { return !perRow(part) })
}

func callMayFail(call *aggregate.Call) bool {
	mayOverflow := call.Name == "sum" && call.Type.Kind == storage.Int && (call.Args[0].Type.Size == 0 || call.Args[0].Type.Size > 4)
	return mayOverflow || slices.ContainsFunc(call.Args, anyPartMayFail)
}

func relationMayFail(r logical.Rel) bool {
	switch r := r.(type) {
	case *logical.Table:
		return false
	case *logical.Join:
		return slices.ContainsFunc(r.Where, anyPartMayFail) ||
			slices.ContainsFunc(r.Members, func(m logical.Member) bool {
				return slices.ContainsFunc(m.On, anyPartMayFail) || relationMayFail(m.Rel)
			})
	}
	return true
}

// joinGroups adds a member for a subquery and returns what replaces it, or nil.
func (o *optimizer) joinGroups(j *logical.Join, e *expr.Expr, guarded bool) *expr.Expr {
	if !e.Has(expr.PerRow) || e.Query.Traits != 0 || e.Has(expr.Volatile) || slices.ContainsFunc(e.Args, mayFail) {
		return nil
	}
	sub := o.subqueries[e.Query]
	from, calls, value := o.asAggregation(e, sub)
	if from == nil {
		return o.joinTopRow(j, e, guarded)
	}
	if guarded && (relationMayFail(from) || slices.ContainsFunc(calls.Calls, callMayFail)) {
		return nil
	}
	op := expr.ScalarQuery
	if sub.Core != nil {
		op = e.Op
	}
	if results := o.joinAggregation(j, from, calls, outerRowOf(e), []*expr.Expr{value}, op); results != nil {
		return results[0]
	}
	return nil
}

// joinAggregation adds a member with the groups of an aggregation, and returns what replaces some values over its calls, or nil.
func (o *optimizer) joinAggregation(j, from *logical.Join, calls *logical.Group, outer outerRow, values []*expr.Expr, op expr.Op) []*expr.Expr {
	varying, fixed := split(from.Where, expr.ReadsOuter)
	list := append(varying, values...)
	if slices.ContainsFunc(calls.Calls, failsOnSomeRows) || !outer.unnest(list) {
		return nil
	}
	inner := logical.Outputs(from).Has
	outerKeys, keys, others := equalities(list[:len(varying)], inner)
	unequal, others := split(others, func(e *expr.Expr) bool { return expr.ReadsAny(e, inner) })
	if len(keys) == 0 || slices.ContainsFunc(outerKeys, mayFail) {
		return nil
	}
	groups := o.groupsBy(&logical.Join{Members: from.Members, Where: fixed}, keys)
	if len(unequal) > 0 {
		if len(unequal) > 1 || op != expr.Exists || !o.runs(plan.Extremes) || mayFail(unequal[0]) {
			return nil
		}
		test := o.testExtremes(groups, unequal[0], inner)
		if test == nil {
			return nil
		}
		others = append(others, test)
	}
	results := map[int]*expr.Expr{}
	for i, call := range calls.Calls {
		column := o.ColumnFor(calls.CallColumns[i])
		groups.Calls, groups.CallColumns = append(groups.Calls, call), append(groups.CallColumns, column)
		if results[calls.CallColumns[i].ID] = column; call.Name == "count" && op == expr.ScalarQuery {
			results[calls.CallColumns[i].ID], _ = expr.NewCoalesce([]*expr.Expr{column, expr.NewInt(0)})
		}
	}
	j.Members = append(j.Members, subqueryMember(groups, plan.Left, append(equalEach(outerKeys, groups.KeyColumns), others...)))
	expr.ReplaceAll(list[len(varying):], func(part *expr.Expr) *expr.Expr {
		if part.Op == expr.Column {
			return results[part.ID]
		}
		return nil
	})
	return list[len(varying):]
}

// groupsBy returns the groups of some rows, as yet without calls.
func (o *optimizer) groupsBy(input logical.Rel, keys []*expr.Expr) *logical.Group {
	return &logical.Group{Input: input, Keys: keys, KeyColumns: expr.Map(keys, o.ColumnFor)}
}

// nullWithoutRows lists aggregates that give NULL for no rows, as a left join does.
var nullWithoutRows = []string{"sum", "avg", "min", "max", "stddev_samp", "stddev_pop", "var_samp", "var_pop"}

// asAggregation returns a subquery as the rows that it reads, its calls and a value over those; or nil.
func (o *optimizer) asAggregation(e *expr.Expr, sub *logical.Subquery) (from *logical.Join, calls *logical.Group, value *expr.Expr) {
	if e.Op == expr.Exists && sub.Core != nil {
		count, _ := aggregate.Bind("count", nil)
		column := o.NewColumn(count.String(), storage.Type{Kind: storage.Int})
		value, _ = expr.NewNot(expr.NewIsNull(column))
		return sub.Core, &logical.Group{Calls: []*aggregate.Call{count}, CallColumns: []*expr.Expr{column}}, value
	}
	if having, ok := sub.Rel.(*logical.Join); ok && e.Op == expr.Exists && len(having.Members) == 1 && len(having.Where) > 0 {
		test := expr.AllOf(having.Where...)
		value, err := expr.NewCase([]*expr.Expr{test}, []*expr.Expr{expr.NewBool(true), expr.NewBool(false)})
		if from, calls = aggregation(having.Members[0].Rel); err != nil || test.Has(expr.HasQuery) {
			return nil, nil, nil
		}
		return from, calls, value
	}
	if e.Op != expr.ScalarQuery || sub.Values[0].Has(expr.HasQuery) {
		return nil, nil, nil
	}
	from, calls = aggregation(sub.Rel)
	return from, calls, sub.Values[0]
}

// aggregation returns the rows that r sums up in one, and its calls; or nil.
func aggregation(r logical.Rel) (from *logical.Join, calls *logical.Group) {
	calls, ok := r.(*logical.Group)
	if !ok || len(calls.Keys) > 0 {
		return nil, nil
	}
	if from, ok = calls.Input.(*logical.Join); !ok || !from.Uncorrelated || slices.ContainsFunc(calls.Calls, func(c *aggregate.Call) bool {
		return c.Name != "count" && !slices.Contains(nullWithoutRows, c.Name) && (c.Ranking == nil || c.NeedsOrder) || slices.ContainsFunc(c.Args, varies)
	}) {
		return nil, nil
	}
	return from, calls
}
