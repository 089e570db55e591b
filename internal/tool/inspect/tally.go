package inspect

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/value/civil"
)

// Clarion's numbers for some days, and for some moments of a day.
const (
	leastDay = civil.MinDay - civil.ClarionEpoch
	day1900  = 36_163
	day1980  = 65_382
	day2050  = 90_950
	day2100  = 109_212
	lastDay  = civil.MaxDay - civil.ClarionEpoch
	oneAM    = 360_001
	lastTime = 8_640_000
)

// enoughValues is how many different values must agree when the name gives no hint.
const enoughValues = 8

// tally sums up the values of a column that are not zero, which is Clarion's "none".
type tally struct {
	count        int64
	dates, times spread
	wholeSeconds int64 // times with no hundredths
	noDates      int64 // lie outside the calendar
	text         bool  // the values are kept as text
	scattered    bool  // set by merge: some part is not a run of serial numbers
}

// spread divides values into those that are plausible as one kind, and strays.
type spread struct {
	count, least, greatest int64
	some, strays           few
}

// few holds the first enoughValues different values.
type few []int64

func (f *few) add(values ...int64) {
	for _, n := range values {
		if len(*f) < enoughValues && !slices.Contains(*f, n) {
			*f = append(*f, n)
		}
	}
}

func (s *spread) add(n int64, plausible bool) {
	if !plausible {
		s.strays.add(n)
		return
	}
	s.widen(1, n, n)
	s.some.add(n)
}

func (s *spread) widen(count, least, greatest int64) {
	if s.count == 0 {
		s.least, s.greatest = least, greatest
	}
	s.count, s.least, s.greatest = s.count+count, min(s.least, least), max(s.greatest, greatest)
}

func (s *spread) merge(other *spread) {
	if other.count > 0 {
		s.widen(other.count, other.least, other.greatest)
	}
	s.some.add(other.some...)
	s.strays.add(other.strays...)
}

func (t *tally) add(n int64) {
	if n == 0 {
		return
	}
	t.count++
	t.dates.add(n, day1900 <= n && n < day2100)
	t.times.add(n, 0 < n && n <= lastTime)
	if n%100 == 1 {
		t.wholeSeconds++
	}
	if n < leastDay || n > lastDay {
		t.noDates++
	}
}

// addText takes in a cell of text that may hold a number of a picture's kind. It returns
// false for one that shows the column to be something else, such as a date that is spelt out.
func (t *tally) addText(text string, p picture.Picture) bool {
	switch n, isNumber := p.Number(text); {
	case isNumber:
		t.add(n)
	case p.IsBlank(text) || strings.TrimSpace(text) == "0":
	case strings.ContainsAny(text, "0123456789"):
		return false
	default:
		t.count, t.noDates = t.count+1, t.noDates+1
	}
	return true
}

// merge adds another column's values, which are to get the same guess.
func (t *tally) merge(other *tally) {
	t.count, t.wholeSeconds, t.noDates = t.count+other.count, t.wholeSeconds+other.wholeSeconds, t.noDates+other.noDates
	t.text = t.text || other.text
	t.dates.merge(&other.dates)
	t.times.merge(&other.times)
	d := &other.dates
	t.scattered = t.scattered || other.scattered || d.count == 1 || d.count > 1 && d.greatest-d.least+1 != d.count
}
