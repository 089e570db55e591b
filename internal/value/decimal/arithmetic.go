package decimal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// Rounding says what becomes of the places that a result cannot keep.
type Rounding uint8

// The ways to round.
const (
	HalfAwayFromZero Rounding = iota
	TowardZero
	Floor
	Ceiling
)

// PowersOfTen holds every power of ten that fits an int64.
var PowersOfTen = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
	1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// MulInt64 returns a × b, and whether that fits.
func MulInt64(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	signedHigh := int64(high) - (a>>63)&b - (b>>63)&a
	return int64(low), signedHigh == int64(low)>>63
}

// unitsAt returns d's units at a scale no less than its own, if they fit.
func unitsAt(d Decimal, scale int) (int64, bool) {
	units, ok := Units(d)
	shift := scale - d.Scale()
	if !ok || shift >= len(PowersOfTen) {
		return 0, false
	}
	return MulInt64(units, PowersOfTen[shift])
}

func bigPower(n int) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

func bigAt(d Decimal, scale int) *big.Int {
	units := Big(d)
	return units.Mul(units, bigPower(scale-d.Scale()))
}

// wideAt returns the magnitude of d's units at a scale from its own to MaxDigits.
func wideAt(d Decimal, scale int) wide {
	w := magnitude(d)
	w.addZeros(scale - d.Scale())
	return w
}

// Sign returns -1, 0 or 1.
func Sign(d Decimal) int {
	if d.high == 0 && d.low != 0 {
		return 1
	}
	return cmp.Compare(d.high, 0)
}

// Neg returns -d.
func Neg(d Decimal) Decimal {
	low, borrow := bits.Sub64(0, d.low, 0)
	return Decimal{high: -d.high - int64(borrow), low: low, scale: d.scale, guard: d.guard}
}

// Abs returns d without its sign.
func Abs(d Decimal) Decimal {
	if d.high < 0 {
		return Neg(d)
	}
	return d
}

// raised returns d at a finer scale, with its guard places, if it had at most 64 bits and stays modest.
func raised(d Decimal, scale int) (Decimal, bool) {
	if scale == d.Scale() {
		return d, isModest(d)
	}
	size, power := Abs(d), &widePowers[scale-d.Scale()]
	top, high, low := times(size.low, power[1], power[0])
	finer := Decimal{high: int64(high), low: low, scale: uint8(scale), guard: uint8(scale - d.shown())}
	if d.high < 0 {
		finer = Neg(finer)
	}
	return finer, size.high == 0 && top|high>>61 == 0
}

// Compare orders a and b by value, whatever their places.
func Compare(a, b Decimal) int {
	if a.scale == b.scale {
		if a.high != b.high {
			return cmp.Compare(a.high, b.high)
		}
		return cmp.Compare(a.low, b.low)
	}
	scale := max(a.Scale(), b.Scale())
	if x, ok := raised(a, scale); ok {
		if y, ok := raised(b, scale); ok {
			return Compare(x, y)
		}
	}
	if order := cmp.Compare(Sign(a), Sign(b)); order != 0 {
		return order
	}
	const margin = 1 + 1e-12 // far above the error of roughly
	if x, y := roughly(a, scale), roughly(b, scale); x > y*margin || y > x*margin {
		return Sign(a) * cmp.Compare(x, y)
	}
	x, y := wideAt(a, scale), wideAt(b, scale)
	return Sign(a) * x.compare(&y)
}

// roughly returns about how many units d has at a finer scale, without its sign.
func roughly(d Decimal, scale int) float64 {
	w := magnitude(d)
	return (float64(w[1])*(1<<64) + float64(w[0])) * math.Pow10(scale-d.Scale())
}

// isModest reports whether d has at most 125 bits, so that a sum of two cannot overflow.
func isModest(d Decimal) bool { return uint64(d.high+1<<61) < 1<<62 }

// AddAlike adds d to sum if they have the same places and are far from overflowing, and reports whether it has.
func AddAlike(sum, d *Decimal) bool {
	if sum.scale != d.scale || uint64(sum.high+1<<61)|uint64(d.high+1<<61) >= 1<<62 {
		return false
	}
	low, carry := bits.Add64(sum.low, d.low, 0)
	sum.high, sum.low, sum.guard = sum.high+d.high+int64(carry), low, min(sum.guard, d.guard)
	return true
}

// Add returns a + b with the places of the finer, and false on overflow.
// Here and in Mul, guard places give way before anything overflows.
func Add(a, b Decimal) (Decimal, bool) {
	if a.scale < b.scale {
		a, b = b, a
	}
	scale := a.Scale()
	if b, ok := raised(b, scale); ok && isModest(a) {
		low, carry := bits.Add64(a.low, b.low, 0)
		return Decimal{high: a.high + b.high + int64(carry), low: low, scale: a.scale, guard: min(a.guard, b.guard)}, true
	}
	x, y, negative := wideAt(a, scale), wideAt(b, scale), a.high < 0
	switch {
	case negative == (b.high < 0):
		x.add(&y)
	case x.compare(&y) >= 0:
		x.subtract(&y)
	default:
		y.subtract(&x)
		x, negative = y, !negative
	}
	return x.fit(negative, scale, max(a.shown(), b.shown()))
}

// Mul returns a × b with the places of both, and false on overflow.
func Mul(a, b Decimal) (Decimal, bool) {
	scale := a.Scale() + b.Scale()
	x, y := Abs(a), Abs(b)
	if y.high != 0 {
		x, y = y, x
	}
	if top, high, low := times(y.low, uint64(x.high), x.low); y.high == 0 && top|high>>61 == 0 && scale <= MaxDigits {
		d := Decimal{high: int64(high), low: low, scale: uint8(scale), guard: a.guard + b.guard}
		if a.high^b.high < 0 {
			d = Neg(d)
		}
		return d, true
	}
	units := product(magnitude(a), magnitude(b))
	return units.fit(a.high < 0 != (b.high < 0), scale, a.shown()+b.shown())
}

// Div returns a / b at scale places, and false on overflow. b is not zero.
func Div(a, b Decimal, scale int, mode Rounding) (Decimal, bool) {
	shift := scale + b.Scale() - a.Scale()
	up, down := a.Scale()+max(shift, 0), b.Scale()+max(-shift, 0)
	x, xFits := unitsAt(a, up)
	y, yFits := unitsAt(b, down)
	if xFits && yFits && x != math.MinInt64 && y != math.MinInt64 && scale <= MaxDigits {
		rest, divisor := max(x%y, -(x%y)), max(y, -y)
		return New(x/y+mode.step(rest != 0, rest >= divisor-rest, x < 0 != (y < 0)), scale), true
	}
	units, negative := magnitude(a), a.high < 0 != (b.high < 0)
	if !units.addZeros(shift) {
		return Decimal{}, false
	}
	var inexact, halfOrMore bool
	if b = Abs(b); b.high != 0 || b.low != 1 {
		inexact, halfOrMore = units.divide(uint64(b.high), b.low)
	}
	if shift < 0 {
		cut, half := units.cutDigits(-shift)
		inexact, halfOrMore = inexact || cut, half
	}
	units.round(mode, inexact, halfOrMore, negative)
	return units.decimal(negative, scale)
}

// CutUnits sets dst to each of src with so many digits rounded away, up to 18.
func CutUnits(dst, src []int64, digits int, mode Rounding) {
	divisor := PowersOfTen[digits]
	for i, units := range src[:len(dst)] {
		quotient, rest := units/divisor, units%divisor
		switch mode {
		case HalfAwayFromZero:
			quotient += (divisor-2*rest-1)>>63&1 + (divisor+2*rest-1)>>63
		case Floor:
			quotient += rest >> 63
		case Ceiling:
			quotient -= -rest >> 63
		}
		dst[i] = quotient
	}
}

// step returns what to add to a quotient that was cut toward zero.
func (mode Rounding) step(inexact, halfOrMore, negative bool) int64 {
	switch {
	case !inexact:
		return 0
	case negative && (mode == Floor || mode == HalfAwayFromZero && halfOrMore):
		return -1
	case !negative && (mode == Ceiling || mode == HalfAwayFromZero && halfOrMore):
		return 1
	}
	return 0
}

// Rem returns what is left of a after dividing by b, which is not zero. It has
// the sign of a and the places of the finer.
func Rem(a, b Decimal) Decimal {
	scale := max(a.Scale(), b.Scale())
	if x, ok := unitsAt(a, scale); ok {
		if y, ok := unitsAt(b, scale); ok {
			return New(x%y, scale)
		}
	}
	rest := bigAt(a, scale)
	d, _ := FromBig(rest.Rem(rest, bigAt(b, scale)), scale) // No larger than a or b.
	return WithGuard(d, scale-max(a.shown(), b.shown()))
}

// Rescale returns d with scale places, and false on overflow.
func Rescale(d Decimal, scale int, mode Rounding) (Decimal, bool) {
	if scale == d.Scale() {
		return WithGuard(d, 0), true
	}
	if clean := d.Scale() - noisyPlaces; d.guard >= 2*noisyPlaces && scale < clean {
		// Three thirds add up to 0.99…9, whose floor must be 1.
		d, _ = Div(d, New(1, 0), clean, HalfAwayFromZero)
	}
	return Div(d, New(1, 0), scale, mode)
}

// Float returns the float64 nearest to d.
func Float(d Decimal) float64 {
	if units, ok := Units(d); ok && -1<<53 < units && units < 1<<53 && d.Scale() < len(PowersOfTen) {
		return float64(units) / float64(PowersOfTen[d.scale])
	}
	if size := Abs(d); size.high != 0 {
		if f, sure := quickFloat(uint64(size.high), size.low, d.Scale()); sure {
			return math.Copysign(f, float64(d.high))
		}
	}
	w := magnitude(d)
	return math.Copysign(w.float(d.Scale()), float64(d.high))
}

// FromFloat returns the shortest decimal that reads back as f, and false if
// that has too many digits or f is not finite.
func FromFloat(f float64) (Decimal, bool) {
	var room [64]byte
	return Parse(string(strconv.AppendFloat(room[:0], f, 'f', -1, 64)))
}

// Widen returns the float64 that f's shortest decimal form names, so that 0.1 stays 0.1.
func Widen(f float32) float64 {
	if wide := float64(f); wide == math.Trunc(wide) && math.Abs(wide) < 1<<24 {
		return wide
	}
	var room [32]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], float64(f), 'e', -1, 32)), 64)
	return wide
}
