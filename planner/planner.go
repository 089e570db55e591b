// Package planner turns a parsed statement into a plan. It is a layer of the
// driver, with nothing for other programs to call.
//
// The binder (internal/bind) makes relations (internal/logical) that say what to
// compute, and the optimizer (internal/optimize) chooses the steps that compute it.
package planner

import (
	"cmp"
	"context"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/bind"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/planner/internal/optimize"
)

// Plan plans a statement. An error about a place in the SQL has its offset; see errs.At.
func Plan(request plan.Request) (*plan.Statement, error) {
	ctx := cmp.Or(request.Context, context.Background())
	statement := &plan.Statement{Subqueries: map[int]plan.Node{}}
	bound, err := bind.Statement(ctx, request, statement)
	if err != nil {
		return nil, err
	}
	if err := optimize.Steps(ctx, bound, request, statement); err != nil {
		return nil, err
	}
	if err := checkSize(statement); err != nil || !request.Runs {
		return statement, err
	}
	return statement, optimize.FillListings(statement, request.Args)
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
		return logical.ErrTooLarge
	}
	return nil
}
