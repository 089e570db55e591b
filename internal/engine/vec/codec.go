package vec

import (
	"encoding/binary"
	"math"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Encode appends b as bytes for a temporary file. Only Decode, in the same
// process, reads them.
func Encode(dst []byte, b *Batch) []byte {
	dst = binary.LittleEndian.AppendUint32(dst, uint32(b.Len))
	for _, v := range b.Columns {
		dst = append(dst, byte(v.Kind), v.Scale, byte(FormOf(v)), byte(min(len(v.Nulls), 1)))
		switch FormOf(v) {
		case Ints:
			for _, x := range v.Ints {
				dst = binary.LittleEndian.AppendUint64(dst, uint64(x))
			}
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
			for _, s := range v.Texts {
				dst = binary.LittleEndian.AppendUint32(dst, uint32(len(s)))
			}
			for _, s := range v.Texts {
				dst = append(dst, s...)
			}
		}
		for _, null := range v.Nulls {
			dst = append(dst, byte(Bit[int](null)))
		}
	}
	return dst
}

// Decode fills b, which has the right number of columns, from what Encode wrote.
// With keep, the texts share the memory of data, which must never be changed again.
func Decode(b *Batch, data []byte, keep bool) {
	take := func(n int) []byte {
		part := data[:n]
		data = data[n:]
		return part
	}
	b.Len = int(binary.LittleEndian.Uint32(take(4)))
	for _, v := range b.Columns {
		head := take(4)
		v.Reset(storage.Type{Kind: storage.Kind(head[0]), Scale: int(head[1])}, b.Len)
		switch Form(head[2]) {
		case Ints:
			for i := range v.Ints {
				v.Ints[i] = int64(binary.LittleEndian.Uint64(take(8)))
			}
		case Floats:
			for i := range v.Floats {
				v.Floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(take(8)))
			}
		case Numbers:
			for range b.Len {
				cell := take(18)
				high, low := binary.LittleEndian.Uint64(cell), binary.LittleEndian.Uint64(cell[8:])
				v.Numbers = append(v.Numbers, decimal.WithGuard(decimal.FromWords(int64(high), low, int(cell[16])), int(cell[17])))
			}
		case Texts:
			lengths, size := take(4*b.Len), 0
			for i := range v.Texts {
				size += int(binary.LittleEndian.Uint32(lengths[4*i:]))
			}
			all := unsafe.String(unsafe.SliceData(take(size)), size)
			if !keep {
				all = strings.Clone(all)
			}
			for i := range v.Texts {
				n := binary.LittleEndian.Uint32(lengths[4*i:])
				v.Texts[i], all = all[:n], all[n:]
			}
		}
		for _, null := range take(b.Len * int(head[3])) {
			v.Nulls = append(v.Nulls, null != 0)
		}
	}
}
