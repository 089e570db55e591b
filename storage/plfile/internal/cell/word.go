package cell

import (
	"encoding/binary"
	"math/bits"
)

// Words hold eight bytes of a cell with the first in the lowest lane. They are
// addressed by their end, so that a load never runs past the cell, and what it
// takes from before a short cell lies in the margin.
const (
	lanes     = 0x0101010101010101
	highBits  = lanes * 0x80
	allZeros  = lanes * '0'
	allSpaces = lanes * ' '
)

// load returns the eight bytes that end at end.
func load(data []byte, end int) uint64 { return binary.LittleEndian.Uint64(data[end-8 : end]) }

// lastLanes returns a mask of the last n lanes; n may be out of range.
func lastLanes(n int) uint64 { return ^(^uint64(0) >> (8 * min(max(n, 0), 8))) }

func hexWord(w uint64) (uint64, bool) { return hexValue(w), hexFaults(w) == 0 }

// hexFaults is zero if every lane is a hex digit. A lane above 127 may carry
// into its neighbour, but is a fault by itself.
func hexFaults(w uint64) uint64 {
	lower := w | allSpaces
	digits := (w + lanes*(0x80-'0')) &^ (w + lanes*(0x7F-'9'))
	letters := (lower + lanes*(0x80-'a')) &^ (lower + lanes*(0x7F-'f'))
	return (^(digits | letters) | w) & highBits
}

func hexValue(w uint64) uint64 {
	w = w&(lanes*0x0F) + w>>6&lanes*9
	w = w * (1<<12 + 1) >> 8 & 0x00FF00FF00FF00FF
	w = w * (1<<24 + 1) >> 16 & 0x0000FFFF0000FFFF
	return w * (1<<48 + 1) >> 32
}

// nonDigits flags the lanes that are not decimal digits, in a word from which
// '0' has been taken by exclusive or.
func nonDigits(w uint64) uint64 { return (w&^highBits + lanes*(0x7F-9) | w) & highBits }

// pairs turns eight digit values into four numbers of two digits, 16 bits apart.
func pairs(w uint64) uint64 { return w * (10<<8 + 1) >> 8 & 0x00FF00FF00FF00FF }

// decimalValue returns the number that eight digit values spell.
func decimalValue(w uint64) int64 {
	w = pairs(w) * (100<<16 + 1) >> 16 & 0x0000FFFF0000FFFF
	return int64(w * (10000<<32 + 1) >> 32)
}

// unpadded returns how many of the size bytes before end are left without
// the trailing units that pad repeats. The result may split a wider unit.
func unpadded(data []byte, end, size int, pad uint64) int {
	for ; size > 0; end, size = end-8, size-8 {
		if differ := load(data, end) ^ pad; differ != 0 {
			return max(size-bits.LeadingZeros64(differ)/8, 0)
		}
	}
	return 0
}
