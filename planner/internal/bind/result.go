package bind

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// query is a bound query: its result's columns, whose values are over rel.
type query struct {
	rel     logical.Rel
	columns []*column
	core    *logical.Join // see logical.Subquery.Core

	summarizes bool // it is a SELECT with aggregates or window functions
}

func valuesOf(columns []*column) []*expr.Expr {
	return expr.Map(columns, func(c *column) *expr.Expr { return c.value })
}

// mapValues returns columns with their values changed by f.
func mapValues(columns []*column, f func(*expr.Expr) *expr.Expr) []*column {
	return withValues(columns, expr.Map(valuesOf(columns), f))
}

// compute returns input with a column for each of values, and those columns.
func (b *binder) compute(input logical.Rel, values []*expr.Expr) (logical.Rel, []*expr.Expr) {
	computed := &logical.Compute{Input: input}
	columns := slices.Clone(values)
	made := map[*expr.Expr]*expr.Expr{}
	for i, value := range values {
		if value.Op == expr.Column {
			continue
		}
		if made[value] == nil {
			made[value] = b.ColumnFor(value)
			computed.Columns, computed.Values = append(computed.Columns, made[value]), append(computed.Values, value)
		}
		columns[i] = made[value]
	}
	if len(made) == 0 {
		return input, columns
	}
	return computed, columns
}

// materialize makes each of q's values a column, so that it is computed once,
// and is NULL in the rows that an outer join adds.
func (b *binder) materialize(q *query) *query {
	input, values := b.compute(q.rel, valuesOf(q.columns))
	// A column selected under two names becomes two columns, since ROLLUP may make just one of them NULL.
	copies, names := &logical.Compute{Input: input}, map[int]string{}
	for i, value := range values {
		if name, seen := names[value.ID]; !seen {
			names[value.ID] = q.columns[i].name
		} else if !fold.Equal(name, q.columns[i].name) {
			values[i] = b.ColumnFor(value)
			copies.Columns, copies.Values, input = append(copies.Columns, values[i]), append(copies.Values, value), copies
		}
	}
	return &query{rel: input, columns: withValues(q.columns, values)}
}

func withValues(columns []*column, values []*expr.Expr) []*column {
	changed := make([]*column, len(columns))
	for i, c := range columns {
		clone := *c
		clone.value, changed[i] = values[i], &clone
	}
	return changed
}

// commonTypes returns, for each column of rows, the type that holds all its values.
func commonTypes(rows [][]*expr.Expr, atLeast []storage.Type) (types []storage.Type, err error) {
	types = make([]storage.Type, len(rows[0]))
	copy(types, atLeast)
	for _, row := range rows {
		for i, value := range row {
			if types[i], err = expr.CommonType(types[i], value.Type); err != nil {
				return nil, errs.At(value.Pos, err)
			}
		}
	}
	return types, nil
}

// commonShown returns, for each column of rows, how it shows its quotients.
func commonShown(rows [][]*expr.Expr, types []storage.Type) []*expr.Shown {
	shown := make([]*expr.Shown, len(types))
	for i, t := range types {
		shown[i] = expr.CommonShown(t, expr.Map(rows, func(row []*expr.Expr) *expr.Expr { return row[i] })...)
	}
	return shown
}

func coerceRows(rows [][]*expr.Expr, types []storage.Type) (err error) {
	for _, row := range rows {
		for i, value := range row {
			if row[i], err = expr.NewCoerce(value, types[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// rowLimit is LIMIT and OFFSET, however they were spelled.
type rowLimit struct {
	plan.Bounds
	withTies, percent bool
}

func (b *binder) rowLimit(q *syntax.Query, at place) (l rowLimit, err error) {
	l.withTies, l.percent = q.WithTies, q.Percent
	if l.Limit, err = b.count(q.Limit, at, "LIMIT"); err == nil {
		l.Offset, err = b.count(q.Offset, at, "OFFSET")
	}
	return l, err
}

// ordered returns input in an order and within limits. Ties and percentages
// are a filter on window functions, which leave the rows in that order.
func (b *binder) ordered(input logical.Rel, keys []logical.OrderKey, l rowLimit) logical.Rel {
	if !l.withTies && !l.percent {
		return &logical.Order{Input: input, Keys: keys, Bounds: l.Bounds}
	}
	place := &logical.WindowCall{Name: "row_number"}
	if l.withTies {
		place.Name = "rank"
	}
	place.Column = b.NewColumn(place.Name+"()", expr.IntType)
	window := &logical.Window{Input: input, Order: keys, Calls: []*logical.WindowCall{place}}

	// These are all numbers, on which no constructor fails.
	of := func(e *expr.Expr, _ error) *expr.Expr { return e }
	most := expr.AsDecimal(l.Limit)
	if l.percent {
		count, _ := aggregate.Bind("count", nil)
		rows := &logical.WindowCall{Name: "count", Aggregate: count, Column: b.callColumn(count), End: logical.FrameBound{Kind: syntax.UnboundedFollowing}}
		window.Calls = append(window.Calls, rows)
		most = of(expr.NewArithmetic(expr.Divide, of(expr.NewArithmetic(expr.Multiply, most, rows.Column)), expr.NewInt(100)))
		most = of(expr.NewCall("ceil", []*expr.Expr{most}))
	}
	zero, skipped := expr.NewInt(0), expr.NewInt(0)
	if l.Offset != nil {
		skipped = of(expr.NewCall("greatest", []*expr.Expr{l.Offset, zero}))
	}
	within := of(expr.NewCompare(expr.LessEqual, place.Column, of(expr.NewArithmetic(expr.Add, most, skipped))))
	kept := expr.AnyOf(of(expr.NewCompare(expr.Less, l.Limit, zero)), expr.AllOf(of(expr.NewCompare(expr.Greater, l.Limit, zero)), within))
	filtered := logical.Filter(window, []*expr.Expr{kept})
	return &logical.Order{Input: filtered, Bounds: plan.Bounds{Offset: cmp.Or(l.Offset, zero)}}
}

// count binds a number of rows, which may be absent, as an Int or a Decimal.
func (b *binder) count(e syntax.Expr, at place, where string) (*expr.Expr, error) {
	if e == nil {
		return nil, nil
	}
	n, err := b.constant(e, at, where)
	if err != nil || n.Type.Kind == storage.Int {
		return n, err
	}
	if n, err = expr.NewCoerce(n, expr.NumberType); err != nil {
		return nil, errs.At(e.Position(), err)
	}
	return n.At(e.Position()), nil
}

// constant binds an expression that has one value for all rows.
func (b *binder) constant(e syntax.Expr, at place, where string) (*expr.Expr, error) {
	value, err := (&clause{binder: b, place: at, scope: &scope{}, name: where}).expr(e)
	if err == nil && value.Has(expr.PerRow) {
		return nil, unsupported(e.Position(), "a value that changes from row to row in %s", where)
	}
	return value, err
}

// orderResult applies ORDER BY and LIMIT to a query that is not a plain SELECT.
func (b *binder) orderResult(q *query, at place, orderBy []syntax.Order, bounds rowLimit) (*query, error) {
	if len(orderBy) == 0 && bounds == (rowLimit{}) {
		return q, nil
	}
	q = b.materialize(q)
	c := &clause{binder: b, place: at, scope: &scope{columns: q.columns, anyTable: true}, name: "ORDER BY"}
	keys, err := c.orderKeys(orderBy, q.columns)
	if err != nil {
		return nil, err
	}
	return &query{rel: b.ordered(q.rel, keys, bounds), columns: q.columns}, nil
}
