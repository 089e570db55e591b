// Package scalar is what the dialect does with single values: conversions,
// ordering, LIKE, collations and the built-in functions. Where the dialect has
// no rule of its own the answer is SQLite's.
package scalar

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Version answers VERSION() and @@version. ORMs read it as MySQL 8.
const Version = "8.0.36-pldata"

var (
	null storage.Value

	boolType     = storage.Type{Kind: storage.Bool}
	intType      = storage.Type{Kind: storage.Int}
	floatType    = storage.Type{Kind: storage.Float}
	decimalType  = storage.Type{Kind: storage.Decimal, Scale: storage.VaryingScale}
	textType     = storage.Type{Kind: storage.Text}
	blobType     = storage.Type{Kind: storage.Blob}
	dateType     = storage.Type{Kind: storage.Date}
	timeType     = storage.Type{Kind: storage.Time}
	dateTimeType = storage.Type{Kind: storage.DateTime}
)

// Compare orders two values of one kind. NULL is least.
func Compare(a, b storage.Value) int {
	if a.IsNull() || b.IsNull() {
		return cmp.Compare(a.Kind, b.Kind)
	}
	switch a.Kind {
	case storage.Float:
		return cmp.Compare(a.Float, b.Float)
	case storage.Decimal:
		return decimal.Compare(a.Number, b.Number)
	case storage.Text, storage.Blob:
		return strings.Compare(a.Text, b.Text)
	case storage.Logic: // Comparisons see a BOOLEAN, as users do.
		return cmp.Compare(a.Int&1, b.Int&1)
	}
	return cmp.Compare(a.Int, b.Int)
}

// Text returns v as text, and NULL as "". The fraction of a second has at
// least t.Scale digits. A BLOB's bytes come back as they are, valid or not.
func Text(v storage.Value, t storage.Type) string {
	var room [48]byte
	switch v.Kind {
	case storage.Bool, storage.Logic:
		return strconv.FormatInt(v.Int&1, 10)
	case storage.Int:
		return strconv.FormatInt(v.Int, 10)
	case storage.Float:
		return floatText(v.Float, 15)
	case storage.Decimal:
		return v.Number.String()
	case storage.Date:
		return string(civil.AppendDate(room[:0], v.Int))
	case storage.Time:
		return string(civil.AppendTime(room[:0], v.Int, t.Scale))
	case storage.DateTime:
		return string(civil.AppendDateTime(room[:0], v.Int, t.Scale))
	}
	return v.Text
}

// floatText writes f as SQLite does, always with a point: 1.0, 1.0e+20.
func floatText(f float64, digits int) string {
	switch {
	case f == 0:
		return "0.0"
	case math.IsInf(f, 1):
		return "Inf"
	case math.IsInf(f, -1):
		return "-Inf"
	}
	text := strconv.FormatFloat(f, 'g', digits, 64)
	if strings.Contains(text, ".") {
		return text
	}
	if mantissa, exponent, ok := strings.Cut(text, "e"); ok {
		return mantissa + ".0e" + exponent
	}
	return text + ".0"
}

// describe shows a value in a message, cut short if it is long.
func describe(v storage.Value) string {
	const most = 60
	text := Text(v, storage.Type{})
	if v.Kind != storage.Text && v.Kind != storage.Blob {
		return text
	}
	if head := text[:skipChars(text, most)]; head != text {
		return strconv.Quote(head) + "…"
	}
	return strconv.Quote(text)
}

// skipChars returns the offset after the first n characters of s, or its length.
func skipChars(s string, n int64) int {
	if n >= int64(len(s)) {
		return len(s)
	}
	if n >= 0 && isASCII(s[:n]) {
		return int(n)
	}
	for at := range s {
		if n <= 0 {
			return at
		}
		n--
	}
	return len(s)
}
