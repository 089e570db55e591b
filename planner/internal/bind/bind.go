// Package bind turns a parsed statement into relations. It resolves names, checks
// rights and types, and gives every column an id of its own. It decides what a
// statement means, and nothing about how to run it.
package bind

import (
	"context"
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// The limits of a statement; docs/reference/limits.md states them.
const (
	maxWindows  = 1000             // different ones in one SELECT: each is a sort of all the columns so far
	maxColumns  = 1 << 20          // of all its tables and intermediate results
	maxRebound  = 1 << 17          // see binder.rebound
	maxExpanded = 4 * expr.MaxSize // see binder.expanded
)

// binder holds what is numbered across a statement.
type binder struct {
	*logical.Numbering
	ctx    context.Context
	names  plan.Resolver
	params []plan.Param
	conn   plan.Conn
	mysql8 bool // functions and operators mean what they do in MySQL 8

	collation *expr.Collation // of the option; nil for binary

	slots       int // of outer values
	depth       int // of WITH tables being bound
	volatiles   int // calls of random() so far
	roundsRead  int // mentions of a recursion within itself so far
	subqueries  map[*expr.Query]*logical.Subquery
	views       []*syntax.Query // that are being bound, the outermost first
	doubts      []plan.Doubt
	expanded    int                      // the size of all the expressions that aliases have stood for
	lets        []let                    // see clause.once
	resultNames map[*column]*resultIndex // for long select lists, by their first item

	// A WITH table that reads an outer row is bound again for each mention, and a
	// recursive step until its types stop changing. Nested, these multiply, so what
	// is made in binding a SELECT again counts against a limit.
	seen      map[syntax.Body]bool
	rebinding bool
	rebound   int // expressions and ids made while rebinding
	counted   int // the ids that countNew has seen
}

// Statement binds a request. It sets all of out that does not depend on the steps
// chosen. An error about a place in the SQL has its offset; see [errs.At].
func Statement(ctx context.Context, request plan.Request, out *plan.Statement) (*logical.Statement, error) {
	b := &binder{ctx: ctx, Numbering: &logical.Numbering{}, names: request.Names, params: request.Params, conn: request.Conn, mysql8: request.Dialect.Has(syntax.MySQL8),
		subqueries: map[*expr.Query]*logical.Subquery{}, seen: map[syntax.Body]bool{}, resultNames: map[*column]*resultIndex{}}
	q := &query{rel: &logical.Values{}}
	var err error
	if b.collation, err = expr.DefaultCollation(request.Collation); err != nil {
		return nil, err
	}
	switch s := request.Statement.(type) {
	case *syntax.Query:
		q, err = b.query(s, place{})
	case *syntax.Explain:
		out.Explain, out.Analyze = true, s.Analyze
		q, err = b.query(s.Query, place{})
	case *syntax.Show:
		q, err = b.show(s)
	}
	if err != nil {
		return nil, err
	}
	q.columns = mapValues(q.columns, expr.Settle)
	for i, origin := range b.origins(q) {
		wasTruth := b.mysql8 && q.replaceValue(i, expr.MySQL8Result(q.columns[i].value)) // MySQL gives truth values as 1 and 0.
		c := q.columns[i]
		t := c.value.Type
		if t.Kind == storage.Blob {
			t.Scale = 0 // What text it holds matters only within the engine.
		}
		out.Results = append(out.Results, plan.Result{Name: c.name, Caption: c.caption, Type: t, Boolean: wasTruth, Nullable: c.nullable, Origin: origin})
	}
	if out.Explain {
		out.Results = []plan.Result{{Name: "plan", Type: expr.TextType}}
	}
	out.OuterSlots, out.Doubts = b.slots, b.doubts
	return &logical.Statement{Branch: logical.Branch{Rel: q.rel, Values: valuesOf(q.columns)}, Subqueries: b.subqueries, Numbering: b.Numbering}, nil
}

// enter notes that a SELECT or VALUES is being bound, until leave is called.
func (b *binder) enter(body syntax.Body) (leave func()) {
	was := b.rebinding
	b.countNew()
	b.rebinding, b.seen[body] = b.seen[body], true
	return func() { b.countNew(); b.rebinding = was }
}

// grow counts a new part of the statement. It fails if there are too many, or if planning is cancelled.
func (b *binder) grow(pos syntax.Pos) error {
	b.countNew()
	if b.Next > maxColumns || b.rebound > maxRebound || b.expanded > maxExpanded {
		return errs.At(pos, logical.ErrTooLarge)
	}
	return b.ctx.Err()
}

func (b *binder) countNew() {
	if b.rebinding {
		b.rebound += 1 + b.Next - b.counted
	}
	b.counted = b.Next
}

// place is the surroundings of a query: what it can see, and how its rows are used.
type place struct {
	correlation *correlation // nil outside any subquery
	ctes        *cteList
	asSet       bool // neither the order of its rows nor their duplicates can affect the result, as under IN
}

func (b *binder) query(q *syntax.Query, at place) (*query, error) {
	if err := b.grow(q.Pos); err != nil {
		return nil, err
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

func (b *binder) values(v *syntax.Values, at place) (*query, error) {
	defer b.enter(v)()
	c := &clause{binder: b, place: at, scope: &scope{}, name: "VALUES"}
	values := &logical.Values{Rows: make([][]*expr.Expr, len(v.Rows))}
	for i, row := range v.Rows {
		var err error
		if values.Rows[i], err = c.exprs(row); err != nil {
			return nil, err
		}
		if !at.asSet { // Under IN and ANY, as ARRAY[…] is too, the values are only compared.
			values.Rows[i] = expr.Map(values.Rows[i], expr.AsKey)
		}
	}
	types, err := commonTypes(values.Rows, nil)
	shown := commonShown(values.Rows, types)
	if err == nil {
		err = coerceRows(values.Rows, types)
	}
	if err != nil {
		return nil, errs.At(v.Pos, err)
	}
	q := &query{rel: values}
	for i, t := range types {
		name := fmt.Sprintf("column%d", i+1)
		values.Columns = append(values.Columns, b.collated(b.NewColumn(name, t)))
		values.Columns[i].Shown = shown[i]
		q.columns = append(q.columns, &column{name: name, value: values.Columns[i], nullable: true})
	}
	return q, nil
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
	if from.rel.Where, err = c.conditions(where); err != nil {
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
