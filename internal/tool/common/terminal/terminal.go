// Package terminal writes to a person's screen: it escapes text that a
// terminal would obey, and keeps messages and a progress line apart.
package terminal

import (
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// Descriptor returns the descriptor of a stream, and whether it is a terminal.
func Descriptor(stream any) (int, bool) {
	file, ok := stream.(*os.File)
	if !ok {
		return 0, false
	}
	fd := int(file.Fd())
	return fd, term.IsTerminal(fd)
}

// Is reports whether a stream is a terminal.
func Is(stream any) bool {
	_, ok := Descriptor(stream)
	return ok
}

// Columns returns the width of a stream's terminal, or 0 if it is none.
func Columns(stream any) int {
	fd, ok := Descriptor(stream)
	if !ok {
		return 0
	}
	if width, _, err := term.GetSize(fd); err == nil && width > 0 {
		return width
	}
	return 80
}

// Obeys reports whether a terminal would act on r instead of showing it:
// control characters, line separators, and the marks that reorder a line.
func Obeys(r rune) bool {
	if r < 0xA0 {
		return r < ' ' || r >= 0x7F
	}
	return r == '\u2028' || r == '\u2029' || unicode.Is(unicode.Bidi_Control, r)
}

// Escape spells what a terminal would obey, and bytes that are not UTF-8, as
// Go does: \n, \x1b, \u202e. The result is one line.
func Escape(text string) string {
	if !strings.ContainsFunc(text, Obeys) && utf8.ValidString(text) {
		return text
	}
	var out strings.Builder
	for text != "" {
		r, n := utf8.DecodeRuneInString(text)
		if Obeys(r) || r == utf8.RuneError && n == 1 {
			quoted := strconv.QuoteToASCII(text[:n])
			out.WriteString(quoted[1 : len(quoted)-1])
		} else {
			out.WriteString(text[:n])
		}
		text = text[n:]
	}
	return out.String()
}

// EscapeLines is Escape for a text whose line feeds are meant.
func EscapeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Escape(line)
	}
	return strings.Join(lines, "\n")
}

// Number writes a count with its thousands apart: 98,640.
func Number(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a count and its noun, which takes an s in the plural.
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}
