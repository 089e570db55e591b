package tps

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// ending says what may follow the text that is sought.
type ending uint8

const (
	anyEnding          ending = iota
	wholeValue                // only padding
	wholeValueThenMore        // only padding, and the next part is restricted too
)

func (c *keyCursor) chooseText(p keyPart, text string, anyCase bool, end ending) bool {
	var one [1][]byte
	spelt, whole := c.spell(one[:0], p, text, anyCase && p.lower != nil)
	if !whole {
		end = anyEnding
	}
	for _, start := range spelt {
		if len(start) == 0 && end == anyEnding {
			return false
		}
		if end == anyEnding || len(start) == p.Size() {
			c.choices = append(c.choices, stretch{start, start})
			continue
		}
		zeros := c.padded(start, p.Size(), 0)
		if p.Stored != tpsfile.String {
			c.add(zeros, zeros)
			continue
		}
		// A STRING is nearly always padded with spaces, but NULs are dropped too.
		spaces := c.padded(start, p.Size(), ' ')
		if end == wholeValueThenMore {
			belowSpaces := c.join(spaces, nil)
			belowSpaces[len(spaces)-1]--
			c.add(zeros, belowSpaces)
			zeros = spaces
		}
		c.add(zeros, spaces)
	}
	return true
}

func (c *keyCursor) padded(text []byte, size int, padding byte) []byte {
	room := c.room(size)
	fill(room[copy(room, text):], padding)
	return room
}

// spell returns, in order, every way that the key can hold text. If those are
// too many or not known, they are of its start alone, and whole is false.
func (c *keyCursor) spell(spelt [][]byte, p keyPart, text string, anyCase bool) (_ [][]byte, whole bool) {
	page := c.table.reader.fields.Charset
	whole = true
	if !page.OneToOne() {
		if at := indexNonASCII(text); at >= 0 {
			text, whole = text[:at], false
		}
	}
	if !anyCase {
		encoded, ok := page.Encode(c.room(len(text))[:0], text)
		if p.fold(encoded); ok && len(encoded) <= p.Size() {
			spelt = append(spelt, encoded)
		}
		return spelt, whole
	}
	spelt = append(spelt, nil)
	for _, r := range text {
		var longer [][]byte
		for _, variant := range fold.Variants(r) {
			encoded, ok := page.Encode(nil, string(variant))
			p.fold(encoded)
			for _, start := range spelt {
				if ok && len(start)+len(encoded) <= p.Size() {
					longer = append(longer, slices.Concat(start, encoded))
				}
			}
		}
		slices.SortFunc(longer, bytes.Compare)
		if longer = slices.CompactFunc(longer, bytes.Equal); len(longer) > mostSpellings {
			return spelt, false
		} else if spelt = longer; len(spelt) == 0 {
			break
		}
	}
	return spelt, whole
}

func indexNonASCII(text string) int {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return i
		}
	}
	return -1
}

// chooseTextBetween finds bytes that enclose a range of text, though SQL orders
// it by code point and the key by folded bytes of the code page.
func (c *keyCursor) chooseTextBetween(p keyPart, low, high *storage.Value) bool {
	common := 0 // Every value between the bounds starts as both do.
	for common < len(low.Text) && common < len(high.Text) && low.Text[common] == high.Text[common] {
		common++
	}
	from, to := c.textBound(p, low.Text, common, true), c.textBound(p, high.Text, common, false)
	if bytes.Compare(from[:min(len(from), len(to))], to) <= 0 {
		c.choices = append(c.choices, stretch{from, to})
	}
	return len(from)+len(to) > 0
}

// textBound follows a bound for as long as every character on the inner side
// of it also has its byte on that side, and then takes the outermost such byte.
func (c *keyCursor) textBound(p keyPart, text string, common int, isLow bool) []byte {
	page := c.table.reader.fields.Charset
	bound := c.room(min(len(text), p.Size()))[:0]
	for at, r := range text {
		if len(bound) == p.Size() || r >= utf8.RuneSelf && (!page.SingleByte() || !page.OneToOne()) {
			break
		}
		own, outermost := -1, 256 // as the lower bound sees them; the upper bound's are inverted
		flip := 0
		if !isLow {
			flip, outermost = 0xFF, ' '^0xFF // A shorter value has padding here.
		}
		for b := range 256 {
			stored := b
			if p.lower != nil {
				stored = int(p.lower[b])
			}
			if other := page.Rune(byte(b)); other == r {
				own = stored ^ flip
			} else if other > r == isLow {
				outermost = min(outermost, stored^flip)
			}
		}
		if own < 0 || own >= outermost && at+utf8.RuneLen(r) > common {
			return append(bound, byte(min(outermost, 0xFF)^flip))
		}
		bound = append(bound, byte(own^flip))
	}
	return bound
}
