package printer

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

// ParseDelimiter reads the character that is to part CSV fields. It cannot be
// one that numbers, dates or quoted text are written with.
func ParseDelimiter(text string) (byte, error) {
	names := map[string]string{"tab": "\t", `\t`: "\t", "comma": ",", "semicolon": ";", "pipe": "|"}
	character := cmp.Or(names[strings.ToLower(text)], text)
	if len(character) != 1 || !strings.Contains(",;\t|^~#!$%&*/=@_\x1f", character) {
		return 0, fmt.Errorf("%q cannot be the delimiter; give one character such as ; or |, or the word tab", text)
	}
	return character[0], nil
}

// printCSV writes NULL as nothing and the empty text as "", as PostgreSQL does.
func (p *Printer) printCSV(w *bufio.Writer, set result.Set) error {
	warn := func(column int) {
		if column >= 0 && !p.warned {
			p.warned = true
			p.Warn(fmt.Sprintf("text that a spreadsheet would run as a formula has a ' put before it, first in column %q; --raw turns this off", set.Columns[column].Name))
		}
	}
	var head []byte
	if p.BOM {
		head = append(head, "\uFEFF"...)
	}
	delimiter := cmp.Or(p.Delimiter, ',')
	for i, column := range set.Columns {
		if i > 0 {
			head = append(head, delimiter)
		}
		var guarded bool
		if head, guarded = p.appendField(head, column.Name); guarded {
			warn(i)
		}
	}
	head = append(head, '\n')
	return p.printBatches(w, set, head, func(text []byte, batch *session.Batch) ([]byte, int) {
		return p.appendRecords(text, set.Columns, batch)
	}, warn)
}

// appendRecords appends a batch's lines. It also returns the first column in which it guarded a text, or -1.
func (p *Printer) appendRecords(text []byte, columns []result.Column, batch *session.Batch) ([]byte, int) {
	delimiter, firstGuarded := cmp.Or(p.Delimiter, ','), -1
	for row := range batch.Len {
		for i, v := range batch.Columns {
			if i > 0 {
				text = append(text, delimiter)
			}
			if v.Kind != storage.Text {
				text = result.AppendCell(text, columns[i].Type, v, row)
			} else if !v.IsNull(row) {
				var guarded bool
				if text, guarded = p.appendField(text, v.Texts[row]); guarded && firstGuarded < 0 {
					firstGuarded = i
				}
			}
		}
		text = append(text, '\n')
	}
	return text, firstGuarded
}

func (p *Printer) appendField(line []byte, text string) (_ []byte, guarded bool) {
	if guarded = !p.Raw && IsFormula(text); guarded {
		text = "'" + text
	}
	if p.Width > 0 {
		text = terminal.Escape(text)
	}
	if !needsQuotes(text, cmp.Or(p.Delimiter, ',')) {
		return append(line, text...), guarded
	}
	line = append(line, '"')
	for {
		before, after, found := strings.Cut(text, `"`)
		line = append(append(line, before...), '"')
		if !found {
			return line, guarded
		}
		line, text = append(line, '"'), after
	}
}

// needsQuotes also covers what other readers take as a separator, as padding,
// or, for \., as the end of the data.
func needsQuotes(text string, delimiter byte) bool {
	if text == "" || text == `\.` || text[0] == ' ' || text[len(text)-1] == ' ' {
		return true
	}
	return hasMark(text) || delimiter != ',' && strings.IndexByte(text, delimiter) >= 0
}

// hasMark reports whether text has a control character, a double quote, a comma or a semicolon.
func hasMark(text string) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	if len(text) < 8 {
		var found uint64
		for i := range len(text) {
			found |= uint64(1<<' '-1|1<<'"'|1<<','|1<<';') >> text[i]
		}
		return found&1 != 0
	}
	var found uint64
	for at := 0; at < len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[min(at, len(text)-8):][:8]))
		// A subtraction sets the top bit of an ASCII byte only if some byte is one that is sought.
		found |= (word - ' '*ones | (word ^ '"'*ones - ones) | (word ^ ','*ones - ones) | (word ^ ';'*ones - ones)) &^ word
	}
	return found&tops != 0
}

// IsFormula reports whether a spreadsheet might run text. It would not run a
// plain signed number or a lone sign.
func IsFormula(text string) bool {
	if text == "" || text[0] > '@' && text[0] < utf8.RuneSelf-1 {
		return false
	}
	text = strings.TrimLeftFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\uFEFF'
	})
	first, size := utf8.DecodeRuneInString(text)
	switch first {
	case '=', '@', '＝', '＠':
		return true
	case '+', '-', '＋', '－':
		return strings.Trim(text[size:], "0123456789.") != ""
	}
	return false
}
