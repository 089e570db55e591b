package bind

import (
	"slices"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/storage"
)

type conversion func(*expr.Expr) (*expr.Expr, error)

// converted is an operand that is converted as soon as it is bound.
type converted struct {
	syntax.Expr
	convert conversion
}

func convertAll(list []syntax.Expr, convert conversion) []syntax.Expr {
	return expr.Map(list, func(e syntax.Expr) syntax.Expr { return &converted{e, convert} })
}

// asInMySQL8 binds the operators that MySQL defines otherwise. Most are the
// usual ones, on converted operands.
func (c *clause) asInMySQL8(e syntax.Expr) (*expr.Expr, error) {
	switch e := e.(type) {
	case *syntax.Literal:
		if e.Value.Kind == storage.Blob {
			return expr.NewBitsLiteral(e.Value.Text), nil
		}
		if !utf8.ValidString(e.Value.Text) {
			bytes := expr.NewBinaryLiteral(e.Value.Text)
			bytes.Type = expr.NotUTF8Type
			return bytes, nil
		}
	case *syntax.Unary:
		switch e.Op {
		case syntax.BitNot:
			return c.unsignedBits(e.Op, e.Operand)
		case syntax.Minus:
			return c.of(&converted{e.Operand, expr.MySQL8Number}, expr.NewNegate)
		case syntax.Not, syntax.IsTrue, syntax.IsFalse:
			return c.of(c.truth(e.Operand), unaries[e.Op])
		}
	case *syntax.Binary:
		return c.mysql8Binary(e)
	case *syntax.Logical:
		return c.unplaced(&syntax.Logical{Pos: e.Pos, Op: e.Op, Terms: convertAll(e.Terms, expr.MySQL8Truth), Shared: e.Shared})
	case *syntax.Call:
		return c.call(mysql8Arguments(e))
	}
	return c.unplaced(e)
}

// truth returns a condition with the conversion that MySQL applies to one.
func (c *clause) truth(e syntax.Expr) syntax.Expr {
	if c.mysql8 {
		return &converted{e, expr.MySQL8Truth}
	}
	return e
}

// alternatives converts the values of which a CASE or the like gives one.
func (b *binder) alternatives(values []*expr.Expr) ([]*expr.Expr, error) {
	if b.mysql8 {
		return expr.MySQL8Results(values)
	}
	return values, nil
}

// alignTexts applies alternatives to each column of a set operation.
func (b *binder) alignTexts(queries []*query) error {
	width := len(queries[0].columns)
	if !b.mysql8 || slices.ContainsFunc(queries, func(q *query) bool { return len(q.columns) != width }) {
		return nil
	}
	for i := range width {
		values, err := b.alternatives(expr.Map(queries, func(q *query) *expr.Expr { return q.columns[i].value }))
		if err != nil {
			return err
		}
		for k, q := range queries {
			q.replaceValue(i, values[k])
		}
	}
	return nil
}

// replaceValue changes a result, whose column others may share.
func (q *query) replaceValue(i int, value *expr.Expr) (changed bool) {
	result := *q.columns[i]
	changed, result.value = result.value != value, value
	q.columns[i] = &result
	return changed
}

// comparands prepares two rows for a comparison.
func (c *clause) comparands(left, right []*expr.Expr) (_, _ []*expr.Expr, err error) {
	if !c.mysql8 {
		c.doubtComparison(left[0], right[0])
		return left, right, nil
	}
	left, right = slices.Clone(left), slices.Clone(right)
	for i := 0; i < len(left) && err == nil; i++ {
		if right[i], err = expr.MySQL8Comparand(right[i], left[i]); err == nil {
			left[i], err = expr.MySQL8Comparand(left[i], right[i])
		}
	}
	return left, right, err
}

func (c *clause) unsignedBits(op syntax.Op, operands ...syntax.Expr) (*expr.Expr, error) {
	values, err := c.exprs(operands)
	if err != nil {
		return nil, err
	}
	return expr.MySQL8Bits(string(op), values)
}

func (c *clause) mysql8Binary(e *syntax.Binary) (*expr.Expr, error) {
	sides := []syntax.Expr{e.Left, e.Right}
	switch op := operators[e.Op]; {
	case op.Compares(), slices.ContainsFunc(sides, func(side syntax.Expr) bool { _, is := side.(*syntax.Interval); return is }):
		return c.binary(e)
	case op.Is(expr.Bitwise):
		return c.unsignedBits(e.Op, sides...)
	case op == expr.Concat:
		return c.call(&syntax.Call{Pos: e.Pos, Name: "concat", Args: sides})
	case op == expr.Modulo:
		values, err := c.exprs(convertAll(sides, expr.MySQL8Number))
		if err != nil {
			return nil, err
		}
		if values[0].Type.Kind == storage.Float || values[1].Type.Kind == storage.Float { // The operator would cut their fractions.
			return expr.MySQL8Call("mod", values)
		}
		return expr.NewArithmetic(op, values[0], values[1])
	}
	sides = convertAll(sides, expr.MySQL8Number)
	return c.binary(&syntax.Binary{Pos: e.Pos, Op: e.Op, Left: sides[0], Right: sides[1]})
}

// mysql8Arguments converts the arguments of the functions that the engine computes itself.
func mysql8Arguments(written *syntax.Call) *syntax.Call {
	call := *written
	if len(call.Args) == 0 {
		return written
	}
	switch call.Name {
	case "if":
		call.Args = slices.Concat(convertAll(call.Args[:1], expr.MySQL8Truth), call.Args[1:])
	case "sum", "std", "stddev", "stddev_pop", "stddev_samp", "variance", "var_pop", "var_samp":
		call.Args = convertAll(call.Args, expr.MySQL8Number)
	case "avg":
		call.Args = convertAll(convertAll(call.Args, expr.MySQL8Number), func(e *expr.Expr) (*expr.Expr, error) {
			if e.Type.Kind == storage.Int {
				return expr.AsDecimal(e), nil
			}
			return e, nil
		})
	case "group_concat":
		values, separator := call.Args[:len(call.Args)-1], call.Args[len(call.Args)-1]
		var joined syntax.Expr = &converted{values[0], expr.MySQL8Text}
		if len(values) > 1 {
			joined = &syntax.Call{Pos: call.Pos, Name: "concat", Args: values}
		}
		call.Args, call.OrderBy = []syntax.Expr{joined, separator}, slices.Clone(call.OrderBy)
		for i, term := range call.OrderBy { // A number counts among the values.
			if n, ok := term.Expr.(*syntax.Literal); ok && n.Value.Kind == storage.Int && uint64(n.Value.Int-1) < uint64(len(values)) {
				call.OrderBy[i].Expr = values[n.Value.Int-1]
			}
		}
	}
	return &call
}

// prefersAlias reports whether a name means an alias before a column, as it does
// in MySQL's HAVING unless the column is itself a key of the groups.
func (c *clause) prefersAlias(ref *syntax.Column) bool {
	if !c.mysql8 || c.name != "HAVING" {
		return false
	}
	stored, _ := c.scope.find(ref)
	return stored == nil || c.grouping.termIndex.Find(c.grouping.terms, stored.value) < 0
}

// isNull reports whether a call's first argument can only be NULL. There is no JSON here, but
// mysqldump applies json_extract to such a column of information_schema.
func (c *clause) isNull(args []syntax.Expr) bool {
	bound, err := c.exprs(args)
	return err == nil && len(bound) > 1 && bound[0].Type.Kind == storage.Null
}
