package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// nested is a subquery that is bound but not yet an expression.
type nested struct {
	*query
	correlation *correlation
}

func (c *clause) nest(asSet bool, bind func(place) (*query, error)) (*nested, error) {
	n := &nested{correlation: &correlation{host: c, query: &expr.Query{}}}
	volatiles := c.volatiles
	var err error
	n.query, err = bind(place{correlation: n.correlation, ctes: c.ctes, asSet: asSet})
	if c.volatiles != volatiles {
		n.correlation.query.Traits |= expr.Volatile
	}
	return n, err
}

func (c *clause) nestQuery(q *syntax.Query, asSet bool) (*nested, error) {
	return c.nest(asSet, func(at place) (*query, error) { return c.query(q, at) })
}

// subquery returns an expression over some values of a nested query.
func (c *clause) subquery(n *nested, op expr.Op, operands, values []*expr.Expr) *expr.Expr {
	q := &expr.Query{ID: len(c.subqueries) + 1, Slots: n.correlation.query.Slots, Traits: n.correlation.query.Traits}
	c.subqueries[q] = &logical.Subquery{Branch: logical.Branch{Rel: n.rel, Values: values}, Core: n.core}
	e := expr.NewQuery(op, expr.BoolType, q, operands, n.correlation.args)
	if op == expr.ScalarQuery {
		e.Type, e.Shown = values[0].Type, values[0].Shown
	}
	return e
}

func (c *clause) exists(e *syntax.Subquery) (*expr.Expr, error) {
	n, err := c.nestQuery(e.Query, true)
	if err != nil {
		return nil, err
	}
	return c.subquery(n, expr.Exists, nil, nil), nil
}

// scalarQuery returns an expression for each column of the query's first row.
func (c *clause) scalarQuery(e *syntax.Subquery) ([]*expr.Expr, error) {
	n, err := c.nestQuery(e.Query, false)
	if err != nil {
		return nil, err
	}
	return expr.Map(c.firstRow(n, valuesOf(n.columns)), func(value *expr.Expr) *expr.Expr { return value.At(e.Pos) }), nil
}

func (n *nested) isVolatile() bool { return n.correlation.query.Traits&expr.Volatile != 0 }

// firstRow returns some values of a query's first row, each as a subquery of its own.
// A query with random() in it must run only once, so that gives them all packed in one value.
func (c *clause) firstRow(n *nested, values []*expr.Expr) []*expr.Expr {
	one := func(value *expr.Expr) *expr.Expr { return c.subquery(n, expr.ScalarQuery, nil, []*expr.Expr{value}) }
	if len(values) == 1 || !n.isVolatile() {
		return expr.Map(values, one)
	}
	return expr.Unpack(c.once(one(expr.Pack(values))), values)
}

func (c *clause) inQuery(e *syntax.In) (*expr.Expr, error) {
	operands, err := c.row(e.Operand)
	if err != nil {
		return nil, err
	}
	if e.Any != "" && len(operands) > 1 {
		return nil, unsupported(e.Pos, "comparing a row with ANY or ALL, other than by = ANY and <> ALL,")
	}
	n, err := c.nestQuery(e.Query, true)
	if err != nil {
		return nil, err
	}
	values := valuesOf(n.columns)
	if len(values) != len(operands) {
		return nil, invalid(e.Pos, "the subquery of IN has %d columns where %d are needed", len(values), len(operands))
	}
	for i := range values {
		if operands[i], values[i], err = expr.Comparable(operands[i], values[i]); err != nil {
			return nil, err
		}
	}
	if e.Any != "" {
		return expr.Share(operands[0], c.NewID(), func(operand *expr.Expr) (*expr.Expr, error) {
			return c.comparedWithAny(operators[e.Any], operand, n, values[0])
		})
	}
	if groups, ok := n.rel.(*logical.Group); ok && len(groups.Keys) == 0 && len(values) == 1 && len(n.correlation.args) > 0 {
		return expr.NewCompared(expr.Equal, operands[0], c.subquery(n, expr.ScalarQuery, nil, values)), nil // It has exactly one row.
	}
	return c.subquery(n, expr.InQuery, operands, values), nil
}

// comparedWithAny returns operand op ANY (the values of n). It holds if it holds
// for their least or their greatest, so no set of them is kept.
func (c *clause) comparedWithAny(op expr.Op, operand *expr.Expr, n *nested, value *expr.Expr) (*expr.Expr, error) {
	input := n.rel
	if value.Has(expr.Volatile) { // All the aggregates must see the same values.
		var columns []*expr.Expr
		input, columns = c.compute(input, []*expr.Expr{value})
		value = columns[0]
	}
	var calls []*aggregate.Call
	add := func(name string, arg *expr.Expr) {
		call, _ := aggregate.Bind(name, []*expr.Expr{arg}) // min and max take any value.
		calls = append(calls, call)
	}
	if op != expr.Less && op != expr.LessEqual {
		add("min", value)
	}
	if op != expr.Greater && op != expr.GreaterEqual {
		add("max", value)
	}
	add("max", expr.NewIsNull(value))
	together := 1 // Alone, a min or a max may be read from the end of a key.
	if n.isVolatile() {
		together = len(calls)
	}
	var summaries []*expr.Expr
	for some := range slices.Chunk(calls, together) {
		groups := c.groupSet(input, nil, nil, some)
		summaries = append(summaries, c.firstRow(&nested{query: &query{rel: groups}, correlation: n.correlation}, groups.CallColumns)...)
	}
	last := len(summaries) - 1
	tests := expr.Map(summaries[:last], func(end *expr.Expr) *expr.Expr { return expr.NewCompared(op, operand, end) })
	// hasNull is itself NULL without rows. With rows, a NULL on either side leaves the answer open.
	unknown := expr.NewNull(expr.BoolType)
	open, err := expr.Share(summaries[last], c.NewID(), func(hasNull *expr.Expr) (*expr.Expr, error) {
		return expr.NewCase([]*expr.Expr{expr.NewIsNull(hasNull), expr.AnyOf(hasNull, expr.NewIsNull(operand))},
			[]*expr.Expr{expr.NewBool(false), unknown, expr.NewBool(false)})
	})
	if err != nil {
		return nil, err
	}
	return expr.NewCase([]*expr.Expr{expr.AnyOf(tests...)}, []*expr.Expr{expr.NewBool(true), open})
}

// display binds DISPLAY(column) as a subquery on the column's look-up table.
func (c *clause) display(call *syntax.Call) (*expr.Expr, error) {
	ref, ok := call.Args[0].(*syntax.Column)
	if !ok {
		return nil, invalid(call.Pos, "DISPLAY takes the name of a column")
	}
	found, err := c.column(ref)
	if err != nil {
		return nil, err
	}
	if found.source == nil || found.field < 0 {
		return nil, invalid(call.Pos, "DISPLAY takes a stored column, and %q is computed", ref.Name)
	}
	lookup, err := c.names.Lookup(found.source, found.field)
	if err != nil {
		return nil, err
	}
	n, err := c.nest(false, func(at place) (*query, error) {
		from := c.storedTable(lookup.Table, "")
		stored := func(field int) *column {
			return from.scope.columns[slices.IndexFunc(from.scope.columns, func(c *column) bool { return c.field == field })]
		}
		equal, err := expr.NewCompare(expr.Equal, stored(lookup.Key).value.Under(nil), at.correlation.capture(found.value).Under(nil)) // A key is exact.
		from.rel.Where = []*expr.Expr{equal}
		return &query{rel: from.rel, columns: []*column{stored(lookup.Shown)}}, err
	})
	if err != nil {
		return nil, err
	}
	return c.subquery(n, expr.ScalarQuery, nil, valuesOf(n.columns)), nil
}
