package vec

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Encode appends b as bytes, which mostly take a fraction of its memory. Only Decode, in the same
// process, reads them.
func Encode(dst []byte, b *Batch) []byte {
	dst = binary.LittleEndian.AppendUint32(dst, uint32(b.Len))
	for _, v := range b.Columns {
		dst = append(dst, byte(v.Kind), v.Scale, byte(FormOf(v)), byte(min(len(v.Nulls), 1)))
		switch FormOf(v) {
		case Ints:
			dst = appendNarrow(dst, v.Ints)
		case Floats:
			for _, f := range v.Floats {
				dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
			}
		case Numbers:
			for _, number := range v.Numbers {
				high, low := decimal.Words(number)
				dst = binary.LittleEndian.AppendUint64(dst, uint64(high))
				dst = append(binary.LittleEndian.AppendUint64(dst, low), byte(number.Scale()), byte(decimal.Guard(number)))
			}
		case Texts:
			dst = appendTexts(dst, v.Texts)
		}
		for _, null := range v.Nulls {
			dst = append(dst, Bit[uint8](null))
		}
	}
	return dst
}

// appendNarrow writes the least of some numbers, and how far each lies above it in as few bytes as all fit.
func appendNarrow(dst []byte, numbers []int64) []byte {
	low, high := int64(math.MaxInt64), int64(math.MinInt64)
	for _, n := range numbers {
		low, high = min(low, n), max(high, n)
	}
	width := (bits.Len64(uint64(high-low)) + 7) / 8
	dst = append(binary.LittleEndian.AppendUint64(dst, uint64(low)), byte(width))
	at, end := len(dst), len(dst)+width*len(numbers)+narrowPadding
	dst = slices.Grow(dst, end-at)[:end]
	clear(dst[end-narrowPadding:])
	for _, n := range numbers { // Each word is written whole, and the next covers its unused end.
		binary.LittleEndian.PutUint64(dst[at:at+8:at+8], uint64(n-low))
		at += width
	}
	return dst
}

// narrowPadding lets the last number be read as a whole word.
const narrowPadding = 8

// mostWords is how many different strings a column may have to be written once each.
const mostWords = 256

// appendTexts writes a count of words, a byte for each text that says which it is, and then the words.
// A count of 0 means that the texts themselves follow.
func appendTexts(dst []byte, texts []string) []byte {
	start := len(dst)
	dst = append(dst, 0, 0)
	if len(texts) >= mostWords/4 {
		var room [mostWords]string
		dst = slices.Grow(dst, len(texts))
		if words := numberWords(dst[len(dst):][:len(texts)], room[:0], texts); words != nil {
			binary.LittleEndian.PutUint16(dst[start:], uint16(len(words)))
			dst, texts = dst[:len(dst)+len(texts)], words
		}
	}
	for _, s := range texts {
		if len(s) < 0x80 {
			dst = append(dst, byte(len(s)))
		} else {
			dst = binary.AppendUvarint(dst, uint64(len(s)))
		}
	}
	for _, s := range texts {
		dst = append(dst, s...)
	}
	return dst
}

// numberWords knows a string by its address, as a dictionary's words can be known. It returns nil if few repeat.
func numberWords(numbers []byte, words, texts []string) []string {
	var slots [4 * mostWords]uint16 // a word's number plus one
	for i, s := range texts {
		at := addressHash(s) >> (64 - 10)
		for slots[at] != 0 && !sameString(words[slots[at]-1], s) {
			at = (at + 1) % uint64(len(slots))
		}
		if slots[at] == 0 {
			if len(words) == mostWords || len(words) == i && i == mostWords/8 {
				return nil
			}
			words = append(words, s)
			slots[at] = uint16(len(words))
		}
		numbers[i] = byte(slots[at] - 1)
	}
	return words
}

func addressHash(s string) uint64 {
	return uint64(uintptr(unsafe.Pointer(unsafe.StringData(s)))) * hashA
}

// sameString is a quick test that misses equal texts in different places.
func sameString(a, b string) bool {
	return unsafe.StringData(a) == unsafe.StringData(b) && len(a) == len(b)
}

// decoder is what is left of the bytes of a batch.
type decoder struct {
	data []byte
	keep bool
}

func (d *decoder) take(n int) []byte {
	part := d.data[:n]
	d.data = d.data[n:]
	return part
}

// Decode fills b, which has the right number of columns, from what Encode wrote.
// With keep, the texts share the memory of data, which must never be changed again.
func Decode(b *Batch, data []byte, keep bool) {
	d := &decoder{data, keep}
	b.Len = int(binary.LittleEndian.Uint32(d.take(4)))
	for _, v := range b.Columns {
		head := d.take(4)
		v.Reset(storage.Type{Kind: storage.Kind(head[0]), Scale: int(head[1])}, b.Len)
		switch Form(head[2]) {
		case Ints:
			d.narrow(v.Ints)
		case Floats:
			for i := range v.Floats {
				v.Floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(d.take(8)))
			}
		case Numbers:
			for range b.Len {
				cell := d.take(18)
				high, low := binary.LittleEndian.Uint64(cell), binary.LittleEndian.Uint64(cell[8:])
				v.Numbers = append(v.Numbers, decimal.WithGuard(decimal.FromWords(int64(high), low, int(cell[16])), int(cell[17])))
			}
		case Texts:
			d.texts(v.Texts)
		}
		for _, null := range d.take(b.Len * int(head[3])) {
			v.Nulls = append(v.Nulls, null != 0)
		}
	}
}

func (d *decoder) narrow(numbers []int64) {
	low, width := int64(binary.LittleEndian.Uint64(d.take(8))), int(d.take(1)[0])
	data, mask, at := d.take(width*len(numbers)+narrowPadding), uint64(1)<<(8*width)-1, 0
	for i := range numbers {
		numbers[i] = low + int64(binary.LittleEndian.Uint64(data[at:at+8:at+8])&mask)
		at += width
	}
}

func (d *decoder) texts(texts []string) {
	count := int(binary.LittleEndian.Uint16(d.take(2)))
	if count == 0 {
		d.strings(texts)
		return
	}
	var words [mostWords]string
	numbers := d.take(len(texts))
	d.strings(words[:count])
	for i, number := range numbers {
		texts[i] = words[number]
	}
}

func (d *decoder) strings(texts []string) {
	lengths, size := *d, 0
	for range texts {
		size += d.length()
	}
	all := unsafe.String(unsafe.SliceData(d.take(size)), size)
	if !d.keep {
		all = strings.Clone(all)
	}
	for i := range texts {
		n := lengths.length()
		texts[i], all = all[:n], all[n:]
	}
}

func (d *decoder) length() int {
	length, n := binary.Uvarint(d.data)
	d.data = d.data[n:]
	return int(length)
}
