package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

func (c *clause) aggregate(call *syntax.Call) (*expr.Expr, error) {
	forget := c.markCaptures()
	if isGrouping(call) {
		return c.groupingCall(call, forget)
	}
	inner := c.within("the argument of an aggregate", nil)
	inner.keys = nil
	bound, err := inner.aggregateCall(call)
	if err != nil {
		return nil, err
	}
	if readOnlyOuter(bound.Args) {
		return c.outerAggregate(call, bound.Args, forget)
	}
	if c.grouping == nil {
		return nil, c.misplacedAggregate(call.Pos, call.Name)
	}
	if i := c.grouping.callIndex.Find(c.grouping.calls, bound); i >= 0 {
		return c.grouping.columns[i], nil
	}
	column := c.grouping.add(c.binder, bound)
	c.summaries.aggregates.Add(column.ID)
	return column, nil
}

func readOnlyOuter(args []*expr.Expr) bool {
	return slices.ContainsFunc(args, namesOuter) && !slices.ContainsFunc(args, expr.ReadsColumn)
}

// outerAggregate binds a call that reads only the outer row, and so belongs to the
// outer query's groups. forget undoes the captures of binding its arguments here.
func (c *clause) outerAggregate(call *syntax.Call, args []*expr.Expr, forget func()) (*expr.Expr, error) {
	if c.ctes != c.correlation.host.ctes && len(expr.Subqueries(args)) > 0 {
		return nil, unsupported(call.Pos, "an aggregate of the outer query with a subquery in it, under an inner WITH,")
	}
	forget()
	value, err := c.correlation.host.aggregate(call)
	if err != nil {
		return nil, err
	}
	return c.correlation.capture(value), nil
}

// namesOuter reports whether e itself names a column of an enclosing query. One that a WITH table names does not count.
func namesOuter(e *expr.Expr) bool {
	return e.Contains(expr.UsesOuter, func(part *expr.Expr) bool { return part.Op == expr.Outer })
}

func (b *binder) callColumn(call *aggregate.Call) *expr.Expr {
	column := b.NewColumn(call.String(), call.Type)
	column.Shown = call.Shown
	return column
}

func (g *grouping) add(b *binder, call *aggregate.Call) *expr.Expr {
	column := b.callColumn(call)
	g.calls, g.columns = append(g.calls, call), append(g.columns, column)
	return column
}

func (c *clause) aggregateArgs(call *syntax.Call) ([]*expr.Expr, error) {
	if call.Name == "count" && call.Distinct && len(call.Args) == 1 {
		if row, ok := call.Args[0].(*syntax.Row); ok { // As in PostgreSQL, a row with NULLs counts too.
			items, err := c.exprs(row.Items)
			if err != nil {
				return nil, err
			}
			return []*expr.Expr{expr.NewRowKeyWithNulls(items)}, nil
		}
	}
	return c.exprs(call.Args)
}

// aggregateCall binds an aggregate, for a group or a window.
func (c *clause) aggregateCall(call *syntax.Call) (*aggregate.Call, error) {
	args, err := c.aggregateArgs(call)
	if err != nil {
		return nil, err
	}
	if call.Name == "count" && len(args) > 1 { // MySQL's count(DISTINCT a, b)
		args = []*expr.Expr{expr.NewRowKey(args)}
	}
	if call.Filter != nil { // Every aggregate ignores NULL.
		condition, err := c.expr(call.Filter)
		if err != nil {
			return nil, err
		}
		if len(args) == 0 {
			args = []*expr.Expr{expr.NewInt(1)}
		}
		if args[0], err = expr.NewCase([]*expr.Expr{condition}, []*expr.Expr{args[0], expr.NewNull(storage.Type{})}); err != nil {
			return nil, errs.At(call.Pos, err)
		}
	}
	var distinct *expr.Expr
	if call.Distinct && len(args) > 1 && aggregate.TakesPairs(call.Name) {
		return nil, unsupported(call.Pos, "DISTINCT in %s", call.Name)
	}
	if call.Distinct && len(args) > 0 && call.Name != "min" && call.Name != "max" {
		distinct = expr.Key(args[0])
	}
	bound, err := aggregate.Bind(call.Name, args)
	if bound.Distinct = distinct; bound.Ranking != nil {
		bound.Ranking.Descending = call.Descending
	}
	if err != nil {
		return nil, errs.At(call.Pos, err)
	}
	order, err := c.orderKeys(call.OrderBy, nil)
	keys := make([]vec.SortKey, len(order))
	for i, key := range order {
		keys[i] = key.On(i)
	}
	bound.OrderBy(logical.KeyValues(order), keys)
	return bound, err
}

// group puts the grouping and HAVING over input, and makes all that follows
// read the groups.
func (sel *selection) group(input logical.Rel, sortsFirst bool) (_ logical.Rel, err error) {
	g := &sel.grouping
	for _, call := range g.calls {
		if random := expr.Present(call.Distinct); slices.ContainsFunc(random, expr.IsVolatile) { // The call must take the value that it tests.
			var columns []*expr.Expr
			input, columns = sel.compute(input, random)
			expr.ReplaceAll(call.Args, swapFor(random, columns))
			call.Distinct = columns[0]
		}
	}
	order := g.keyColumns
	if g.sets == nil {
		input = sel.groupByKeys(input)
	} else if input, order, err = sel.groupBySets(input); err != nil {
		return nil, err
	}
	input = where(input, sel.having)
	// Groups come in the order of their keys, as in SQLite, so that neither
	// goroutines nor spilling can change what a LIMIT keeps.
	switch {
	case len(g.keys) == 0:
	case len(sel.windowing.windows) > 0 || sortsFirst:
		input = &logical.Order{Input: input, Keys: ascending(order)}
	default:
		sel.order = append(sel.order, ascending(order)...)
	}
	return input, nil
}

// where returns the rows of a later stage of a SELECT that meet the conditions.
func where(input logical.Rel, conditions []*expr.Expr) logical.Rel {
	if len(conditions) == 0 {
		return input
	}
	return logical.Filter(input, conditions)
}

// isBare reports whether a column is neither an aggregate nor a window function.
func (sel *selection) isBare(id int) bool {
	return !sel.summaries.aggregates.Has(id) && !sel.summaries.windows.Has(id)
}

func (sel *selection) groupByKeys(input logical.Rel) logical.Rel {
	g := &sel.grouping
	// As in SQLite, a column outside GROUP BY takes the row of the only min or max, or else the first row.
	extremes := slices.DeleteFunc(slices.Clone(g.calls), func(c *aggregate.Call) bool { return c.Name != "min" && c.Name != "max" })
	var decider *aggregate.Call
	if len(extremes) == 1 {
		decider = extremes[0]
	}
	swapKey, held := swapFor(g.keys, g.keyColumns), map[int]*expr.Expr{}
	for _, column := range g.keyColumns {
		held[column.ID] = column
	}
	for _, call := range g.groupingCalls {
		held[call.column.ID] = expr.NewInt(0)
	}
	sel.replace(func(e *expr.Expr) *expr.Expr {
		if key := swapKey(e); key != nil || e.Op != expr.Column {
			return key
		}
		if held[e.ID] == nil && sel.isBare(e.ID) {
			held[e.ID] = g.add(sel.binder, aggregate.Bare(e, decider))
		}
		return held[e.ID]
	})
	for _, result := range sel.results {
		result.nullable = result.nullable || len(g.keys) == 0 && expr.ReadsAny(result.value, sel.isBare)
	}
	return &logical.Group{Input: input, Keys: g.keys, KeyColumns: g.keyColumns, Calls: g.calls, CallColumns: g.columns}
}
