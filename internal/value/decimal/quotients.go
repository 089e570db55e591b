package decimal

import "math/bits"

// Quotients is a quick Guarded for many ratios without guard places, whose two products fit
// an int64 and have the same places each time.
type Quotients struct {
	power *wide // that brings a quotient of units to guardedPlaces
	shown uint8

	// The power divided by a divisor that has come twice in a row, which spares each later row a division or two.
	last, known         uint64
	high, low, leftover uint64
}

// NewQuotients is given the places of the two products. It returns false if the quotients need more places than usual.
func NewQuotients(placesOver, placesUnder, divisors int) (Quotients, bool) {
	shown, shift := placesOver+DivisionPlaces*divisors, guardedPlaces+placesUnder-placesOver
	if shown+2*noisyPlaces > guardedPlaces || shift > MaxDigits {
		return Quotients{}, false
	}
	return Quotients{power: &widePowers[shift], shown: uint8(shown)}, true
}

// times returns n × high:low, of three words.
func times(n, high, low uint64) (top, middle, bottom uint64) {
	carry, bottom := bits.Mul64(n, low)
	top, middle = bits.Mul64(n, high)
	middle, carry = bits.Add64(middle, carry, 0)
	return top + carry, middle, bottom
}

// Divide sets d to the ratio of two products' units, of which b is not zero. It returns false for any but the usual quotient.
func (q *Quotients) Divide(d *Decimal, a, b int64) bool {
	dividend, divisor := uint64(max(a, -a)), uint64(max(b, -b))
	var top, high, low, rest, carry uint64
	if divisor == q.known {
		if top, high, low = times(dividend, q.high, q.low); top != 0 || high >= 1<<61 {
			return false
		}
		if q.leftover != 0 {
			upper, lower := bits.Mul64(dividend, q.leftover)
			lower, rest = bits.Div64(upper, lower, divisor)
			low, carry = bits.Add64(low, lower, 0)
			high += carry
		}
	} else {
		if top, high, low = times(dividend, q.power[1], q.power[0]); top >= divisor {
			return false
		}
		high, rest = bits.Div64(top, high, divisor)
		low, rest = bits.Div64(rest, low, divisor)
		q.note(divisor)
	}
	scale, least := uint8(guardedPlaces), widePowers[significantDigits][0]
	switch {
	case high >= 1<<61, high == 0 && low == least-1: // The second is small or not as it rounds.
		return false
	case high == 0 && low < least && a != 0: // The division goes on to all the places.
		more := widePowers[MaxDigits-guardedPlaces][0]
		upper, lower := bits.Mul64(rest, more)
		lower, rest = bits.Div64(upper, lower, divisor)
		high, low = bits.Mul64(low, more)
		low, carry = bits.Add64(low, lower, 0)
		high, scale = high+carry, MaxDigits
	}
	_, below := bits.Sub64(rest, divisor-rest, 0)
	low, carry = bits.Add64(low, 1-below, 0)
	sign := uint64((a ^ b) >> 63)
	low, borrow := bits.Sub64(low^sign, sign, 0)
	d.high, d.low, d.scale, d.guard = int64(((high+carry)^sign)-sign-borrow), low, scale, scale-q.shown
	return true
}

func (q *Quotients) note(divisor uint64) {
	if divisor == q.last && q.known == 0 {
		q.known, q.high = divisor, q.power[1]/divisor
		q.low, q.leftover = bits.Div64(q.power[1]%divisor, q.power[0], divisor)
	}
	q.last = divisor
}
