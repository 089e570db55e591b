package decimal

import (
	"math/big"
	"slices"
)

// DivisionPlaces is how many places a quotient shows beyond those of its dividend.
const DivisionPlaces = 4

const (
	// A quotient keeps guardedPlaces or, if that leaves fewer significant digits than these, all it can.
	guardedPlaces     = 24
	significantDigits = 18

	// noisyPlaces is how many of the last guard places may be off once many quotients are added up.
	noisyPlaces = 4
)

// Guard returns how many of d's last places are guard places: those that a
// quotient keeps for further arithmetic, and that Settle rounds away.
func Guard(d Decimal) int { return int(d.guard) }

// WithGuard returns d with so many of its places marked as guard places.
func WithGuard(d Decimal, places int) Decimal {
	d.guard = uint8(places)
	return d
}

func (d Decimal) shown() int { return int(d.scale - d.guard) }

// Settle rounds d's guard places away.
func Settle(d Decimal) Decimal {
	settled, _ := Rescale(d, d.shown(), HalfAwayFromZero) // A lost place makes room for a carry.
	return settled
}

// Ratio is the product of Over divided by that of Under, none of which is
// zero. It is rounded only once, so that 1 / 3 × 3 is 1.
type Ratio struct{ Over, Under []Decimal }

// Guarded returns the ratio with guard places, and false if even the places
// that it shows overflow.
func (r Ratio) Guarded() (Decimal, bool) {
	shown := DivisionPlaces * len(r.Under)
	for _, d := range r.Over {
		shown += d.shown()
	}
	shown = min(shown, MaxDigits)
	scale := max(guardedPlaces, min(shown+2*noisyPlaces, MaxDigits))
	q, ok := r.At(scale, HalfAwayFromZero)
	if size := Abs(q); ok && size.high == 0 && size.low < widePowers[significantDigits][0] && !r.isZero() {
		q, ok = r.At(MaxDigits, HalfAwayFromZero)
	}
	for !ok && scale > shown {
		scale = max(scale-noisyPlaces, shown)
		q, ok = r.At(scale, HalfAwayFromZero)
	}
	return WithGuard(q, max(q.Scale()-shown, 0)), ok
}

func (r Ratio) isZero() bool {
	return slices.ContainsFunc(r.Over, func(d Decimal) bool { return Sign(d) == 0 })
}

// At returns the ratio at so many places, and false on overflow.
func (r Ratio) At(scale int, mode Rounding) (Decimal, bool) {
	over, overFits := exactProduct(r.Over)
	under, underFits := exactProduct(r.Under)
	if overFits && underFits {
		return Div(over, under, scale, mode)
	}
	dividend, divisor := bigPower(scale), big.NewInt(1)
	for _, d := range r.Over {
		dividend.Mul(dividend, Big(d))
		divisor.Mul(divisor, bigPower(d.Scale()))
	}
	for _, d := range r.Under {
		divisor.Mul(divisor, Big(d))
		dividend.Mul(dividend, bigPower(d.Scale()))
	}
	quotient, rest := new(big.Int).QuoRem(dividend, divisor, new(big.Int))
	step := mode.step(rest.Sign() != 0, rest.Lsh(rest, 1).CmpAbs(divisor) >= 0, dividend.Sign() != divisor.Sign())
	return FromBig(quotient.Add(quotient, big.NewInt(step)), scale)
}

func exactProduct(factors []Decimal) (result Decimal, fits bool) {
	result, fits = factors[0], true
	for i := 1; i < len(factors) && fits; i++ {
		result, fits = Mul(WithGuard(result, 0), WithGuard(factors[i], 0))
	}
	return result, fits
}

// fit returns ±w × 10^-scale, less as many guard places as it must lose to fit.
func (w *wide) fit(negative bool, scale, shown int) (Decimal, bool) {
	for {
		if d, ok := w.decimal(negative, scale); ok {
			return WithGuard(d, scale-shown), true
		}
		lost := max(scale-MaxDigits, 1)
		for MaxDigits+lost < len(widePowers) && w.compare(&widePowers[MaxDigits+lost]) >= 0 {
			lost++
		}
		if scale -= lost; scale < shown {
			return Decimal{}, false
		}
		inexact, halfOrMore := w.cutDigits(lost)
		w.round(HalfAwayFromZero, inexact, halfOrMore, negative)
	}
}
