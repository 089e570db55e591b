package expr

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// A DECIMAL quotient has guard places beyond those that it shows, and so has whatever
// is computed from it. They are rounded away at only two points: by Settle, where
// it is shown as a result or as text, and by AsKey, where values that look equal must be equal.

// Shown is the type that a quotient has when it is shown.
type Shown struct {
	storage.Type

	// Rounded marks a result of AsKey. Otherwise the expression is of NumberType, and has guard places.
	Rounded bool
}

// ShownType returns the type that e has once it is settled.
func (e *Expr) ShownType() storage.Type {
	if HasGuard(e) {
		return e.Shown.Type
	}
	return e.Type
}

// showing marks a new node as a quotient, unless shown is nil.
func (e *Expr) showing(shown *Shown) *Expr {
	e.Shown = shown
	return e
}

func decimalType(scale int) storage.Type { return storage.Type{Kind: storage.Decimal, Scale: scale} }

// QuotientType returns what a quotient of e shows.
func QuotientType(e *Expr) *Shown {
	return &Shown{Type: decimalType(resultScale(Divide, e.ShownType().Scale, 0))}
}

// CommonShown returns the Shown of a value that is any of these, which have been converted to t.
func CommonShown(t storage.Type, values ...*Expr) *Shown {
	if t.Kind != storage.Decimal {
		return nil
	}
	if !slices.ContainsFunc(values, HasGuard) {
		return cmp.Or(Map(values, func(e *Expr) *Shown { return e.Shown })...)
	}
	scale := 0
	for _, e := range values {
		switch own := e.ShownType(); own.Kind {
		case storage.Decimal:
			scale = resultScale(Add, scale, own.Scale)
		case storage.Float:
			scale = storage.VaryingScale
		}
	}
	return &Shown{Type: decimalType(scale)}
}

// HasGuard reports whether e's values have guard places.
func HasGuard(e *Expr) bool { return e.Shown != nil && !e.Shown.Rounded }

// Settle returns e rounded to the places that it shows.
func Settle(e *Expr) *Expr {
	if !HasGuard(e) {
		return e
	}
	return roundTo(e, min(e.Shown.Scale, decimal.MaxDigits))
}

// AsKey is Settle for a key of groups or of distinct rows. Such a key stands for every
// quotient that rounds to it, so a quotient that is compared with it is rounded alike.
func AsKey(e *Expr) *Expr { return AsKeyShown(e, e.Shown) }

// AsKeyShown is AsKey for one of several values that are shown alike; see CommonShown.
func AsKeyShown(e *Expr, shown *Shown) *Expr {
	if !HasGuard(e) || shown == nil {
		return Settle(e)
	}
	key := *roundTo(e, min(shown.Scale, decimal.MaxDigits))
	return key.showing(&Shown{Type: key.Type, Rounded: true})
}

// besideKey rounds e like other, if that is a result of AsKey and e is a quotient with more places.
func besideKey(e, other *Expr) *Expr {
	if e.Shown == nil || other.Shown == nil || !other.Shown.Rounded {
		return e
	}
	if scale := other.Shown.Scale; HasGuard(e) || scale != storage.VaryingScale && e.Shown.Scale > scale {
		return roundTo(e, scale)
	}
	return e
}

// roundTo returns a decimal with so many places; VaryingScale means those that
// each value shows. Where it can, it has no guard places computed at all.
func roundTo(e *Expr, scale int) *Expr {
	t := decimalType(scale)
	rounded := *e
	rounded.Type, rounded.Shown = t, nil
	switch {
	case scale == storage.VaryingScale:
	case e.Type == t:
		return e
	case isPlainRatio(e):
		return Fold(finish(rounded))
	case e.Op == Coerce && e.Args[0].Type.Kind == storage.Decimal, e.Op == Round && HasGuard(e):
		return roundTo(e.Args[0], scale)
	case e.Op == Case || e.Op == Coalesce:
		rounded.Args = slices.Clone(e.Args)
		for i, arg := range e.Args {
			if e.Op == Coalesce || i%2 == 1 || i == len(e.Args)-1 {
				rounded.Args[i] = roundTo(arg, scale)
			}
		}
		return finish(rounded)
	}
	return Fold(finish(Expr{Op: Round, Type: t, Args: []*Expr{e}, Pos: e.Pos}))
}

// newDecimalArithmetic returns a op b for two decimals.
func newDecimalArithmetic(op Op, a, b *Expr) *Expr {
	shown := &Shown{Type: decimalType(resultScale(op, a.ShownType().Scale, b.ShownType().Scale))}
	switch {
	case op == DivideInt:
		return Fold(node(op, IntType, a, b))
	case op == Divide:
		over, under := factors(a)
		return newRatio(over, append(under, b)).showing(shown)
	case !HasGuard(a) && !HasGuard(b):
		return Fold(node(op, shown.Type, a, b))
	case op == Multiply:
		overA, underA := factors(a)
		overB, underB := factors(b)
		if under := slices.Concat(underA, underB); len(under) > 0 {
			return newRatio(slices.Concat(overA, overB), under).showing(shown)
		}
	}
	return Fold(node(op, NumberType, a, b).showing(shown))
}

// factors takes a ratio apart, so that a product with it is divided last.
func factors(e *Expr) (over, under []*Expr) {
	const mostFactors = 8
	if e.Op != Ratio || !HasGuard(e) || len(e.Args) >= mostFactors {
		return []*Expr{e}, nil
	}
	return e.Args[:e.Width], slices.Clip(e.Args[e.Width:])
}

// newRatio does not fold literals, which would round 1/3.0 before it is multiplied.
func newRatio(over, under []*Expr) *Expr {
	return finish(Expr{Op: Ratio, Type: NumberType, Args: slices.Concat(over, under), Width: len(over), Pos: over[0].Pos})
}

// markGuard makes each value of e tell how many of its places are guard places, for
// a function such as printf, which learns only as it runs whether it is to show a value or compute with it.
func markGuard(e *Expr) *Expr {
	if !HasGuard(e) || e.Shown.Scale == storage.VaryingScale {
		return e
	}
	return node(Round, NumberType, e).showing(e.Shown)
}

// isPlainRatio reports whether e is a quotient of numbers that are none.
func isPlainRatio(e *Expr) bool {
	return e.Op == Ratio && HasGuard(e) && !slices.ContainsFunc(e.Args, HasGuard)
}

// withoutGuardPlaces returns an order comparison of a quotient with a number of few places as one of
// integers: rounded to those places in the right direction, the quotient lies on the same side.
func withoutGuardPlaces(e *Expr) *Expr {
	op, quotient, other := e.Op, e.Args[0], e.Args[1]
	if !isPlainRatio(quotient) {
		op, quotient, other = op.Mirror(), other, quotient
	}
	places := other.Type.Scale
	if other.Op == Constant {
		places = other.Value.Number.Scale()
	} else if other.Op == Coerce && (other.Args[0].Type.Kind == storage.Int || other.Args[0].Type.Kind == storage.Decimal) {
		places = other.Args[0].Type.Scale
	}
	if !isPlainRatio(quotient) || places == storage.VaryingScale || places > quotient.Shown.Scale {
		return e
	}
	rounded := *quotient
	if rounded.Type, rounded.Shown, rounded.Rounding = decimalType(places), nil, decimal.Floor; op == Greater || op == LessEqual {
		rounded.Rounding = decimal.Ceiling
	}
	compared := *e
	compared.Args = []*Expr{finish(rounded), other}
	if quotient != e.Args[0] {
		slices.Reverse(compared.Args)
	}
	return &compared
}

// wholeRoundings has the functions that make a whole number of their one argument.
var wholeRoundings = map[string]decimal.Rounding{
	"floor": decimal.Floor, "ceil": decimal.Ceiling, "ceiling": decimal.Ceiling, "trunc": decimal.TowardZero, "round": decimal.HalfAwayFromZero,
}

// wholeQuotient returns one of wholeRoundings of a plain ratio, which then needs no guard places.
func wholeQuotient(ratio *Expr, function string) *Expr {
	whole := *ratio
	whole.Type, whole.Shown, whole.Rounding, whole.Name = decimalType(0), nil, wholeRoundings[function], function
	return Fold(finish(whole))
}

// newGuardedCall returns a call of a function on arguments with guard places.
func newGuardedCall(name string, args []*Expr) (*Expr, error) {
	plain, err := newPlainCall(name, Map(args, Settle))
	if err != nil {
		return nil, err
	}
	if plain.Type.Kind == storage.Text {
		return newPlainCall(name, Map(args, markGuard))
	}
	call, err := newPlainCall(name, args)
	if err != nil || call.Type.Kind != storage.Decimal {
		return call, err
	}
	// A function that gives few places for an argument of many does the rounding itself.
	const manyPlaces = 21
	known := describeArguments(args)
	for i, arg := range args {
		if HasGuard(arg) {
			known[i].Type = decimalType(manyPlaces)
		}
	}
	probe, err := scalar.Bind(name, known)
	switch {
	case err != nil:
		return nil, err
	case probe.Result.Scale == storage.VaryingScale || probe.Result.Scale >= manyPlaces:
		return call.showing(&Shown{Type: plain.Type}), nil
	case name == "round" && (probe.Result.Scale > 0 || len(args) > 1 && !HasGuard(args[1]) && isPlainRatio(args[0])):
		return roundTo(args[0], probe.Result.Scale), nil
	}
	if _, rounds := wholeRoundings[name]; rounds && len(args) == 1 && isPlainRatio(args[0]) {
		return wholeQuotient(args[0], name), nil
	}
	return roundTo(call, probe.Result.Scale), nil
}
