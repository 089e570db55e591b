package printer

import (
	"bytes"
	"strings"
	"testing"
)

func TestMarksAreFoundAtEveryPlace(t *testing.T) {
	for _, filler := range []byte{'a', ' ', '#', '-', 0xA2, 0x80} {
		for length := 1; length <= 20; length++ {
			for at := range length {
				for c := range 256 {
					text := bytes.Repeat([]byte{filler}, length)
					text[at] = byte(c)
					if want := c < ' ' || strings.ContainsRune(`",;`, rune(c)); hasMark(string(text)) != want {
						t.Fatalf("hasMark(%q) is %t", text, !want)
					}
				}
			}
		}
	}
}
