package cell

import (
	"bytes"
	"math"
	"math/big"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Decode returns a cell's value, and false if its bytes are no value of its type.
func (c *Codec) Decode(cell []byte) (storage.Value, bool) {
	switch {
	case c.InlineText():
		if filledWith(cell, 0) {
			return storage.Value{}, true
		}
		text, ok := c.appendText(nil, c.trim(cell))
		return storage.Value{Kind: storage.Text, Text: string(text)}, ok
	case c.Physical == 'B':
		return storage.Value{Kind: storage.Blob, Text: string(cell)}, true
	case Blank(cell):
		return storage.Value{}, true
	case c.Physical == 'H':
		return c.decodeHex(cell)
	case c.Physical == 'N':
		return c.decodeDigits(cell)
	case c.Physical == 'L':
		return decodeLogic(cell[0])
	}
	n, ok := c.decodeMoment(cell)
	return storage.Value{Kind: c.Type.Kind, Int: n}, ok
}

// ParseHex reads up to 16 hex digits in either case.
func ParseHex(digits []byte) (n uint64, ok bool) {
	if len(digits) == 8 {
		word := theHexPairs().word(load(digits, 8))
		return uint64(word), word >= 0
	}
	return plainHex(digits)
}

func plainHex(digits []byte) (n uint64, ok bool) {
	for _, c := range digits {
		switch {
		case '0' <= c && c <= '9':
			n = n<<4 | uint64(c-'0')
		case 'a' <= c|0x20 && c|0x20 <= 'f':
			n = n<<4 | uint64(c|0x20-'a'+10)
		default:
			return 0, false
		}
	}
	return n, true
}

func (c *Codec) decodeHex(cell []byte) (storage.Value, bool) {
	n, ok := plainHex(cell)
	switch {
	case !ok:
		return storage.Value{}, false
	case c.Type.Kind == storage.Decimal:
		return c.decodeWideHex(cell)
	case c.Type.Kind == storage.Int && c.Logical == 'I':
		unused := 64 - 4*c.Size
		return storage.Value{Kind: storage.Int, Int: int64(n) << unused >> unused}, true
	case c.Type.Kind == storage.Int:
		return storage.Value{Kind: storage.Int, Int: int64(n)}, true
	}
	f := math.Float64frombits(n)
	if c.Size == 8 {
		f = decimal.Widen(math.Float32frombits(uint32(n)))
	}
	return value.Float(f), true
}

func (c *Codec) decodeWideHex(cell []byte) (storage.Value, bool) {
	n, _ := new(big.Int).SetString(string(cell), 16)
	if bits := 4 * c.Size; c.Logical == 'I' && n.BitLen() == bits {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(bits)))
	}
	number, ok := decimal.FromBig(n, 0)
	return storage.Value{Kind: storage.Decimal, Number: number}, ok
}

func (c *Codec) decodeDigits(cell []byte) (storage.Value, bool) {
	number, ok := decimal.Parse(string(bytes.TrimLeft(cell, " ")))
	if ok && c.Type.Scale != storage.VaryingScale {
		number, ok = rescaleExactly(number, c.Type.Scale)
	}
	if ok && c.Type.Kind == storage.Int {
		n, fits := decimal.Units(number)
		return storage.Value{Kind: storage.Int, Int: n}, fits
	}
	return storage.Value{Kind: storage.Decimal, Number: number}, ok
}

func rescaleExactly(number decimal.Decimal, scale int) (decimal.Decimal, bool) {
	if number.Scale() == scale {
		return number, true
	}
	rescaled, ok := decimal.Rescale(number, scale, decimal.TowardZero)
	return rescaled, ok && decimal.Compare(rescaled, number) == 0
}

// logicLetters is indexed by the states of a storage.Logic.
const logicLetters = "FTft"

func decodeLogic(letter byte) (storage.Value, bool) {
	if state := logicStates[letter]; state != 0 {
		return storage.Value{Kind: storage.Logic, Int: int64(state - 1)}, true
	}
	return storage.Value{}, letter == 'S'
}

func (c *Codec) decodeMoment(cell []byte) (int64, bool) {
	if c.Type.Kind == storage.Time {
		return parseClock(cell)
	}
	n, ok := parseDigits(cell[:dateSize])
	day, exists := civil.Day(n/10000, n/100%100, n%100)
	if c.Type.Kind == storage.Date {
		return day, ok && exists && (Blank(cell[dateSize:]) || filledWith(cell[dateSize:], '0'))
	}
	nanos, timed := parseClock(cell[dateSize:])
	return day*civil.TicksPerDay + nanos/civil.NanosPerTick, ok && exists && timed && nanos%civil.NanosPerTick == 0
}

// parseClock reads hhmmss and a fraction, which must be whole nanoseconds.
func parseClock(cell []byte) (nanos int64, ok bool) {
	n, ok := parseDigits(cell[:clockSize])
	hour, minute, second := n/10000, n/100%100, n%100
	digits := min(len(cell)-clockSize, 9)
	fraction, fractionOK := parseDigits(cell[clockSize:][:digits])
	nanos = int64(hour*3600+minute*60+second)*1e9 + int64(fraction)*decimal.PowersOfTen[9-digits]
	return nanos, ok && fractionOK && hour < 24 && minute < 60 && second < 60 && filledWith(cell[clockSize+digits:], '0')
}

func parseDigits(digits []byte) (n int, ok bool) {
	for _, c := range digits {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = n*10 + int(c-'0')
	}
	return n, true
}
