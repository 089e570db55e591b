package charset

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Wide is UTF-16 or UTF-32 in one byte order. It is safe for concurrent use.
type Wide struct {
	Unit int // in bytes

	name, mark string
	order      binary.ByteOrder
	decoder    transform.Transformer // Told to ignore byte order marks, it keeps no state.
}

func newWide(name, mark string, order binary.ByteOrder, e encoding.Encoding) *Wide {
	return &Wide{len(mark), name, mark, order, e.NewDecoder().Transformer}
}

// The forms that PLDATA files use.
var (
	UTF16LE = newWide("utf16le", "\xff\xfe", binary.LittleEndian, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))
	UTF32LE = newWide("utf32le", "\xff\xfe\x00\x00", binary.LittleEndian, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM))
)

// wides has UTF-32 first, because its mark starts with that of UTF-16.
var wides = []*Wide{
	UTF32LE, newWide("utf32be", "\x00\x00\xfe\xff", binary.BigEndian, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)),
	UTF16LE, newWide("utf16be", "\xfe\xff", binary.BigEndian, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
}

// LookupWide returns the form with a name such as UTF-16 or utf32be, or nil.
func LookupWide(name string) *Wide {
	name = squeeze(name)
	for _, w := range wides {
		if name == w.name || name+"le" == w.name {
			return w
		}
	}
	return nil
}

// Decode appends as UTF-8 the whole, valid characters that src starts with, and
// returns how many bytes of src they are.
func (w *Wide) Decode(dst, src []byte) (_ []byte, used int) {
	start := len(dst)
	dst = w.DecodeAll(dst, src)
	if text := dst[start:]; bytes.Contains(text, []byte("\ufffd")) {
		// The decoder's sign of a fault is also a character. Only the source tells them apart.
		for i, r := range string(text) {
			if r == utf8.RuneError && (len(src)-used < w.Unit || w.unitAt(src[used:]) != utf8.RuneError) {
				return dst[:start+i], used
			}
			if used += w.Unit; r > 0xffff && w.Unit == 2 {
				used += 2
			}
		}
	}
	return dst, len(src)
}

// DecodeAll appends src as UTF-8, with U+FFFD for what is not valid.
func (w *Wide) DecodeAll(dst, src []byte) []byte {
	most := (len(src)/2 + 1) * 3
	dst = slices.Grow(dst, most)
	n, _, _ := w.decoder.Transform(dst[len(dst):len(dst)+most], src, true)
	return dst[:len(dst)+n]
}

func (w *Wide) unitAt(data []byte) uint32 {
	if w.Unit == 2 {
		return uint32(w.order.Uint16(data))
	}
	return w.order.Uint32(data)
}

// Detect tells from the start of a text file whether it is UTF-16 or UTF-32, and
// the length of its byte order mark. With a mark and no Wide, it is UTF-8.
func Detect(head []byte) (_ *Wide, mark int) {
	if bytes.HasPrefix(head, []byte("\ufeff")) {
		return nil, len("\ufeff")
	}
	for _, w := range wides {
		if bytes.HasPrefix(head, []byte(w.mark)) {
			return w, len(w.mark)
		}
	}
	for _, w := range wides {
		if w.explains(head) {
			return w, 0
		}
	}
	return nil, 0
}

// explains reports whether head has the zero bytes that w gives ASCII: in
// every line end, and seldom in the other half of a unit.
func (w *Wide) explains(head []byte) bool {
	var ascii, lineEnds, swapped, units int
	for ; len(head) >= w.Unit; head = head[w.Unit:] {
		units++
		switch r := w.unitAt(head); {
		case r > utf8.MaxRune:
			return false
		case r == '\n' || r == '\r':
			lineEnds++
			fallthrough
		case r > 0 && r < utf8.RuneSelf:
			ascii++
		case r&0xff == 0:
			swapped++
		}
	}
	return ascii > 2*swapped && (lineEnds > 0 && ascii*20 > units || ascii*2 > units)
}

// Narrow returns a whole text file without its byte order mark, and as UTF-8 if it was UTF-16 or UTF-32.
func Narrow(file []byte) []byte {
	w, mark := Detect(file)
	if w == nil {
		return file[mark:]
	}
	return w.DecodeAll(nil, file[mark:])
}
