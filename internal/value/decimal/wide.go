package decimal

import (
	"cmp"
	"math"
	"math/big"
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
	if scale > MaxDigits || w[3]|w[2]|w[1]>>62 != 0 && w.compare(&widePowers[MaxDigits]) >= 0 {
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

// divide divides w by high:low, and tells what the remainder was.
func (w *wide) divide(high, low uint64) (inexact, halfOrMore bool) {
	if high == 0 {
		rest := w.divideByWord(low)
		return rest != 0, rest >= low-rest
	}
	// Long division by words, with both numbers shifted until the divisor's top bit is set.
	up := uint(bits.LeadingZeros64(high))
	high, low = high<<up|low>>(64-up), low<<up
	restHigh, restLow := w[3]>>(64-up), w[3]<<up|w[2]>>(64-up)
	w[3] = 0
	w[2], restHigh, restLow = divideStep(restHigh, restLow, w[2]<<up|w[1]>>(64-up), high, low)
	w[1], restHigh, restLow = divideStep(restHigh, restLow, w[1]<<up|w[0]>>(64-up), high, low)
	w[0], restHigh, restLow = divideStep(restHigh, restLow, w[0]<<up, high, low)
	low, borrow := bits.Sub64(low, restLow, 0)
	high -= restHigh + borrow
	_, borrow = bits.Sub64(restLow, low, 0)
	_, borrow = bits.Sub64(restHigh, high, borrow)
	return restHigh|restLow != 0, borrow == 0
}

// divideStep divides top:middle:bottom by high:low, which is more than top:middle and has its top bit set.
func divideStep(top, middle, bottom, high, low uint64) (quotient, restHigh, restLow uint64) {
	if top == 0 && middle < high {
		return 0, middle, bottom
	}
	quotient = math.MaxUint64
	rest, carry := bits.Add64(middle, high, 0)
	if top < high {
		quotient, rest = bits.Div64(top, middle, high)
		carry = 0
	}
	for ; carry == 0; quotient-- { // The guess from the high word alone is at most two too high.
		if over, under := bits.Mul64(quotient, low); over < rest || over == rest && under <= bottom {
			break
		}
		rest, carry = bits.Add64(rest, high, 0)
	}
	over, under := bits.Mul64(quotient, low)
	restLow, borrow := bits.Sub64(bottom, under, 0)
	return quotient, rest - over - borrow, restLow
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

// floatPowers holds each power of ten as the nearest float64, and what that lacks.
var floatPowers = func() (powers [MaxDigits + 1][2]float64) {
	for i := range powers {
		exact := new(big.Float).SetInt(bigPower(i))
		powers[i][0], _ = exact.Float64()
		powers[i][1], _ = exact.Sub(exact, big.NewFloat(powers[i][0])).Float64()
	}
	return powers
}()

// quickFloat is float for high:low, where high is not 0. It computes with pairs of floats,
// and returns false where the result lies too near the middle between two for that to decide.
func quickFloat(high, low uint64, scale int) (float64, bool) {
	const spareBits, mostError = 11, 0x1p-90
	up := uint(bits.LeadingZeros64(high))
	high, low = high<<up|low>>(64-up), low<<up
	head := float64(int64(high >> spareBits))
	tail := float64(int64(high&(1<<spareBits-1)<<52|low>>12)) * 0x1p-63
	power := &floatPowers[scale]
	quotient := head / power[0]
	rest := (math.FMA(-quotient, power[0], head) + tail - quotient*power[1]) / power[0]
	above, below := quotient+(rest+quotient*mostError), quotient+(rest-quotient*mostError)
	return above * math.Float64frombits(uint64(1023+64+spareBits-up)<<52), above == below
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
