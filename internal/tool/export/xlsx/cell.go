package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// Excel counts days from 1899-12-30, but believes in a 29 February 1900, so
// programs disagree about the dates before that.
const (
	unixEpochSerial = 25569
	firstSafeSerial = 61
	dayMillis       = 86_400_000
)

func (s *sheet) appendCell(c *column, cell storage.Value) error {
	switch cell.Kind {
	case storage.Null:
		return nil
	case storage.Bool, storage.Logic:
		s.line = append(strconv.AppendInt(append(s.openCell(c.letters[0], plainStyle), ` t="b"><v>`...), cell.Int&1, 10), "</v></c>"...)
		return nil
	}
	if c.Type.Kind != storage.Text && c.Type.Kind != storage.Blob {
		if number, ok := asNumber(c.Type, cell); ok {
			s.line = append(append(append(s.openCell(c.letters[0], c.style), "><v>"...), number...), "</v></c>"...)
			return nil
		}
		if !c.warned {
			c.warned = true
			s.book.warn(fmt.Sprintf("%s: column %q has values that Excel would change, such as %s; those cells are text",
				s.table, c.Name, result.Text(c.Type, cell)))
		}
	}
	rest := result.Text(c.Type, cell)
	for _, letter := range c.letters {
		var text string
		text, rest = cut(rest, cellLength)
		style := plainStyle
		if text != "" && text[0] <= '@' { // signs, digits, = and @
			style = quotedStyle
		}
		if s.appendText(letter, style, text); rest == "" {
			return nil
		}
	}
	return result.Outgrown(s.table)
}

// asNumber returns the number that a cell holds, and false if Excel cannot keep it exactly.
func asNumber(t storage.Type, cell storage.Value) (string, bool) {
	serial := func(millis int64) string { return strconv.FormatFloat(float64(millis)/dayMillis, 'f', -1, 64) }
	switch cell.Kind {
	case storage.Float:
		size := math.Abs(cell.Float)
		return result.Text(t, cell), size == 0 || size >= 1e-307 && size < 1e308
	case storage.Date, storage.DateTime:
		moment := result.Moment(cell)
		millis := moment.UnixMilli() + unixEpochSerial*dayMillis
		return serial(millis), millis >= firstSafeSerial*dayMillis && moment.Nanosecond()%1e6 == 0
	case storage.Time:
		return serial(cell.Int / 1e6), cell.Int%1e6 == 0
	}
	text := result.Text(t, cell)
	return text, result.Significant(text) <= result.FloatDigits
}

// cut splits text after at most limit UTF-16 units.
func cut(text string, limit int) (head, rest string) {
	if len(text) > limit {
		for i, r := range text {
			if limit -= utf16.RuneLen(r); limit < 0 {
				return text[:i], text[i:]
			}
		}
	}
	return text, ""
}

// openCell returns the line with a cell's start tag, less its closing bracket.
func (s *sheet) openCell(letter string, style int) []byte {
	line := strconv.AppendInt(append(append(s.line, `<c r="`...), letter...), int64(s.row), 10)
	if style != plainStyle {
		line = strconv.AppendInt(append(line, `" s="`...), int64(style), 10)
	}
	return append(line, '"')
}

func (s *sheet) appendText(letter string, style int, text string) {
	s.line = append(s.openCell(letter, style), ` t="inlineStr"><is><t xml:space="preserve">`...)
	s.line = append(appendEscaped(s.line, text), "</t></is></c>"...)
}

// appendEscaped escapes for XML, and spells what XML cannot hold as Excel does, _x0000_.
func appendEscaped(dst []byte, text string) []byte {
	for i, r := range text {
		switch {
		case r == '<' || r == '>' || r == '&' || r == '"' || r == '\r':
			dst = fmt.Appendf(dst, "&#%d;", r)
		case r < ' ' && r != '\n' && r != '\t', r == 0xFFFE, r == 0xFFFF, r == '_' && startsEscape(text[i:]):
			dst = fmt.Appendf(dst, "_x%04X_", r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// startsEscape does not ask for the closing underscore, which the escape of
// the next character might supply.
func startsEscape(text string) bool {
	if len(text) < len("_x0000_") || text[1] != 'x' {
		return false
	}
	_, err := strconv.ParseUint(text[2:6], 16, 16)
	return err == nil
}
