package scalar

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// anyChar stands for a pattern's _ among its characters.
const anyChar = -1

// longestGapped is the most characters between two % when one of them is a _.
const longestGapped = 4096

// Pattern is a compiled LIKE pattern. It is safe for concurrent use.
//
// The % signs cut it into stretches. The first and the last are tied to the
// text's ends; each other takes its leftmost match, so nothing is tried twice.
type Pattern struct {
	matchCase  bool
	head, tail []rune
	middle     []stretch
	open       bool // it has a %
	slow       bool // it has a gapped stretch
	never      bool // it ends in its escape character

	prefix, longest string
	whole           bool
	filter          *fold.Finder // finds longest, if the case is ignored and there is a middle
}

// stretch finds a part of a pattern. It returns where its first match ends, or -1.
type stretch interface{ End(text string) int }

// NewPattern compiles a LIKE pattern. escape is one character, or "" for none.
func NewPattern(pattern, escape string, matchCase bool) (*Pattern, error) {
	if utf8.RuneCountInString(escape) > 1 {
		return nil, fmt.Errorf("ESCAPE takes one character, not %s", describe(value.Text(escape)))
	}
	parts, complete := splitPattern(pattern, escape)
	p := &Pattern{matchCase: matchCase, open: len(parts) > 1, never: !complete}
	p.describeLiterals(parts)
	for _, part := range parts {
		for i, r := range part {
			if r != anyChar {
				part[i] = p.canonical(r)
			}
		}
	}
	p.head = parts[0]
	if !p.open {
		return p, nil
	}
	p.tail = parts[len(parts)-1]
	for _, part := range parts[1 : len(parts)-1] {
		switch gapped := slices.Contains(part, anyChar); {
		case gapped && len(part) > longestGapped:
			return nil, errs.New(errs.Limit, "a LIKE pattern may have %d characters between two %% where one is a _", longestGapped)
		case gapped:
			p.middle, p.slow = append(p.middle, newGapped(part, matchCase)), true
		case matchCase:
			p.middle = append(p.middle, exact(part))
		default:
			p.middle = append(p.middle, fold.NewFinder(string(part)))
		}
	}
	if !matchCase && len(p.middle) > 0 {
		p.filter = fold.NewFinder(p.longest)
	}
	return p, nil
}

// NewPattern is the function NewPattern, once there is memory for the result.
func (env *Env) NewPattern(pattern, escape string, matchCase bool) (*Pattern, error) {
	const charBytes, stretchBytes, maskBytes = 24, 512, 64
	size := int64(len(pattern))
	bytes := charBytes*size + stretchBytes*int64(strings.Count(pattern, "%"))
	if strings.Contains(pattern, "_") { // Each character of a gapped stretch may have a mask.
		bytes += size * (maskBytes + min(size, longestGapped)/8)
	}
	if err := cmp.Or(env.Compiled.Set(bytes), env.work(bytes)); err != nil {
		return nil, err
	}
	return NewPattern(pattern, escape, matchCase)
}

// splitPattern cuts a pattern at each run of %, and reports whether every
// escape character has a character after it.
func splitPattern(pattern, escape string) (parts [][]rune, complete bool) {
	escapeChar, _ := utf8.DecodeRuneInString(escape)
	var part []rune
	escaped := false
	for _, r := range pattern {
		switch {
		case escaped:
			part, escaped = append(part, r), false
		case r == escapeChar && escape != "":
			escaped = true
		case r == '_':
			part = append(part, anyChar)
		case r != '%':
			part = append(part, r)
		case len(part) > 0 || len(parts) == 0:
			parts, part = append(parts, part), nil
		}
	}
	return append(parts, part), !escaped
}

func (p *Pattern) describeLiterals(parts [][]rune) {
	var longest []rune
	for i, part := range parts {
		start := 0
		for end := 0; end <= len(part); end++ {
			if end < len(part) && part[end] != anyChar {
				continue
			}
			if i == 0 && start == 0 {
				p.prefix = string(part[:end])
			}
			if end-start > len(longest) {
				longest = part[start:end]
			}
			start = end + 1
		}
	}
	p.longest = string(longest)
	p.whole = !p.never && len(parts) == 3 && len(parts[0])+len(parts[2]) == 0 && len(longest) == len(parts[1])
}

// Prefix returns the literal text that every match starts with, in the
// pattern's own letter case.
func (p *Pattern) Prefix() string { return p.prefix }

// Contains returns the pattern's longest literal run, which every match holds,
// and whether the pattern is exactly %needle%.
func (p *Pattern) Contains() (needle string, whole bool) { return p.longest, p.whole }

// Match reports whether text matches the pattern.
func (p *Pattern) Match(text string) bool {
	if p.whole && p.filter != nil {
		return p.filter.InString(text)
	}
	text, ok := p.betweenEnds(text)
	for i := 0; ok && i < len(p.middle); i++ {
		end := p.middle[i].End(text)
		text, ok = text[max(end, 0):], end >= 0
	}
	return ok
}

// Slow reports whether the pattern takes more than a few steps for each character of a text.
func (p *Pattern) Slow() bool { return p.slow }

// Match is p.Match that ends early if the query should.
func (env *Env) Match(p *Pattern, text string) (bool, error) {
	if !p.slow {
		return p.Match(text), nil
	}
	// Each part overlaps the next by as much as a gapped stretch can match.
	const partBytes, overlap = 256 << 10, longestGapped * utf8.UTFMax
	text, ok := p.betweenEnds(text)
	for i := 0; ok && i < len(p.middle); {
		part, workPerByte := text, int64(1)
		if g, slow := p.middle[i].(*gapped); slow {
			part, workPerByte = text[:runeStart(text, partBytes)], 4+int64(len(g.others))
		}
		if err := env.work(workPerByte * int64(len(part))); err != nil {
			return false, err
		}
		if end := p.middle[i].End(part); end >= 0 {
			text, i = text[end:], i+1
		} else if ok = len(part) < len(text); ok {
			text = text[runeStart(text, len(part)-overlap):]
		}
	}
	return ok, nil
}

// runeStart returns the first offset from at on where a character of s starts, or its length.
func runeStart(s string, at int) int {
	for end := at + utf8.UTFMax; at < min(len(s), end) && !utf8.RuneStart(s[at]); at++ {
	}
	return min(at, len(s))
}

// betweenEnds matches the pattern's head and tail, and returns the text between them.
func (p *Pattern) betweenEnds(text string) (string, bool) {
	for _, want := range p.head {
		r, size := utf8.DecodeRuneInString(text)
		if size == 0 || !p.accepts(want, r) {
			return "", false
		}
		text = text[size:]
	}
	if p.never || !p.open && text != "" || p.filter != nil && len(p.head) == 0 && !p.filter.InString(text) {
		return "", false
	}
	for _, want := range slices.Backward(p.tail) {
		r, size := utf8.DecodeLastRuneInString(text)
		if size == 0 || !p.accepts(want, r) {
			return "", false
		}
		text = text[:len(text)-size]
	}
	return text, true
}

func (p *Pattern) accepts(want, r rune) bool { return want == anyChar || want == p.canonical(r) }

func (p *Pattern) canonical(r rune) rune {
	if p.matchCase {
		return r
	}
	return fold.Rune(r)
}
