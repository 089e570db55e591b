// Package picture reads dates and times that are kept as text, in the form of
// one of Clarion's pictures.
package picture

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/pldata-go/pldata/internal/value/spelling"
)

// Picture is a parsed @D or @T picture. It gives the order of a date's parts.
// Separators and padding vary within real columns, so any are taken.
type Picture struct {
	time      bool
	number    int
	firstYear spelling.Calendar
}

// The pictures that stand for whatever Windows was set to on the writing machine.
const (
	AnyDate = "@d17"
	AnyTime = "@t7"

	firstLocalDate = 17
)

var form = regexp.MustCompile("^@([dt])0?([1-9][0-9]?)[./`'_,:-]?(?:([<>])([0-9]{1,2})?)?b?$")

// Parse reads a picture such as @d6, @D06.B, @d1>60 or @t4.
func Parse(text string) (Picture, error) {
	var p Picture
	match := form.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if match != nil {
		p.time = match[1] == "t"
		p.number, _ = strconv.Atoi(match[2])
	}
	if match == nil || p.number > 18 || p.time && p.number > 8 {
		return p, fmt.Errorf("%q is not one of the pictures @d1 to @d18 and @t1 to @t8", text)
	}
	// As in Clarion, a two-digit year lies in a century around the present.
	years, err := strconv.Atoi(match[4])
	if err != nil {
		years = 80
	}
	if match[3] == ">" {
		years = 99 - years
	}
	p.firstYear = spelling.Calendar(time.Now().Year() - years)
	return p, nil
}

// IsTime reports whether the picture is of a time of day.
func (p Picture) IsTime() bool { return p.time }

// IsLocal reports whether the picture leaves the order of day and month open.
func (p Picture) IsLocal() bool { return !p.time && p.number >= firstLocalDate }

// Order returns the order of a date's parts, unless the picture IsLocal.
func (p Picture) Order() spelling.Order {
	switch {
	case p.number <= 4:
		return spelling.MDY
	case p.number <= 8:
		return spelling.DMY
	}
	return spelling.YMD
}

// IsBlank reports whether text is how Clarion shows no date or no time: nothing,
// the separators alone, or for a date, zeros.
func (p Picture) IsBlank(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) && (p.time || r != '0') })
}

// Read returns a date's days or a time's nanoseconds. It fails for blank text, and
// for a date that a local picture leaves in doubt.
func (p Picture) Read(text string) (int64, bool) {
	if p.time {
		return p.clock(text)
	}
	return p.Readings(text).Only()
}

// Readings is the day that a text means under each order that it allows.
type Readings struct {
	Days  [spelling.Orders]int64
	Valid [spelling.Orders]bool
}

// Only returns the day, if there is exactly one.
func (r Readings) Only() (day int64, ok bool) {
	for order, valid := range r.Valid {
		if valid && ok && r.Days[order] != day {
			return 0, false
		} else if valid {
			day, ok = r.Days[order], true
		}
	}
	return day, ok
}

// Readings reads a date. Only a local picture allows more than one order.
func (p Picture) Readings(text string) Readings {
	var m spelling.Moment
	if !m.Parse(p.plainDate(strings.TrimSpace(text)), p.firstYear) || !m.HasDate || m.Nanos != 0 {
		return Readings{}
	}
	r := Readings{Days: m.Days}
	if !p.IsLocal() {
		r.Valid[p.Order()] = m.Valid[p.Order()]
		return r
	}
	r.Valid = m.Valid
	if m.Separator != 0 && strings.Contains(text, ".") {
		r.Valid[spelling.MDY] = false // No country writes the month first between full stops.
	}
	return r
}

func isSeparator(r rune) bool { return strings.ContainsRune("/.-, '_", r) }

func isNumbers(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return (r < '0' || r > '9') && !isSeparator(r) })
}

// plainDate respells a date of numbers alone as three between strokes.
func (p Picture) plainDate(text string) string {
	if !isNumbers(text) {
		return text
	}
	parts := strings.FieldsFunc(text, isSeparator)
	switch {
	case len(parts) == 1 && len(text) == 6 && p.number == 11:
		parts = []string{text[:2], text[2:4], text[4:]}
	case len(parts) == 2 && (p.number == 13 || p.number == 14): // a month stands for its first day
		parts = []string{parts[1], parts[0], "1"}
	case len(parts) == 2 && (p.number == 15 || p.number == 16):
		parts = append(parts, "1")
	case len(parts) == 1 && !p.IsLocal() && p.Order() != spelling.YMD:
		return "" // 01021012 could be read with the year at either end.
	}
	if len(parts) == 3 && p.Order() == spelling.YMD && !p.IsLocal() {
		for i, part := range parts {
			if len(part) == 1 {
				parts[i] = "0" + part
			}
		}
	}
	return strings.Join(parts, "/")
}

func (p Picture) clock(text string) (int64, bool) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if !strings.Contains(text, ":") {
		suffix := strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
		parts := strings.FieldsFunc(strings.TrimSuffix(text, suffix), isSeparator)
		if digits := map[int]int{2: 4, 5: 6}[p.number]; len(parts) == 1 && len(parts[0]) <= digits {
			padded := strings.Repeat("0", digits-len(parts[0])) + parts[0]
			for parts = nil; padded != ""; padded = padded[2:] {
				parts = append(parts, padded[:2])
			}
		}
		text = strings.Join(parts, ":") + suffix
	}
	var m spelling.Moment
	const hundredth = 10_000_000
	ok := m.Parse(text, p.firstYear) && m.HasTime && !m.HasDate && !m.EndsDay() && m.Nanos%hundredth == 0
	return m.Nanos, ok
}

// Number reads one of Clarion's day numbers, or of its times, that a program has stored as
// text. It takes only digits that would mean nothing else: 1230 may be a time, and 200131 a date.
func (p Picture) Number(text string) (int64, bool) {
	text = strings.TrimSpace(text)
	n, err := strconv.ParseUint(text, 10, 32)
	switch {
	case err != nil:
		return 0, false
	case p.time:
		return int64(n), p.number != 2 && p.number != 5 && (n >= 1e6 || n%100 == 1 && (n == 1 || n >= 1e5))
	}
	return int64(n), 1e4 <= n && n < 1e5 && len(text) != 6 && len(text) != 8 && p.number != 11 && p.number != 12
}
