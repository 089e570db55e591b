package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// windowing collects the window functions of one SELECT, by their order of rows.
type windowing struct{ windows []*logical.Window }

func (c *clause) window(call *syntax.Call, class scalar.Class) (*expr.Expr, error) {
	switch {
	case c.windowing == nil:
		return nil, c.misplacedWindow(call.Pos, call.Name)
	case class != scalar.Aggregate && (call.Filter != nil || call.Distinct || len(call.OrderBy) > 0):
		return nil, invalid(call.Pos, "FILTER, DISTINCT and ORDER BY in the arguments go with aggregates, which %s is not", call.Name)
	}
	inner := c.within("a window function", c.grouping)
	partition, err := inner.exprs(call.Over.PartitionBy)
	if err != nil {
		return nil, err
	}
	expr.ReplaceAll(partition, expr.Settle)
	window := &logical.Window{Partition: ascending(expr.Map(partition, expr.Key))}
	if window.Order, err = inner.orderKeys(call.Over.OrderBy, nil); err != nil {
		return nil, err
	}
	bound := &logical.WindowCall{Name: call.Name, IgnoresNulls: call.IgnoreNulls}
	var result resultType
	if class == scalar.Aggregate {
		if bound.Aggregate, err = inner.aggregateCall(call); err != nil {
			return nil, err
		}
		bound.Args, result = slices.Concat(bound.Aggregate.Args, expr.Present(bound.Aggregate.Distinct)), resultType{bound.Aggregate.Type, bound.Aggregate.Shown}
	} else if bound.Args, result, err = inner.windowArgs(call); err != nil {
		return nil, errs.At(call.Pos, err)
	}
	if err := inner.windowFrame(bound, call, window.Order); err != nil {
		return nil, errs.At(call.Pos, err)
	}
	bound.Column = c.NewColumn(call.Name+"("+expr.List(bound.Args)+")", result.Type)
	bound.Column.Shown = result.shown
	c.summaries.windows.Add(bound.Column.ID)
	c.windowing.add(window, bound)
	return bound.Column, nil
}

func (w *windowing) add(window *logical.Window, call *logical.WindowCall) {
	for _, other := range w.windows {
		if sameOrder(other.Partition, window.Partition) && sameOrder(other.Order, window.Order) {
			other.Calls = append(other.Calls, call)
			return
		}
	}
	// As in SQLite, the first one written runs last, and so decides the order of the rows.
	window.Calls = []*logical.WindowCall{call}
	w.windows = append([]*logical.Window{window}, w.windows...)
}

// resultType is the Type and the Shown of a column to be.
type resultType struct {
	storage.Type
	shown *storage.Type
}

// windowArgs binds the arguments of a function that is no aggregate, with
// those left out filled in, and returns its type.
func (c *clause) windowArgs(call *syntax.Call) (args []*expr.Expr, t resultType, err error) {
	if args, err = c.exprs(call.Args); err != nil {
		return nil, t, err
	}
	switch call.Name {
	case "percent_rank", "cume_dist":
		return nil, resultType{Type: expr.FloatType}, nil
	case "ntile":
		args[0], err = expr.NewCoerce(args[0], expr.IntType)
	case "first_value", "last_value":
		return args, resultType{args[0].Type, args[0].Shown}, nil
	case "nth_value":
		args[1], err = expr.NewCoerce(args[1], expr.IntType)
		return args, resultType{args[0].Type, args[0].Shown}, err
	case "lag", "lead":
		all := []*expr.Expr{nil, expr.NewInt(1), expr.NewNull(storage.Type{})}
		copy(all, args)
		if t.Type, err = expr.CommonType(all[0].Type, all[2].Type); err == nil {
			t.shown = expr.CommonShown(t.Type, all[0], all[2])
			err = coerceRows([][]*expr.Expr{all}, []storage.Type{t.Type, expr.IntType, t.Type})
		}
		return all, t, err
	}
	return args, resultType{Type: expr.IntType}, err
}

func (c *clause) windowFrame(bound *logical.WindowCall, call *syntax.Call, order []logical.OrderKey) (err error) {
	frame := call.Over.Frame
	if frame == nil {
		frame = &syntax.Frame{End: syntax.Bound{Kind: syntax.CurrentRow}}
	}
	bound.Unit = frame.Unit
	if bound.Start, err = c.frameBound(frame.Unit, frame.Start, order); err == nil {
		bound.End, err = c.frameBound(frame.Unit, frame.End, order)
	}
	return err
}

func (c *clause) frameBound(unit syntax.FrameUnit, written syntax.Bound, order []logical.OrderKey) (bound logical.FrameBound, err error) {
	const where = "a frame's offset"
	if bound.Kind = written.Kind; written.Offset == nil {
		return bound, nil
	}
	if unit != syntax.RangeFrame {
		bound.Offset, err = c.count(written.Offset, c.place, where)
		return bound, err
	}
	if len(order) != 1 {
		return bound, invalid(written.Offset.Position(), "RANGE with an offset needs exactly one ORDER BY term")
	}
	amount, intervalUnit := written.Offset, ""
	if interval := syntax.AsInterval(amount); interval != nil {
		amount, intervalUnit = interval.Amount, interval.Unit
	}
	if bound.Offset, err = c.constant(amount, c.place, where); err == nil {
		bound.Offset, err = expr.AsNumber(bound.Offset)
	}
	if err != nil {
		return bound, err
	}
	key, op := order[0].Value, expr.Add
	if written.Kind == syntax.Preceding != order[0].Descending {
		op = expr.Subtract
	}
	var edge *expr.Expr
	switch {
	case intervalUnit != "":
		edge, err = addInterval(op, key, bound.Offset, intervalUnit)
	case key.Type.Kind == storage.Text:
		err = invalid(amount.Position(), "RANGE with an offset needs numbers or dates to order by, not text")
	default: // As decimals, integers at the ends of their range cannot overflow.
		if key.Type.Kind == storage.Int {
			key = expr.AsDecimal(key)
		}
		edge, err = expr.NewArithmetic(op, key, bound.Offset)
	}
	if err == nil {
		bound.Key, bound.Edge, err = expr.Comparable(key, edge)
	}
	return bound, err
}

func replaceInWindow(w *logical.Window, swap func(*expr.Expr) *expr.Expr) {
	replaceKeys(w.Partition, swap)
	replaceKeys(w.Order, swap)
	for _, call := range w.Calls {
		expr.ReplaceAll(call.Args, swap)
		for _, bound := range []*logical.FrameBound{&call.Start, &call.End} {
			if bound.Key != nil {
				bound.Key, bound.Edge = bound.Key.Replace(swap), bound.Edge.Replace(swap)
			}
		}
	}
}
