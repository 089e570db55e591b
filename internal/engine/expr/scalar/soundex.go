package scalar

import (
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// soundCodes returns the first letter of s, and a digit for each run of
// consonants that sound alike. The letters of separators end a run.
func soundCodes(s, separators string) string {
	const digits = "01230120022455012623010202" // for A to Z
	var first string
	var codes []byte
	last := '0'
	for _, r := range s {
		if !unicode.IsLetter(r) {
			continue
		}
		digit := '0'
		if 'a' <= r && r <= 'z' {
			r -= 'a' - 'A'
		}
		if 'A' <= r && r <= 'Z' {
			digit = rune(digits[r-'A'])
		}
		switch {
		case first == "":
			first, last = string(r), digit
		case digit != '0' && digit != last:
			codes, last = append(codes, byte(digit)), digit
		case strings.ContainsRune(separators, r):
			last = '0'
		}
	}
	for first != "" && len(codes) < 3 {
		codes = append(codes, '0')
	}
	return first + string(codes)
}

func soundex(s string) string {
	codes := soundCodes(s, "AEIOUY")
	return strings.Clone(codes[:skipChars(codes, 4)])
}

func mysqlSoundex(s string) string { return soundCodes(s, "") }

func soundDifference(_ *Env, args []storage.Value) (storage.Value, error) {
	a, b, same := []rune(soundex(args[0].Text)), []rune(soundex(args[1].Text)), 0
	for i := range min(len(a), len(b)) {
		if a[i] == b[i] {
			same++
		}
	}
	return value.Int(same), nil
}
