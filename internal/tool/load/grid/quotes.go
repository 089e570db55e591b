package grid

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// noQuote is the quote of a file that has none. No field starts with it.
const noQuote = '\n'

// undoubled is the Options.Quote of a file whose fields are in double quotes, and whose
// own quotes are written as they are. Clarion's TopScan exports so.
const undoubled = "undoubled"

// fieldStart matches what may come after a field of such a file: the end, or the
// start of a field that is quoted, empty or a number. The delimiter is written as a comma.
var fieldStart = regexp.MustCompile(`^,("|[-+.:/0-9]*([,\r\n]|$))|^[\r\n]+("|[-+.:/0-9]*,)|^[\r\n]*$`)

// parseUndoubled reads the field that starts with the quote at open. The quote that
// closes it is the first that is followed by the start of another field.
func (r *csvReader) parseUndoubled(open int) (Cell, int, error) {
	const ahead = 64 // longer than any number
	for end := open + 1; ; {
		n := strings.IndexByte(r.text[end:], r.quote)
		switch end += n + 1; {
		case !r.atEnd && (n < 0 || end+ahead > len(r.text)):
			return Cell{}, 0, errMore
		case n < 0:
			return Cell{}, 0, errs.New(errs.Syntax, "%s: the quote that starts %s is never closed", r.table.Place(r.line+lineBreaks(r.text[:open])), Quote(r.text[open:]))
		}
		after := r.text[end:min(end+ahead, len(r.text))]
		if r.delimiter != ',' {
			after = strings.ReplaceAll(strings.ReplaceAll(after, ",", "."), string(rune(r.delimiter)), ",")
		}
		if fieldStart.MatchString(after) {
			return Cell{Text: r.text[open+1 : end-1], Kind: Quoted}, end, nil
		}
	}
}

// parseQuote reads the value of Options.Quote.
func parseQuote(name string) (byte, error) {
	switch strings.ToLower(name) {
	case "", "double", `"`, undoubled:
		return '"', nil
	case "single", "'":
		return '\'', nil
	case "none":
		return noQuote, nil
	}
	return 0, fmt.Errorf("the quote is double, single, undoubled or none, not %q", name)
}

// checkSwallowed looks at a row of several lines. If each of them would be a
// whole row, the quotes that join them may be inch marks and the like.
func (r *csvReader) checkSwallowed(text string) error {
	t := r.table
	if len(t.Header) < 2 || t.scanned || t.options.Quote != "" {
		return nil
	}
	lines, typed := 0, slices.Repeat([]bool{true}, len(t.Header))
	for line := range strings.FieldsFuncSeq(text, func(c rune) bool { return c == '\n' || c == '\r' }) {
		if lines++; strings.Count(line, string(rune(r.delimiter))) != len(t.Header)-1 {
			return nil
		}
		for i, field := range strings.Split(line, string(rune(r.delimiter))) {
			typed[i] = typed[i] && classOf(Cell{Text: field}) != words
		}
	}
	message := fmt.Sprintf("quotes join %d lines into one row, though each has the fields of a whole row; "+
		"use --quote none if quotes are plain text in this file, or --quote double if they are not", lines)
	switch likeRows := slices.Contains(typed, true); {
	case lines < 2:
	case likeRows && r.delimiter == '\t':
		return errs.New(errs.Syntax, "%s: %s", t.Place(r.line), message)
	case !r.warned && (likeRows || r.delimiter == '\t' || len(t.Header) > 2):
		r.warned = true
		t.warnf(r.line, "%s", message)
	}
	return nil
}

// noteQuote warns once a file has shown both quotes that enclose a field and
// quotes that only start one, as then they may all be text.
func (r *csvReader) noteQuote(encloses bool) {
	t := r.table
	if encloses && r.enclosedAt == 0 {
		r.enclosedAt = r.line
	} else if !encloses && r.literalAt == 0 {
		r.literalAt = r.line
	}
	if r.enclosedAt > 0 && r.literalAt > 0 && !r.warned && t.firstLine > 0 && t.options.Quote == "" {
		r.warned = true
		t.warnf(r.enclosedAt, "the quotes round a field are dropped, though on line %d a quote is plain text; --quote none keeps them all", r.literalAt)
	}
}

// rowScanner finds the end of a row whose text comes in pieces.
type rowScanner struct {
	dialect
	inQuotes, inField bool
}

// end returns how much of the next piece belongs to the row, or -1 if it goes on.
func (s *rowScanner) end(text string) int {
	for i := range len(text) {
		switch c := text[i]; {
		case s.inQuotes:
			s.inQuotes = c != s.quote // If it is doubled, the second opens them again.
		case c == '\n' || c == '\r':
			return i
		case c == s.delimiter:
			s.inField = false
		case s.inField:
		case c == s.quote:
			s.inQuotes = true
		default:
			s.inField = c != '=' && (c != ' ' || !s.padded)
		}
	}
	return -1
}
