// Package mysql holds the names and numbers by which MySQL knows character
// sets, collations and types. The catalog lists them, SET chooses among them
// and the server's protocol carries them.
package mysql

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// Charset is a character set in which a client may send and receive text.
type Charset struct {
	Name       string
	MaxLen     int         // bytes of its longest character
	Collations []Collation // the default first
	codePage   int         // zero if text travels as UTF-8
}

// Collation is only a name and a number. That of a connection does not change how text compares.
type Collation struct {
	ID   uint16
	Name string
}

// IsPadded reports whether COLLATE with this name ignores spaces at the end, under dialect=mysql8.
func (c Collation) IsPadded() bool {
	return strings.HasPrefix(c.Name, "utf8mb4_") && !strings.HasPrefix(c.Name, "utf8mb4_0900_")
}

// The collations of results.
const (
	BinaryID   = 63 // numbers, times and bytes
	Utf8mb4Bin = 46 // text that compares by code point
	Utf8mb4CI  = 45 // any other text; older clients know no nearer number
)

// CollationFor returns MySQL's name for a value of the option collation. utf8mb4_bin, which ORMs of
// any age know, ignores spaces at the end of a text and we do not, so MySQL 8's clients get the true name.
func CollationFor(option string, mysql8 bool) string {
	switch {
	case option == "nocase":
		return "utf8mb4_0900_as_ci"
	case option == "noaccent":
		return "utf8mb4_0900_ai_ci"
	case mysql8:
		return "utf8mb4_0900_bin"
	}
	return "utf8mb4_bin"
}

// Charsets leaves out the sets in which a character's second byte can be a
// backslash (sjis, gbk, big5): a client's escaping is not safe in them.
var Charsets = []*Charset{
	{"utf8mb4", 4, []Collation{
		{255, "utf8mb4_0900_ai_ci"}, {Utf8mb4CI, "utf8mb4_general_ci"}, {Utf8mb4Bin, "utf8mb4_bin"},
		{224, "utf8mb4_unicode_ci"}, {246, "utf8mb4_unicode_520_ci"}, {305, "utf8mb4_0900_as_ci"}, {309, "utf8mb4_0900_bin"},
	}, 0},
	{"utf8mb3", 3, []Collation{{33, "utf8mb3_general_ci"}, {83, "utf8mb3_bin"}, {192, "utf8mb3_unicode_ci"}, {76, "utf8mb3_tolower_ci"}}, 0},
	{"binary", 1, []Collation{{BinaryID, "binary"}}, 0},
	{"ascii", 1, []Collation{{11, "ascii_general_ci"}, {65, "ascii_bin"}}, 0},
	{"latin1", 1, []Collation{
		{8, "latin1_swedish_ci"}, {5, "latin1_german1_ci"}, {15, "latin1_danish_ci"}, {31, "latin1_german2_ci"},
		{47, "latin1_bin"}, {48, "latin1_general_ci"}, {49, "latin1_general_cs"}, {94, "latin1_spanish_ci"},
	}, 1252},
	{"latin2", 1, []Collation{{9, "latin2_general_ci"}, {77, "latin2_bin"}}, 28592},
	{"latin5", 1, []Collation{{30, "latin5_turkish_ci"}, {78, "latin5_bin"}}, 28599},
	{"latin7", 1, []Collation{{41, "latin7_general_ci"}, {79, "latin7_bin"}}, 28603},
	{"greek", 1, []Collation{{25, "greek_general_ci"}, {70, "greek_bin"}}, 28597},
	{"hebrew", 1, []Collation{{16, "hebrew_general_ci"}, {71, "hebrew_bin"}}, 28598},
	{"tis620", 1, []Collation{{18, "tis620_thai_ci"}, {89, "tis620_bin"}}, 874},
	{"koi8r", 1, []Collation{{7, "koi8r_general_ci"}, {74, "koi8r_bin"}}, 20866},
	{"koi8u", 1, []Collation{{22, "koi8u_general_ci"}, {75, "koi8u_bin"}}, 21866},
	{"cp850", 1, []Collation{{4, "cp850_general_ci"}, {80, "cp850_bin"}}, 850},
	{"cp852", 1, []Collation{{40, "cp852_general_ci"}, {81, "cp852_bin"}}, 852},
	{"cp866", 1, []Collation{{36, "cp866_general_ci"}, {68, "cp866_bin"}}, 866},
	{"cp1250", 1, []Collation{{26, "cp1250_general_ci"}, {66, "cp1250_bin"}}, 1250},
	{"cp1251", 1, []Collation{{51, "cp1251_general_ci"}, {50, "cp1251_bin"}}, 1251},
	{"cp1256", 1, []Collation{{57, "cp1256_general_ci"}, {67, "cp1256_bin"}}, 1256},
	{"cp1257", 1, []Collation{{59, "cp1257_general_ci"}, {58, "cp1257_bin"}}, 1257},
}

// UTF8 is utf8mb4, in which every connection starts.
var UTF8 = Charsets[0]

// CharsetNamed returns nil for an unknown name.
func CharsetNamed(name string) *Charset {
	if strings.EqualFold(name, "utf8") {
		name = "utf8mb3"
	}
	return findCharset(func(c *Charset) bool { return strings.EqualFold(c.Name, name) })
}

// CharsetOfCollation goes by the name's first word, and so knows every language's collations.
func CharsetOfCollation(name string) *Charset {
	name, _, _ = strings.Cut(name, "_")
	return CharsetNamed(name)
}

// CharsetOfID returns the character set of the collation with which a client
// logs in, or nil if there is none among Charsets.
func CharsetOfID(id uint16) *Charset {
	const firstLanguageOfUTF8 = 192 // Later numbers are of UTF-8, save for gb18030's.
	if c := findCharset(func(c *Charset) bool {
		return slices.ContainsFunc(c.Collations, func(l Collation) bool { return l.ID == id })
	}); c != nil {
		return c
	}
	if id == 0 || id >= firstLanguageOfUTF8 && (id < 248 || id > 250) {
		return UTF8
	}
	return nil
}

func findCharset(matches func(*Charset) bool) *Charset {
	if i := slices.IndexFunc(Charsets, matches); i >= 0 {
		return Charsets[i]
	}
	return nil
}

// CodePage returns nil if text travels as UTF-8.
func (c *Charset) CodePage() *charset.Charset {
	if c.codePage == 0 {
		return nil
	}
	page, _ := charset.ForCodePage(c.codePage) // Each of Charsets has one.
	return page
}
