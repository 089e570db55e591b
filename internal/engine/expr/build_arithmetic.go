package expr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// AsNumber returns e as an Int, Decimal or Float, or as it is if it is NULL.
func AsNumber(e *Expr) (*Expr, error) {
	switch e.Type.Kind {
	case storage.Null, storage.Int, storage.Decimal, storage.Float:
		return e, nil
	case storage.Bool, storage.Logic:
		return NewCoerce(Key(e), IntType)
	case storage.Text:
		number, err := NewCoerce(e, NumberType)
		if err != nil || number.Op != Constant || number.Value.IsNull() {
			return number, err
		}
		if units, fits := decimal.Units(number.Value.Number); fits && number.Value.Number.Scale() == 0 {
			return NewInt(units), nil
		}
		return NewConstant(number.Value), nil
	}
	if value.IsDuration(e.Type) {
		return nil, errs.At(e.Pos, errors.New("a duration is not a number; EXTRACT(EPOCH FROM …) gives its seconds"))
	}
	return nil, errs.At(e.Pos, fmt.Errorf("%s is not a number; for dates and times use INTERVAL, datediff or timestampdiff",
		value.TypeName(e.Type)))
}

// AsDecimal returns an Int or a Float argument as a Decimal, and anything else as it is.
func AsDecimal(e *Expr) *Expr {
	switch {
	case e.Type.Kind == storage.Int:
		return Fold(node(Coerce, storage.Type{Kind: storage.Decimal}, e))
	case e.Decimal:
		return node(Coerce, NumberType, e)
	}
	return e
}

// asInteger cuts a number's fraction off, as the bit operators do.
func asInteger(e *Expr) (*Expr, error) {
	e, err := AsNumber(e)
	if err != nil || e.Type.Kind == storage.Int {
		return e, err
	}
	return NewCast(e, IntType)
}

// NewNegate returns -e.
func NewNegate(e *Expr) (*Expr, error) {
	e, err := AsNumber(e)
	if err != nil || e.Type.Kind == storage.Null {
		return e, err
	}
	return Fold(node(Negate, storage.Type{Kind: e.Type.Kind, Scale: e.Type.Scale}, e).showing(e.Shown)), nil
}

// NewBitNot returns ~e.
func NewBitNot(e *Expr) (*Expr, error) {
	e, err := asInteger(e)
	if err != nil {
		return nil, err
	}
	return Fold(node(BitNot, IntType, e)), nil
}

// NewBits returns a op b for the operators on bits.
func NewBits(op Op, a, b *Expr) (*Expr, error) {
	a, errA := asInteger(a)
	b, errB := asInteger(b)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	return Fold(node(op, IntType, a, b)), nil
}

// NewArithmetic returns a op b for Add, Subtract, Multiply, Divide, DivideInt and Modulo.
func NewArithmetic(op Op, a, b *Expr) (*Expr, error) {
	if op == Add && a.Type.Kind == storage.Time && b.Type.Kind != storage.Time && isTemporal(b.Type.Kind) {
		a, b = b, a
	}
	if name := durationFunction(op, a, b); name != "" {
		return NewCall(name, []*Expr{a, b})
	}
	if op == Subtract && b.Type.Kind == storage.Date && standsForDay(a) {
		day, err := NewCoerce(a, b.Type)
		if err != nil {
			return nil, err
		}
		return newDayArithmetic(op, day, b)
	}
	if a.Type.Kind == storage.Date && op == Subtract || op == Add && (a.Type.Kind == storage.Date || b.Type.Kind == storage.Date) {
		return newDayArithmetic(op, a, b)
	}
	a, err := AsNumber(a)
	if err != nil {
		return nil, err
	}
	if b, err = AsNumber(b); err != nil {
		return nil, err
	}
	t := IntType
	switch aKind, bKind := a.Type.Kind, b.Type.Kind; {
	case aKind == storage.Null || bKind == storage.Null:
		return NewNull(storage.Type{}), nil
	case aKind == storage.Float && (!a.Decimal || bKind != storage.Decimal),
		bKind == storage.Float && (!b.Decimal || aKind != storage.Decimal):
		a, _ = NewCoerce(a, FloatType) // Every number is a Float.
		b, _ = NewCoerce(b, FloatType)
		t = FloatType
	case aKind == storage.Decimal || bKind == storage.Decimal:
		return newDecimalArithmetic(op, AsDecimal(a), AsDecimal(b)), nil
	}
	if op == DivideInt {
		t = IntType
	}
	return Fold(node(op, t, a, b)), nil
}

func resultScale(op Op, a, b int) int {
	switch {
	case a == storage.VaryingScale:
		return a
	case op == Divide:
		return min(a+decimal.DivisionPlaces, decimal.MaxDigits)
	case b == storage.VaryingScale:
		return b
	case op == Multiply:
		return min(a+b, decimal.MaxDigits+1) // Past the most, every product overflows.
	}
	return max(a, b)
}

// standsForDay reports whether e is read as a DATE in a difference with one.
func standsForDay(e *Expr) bool {
	return e.Type.Kind == storage.Text || e.Type.Kind == storage.Null || e.Type.Kind == storage.DateTime && e.Op == Param
}

// newDayArithmetic returns DATE ± days, days + DATE or DATE - DATE.
func newDayArithmetic(op Op, a, b *Expr) (*Expr, error) {
	if a.Type.Kind != storage.Date {
		a, b = b, a
	}
	operand, result := IntType, a.Type
	if op == Subtract && b.Type.Kind == storage.Null { // It might be a day or a count of days.
		return NewNull(b.Type), nil
	}
	if op == Subtract && (b.Type.Kind == storage.Date || standsForDay(b)) {
		operand, result = a.Type, IntType
	}
	b, err := NewCoerce(b, operand)
	if err != nil {
		return nil, err
	}
	return Fold(node(op, result, a, b)), nil
}

// NewConcat returns a || b.
func NewConcat(a, b *Expr) (*Expr, error) {
	t := TextType
	if a.Type.Kind == storage.Blob && b.Type.Kind == storage.Blob {
		t = bytesType(a, b)
	}
	a, errA := NewCoerce(a, t)
	b, errB := NewCoerce(b, t)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	return Fold(node(Concat, t, a, b)), nil
}

// NewCall returns a call of a scalar function.
func NewCall(name string, args []*Expr) (*Expr, error) {
	if slices.ContainsFunc(args, HasGuard) {
		return newGuardedCall(name, args)
	}
	return newPlainCall(name, args)
}

func describeArguments(args []*Expr) []scalar.Argument {
	known := make([]scalar.Argument, len(args))
	for i, arg := range args {
		known[i].Type = arg.Type
		if arg.Op == Constant {
			known[i].Constant = &arg.Value
		}
		if arg.Collation != nil {
			known[i].Collator = arg.Collation.Collator
		}
	}
	return known
}

func newPlainCall(name string, args []*Expr) (*Expr, error) {
	call, err := scalar.Bind(name, describeArguments(args))
	if err != nil {
		return nil, err
	}
	converted := make([]*Expr, len(args))
	for i, arg := range args {
		if converted[i], err = NewCoerce(arg, call.Args[i]); err != nil {
			return nil, err
		}
	}
	return finish(Expr{Op: Call, Type: call.Result, Args: converted, Name: name, Call: call}), nil
}

// durationFunction returns the function that a op b is, if it takes or gives a
// duration or joins a DATE and a TIME, and otherwise "".
func durationFunction(op Op, a, b *Expr) string {
	aKind, bKind := a.Type.Kind, b.Type.Kind
	hasClock := func(e *Expr) bool { return e.Type.Kind == storage.Time || e.Type.Kind == storage.DateTime }
	spellsTime := func(k storage.Kind) bool { return isTemporal(k) || k == storage.Text || k == storage.Null }
	switch {
	case op == Add && isTemporal(aKind) && value.IsDuration(b.Type):
		return "addtime"
	case op == Add && aKind == storage.Date && bKind == storage.Time:
		return "timestamp"
	case op != Subtract, aKind == storage.Date && standsForDay(b), bKind == storage.Date && standsForDay(a):
		return ""
	case isTemporal(aKind) && value.IsDuration(b.Type):
		return "subtime"
	case hasClock(a) && spellsTime(bKind), hasClock(b) && spellsTime(aKind):
		return "timediff"
	}
	return ""
}

// NoTime is a duration of no length.
func NoTime() *Expr {
	return finish(Expr{Op: Constant, Type: value.DurationType(0), Value: value.Time(0)})
}

// DurationAsSeconds returns a duration as a DECIMAL.
func DurationAsSeconds(e *Expr) (*Expr, error) {
	return apply("seconds", scalar.DurationAsSeconds(), e)
}

// SecondsAsDuration undoes DurationAsSeconds.
func SecondsAsDuration(e *Expr) (*Expr, error) {
	return apply("duration", scalar.SecondsAsDuration(e.Type), e)
}
