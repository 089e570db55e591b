package infer

import (
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/spelling"
)

// numberTally sums up the cells that are numbers under one decimal mark.
type numberTally struct {
	misses
	extent       sizing.Extent
	fewestPlaces int
	count        int

	punctuated, bracketed int // cells with a point or a comma, and in brackets
	significant           int
	marked, float         bool
	pastInt64             bool
	pastFloat             bool
	grouped               rune

	identifier      sample // with a leading zero, or like a telephone number
	currency        sample
	currencySign    rune
	severalCurrency bool
	percent         sample

	// What may not be meant as a number, and what says that it is.
	code, list, padded        sample
	scientific, notList, plus bool
	paddedPlaces              int // the most of a number that ends in a zero
	fewestMarked              int // the fewest places of a number that has any
}

type momentTally struct {
	orders       [spelling.Orders]misses
	twoWays      [spelling.Orders]sample // a date that this order and the next read differently
	separator    byte
	dates, times int // cells that have one
	terse        int
	written      int // the most digits of a second
	compact      bool

	shortYear, zoned, endOfDay, dateless sample
	tooFine                              sample // for a DATETIME
}

func (t *numberTally) add(at sample, n *spelling.Number, ok, punctuated, typed bool) {
	if !ok || n.Group == '.' && isAddress(at.text) {
		t.misses.add(at)
		return
	}
	if t.count++; t.count == 1 || n.Places < t.fewestPlaces {
		t.fewestPlaces = n.Places
	}
	if punctuated {
		t.punctuated++
	}
	if n.Bracketed {
		t.bracketed++
	}
	if n.Group != 0 {
		t.grouped = n.Group
	}
	if n.IsIdentifier() {
		t.identifier.keep(at)
	}
	if n.Currency != 0 {
		t.severalCurrency = t.severalCurrency || t.currency.exists() && n.Currency != t.currencySign
		t.currency.keep(at)
		t.currencySign = n.Currency
	}
	if !typed {
		t.addSpelling(at, n)
	}
	t.marked, t.float = t.marked || n.Marked, t.float || n.Float
	e := &t.extent
	e.Whole, e.Places, e.Negative = max(e.Whole, n.Whole), max(e.Places, n.Places), e.Negative || n.Negative
	if n.Whole+n.Places >= spelling.FloatDigits {
		t.significant = max(t.significant, n.Significant())
		t.pastFloat = t.pastFloat || !n.FitsFloat()
	}
	if !n.Marked && !n.Float {
		value := n.Units
		if n.Whole > spelling.UnitDigits {
			var err error
			value, err = strconv.ParseInt(n.Plain, 10, 64)
			t.pastInt64 = t.pastInt64 || err != nil
		}
		e.Min, e.Max = min(e.Min, value), max(e.Max, value)
	}
}

// addSpelling notes what a number would lose of how it is written.
func (t *numberTally) addSpelling(at sample, n *spelling.Number) {
	t.plus = t.plus || n.Plus
	if n.Percent {
		t.percent.keep(at)
	}
	if n.MayBeCode() {
		t.code.keep(at)
	} else if n.Float {
		t.scientific = true
	}
	if n.Places > 0 && (t.fewestMarked == 0 || n.Places < t.fewestMarked) {
		t.fewestMarked = n.Places
	}
	if n.Places > t.paddedPlaces && n.Padded() {
		t.padded, t.paddedPlaces = sample{at.line, strings.Clone(at.text)}, n.Places
	}
	if n.Group != 0 && !t.notList { // The items of a list are as long as each other, and start with no zero.
		t.notList = n.Whole%3 != 0 || strings.Contains(at.text, string(n.Group)+"0")
		t.list.keep(at)
	}
}

// isAddress reports whether a number in groups of three could be an IP address.
func isAddress(text string) bool {
	parts := strings.Split(text, ".")
	for _, part := range parts {
		if _, err := strconv.ParseUint(part, 10, 8); err != nil {
			return false
		}
	}
	return len(parts) == 4
}

func (t *momentTally) add(at sample, m *spelling.Moment) {
	if m.HasDate {
		t.dates++
	} else {
		t.dateless.keep(at)
	}
	if m.HasTime {
		t.times++
		if m.Places > dateTimePlaces && civil.FractionDigits(m.Nanos) > dateTimePlaces {
			t.tooFine.keep(at)
		}
		if m.EndsDay() {
			t.endOfDay.keep(at)
		}
		t.written = max(t.written, m.Places)
		if m.Terse {
			t.terse++
		}
		if m.Offset != 0 {
			t.zoned.keep(at)
		}
	}
	t.compact = t.compact || m.Compact
	if m.ShortYear {
		t.shortYear.keep(at)
	}
	if m.Separator == 0 {
		return
	}
	t.separator = m.Separator
	for order := range spelling.Orders {
		next := (order + 1) % spelling.Orders
		if !m.Valid[order] {
			t.orders[order].add(at)
		} else if m.Valid[next] && m.Days[order] != m.Days[next] {
			t.twoWays[order].keep(at)
		}
	}
}
