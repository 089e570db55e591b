// Package expr is typed expressions: the constructors that apply the dialect's
// rules of type, and a compiler that turns a tree into code over batches.
//
// A tree is immutable and every conversion in it is explicit, so the operands
// of an operator always have the kinds that its kernel expects.
package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Traits are facts about a whole tree.
type Traits uint8

// The traits.
const (
	PerRow    Traits = 1 << iota // may differ between the rows of a batch
	UsesOuter                    // may differ between the runs of a subquery
	UsesRun                      // may differ between the runs of the statement
	Volatile                     // may differ each time it is asked
	HasQuery
	HasCall
	Costly // worth running after the others, if only because it can fail
)

// Expr is a node of a typed expression.
type Expr struct {
	Op   Op
	Type storage.Type
	Args []*Expr
	Pos  syntax.Pos

	ID        int
	Name      string // of a column, parameter, function or constant key, for EXPLAIN
	Value     storage.Value
	Width     int              // In and InQuery: the values in a row
	MatchCase bool             // Like
	Decimal   bool             // a Float Param whose shortest form is a DECIMAL
	Rounding  decimal.Rounding // of a Ratio that has fixed places
	Call      *scalar.Call
	Query     *Query
	Collation *Collation // nil unless the query or the option gave one
	Shown     *Shown     // nil unless it is, or comes of, a quotient

	Traits Traits
	Size   int // nodes in the tree, a shared one counted each time; at most MaxSize
	hash   uint64
}

// MaxSize is the Size of a tree too large to compile.
const MaxSize = 4 << 20

// Query is a subquery as expressions see it; the plan holds the rest.
type Query struct {
	ID    int
	Slots []int // the ids of the Outer values that it reads

	// Traits has UsesOuter if it also reads values that an enclosing subquery
	// was given, and Volatile if anything in it is.
	Traits Traits
}

// The types that results have most often.
var (
	BoolType   = storage.Type{Kind: storage.Bool}
	IntType    = storage.Type{Kind: storage.Int}
	FloatType  = storage.Type{Kind: storage.Float}
	TextType   = storage.Type{Kind: storage.Text}
	NumberType = storage.Type{Kind: storage.Decimal, Scale: storage.VaryingScale}
)

// finish works out what a node inherits from its arguments.
func finish(e Expr) *Expr {
	e.Traits, e.Size, e.hash = e.ownTraits(), 1, e.ownHash()
	for _, arg := range e.Args {
		e.Traits, e.hash = e.Traits|arg.Traits, mix(e.hash, arg.hash)
		e.Size = min(e.Size+arg.Size, MaxSize)
		if e.Collation == nil && e.Type.Kind == storage.Text && e.Op != CollationKey && e.Query == nil && (arg.Collation.written() || e.Op == Cast) {
			e.Collation = arg.Collation
		}
	}
	return &e
}

func (e *Expr) ownTraits() Traits {
	switch e.Op {
	case Param:
		return UsesRun
	case Column, Local:
		return PerRow
	case Outer:
		return UsesOuter
	case Call:
		if e.Call.Volatile {
			return PerRow | Volatile | Costly | HasCall
		}
		return UsesRun | Costly | HasCall // It may read the clock.
	case ScalarQuery, Exists, InQuery:
		if e.Query.Traits&Volatile != 0 && len(e.Query.Slots) > 0 {
			return HasQuery | Costly | UsesRun | e.Query.Traits
		}
		return HasQuery | Costly | UsesRun | e.Query.Traits&^Volatile
	case Ratio:
		if len(e.Args) > 2 {
			return Costly
		}
	case Coerce:
		if e.Args[0].Type.Kind == storage.Text && e.Args[0].Has(PerRow) {
			return Costly
		}
	}
	if e.Op.Is(mayFail) {
		return Costly
	}
	return 0
}

func node(op Op, t storage.Type, args ...*Expr) *Expr {
	return finish(Expr{Op: op, Type: t, Args: args, Pos: args[0].Pos})
}

// Has reports whether the tree has any of the traits.
func (e *Expr) Has(traits Traits) bool { return e.Traits&traits != 0 }

// At returns e as written at pos.
func (e *Expr) At(pos syntax.Pos) *Expr {
	placed := *e
	placed.Pos = pos
	return &placed
}

// Under returns e with another collation, or with none.
func (e *Expr) Under(collation *Collation) *Expr {
	if e.Collation == collation {
		return e
	}
	collated := *e
	collated.Collation = collation
	return &collated
}

// NewConstant returns a literal.
func NewConstant(v storage.Value) *Expr {
	return finish(Expr{Op: Constant, Type: storage.Type{Kind: v.Kind, Scale: v.Number.Scale()}, Value: v})
}

// NewInt returns an integer literal.
func NewInt(n int64) *Expr { return NewConstant(storage.Value{Kind: storage.Int, Int: n}) }

// NewText returns a text literal.
func NewText(s string) *Expr { return NewConstant(storage.Value{Kind: storage.Text, Text: s}) }

// NewBool returns TRUE or FALSE.
func NewBool(b bool) *Expr { return NewConstant(value.Bool(b)) }

// NewNull returns a NULL of type t.
func NewNull(t storage.Type) *Expr { return finish(Expr{Op: Constant, Type: t}) }

// NewLeaf returns a Param, Column or Outer.
func NewLeaf(op Op, id int, name string, t storage.Type) *Expr {
	return finish(Expr{Op: op, ID: id, Name: name, Type: t})
}
