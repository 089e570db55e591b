// Package codepage guesses the code page of text from its bytes.
package codepage

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// Among readings that score the same, the earlier page wins.
var candidates = []int{charset.UTF8, 1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 866, 850, 852, 437, 874, 936, 932, 949, 950}

// multiByte lists the candidates in which some bytes are no text.
var multiByte = [...]int{charset.UTF8, 936, 932, 949, 950}

const (
	keptValues = 500
	keptBytes  = 300
	keptBefore = 30 // bytes of a word before its first that is not ASCII

	// A reading is clear if it explains this share of the text, and the next
	// leaves twice as much unexplained, and lead more.
	sound = 0.7
	lead  = 0.03
)

// Evidence is what some values tell of their code page. The zero value has none.
type Evidence struct {
	kept   map[string]bool // a part of each of the first values
	values int64
	faults [len(multiByte)]Faults
	room   []byte
}

// Faults counts the values that are no text in a multi-byte page.
type Faults struct {
	Excused int64 // binary data, or cut inside a character by the end of their field
	Others  int64 // which contradict the page
}

// Add takes in a value, and whether it fills its field.
func (e *Evidence) Add(stored []byte, full bool) {
	start := slices.IndexFunc(stored, func(b byte) bool { return b >= utf8.RuneSelf })
	if start < 0 {
		return
	}
	// Programs keep binary data in STRING fields, and that says nothing of the language.
	binary := slices.ContainsFunc(stored, func(b byte) bool { return b < '\t' })
	if !binary {
		e.values++
	}
	for i, number := range multiByte {
		f := &e.faults[i]
		if e.refuted(*f) {
			continue
		}
		var ok bool
		if e.room, ok = page(number).Decode(e.room[:0], stored); ok {
			continue
		}
		if _, cut := decodeCut(page(number), stored); binary || full && cut {
			f.Excused++
		} else {
			f.Others++
		}
	}
	if !binary && len(e.kept) < keptValues {
		word := max(bytes.LastIndexAny(stored[:start], " \t\r\n")+1, start-keptBefore)
		e.keep(string(stored[word:min(len(stored), word+keptBytes)]))
	}
}

func (e *Evidence) keep(part string) {
	if e.kept == nil {
		e.kept = map[string]bool{}
	}
	e.kept[part] = true
}

func (e *Evidence) hopeless(f Faults) bool { return 10*f.Others > e.values }

// refuted says that a page is not worth trying on more values.
func (e *Evidence) refuted(f Faults) bool { return f.Others > 100 && e.hopeless(f) }

// Complete reports whether more values would tell nothing more.
func (e *Evidence) Complete() bool {
	return len(e.kept) >= keptValues && !slices.ContainsFunc(e.faults[:], func(f Faults) bool { return !e.refuted(f) })
}

// Merge adds another's evidence.
func (e *Evidence) Merge(other *Evidence) {
	const mostKept = 8 * keptValues
	for _, part := range slices.Sorted(maps.Keys(other.kept)) {
		if len(e.kept) < mostKept {
			e.keep(part)
		}
	}
	e.values += other.values
	for i, f := range other.faults {
		e.faults[i].Excused += f.Excused
		e.faults[i].Others += f.Others
	}
}

// Empty reports whether there was no text beyond ASCII.
func (e *Evidence) Empty() bool { return e.values == 0 }

// Faults counts the values that a page cannot read.
func (e *Evidence) Faults(in *charset.Charset) Faults {
	if i := slices.Index(multiByte[:], in.CodePage()); i >= 0 {
		return e.faults[i]
	}
	return Faults{}
}

func page(number int) *charset.Charset {
	c, _ := charset.ForCodePage(number) // Every candidate is known.
	return c
}

// decodeCut reads text that may end inside a character.
func decodeCut(in *charset.Charset, stored []byte) (string, bool) {
	longestRest := 1
	if in.CodePage() == charset.UTF8 {
		longestRest = utf8.UTFMax - 1
	}
	for rest := 0; rest <= min(longestRest, len(stored)); rest++ {
		end := len(stored) - rest
		if text, ok := in.Decode(nil, stored[:end]); ok && (in.CodePage() != charset.UTF8 || !utf8.FullRune(stored[end:])) {
			return string(text), true
		}
	}
	return "", false
}

// Reading is how the values look in one code page.
type Reading struct {
	Page   *charset.Charset
	Values []string // in the same order for every page

	score float64
}

// outweighs reports whether more than one odd letter, as in a foreign name, speaks for r against another.
func (r Reading) outweighs(other Reading) bool {
	n := 0.0
	for _, letter := range strings.Join(r.Values, "") {
		if letter >= utf8.RuneSelf {
			n++
		}
	}
	return (r.score-other.score)*n >= 1.9 || r.score >= 1 && n >= 3
}

// Ranking is the readings that differ, the likeliest first.
type Ranking struct {
	Readings []Reading

	// Clear says that the first is well ahead, and that no value contradicts it.
	Clear bool
}

// Rank reads the values in each likely page. A tie goes to current.
func (e *Evidence) Rank(current *charset.Charset) Ranking {
	var readings []Reading
	seen := map[string]bool{}
	for _, number := range append([]int{current.CodePage()}, candidates...) {
		if reading, ok := e.read(page(number)); ok && !seen[strings.Join(reading.Values, " ")] {
			readings, seen[strings.Join(reading.Values, " ")] = append(readings, reading), true
		}
	}
	slices.SortStableFunc(readings, func(a, b Reading) int { return cmp.Compare(b.score, a.score) })
	best := readings[0]
	ahead := len(readings) == 1 || leads(best.score, readings[1].score)
	if now, ok := e.read(current); ok && best.score <= 1 && !slices.Equal(now.Values, best.Values) {
		ahead = ahead && best.outweighs(now)
	}
	return Ranking{readings, ahead && best.score >= sound && e.Faults(best.Page).Others == 0}
}

func leads(a, b float64) bool { return a > b && 1-b >= 2*(1-a)+lead }

// Allows reports whether the text may well be in a page, even if it is likelier in another.
func (e *Evidence) Allows(in *charset.Charset, ranking Ranking) bool {
	const fewValues = 5
	reading, ok := e.read(in)
	best := ranking.Readings[0].score
	return ok && e.Faults(in).Others == 0 && (!leads(best, reading.score) ||
		best <= 1 && (best < sound || !ranking.Readings[0].outweighs(reading) || reading.score >= sound && len(e.kept) < fewValues))
}

func (e *Evidence) read(in *charset.Charset) (Reading, bool) {
	if e.hopeless(e.Faults(in)) {
		return Reading{}, false
	}
	reading := Reading{Page: in}
	for _, part := range slices.Sorted(maps.Keys(e.kept)) {
		text, _ := decodeCut(in, []byte(part))
		reading.Values = append(reading.Values, text)
	}
	all := strings.Join(reading.Values, " ")
	switch number := in.CodePage(); {
	case charset.IsASCII([]byte(all)):
		return Reading{}, false
	case number == charset.UTF8:
		reading.score = 2 // Other text is almost never valid UTF-8.
	case !in.SingleByte():
		reading.score = eastAsianPlausibility(in, all)
	default:
		if reading.score = plausibility(all); number == 1257 {
			reading.score -= 2 * lead // Much Central European text also spells Baltic words, and is far commoner.
		}
	}
	return reading, true
}
