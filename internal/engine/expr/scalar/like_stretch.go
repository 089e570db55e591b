package scalar

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/fold"
)

// exact is a literal stretch whose letter case matters.
type exact string

func (e exact) End(text string) int {
	at := strings.Index(text, string(e))
	if at < 0 {
		return -1
	}
	return at + len(e)
}

// gapped is a stretch with a _ in it, found by the shift-and method: bit i of
// the state says that the first i+1 characters match the text just read.
type gapped struct {
	length    int
	matchCase bool
	masks     map[rune][]uint64 // the positions that accept a character
	others    []uint64          // the positions of _
}

func newGapped(part []rune, matchCase bool) *gapped {
	g := &gapped{length: len(part), matchCase: matchCase, masks: map[rune][]uint64{}, others: make([]uint64, (len(part)+63)/64)}
	for i, r := range part {
		if r == anyChar {
			g.others[i/64] |= 1 << (i % 64)
		}
	}
	for i, r := range part {
		if g.masks[r] == nil {
			g.masks[r] = slices.Clone(g.others)
		}
		g.masks[r][i/64] |= 1 << (i % 64)
	}
	return g
}

func (g *gapped) End(text string) int {
	var state [longestGapped / 64]uint64
	last := g.length - 1
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		if at += size; !g.matchCase {
			r = fold.Rune(r)
		}
		mask, named := g.masks[r]
		if !named {
			mask = g.others
		}
		carry := uint64(1)
		for i, accepted := range mask {
			state[i], carry = (state[i]<<1|carry)&accepted, state[i]>>63
		}
		if state[last/64]>>(last%64)&1 != 0 {
			return at
		}
	}
	return -1
}
