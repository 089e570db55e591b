// Package filetype tells from its content what kind of file a BLOB holds.
package filetype

import (
	"net/http"
	"strings"

	"github.com/pldata-go/pldata/internal/value/rtf"
)

// Type is a kind of file.
type Type struct {
	Extension string // without the dot

	// Picture is the media type of a picture that every browser shows, and that can hold no script.
	Picture string
}

// olderFormats are those that programs of Clarion's age store and net/http does not know.
var olderFormats = []struct {
	offset               int
	signature, extension string
}{
	{0, "II*\x00", "tif"}, {0, "MM\x00*", "tif"}, {0, "\xd7\xcd\xc6\x9a", "wmf"}, {40, " EMF\x00", "emf"}, {0, "\x0a\x05\x01", "pcx"},
}

// extensions leaves out HTML, which a double click would run.
var extensions = map[string]string{
	"image/bmp": "bmp", "image/gif": "gif", "image/jpeg": "jpg", "image/png": "png", "image/webp": "webp", "image/x-icon": "ico",
	"application/pdf": "pdf", "application/zip": "zip", "application/x-gzip": "gz", "application/x-rar-compressed": "rar",
	"audio/wave": "wav", "audio/mpeg": "mp3", "video/avi": "avi", "video/mp4": "mp4",
	"text/plain": "txt", "text/html": "txt", "text/xml": "txt",
}

// Of returns the type of some data; that of unknown data is "bin".
func Of(data string) Type {
	head := data[:min(len(data), 512)]
	for _, format := range olderFormats {
		if strings.HasPrefix(head[min(format.offset, len(head)):], format.signature) {
			return Type{Extension: format.extension}
		}
	}
	media, _, _ := strings.Cut(http.DetectContentType([]byte(head)), ";")
	switch extension := extensions[media]; {
	case rtf.Is(head):
		return Type{Extension: "rtf"}
	case extension == "" || data == "":
		return Type{Extension: "bin"}
	case extension == "bmp" && !strings.Contains(head, "\x00"): // It is a text that starts with BM.
		return Type{Extension: "txt"}
	case extension == "bmp", extension == "gif", extension == "jpg", extension == "png":
		return Type{Extension: extension, Picture: media}
	default:
		return Type{Extension: extension}
	}
}
