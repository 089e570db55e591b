package planner

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// The limits of a statement; docs/reference/limits.md states them.
const (
	maxJoinTables = 128
	maxColumns    = 1 << 20 // of all its tables and intermediate results
	maxRebound    = 1 << 17 // see binder.rebound
)

// binder holds what is numbered across a statement.
type binder struct {
	names  plan.Resolver
	params []plan.Param
	conn   plan.Conn
	mysql8 bool // functions and operators mean what they do in MySQL 8

	ids        int // of columns, shared values and recursions
	slots      int // of outer values
	depth      int // of WITH tables being bound
	volatiles  int // calls of random() so far
	roundsRead int // mentions of a recursion within itself so far
	subqueries map[*expr.Query]*subquery
	views      []*syntax.Query // that are being bound, the outermost first
	doubts     []plan.Doubt

	// A WITH table that reads an outer row is bound for each mention, and a
	// recursive step until its types settle. Nested, these multiply.
	seen      map[syntax.Body]bool
	rebinding bool
	rebound   int // expressions and columns made while rebinding
}

// enter notes that a SELECT or VALUES is being bound, until leave is called.
func (b *binder) enter(body syntax.Body) (leave func()) {
	was := b.rebinding
	b.rebinding, b.seen[body] = b.seen[body], true
	return func() { b.rebinding = was }
}

// grow counts a new part of the statement, and reports whether it has too many.
func (b *binder) grow() (tooLarge bool) {
	if b.rebinding {
		b.rebound++
	}
	return b.ids > maxColumns || b.rebound > maxRebound
}

// place is where a query stands.
type place struct {
	frame *frame // nil outside any subquery
	ctes  *cteList
	asSet bool // no one can tell the order of its rows, or how often each comes
}

// query is a bound query: its result's columns, whose values are over rel.
type query struct {
	rel     rel
	columns []*column
	core    *joinRel // see subquery.core

	summarizes bool // it is a SELECT with aggregates or window functions
}

func (q *query) values() []*expr.Expr {
	values := make([]*expr.Expr, len(q.columns))
	for i, c := range q.columns {
		values[i] = c.value
	}
	return values
}

// settle rounds the guard places of quotients away.
func settle(columns []*column) []*column {
	values := make([]*expr.Expr, len(columns))
	for i, c := range columns {
		values[i] = expr.Settle(c.value)
	}
	return withValues(columns, values)
}

func (b *binder) newID() int {
	b.ids++
	return b.ids - 1
}

func (b *binder) newColumn(name string, t storage.Type) *expr.Expr {
	const longest = 120 // Names are made of the names below them.
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "") + "…"
	}
	b.grow()
	return expr.NewLeaf(expr.Column, b.newID(), name, t)
}

// columnFor returns a new column to hold value, named by its text.
func (b *binder) columnFor(value *expr.Expr) *expr.Expr {
	const longestDescribed = 32
	name := "…"
	if value.Size <= longestDescribed {
		name = value.String()
	}
	column := b.newColumn(name, value.Type)
	column.Collation, column.Shown, column.Pos = value.Collation, value.Shown, value.Pos
	return column
}

// compute returns input with a column for each of values, and those columns.
func (b *binder) compute(input rel, values []*expr.Expr) (rel, []*expr.Expr) {
	computed := &computeRel{input: input}
	columns := slices.Clone(values)
	made := map[*expr.Expr]*expr.Expr{}
	for i, value := range values {
		if value.Op == expr.Column {
			continue
		}
		if made[value] == nil {
			made[value] = b.columnFor(value)
			computed.columns, computed.values = append(computed.columns, made[value]), append(computed.values, value)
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
	input, values := b.compute(q.rel, q.values())
	// A column under a second name is another column: a subtotal may sum over only one of them.
	copies, names := &computeRel{input: input}, map[int]string{}
	for i, value := range values {
		if name, seen := names[value.ID]; !seen {
			names[value.ID] = q.columns[i].name
		} else if !fold.Equal(name, q.columns[i].name) {
			values[i] = b.columnFor(value)
			copies.columns, copies.values, input = append(copies.columns, values[i]), append(copies.values, value), copies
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

func (b *binder) query(q *syntax.Query, at place) (*query, error) {
	if b.grow() {
		return nil, errs.At(q.Pos, errTooLarge)
	}
	at, err := withCTEs(at, q.With)
	if err != nil {
		return nil, err
	}
	bounds, err := b.rowLimit(q, at)
	if err != nil {
		return nil, err
	}
	at.asSet = at.asSet && bounds == rowLimit{}
	if s, ok := q.Body.(*syntax.Select); ok {
		return b.selection(s, at, q.OrderBy, bounds)
	}
	body, err := b.body(q.Body, at)
	if err != nil {
		return nil, err
	}
	return b.orderResult(body, at, q.OrderBy, bounds)
}

func (b *binder) body(body syntax.Body, at place) (*query, error) {
	switch body := body.(type) {
	case *syntax.Select:
		return b.selection(body, at, nil, rowLimit{})
	case *syntax.Values:
		return b.values(body, at)
	case *syntax.SetOp:
		return b.setOp(body, at)
	}
	return b.query(body.(*syntax.Query), at)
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

func (b *binder) values(v *syntax.Values, at place) (*query, error) {
	defer b.enter(v)()
	c := &clause{binder: b, place: at, scope: &scope{}, name: "VALUES"}
	values := &valuesRel{rows: make([][]*expr.Expr, len(v.Rows))}
	for i, row := range v.Rows {
		if len(row) != len(v.Rows[0]) {
			return nil, invalid(row[0].Position(), "this row of VALUES has %d values, but the first has %d", len(row), len(v.Rows[0]))
		}
		var err error
		if values.rows[i], err = c.exprs(row); err != nil {
			return nil, err
		}
		replaceAll(values.rows[i], expr.Settle)
	}
	types, err := commonTypes(values.rows, nil)
	if err == nil {
		err = coerceRows(values.rows, types)
	}
	if err != nil {
		return nil, errs.At(v.Pos, err)
	}
	q := &query{rel: values}
	for i, t := range types {
		name := fmt.Sprintf("column%d", i+1)
		values.columns = append(values.columns, b.newColumn(name, t))
		q.columns = append(q.columns, &column{name: name, value: values.columns[i], nullable: true})
	}
	return q, nil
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

func (b *binder) show(s *syntax.Show) (*query, error) {
	table, err := b.names.Show(s)
	if err != nil {
		return nil, errs.At(s.Pos, err)
	}
	from := b.storedTable(table, "")
	c := &clause{binder: b, scope: from.scope, name: "WHERE"}
	where := s.Where
	if s.Like != nil {
		first := &syntax.Column{Pos: s.Pos, Name: from.scope.columns[0].name}
		where = &syntax.Like{Pos: s.Pos, Operand: first, Pattern: s.Like, Escape: &syntax.Literal{Value: expr.NewText(`\`).Value}}
	}
	if from.rel.where, err = c.conditions(where); err != nil {
		return nil, err
	}
	columns, err := from.scope.star(&syntax.Star{Pos: s.Pos})
	return &query{rel: from.rel, columns: columns}, err
}

// invalid reports SQL that parses but means nothing.
func invalid(pos syntax.Pos, format string, args ...any) error {
	return errs.At(pos, errs.New(errs.Syntax, format, args...))
}

func unsupported(pos syntax.Pos, format string, args ...any) error {
	return errs.At(pos, errs.New(errs.Unsupported, format+" is not supported", args...))
}

// noColumn reports a name in an expression that stands for nothing.
func noColumn(pos syntax.Pos, format string, args ...any) error {
	return errs.At(pos, errs.New(errs.NoColumn, format, args...))
}
