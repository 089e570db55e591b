package grid

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// encoding is how a file holds its text. The zero value is UTF-8.
type encoding struct {
	start int64 // past the byte-order mark
	wide  *charset.Wide
	page  *charset.Charset

	fallback *charset.Charset // of the bytes that are not UTF-8; may be nil
}

// detectEncoding trusts a byte-order mark, then the zero bytes of UTF-16 and
// UTF-32, then the stated name.
func detectEncoding(head []byte, stated string) (encoding, error) {
	if wide, mark := charset.Detect(head); wide != nil || mark > 0 {
		return encoding{start: int64(mark), wide: wide}, nil
	}
	if wide := charset.LookupWide(stated); wide != nil || stated == "" {
		return encoding{wide: wide}, nil
	}
	page, err := charset.Lookup(stated)
	if err != nil || page.CodePage() == charset.UTF8 {
		return encoding{}, err
	}
	return encoding{page: page}, nil
}

// encodingError says that the bytes after what was decoded are not text.
type encodingError struct{ message string }

func (e *encodingError) Error() string { return e.message }

// decoder reads a file as UTF-8.
type decoder struct {
	encoding
	file         io.ReaderAt
	offset, size int64
	raw          []byte
	pastASCII    bool // what has been read has other characters too
}

// longestCharacter is in bytes, in any encoding.
const longestCharacter = 4

// read appends the text of about n more bytes. At the end its error is io.EOF.
func (d *decoder) read(dst []byte, n int) ([]byte, error) {
	n = int(min(int64(n+longestCharacter), d.size-d.offset))
	d.raw = slices.Grow(d.raw[:0], n)[:n]
	if got, err := d.file.ReadAt(d.raw, d.offset); got < n {
		if err == io.EOF {
			err = errShrunk
		}
		return dst, err
	}
	dst, used := d.decode(dst, d.raw)
	last := d.offset+int64(n) == d.size
	for d.fallback != nil && d.wide == nil && d.page == nil && used < n && (last || n-used >= longestCharacter) {
		dst, _ = d.fallback.Decode(dst, d.raw[used:used+1])
		valid := d.raw[used+1:][:validPrefix(d.raw[used+1:])]
		dst, used = append(dst, valid...), used+1+len(valid)
	}
	d.offset += int64(used)
	switch {
	case used == n && last:
		return dst, io.EOF
	case last || n-used >= longestCharacter:
		return dst, d.explain(used)
	}
	d.pastASCII = d.pastASCII || !charset.IsASCII(d.raw[:used])
	return dst, nil
}

// decode appends the whole, valid characters that src starts with.
func (d *decoder) decode(dst, src []byte) (_ []byte, used int) {
	switch {
	case d.wide != nil:
		return d.wide.Decode(dst, src)
	case d.page != nil:
		for cut := range min(longestCharacter, len(src)) {
			if text, ok := d.page.Decode(dst, src[:len(src)-cut]); ok {
				return text, len(src) - cut
			}
		}
		for line := range bytes.Lines(src) {
			var ok bool
			if dst, ok = d.page.Decode(dst, line); !ok {
				break
			}
			used += len(line)
		}
		return dst, used
	}
	// A character that the read cut in two would send all of it down the slow path.
	whole := max(len(src)-longestCharacter, 0)
	for whole > 0 && len(src)-whole < 2*longestCharacter && !utf8.RuneStart(src[whole]) {
		whole--
	}
	if used = validPrefix(src[:whole]); used == whole {
		used += validPrefix(src[whole:])
	}
	return append(dst, src[:used]...), used
}

// explain describes the bytes at raw[at:], which are not text.
func (d *decoder) explain(at int) error {
	switch {
	case d.wide != nil:
		return &encodingError{fmt.Sprintf("the text is not valid UTF-%d; the file is damaged or cut short", d.wide.Unit*8)}
	case d.page != nil:
		return &encodingError{fmt.Sprintf("the text is not valid %s; name its code page with --charset", d.page.Name())}
	}
	flag, fault := "--charset", "the text is not UTF-8; name its code page: "
	if d.start > 0 || d.pastASCII || looksLikeUTF8(d.raw) || !charset.IsASCII(d.raw[:bytes.LastIndexAny(d.raw[:at], "\r\n")+1]) {
		flag, fault = "--fallback-charset", fmt.Sprintf("the byte %02X is not UTF-8 as the text round it is; correct it, or name the code page of such bytes: ", d.raw[at])
	}
	const around = 16
	start := max(at-around, bytes.LastIndexAny(d.raw[:at], "\r\n,;\t\"")+1)
	snippet := d.raw[start:min(len(d.raw), at+around)]
	if end := bytes.IndexAny(snippet, "\r\n,;\t\""); end >= 0 {
		snippet = snippet[:end]
	}
	var readings []string
	for _, number := range []int{1252, 1251, 1250, 866} {
		if page, err := charset.ForCodePage(number); err == nil {
			text, _ := page.Decode(nil, snippet)
			if flag != "--charset" {
				mixed := decoder{encoding: encoding{fallback: page}, file: bytes.NewReader(snippet), size: int64(len(snippet))}
				text, _ = mixed.read(nil, len(snippet))
			}
			readings = append(readings, fmt.Sprintf("%s %d reads %q", flag, number, text))
		}
	}
	if fault += strings.Join(readings, ", "); flag == "--charset" {
		fault += "; East Asian ones are 932, 936, 949 and 950"
	} else if d.start == 0 {
		fault += "; --charset names that of a whole file"
	}
	return &encodingError{fault}
}

// looksLikeUTF8 reports whether two in three of the bytes past ASCII spell
// UTF-8 characters. In cp866, a third do so by chance.
func looksLikeUTF8(data []byte) bool {
	whole, balance := data, 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if data = data[size:]; size > 1 {
			balance += size
		} else if r == utf8.RuneError {
			balance -= 2
		}
	}
	return balance >= 0 && !charset.IsASCII(whole)
}

// parseFallback reads the value of Options.FallbackCharset.
func parseFallback(name string) (*charset.Charset, error) {
	if name == "" {
		return nil, nil
	}
	page, err := charset.Lookup(name)
	if err == nil && !page.SingleByte() {
		return nil, fmt.Errorf("the fallback charset has one byte a character, as 1252 does and %s does not", name)
	}
	return page, err
}
