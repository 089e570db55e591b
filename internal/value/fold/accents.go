package fold

import (
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Unaccented takes the accents off the letters of s. It keeps their case and their number, so
// a position in the result is one in s.
func Unaccented(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= utf8.RuneSelf && int(r) < len(baseLetters()) {
			return rune(baseLetters()[r])
		}
		return r
	}, s)
}

// Letters returns what is left of s without letter case and accents. As in MySQL, ß is ss, æ is ae and œ is oe.
func Letters(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return String(s)
	}
	return ligatures.Replace(strings.Map(func(r rune) rune {
		if isAccent(r) {
			return -1
		}
		return Rune(r)
	}, Unaccented(norm.NFC.String(s))))
}

var ligatures = strings.NewReplacer("ß", "ss", "æ", "ae", "œ", "oe")

// isAccent is true for the marks that Latin, Greek and Cyrillic letters take. Those of other scripts are often vowels.
func isAccent(r rune) bool { return r >= 0x300 && r <= 0x36f }

// baseLetters has each character, up to the end of Greek Extended, without its accents.
var baseLetters = sync.OnceValue(func() []uint16 {
	bases := make([]uint16, 0x2000)
	for r := range bases {
		parts := []rune(norm.NFD.String(string(rune(r))))
		if bases[r] = uint16(r); len(parts) > 1 && isAccent(parts[1]) {
			bases[r] = uint16(parts[0])
		}
	}
	// Unicode takes no stroke for an accent, though people do. And й is a letter of its own, though Unicode decomposes it.
	plain := []rune("OoOoLlDdHhTtЙй")
	for i, r := range []rune("ØøǾǿŁłĐđĦħŦŧЙй") {
		bases[r] = uint16(plain[i])
	}
	return bases
})
