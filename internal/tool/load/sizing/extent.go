// Package sizing measures a column's values and picks the narrowest PLDATA
// field that holds them all, because narrow rows scan faster.
package sizing

import (
	"math"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Extent is how much room the values seen so far need. The zero value has seen none.
type Extent struct {
	Min, Max int64 // of integers, and of zero

	Whole    int  // the most digits before a decimal's point
	Places   int  // the most after it, or of a second's fraction
	Negative bool // a decimal is

	Double bool // a float is not one that 32 bits keep

	bytes, runes, units int // of the longest text; one that ends in a space counts one more
	texts, textBytes    int64
	endsInNUL           bool
	repertoire          *repertoire // nil while all text is ASCII
}

// AnyID is the extent of every id that a generator can give.
var AnyID = Extent{Max: math.MaxUint32, Whole: 10}

// repertoire is a set of the characters past ASCII.
type repertoire struct {
	basic  [1 << 16 / 64]uint64
	astral bool
}

// Add takes a value into account.
func (e *Extent) Add(v storage.Value) {
	switch v.Kind {
	case storage.Int:
		e.Min, e.Max = min(e.Min, v.Int), max(e.Max, v.Int)
	case storage.Text:
		e.AddText(v.Text)
	case storage.Decimal:
		e.Whole, e.Places = max(e.Whole, decimal.WholeDigits(v.Number)), max(e.Places, v.Number.Scale())
		e.Negative = e.Negative || decimal.Sign(v.Number) < 0
	case storage.Float:
		e.Double = e.Double || !fitsSingle(v.Float)
	case storage.Time:
		e.Places = max(e.Places, civil.FractionDigits(v.Int))
	case storage.DateTime:
		_, nanos := civil.Split(v.Int)
		e.Places = max(e.Places, civil.FractionDigits(nanos))
	}
}

// AddText takes a text into account.
func (e *Extent) AddText(text string) {
	e.texts++
	if text == "" {
		return
	}
	size := len(text)
	e.textBytes += int64(size)
	if last := text[size-1]; last == ' ' {
		size++
	} else if last == 0 {
		e.endsInNUL = true
	}
	runes, units := size, size
	if !charset.IsASCII([]byte(text)) {
		if e.repertoire == nil {
			e.repertoire = new(repertoire)
		}
		for _, r := range text {
			if r < utf8.RuneSelf {
				continue
			}
			runes -= utf8.RuneLen(r) - 1
			units -= utf8.RuneLen(r) - utf16.RuneLen(r)
			if r > math.MaxUint16 {
				e.repertoire.astral = true
			} else {
				e.repertoire.basic[r/64] |= 1 << (r % 64)
			}
		}
	}
	e.bytes, e.runes, e.units = max(e.bytes, size), max(e.runes, runes), max(e.units, units)
}

// FitsIn reports whether a code page has every character seen.
func (e *Extent) FitsIn(page *charset.Charset) bool {
	if e.repertoire == nil || page.CodePage() == charset.UTF8 {
		return true
	}
	for i, word := range e.repertoire.basic {
		for ; word != 0; word &= word - 1 {
			if _, ok := page.Encode(nil, string(rune(i*64+bits.TrailingZeros64(word)))); !ok {
				return false
			}
		}
	}
	return !e.repertoire.astral
}

// width returns the bytes that the longest text needs in a code page that it fits.
func (e *Extent) width(page *charset.Charset) int {
	if page.SingleByte() {
		return e.runes
	}
	if page.CodePage() == charset.UTF8 || e.repertoire == nil {
		return e.bytes
	}
	return 2 * e.runes
}
