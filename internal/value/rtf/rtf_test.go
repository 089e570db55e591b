package rtf

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestText(t *testing.T) {
	const fonts = `{\fonttbl{\f0\fnil\fcharset0 Arial;}{\f1\fcharset204{\*\fname Arial;}Arial CYR;}{\f2\fcharset128 \'82\'6c;}}`
	for document, want := range map[string]string{
		`{\rtf1\ansi\deff0` + fonts + `{\colortbl ;\red255;}{\*\generator Riched20;}\pard\b Caf\'e9\b0  noir\par` + "\r\n}\r\n\x00": "Café noir",
		`{\rtf1\ansicpg1251 \'c4\'e0}`:                                                 "Да",
		`{\rtf1\deff0` + fonts + `\'e9{\f1\'c4\'e0}\'e9\f1\'e0\plain\'e9}`:             "éДаéаé",
		`{\rtf1` + fonts + `\f2\'93\'fa\'96\{}`:                                        "日本",
		`{\rtf1\uc1\u1044?\uc2\u1072\'3f\'3fx\uc0\u-10179 \u-8704 !}`:                  "Даx😀!",
		`{\rtf1 a\tab b\line c\par\par d\emdash\{e\}\\\~f\-g}`:                         "a\tb\nc\n\nd—{e}\\\u00a0fg",
		`{\rtf1\trowd a\cell b\cell\row c\cell d\cell\row}`:                            "a\tb\nc\td",
		`{\rtf1 a{\pict\wmetafile8 0102}{\v secret}{\pict\bin3 }}}}b\v c\v0 d}`:        "abd",
		`{\rtf1{\field{\*\fldinst HYPERLINK "x"}{\fldrslt site}}}`:                     "site",
		`{\rtf1 cut off at its size\'e`:                                                "cut off at its size",
		`{\rtf1 already décodé}`:                                                       "already décodé",
		"{\\rtf1\\ansicpg1250 raw \xe8}":                                               "raw č",
		`{\rtf1` + strings.Repeat("{", 5000) + "x" + strings.Repeat("}", 5000) + "y}z": "xy",
	} {
		if got := Text(document); got != want || !Is(document) {
			t.Errorf("Text(%.80q) = %q, want %q", document, got, want)
		}
	}
}

func TestAnyTextSurvivesEscaping(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, document := rapid.String().Draw(t, "text")+".", `{\rtf1 `
		for _, unit := range utf16.Encode([]rune(want)) {
			document += fmt.Sprintf(`\u%d?`, int16(unit))
		}
		if got := Text(document + "}"); got != want {
			t.Fatalf("got %q", got)
		}
	})
}

func FuzzText(f *testing.F) {
	f.Add(`{\rtf1\ansicpg932{\fonttbl\f1\fcharset134;}\f1\'b0\u-1\bin2 ab{\*\x}}\'é`)
	f.Fuzz(func(t *testing.T, document string) {
		if got := Text(document); !utf8.ValidString(got) {
			t.Errorf("%q is not UTF-8", got)
		}
	})
}
