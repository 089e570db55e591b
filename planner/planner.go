// Package planner turns a parsed statement into a plan. It is a layer of the
// driver, with nothing for other programs to call.
//
// It works in two passes. The binder (bind_*.go) resolves names, checks rights
// and types, and gives every column of the statement a number of its own; the
// result is a tree of relations that says what to compute. The optimizer
// (optimize*.go) walks that tree from the top, handing down the filters to apply
// and the columns needed, and chooses keys and the order of joins. Each rewrite
// that it makes on the way is a pass (pass_*.go) that tests can turn off.
package planner

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
)

// Plan plans a statement. An error about a place in the SQL has its offset; see [errs.At].
func Plan(request plan.Request) (*plan.Statement, error) {
	b := &binder{names: request.Names, params: request.Params, conn: request.Conn, subqueries: map[*expr.Query]*subquery{}, seen: map[syntax.Body]bool{}}
	b.mysql8 = request.Dialect.Has(syntax.MySQL8)
	statement := &plan.Statement{Subqueries: map[int]plan.Node{}}
	var q *query
	var err error
	switch s := request.Statement.(type) {
	case *syntax.Query:
		q, err = b.query(s, place{})
	case *syntax.Explain:
		statement.Explain, statement.Analyze = true, s.Analyze
		q, err = b.query(s.Query, place{})
	case *syntax.Show:
		q, err = b.show(s)
	default:
		q = &query{rel: &valuesRel{}}
	}
	if err != nil {
		return nil, err
	}
	q.columns = settle(q.columns)
	truths := b.truthsAsNumbers(q)
	b.optimize(q, statement, request)
	statement.OuterSlots, statement.Doubts = b.slots, b.doubts
	for i, column := range q.columns {
		statement.Results = append(statement.Results,
			plan.Result{Name: column.name, Caption: column.caption, Type: column.value.Type, Boolean: truths[i], Nullable: column.nullable, Origin: column.origin()})
	}
	if statement.Explain {
		statement.Results = []plan.Result{{Name: "plan", Type: expr.TextType}}
	}
	return statement, checkSize(statement)
}

// checkSize refuses a plan in which names that stand for expressions have
// multiplied them beyond reason.
func checkSize(statement *plan.Statement) error {
	size := 0
	statement.Walk(func(n plan.Node) {
		for _, e := range n.Exprs() {
			size = min(size+e.Size, expr.MaxSize)
		}
	})
	if size == expr.MaxSize {
		return errTooLarge
	}
	return nil
}

var errTooLarge = errs.New(errs.Limit, "the statement is too large once its aliases and WITH tables are written out; split it up")
