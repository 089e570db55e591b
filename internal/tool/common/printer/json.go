package printer

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

// printJSON writes an object a line, inside an array or alone.
func printJSON(w *bufio.Writer, set result.Set, array bool) error {
	keys := make([][]byte, len(set.Columns))
	pool := naming.Pool{MatchCase: true}
	for i, name := range pool.TakeAll(result.Names(set.Columns)) {
		keys[i] = append(appendJSONString(nil, name), ':')
	}
	var head []byte
	before, between, after := "", "", "\n"
	if array {
		head, before, between, after = []byte("["), "\n", ",\n", ""
	}
	err := printLines(w, set, head, func(line []byte, row result.Row) []byte {
		line = append(append(line, before...), '{')
		before = between
		for i, cell := range row {
			if i > 0 {
				line = append(line, ',')
			}
			line = appendJSON(append(line, keys[i]...), set.Columns[i].Type, cell)
		}
		return append(append(line, '}'), after...)
	})
	if err == nil && array {
		_, err = w.WriteString("\n]\n")
	}
	return err
}

func appendJSON(dst []byte, t storage.Type, cell storage.Value) []byte {
	quoted := false
	switch cell.Kind {
	case storage.Null:
		return append(dst, "null"...)
	case storage.Blob:
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), []byte(cell.Text)), '"')
	case storage.Text:
		return appendJSONString(dst, cell.Text)
	case storage.Float:
		quoted = math.IsInf(cell.Float, 0)
	case storage.Date, storage.Time, storage.DateTime:
		quoted = true
	}
	if quoted {
		return append(result.AppendText(append(dst, '"'), t, cell), '"')
	}
	return result.AppendText(dst, t, cell)
}

// appendJSONString escapes more than JSON asks: all that a terminal would obey.
func appendJSONString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case terminal.Obeys(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
