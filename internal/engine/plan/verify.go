package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/storage"
)

// Verifies makes the optimizer check its work after every rewrite and every step.
// Tests set it, before they run any query.
var Verifies bool

// Verify checks every step, and that each outer value is one that a step around it supplies.
func (s *Statement) Verify() error {
	seen := map[Node]bool{}
	var verify func(n Node, slots []int) error
	verify = func(n Node, slots []int) error {
		if seen[n] {
			return nil
		}
		seen[n] = true
		err := VerifyStep(n)
		for _, e := range n.Exprs() {
			if e.Contains(expr.UsesOuter, func(part *expr.Expr) bool { return part.Op == expr.Outer && !slices.Contains(slots, part.ID) }) {
				return fmt.Errorf("%s: %s reads an outer value that nothing supplies", n.describe(), e)
			}
		}
		for _, e := range expr.Subqueries(n.Exprs()) {
			err = cmp.Or(err, verify(s.Subqueries[e.Query.ID], slices.Concat(slots, e.Query.Slots)))
		}
		for _, input := range n.Inputs() {
			if lateral, ok := n.(*Lateral); ok && input == lateral.Right {
				slots = slices.Concat(slots, lateral.Slots)
			}
			err = cmp.Or(err, verify(input, slots))
		}
		return err
	}
	return verify(s.Root, nil)
}

// VerifyStep checks that a step reads only the columns that its inputs have, as
// the types that they have there, and that its own columns fit what it yields.
func VerifyStep(n Node) (err error) {
	own := n.Base().Columns
	var given []*expr.Expr
	for _, input := range n.Inputs() {
		given = append(given, input.Base().Columns...)
	}
	switch n := n.(type) {
	case *Scan:
		for _, e := range slices.Concat(own, n.Filters) {
			if !expr.ReadsOnly(e, func(id int) bool { _, ok := n.Fields[id]; return ok }) {
				err = fmt.Errorf("%s is not of the table", e)
			}
		}
	case *Values:
		for _, row := range n.Rows {
			err = cmp.Or(err, reads(nil, row), fit(own, row))
		}
	case *Project:
		err = cmp.Or(reads(given, n.Values), fit(own, n.Values))
	case *Aggregate:
		results := expr.Map(n.Calls, func(call *aggregate.Call) *expr.Expr { return expr.NewNull(call.Type) })
		err = cmp.Or(reads(given, n.Exprs()), fit(own, slices.Concat(n.Keys, results)))
	case *Join:
		left, right := n.Left.Base().Columns, n.Right.Base().Columns
		err = cmp.Or(reads(left, n.LeftKeys), reads(right, n.RightKeys), reads(given, n.Conditions), reads(given, own))
		if n.Kind == Semi || n.Kind == Anti {
			err = cmp.Or(err, reads(left, own))
		}
		if n.Lookup != nil {
			err = cmp.Or(err, reads(left, n.Lookup.Values))
		}
	case *Lateral:
		err = cmp.Or(reads(n.Left.Base().Columns, n.Args), fit(own, given))
	case *Window:
		err = fit(own[:len(own)-len(n.Calls)], given)
	case *Series:
		err = reads(own, n.Exprs())
	default: // The others yield the columns of each input as they are.
		err = reads(own, n.Exprs())
		for _, input := range n.Inputs() {
			err = cmp.Or(err, fit(own, input.Base().Columns))
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", n.describe(), err)
	}
	return nil
}

// reads checks that some expressions read only these columns.
func reads(columns, list []*expr.Expr) (err error) {
	types := map[int]storage.Type{}
	for _, column := range columns {
		types[column.ID] = column.Type
	}
	for _, e := range list {
		e.Columns(func(column *expr.Expr) {
			if t, ok := types[column.ID]; !ok {
				err = fmt.Errorf("its input lacks %s", column)
			} else if !holdsAlike(t, column.Type) {
				err = fmt.Errorf("it reads %s as %v, which is %v", column, column.Type, t)
			}
		})
	}
	return err
}

// fit checks that there is a value of the right type for each column.
func fit(columns, values []*expr.Expr) error {
	if !slices.EqualFunc(expr.Types(columns), expr.Types(values), holdsAlike) {
		return fmt.Errorf("its columns are %v, but it yields %v", expr.Types(columns), expr.Types(values))
	}
	return nil
}

func holdsAlike(a, b storage.Type) bool {
	return a.Kind == b.Kind && (a.Kind != storage.Decimal || a.Scale == b.Scale)
}
