package charset

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/pldata-go/pldata/internal/errs"
)

// UTF8 is the Windows number of UTF-8.
const UTF8 = 65001

var known = sync.OnceValue(func() []*Charset {
	return []*Charset{
		{codePage: UTF8, name: "utf-8"},
		{codePage: 1250, name: "windows-1250", single: charmap.Windows1250},
		{codePage: 1251, name: "windows-1251", single: charmap.Windows1251},
		{codePage: 1252, name: "windows-1252", single: charmap.Windows1252},
		{codePage: 1253, name: "windows-1253", single: charmap.Windows1253},
		{codePage: 1254, name: "windows-1254", single: charmap.Windows1254},
		{codePage: 1255, name: "windows-1255", single: charmap.Windows1255},
		{codePage: 1256, name: "windows-1256", single: charmap.Windows1256},
		{codePage: 1257, name: "windows-1257", single: charmap.Windows1257},
		{codePage: 1258, name: "windows-1258", single: charmap.Windows1258},
		{codePage: 874, name: "windows-874", single: charmap.Windows874},
		{codePage: 437, name: "cp437", single: charmap.CodePage437},
		{codePage: 850, name: "cp850", single: charmap.CodePage850},
		{codePage: 852, name: "cp852", single: charmap.CodePage852},
		{codePage: 855, name: "cp855", single: charmap.CodePage855},
		{codePage: 858, name: "cp858", single: charmap.CodePage858},
		{codePage: 860, name: "cp860", single: charmap.CodePage860},
		{codePage: 862, name: "cp862", single: charmap.CodePage862},
		{codePage: 863, name: "cp863", single: charmap.CodePage863},
		{codePage: 865, name: "cp865", single: charmap.CodePage865},
		{codePage: 866, name: "cp866", single: charmap.CodePage866},
		{codePage: 28591, name: "iso-8859-1", single: charmap.ISO8859_1},
		{codePage: 28592, name: "iso-8859-2", single: charmap.ISO8859_2},
		{codePage: 28593, name: "iso-8859-3", single: charmap.ISO8859_3},
		{codePage: 28594, name: "iso-8859-4", single: charmap.ISO8859_4},
		{codePage: 28595, name: "iso-8859-5", single: charmap.ISO8859_5},
		{codePage: 28596, name: "iso-8859-6", single: charmap.ISO8859_6},
		{codePage: 28597, name: "iso-8859-7", single: charmap.ISO8859_7},
		{codePage: 28598, name: "iso-8859-8", single: charmap.ISO8859_8},
		{codePage: 28599, name: "iso-8859-9", single: charmap.ISO8859_9},
		{codePage: 28600, name: "iso-8859-10", single: charmap.ISO8859_10},
		{codePage: 28603, name: "iso-8859-13", single: charmap.ISO8859_13},
		{codePage: 28604, name: "iso-8859-14", single: charmap.ISO8859_14},
		{codePage: 28605, name: "iso-8859-15", single: charmap.ISO8859_15},
		{codePage: 28606, name: "iso-8859-16", single: charmap.ISO8859_16},
		{codePage: 20127, name: "us-ascii", single: charmap.ISO8859_1}, // Its upper half is undefined.
		{codePage: 20866, name: "koi8-r", single: charmap.KOI8R},
		{codePage: 21866, name: "koi8-u", single: charmap.KOI8U},
		{codePage: 10000, name: "macintosh", single: charmap.Macintosh},
		{codePage: 10007, name: "mac-cyrillic", single: charmap.MacintoshCyrillic},
		{codePage: 932, name: "shift_jis", double: japanese.ShiftJIS},
		{codePage: 936, name: "gbk", double: simplifiedchinese.GBK},
		{codePage: 54936, name: "gb18030", double: simplifiedchinese.GB18030},
		{codePage: 51932, name: "euc-jp", double: japanese.EUCJP},
		{codePage: 949, name: "euc-kr", double: korean.EUCKR},
		{codePage: 950, name: "big5", double: traditionalchinese.Big5},
	}
})

// aliases are further names, as squeeze writes them.
var aliases = []struct {
	name     string
	codePage int
}{
	{"latin1", 28591}, {"latin2", 28592}, {"latin3", 28593}, {"latin4", 28594}, {"latin5", 28599},
	{"latin9", 28605}, {"koi8", 20866}, {"macroman", 10000}, {"utf8mb4", UTF8}, {"tis620", 874},
	{"sjis", 932}, {"windows31j", 932}, {"gb2312", 936}, {"uhc", 949}, {"ascii", 20127},
}

const examples = "such as 1252, windows-1251, cp866 or utf-8"

// Lookup finds a code page by its name or its number, bare or after a word
// such as cp or windows. Letter case and punctuation do not matter.
func Lookup(name string) (*Charset, error) {
	short := squeeze(name)
	var names []string
	for _, c := range known() {
		if squeeze(c.name) == short {
			return c, nil
		}
		names = append(names, c.name)
	}
	for _, alias := range aliases {
		if alias.name == short {
			return ForCodePage(alias.codePage)
		}
		names = append(names, alias.name)
	}
	for _, prefix := range []string{"", "cp", "windows", "win", "ibm", "dos", "oem", "ms", "ansi", "codepage"} {
		if digits, ok := strings.CutPrefix(short, prefix); ok {
			if n, err := strconv.Atoi(digits); err == nil {
				return ForCodePage(n)
			}
		}
	}
	for _, c := range known() {
		names = append(names, fmt.Sprint("cp", c.codePage))
	}
	return nil, errs.New(errs.Unsupported, "unknown charset %q: name a code page, %s%s", name, examples, errs.Suggest(name, names))
}

// ForCodePage finds a code page by its Windows number.
func ForCodePage(n int) (*Charset, error) {
	for _, c := range known() {
		if c.codePage == n {
			return c, nil
		}
	}
	return nil, errs.New(errs.Unsupported, "unknown code page %d: name another charset, %s", n, examples)
}

var punctuation = strings.NewReplacer("-", "", "_", "", " ", "")

func squeeze(name string) string { return punctuation.Replace(strings.ToLower(name)) }
