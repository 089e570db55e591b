package inspect

import (
	"cmp"
	"regexp"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/tool/common/clarion"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Guess says that a column seems to hold Clarion dates or times.
type Guess struct {
	Kind string `json:"kind"` // "date" or "time"

	// Likely guesses go into the DSN. The others might as well be numbers.
	Likely bool `json:"likely"`

	// Text says that the numbers are kept as text, which only a description converts.
	Text bool `json:"text,omitempty"`

	From string `json:"from"`
	To   string `json:"to"`

	// Strays counts the values outside that range, and Examples has some of them.
	// Impossible are those of them that no date or time stands for.
	Strays     int64   `json:"strays,omitempty"`
	Examples   []int64 `json:"stray_values,omitempty"`
	Impossible int64   `json:"impossible,omitempty"`
}

// The words that programmers use, in the languages where Clarion is common.
var (
	namesDate   = words(`(^|_)dat(e|um)|dat(e|um)\d*$|fecha|дата`)
	hintsDate   = words(`dat(e|a|um|_|\d|$)|^dat|^fec|(^|_)d(t|ob)|dt$|birth|born|due|expir|day|дат|рожд`)
	namesTime   = words(`time|(^|_)tm|tm$|hora|zeit|tijd|heure|czas|vreme|vrijeme|vremya|врем`)
	namesNumber = words(`(id|no|nr|key|ref)$|^id|num|code|kod|zip|post|phone|amount|total|sum|price|cost|salary|balance|qty|count|size|colou?r|код|ном|сумм`)
)

// words compiles its pattern at first use, to keep the start of other commands light.
func words(pattern string) func(name string) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?i)" + pattern) })
	return func(name string) bool { return compiled().MatchString(name) }
}

// judge returns what a merged tally seems to hold, if anything.
func (t *tally) judge(name string) (kind string, likely bool) {
	most := func(n int64) bool { return n > 0 && 10*n >= 8*t.count }
	rare := func(s *spread) bool { return s.count > 0 && 20*(t.count-s.count) <= t.count }
	// Programs mark "unknown" or "never" with a value of their own, in any number of rows.
	marked := func(s *spread) bool { return len(s.strays) <= 2 && len(s.some) > len(s.strays) }
	d, c := &t.dates, &t.times
	switch {
	case most(d.count) && hintsDate(name), (most(d.count) || marked(d)) && namesDate(name):
		return "date", namesDate(name) || !namesNumber(name)
	case namesTime(name) && c.greatest > 1 && (c.greatest >= oneAM || most(t.wholeSeconds)) && (marked(c) || most(c.count) && most(t.wholeSeconds)):
		return "time", true
	case namesNumber(name), t.text: // Text of five digits is more often a postal code.
	case (rare(d) || most(d.count) && marked(d)) && t.scattered:
		return "date", d.least >= day1980 && d.greatest < day2050 && len(d.some) == enoughValues
	case (rare(c) || most(c.count) && marked(c)) && c.greatest >= oneAM && most(t.wholeSeconds):
		return "time", len(c.some) == enoughValues
	}
	return "", false
}

// as describes the values as being of a kind.
func (t *tally) as(kind string, likely bool) *Guess {
	s, impossible := &t.dates, t.noDates
	show := func(n int64) string { return string(civil.AppendDate(nil, n+civil.ClarionEpoch)) }
	if kind == "time" {
		s, impossible = &t.times, t.count-t.times.count
		show = func(n int64) string { return string(civil.AppendTime(nil, (n-1)*1e7, 2)) }
	}
	g := &Guess{Kind: kind, Likely: likely, Text: t.text, Strays: t.count - s.count, Examples: s.strays[:min(len(s.strays), 3)], Impossible: impossible}
	if s.count > 0 {
		g.From, g.To = show(s.least), show(s.greatest)
	}
	return g
}

// guessColumns gives one guess to all the elements of an array, and to the same
// column of tables of one name, which one hint in a DSN cannot tell apart.
func guessColumns(tables []*Table) {
	type place struct {
		table, field string
		text         bool
	}
	together := map[place]*tally{}
	for pass := range 2 {
		for _, t := range tables {
			for _, f := range t.Fields() {
				own, counted := f.tally()
				key := place{fold.String(t.Stored.StoredName), fold.String(f.Name), own.text}
				switch {
				case !counted:
				case pass == 0:
					together[key] = cmp.Or(together[key], new(tally))
					together[key].merge(&own)
				default:
					if kind, likely := together[key].judge(f.Name); kind != "" {
						f.setGuess(own.as(kind, likely))
					}
				}
			}
		}
	}
}

// Field is a column, or all the elements of an array.
type Field struct {
	Name    string // as dates= and a description know it
	Columns []*Column
}

// Guess returns the guess that all the columns share, or nil.
func (f Field) Guess() *Guess { return f.Columns[0].LooksLike }

func (f Field) setGuess(g *Guess) {
	for _, c := range f.Columns {
		c.LooksLike = g
	}
}

// Declare makes a guess of what is known for sure, if the field is of numbers.
func (f Field) Declare(kind string) {
	if own, counted := f.tally(); counted {
		f.setGuess(own.as(kind, true))
	}
}

func (f Field) tally() (all tally, counted bool) {
	for _, c := range f.Columns {
		if c.numbers == nil {
			return tally{}, false
		}
		all.merge(c.numbers)
	}
	return all, true
}

// Fields groups the columns, in their order.
func (t *Table) Fields() []Field {
	var fields []Field
	arrays := map[string]int{}
	for i := range t.Columns {
		c := &t.Columns[i]
		full, element := clarion.StoredField(t.Stored.Columns[i])
		at, seen := arrays[full]
		switch _, short, _ := strings.Cut(full, ":"); {
		case !element:
			fields = append(fields, Field{c.Name, []*Column{c}})
		case seen:
			fields[at].Columns = append(fields[at].Columns, c)
		default:
			if arrays[full] = len(fields); short != "" && strings.HasPrefix(c.Name, short+"_1") {
				full = short
			}
			fields = append(fields, Field{full, []*Column{c}})
		}
	}
	return splitNamesakes(fields)
}

// splitNamesakes parts an array into its elements if its name would find another field.
func splitNamesakes(fields []Field) (parted []Field) {
	uses := map[string]int{}
	for _, f := range fields {
		uses[fold.String(f.Name)]++
	}
	for _, f := range fields {
		if uses[fold.String(f.Name)] == 1 {
			parted = append(parted, f)
			continue
		}
		for _, c := range f.Columns {
			parted = append(parted, Field{c.Name, []*Column{c}})
		}
	}
	return parted
}
