package filetype

import (
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/rtf"
	"github.com/pldata-go/pldata/storage"
)

// Words returns what a person would read in a text or a BLOB, or "" for binary data.
// Programs often keep their notes as RTF, and in memos that are declared binary.
// page is that of the file, or nil.
func Words(kind storage.Kind, data string, page *charset.Charset) string {
	if rtf.Is(data) {
		return rtf.Text(data)
	}
	if kind == storage.Text {
		return data
	}
	data = strings.TrimRight(data, " \x00")
	switch {
	case Of(data).Extension != "txt":
		return ""
	case utf8.ValidString(data):
		return data
	case page != nil:
		if text, ok := page.Decode(nil, []byte(data)); ok {
			return string(text)
		}
	}
	return strings.ToValidUTF8(data, "\uFFFD")
}
