package expr

import (
	"regexp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// A DECIMAL quotient has guard places beyond those that it shows, and so has
// whatever is computed from it. Such an expression is of NumberType, and its
// Shown is the type that Settle gives it: in the result, as text, or as a key
// of which equal values must look equal.

// ShownType returns the type that e has once it is settled.
func (e *Expr) ShownType() storage.Type {
	if e.Shown != nil {
		return *e.Shown
	}
	return e.Type
}

// showing marks a new node as having guard places, unless shown is nil.
func (e *Expr) showing(shown *storage.Type) *Expr {
	e.Shown = shown
	return e
}

func decimalType(scale int) *storage.Type { return &storage.Type{Kind: storage.Decimal, Scale: scale} }

// QuotientType returns what a quotient of e shows.
func QuotientType(e *Expr) *storage.Type {
	return decimalType(resultScale(Divide, e.ShownType().Scale, 0))
}

// CommonShown returns the Shown of a value that is any of these, which have been converted to t.
func CommonShown(t storage.Type, values ...*Expr) *storage.Type {
	if t.Kind != storage.Decimal || !slices.ContainsFunc(values, hasGuard) {
		return nil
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
	return decimalType(scale)
}

func hasGuard(e *Expr) bool { return e.Shown != nil }

// Settle returns e rounded to the places that it shows.
func Settle(e *Expr) *Expr {
	if e.Shown == nil {
		return e
	}
	return roundTo(e, min(e.Shown.Scale, decimal.MaxDigits))
}

// roundTo returns a decimal with so many places; VaryingScale means those that
// each value shows. Where it can, it has no guard places computed at all.
func roundTo(e *Expr, scale int) *Expr {
	t := *decimalType(scale)
	rounded := *e
	rounded.Type, rounded.Shown = t, nil
	switch {
	case scale == storage.VaryingScale:
	case e.Type == t:
		return e
	case e.Op == Ratio && hasGuard(e) && !slices.ContainsFunc(e.Args, hasGuard):
		return Fold(finish(rounded))
	case e.Op == Coerce && e.Args[0].Type.Kind == storage.Decimal:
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
	shown := decimalType(resultScale(op, a.ShownType().Scale, b.ShownType().Scale))
	switch {
	case op == DivideInt:
		return Fold(node(op, IntType, a, b))
	case op == Divide:
		over, under := factors(a)
		return newRatio(over, append(under, b)).showing(shown)
	case !hasGuard(a) && !hasGuard(b):
		return Fold(node(op, *shown, a, b))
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
	if e.Op != Ratio || !hasGuard(e) || len(e.Args) >= mostFactors {
		return []*Expr{e}, nil
	}
	return e.Args[:e.Width], slices.Clip(e.Args[e.Width:])
}

// newRatio does not fold literals, which would round 1/3.0 before it is multiplied.
func newRatio(over, under []*Expr) *Expr {
	return finish(Expr{Op: Ratio, Type: NumberType, Args: slices.Concat(over, under), Width: len(over), Pos: over[0].Pos})
}

// textVerb finds what has printf write a value as it is.
var textVerb = regexp.MustCompile(`%[^a-zA-Z%]*[szqQw]`)

// newGuardedCall returns a call of a function on arguments with guard places.
func newGuardedCall(name string, args []*Expr) (*Expr, error) {
	plain, err := newPlainCall(name, Map(args, Settle))
	if first := args[0]; err != nil || name == "quote" ||
		first.Type.Kind == storage.Text && plain.Type.Kind == storage.Text && (first.Op != Constant || textVerb.MatchString(first.Value.Text)) {
		return plain, err
	}
	call, err := newPlainCall(name, args)
	if err != nil || call.Type.Kind != storage.Decimal {
		return call, err
	}
	// A function that gives few places for an argument of many does the rounding itself.
	const manyPlaces = 21
	known := describeArguments(args)
	for i, arg := range args {
		if hasGuard(arg) {
			known[i].Type = *decimalType(manyPlaces)
		}
	}
	probe, err := scalar.Bind(name, known)
	switch {
	case err != nil:
		return nil, err
	case probe.Result.Scale == storage.VaryingScale || probe.Result.Scale >= manyPlaces:
		return call.showing(&plain.Type), nil
	case name == "round" && probe.Result.Scale > 0:
		return roundTo(args[0], probe.Result.Scale), nil
	}
	return roundTo(call, probe.Result.Scale), nil
}
