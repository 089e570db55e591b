package inspect

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/charset"
)

// Sample shows the non-ASCII text of the files that are now read in one code page.
type Sample struct {
	Charset  string    `json:"charset"`
	Readings []Reading `json:"readings"` // the likeliest first

	convincing bool // the first reading is good enough to go into the DSN
}

// Reading is how some values look in one code page.
type Reading struct {
	Charset string   `json:"charset"`
	Values  []string `json:"values"`

	score float64
}

// Among readings that score the same, the earlier page wins.
var candidatePages = []int{charset.UTF8, 1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 866, 850, 852, 437, 874}

const (
	keptValues    = 500
	keptRunes     = 200
	shownValues   = 3
	shownRunes    = 24
	shownReadings = 4
)

// textsByCodePage holds different values as their files' bytes.
type textsByCodePage map[int]map[string]bool

func (t textsByCodePage) add(codePage int, text string) {
	start := strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
	// Programs keep binary data in STRING fields, and that says nothing of the language.
	if start < 0 || len(t[codePage]) >= keptValues || strings.ContainsFunc(text, func(r rune) bool { return r < '\t' }) {
		return
	}
	page, err := charset.ForCodePage(codePage)
	if err != nil {
		return
	}
	word := strings.LastIndexFunc(text[:start], unicode.IsSpace) + 1
	if stored, ok := page.Encode(nil, firstRunes(text[word:], keptRunes)); ok {
		if t[codePage] == nil {
			t[codePage] = map[string]bool{}
		}
		t[codePage][string(stored)] = true
	}
}

func firstRunes(text string, n int) string {
	for i := range text {
		if n--; n < 0 {
			return text[:i]
		}
	}
	return text
}

func (t textsByCodePage) samples() []Sample {
	var samples []Sample
	for _, codePage := range slices.Sorted(maps.Keys(t)) {
		if current, err := charset.ForCodePage(codePage); err == nil {
			samples = append(samples, compare(current, slices.Sorted(maps.Keys(t[codePage]))))
		}
	}
	return samples
}

// compare ranks the readings of some stored values.
func compare(current *charset.Charset, stored []string) Sample {
	// Those with the most different bytes above 127 tell the pages apart best.
	slices.SortStableFunc(stored, func(a, b string) int { return cmp.Compare(variety(b), variety(a)) })
	var readings []Reading
	seen := map[string]bool{}
	for _, number := range append([]int{current.CodePage()}, candidatePages...) {
		page, err := charset.ForCodePage(number)
		if err != nil {
			continue
		}
		values, ok := decodeAll(page, stored)
		all := strings.Join(values, " ")
		if !ok || seen[all] {
			continue
		}
		seen[all] = true
		reading := Reading{Charset: page.Name(), score: plausibility(all)}
		switch {
		case number == charset.UTF8:
			reading.score = 2 // Other text is almost never valid UTF-8.
		case page == current:
			reading.score += 0.05
		}
		for _, value := range values[:min(len(values), shownValues)] {
			reading.Values = append(reading.Values, firstRunes(value, shownRunes))
		}
		readings = append(readings, reading)
	}
	slices.SortStableFunc(readings, func(a, b Reading) int { return cmp.Compare(b.score, a.score) })
	return Sample{Charset: current.Name(), Readings: readings[:min(len(readings), shownReadings)], convincing: readings[0].score >= 0.7}
}

func variety(stored string) int {
	seen := map[byte]bool{}
	for _, b := range []byte(stored[:min(len(stored), shownRunes)]) {
		if b >= utf8.RuneSelf {
			seen[b] = true
		}
	}
	return len(seen)
}

func decodeAll(page *charset.Charset, stored []string) ([]string, bool) {
	values := make([]string, len(stored))
	for i, bytes := range stored {
		if page.CodePage() == charset.UTF8 && len(bytes) >= keptRunes { // The cut may have split a character.
			bytes = strings.ToValidUTF8(bytes, "")
		}
		text, ok := page.Decode(nil, []byte(bytes))
		if !ok {
			return nil, false
		}
		values[i] = string(text)
	}
	return values, true
}

// alphabets holds each language's letters beyond ASCII: its usual ones and its rarer ones.
var alphabets = [][2]string{
	{"äöüß", "é"}, {"éèàçê", "âîôûùëïœ"}, {"áéíóñ", "úüºª"}, {"ãçáéíóõê", "úâôàºª"}, {"àèéìòù", ""}, {"åäö", "é"}, {"åæø", "é"},
	{"áðéíóúþæö", "ý"}, {"čćšžđ", ""}, {"ąćęłńóśż", "ź"}, {"áčéěířšůýž", "ďňóťúľäô"}, {"áéíóöőü", "úű"}, {"ăâîşţ", ""},
	{"çğıöşüi", "â"}, {"ąčėįšųūž", "ę"}, {"āēīšūņļ", "čģķž"},
	{"оеаинтсрвлкмдпуяыьгзбчйі", "хжшюцщэфъёїєґјљњћђџў"},
	{"αοιετσνηυρπκμλςάέίόή", "ωδγχθφβξζψύώϊ"},
	{"יוהלארתבמשנעםדקח", "פסכגטצןזךףץ"},
	{"اليمونرتبةعدسفهكقأح", "جشطصىخإضزذثغئءظؤآ"},
	{"านรอกเงมยลวดทสตะปบคหแพ", "ขจชณไใโผศษธถซญภฟฝฉฐำ"},
}

// plausibility is the share of text's non-ASCII characters that one language
// explains, less those in words that no language would spell.
func plausibility(text string) float64 {
	counts, total := map[rune]float64{}, 0.0
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r < utf8.RuneSelf && !unicode.IsLetter(r) }) {
		sound := isSound(word)
		for _, r := range word {
			if r < utf8.RuneSelf || unicode.Is(unicode.Mn, r) {
				continue
			}
			if total++; sound {
				counts[unicode.ToLower(r)]++
			}
		}
	}
	best := 0.0
	for _, alphabet := range alphabets {
		score := 0.0
		for _, r := range alphabet[0] + "’“”«»–—…°€£№" {
			score += counts[r]
		}
		for _, r := range alphabet[1] {
			score += 0.6 * counts[r]
		}
		best = max(best, score)
	}
	return best / max(total, 1)
}

// isSound rejects a word that mixes scripts, is mostly accented Latin, or has a capital inside it.
func isSound(word string) bool {
	plain, accented, other, previous := 0, 0, 0, ' '
	for _, r := range word {
		switch {
		case !unicode.IsLetter(r):
		case r < utf8.RuneSelf:
			plain++
		case unicode.IsUpper(r) && unicode.IsLower(previous):
			return false
		case unicode.Is(unicode.Latin, r):
			accented++
		default:
			other++
		}
		previous = r
	}
	return (other == 0 || plain+accented == 0) && accented <= 2*plain+1
}
