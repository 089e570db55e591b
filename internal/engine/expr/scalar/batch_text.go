package scalar

import (
	"encoding/binary"
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

func isASCII(s string) bool { return charset.IsASCII(unsafe.Slice(unsafe.StringData(s), len(s))) }

// changesCase binds upper or lower, which moves the 26 ASCII letters from first on.
func changesCase(first byte, change func(string) string) binder {
	return batched(func(args []*storage.Vector, out *storage.Vector) bool {
		texts := args[0].Texts
		return BuildTexts(out, vec.TextBytes(texts), func(dst []byte, row int) []byte {
			if !isASCII(texts[row]) {
				return append(dst, change(texts[row])...)
			}
			dst = append(dst, texts[row]...)
			flipLetters(dst[len(dst)-len(texts[row]):], first)
			return dst
		})
	}, maps1(textType, change))
}

// flipLetters changes the case of the 26 letters from first on in an ASCII text, a word at a time.
func flipLetters(text []byte, first byte) {
	const lanes = 0x0101010101010101
	if len(text) < 8 {
		for i, c := range text {
			text[i] ^= 0x20 * vec.Bit[uint8](c-first < 26)
		}
		return
	}
	from, past := lanes*uint64(0x80-first), lanes*uint64(0x80-first-26) // A lane's top bit is set once it gets so far.
	for at := 0; at < len(text); at += 8 {
		part := text[min(at, len(text)-8):]
		word := binary.LittleEndian.Uint64(part)
		binary.LittleEndian.PutUint64(part, word^((word+from)&^(word+past)&(lanes*0x80))>>2)
	}
}

func substringBatch(args []*storage.Vector, out *storage.Vector) bool {
	if slices.ContainsFunc(args[1:], func(v *storage.Vector) bool { return v.Kind != storage.Int }) {
		return false
	}
	for i, s := range args[0].Texts {
		count := int64(0)
		if len(args) > 2 {
			count = args[2].Ints[i]
		}
		out.Texts[i] = cutText(s, out.Kind, args[1].Ints[i], count, len(args) > 2)
	}
	return true
}

// ConcatBatch is the batch form of concat, and of ||.
func ConcatBatch(args []*storage.Vector, out *storage.Vector) bool {
	var size int64
	for _, arg := range args {
		size += vec.TextBytes(arg.Texts)
	}
	return BuildTexts(out, size, func(dst []byte, row int) []byte {
		for _, arg := range args {
			dst = append(dst, arg.Texts[row]...)
		}
		return dst
	})
}

func concatWithBatch(args []*storage.Vector, out *storage.Vector) bool {
	size := vec.TextBytes(args[0].Texts) * int64(len(args)-2)
	for _, arg := range args[1:] {
		size += vec.TextBytes(arg.Texts)
	}
	return len(args[0].Nulls) == 0 && BuildTexts(out, size, func(dst []byte, row int) []byte {
		separator := ""
		for _, arg := range args[1:] {
			if !arg.IsNull(row) {
				dst, separator = append(append(dst, separator...), arg.Texts[row]...), args[0].Texts[row]
			}
		}
		return dst
	})
}

// padBatch takes a fill of one byte, the usual kind.
func padBatch(before bool) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		texts, widths := args[0].Texts, args[1].Ints
		if slices.Min(widths) < 0 || slices.Max(widths) > SmallValue || len(args) > 2 && slices.ContainsFunc(args[2].Texts, func(fill string) bool { return len(fill) != 1 }) {
			return false
		}
		return BuildTexts(out, slices.Max(widths)*int64(out.Len), func(dst []byte, row int) []byte {
			s, fill := left(texts[row], widths[row]), byte(' ')
			if len(args) > 2 {
				fill = args[2].Texts[row][0]
			}
			if !before {
				dst = append(dst, s...)
			}
			for range widths[row] - charCount(s) {
				dst = append(dst, fill)
			}
			if before {
				dst = append(dst, s...)
			}
			return dst
		})
	}
}

func replaceBatch(args []*storage.Vector, out *storage.Vector) bool {
	const longestNew = 16 // which bounds how much a text can grow
	texts, from, to := args[0].Texts, args[1].Texts, args[2].Texts
	if slices.ContainsFunc(to, func(s string) bool { return len(s) > longestNew }) || vec.TextBytes(texts) > vec.BatchBytes/4 {
		return false
	}
	return BuildTexts(out, vec.TextBytes(texts), func(dst []byte, row int) []byte {
		s := texts[row]
		for at := strings.Index(s, from[row]); at >= 0 && from[row] != ""; at = strings.Index(s, from[row]) {
			dst, s = append(append(dst, s[:at]...), to[row]...), s[at+len(from[row]):]
		}
		return append(dst, s...)
	})
}
