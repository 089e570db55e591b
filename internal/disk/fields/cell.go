package fields

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// State is what a cell turns out to hold.
type State uint8

// The states.
const (
	Valid State = iota
	Null
	Invalid // no value of its type
)

func validIf(ok bool) State {
	if ok {
		return Valid
	}
	return Invalid
}

// Clarion counts time in hundredths of a second.
const (
	NanosPerHundredth = 10_000_000
	HundredthsPerDay  = 24 * 60 * 60 * 100
)

// longestShortDecimal is the bytes of the longest DECIMAL that always fits an int64.
const longestShortDecimal = 9

func integer(t tpsfile.Type, cell []byte) int64 {
	switch t {
	case tpsfile.Long:
		return int64(int32(binary.LittleEndian.Uint32(cell)))
	case tpsfile.Byte:
		return int64(cell[0])
	case tpsfile.Short:
		return int64(int16(binary.LittleEndian.Uint16(cell)))
	case tpsfile.UShort:
		return int64(binary.LittleEndian.Uint16(cell))
	}
	return int64(binary.LittleEndian.Uint32(cell))
}

// decodeUsual decodes the commonest types in loops of their own. It stops at a
// short record or a cell without a value, and returns how many it did.
func (c *Column) decodeUsual(records [][]byte, dst *storage.Vector) int {
	start, end := c.Start, c.End
	switch size := end - start; {
	case c.Form == Integer && c.Stored == tpsfile.Long:
		for i, record := range records {
			if end > len(record) {
				return i
			}
			dst.Ints[i] = int64(int32(binary.LittleEndian.Uint32(record[start:end])))
		}
	case c.Form == Float && size == 8:
		for i, record := range records {
			if end > len(record) {
				return i
			}
			if dst.Floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(record[start:end])); math.IsNaN(dst.Floats[i]) {
				return i
			}
		}
	case c.Form == Decimal && size > 0 && size <= longestShortDecimal:
		inside := uint64(1)<<(8*(size-1)) - 1 // The record's header lies before every cell, so eight bytes can be read.
		for i, record := range records {
			if end > len(record) {
				return i
			}
			var found State
			if dst.Ints[i], found = unpackDigits(record[start], binary.BigEndian.Uint64(record[end-8:end])&inside, size); found != Valid {
				return i
			}
		}
	default:
		return 0
	}
	return len(records)
}

// moment decodes a date or a time of any form.
func (c *Column) moment(cell []byte) (int64, State) {
	n := integer(c.Stored, cell)
	switch {
	case c.Form == Time:
		hundredths, second, minute, hour := int64(cell[0]), int64(cell[1]), int64(cell[2]), int64(cell[3])
		return (((hour*60+minute)*60+second)*100 + hundredths) * NanosPerHundredth,
			validIf(hundredths < 100 && second < 60 && minute < 60 && hour < 24)
	case n == 0:
		return 0, Null
	case c.Form == Date:
		day, ok := civil.Day(int(n>>16), int(cell[1]), int(cell[0]))
		return day, validIf(ok)
	case c.Form == ClarionDate:
		day := n + civil.ClarionEpoch
		return day, validIf(civil.MinDay <= day && day <= civil.MaxDay)
	}
	return (n - 1) * NanosPerHundredth, validIf(0 < n && n <= HundredthsPerDay)
}

// packedUnits decodes a DECIMAL of up to longestShortDecimal bytes: a half
// byte that is zero for plus, and then a digit in every other.
func packedUnits(cell []byte) (int64, State) {
	var digits uint64
	for _, b := range cell[1:] {
		digits = digits<<8 | uint64(b)
	}
	return unpackDigits(cell[0], digits, len(cell))
}

// unpackDigits takes a DECIMAL of so many bytes as its first, and the rest as one number.
func unpackDigits(first byte, digits uint64, size int) (int64, State) {
	const nibbles, bytePairs, wordPairs = 0x0F0F0F0F0F0F0F0F, 0x00FF00FF00FF00FF, 0x0000FFFF0000FFFF
	top := int64(first & 15)
	if top > 9 || digits&(digits<<1|digits<<2)&0x8888888888888888 != 0 {
		return 0, Invalid
	}
	digits = digits>>4&nibbles*10 + digits&nibbles
	digits = digits>>8&bytePairs*100 + digits&bytePairs
	digits = digits>>16&wordPairs*1e4 + digits&wordPairs
	units := top*decimal.PowersOfTen[2*size-2] + int64(digits>>32*1e8+digits&math.MaxUint32)
	if first > 15 {
		units = -units
	}
	return units, Valid
}

// packedNumber decodes a DECIMAL of any length.
func packedNumber(cell []byte, places int) (decimal.Decimal, State) {
	var high, low uint64
	for i := 1; i < 2*len(cell); i++ {
		digit := uint64(cell[i/2] >> (4 - i%2*4) & 15)
		if digit > 9 {
			return decimal.Decimal{}, Invalid
		}
		over, product := bits.Mul64(low, 10)
		sum, carry := bits.Add64(product, digit, 0)
		high, low = high*10+over+carry, sum
	}
	number := decimal.FromWords(int64(high), low, places)
	if cell[0] > 15 {
		number = decimal.Neg(number)
	}
	return number, Valid
}

// FloatOf decodes a REAL or an SREAL.
func FloatOf(cell []byte) float64 {
	if len(cell) == 8 {
		return math.Float64frombits(binary.LittleEndian.Uint64(cell))
	}
	return decimal.Widen(math.Float32frombits(binary.LittleEndian.Uint32(cell)))
}

// TextBytes returns the part of a string field that is its text.
func TextBytes(t tpsfile.Type, cell []byte) ([]byte, State) {
	switch {
	case t == tpsfile.String || len(cell) == 0:
		return TrimPadding(cell), Valid
	case t == tpsfile.CString:
		if end := bytes.IndexByte(cell, 0); end >= 0 {
			cell = cell[:end]
		}
		return cell, Valid
	case int(cell[0]) >= len(cell):
		return nil, Invalid
	}
	return cell[1 : 1+int(cell[0])], Valid
}

// TrimPadding drops trailing spaces and NULs, which differ in one bit.
func TrimPadding(text []byte) []byte {
	n := len(text)
	for ; n >= 8; n -= 8 {
		if word := binary.LittleEndian.Uint64(text[n-8:]) &^ 0x2020202020202020; word != 0 {
			return text[:n-bits.LeadingZeros64(word)/8]
		}
	}
	for n > 0 && text[n-1]&^' ' == 0 {
		n--
	}
	return text[:n]
}
