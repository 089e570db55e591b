package planner

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// windowing collects the window functions of one SELECT, by their order of rows.
type windowing struct{ windows []*windowRel }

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
	replaceAll(partition, expr.Settle)
	window := &windowRel{partition: ascending(keysOf(partition))}
	if window.order, err = inner.orderKeys(call.Over.OrderBy, nil); err != nil {
		return nil, err
	}
	bound := &windowCall{name: call.Name, ignoresNulls: call.IgnoreNulls}
	var result resultType
	if class == scalar.Aggregate {
		if bound.aggregate, err = inner.aggregateCall(call); err != nil {
			return nil, err
		}
		bound.args, result = slices.Clone(bound.aggregate.Args), resultType{bound.aggregate.Type, bound.aggregate.Shown}
		if distinct := bound.aggregate.Distinct; distinct != nil {
			bound.args = append(bound.args, distinct)
		}
	} else if bound.args, result, err = inner.windowArgs(call); err != nil {
		return nil, errs.At(call.Pos, err)
	}
	if err := inner.windowFrame(bound, call, window.order); err != nil {
		return nil, errs.At(call.Pos, err)
	}
	bound.column = c.newColumn(call.Name+"("+expr.List(bound.args)+")", result.Type)
	bound.column.Shown = result.shown
	c.summaries.windows.add(bound.column.ID)
	c.windowing.add(window, bound)
	return bound.column, nil
}

func (w *windowing) add(window *windowRel, call *windowCall) {
	for _, other := range w.windows {
		if sameOrder(other.partition, window.partition) && sameOrder(other.order, window.order) {
			other.calls = append(other.calls, call)
			return
		}
	}
	// As in SQLite, the first one written runs last, and so decides the order of the rows.
	window.calls = []*windowCall{call}
	w.windows = append([]*windowRel{window}, w.windows...)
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

func (c *clause) windowFrame(bound *windowCall, call *syntax.Call, order []orderKey) (err error) {
	frame := call.Over.Frame
	if frame == nil {
		frame = &syntax.Frame{End: syntax.Bound{Kind: syntax.CurrentRow}}
	}
	bound.unit = frame.Unit
	if bound.start, err = c.frameBound(frame.Unit, frame.Start, order); err == nil {
		bound.end, err = c.frameBound(frame.Unit, frame.End, order)
	}
	return err
}

func (c *clause) frameBound(unit syntax.FrameUnit, written syntax.Bound, order []orderKey) (bound frameBound, err error) {
	const where = "a frame's offset"
	if bound.kind = written.Kind; written.Offset == nil {
		return bound, nil
	}
	if unit != syntax.RangeFrame {
		bound.offset, err = c.count(written.Offset, c.place, where)
		return bound, err
	}
	if len(order) != 1 {
		return bound, invalid(written.Offset.Position(), "RANGE with an offset needs exactly one ORDER BY term")
	}
	amount, intervalUnit := written.Offset, ""
	if interval := syntax.AsInterval(amount); interval != nil {
		amount, intervalUnit = interval.Amount, interval.Unit
	}
	if bound.offset, err = c.constant(amount, c.place, where); err == nil {
		bound.offset, err = expr.AsNumber(bound.offset)
	}
	if err != nil {
		return bound, err
	}
	key, op := order[0].value, expr.Add
	if written.Kind == syntax.Preceding != order[0].descending {
		op = expr.Subtract
	}
	var edge *expr.Expr
	switch {
	case intervalUnit != "":
		edge, err = addInterval(op, key, bound.offset, intervalUnit)
	case key.Type.Kind == storage.Text:
		err = invalid(amount.Position(), "RANGE with an offset needs numbers or dates to order by, not text")
	default: // As decimals, integers at the ends of their range cannot overflow.
		if key.Type.Kind == storage.Int {
			key = expr.AsDecimal(key)
		}
		edge, err = expr.NewArithmetic(op, key, bound.offset)
	}
	if err == nil {
		bound.key, bound.edge, err = expr.Comparable(key, edge)
	}
	return bound, err
}

func (w *windowRel) replace(swap func(*expr.Expr) *expr.Expr) {
	replaceKeys(w.partition, swap)
	replaceKeys(w.order, swap)
	for _, call := range w.calls {
		replaceAll(call.args, swap)
		for _, bound := range []*frameBound{&call.start, &call.end} {
			if bound.key != nil {
				bound.key, bound.edge = bound.key.Replace(swap), bound.edge.Replace(swap)
			}
		}
	}
}
