package tps

import (
	"slices"
	"unicode"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// letters is what the machine that made a table knew of letter case.
type letters struct {
	lower [256]byte // how a NOCASE key folds each byte

	// byteOrder is false if the table has a collation of its own, which leaves
	// the bytes of its text keys unknown.
	byteOrder bool
}

// asciiLetters serves a table that has no such record.
func asciiLetters() *letters {
	l := &letters{byteOrder: true}
	for b := range l.lower {
		if l.lower[b] = byte(b); 'A' <= b && b <= 'Z' {
			l.lower[b] += 'a' - 'A'
		}
	}
	return l
}

// parseLetters reads two bytes, two tables of collation, each byte's other
// case, and each byte's class.
func parseLetters(record []byte) *letters {
	const upperCase = 1
	l := asciiLetters()
	if l.byteOrder = len(record) >= 2+4*256; !l.byteOrder {
		return l
	}
	table := func(n int) []byte { return record[2+n*256:] }
	for b := range l.lower {
		l.byteOrder = l.byteOrder && table(0)[b] == byte(b) && table(1)[b] == byte(b)
		if l.lower[b] = byte(b); table(3)[b]&upperCase != 0 && table(2)[b] != 0 {
			l.lower[b] = table(2)[b]
		}
	}
	return l
}

// fits reports whether there are case pairs above 127, and all are so in page.
func (l *letters) fits(page *charset.Charset) bool {
	pairs := 0
	for b := 128; b < 256; b++ {
		if l.lower[b] == byte(b) {
			continue
		}
		upper, lower := page.Rune(byte(b)), page.Rune(l.lower[b])
		if unicode.ToLower(upper) != lower {
			return false
		}
		pairs++
	}
	return pairs > 0
}

const fallbackCodePage = 1252

func codePages(numbers ...int) []*charset.Charset {
	pages := make([]*charset.Charset, len(numbers))
	for i, n := range numbers {
		pages[i], _ = charset.ForCodePage(n)
	}
	return pages
}

func windowsPages() []*charset.Charset {
	return codePages(1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258)
}

// defaultCharset returns the one Windows code page that a table's case pairs
// fit, or else a guess.
func defaultCharset(tables []*storedTable) (page *charset.Charset, guessed bool) {
	for _, t := range tables {
		if t.letters == nil {
			continue
		}
		if fitting := slices.DeleteFunc(windowsPages(), func(c *charset.Charset) bool { return !t.letters.fits(c) }); len(fitting) == 1 {
			return fitting[0], false
		}
	}
	return codePages(fallbackCodePage)[0], true
}
