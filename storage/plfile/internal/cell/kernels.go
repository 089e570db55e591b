package cell

import (
	"math"
	"math/bits"
	"sync"

	"github.com/pldata-go/pldata/internal/civil"
)

// Each function here decodes the cells that end at row+end, stops at the first
// that is not of the usual form, and returns how many it did.

func readShortHex(data []byte, rows []uint32, end, size int, signed bool, dst []int64) int {
	inside, sign := lastLanes(size), signBit(size, signed)
	zeros := allZeros &^ inside
	dst = dst[:len(rows)]
	for i, row := range rows {
		w := load(data, int(row)+end)&inside | zeros
		if hexFaults(w) != 0 {
			return i
		}
		dst[i] = int64(hexValue(w) ^ sign - sign)
	}
	return len(rows)
}

func readLongHex(data []byte, rows []uint32, end, size int, signed bool, dst []int64) int {
	inside, sign := lastLanes(size-8), signBit(size, signed)
	zeros := allZeros &^ inside
	dst = dst[:len(rows)]
	for i, row := range rows {
		cell := data[int(row)+end-16:][:16]
		high, low := load(cell, 8)&inside|zeros, load(cell, 16)
		if hexFaults(high)|hexFaults(low) != 0 {
			return i
		}
		dst[i] = int64((hexValue(high)<<32 | hexValue(low)) ^ sign - sign)
	}
	return len(rows)
}

func signBit(size int, signed bool) uint64 {
	if !signed {
		return 0
	}
	return 1 << (4*size - 1)
}

func readFloats(data []byte, rows []uint32, end int, dst []float64) int {
	dst = dst[:len(rows)]
	for i, row := range rows {
		cell := data[int(row)+end-16:][:16]
		high, low := load(cell, 8), load(cell, 16)
		f := math.Float64frombits(hexValue(high)<<32 | hexValue(low))
		if hexFaults(high)|hexFaults(low) != 0 || math.IsNaN(f) {
			return i
		}
		dst[i] = f
	}
	return len(rows)
}

// readDigits handles numbers of up to 16 digits that show exactly scale places.
func readDigits(data []byte, rows []uint32, end, size, scale int, dst []int64) int {
	point := min(scale, 1) // the bytes that the point takes
	if scale > 8 || size < scale+point {
		return 0
	}
	fraction, lowInside, highInside := lastLanes(scale), lastLanes(size-point), lastLanes(size-point-8)
	lastDigits, unread := lastLanes(max(scale, 1)), size-point-16
	dst = dst[:len(rows)]
	for i, row := range rows {
		cell := data[int(row)+end-Margin:][:Margin]
		// Two words hold the cell's last bytes with the point squeezed out.
		low, high := load(cell, 24), load(cell, 16)
		if point != 0 {
			if cell[23-scale] != '.' {
				return i
			}
			low, high = low&fraction|load(cell, 23)&^fraction, load(cell, 15)
		}
		low = (low^allSpaces)&lowInside ^ allSpaces ^ allZeros
		high = (high ^ allSpaces) & highInside
		if nonDigits(low)&lastDigits != 0 || unread > 0 && !Blank(data[int(row)+end-size:][:unread]) {
			return i
		}
		var tail, weight int64 = 0, 1
		if high != 0 {
			if nonDigits(low) != 0 {
				return i
			}
			tail, weight, low = decimalValue(low), 1e8, high^allSpaces^allZeros
		}
		// Before the digits come spaces, the last of which may be a minus.
		digitBits := uint(bits.LeadingZeros64(nonDigits(low)))
		head := ^uint64(0) >> digitBits
		sign := (low ^ allZeros ^ allSpaces) << (digitBits & 63) & (uint64(0) - head&1)
		if sign != 0 && sign != ('-'^' ')<<56 {
			return i
		}
		negative := -int64(sign >> 56 & 1)
		dst[i] = (decimalValue(low&^head)*weight + tail) ^ negative - negative
	}
	return len(rows)
}

// calendar finds a day with two look-ups instead of three divisions.
type calendar struct {
	years  [10000]int32     // twice the day of the first of January, plus 1 in a leap year
	months [2][128][2]int16 // by leap and month: the days before it and the days in it
}

var theCalendar = sync.OnceValue(func() *calendar {
	c := new(calendar)
	for year := range c.years {
		day, _ := civil.Day(year, 1, 1)
		c.years[year] = int32(2 * day)
		if _, leap := civil.Day(year, 2, 29); leap {
			c.years[year]++
		}
	}
	for leap, year := range []int{2023, 2024} {
		first, _ := civil.Day(year, 1, 1)
		for month := 1; month <= 12; month++ {
			start, _ := civil.Day(year, month, 1)
			days := civil.DateTime(start).AddDate(0, 1, -1).Day()
			c.months[leap][month] = [2]int16{int16(start - first), int16(days)}
		}
	}
	return c
})

func readDates(data []byte, rows []uint32, end int, dst []int64) int {
	c := theCalendar()
	dst = dst[:len(rows)]
	for i, row := range rows {
		w := load(data, int(row)+end) ^ allZeros
		parts := pairs(w)
		year := parts&0xFF*100 + parts>>16&0xFF
		if nonDigits(w) != 0 || year == 0 || year >= uint64(len(c.years)) {
			return i
		}
		january := c.years[year]
		month, day := &c.months[january&1][parts>>32&127], parts>>48-1
		if day >= uint64(month[1]) {
			return i
		}
		dst[i] = int64(january>>1) + int64(month[0]) + int64(day)
	}
	return len(rows)
}

// logicStates holds one more than the state of each letter that has one.
var logicStates = func() (states [256]uint8) {
	for state := range len(logicLetters) {
		states[logicLetters[state]] = uint8(state + 1)
	}
	return states
}()

func readLogic(data []byte, rows []uint32, end int, dst []int64) int {
	for i, row := range rows {
		state := logicStates[data[int(row)+end-1]]
		if state == 0 {
			return i
		}
		dst[i] = int64(state - 1)
	}
	return len(rows)
}
