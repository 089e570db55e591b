// Package rtf reads the words out of Rich Text Format, in which Clarion's RTF
// control saves a memo. Formatting, pictures and hidden text are dropped.
package rtf

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// Is reports whether data starts as an RTF document does.
func Is(data string) bool { return strings.HasPrefix(strings.TrimLeft(data, " \r\n"), `{\rtf`) }

// Text returns the plain text of a document. One that was cut off, as a memo is
// at its declared size, gives the text that it has.
func Text(document string) string {
	r := &reader{rest: strings.TrimLeft(document, " \r\n"), decoded: utf8.ValidString(document), codePage: 1252, fontPages: map[int]int{}}
	r.fallback = 1
	for r.rest != "" {
		r.step()
	}
	r.flush()
	return strings.TrimRight(string(r.text), "\n")
}

// deepest bounds the groups that are remembered. Deeper ones share the state of the last.
const deepest = 1000

// state is what a closing brace restores.
type state struct {
	skipped  bool // the group is no part of the text
	hidden   bool
	inFonts  bool // the group lies in the table of fonts
	font     int
	fallback int // how many characters after a \u are only for older readers
}

type reader struct {
	state
	outer []state
	depth int

	rest    string
	decoded bool // its bytes above 127 are UTF-8, and not in the document's code page

	codePage    int
	fontPages   map[int]int
	defaultFont int

	text    []byte
	pending []byte // bytes in the font's code page; a character may take two
	high    rune   // the first half of a surrogate pair
	toSkip  int    // what is left of a fallback
}

func (r *reader) step() {
	c, size := r.rest[0], 1
	if r.decoded {
		_, size = utf8.DecodeRuneInString(r.rest)
	}
	character := r.rest[:size]
	r.rest = r.rest[size:]
	switch {
	case c == '{':
		if r.depth++; r.depth <= deepest {
			r.outer = append(r.outer, r.state)
		}
	case c == '}':
		r.leaveGroup()
	case c == '\\':
		r.control()
	case c == '\r', c == '\n', c == 0:
	case size > 1:
		r.write(character)
	default:
		r.writeByte(c)
	}
}

func (r *reader) leaveGroup() {
	r.flush()
	r.toSkip = 0
	if r.depth--; r.depth <= 0 {
		r.rest = "" // What follows the document is padding.
	} else if r.depth < deepest {
		r.state, r.outer = r.outer[r.depth], r.outer[:r.depth]
	}
}

// control reads what follows a backslash.
func (r *reader) control() {
	if r.rest == "" {
		return
	}
	word := r.take(func(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' })
	if word == "" {
		r.symbol()
		return
	}
	sign := 1
	if after, negative := strings.CutPrefix(r.rest, "-"); negative && after != "" && isDigit(after[0]) {
		sign, r.rest = -1, after
	}
	number, err := strconv.Atoi(r.take(isDigit))
	r.rest = strings.TrimPrefix(r.rest, " ")
	r.flush()
	r.obey(word, sign*number, err == nil)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (r *reader) take(wanted func(byte) bool) (taken string) {
	n := 0
	for n < len(r.rest) && wanted(r.rest[n]) {
		n++
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *reader) symbol() {
	c := r.rest[0]
	if c >= utf8.RuneSelf {
		return
	}
	switch r.rest = r.rest[1:]; c {
	case '\'':
		digits := r.rest[:min(2, len(r.rest))]
		if code, _ := hex.DecodeString(digits); len(code) == 1 {
			r.writeByte(code[0])
		}
		r.rest = strings.TrimPrefix(r.rest, strings.ToValidUTF8(digits, ""))
	case '\\', '{', '}':
		r.writeByte(c)
	case '*':
		r.skipped = true
	default:
		r.write(characters[string(c)])
	}
}

func (r *reader) obey(word string, number int, numbered bool) {
	switch word {
	case "ansicpg":
		r.codePage = number
	case "pc":
		r.codePage = 437
	case "pca":
		r.codePage = 850
	case "deff":
		r.defaultFont, r.font = number, number
	case "fonttbl":
		r.skipped, r.inFonts = true, true
	case "f":
		r.font = number
	case "fcharset":
		if r.inFonts {
			r.fontPages[r.font] = codePages[number]
		}
	case "plain":
		r.font, r.hidden = r.defaultFont, false
	case "v":
		r.hidden = !numbered || number != 0
	case "uc":
		r.fallback = max(number, 0)
	case "u":
		r.writeUnit(rune(uint16(number)))
	case "bin":
		r.rest = r.rest[min(max(number, 0), len(r.rest)):]
	case "row": // Its last cell needs no separator.
		r.text = bytes.TrimSuffix(r.text, []byte("\t"))
		r.write("\n")
	default:
		r.skipped = r.skipped || notText[word]
		r.write(characters[word])
	}
}

// shows counts off a character, and reports whether it is part of the text.
func (r *reader) shows() bool {
	if r.toSkip > 0 {
		r.toSkip--
		return false
	}
	return !r.skipped && !r.hidden
}

func (r *reader) write(character string) {
	if character != "" && r.shows() {
		r.flush()
		r.text = append(r.text, character...)
	}
}

func (r *reader) writeByte(c byte) {
	if r.shows() {
		r.pending = append(r.pending, c)
	}
}

// writeUnit writes a unit of UTF-16.
func (r *reader) writeUnit(unit rune) {
	r.toSkip = 0
	switch {
	case r.high != 0 && utf16.IsSurrogate(unit):
		r.write(string(utf16.DecodeRune(r.high, unit)))
		r.high = 0
	case utf16.IsSurrogate(unit):
		r.high = unit
	default:
		r.write(string(unit))
	}
	r.toSkip = r.fallback
}

// flush decodes the pending bytes.
func (r *reader) flush() {
	if len(r.pending) == 0 {
		return
	}
	decoded := false
	if page, err := charset.ForCodePage(cmp.Or(r.fontPages[r.font], r.codePage)); err == nil {
		r.text, decoded = page.Decode(r.text, r.pending)
	}
	if !decoded {
		r.text = append(r.text, strings.ToValidUTF8(string(r.pending), "\uFFFD")...)
	}
	r.pending = r.pending[:0]
}
