package plan_test

import (
	"testing"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

func TestVerifyFindsWrongPlans(t *testing.T) {
	a, b := expr.NewLeaf(expr.Column, 1, "a", expr.IntType), expr.NewLeaf(expr.Column, 2, "b", expr.IntType)
	has := func(columns ...*expr.Expr) plan.Common { return plan.Common{Columns: columns} }
	rows := &plan.Values{Common: has(a)}
	project := func(value *expr.Expr) plan.Node {
		return &plan.Project{Unary: plan.Unary{Common: has(b), Input: rows}, Values: []*expr.Expr{value}}
	}
	if err := (&plan.Statement{Root: project(a)}).Verify(); err != nil {
		t.Error(err)
	}
	for name, root := range map[string]plan.Node{
		"a missing column":        project(b),
		"a value of another type": project(expr.NewText("x")),
		"a stray outer value":     project(expr.NewLeaf(expr.Outer, 0, "o", expr.IntType)),
		"a scan's unknown column": &plan.Scan{Common: has(a), Fields: map[int]int{b.ID: 0}},
		"keys on the wrong sides": &plan.Join{Left: rows, Right: project(a), LeftKeys: []*expr.Expr{b}, RightKeys: []*expr.Expr{a}},
	} {
		if (&plan.Statement{Root: root}).Verify() == nil {
			t.Errorf("%s passes", name)
		}
	}
}
