package archive

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// dosPages has the code page in which Windows writes a member's name, by the one
// in which the same machine writes text. For any other page, the two are the same.
var dosPages = map[int]int{0: 437, charset.UTF8: 437, 1250: 852, 1251: 866, 1252: 850, 20866: 866, 28591: 850, 28592: 852}

// memberName returns a member's name in UTF-8, with forward slashes.
func memberName(f *zip.File, codePage int) string {
	name := cmp.Or(unicodeName(f), f.Name)
	if !utf8.ValidString(name) {
		if page, err := charset.ForCodePage(cmp.Or(dosPages[codePage], codePage)); err == nil {
			if text, ok := page.Decode(nil, []byte(name)); ok {
				name = string(text)
			}
		}
	}
	return strings.ReplaceAll(strings.ToValidUTF8(name, "_"), `\`, "/")
}

// unicodeName reads the extra field in which some programs repeat a name as UTF-8:
// a version, the checksum of the plain name, and the text.
func unicodeName(f *zip.File) string {
	const id, textAt = 0x7075, 5
	for extra := f.Extra; len(extra) >= 4; {
		end := min(4+int(binary.LittleEndian.Uint16(extra[2:])), len(extra))
		field := extra[4:end]
		if binary.LittleEndian.Uint16(extra) == id && len(field) > textAt && field[0] == 1 &&
			binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(f.Name)) {
			return string(field[textAt:])
		}
		extra = extra[end:]
	}
	return ""
}
