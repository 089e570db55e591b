package expr

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// numbersKernel makes a kernel of a function on decimals of any form, which returns false on overflow. The
// arguments from divisors on make the result NULL if they are zero. units is tried first, on batches that all fit int64.
func numbersKernel(divisors int, compute func([]decimal.Decimal) (decimal.Decimal, bool), units scalar.Batch) kernel {
	var numbers []decimal.Decimal
	isZero := func(d decimal.Decimal) bool { return decimal.Sign(d) == 0 }
	return kernel{
		row: func(args []storage.Value) (storage.Value, error) {
			numbers = numbers[:0]
			for _, arg := range args {
				numbers = append(numbers, arg.Number)
			}
			if slices.ContainsFunc(numbers[divisors:], isZero) {
				return storage.Value{}, nil
			}
			return decimalResult(compute(numbers))
		},
		batch: func(args []*storage.Vector, out *storage.Vector) bool {
			scale, small := out.Scale, true
			for _, arg := range args {
				small = small && vec.FormOf(arg) == vec.Ints
			}
			if small && units(args, out) {
				return true
			}
			out.Scale, numbers = scale, vec.Resize(numbers, len(args))
			for i := range out.Len {
				null := false
				for k, arg := range args {
					number := arg.Number(i)
					numbers[k], null = number, null || k >= divisors && isZero(number)
				}
				if null {
					out.SetNull(i)
				} else if result, fits := compute(numbers); fits {
					out.SetNumber(i, result)
				} else {
					return false
				}
			}
			return true
		},
	}
}

// guardedBatch adds, subtracts or multiplies decimals that have guard places.
func guardedBatch(op Op, out, a, b *storage.Vector) (fits bool) {
	out.Numbers, fits = vec.Resize(out.Numbers, out.Len), true
	for i := 0; i < out.Len && fits; i++ {
		switch x, y := a.Number(i), b.Number(i); op {
		case Add:
			out.Numbers[i], fits = decimal.Add(x, y)
		case Subtract:
			out.Numbers[i], fits = decimal.Add(x, decimal.Neg(y))
		default:
			out.Numbers[i], fits = decimal.Mul(x, y)
		}
	}
	return fits
}

func decimalResult(d decimal.Decimal, fits bool) (storage.Value, error) {
	if !fits {
		return storage.Value{}, ErrDecimalOverflow
	}
	return value.Decimal(d), nil
}

func roundKernel(e *Expr) kernel {
	if HasGuard(e) {
		shown := min(e.Shown.Scale, decimal.MaxDigits)
		return kernel{row: func(args []storage.Value) (storage.Value, error) {
			d, fits := decimal.Rescale(args[0].Number, max(args[0].Number.Scale(), shown), decimal.HalfAwayFromZero)
			return decimalResult(decimal.WithGuard(d, d.Scale()-shown), fits)
		}}
	}
	if e.Type.Scale == storage.VaryingScale {
		return kernel{row: func(args []storage.Value) (storage.Value, error) {
			return value.Decimal(decimal.Settle(args[0].Number)), nil
		}}
	}
	return numbersKernel(1, func(args []decimal.Decimal) (decimal.Decimal, bool) {
		return decimal.Rescale(args[0], e.Type.Scale, decimal.HalfAwayFromZero)
	}, func(args []*storage.Vector, out *storage.Vector) bool { return widen(args[0], e.Type, out) })
}

func ratioKernel(e *Expr) kernel {
	compute := func(args []decimal.Decimal) (decimal.Decimal, bool) {
		ratio := decimal.Ratio{Over: args[:e.Width], Under: args[e.Width:]}
		if e.Type.Scale == storage.VaryingScale {
			return ratio.Guarded()
		}
		return ratio.At(e.Type.Scale, e.Rounding)
	}
	var over, under storage.Vector
	return numbersKernel(e.Width, compute, func(args []*storage.Vector, out *storage.Vector) bool {
		a, b := productOf(&over, args[:e.Width]), productOf(&under, args[e.Width:])
		switch {
		case a == nil || b == nil:
			return false
		case e.Type.Scale == storage.VaryingScale:
			return divideGuarded(out, a, b, len(args)-e.Width)
		}
		return divideUnits(out, a, b, e.Rounding)
	})
}

// productOf multiplies vectors, in scratch if they are several. It returns nil on overflow.
func productOf(scratch *storage.Vector, factors []*storage.Vector) *storage.Vector {
	product := factors[0]
	if len(factors) > 1 {
		scratch.Reset(NumberType, product.Len)
	}
	for _, factor := range factors[1:] {
		if !multiplyUnits(scratch, product, factor) {
			return nil
		}
		product = scratch
	}
	return product
}

func divideGuarded(out, a, b *storage.Vector, divisors int) bool {
	out.Numbers = vec.Resize(out.Numbers, out.Len)
	quotients, usual := decimal.NewQuotients(int(a.Scale), int(b.Scale), divisors)
	for i := 0; i < out.Len && usual; i++ {
		if b.Ints[i] == 0 {
			out.SetNull(i)
		} else {
			usual = quotients.Divide(&out.Numbers[i], a.Ints[i], b.Ints[i])
		}
	}
	if !usual {
		out.Numbers = out.Numbers[:0]
	}
	return usual
}

// divideUnits rounds to out's scale.
func divideUnits(out, a, b *storage.Vector, mode decimal.Rounding) bool {
	shift := int(out.Scale) + int(b.Scale) - int(a.Scale)
	if max(shift, -shift) >= len(decimal.PowersOfTen) {
		return false
	}
	up, down := uint64(decimal.PowersOfTen[max(shift, 0)]), uint64(decimal.PowersOfTen[max(-shift, 0)])
	for i, x := range a.Ints {
		y := b.Ints[i]
		if y == 0 {
			out.SetNull(i)
			continue
		}
		high, low := bits.Mul64(uint64(max(x, -x)), up)
		excess, divisor := bits.Mul64(uint64(max(y, -y)), down)
		if excess != 0 || high >= divisor {
			return false
		}
		quotient, rest := bits.Div64(high, low, divisor)
		if quotient >= math.MaxInt64 {
			return false
		}
		negative, away := (x^y)>>63, int64(0)
		switch mode {
		case decimal.HalfAwayFromZero:
			away = vec.Bit[int64](rest >= divisor-rest)
		case decimal.Floor:
			away = vec.Bit[int64](rest != 0) & negative
		case decimal.Ceiling:
			away = vec.Bit[int64](rest != 0) &^ negative
		case decimal.TowardZero:
		}
		out.Ints[i] = (int64(quotient) + away) * (negative | 1)
	}
	return true
}

// compareNumbers compares decimals that cannot be brought to one scale in int64.
// constant is the side that has one value for all rows, or -1.
func compareNumbers(op Op, out []int64, a, b *storage.Vector, constant int) {
	if constant == 0 {
		op, a, b = op.Mirror(), b, a
	}
	switch n := b.Number(0); {
	case constant < 0:
		for i := range out {
			out[i] = int64(decimal.Compare(a.Number(i), b.Number(i)))
		}
	case !signsAgainst(out, a, n):
		// Most values have the places of the last, and equal places compare quickest.
		if finer, fits := decimal.Rescale(n, max(n.Scale(), a.Number(len(out)-1).Scale()), decimal.Floor); fits {
			n = finer
		}
		for i := range out {
			out[i] = int64(decimal.Compare(a.Number(i), n))
		}
	}
	compare(op, out, out, zeros[:])
}

var zeros [vec.BatchRows]int64

// signsAgainst sets out to the sign of each of v less n, if that can be done in v's units.
func signsAgainst(out []int64, v *storage.Vector, n decimal.Decimal) bool {
	floor, ok := decimal.Rescale(decimal.WithGuard(n, 0), int(v.Scale), decimal.Floor)
	units, small := decimal.Units(floor)
	if !ok || !small || vec.FormOf(v) != vec.Ints {
		return false
	}
	atFloor := int64(decimal.Compare(floor, n))
	for i, x := range v.Ints[:len(out)] {
		out[i] = vec.Bit[int64](x > units) - vec.Bit[int64](x < units) + atFloor*vec.Bit[int64](x == units)
	}
	return true
}
