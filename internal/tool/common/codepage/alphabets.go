package codepage

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// alphabets holds each language's letters beyond ASCII: its usual ones and its rarer ones.
var alphabets = [][2]string{
	{"äöüß", "é"}, {"éèàçêôîû", "âùëïœ"}, {"áéíóñ", "úüºª"}, {"ãçáéíóõê", "úâôàºª"}, {"àèéìòù", ""}, {"åäö", "é"}, {"åæø", "é"},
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
		if utf8.RuneCountInString(word) == 1 {
			continue // A lone character is as likely a program's own mark.
		}
		sound := isSound(word)
		for _, r := range word {
			if r < utf8.RuneSelf || sound && unicode.Is(unicode.Mn, r) {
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
	// Names and loan words bring in the letters of neighbouring languages.
	western := 0.0
	for _, r := range "àáâäåæçèéêëíîïñóôöøúûüß" {
		western += counts[r]
	}
	return max(best, 0.8*western) / max(total, 1)
}

// misspelt finds what no language spells, and a wrong code page often does.
var misspelt = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)è[aeiouy]|[aou]è|iæ|[ìù]\pL|ø[áí]` + // Slavic consonants as Western vowels
		`|^[ыь]|[бвгджзклмнпрстфхцчшщ]й|[аеиоуй][ыьъ]` + // Hebrew as Cyrillic
		`|[ךםןףץ]\pL`) // and the reverse: these only end a word
})

// isSound rejects a word that mixes scripts, is mostly accented Latin, or has a capital inside it.
func isSound(word string) bool {
	plain, accented, other, previous := 0, 0, 0, ' '
	for _, r := range word {
		switch {
		case unicode.Is(unicode.Mn, r):
			other++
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
	return (other == 0 || plain+accented == 0) && accented <= 2*plain+1 && !misspelt().MatchString(word)
}
