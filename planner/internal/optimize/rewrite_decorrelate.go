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
		if _, isTable := r.Members[0].Rel.(*logical.Table); len(r.Members) == 1 && !isTable { // It may be sorted, which a join need not keep.
			return b
		}
		j = &logical.Join{Members: slices.Clone(r.Members), Where: r.Where}
	case *logical.Group:
		j = &logical.Join{Members: []logical.Member{{Rel: r, IDs: o.Since(0)}}}
	default:
		return b
	}
	values := slices.Clone(b.Values)
	o.decorrelate(j, values)
	return logical.Branch{Rel: j, Values: values}
}

// decorrelate replaces such subqueries in a list of expressions by columns of new members.
func (o *optimizer) decorrelate(j *logical.Join, list []*expr.Expr) {
	done := map[*expr.Query]*expr.Expr{}
	for i, e := range list {
		if !e.Has(expr.HasQuery) {
			continue
		}
		list[i] = e.Replace(func(part *expr.Expr) *expr.Expr {
			if part.Op == expr.Let { // A subquery in its body may read its value, which a join cannot see.
				return part
			}
			if part.Query != nil && done[part.Query] == nil && len(j.Members) < logical.MaxJoinTables {
				done[part.Query] = o.joinGroups(j, part)
			}
			return done[part.Query]
		})
	}
}

// joinGroups adds a member for a subquery and returns what replaces it, or nil.
func (o *optimizer) joinGroups(j *logical.Join, e *expr.Expr) *expr.Expr {
	if !e.Has(expr.PerRow) || e.Query.Traits != 0 || e.Has(expr.Volatile) || slices.ContainsFunc(e.Args, mayFail) {
		return nil
	}
	sub, first := o.subqueries[e.Query], o.Next
	from, calls, value := o.asAggregation(e, sub)
	if from == nil {
		return nil
	}
	varying, fixed := split(from.Where, expr.ReadsOuter)
	list := append(varying, value)
	if !unnest(e, list) {
		return nil
	}
	inner := func(id int) bool { return sub.IDs.Has(id) }
	outerKeys, keys, others := equalities(list[:len(varying)], inner)
	unequal, others := split(others, func(e *expr.Expr) bool { return expr.ReadsAny(e, inner) })
	if len(keys) == 0 || slices.ContainsFunc(outerKeys, mayFail) {
		return nil
	}
	groups := o.groupsBy(&logical.Join{Members: from.Members, Where: fixed}, keys)
	if len(unequal) > 0 {
		if len(unequal) > 1 || e.Op != expr.Exists || !o.runs(plan.Extremes) || mayFail(unequal[0]) {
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
		if results[calls.CallColumns[i].ID] = column; call.Name == "count" && e.Op == expr.ScalarQuery {
			results[calls.CallColumns[i].ID], _ = expr.NewCoalesce([]*expr.Expr{column, expr.NewInt(0)})
		}
	}
	j.Members = append(j.Members, logical.Member{Rel: groups, IDs: o.Since(first), Kind: plan.Left, On: append(equalEach(outerKeys, groups.KeyColumns), others...)})
	return list[len(varying)].Replace(func(part *expr.Expr) *expr.Expr {
		if part.Op == expr.Column {
			return results[part.ID]
		}
		return nil
	})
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
	calls, ok := sub.Rel.(*logical.Group)
	if e.Op != expr.ScalarQuery || !ok || len(calls.Keys) > 0 || sub.Values[0].Has(expr.HasQuery) {
		return nil, nil, nil
	}
	if from, ok = calls.Input.(*logical.Join); !ok || !from.Uncorrelated || slices.ContainsFunc(calls.Calls, func(c *aggregate.Call) bool {
		return c.Name != "count" && !slices.Contains(nullWithoutRows, c.Name) || slices.ContainsFunc(c.Args, varies)
	}) {
		return nil, nil, nil
	}
	return from, calls, sub.Values[0]
}
