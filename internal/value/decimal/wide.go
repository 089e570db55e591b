package decimal

import (
	"cmp"
	"math"
	"math/bits"
)

// wide is an unsigned integer of 256 bits, the lowest word first. It holds the
// product of any two decimals, and allocates nothing.
type wide [4]uint64

// wordDigits is the most zeros of a power of ten that fits a word.
const wordDigits = 19

// widePowers holds every power of ten that fits.
var widePowers = func() (powers [2*MaxDigits + 2]wide) {
	powers[0][0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = powers[i-1]
		powers[i].times(10)
	}
	return powers
}()

func magnitude(d Decimal) wide {
	d = Abs(d)
	return wide{d.low, uint64(d.high)}
}

// decimal returns ±w × 10^-scale, and false if that has too many digits.
func (w *wide) decimal(negative bool, scale int) (Decimal, bool) {
	if scale > MaxDigits || w.compare(&widePowers[MaxDigits]) >= 0 {
		return Decimal{}, false
	}
	d := FromWords(int64(w[1]), w[0], scale)
	if negative {
		d = Neg(d)
	}
	return d, true
}

func (w *wide) compare(other *wide) int {
	i := len(w) - 1
	for i > 0 && w[i] == other[i] {
		i--
	}
	return cmp.Compare(w[i], other[i])
}

func (w *wide) add(other *wide) {
	var carry uint64
	for i := range w {
		w[i], carry = bits.Add64(w[i], other[i], carry)
	}
}

func (w *wide) subtract(other *wide) {
	var borrow uint64
	for i := range w {
		w[i], borrow = bits.Sub64(w[i], other[i], borrow)
	}
}

// times multiplies w, and returns the word that does not fit.
func (w *wide) times(factor uint64) (carry uint64) {
	for i := range w {
		high, low := bits.Mul64(w[i], factor)
		w[i], low = bits.Add64(low, carry, 0)
		carry = high + low
	}
	return carry
}

// addZeros multiplies w by 10^n, and reports whether that fits.
func (w *wide) addZeros(n int) bool {
	for ; n > 0; n -= wordDigits {
		if w.times(widePowers[min(n, wordDigits)][0]) != 0 {
			return false
		}
	}
	return true
}

// product multiplies two magnitudes.
func product(a, b wide) wide {
	upper := wide{0, a[0], a[1]}
	if a.times(b[0]); b[1] != 0 {
		upper.times(b[1])
		a.add(&upper)
	}
	return a
}

// divideByWord divides w, and returns the remainder.
func (w *wide) divideByWord(divisor uint64) (rest uint64) {
	for i := len(w) - 1; i >= 0; i-- {
		if rest == 0 && w[i] < divisor {
			w[i], rest = 0, w[i]
		} else {
			w[i], rest = bits.Div64(rest, w[i], divisor)
		}
	}
	return rest
}

// divide divides w by a magnitude, and tells what the remainder was.
func (w *wide) divide(divisor wide) (inexact, halfOrMore bool) {
	if divisor[1] == 0 {
		rest := w.divideByWord(divisor[0])
		return rest != 0, rest >= divisor[0]-rest
	}
	// Long division by words. With the divisor's top bit set, a guess is at most two too high.
	factor := uint64(1) << bits.LeadingZeros64(divisor[1])
	divisor.times(factor)
	top := w.times(factor)
	rest := wide{w[3], top}
	w[3] = 0
	for i := len(w) - 2; i >= 0; i-- {
		rest, w[i] = wide{w[i], rest[0], rest[1]}, math.MaxUint64
		if rest[2] < divisor[1] {
			w[i], _ = bits.Div64(rest[2], rest[1], divisor[1])
		}
		taken := divisor
		for taken.times(w[i]); taken.compare(&rest) > 0; w[i]-- {
			taken.subtract(&divisor)
		}
		rest.subtract(&taken)
	}
	divisor.subtract(&rest)
	return rest != wide{}, rest.compare(&divisor) >= 0
}

// cutDigits divides w by 10^n, where n > 0, and tells what the remainder was.
func (w *wide) cutDigits(n int) (inexact, halfOrMore bool) {
	for ; n > 0; n -= wordDigits {
		divisor := widePowers[min(n, wordDigits)][0]
		rest := w.divideByWord(divisor)
		inexact, halfOrMore = inexact || rest != 0, rest >= divisor/2
	}
	return inexact, halfOrMore
}

// float returns the float64 nearest to a magnitude × 10^-scale.
func (w *wide) float(scale int) float64 {
	// Two more words leave at least 64 bits after dividing by 5^38. Ten's other factor goes into the exponent.
	exponent := -scale - 128
	if w[1] == 0 {
		*w, exponent = wide{0, 0, 0, w[0]}, exponent-64
	} else {
		*w = wide{0, 0, w[0], w[1]}
	}
	var lost uint64
	for ; scale > 0; scale -= wordDigits {
		digits := min(scale, wordDigits)
		lost |= w.divideByWord(widePowers[digits][0] >> digits)
	}
	top := len(w) - 1
	for top > 1 && w[top] == 0 {
		top--
	}
	shift := bits.LeadingZeros64(w[top])
	head := w[top]<<shift | w[top-1]>>(64-shift)
	for _, word := range w[:top-1] {
		lost |= word
	}
	// The lowest bit stands for all that lies below it, so that the conversion rounds as it would the whole.
	return math.Ldexp(float64(head|min(lost|w[top-1]<<shift, 1)), exponent+64*top-shift)
}

// round finishes a magnitude that was cut toward zero.
func (w *wide) round(mode Rounding, inexact, halfOrMore, negative bool) {
	if mode.step(inexact, halfOrMore, negative) != 0 {
		w.add(&widePowers[0])
	}
}
