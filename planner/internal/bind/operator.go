package bind

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

var unaries = map[syntax.Op]func(*expr.Expr) (*expr.Expr, error){
	syntax.Plus:   func(e *expr.Expr) (*expr.Expr, error) { return e, nil },
	syntax.Minus:  expr.NewNegate,
	syntax.BitNot: expr.NewBitNot,
	syntax.Not:    expr.NewNot,
	syntax.IsNull: func(e *expr.Expr) (*expr.Expr, error) { return expr.NewIsNull(e), nil },
	syntax.IsTrue: expr.NewIsTrue,
	syntax.IsFalse: func(e *expr.Expr) (*expr.Expr, error) {
		not, err := expr.NewNot(e)
		if err != nil {
			return nil, err
		}
		return expr.NewIsTrue(not)
	},
}

var operators = map[syntax.Op]expr.Op{
	syntax.Plus: expr.Add, syntax.Minus: expr.Subtract, syntax.Times: expr.Multiply, syntax.Modulo: expr.Modulo,
	syntax.Divide: expr.Divide, syntax.DivideReal: expr.Divide, syntax.DivideInt: expr.DivideInt, syntax.Concat: expr.Concat,
	syntax.BitAnd: expr.BitAnd, syntax.BitOr: expr.BitOr, syntax.BitXor: expr.BitXor,
	syntax.ShiftLeft: expr.ShiftLeft, syntax.ShiftRight: expr.ShiftRight,
	syntax.Equal: expr.Equal, syntax.NotEqual: expr.NotEqual, syntax.Same: expr.Same,
	syntax.Less: expr.Less, syntax.LessEqual: expr.LessEqual, syntax.Greater: expr.Greater, syntax.GreaterEqual: expr.GreaterEqual,
	syntax.And: expr.And, syntax.Or: expr.Or,
}

func (c *clause) binary(e *syntax.Binary) (*expr.Expr, error) {
	op := operators[e.Op]
	if op.Compares() {
		left, err := c.row(e.Left)
		if err != nil {
			return nil, err
		}
		return c.compareWith(op, left, e.Right)
	}
	if interval, ok := e.Right.(*syntax.Interval); ok && (op == expr.Add || op == expr.Subtract) {
		return c.interval(op, e.Left, interval)
	}
	if interval, ok := e.Left.(*syntax.Interval); ok && op == expr.Add {
		return c.interval(op, e.Right, interval)
	}
	sides, err := c.exprs([]syntax.Expr{e.Left, e.Right})
	if err == nil {
		err = c.foreignOperands(e, sides)
	}
	switch {
	case err != nil:
		return nil, err
	case op == expr.Concat:
		return expr.NewConcat(sides[0], sides[1])
	case op.Is(expr.Bitwise):
		return expr.NewBits(op, sides[0], sides[1])
	case e.Op == syntax.DivideReal:
		if sides[0], err = expr.AsNumber(sides[0]); err != nil {
			return nil, err
		}
		if sides[0].Type.Kind == storage.Int {
			sides[0] = expr.AsDecimal(sides[0])
		}
	}
	return expr.NewArithmetic(op, sides[0], sides[1])
}

func (c *clause) logical(e *syntax.Logical) (*expr.Expr, error) {
	if e.Shared != nil {
		operand, err := c.expr(e.Shared)
		if err != nil {
			return nil, err
		}
		inner := *c
		inner.common.text, inner.common.value, c = e.Shared, c.once(operand), &inner
	}
	terms, err := c.exprs(e.Terms)
	if err != nil {
		return nil, err
	}
	return expr.NewLogical(operators[e.Op], c.keys.inChain(operators[e.Op], terms))
}

func (c *clause) compareWith(op expr.Op, left []*expr.Expr, right syntax.Expr) (*expr.Expr, error) {
	if interval, ok := right.(*syntax.Interval); ok && len(left) == 1 && value.IsDuration(left[0].Type) {
		right = &converted{interval.Amount, func(amount *expr.Expr) (*expr.Expr, error) {
			return addInterval(expr.Add, expr.NoTime(), amount, interval.Unit)
		}}
	}
	values, err := c.rowOf(len(left), right)
	if err == nil {
		left, values, err = c.comparands(left, values)
	}
	if err != nil {
		return nil, err
	}
	return expr.NewRowCompare(op, left, values)
}

func (c *clause) interval(op expr.Op, moment syntax.Expr, interval *syntax.Interval) (*expr.Expr, error) {
	args, err := c.exprs([]syntax.Expr{moment, interval.Amount})
	if err != nil {
		return nil, err
	}
	if c.mysql8 {
		name := map[expr.Op]string{expr.Add: "date_add", expr.Subtract: "date_sub"}[op]
		return expr.MySQL8Call(name, append(args, expr.NewText(interval.Unit)))
	}
	return addInterval(op, args[0], args[1], interval.Unit)
}

func addInterval(op expr.Op, moment, amount *expr.Expr, unit string) (_ *expr.Expr, err error) {
	if op == expr.Subtract {
		if amount, err = expr.NewNegate(amount); err != nil {
			return nil, err
		}
	}
	return expr.NewCall("timestampadd", []*expr.Expr{expr.NewText(unit), amount, moment})
}

// shared binds a row for a constructor that mentions it many times. A row of one is computed once.
func (c *clause) shared(e syntax.Expr, build func([]*expr.Expr) (*expr.Expr, error)) (*expr.Expr, error) {
	values, err := c.row(e)
	if err != nil {
		return nil, err
	}
	if len(values) > 1 {
		return build(values)
	}
	return expr.Share(values[0], c.NewID(), func(value *expr.Expr) (*expr.Expr, error) { return build([]*expr.Expr{value}) })
}

func (c *clause) between(e *syntax.Between) (*expr.Expr, error) {
	return c.shared(e.Operand, func(operand []*expr.Expr) (*expr.Expr, error) {
		low, err := c.compareWith(expr.GreaterEqual, operand, e.Low)
		if err != nil {
			return nil, err
		}
		high, err := c.compareWith(expr.LessEqual, operand, e.High)
		if err != nil {
			return nil, err
		}
		return expr.AllOf(low, high), nil
	})
}

func (c *clause) in(e *syntax.In) (*expr.Expr, error) {
	if e.Query != nil {
		return c.inQuery(e)
	}
	return c.shared(e.Operand, func(operand []*expr.Expr) (_ *expr.Expr, err error) {
		rows := make([][]*expr.Expr, len(e.List))
		for i, item := range e.List {
			if rows[i], err = c.rowOf(len(operand), item); err == nil {
				operand, rows[i], err = c.comparands(operand, rows[i])
			}
			if err != nil {
				return nil, err
			}
		}
		return expr.NewIn(listCollation(operand, rows), rows)
	})
}

func (c *clause) like(e *syntax.Like) (*expr.Expr, error) {
	escape := cmp.Or[syntax.Expr](e.Escape, &syntax.Literal{Pos: e.Pos, Value: storage.Value{Kind: storage.Text}})
	operands, newLike := []syntax.Expr{e.Operand, e.Pattern, escape}, expr.NewLike
	if c.mysql8 {
		operands, newLike = convertAll(operands, expr.MySQL8Text), expr.MySQL8Like
	}
	args, err := c.exprs(operands)
	if err != nil {
		return nil, err
	}
	c.doubtLike(e, args[1])
	return newLike(args[0], args[1], args[2], e.Binary)
}

// caseOf binds a CASE; operand is nil for one without.
func (c *clause) caseOf(e *syntax.Case, operand []*expr.Expr) (_ *expr.Expr, err error) {
	conditions, results := make([]*expr.Expr, len(e.Whens)), make([]*expr.Expr, len(e.Whens)+1)
	for i, when := range e.Whens {
		if operand == nil {
			conditions[i], err = c.expr(c.truth(when.Condition))
		} else {
			conditions[i], err = placed(when.Condition.Position())(c.compareWith(expr.Equal, operand, when.Condition))
		}
		if err == nil {
			results[i], err = c.expr(when.Result)
		}
		if err != nil {
			return nil, err
		}
	}
	results[len(e.Whens)] = expr.NewNull(storage.Type{})
	if e.Else != nil {
		if results[len(e.Whens)], err = c.expr(e.Else); err != nil {
			return nil, err
		}
	}
	if results, err = c.alternatives(results); err != nil {
		return nil, err
	}
	return expr.NewCase(conditions, results)
}
