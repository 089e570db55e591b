package grid

import (
	"errors"
	"io"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// noDelimiter is the delimiter of a file with one column.
const noDelimiter = '\n'

// csvReader reads RFC 4180 with any delimiter and any line ends. A quote
// inside a bare field is text.
type csvReader struct {
	window
	dialect

	enclosedAt, literalAt int  // the first lines with each use of a quote
	warned                bool // about quotes
}

// errMore says that a row goes on past the window.
var errMore = errors.New("more text is needed")

func (r *csvReader) next(cells []Cell) (int, []Cell, error) {
	for {
		if r.text == "" && r.atEnd {
			return 0, cells, io.EOF
		}
		line := r.line
		row, err := r.parseRow(cells)
		if !errors.Is(err, errMore) {
			return line, row, err
		}
		if err := r.growRow((&rowScanner{dialect: r.dialect}).end); err != nil {
			return 0, cells, err
		}
	}
}

func (r *csvReader) parseRow(cells []Cell) ([]Cell, error) {
	text, delimiter := r.text, r.delimiter
	at, breaks, most := 0, 1, len(cells)+MaxColumns
	for {
		if len(cells) == most {
			return nil, errs.New(errs.Limit, "%s: the row has more than %d fields", r.table.Place(r.line), MaxColumns)
		}
		for r.padded && at < len(text) && text[at] == ' ' {
			at++
		}
		var cell Cell
		if at < len(text) && r.quote != noQuote && (text[at] == r.quote || text[at] == '=') {
			var err error
			if cell, at, err = r.parseQuoted(at); err != nil {
				return nil, err
			}
			if breaks += lineBreaks(cell.Text); delimiter == '\t' && (cell.Kind == Quoted || cell.Kind == Plain && text[at] == r.quote) {
				r.noteQuote(cell.Kind == Quoted)
			}
		}
		if cell.Kind == Plain {
			start := at
			for at < len(text) && text[at] != delimiter && (text[at] > '\r' || text[at] != '\n' && text[at] != '\r') {
				at++
			}
			if cell.Text = text[start:at]; r.padded {
				cell.Text = strings.TrimRight(cell.Text, " ")
			}
		}
		cells = append(cells, cell)
		switch {
		case at+1 >= len(text) && !r.atEnd:
			return nil, errMore
		case at == len(text):
		case text[at] == '\r' && at+1 < len(text) && text[at+1] == '\n':
			at += 2
		case text[at] == '\r' || text[at] == '\n':
			at++
		default:
			at++
			continue
		}
		if breaks > 1 {
			if err := r.checkSwallowed(text[:at]); err != nil {
				return nil, err
			}
		}
		r.text, r.line = text[at:], r.line+breaks
		return cells, nil
	}
}

// parseQuoted reads the field at start, "like this" or ="0042" as spreadsheets
// are told to keep it. If the field is bare after all, it returns a Plain cell.
func (r *csvReader) parseQuoted(start int) (Cell, int, error) {
	text, open, kind := r.text, start, Quoted
	if r.undoubled && text[start] == r.quote {
		return r.parseUndoubled(start)
	}
	if text[start] == '=' {
		if open, kind = start+1, String; open == len(text) || text[open] != r.quote {
			return Cell{}, start, nil
		}
	}
	end, doubled := open+1, false
	for {
		n := strings.IndexByte(text[end:], r.quote)
		switch {
		case n >= 0:
		case !r.atEnd:
			return Cell{}, 0, errMore
		case kind == String || r.delimiter == '\t':
			return Cell{}, start, nil
		default:
			return Cell{}, 0, r.badQuote(start, "is never closed")
		}
		if end += n + 1; end == len(text) || text[end] != r.quote {
			break
		}
		end, doubled = end+1, true
	}
	inside := text[open+1 : end-1]
	for end < len(text) && text[end] == ' ' && r.delimiter != ' ' {
		end++
	}
	if end < len(text) && text[end] != r.delimiter && text[end] != '\n' && text[end] != '\r' {
		// Programs that write TSV seldom quote, so there a quote is just text.
		if kind == String || r.delimiter == '\t' {
			return Cell{}, start, nil
		}
		return Cell{}, 0, r.badQuote(start, "is closed in the middle of its field")
	}
	if doubled {
		inside = strings.ReplaceAll(inside, string([]byte{r.quote, r.quote}), text[open:open+1])
	}
	return Cell{Text: inside, Kind: kind}, end, nil
}

func (r *csvReader) badQuote(at int, fault string) error {
	return errs.New(errs.Syntax, `%s: the quote that starts %s %s; inside quotes, write a quote as "", `+
		"or use --quote undoubled if they are written singly there, as by TopScan, or --quote none if quotes are plain text",
		r.table.Place(r.line+lineBreaks(r.text[:at])), Quote(r.text[at:]), fault)
}
