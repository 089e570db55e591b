package bind

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// placed returns a function that gives a constructor's result, or its error, a place.
func placed(pos syntax.Pos) func(*expr.Expr, error) (*expr.Expr, error) {
	return func(e *expr.Expr, err error) (*expr.Expr, error) {
		switch {
		case err != nil:
			return nil, errs.At(pos, err)
		case e.Size == expr.MaxSize:
			return nil, errs.At(pos, logical.ErrTooLarge)
		case e.Pos == pos || e.Has(expr.Volatile): // Equals knows a volatile expression by its pointer, so it is not copied.
			return e, nil
		}
		return e.At(pos), nil
	}
}

func (c *clause) expr(e syntax.Expr) (*expr.Expr, error) {
	if err := c.grow(e.Position()); err != nil {
		return nil, err
	}
	if e == c.common.text {
		return c.common.value, nil
	}
	if column := c.keys.columnWritten(e); column != nil {
		return column, nil
	}
	bind, outerLets := (*clause).unplaced, len(c.lets)
	if c.mysql8 {
		bind = (*clause).asInMySQL8
	}
	value, err := bind(c, e)
	if err == nil {
		value = c.collated(value)
		for _, l := range slices.Backward(c.lets[outerLets:]) {
			value = expr.NewLet(l.local, l.value, value)
		}
		if value.Op != expr.Constant { // A literal is a key only as a whole select item.
			value = c.keys.column(value)
		}
	}
	c.lets = c.lets[:outerLets]
	return placed(e.Position())(value, err)
}

// let is a value that is computed once, and what stands for it.
type let struct{ local, value *expr.Expr }

// once returns what stands for a volatile value, so that the expression being bound may mention it many times.
func (c *clause) once(value *expr.Expr) *expr.Expr {
	if !value.Has(expr.Volatile) {
		return value
	}
	local := expr.NewLocal(value, c.NewID())
	c.lets = append(c.lets, let{local, value})
	return local
}

func (c *clause) exprs(list []syntax.Expr) (bound []*expr.Expr, err error) {
	bound = make([]*expr.Expr, len(list))
	for i, e := range list {
		if bound[i], err = c.expr(e); err != nil {
			return nil, err
		}
	}
	return bound, nil
}

// conditions binds a WHERE, ON or HAVING, which may be absent, as its conjuncts.
func (c *clause) conditions(e syntax.Expr) ([]*expr.Expr, error) {
	if e == nil {
		return nil, nil
	}
	value, err := c.expr(c.truth(e))
	if err == nil {
		value, err = expr.AsCondition(value)
	}
	if err != nil {
		return nil, errs.At(e.Position(), err)
	}
	return expr.Conjuncts(value), nil
}

// of binds e and applies a constructor to it.
func (c *clause) of(e syntax.Expr, build func(*expr.Expr) (*expr.Expr, error)) (*expr.Expr, error) {
	value, err := c.expr(e)
	if err != nil {
		return nil, err
	}
	return build(value)
}

func (c *clause) unplaced(e syntax.Expr) (*expr.Expr, error) {
	switch e := e.(type) {
	case *syntax.Literal:
		constant := expr.NewConstant(e.Value)
		constant.Pos = e.Pos
		return constant, nil
	case *syntax.Param:
		return c.param(e), nil
	case *syntax.Variable:
		return c.variable(e)
	case *syntax.Column:
		found, err := c.column(e)
		if err != nil {
			return nil, err
		}
		return found.value, nil
	case *syntax.Unary:
		return c.of(e.Operand, unaries[e.Op])
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Logical:
		return c.logical(e)
	case *syntax.Between:
		return c.between(e)
	case *syntax.In:
		return c.in(e)
	case *syntax.Like:
		return c.like(e)
	case *syntax.Case:
		if e.Operand == nil {
			return c.caseOf(e, nil)
		}
		return c.shared(e.Operand, func(operand []*expr.Expr) (*expr.Expr, error) { return c.caseOf(e, operand) })
	case *syntax.Cast:
		return c.cast(e)
	case *converted:
		return c.of(e.Expr, e.convert)
	case *syntax.Collate:
		return c.of(e.Operand, func(value *expr.Expr) (*expr.Expr, error) { return c.collate(value, e.Name) })
	case *syntax.Call:
		return c.call(e)
	case *syntax.Subquery:
		if e.Exists {
			return c.exists(e)
		}
	case *syntax.Interval:
		return nil, invalid(e.Pos, "an INTERVAL can only be added to a date or time, or subtracted from one")
	case *syntax.Star:
		return nil, invalid(e.Pos, "* stands only in a select list or count(*)")
	}
	values, err := c.row(e)
	if err != nil {
		return nil, err
	}
	if len(values) != 1 {
		return nil, notOneValue(e, len(values))
	}
	return values[0], nil
}

func notOneValue(e syntax.Expr, values int) error {
	return invalid(e.Position(), "%d values stand where one is needed", values)
}

// row binds a row value, a subquery or, as a row of one, anything else.
func (c *clause) row(e syntax.Expr) ([]*expr.Expr, error) {
	switch e := e.(type) {
	case *syntax.Row:
		items, err := c.exprs(e.Items)
		return expr.Map(items, c.once), err
	case *syntax.Subquery:
		if !e.Exists {
			values, err := c.scalarQuery(e)
			return expr.Map(values, c.collated), err
		}
	}
	return c.exprs([]syntax.Expr{e})
}

// rowOf binds a row that must have so many values.
func (c *clause) rowOf(width int, e syntax.Expr) ([]*expr.Expr, error) {
	values, err := c.row(e)
	if err == nil && len(values) != width {
		return nil, invalid(e.Position(), "a row of %d values is compared with one of %d", width, len(values))
	}
	return values, err
}

func (c *clause) param(p *syntax.Param) *expr.Expr {
	known := c.params[p.Index]
	t := storage.Type{Kind: known.Kind}
	if t.Kind == storage.Decimal {
		t = expr.NumberType
	}
	if t.Kind == storage.Int && !known.Wide {
		t.Size = expr.NarrowIntSize
	}
	if known.NotUTF8 {
		t = expr.NotUTF8Type
	}
	if known.CodePage > 0 {
		t.Scale = known.CodePage
	}
	param := expr.NewLeaf(expr.Param, p.Index, fmt.Sprintf("?%d", p.Index+1), t)
	param.Decimal, param.Pos = known.Decimal, p.Pos
	return param
}

func (c *clause) cast(e *syntax.Cast) (*expr.Expr, error) {
	value, err := c.expr(e.Operand)
	if err != nil {
		return nil, err
	}
	to := e.Type
	if c.mysql8 && to.Kind == storage.Time && isStoredNumber(value) {
		c.warn(e.Pos, "this cast reads a number as the digits of a time; "+timesRemedy, nil)
	}
	if e.Form == syntax.ByteaCast {
		value = expr.Bytea(value)
	}
	switch {
	case e.Try:
		return expr.NewTryCast(value, to, c.mysql8)
	case !c.mysql8:
		return expr.NewCast(value, to)
	case e.Form == syntax.BinaryLiteral:
		return expr.NewBinaryLiteral(value.Value.Text), nil
	case e.Form == syntax.UnsignedCast:
		return expr.MySQL8Unsigned(value)
	case e.Form != syntax.TypedLiteral:
		return expr.MySQL8Cast(value, to)
	}
	// A literal has the fraction that it is written with, and is never NULL for being wrong.
	if _, fraction, _ := strings.Cut(value.Value.Text, "."); to.Kind == storage.Time || to.Kind == storage.DateTime {
		to.Scale = min(len(fraction)-len(strings.TrimLeft(fraction, "0123456789")), 6)
	}
	if loose, err := expr.MySQL8Cast(value, to); err == nil && loose.Op == expr.Constant && !loose.Value.IsNull() {
		return loose, nil
	}
	return expr.NewCast(value, to)
}
