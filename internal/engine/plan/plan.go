// Package plan describes how to run a statement. The planner builds a plan,
// nothing changes it afterwards, and any number of runs share it.
package plan

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// Node is a step of a plan.
type Node interface {
	Base() *Common
	Inputs() []Node
	Exprs() []*expr.Expr // those that the step itself evaluates
	describe() string
}

// Common is what every step has.
type Common struct {
	Columns  []*expr.Expr // the expr.Column of each column it yields
	Estimate float64      // of the rows it yields

	// Varies is true if running the step again within one run of the statement
	// may give other rows: it reads an outer row or a recursion's last round.
	Varies bool
}

// Base returns c.
func (c *Common) Base() *Common { return c }

// Exprs returns none, for the steps that have none.
func (*Common) Exprs() []*expr.Expr { return nil }

// Unary is a step with one input.
type Unary struct {
	Common
	Input Node
}

// Inputs returns the one input.
func (u *Unary) Inputs() []Node { return []Node{u.Input} }

// Values yields rows of expressions.
type Values struct {
	Common
	Rows [][]*expr.Expr
}

// Filter yields the rows for which every condition is true, trying them in order.
type Filter struct {
	Unary
	Conditions []*expr.Expr
}

// Project computes a value for each of its columns.
type Project struct {
	Unary
	Values []*expr.Expr
}

// Aggregate yields the keys and then the calls of each group, in no fixed
// order. Without keys there is exactly one group.
type Aggregate struct {
	Unary
	Keys  []*expr.Expr
	Calls []*aggregate.Call
}

// Distinct yields the first row with each value of the keys.
type Distinct struct {
	Unary
	Keys []*expr.Expr
}

// Bounds is LIMIT and OFFSET. Either may be nil.
type Bounds struct{ Limit, Offset *expr.Expr }

// Limit yields the rows within its bounds.
type Limit struct {
	Unary
	Bounds
}

// Sort orders rows, keeping equal ones as they came. It may leave out those
// past the end of its bounds; a Limit above it applies them.
type Sort struct {
	Unary
	Bounds
	Keys []vec.SortKey

	// PartitionKeys is how many of the first keys are the partition of a Window above.
	PartitionKeys int

	// Best, unless 0, lets it leave out a row once so many others of its partition come before it by the next key alone.
	Best int
}

// Concat yields the rows of each part in turn.
type Concat struct {
	Common
	Parts []Node
}

// Shared computes its input once in a run, however many steps have that input.
type Shared struct {
	Unary
	Name string
}

// Recursive yields Anchor's rows, and then runs Step on the rows of the round
// before until it gives none.
type Recursive struct {
	Common
	ID           int
	Name         string
	Anchor, Step Node
	Keys         []*expr.Expr // over Columns; if not nil, a row is yielded only once
}

// LastRound yields the rows of the round before, within the Step of a Recursive.
type LastRound struct {
	Common
	ID   int
	Name string
}

// Series yields Start, and then Next of each value, until that is past Stop.
type Series struct {
	Common
	Start *expr.Expr
	Stop  *expr.Expr // of the column's kind or a wider one
	Step  *expr.Expr // a number, whose sign is the direction
	Next  *expr.Expr // over the one column
}

// Window yields its input's columns and then one for each call. The input is
// sorted by Partition and then by Order.
type Window struct {
	Unary
	Partition, Order []vec.SortKey
	Calls            []*WindowCall
}

// WindowCall is a function over a window.
type WindowCall struct {
	Name       string
	Args       []int           // columns of the input; an aggregate's Distinct follows its arguments
	Aggregate  *aggregate.Call // nil for a ranking or value function
	Unit       syntax.FrameUnit
	Start, End FrameBound

	IgnoresNulls bool // a value function passes over the rows whose value is NULL
}

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind   syntax.BoundKind
	Offset *expr.Expr // nil unless Kind is Preceding or Following

	// For RANGE with an offset, the input's columns that hold the order's value
	// and, comparable with it, that value moved by the offset.
	Key, Edge int
}
