package printer

import (
	"bufio"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

func printMarkdown(w *bufio.Writer, set result.Set) error {
	var head, rule []byte
	for _, column := range set.Columns {
		head = append(appendMarkdown(append(head, "| "...), column.Name), ' ')
		if result.IsNumber(column.Type) {
			rule = append(rule, "| ---: "...)
		} else {
			rule = append(rule, "| --- "...)
		}
	}
	head = append(append(append(head, "|\n"...), rule...), "|\n"...)
	return printLines(w, set, head, func(line []byte, row result.Row) []byte {
		for i, cell := range row {
			line = append(line, "| "...)
			if cell.IsNull() {
				line = append(line, "*NULL*"...)
			} else {
				line = appendMarkdown(line, result.Text(set.Columns[i].Type, cell))
			}
			line = append(line, ' ')
		}
		return append(line, "|\n"...)
	})
}

// appendMarkdown keeps text from becoming markup, a link, HTML or a new cell.
func appendMarkdown(dst []byte, text string) []byte {
	for n, line := range strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n") {
		if n > 0 {
			dst = append(dst, "<br>"...)
		}
		previous := ' '
		for _, r := range terminal.Escape(line) {
			// An underscore after a letter or a digit cannot open emphasis.
			inWord := unicode.IsLetter(previous) || unicode.IsDigit(previous)
			if strings.ContainsRune("\\`*[]<>|&~$", r) || r == '_' && !inWord {
				dst = append(dst, '\\')
			}
			dst, previous = utf8.AppendRune(dst, r), r
		}
	}
	return dst
}
