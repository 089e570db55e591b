package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// keepExtremes rewrites a semi or anti join on equalities and one inequality.
// Some row of a key is greater than a value if its greatest is, and differs from
// it if its least or its greatest does, so one row for each key is enough.
func (o *optimizer) keepExtremes(j *logical.Join, d demand) {
	for i, m := range j.Members {
		if m.Kind != plan.Semi && m.Kind != plan.Anti || !d.wantsAll() || slices.ContainsFunc(m.On, varies) {
			continue
		}
		own, on := split(m.On, func(e *expr.Expr) bool { return expr.ReadsOnly(e, m.IDs.Has) })
		theirs, keys, others := equalities(on, m.IDs.Has)
		if len(others) != 1 {
			continue
		}
		groups := o.groupsBy(logical.Filter(m.Rel, own), keys)
		if test := o.testExtremes(groups, others[0], m.IDs.Has); test != nil {
			j.Members[i] = subqueryMember(groups, m.Kind, append(equalEach(theirs, groups.KeyColumns), test))
		}
	}
}

// testExtremes returns a condition that holds for a group if an inequality holds
// for any of its rows, and adds the calls that it needs; or it returns nil.
func (o *optimizer) testExtremes(groups *logical.Group, inequality *expr.Expr, inner func(id int) bool) *expr.Expr {
	test, ok := rightFirst(inequality, inner)
	if !ok || test.Op == expr.Equal || test.Op == expr.Same || mayFail(test.Args[0]) || test.Args[0].Type.Kind == storage.Logic {
		return nil
	}
	var terms []*expr.Expr
	for _, name := range extremesFor[test.Op] {
		call, _ := aggregate.Bind(name, []*expr.Expr{test.Args[0].Under(nil)})
		column := o.NewColumn(call.String(), call.Type)
		groups.Calls, groups.CallColumns = append(groups.Calls, call), append(groups.CallColumns, column)
		terms = append(terms, test.Replace(func(e *expr.Expr) *expr.Expr {
			if e == test.Args[0] {
				return column
			}
			return nil
		}))
	}
	return expr.AnyOf(terms...)
}

var extremesFor = map[expr.Op][]string{
	expr.Less: {"min"}, expr.LessEqual: {"min"}, expr.Greater: {"max"}, expr.GreaterEqual: {"max"}, expr.NotEqual: {"min", "max"},
}
