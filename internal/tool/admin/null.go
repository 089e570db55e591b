package admin

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
)

// asksForNull reports whether an expression was written to give NULL: it has NULL
// or nullif() where a value comes from. One in a condition, as in x IN (1, NULL),
// does not count.
func asksForNull(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Value.IsNull()
	case *syntax.Unary:
		return asksForNull(e.Operand)
	case *syntax.Binary:
		return nullsSome(e.Left) || nullsSome(e.Right)
	case *syntax.Cast:
		return asksForNull(e.Operand)
	case *syntax.Collate:
		return asksForNull(e.Operand)
	case *syntax.Case:
		return asksForNull(e.Else) || slices.ContainsFunc(e.Whens, func(when syntax.When) bool { return asksForNull(when.Result) })
	case *syntax.Call:
		return strings.EqualFold(e.Name, "nullif") || slices.ContainsFunc(e.Args, asksForNull)
	case *syntax.Subquery:
		selected, ok := e.Query.Body.(*syntax.Select)
		return ok && asksForNull(selected.Items[0].Expr)
	}
	return false
}

// nullsSome is asksForNull for an operand. A bare NULL there blanks every row, which
// nobody writes on purpose.
func nullsSome(operand syntax.Expr) bool {
	_, bare := operand.(*syntax.Literal)
	return !bare && asksForNull(operand)
}
