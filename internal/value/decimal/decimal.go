// Package decimal is exact arithmetic on numbers of up to 38 digits. Values
// that fit an int64 take short paths; the rest are computed in 256 bits.
package decimal

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// MaxDigits is the most digits, and the most places, that a Decimal has.
const MaxDigits = 38

// Decimal is a 128-bit count of units of 10^-scale. The zero value is 0.
type Decimal struct {
	high  int64
	low   uint64
	scale uint8
	guard uint8 // see Guard
}

// New returns units × 10^-scale.
func New(units int64, scale int) Decimal {
	return Decimal{high: units >> 63, low: uint64(units), scale: uint8(scale)}
}

// FromWords returns the two's complement integer high:low × 10^-scale. The
// caller knows that it has at most MaxDigits digits.
func FromWords(high int64, low uint64, scale int) Decimal {
	return Decimal{high: high, low: low, scale: uint8(scale)}
}

// Words returns d's units as a two's complement integer of 128 bits.
func Words(d Decimal) (high int64, low uint64) { return d.high, d.low }

// Units returns d × 10^scale, and whether that fits an int64 and says all
// there is to d, which it does not if d has guard places.
func Units(d Decimal) (int64, bool) { return int64(d.low), d.high == int64(d.low)>>63 && d.guard == 0 }

var tooBig = bigPower(MaxDigits)

// FromBig returns units × 10^-scale, and false if that has too many digits.
func FromBig(units *big.Int, scale int) (Decimal, bool) {
	if units.CmpAbs(tooBig) >= 0 || scale < 0 || scale > MaxDigits {
		return Decimal{}, false
	}
	high := new(big.Int).Rsh(units, 64)
	low := new(big.Int).Sub(units, new(big.Int).Lsh(high, 64))
	return FromWords(high.Int64(), low.Uint64(), scale), true
}

// Big returns d × 10^scale.
func Big(d Decimal) *big.Int {
	units := big.NewInt(d.high)
	return units.Lsh(units, 64).Add(units, new(big.Int).SetUint64(d.low))
}

// Scale returns the number of places.
func (d Decimal) Scale() int { return int(d.scale) }

// String returns d in plain notation with all its places.
func (d Decimal) String() string { return string(Append(make([]byte, 0, 48), d)) }

// Append appends what String returns.
func Append(dst []byte, d Decimal) []byte {
	if units, ok := Units(d); ok {
		return AppendUnits(dst, units, d.Scale())
	}
	var room [MaxDigits + 2]byte
	digits := appendWide(room[:0], d)
	if digits[0] == '-' {
		dst, digits = append(dst, '-'), digits[1:]
	}
	whole := len(digits) - d.Scale()
	if whole > 0 {
		dst, digits = append(dst, digits[:whole]...), digits[whole:]
	} else {
		dst = append(dst, '0')
	}
	if d.scale == 0 {
		return dst
	}
	dst = append(dst, '.')
	for ; whole < 0; whole++ {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

// appendWide appends d's units, of any size.
func appendWide(dst []byte, d Decimal) []byte {
	if d.high < 0 {
		dst = append(dst, '-')
	}
	upper := magnitude(d)
	var room [wordDigits]byte
	lower := strconv.AppendUint(room[:0], upper.divideByWord(widePowers[wordDigits][0]), 10)
	if upper[0] != 0 {
		dst = append(strconv.AppendUint(dst, upper[0], 10), "0000000000000000000"[len(lower):]...)
	}
	return append(dst, lower...)
}

// Parse reads an optional sign, digits and an optional point, keeping the
// places as written. It returns false for anything else or too many digits.
func Parse(text string) (Decimal, bool) {
	negative := text != "" && text[0] == '-'
	if negative || text != "" && text[0] == '+' {
		text = text[1:]
	}
	var room [MaxDigits]byte
	digits, point, seen := room[:0], -1, false
	for i := range len(text) {
		switch c := text[i]; {
		case c == '.' && point < 0:
			point = i
		case c < '0' || c > '9' || len(digits) == MaxDigits:
			return Decimal{}, false
		default:
			seen = true
			if c != '0' || len(digits) > 0 {
				digits = append(digits, c)
			}
		}
	}
	scale := 0
	if point >= 0 {
		scale = len(text) - point - 1
	}
	if !seen || scale > MaxDigits {
		return Decimal{}, false
	}
	if len(digits) > 18 {
		units, _ := new(big.Int).SetString(string(digits), 10)
		if negative {
			units.Neg(units)
		}
		return FromBig(units, scale)
	}
	var units int64
	for _, c := range digits {
		units = units*10 + int64(c-'0')
	}
	if negative {
		units = -units
	}
	return New(units, scale), true
}

// AppendUnits is Append for New(units, scale).
func AppendUnits(dst []byte, units int64, scale int) []byte {
	n := uint64(max(units, -units))
	if n >= 1e8 || scale >= 8 {
		return appendLongUnits(dst, units, scale)
	}
	if units < 0 {
		dst = append(dst, '-')
	}
	// Eight digits are made at once, one in each byte of a word, with the first in the lowest.
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x7F_0000007F
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000F_000F_000F_000F
	digits := tens | (twos-10*tens)<<8
	zeros := min(bits.TrailingZeros64(digits)/8, 7-scale)
	digits |= 0x3030303030303030
	dst = binary.LittleEndian.AppendUint64(dst, digits>>(8*zeros))
	if dst = dst[:len(dst)-zeros-scale]; scale == 0 {
		return dst
	}
	dst = binary.LittleEndian.AppendUint64(dst, '.'|digits>>(64-8*scale)<<8)
	return dst[:len(dst)-7+scale]
}

func appendLongUnits(dst []byte, units int64, scale int) []byte {
	const pairs = "00010203040506070809101112131415161718192021222324252627282930313233343536373839404142434445464748495051525354555657585960616263646566676869707172737475767778798081828384858687888990919293949596979899"
	var room [MaxDigits + 3]byte
	at, n := len(room), uint64(max(units, -units))
	for ; scale > 0; n /= 10 {
		at--
		room[at] = '0' + byte(n%10)
		if scale--; scale == 0 {
			at--
			room[at] = '.'
		}
	}
	for ; n >= 100; n /= 100 {
		at -= 2
		room[at], room[at+1] = pairs[n%100*2], pairs[n%100*2+1]
	}
	at -= 2
	if room[at], room[at+1] = pairs[n*2], pairs[n*2+1]; n < 10 {
		at++
	}
	if units < 0 {
		dst = append(dst, '-')
	}
	return append(dst, room[at:]...)
}

// WholeDigits returns how many digits d has before its point; below one it has none.
func WholeDigits(d Decimal) int {
	units, ok := Units(d)
	if !ok || units == math.MinInt64 {
		whole, _, _ := strings.Cut(d.String(), ".")
		return len(strings.TrimLeft(whole, "-0"))
	}
	digits := 0
	for digits < len(PowersOfTen) && max(units, -units) >= PowersOfTen[digits] {
		digits++
	}
	return max(digits-d.Scale(), 0)
}
