package find

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/typed"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Term is what is sought: a text, and every number, day and time that it can be
// read as. So 01/02/2024 finds both days, and the matches show which is which.
type Term struct {
	finder *fold.Finder
	length int // in characters

	numbers  []storage.Number
	integers []int64
	floats   []float64
	days     []int64
	times    []int64
	moments  []int64
}

// NewTerm reads what the user typed.
func NewTerm(text string) (*Term, error) {
	if strings.TrimSpace(text) == "" || !utf8.ValidString(text) {
		return nil, errs.New(errs.Syntax, "there is nothing to look for; give a word, a number or a date")
	}
	term := &Term{finder: fold.NewFinder(text), length: utf8.RuneCountInString(text), numbers: typed.Numbers(text)}
	for _, number := range term.numbers {
		term.floats = append(term.floats, decimal.Float(number))
		if whole, ok := decimal.Rescale(number, 0, decimal.HalfAwayFromZero); ok && decimal.Compare(whole, number) == 0 {
			if units, fits := decimal.Units(whole); fits {
				term.integers = append(term.integers, units)
			}
		}
	}
	for _, moment := range typed.Moments(text) {
		switch moment.Kind {
		case storage.Date:
			term.days = append(term.days, moment.Int)
		case storage.Time:
			term.times = append(term.times, moment.Int)
		default:
			term.moments = append(term.moments, moment.Int)
		}
	}
	return term, nil
}

// IsDate reports whether the term can be read as a day.
func (term *Term) IsDate() bool { return term.days != nil }

func (term *Term) suits(kind storage.Kind) bool {
	switch kind {
	case storage.Text, storage.Blob:
		return true
	case storage.Int:
		return term.integers != nil
	case storage.Decimal, storage.Float:
		return term.numbers != nil
	case storage.Date:
		return term.days != nil
	case storage.Time:
		return term.times != nil
	case storage.DateTime:
		return term.days != nil || term.moments != nil
	}
	return false
}

// equals compares the term with a cell that is no text.
func (term *Term) equals(cell storage.Value) bool {
	switch cell.Kind {
	case storage.Int:
		return slices.Contains(term.integers, cell.Int)
	case storage.Decimal:
		return slices.ContainsFunc(term.numbers, func(number storage.Number) bool { return decimal.Compare(number, cell.Number) == 0 })
	case storage.Float: // A sum of prices in a REAL is seldom the very number that the program prints.
		return slices.ContainsFunc(term.floats, func(f float64) bool { return math.Abs(f-cell.Float) <= math.Abs(f)*1e-14 })
	case storage.Date:
		return slices.Contains(term.days, cell.Int)
	case storage.Time:
		return slices.Contains(term.times, cell.Int)
	case storage.DateTime:
		day, _ := civil.Split(cell.Int)
		return slices.Contains(term.days, day) || slices.Contains(term.moments, cell.Int)
	}
	return false
}

// Excerpt is a match with the text round it, on one line.
type Excerpt struct{ Before, Found, After string }

func (e Excerpt) String() string { return e.Before + e.Found + e.After }

// surrounding is how many characters an excerpt has on each side of its match.
const surrounding = 25

// Width returns the most characters that the term's excerpts have.
func (term *Term) Width() int { return term.length + 2*(surrounding+1) }

// excerptOf cuts out a match of so many characters that ends at an offset.
func excerptOf(text string, end, length int) Excerpt {
	back := func(at, characters int) int {
		for range characters {
			_, size := utf8.DecodeLastRuneInString(text[:at])
			at -= size
		}
		return at
	}
	start := back(end, length)
	from, to := back(start, surrounding), end
	for range surrounding {
		_, size := utf8.DecodeRuneInString(text[to:])
		to += size
	}
	e := Excerpt{oneLine(text[from:start]), oneLine(text[start:end]), oneLine(text[end:to])}
	if from > 0 {
		e.Before = "…" + e.Before
	}
	if to < len(text) {
		e.After += "…"
	}
	return e
}

var lineBreaks = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")

func oneLine(text string) string { return strings.Clone(lineBreaks.Replace(text)) }
