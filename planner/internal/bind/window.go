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
type windowing struct {
	windows []*logical.Window
	orders  []rowOrder // of each window
	index   expr.Index[rowOrder]
	named   map[windowText]rowOrder
}

// rowOrder is a window's PARTITION BY and ORDER BY.
type rowOrder struct{ partition, order []logical.OrderKey }

// windowText is the same for the uses of one named window, which are bound once in case it is random.
type windowText struct {
	partition *syntax.Expr
	order     *syntax.Order
}

func (r rowOrder) Hash() uint64 {
	return expr.HashOf(logical.KeyValues(slices.Concat(r.partition, r.order)))
}

func (r rowOrder) Equals(other rowOrder) bool {
	same := func(a, b logical.OrderKey) bool {
		return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst && a.Value.Equals(b.Value)
	}
	return slices.EqualFunc(r.partition, other.partition, same) && slices.EqualFunc(r.order, other.order, same)
}

func (c *clause) rowOrder(over *syntax.Window, w *windowing) (r rowOrder, err error) {
	var text windowText
	if len(over.PartitionBy) > 0 {
		text.partition = &over.PartitionBy[0]
	}
	if len(over.OrderBy) > 0 {
		text.order = &over.OrderBy[0]
	}
	if r, ok := w.named[text]; ok {
		return r, nil
	}
	partition, err := c.exprs(over.PartitionBy)
	if err != nil {
		return r, err
	}
	r.partition = ascending(expr.Map(expr.Map(partition, expr.Settle), expr.Key))
	r.order, err = c.orderKeys(over.OrderBy, nil)
	if w.named == nil {
		w.named = map[windowText]rowOrder{}
	}
	w.named[text] = r
	return r, err
}

func (c *clause) window(call *syntax.Call, class scalar.Class) (*expr.Expr, error) {
	switch {
	case c.windowing == nil:
		return nil, c.misplacedWindow(call.Pos, call.Name)
	case class != scalar.Aggregate && (call.Filter != nil || call.Distinct || len(call.OrderBy) > 0):
		return nil, invalid(call.Pos, "FILTER, DISTINCT and ORDER BY in the arguments go with aggregates, which %s is not", call.Name)
	}
	inner := c.within("a window function", c.grouping)
	rows, err := inner.rowOrder(call.Over, c.windowing)
	if err != nil {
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
	if err := inner.windowFrame(bound, call, rows.order); err != nil {
		return nil, errs.At(call.Pos, err)
	}
	bound.Column = c.NewColumn(call.Name+"("+expr.List(bound.Args)+")", result.Type)
	bound.Column.Shown = result.shown
	c.summaries.windows.Add(bound.Column.ID)
	if c.windowing.add(rows, bound); len(c.windowing.windows) > maxWindows {
		return nil, errs.New(errs.Limit, "a SELECT has more than %d different windows; split it up", maxWindows)
	}
	return bound.Column, nil
}

func (w *windowing) add(rows rowOrder, call *logical.WindowCall) {
	i := w.index.Find(w.orders, rows)
	if i < 0 {
		i, w.orders = len(w.orders), append(w.orders, rows)
		w.windows = append(w.windows, &logical.Window{Partition: rows.partition, Order: rows.order})
	}
	w.windows[i].Calls = append(w.windows[i].Calls, call)
}

// resultType is the Type and the Shown of a column to be.
type resultType struct {
	storage.Type
	shown *expr.Shown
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
