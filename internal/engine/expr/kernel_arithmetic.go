package expr

import (
	"errors"
	"fmt"
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// The errors of results too large for their type.
var (
	ErrIntOverflow     = errors.New("integer overflow; cast an operand to DECIMAL or REAL")
	ErrDecimalOverflow = fmt.Errorf("DECIMAL overflow: the result has more than %d digits; round an operand or cast it to REAL", decimal.MaxDigits)
	errDateOverflow    = errors.New("date overflow: the result is outside the years 1 to 9999")
)

func arithmeticKernel(e *Expr) kernel {
	k := kernel{row: func(args []storage.Value) (storage.Value, error) {
		return Arithmetic(e.Op, e.Type.Kind, args[0], args[len(args)-1])
	}}
	var aligner aligner
	switch {
	case e.Op.Is(divides) && e.Args[0].Type.Kind == storage.Int:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			return divideInts(e.Op, out, args[0].Ints, args[1].Ints)
		}
	case e.Op == Negate:
		k.batch = negateBatch
	case e.Op == Modulo && e.Type.Kind == storage.Decimal:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			a, b, ok := aligner.align(args[0], args[1])
			out.Scale = max(args[0].Scale, args[1].Scale)
			return ok && divideInts(Modulo, out, a, b)
		}
	case e.Op.Is(Bitwise) || e.Op == BitNot:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			for i, a := range args[0].Ints {
				out.Ints[i], _ = intArithmetic(e.Op, a, args[len(args)-1].Ints[i])
			}
			return true
		}
	case !e.Op.Is(basic): // DIV of fractions and % of floats are rare.
	case e.Type.Kind == storage.Date:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			fits := addUnits(e.Op, out.Ints, args[0].Ints, args[1].Ints)
			low, high := vec.Bounds(out, 0, 0)
			return fits && low >= civil.MinDay && high <= civil.MaxDay
		}
	case e.Type.Kind == storage.Float:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			return floatBatch(e.Op, out.Floats, args[0].Floats, args[1].Floats)
		}
	case HasGuard(e):
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			return guardedBatch(e.Op, out, args[0], args[1])
		}
	case e.Op == Multiply:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool { return multiplyUnits(out, args[0], args[1]) }
	default:
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool {
			a, b, ok := aligner.align(args[0], args[1])
			out.Scale = max(args[0].Scale, args[1].Scale)
			return ok && addUnits(e.Op, out.Ints, a, b)
		}
	}
	return k
}

// Arithmetic applies an operator to two values, not NULL, of the kinds that
// its constructor gives them. A unary operator ignores b.
func Arithmetic(op Op, result storage.Kind, a, b storage.Value) (storage.Value, error) {
	switch a.Kind {
	case storage.Float:
		return floatArithmetic(op, a.Float, b.Float)
	case storage.Decimal:
		return decimalArithmetic(op, a.Number, b.Number)
	}
	if b.Int == 0 && op.Is(divides) {
		return storage.Value{}, nil
	}
	n, fits := intArithmetic(op, a.Int, b.Int)
	switch {
	case result == storage.Date && (!fits || n < civil.MinDay || n > civil.MaxDay):
		return storage.Value{}, errDateOverflow
	case !fits:
		return storage.Value{}, ErrIntOverflow
	}
	return storage.Value{Kind: result, Int: n}, nil
}

func intArithmetic(op Op, a, b int64) (n int64, fits bool) {
	switch op {
	case Negate:
		return -a, a != math.MinInt64
	case Add:
		return a + b, a+b > a == (b > 0)
	case Subtract:
		return a - b, a-b < a == (b > 0)
	case Multiply:
		return decimal.MulInt64(a, b)
	case Divide, DivideInt:
		return a / b, a != math.MinInt64 || b != -1
	case Modulo:
		return a % b, true
	case BitNot:
		return ^a, true
	case BitAnd:
		return a & b, true
	case BitOr:
		return a | b, true
	case BitXor:
		return a ^ b, true
	}
	distance := uint64(max(b, -b))
	if op == ShiftLeft == (b >= 0) { // A negative distance turns the shift round.
		return a << distance, true
	}
	return a >> distance, true
}

func floatArithmetic(op Op, a, b float64) (storage.Value, error) {
	var f float64
	switch op {
	case Negate:
		f = -a
	case Add:
		f = a + b
	case Subtract:
		f = a - b
	case Multiply:
		f = a * b
	case Modulo: // SQLite takes the remainder of the whole parts.
		f = math.Mod(math.Trunc(a), math.Trunc(b)) + 0
	default:
		if f = a / b; b == 0 {
			f = math.NaN()
		}
	}
	if math.IsNaN(f) {
		return storage.Value{}, nil
	}
	if op == DivideInt {
		return scalar.Cast(storage.Value{Kind: storage.Float, Float: f}, IntType)
	}
	return storage.Value{Kind: storage.Float, Float: f}, nil
}

func decimalArithmetic(op Op, a, b decimal.Decimal) (storage.Value, error) {
	if decimal.Sign(b) == 0 && (op == DivideInt || op == Modulo) {
		return storage.Value{}, nil
	}
	d, fits := decimal.Neg(a), true
	switch op {
	case Add:
		d, fits = decimal.Add(a, b)
	case Subtract:
		d, fits = decimal.Add(a, decimal.Neg(b))
	case Multiply:
		d, fits = decimal.Mul(a, b)
	case Modulo:
		d = decimal.Rem(a, b)
	case DivideInt:
		d, fits = decimal.Div(a, b, 0, decimal.TowardZero)
		if units, small := decimal.Units(d); fits && small {
			return storage.Value{Kind: storage.Int, Int: units}, nil
		}
		return storage.Value{}, ErrIntOverflow
	}
	return decimalResult(d, fits)
}

func negateBatch(args []*storage.Vector, out *storage.Vector) bool {
	v := args[0]
	if v.Kind == storage.Float {
		for i, f := range v.Floats {
			out.Floats[i] = -f
		}
		return true
	}
	for _, number := range v.Numbers {
		out.Numbers = append(out.Numbers, decimal.Neg(number))
	}
	out.Scale = v.Scale
	return len(v.Numbers) > 0 || addUnits(Subtract, out.Ints, zeros[:], v.Ints)
}

// addUnits adds or subtracts, and returns false on overflow.
func addUnits(op Op, out, a, b []int64) bool {
	a, b = a[:len(out)], b[:len(out)]
	var overflow int64
	if op == Add {
		for i := range out {
			sum := a[i] + b[i]
			out[i], overflow = sum, overflow|(sum^a[i])&(sum^b[i])
		}
	} else {
		for i := range out {
			difference := a[i] - b[i]
			out[i], overflow = difference, overflow|(a[i]^b[i])&(difference^a[i])
		}
	}
	return overflow >= 0
}

func multiplyUnits(out, a, b *storage.Vector) bool {
	out.Scale = a.Scale + b.Scale
	if vec.FormOf(a) != vec.Ints || vec.FormOf(b) != vec.Ints || out.Scale > decimal.MaxDigits {
		return false
	}
	for i, x := range a.Ints {
		product, fits := decimal.MulInt64(x, b.Ints[i])
		if !fits {
			return false
		}
		out.Ints[i] = product
	}
	return true
}

func divideInts(op Op, out *storage.Vector, a, b []int64) bool {
	for i, x := range a {
		switch {
		case b[i] == 0:
			out.SetNull(i)
		case op == Modulo:
			out.Ints[i] = x % b[i]
		case x == math.MinInt64:
			return false
		default:
			out.Ints[i] = x / b[i]
		}
	}
	return true
}

// floatBatch returns false if any result is NULL.
func floatBatch(op Op, out, a, b []float64) bool {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		switch op {
		case Add:
			out[i] = a[i] + b[i]
		case Subtract:
			out[i] = a[i] - b[i]
		case Multiply:
			out[i] = a[i] * b[i]
		default:
			out[i] = a[i] / b[i]
		}
		if math.IsNaN(out[i]) || op == Divide && b[i] == 0 {
			return false
		}
	}
	return true
}
