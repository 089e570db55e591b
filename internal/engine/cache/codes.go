package cache

import (
	"math"
	"slices"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// codes is a list of small numbers. Its methods work on the block that starts
// at offset; nil rows are the first of it. Those that keep rows are given room
// for them all in dst, which may be rows itself, and return how many they kept.
type codes interface {
	widen(dst []int64, base int64, offset int, rows []int32)
	lookUp(dst *storage.Vector, words []string, offset int, rows []int32)

	keepRange(dst []int32, low, high uint64, offset int, rows []int32) int
	keepBits(dst []int32, bits []uint64, base, size uint64, offset int, rows []int32) int
	keepListed(dst []int32, passes []uint8, offset int, rows []int32) int

	heapSize() int
}

type code interface {
	uint8 | uint16 | uint32 | uint64
}

type codesOf[T code] []T

// newCodes returns each value less base, which is at most greatest.
func newCodes(values []int64, base int64, greatest uint64) codes {
	switch {
	case greatest <= math.MaxUint8:
		return narrow[uint8](values, base)
	case greatest <= math.MaxUint16:
		return narrow[uint16](values, base)
	case greatest <= math.MaxUint32:
		return narrow[uint32](values, base)
	}
	return narrow[uint64](values, base)
}

func narrow[T code](values []int64, base int64) codesOf[T] {
	c := slices.Grow([]T(nil), len(values))[:len(values)] // Its capacity is all that was allocated.
	for i, x := range values {
		c[i] = T(x - base)
	}
	return c
}

func (c codesOf[T]) heapSize() int { return int(unsafe.Sizeof(c)) + cap(c)*int(unsafe.Sizeof(c[0])) }

func (c codesOf[T]) widen(dst []int64, base int64, offset int, rows []int32) {
	if c = c[offset:]; rows != nil {
		dst = dst[:len(rows)]
		for i, row := range rows {
			dst[i] = base + int64(c[row])
		}
		return
	}
	c = c[:len(dst)]
	for len(dst) >= 4 && len(c) >= 4 {
		dst[0], dst[1], dst[2], dst[3] = base+int64(c[0]), base+int64(c[1]), base+int64(c[2]), base+int64(c[3])
		dst, c = dst[4:], c[4:]
	}
	for i := range dst {
		dst[i] = base + int64(c[i])
	}
}

func (c codesOf[T]) lookUp(dst *storage.Vector, words []string, offset int, rows []int32) {
	if c = c[offset:]; rows == nil {
		rows = vec.All(dst.Len)
	}
	texts := dst.Texts[:len(rows)]
	for i, row := range rows {
		texts[i] = words[c[row]]
	}
	for i := range dst.Nulls {
		dst.Nulls[i] = c[rows[i]] == 0
	}
}

func (c codesOf[T]) keepRange(dst []int32, low, high uint64, offset int, rows []int32) (n int) {
	first, width := T(low), T(high-low)
	if c = c[offset:]; rows == nil {
		for row, x := range c[:len(dst)] {
			dst[n] = int32(row)
			n += vec.Bit[int](x-first <= width)
		}
	}
	for _, row := range rows {
		dst[n] = row
		n += vec.Bit[int](c[row]-first <= width)
	}
	return n
}

// keepBits keeps the rows for which bit base+code is set. Bit size is clear, and stands for all beyond it.
func (c codesOf[T]) keepBits(dst []int32, bits []uint64, base, size uint64, offset int, rows []int32) (n int) {
	if c = c[offset:]; rows == nil {
		for row, x := range c[:len(dst)] {
			at := min(base+uint64(x), size)
			dst[n] = int32(row)
			n += int(bits[at>>6] >> (at & 63) & 1)
		}
	}
	for _, row := range rows {
		at := min(base+uint64(c[row]), size)
		dst[n] = row
		n += int(bits[at>>6] >> (at & 63) & 1)
	}
	return n
}

func (c codesOf[T]) keepListed(dst []int32, passes []uint8, offset int, rows []int32) (n int) {
	if c = c[offset:]; rows == nil {
		for row, x := range c[:len(dst)] {
			dst[n] = int32(row)
			n += int(passes[x])
		}
	}
	for _, row := range rows {
		dst[n] = row
		n += int(passes[c[row]])
	}
	return n
}
