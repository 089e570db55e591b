package fields

import (
	"path"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// hints are the globs that name integer columns as dates and times.
type hints struct{ dates, times []*hint }

type hint struct {
	given, glob string // the second is folded
	used        bool
}

func newHints(dates, times []string) (*hints, error) {
	var h hints
	var err error
	if h.dates, err = foldGlobs("dates", dates); err != nil {
		return nil, err
	}
	h.times, err = foldGlobs("times", times)
	return &h, err
}

func foldGlobs(option string, globs []string) ([]*hint, error) {
	var folded []*hint
	for _, glob := range globs {
		if _, err := path.Match(glob, ""); err != nil {
			return nil, errs.New(errs.Syntax, "%s=%s is not a pattern: use * for any text, ? for one character, and [a-z] for one of several", option, glob)
		}
		folded = append(folded, &hint{given: glob, glob: fold.String(strings.TrimSpace(glob))})
	}
	return folded, nil
}

// match returns how closely the best glob of each list names a column, or 0
// where none does.
func (h *hints) match(table string, column columnName) (date, time int) {
	if len(h.dates)+len(h.times) == 0 {
		return 0, 0
	}
	names := slices.Concat([]string{column.name}, column.aliases, column.field)
	for i := range names {
		names[i] = fold.String(names[i])
	}
	table = fold.String(table)
	return closest(h.dates, table, names), closest(h.times, table, names)
}

// closest scores a glob by its plain characters, and a plain name above all.
// It marks those that match as used.
func closest(list []*hint, table string, names []string) int {
	const plainName = 1 << 16
	best := 0
	for _, h := range list {
		glob := h.glob
		// A table's name may hold dots, as a file's does; a column's does not.
		dot := strings.LastIndexByte(glob, '.')
		if dot >= 0 && !matches(glob[:dot], table) {
			continue
		}
		column := glob[dot+1:]
		// The prefix in a full name must not satisfy a glob meant for the name.
		if !slices.ContainsFunc(names, func(name string) bool {
			return matches(column, name) && (name == names[0] || strings.Contains(column, ":") || !strings.Contains(name, ":"))
		}) {
			continue
		}
		score := 1 + len(glob) - strings.Count(glob, "*") - strings.Count(glob, "?")
		if !strings.ContainsAny(column, "*?[") {
			score += plainName
		}
		best, h.used = max(best, score), true
	}
	return best
}

func (h *hints) unused() (globs []string) {
	for _, one := range slices.Concat(h.dates, h.times) {
		if !one.used {
			globs = append(globs, one.given)
		}
	}
	return globs
}

func matches(glob, name string) bool {
	matched, _ := path.Match(glob, name)
	return matched || glob == name
}
