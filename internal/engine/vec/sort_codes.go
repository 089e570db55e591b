package vec

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// flip turns a code into one that sorts in the key's direction.
func (k SortKey) flip() uint64 { return -uint64(Bit[int](k.Descending)) }

// packKeys gives each entry a code that stands exactly for as many of the first keys as fit it, and returns how many.
// Those are whole numbers, each of which takes the bits that its range needs.
func packKeys(entries []entry, b *Batch, keys []SortKey) int {
	free := 64
	for k, key := range keys {
		v := b.Columns[key.Column]
		if FormOf(v) != Ints {
			return k
		}
		low, high := int64(math.MaxInt64), int64(math.MinInt64)
		for _, e := range entries {
			low, high = min(low, v.Ints[e.row]), max(high, v.Ints[e.row])
		}
		span, nullBits := uint64(high-low), min(len(v.Nulls), 1)
		size := bits.Len64(span)
		if free -= size + nullBits; free < 0 {
			return k
		}
		kept, flip := -uint64(min(k, 1)), key.flip()&(1<<size-1)
		for i, e := range entries {
			entries[i].code = (e.code&kept)<<(size+nullBits) | (uint64(v.Ints[e.row]-low) ^ flip)
		}
		for i := 0; nullBits > 0 && i < len(entries); i++ { // Every NULL holds zero, so they tie.
			entries[i].code |= uint64(Bit[int](v.Nulls[entries[i].row] != key.NullsFirst)) << size
		}
	}
	return len(keys)
}

func encode(entries []entry, v *storage.Vector, depth int, flip uint64) {
	switch FormOf(v) {
	case Ints:
		for i, e := range entries {
			entries[i].code = uint64(v.Ints[e.row]) ^ 1<<63 ^ flip
		}
	case Floats:
		for i, e := range entries {
			entries[i].code = floatCode(v.Floats[e.row]) ^ flip
		}
	case Numbers:
		for i, e := range entries {
			entries[i].code = floatCode(decimal.Float(v.Numbers[e.row])) ^ flip
		}
	case Texts:
		for i, e := range entries {
			entries[i].code = textCode(v.Texts[e.row], depth) ^ flip
		}
	}
}

// Codes returns, in dst's memory, a number for each value of v. One value sorts
// before another if its number is less; equal numbers tell nothing.
func (k SortKey) Codes(dst []uint64, v *storage.Vector) []uint64 {
	dst = Resize(dst, v.Len)
	flip := k.flip()
	switch form := FormOf(v); {
	case v.Kind == storage.Decimal: // Its places may differ from batch to batch.
		small := form == Ints && int(v.Scale) < len(decimal.PowersOfTen)
		for i := range dst {
			if small && uint64(v.Ints[i]+1<<53) < 1<<54 {
				dst[i] = floatCode(float64(v.Ints[i])/float64(decimal.PowersOfTen[v.Scale])) ^ flip
			} else {
				dst[i] = floatCode(decimal.Float(v.Number(i))) ^ flip
			}
		}
	case form == Ints:
		for i, n := range v.Ints[:len(dst)] {
			dst[i] = uint64(n) ^ 1<<63 ^ flip
		}
	case form == Floats:
		for i, f := range v.Floats[:len(dst)] {
			dst[i] = floatCode(f) ^ flip
		}
	default:
		for i, text := range v.Texts[:len(dst)] {
			dst[i] = textCode(text, 0) ^ flip
		}
	}
	for i, null := range v.Nulls {
		if null {
			dst[i] = -uint64(Bit[int](!k.NullsFirst))
		}
	}
	return dst
}

// textCode loads a whole word where it can, and has no branch on the length
// there: that lets the processor wait for many texts at once.
func textCode(text string, depth int) uint64 {
	rest := min(len(text)-depth, textBytesPerCode+1)
	var word uint64
	if len(text) >= 8 {
		start := min(depth, len(text)-8)
		word = binary.BigEndian.Uint64([]byte(text[start:start+8])) << (8 * (depth - start))
	} else {
		for j := range rest {
			word |= uint64(text[depth+j]) << (56 - 8*j)
		}
	}
	return word&^0xFF | uint64(rest)
}

func floatCode(f float64) uint64 {
	code := math.Float64bits(f + 0)
	return code ^ (uint64(int64(code)>>63) | 1<<63)
}
