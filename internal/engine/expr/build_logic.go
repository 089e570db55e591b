package expr

import (
	"slices"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

var logicType = storage.Type{Kind: storage.Logic}

// AsCondition returns e as a Bool.
func AsCondition(e *Expr) (*Expr, error) {
	switch e.Type.Kind {
	case storage.Int, storage.Float, storage.Decimal:
		return NewCompare(NotEqual, e, NewInt(0))
	case storage.Logic:
		return toThreeStates(e), nil
	}
	return NewCoerce(e, BoolType)
}

// toThreeStates converts a five-state LOGIC value to a Bool. It converts as far down
// the tree as it can, so that the optimizer sees the plain conditions in it.
func toThreeStates(e *Expr) *Expr {
	switch {
	case e.Op == Coerce && e.Args[0].Type.Kind == storage.Bool:
		return e.Args[0]
	case e.Op == And || e.Op == Or || e.Op == Not:
		return node(e.Op, BoolType, Map(e.Args, toThreeStates)...)
	}
	return Key(e)
}

func asTruth(e *Expr) (*Expr, error) {
	if e.Type.Kind == storage.Logic {
		return e, nil
	}
	return AsCondition(e)
}

// NewLogical returns terms joined by And or Or. It has five states if any term has.
func NewLogical(op Op, terms []*Expr) (*Expr, error) {
	converted := make([]*Expr, len(terms))
	fiveStates := false
	for i, term := range terms {
		var err error
		if converted[i], err = asTruth(term); err != nil {
			return nil, err
		}
		fiveStates = fiveStates || term.Type.Kind == storage.Logic
	}
	if !fiveStates {
		return chain(op, converted), nil
	}
	for i, term := range converted {
		if term.Type.Kind == storage.Bool {
			converted[i] = node(Coerce, logicType, term)
		}
	}
	return node(op, logicType, converted...), nil
}

// AllOf returns the AND of conditions, which is TRUE for none.
func AllOf(conditions ...*Expr) *Expr { return chain(And, conditions) }

// AnyOf returns the OR of conditions, which is FALSE for none.
func AnyOf(conditions ...*Expr) *Expr { return chain(Or, conditions) }

func chain(op Op, conditions []*Expr) *Expr {
	var flat []*Expr
	for _, term := range conditions {
		switch {
		case term.Op == op:
			flat = append(flat, term.Args...)
		case term.Op != Constant || term.Value.IsNull():
			flat = append(flat, term)
		case term.Value == value.Bool(op == Or):
			return term
		}
	}
	switch len(flat) {
	case 0:
		return NewBool(op == And)
	case 1:
		return flat[0]
	}
	if op == Or {
		if in := equalitiesAsIn(flat); in != nil {
			return in
		}
	}
	return Fold(node(op, BoolType, flat...))
}

// equalitiesAsIn returns a IN (x, y) for a = x and a = y, or nil.
func equalitiesAsIn(terms []*Expr) *Expr {
	var args []*Expr
	for _, term := range terms {
		if term.Op != Equal || term.Args[1].Has(PerRow) || !term.Args[0].Has(PerRow) || term.Has(Volatile) ||
			!term.Args[0].Equals(terms[0].Args[0]) {
			return nil
		}
		args = append(args, term.Args[1])
	}
	return finish(Expr{Op: In, Type: BoolType, Width: 1, Args: slices.Insert(args, 0, terms[0].Args[0]), Pos: terms[0].Pos})
}

// Conjuncts returns the conditions whose AND is e.
func Conjuncts(e *Expr) []*Expr {
	switch {
	case e == nil || e.Op == Constant && e.Value == value.Bool(true):
		return nil
	case e.Op != And:
		return []*Expr{e}
	}
	return slices.Concat(Map(e.Args, Conjuncts)...)
}

// NewNot returns NOT e.
func NewNot(e *Expr) (*Expr, error) {
	e, err := asTruth(e)
	if err != nil {
		return nil, err
	}
	if opposite := operators[e.Op].opposite; opposite.Compares() {
		return node(opposite, BoolType, e.Args...), nil
	}
	if e.Op == Not {
		return e.Args[0], nil
	}
	return Fold(node(Not, e.Type, e)), nil
}

// NewIsNull returns e IS NULL.
func NewIsNull(e *Expr) *Expr { return Fold(node(IsNull, BoolType, e)) }

// NewIsTrue returns e IS TRUE.
func NewIsTrue(e *Expr) (*Expr, error) {
	e, err := AsCondition(e)
	if err != nil {
		return nil, err
	}
	return Fold(node(IsTrue, BoolType, e)), nil
}

// NewLogicLetter returns LOGIC(e).
func NewLogicLetter(e *Expr) (*Expr, error) {
	e, err := asTruth(e)
	if err != nil {
		return nil, err
	}
	return node(LogicLetter, storage.Type{Kind: storage.Text, Size: 1}, e), nil
}

// NewCase returns the result of the first true condition, or else the one
// further result.
func NewCase(conditions, results []*Expr) (*Expr, error) {
	converted, t, err := unify(results)
	if err != nil {
		return nil, err
	}
	var args []*Expr
	for i, condition := range conditions {
		if condition, err = AsCondition(condition); err != nil {
			return nil, err
		}
		args = append(args, condition, converted[i])
	}
	return Fold(node(Case, t, append(args, converted[len(conditions)])...).showing(CommonShown(t, results...))), nil
}

// NewCoalesce returns the first of args that is not NULL.
func NewCoalesce(args []*Expr) (*Expr, error) {
	converted, t, err := unify(args)
	if err != nil {
		return nil, err
	}
	return Fold(node(Coalesce, t, converted...).showing(CommonShown(t, args...))), nil
}

// Share lets build mention value many times while it is computed once. id
// must be new.
func Share(value *Expr, id int, build func(value *Expr) (*Expr, error)) (*Expr, error) {
	const cheapSize = 16
	if value.Size <= cheapSize && !value.Has(Volatile) && (!value.Has(HasQuery) || !value.Has(PerRow)) {
		return build(value)
	}
	local := NewLocal(value, id)
	body, err := build(local)
	if err != nil {
		return nil, err
	}
	return NewLet(local, value, body), nil
}

// NewLocal returns what stands for a value in the body of a Let. id must be new.
func NewLocal(value *Expr, id int) *Expr {
	return finish(Expr{Op: Local, ID: id, Type: value.Type, Collation: value.Collation, Shown: value.Shown, Pos: value.Pos})
}

// NewLet returns body, in which local stands for value.
func NewLet(local, value, body *Expr) *Expr {
	return finish(Expr{Op: Let, ID: local.ID, Type: body.Type, Shown: body.Shown, Args: []*Expr{value, body}, Pos: value.Pos})
}

// NewQuery returns a ScalarQuery, Exists or InQuery of type t. outer has a
// value for each of the query's slots.
func NewQuery(op Op, t storage.Type, query *Query, operands, outer []*Expr) *Expr {
	return finish(Expr{Op: op, Type: t, Query: query, Width: len(operands), Args: slices.Concat(operands, outer)})
}
