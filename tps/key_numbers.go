package tps

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// The choose methods append rising choices, as an ascending part has them, that
// hold every cell with such a value. They report false if they cannot say.

func (c *keyCursor) chooseNull(p keyPart) bool {
	if p.Lenient || p.Form == fields.Float {
		return false
	}
	if p.Nullable() {
		c.chooseIntegers(p, 0, 0)
	}
	return true
}

func (c *keyCursor) chooseBetween(p keyPart, low, high *storage.Value) bool {
	if kind := p.Type.Kind; low.Kind != kind && !low.IsNull() || high.Kind != kind && !high.IsNull() {
		return false
	}
	switch p.Form {
	case fields.Text:
		return c.chooseTextBetween(p, low, high)
	case fields.Decimal:
		c.add(c.decimalBound(p, low, decimal.Ceiling), c.decimalBound(p, high, decimal.Floor))
	case fields.Float:
		c.chooseFloats(p, low, high)
	default:
		// No field comes near these, and sums with them cannot overflow.
		from, to := int64(-1<<62), int64(1<<62)
		least, greatest := from, to
		if !low.IsNull() {
			from = min(max(low.Int, least), greatest)
		}
		if !high.IsNull() {
			to = min(max(high.Int, least), greatest)
		}
		c.chooseCounted(p, from, to)
	}
	return true
}

// chooseCounted serves the kinds that a value holds as an integer.
func (c *keyCursor) chooseCounted(p keyPart, from, to int64) {
	switch p.Form {
	case fields.Integer:
		c.chooseIntegers(p, from, to)
	case fields.ClarionDate:
		from, to = from-civil.ClarionEpoch, to-civil.ClarionEpoch
		c.chooseIntegers(p, from, min(to, -1))
		c.chooseIntegers(p, max(from, 1), to)
	case fields.Date:
		if from, to = max(from, civil.MinDay), min(to, civil.MaxDay); from <= to {
			c.chooseIntegers(p, dateWord(from), dateWord(to))
		}
	case fields.Time, fields.ClarionTime:
		if to < 0 {
			return
		}
		from, to = (max(from, 0)+fields.NanosPerHundredth-1)/fields.NanosPerHundredth, min(to/fields.NanosPerHundredth, fields.HundredthsPerDay-1)
		if p.Form == fields.ClarionTime {
			c.chooseIntegers(p, from+1, to+1)
		} else if from <= to {
			c.chooseIntegers(p, timeWord(from), timeWord(to))
		}
	}
}

func dateWord(day int64) int64 {
	year, month, dayOfMonth := civil.DateTime(day).Date()
	return int64(year<<16 | int(month)<<8 | dayOfMonth)
}

func timeWord(hundredths int64) int64 {
	return hundredths/360_000<<24 | hundredths/6000%60<<16 | hundredths/100%60<<8 | hundredths%100
}

func (c *keyCursor) chooseIntegers(p keyPart, from, to int64) {
	least, greatest := limits(p.Stored)
	if from, to = max(from, least), min(to, greatest); from <= to {
		c.choices = append(c.choices, stretch{c.bigEndian(uint64(from-least), p.Size()), c.bigEndian(uint64(to-least), p.Size())})
	}
}

func (c *keyCursor) bigEndian(n uint64, size int) []byte {
	room := c.room(8)
	binary.BigEndian.PutUint64(room, n)
	return room[8-size:]
}

// add takes two bounds of a part's full size.
func (c *keyCursor) add(low, high []byte) {
	if bytes.Compare(low, high) <= 0 {
		c.choices = append(c.choices, stretch{low, high})
	}
}

// decimalBound rounds inward to what the field can hold. A lower bound of zero
// is the negative zero, which sorts just before the other.
func (c *keyCursor) decimalBound(p keyPart, bound *storage.Value, inward decimal.Rounding) []byte {
	packed := c.room(p.Size())
	isLow := inward == decimal.Ceiling
	number, fits := decimal.Rescale(bound.Number, p.Type.Scale, inward)
	negative := decimal.Sign(number) < 0 || decimal.Sign(number) == 0 && isLow
	if bound.IsNull() {
		fits, negative = false, isLow
	} else if !fits {
		negative = decimal.Sign(bound.Number) < 0
	}
	clear(packed)
	var room [decimal.MaxDigits + 4]byte
	text := decimal.Append(room[:0], number)
	for i, nibble := len(text)-1, 2*len(packed)-1; i >= 0; i-- {
		if digit := text[i] - '0'; digit <= 9 && nibble > 0 {
			packed[nibble/2] |= digit << (4 - nibble%2*4)
			nibble--
		} else if 1 <= digit && digit <= 9 {
			fits = false
		}
	}
	if !fits {
		fill(packed, 0x99)
	}
	if packed[0] &= 15; negative {
		packed[0] |= 0xF0
	}
	orderDecimal(packed)
	return packed
}

func fill(b []byte, with byte) {
	for i := range b {
		b[i] = with
	}
}

func (c *keyCursor) chooseFloats(p keyPart, low, high *storage.Value) {
	from, to := math.Inf(-1), math.Inf(1)
	if !low.IsNull() {
		from = low.Float
	}
	if !high.IsNull() {
		to = high.Float
	}
	if from <= 0 && 0 <= to {
		// A writer that takes -0 for positive flips only its sign, which leaves zeros.
		c.add(c.bigEndian(0, p.Size()), c.bigEndian(0, p.Size()))
	}
	c.add(c.floatBound(p, from, -1), c.floatBound(p, to, 1))
}

// floatBound moves outward where it must: a zero takes in the other zero, and
// an SREAL's value is a little off the number that it stores.
func (c *keyCursor) floatBound(p keyPart, bound, outward float64) []byte {
	if bound == 0 {
		bound = math.Copysign(0, outward)
	}
	bits := math.Float64bits(bound)
	if p.Stored == tpsfile.SReal {
		nearest := float32(min(max(bound, -math.MaxFloat32), math.MaxFloat32))
		bits = uint64(math.Float32bits(math.Nextafter32(nearest, float32(math.Inf(int(outward))))))
	}
	encoded := c.bigEndian(bits, p.Size())
	orderFloat(encoded)
	return encoded
}

// limits returns the least and the greatest value of an integer type.
func limits(t tpsfile.Type) (least, greatest int64) {
	switch t {
	case tpsfile.Short:
		return math.MinInt16, math.MaxInt16
	case tpsfile.Long:
		return math.MinInt32, math.MaxInt32
	}
	return 0, 1<<(8*t.Size()) - 1
}
