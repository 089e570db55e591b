package vec

import (
	"math"
	"math/bits"

	"github.com/pldata-go/pldata/storage"
)

// KeyFilter passes every value of a set, perhaps a few others, and never NULL.
// It is for whole numbers or for texts. Any number of goroutines may use it.
type KeyFilter struct {
	low, high int64

	// If exact, there is a bit for each number from low to high and a clear one
	// after them. Otherwise a value's hash picks a word, and three bits of it: a Bloom filter.
	words []uint64
	exact bool
	shift uint
}

// Bounds widens a range to the whole numbers of v.
func Bounds(v *storage.Vector, low, high int64) (int64, int64) {
	for i, x := range v.Ints[:v.Len] {
		if !v.IsNull(i) {
			low, high = min(low, x), max(high, x)
		}
	}
	return low, high
}

// NewKeyFilter returns the filter of v's values. An exact one may take mostBits.
func NewKeyFilter(v *storage.Vector, mostBits uint64) *KeyFilter {
	const bitsPerValue = 16
	low, high := int64(math.MinInt64), int64(math.MaxInt64)
	if FormOf(v) == Ints {
		low, high = Bounds(v, high, low)
	}
	if low > high {
		low, high = 1, 0
	}
	f := &KeyFilter{low: low, high: high}
	if f.exact = low > high || uint64(high-low) < max(mostBits, 2*bitsPerValue*uint64(v.Len)); f.exact {
		f.words = make([]uint64, uint64(high-low+1)/64+1)
	} else {
		size := bits.Len(uint(v.Len * bitsPerValue / 64))
		f.words, f.shift = make([]uint64, 1<<size), uint(64-size)
	}
	f.add(v)
	return f
}

func (f *KeyFilter) place(hash uint64) (word *uint64, mask uint64) {
	return &f.words[hash>>f.shift], 1<<(hash>>8&63) | 1<<(hash>>14&63) | 1<<(hash>>20&63)
}

func (f *KeyFilter) add(v *storage.Vector) {
	for i := range v.Len {
		switch {
		case v.IsNull(i):
		case f.exact:
			at := uint64(v.Ints[i] - f.low)
			f.words[at>>6] |= 1 << (at & 63)
		case FormOf(v) == Ints:
			word, mask := f.place(Mix(uint64(v.Ints[i])))
			*word |= mask
		default:
			word, mask := f.place(hashText(0, v.Texts[i]))
			*word |= mask
		}
	}
}

// Bits returns an exact filter's bits, the number that the first stands for and
// how many stand for one; or nil.
func (f *KeyFilter) Bits() (words []uint64, low int64, size uint64) {
	if !f.exact {
		return nil, 0, 0
	}
	return f.words, f.low, uint64(f.high - f.low + 1)
}

// Meets reports whether a number from low to high may pass.
func (f *KeyFilter) Meets(low, high int64) bool {
	const mostWordsSearched = 256
	if low, high = max(low, f.low), min(high, f.high); low > high || !f.exact {
		return low <= high
	}
	from, to := uint64(low-f.low), uint64(high-f.low)
	if to>>6-from>>6 > mostWordsSearched {
		return true
	}
	for at := from >> 6; at <= to>>6; at++ {
		word := f.words[at]
		if at == from>>6 {
			word &= math.MaxUint64 << (from & 63)
		}
		if at == to>>6 {
			word &= math.MaxUint64 >> (63 - to&63)
		}
		if word != 0 {
			return true
		}
	}
	return false
}

// Keep returns each rows[i] whose v[i] passes, in the memory of dst, which has
// room for them all and may be that of rows.
func (f *KeyFilter) Keep(dst, rows []int32, v *storage.Vector) []int32 {
	dst, n := dst[:len(rows)], 0
	switch size := uint64(f.high - f.low + 1); {
	case f.exact:
		for i, x := range v.Ints[:len(rows)] {
			at := min(uint64(x-f.low), size)
			dst[n] = rows[i]
			n += int(f.words[at>>6]>>(at&63)&1) &^ Bit[int](v.IsNull(i))
		}
	case FormOf(v) == Ints:
		for i, x := range v.Ints[:len(rows)] {
			word, mask := f.place(Mix(uint64(x)))
			dst[n] = rows[i]
			n += Bit[int](*word&mask == mask) &^ Bit[int](v.IsNull(i))
		}
	default:
		for i, text := range v.Texts[:len(rows)] {
			word, mask := f.place(hashText(0, text))
			dst[n] = rows[i]
			n += Bit[int](*word&mask == mask) &^ Bit[int](v.IsNull(i))
		}
	}
	return dst[:n]
}
