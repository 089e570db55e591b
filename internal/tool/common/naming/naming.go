// Package naming makes names distinct and short enough for a place that needs
// them so: a JSON object, a folder, a workbook, a database, a Go struct.
package naming

import (
	"fmt"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/fold"
)

// Pool hands out names, none twice. Its zero value ignores letter case, sets
// no limit and numbers a repeat as name_2.
type Pool struct {
	MatchCase bool
	Suffix    string           // the format of a repeat's number
	Limit     int              // the longest name, as Length measures it
	Length    func(string) int // bytes if nil

	Fit       func(name, suffix string) string // if set, joins them in place of Limit and Length
	Forbidden func(string) bool                // if set, tells the names never to hand out

	taken map[string]bool
	next  map[string]int // keeps thousands of equal names from costing their square
}

// Reserve keeps names from being handed out.
func (p *Pool) Reserve(names ...string) {
	for _, name := range names {
		p.claim(name)
	}
}

// Take returns want, or the nearest name that is free and fits.
func (p *Pool) Take(want string) string {
	name := p.fit(want, "")
	base, format := p.key(name), p.Suffix
	if format == "" {
		format = "_%d"
	}
	for !p.claim(name) {
		p.next[base]++
		name = p.fit(want, fmt.Sprintf(format, p.next[base]+1))
	}
	return name
}

// TakeAll is Take for each name, but a made-up name never displaces a wanted one.
func (p *Pool) TakeAll(wanted []string) []string {
	names, given := make([]string, len(wanted)), make([]bool, len(wanted))
	for i, want := range wanted {
		names[i], given[i] = want, p.fit(want, "") == want && p.claim(want)
	}
	for i, want := range wanted {
		if !given[i] {
			names[i] = p.Take(want)
		}
	}
	return names
}

func (p *Pool) key(name string) string {
	if p.MatchCase {
		return name
	}
	return fold.String(name)
}

func (p *Pool) claim(name string) bool {
	if p.taken == nil {
		p.taken, p.next = map[string]bool{}, map[string]int{}
	}
	key := p.key(name)
	free := !p.taken[key] && (p.Forbidden == nil || !p.Forbidden(name))
	p.taken[key] = true
	return free
}

func (p *Pool) fit(name, suffix string) string {
	if p.Fit != nil {
		return p.Fit(name, suffix)
	}
	if p.Limit == 0 {
		return name + suffix
	}
	length := p.Length
	if length == nil {
		length = func(s string) int { return len(s) }
	}
	end := 0
	for end < len(name) {
		_, size := utf8.DecodeRuneInString(name[end:])
		if length(name[:end+size])+len(suffix) > p.Limit {
			break
		}
		end += size
	}
	return name[:end] + suffix
}
