// Package expr is typed expressions: the constructors that apply the dialect's
// rules of type, and a compiler that turns a tree into code over batches.
//
// A tree is immutable and every conversion in it is explicit, so the operands
// of an operator always have the kinds that its kernel expects.
package expr

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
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
	Width     int  // In and InQuery: the values in a row
	MatchCase bool // Like
	Decimal   bool // a Float Param whose shortest form is a DECIMAL
	Call      *scalar.Call
	Query     *Query
	Collation *Collation    // nil unless the query gave one
	Shown     *storage.Type // nil unless its values have guard places; see Settle

	Traits Traits
	Size   int // nodes in the tree, a shared one counted each time; at most MaxSize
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

// Collation is the effect of COLLATE.
type Collation struct {
	Name     string
	Collator *scalar.Collator // nil for binary

	// Inherited marks that of a derived table's column. It gives way to a
	// written one, and does not pass through operators.
	Inherited bool
}

func (c *Collation) written() bool { return c != nil && !c.Inherited }

// Inherit returns c, which may be nil, for the column of a derived table.
func (c *Collation) Inherit() *Collation {
	if !c.written() {
		return c
	}
	return &Collation{Name: c.Name, Collator: c.Collator, Inherited: true}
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
	e.Traits, e.Size = e.ownTraits(), 1
	for _, arg := range e.Args {
		e.Traits |= arg.Traits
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
	if e.Op.is(mayFail) {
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

// Walk calls visit on e and on everything below the nodes for which it is true.
func (e *Expr) Walk(visit func(*Expr) bool) {
	if visit(e) {
		for _, arg := range e.Args {
			arg.Walk(visit)
		}
	}
}

// Columns calls visit for each mention of an input column.
func (e *Expr) Columns(visit func(*Expr)) {
	e.Walk(func(n *Expr) bool {
		if n.Op == Column {
			visit(n)
		}
		return n.Has(PerRow)
	})
}

// Replace returns e with nodes swapped, from the top down, for what swap
// returns. Nil keeps a node and looks below it.
func (e *Expr) Replace(swap func(*Expr) *Expr) *Expr {
	if other := swap(e); other != nil {
		return other
	}
	var args []*Expr
	for i, arg := range e.Args {
		if other := arg.Replace(swap); other != arg {
			if args == nil {
				args = slices.Clone(e.Args)
			}
			args[i] = other
		}
	}
	if args == nil {
		return e
	}
	changed := *e
	changed.Args = args
	return finish(changed)
}

// Equals reports whether two trees are sure to give the same values.
func (e *Expr) Equals(other *Expr) bool {
	if e.Op == Let && other.Op == Let && e.ID != other.ID {
		return e.Size == other.Size && e.Args[0].Equals(other.Args[0]) && e.Args[1].Equals(other.bodyWithID(e.ID))
	}
	return e == other ||
		e.Op == other.Op && e.Size == other.Size && e.ID == other.ID && e.Type == other.Type &&
			e.Value == other.Value && e.Width == other.Width && e.MatchCase == other.MatchCase &&
			e.Query == other.Query && (e.Op != Call || e.Name == other.Name && !e.Call.Volatile && slices.EqualFunc(e.Args, other.Args, sameCollation)) &&
			(e.Op != CollationKey || e.Name == other.Name) &&
			slices.EqualFunc(e.Args, other.Args, (*Expr).Equals)
}

// bodyWithID returns the body of a Let as it would be under another id.
func (e *Expr) bodyWithID(id int) *Expr {
	return e.Args[1].Replace(func(part *Expr) *Expr {
		if part.Op != Local || part.ID != e.ID {
			return nil
		}
		local := *part
		local.ID = id
		return &local
	})
}

func sameCollation(a, b *Expr) bool {
	return a.Collation == b.Collation || a.Collation != nil && b.Collation != nil && a.Collation.Collator == b.Collation.Collator
}

// Types returns the type of each expression.
func Types(list []*Expr) []storage.Type {
	types := make([]storage.Type, len(list))
	for i, e := range list {
		types[i] = e.Type
	}
	return types
}

// Vectors estimates how many vectors evaluating e fills for each batch.
func (e *Expr) Vectors() int {
	n := 0
	e.Walk(func(part *Expr) bool {
		n++
		return part.Has(PerRow) && part.Op != In
	})
	return n
}
