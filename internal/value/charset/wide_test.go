package charset_test

import (
	"encoding/binary"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/value/charset"
)

func TestWideTextIsDecodedUpToItsFirstFault(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := rapid.StringOf(rapid.SampledFrom([]rune("aя\ufffd\ufeff😀\x00"))).Draw(r, "text")
		wide, faults := charset.UTF16LE, []string{"", "a", "\x00\xd8", "\x00\xd8a\x00", "\x00\xdc\x00\xdc", "\x00\xd8\xfd\xff"}
		stored, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(text)))
		if rapid.Bool().Draw(r, "UTF-32") {
			wide, faults = charset.UTF32LE, []string{"", "\xfd\xff\x00", "\x00\xd8\x00\x00", "\x00\x00\x11\x00a\x00\x00\x00"}
			stored, _ = binary.Append(nil, binary.LittleEndian, []rune(text))
		}
		got, used := wide.Decode([]byte("<"), append(stored, rapid.SampledFrom(faults).Draw(r, "fault")...))
		if string(got) != "<"+text || used != len(stored) {
			r.Fatalf("got %q from %d bytes, want %q from %d", got, used, text, len(stored))
		}
	})
}
