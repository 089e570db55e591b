package cell

import (
	"encoding/binary"
	"math/bits"
	"sync"
	"unsafe"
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

// load returns the eight bytes that end at end, which is at least 8. Slicing
// them would cost as much again as decoding them.
func load(data []byte, end int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(&data[end-1]), -7))[:])
}

// ending returns the Margin bytes that end at end, which is more than Margin.
func ending(data []byte, end int) []byte {
	return (*[Margin]byte)(unsafe.Add(unsafe.Pointer(&data[end-1]), 1-Margin))[:]
}

// lastLanes returns a mask of the last n lanes; n may be out of range.
func lastLanes(n int) uint64 { return ^(^uint64(0) >> (8 * min(max(n, 0), 8))) }

// hexPairs holds the value of any two bytes as hex digits, or -1. The few
// entries that valid cells use stay in the cache.
type hexPairs [1 << 16]int16

var theHexPairs = sync.OnceValue(func() *hexPairs {
	t := new(hexPairs)
	for i := range t {
		t[i] = -1
	}
	const digits = "0123456789ABCDEFabcdef"
	for _, first := range []byte(digits) {
		for _, second := range []byte(digits) {
			n, _ := plainHex([]byte{first, second})
			t[int(second)<<8|int(first)] = int16(n)
		}
	}
	return t
})

// word returns the value of eight hex digits, or a negative number.
func (t *hexPairs) word(w uint64) int64 {
	return int64(t[uint16(w)])<<24 | int64(t[uint16(w>>16)])<<16 | int64(t[uint16(w>>32)])<<8 | int64(t[w>>48])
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

// unspaced does what unpadded does for spaces, for the cells that end at
// row+end. It looks at every word, which in a short cell costs less than to
// mispredict where the text ends.
func unspaced(data []byte, rows []uint32, end, size int, lengths []int) {
	first := (size-1)&7 + 1
	lengths = lengths[:len(rows)]
	for i, row := range rows {
		start, last, n := int(row)+end-size, uint64(0), 0
		for at := first; at <= size; at += 8 {
			if differ := load(data, start+at) ^ allSpaces; differ != 0 {
				last, n = differ, at
			}
		}
		lengths[i] = max(n-bits.LeadingZeros64(last|1)/8, 0)
	}
}
