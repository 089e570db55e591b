package expr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// NewCast returns CAST(e AS t).
func NewCast(e *Expr, t storage.Type) (*Expr, error) {
	if e.Type.Kind == storage.Null {
		return NewNull(t), nil
	}
	if !scalar.CanCast(e.Type.Kind, t.Kind) {
		return nil, mismatch(e.Type, t, "cannot cast %s to %s")
	}
	switch {
	case !HasGuard(e):
	case t == NumberType:
		return e, nil
	case t.Kind == storage.Decimal && t.Scale != storage.VaryingScale:
		e = roundTo(e, t.Scale)
	case t.Kind == storage.Int && isPlainRatio(e):
		e = wholeQuotient(e, "trunc")
	case t.Kind == storage.Text || t.Kind == storage.Blob:
		e = Settle(e)
	}
	return Fold(node(Cast, t, e)), nil
}

// NewCoerce converts e to t's kind and scale as an operand is converted. A
// literal that is no such value fails here rather than in the first row.
func NewCoerce(e *Expr, t storage.Type) (*Expr, error) {
	switch {
	case e.Type.Kind == t.Kind && (t.Kind != storage.Decimal || t.Scale == e.Type.Scale):
		return e, nil
	case e.Type.Kind == storage.Null:
		return NewNull(t), nil
	case !scalar.CanCoerce(e.Type.Kind, t.Kind):
		return nil, errs.At(e.Pos, mismatch(e.Type, t, "cannot use %s as %s"))
	}
	if err := checkMeeting(e, t); err != nil {
		return nil, err
	}
	if t.Size = 0; t.Kind != storage.Float {
		e = Settle(e)
	}
	converted := node(Coerce, t, e)
	if e.Op != Constant {
		return converted, nil
	}
	return evaluateNow(converted)
}

func mismatch(a, b storage.Type, format string) error {
	hint := ""
	for _, pair := range [][2]storage.Kind{{a.Kind, b.Kind}, {b.Kind, a.Kind}} {
		if pair[0] == storage.Int && isTemporal(pair[1]) {
			hint = "; write a date or time in quotes, as '2020-01-31', and convert a Clarion number with CLARION_DATE, CLARION_TIME or the dates= option"
		}
	}
	return fmt.Errorf(format+"%s", value.TypeName(a), value.TypeName(b), hint)
}

func isTemporal(k storage.Kind) bool {
	return k == storage.Date || k == storage.Time || k == storage.DateTime
}

func isTruth(k storage.Kind) bool { return k == storage.Bool || k == storage.Logic }

// CommonType returns the type that holds the values of all the types.
func CommonType(types ...storage.Type) (storage.Type, error) {
	var common storage.Type
	for _, t := range types {
		next, ok := scalar.Unify(common, t)
		if !ok {
			return common, mismatch(common, t, "cannot mix %s and %s in one result")
		}
		if next.Kind == storage.Blob && next.Scale == 0 {
			next.Scale = bytesType(NewNull(common), NewNull(t)).Scale
		}
		common = next
	}
	return common, nil
}

// unify converts the results of a CASE or the like to one type.
func unify(results []*Expr) (converted []*Expr, t storage.Type, err error) {
	results, converted = typeLiterals(results), make([]*Expr, len(results))
	hasDecimal := slices.ContainsFunc(results, func(e *Expr) bool { return e.Type.Kind == storage.Decimal })
	types := Types(results)
	for i, e := range results {
		if e.Decimal && hasDecimal {
			types[i] = NumberType
		}
	}
	if t, err = CommonType(types...); err != nil {
		return nil, t, err
	}
	for i, e := range results {
		if converted[i], err = NewCoerce(e, t); err != nil {
			return nil, t, err
		}
	}
	return converted, t, nil
}

// typeLiterals gives text literals the type of the other results if they all
// spell values of it, so that coalesce(day, '2000-01-01') stays a DATE.
func typeLiterals(results []*Expr) []*Expr {
	isLiteral := func(e *Expr) bool { return e.Op == Constant && e.Value.Kind == storage.Text }
	if !slices.ContainsFunc(results, isLiteral) {
		return results
	}
	t, err := CommonType(Types(slices.DeleteFunc(slices.Clone(results), isLiteral))...)
	switch {
	case err == nil && (t.Kind == storage.Int || t.Kind == storage.Decimal || t.Kind == storage.Float):
		t = NumberType
	case err != nil || !isTemporal(t.Kind):
		return results
	}
	typed := slices.Clone(results)
	for i, e := range results {
		if !isLiteral(e) {
			continue
		}
		if t == NumberType {
			typed[i], err = AsNumber(e)
		} else {
			typed[i], err = NewCoerce(e, t)
		}
		// Text such as '007' would lose its look.
		if err != nil || !strings.HasPrefix(scalar.Text(typed[i].Value, typed[i].Type), e.Value.Text) && !scalar.HasZone(e.Value.Text) {
			return results
		}
	}
	return typed
}

// Fold returns a tree of literals as one literal. One that fails is left, to
// fail only if it is reached.
func Fold(e *Expr) *Expr {
	if e.Op == Constant || e.Traits&^Costly != 0 {
		return e
	}
	if folded, err := evaluateNow(e); err == nil {
		return folded
	}
	return e
}

// Evaluate computes a tree that reads nothing but arguments.
func Evaluate(e *Expr, args []storage.Value) (storage.Value, error) {
	compiler := Compiler{Env: &Env{Params: args, Run: 1}}
	v, err := compiler.Compile(e).Eval(oneRow, vec.All(1))
	if err != nil {
		return storage.Value{}, err
	}
	return v.Value(0), nil
}

func evaluateNow(e *Expr) (*Expr, error) {
	compiler := Compiler{Env: &Env{Stop: func() error { return nil }}}
	v, err := compiler.operator(e).Eval(oneRow, vec.All(1))
	if err != nil {
		return nil, err
	}
	constant := finish(Expr{Op: Constant, Type: e.Type, Value: v.Value(0), Pos: e.Pos, Collation: e.Collation, Shown: e.Shown})
	if e.Op == CollationKey || e.Op == WholeKey { // A key would mean nothing to the reader of a plan.
		constant.Name = e.Args[0].String()
	}
	return constant, nil
}

// Key returns what stands for e in sorting and grouping: values that are equal
// exactly when SQL takes them as equal.
func Key(e *Expr) *Expr { return keyUnder(e, e.Collation) }

func keyUnder(e *Expr, collation *Collation) *Expr {
	switch {
	case e.Type.Kind == storage.Logic:
		return node(Coerce, BoolType, e)
	case e.Type.Kind == storage.Text && collation != nil && collation.Collator != nil:
		return Fold(finish(Expr{Op: CollationKey, Type: storage.Type{Kind: storage.Blob}, Args: []*Expr{e},
			Name: collation.Name, Collation: collation, Pos: e.Pos}))
	}
	return e
}
