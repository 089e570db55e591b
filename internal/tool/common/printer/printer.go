// Package printer prints a result as text: an aligned table, a row at a time,
// CSV, JSON, JSON Lines or Markdown. Every format streams.
package printer

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
)

// Format is the name of a text format.
type Format string

// The formats.
const (
	Table     Format = "table"
	Vertical  Format = "vertical"
	CSV       Format = "csv"
	JSON      Format = "json"
	JSONLines Format = "jsonl"
	Markdown  Format = "markdown"
)

// Formats lists the names that ParseFormat takes.
var Formats = []string{string(Table), string(Vertical), string(CSV), string(JSON), string(JSONLines), string(Markdown)}

// ParseFormat returns the format of that name, in any letter case.
func ParseFormat(name string) (Format, error) {
	if lower := strings.ToLower(name); slices.Contains(Formats, lower) {
		return Format(lower), nil
	}
	return "", fmt.Errorf("no format %q among %s%s", name, strings.Join(Formats, ", "), errs.Suggest(name, Formats))
}

// Printer prints results.
type Printer struct {
	Format Format

	// Width is the columns of the terminal that shows the output, or 0 if none does.
	Width int

	// Widths, if set, says that rows come slowly. Each is then written at once,
	// and a table starts with these widths in place of those of its first rows.
	Widths []int

	// Raw leaves CSV text that a spreadsheet would run as it is.
	Raw bool

	// Delimiter parts CSV fields; 0 is a comma. BOM starts CSV with the byte
	// order mark by which Excel knows UTF-8.
	Delimiter byte
	BOM       bool

	// Warn is told, once in the Printer's life, that CSV text was guarded.
	Warn func(message string)

	warned bool
}

const bufferSize = 64 << 10

// Print writes a result. If reading it fails, the rows before the failure are
// written, but a JSON array is left open so that it cannot pass for the whole.
func (p *Printer) Print(out io.Writer, set result.Set) error {
	w := bufio.NewWriterSize(out, bufferSize)
	if p.Widths != nil {
		set = flushedAfterEach(set, w)
	}
	var err error
	switch p.Format {
	case CSV:
		err = p.printCSV(w, set)
	case JSON, JSONLines:
		err = printJSON(w, set, p.Format == JSON)
	case Markdown:
		err = printMarkdown(w, set)
	case Vertical:
		err = printVertical(w, set, p.Width)
	default:
		err = p.printTable(w, set)
	}
	if flushErr := w.Flush(); err == nil {
		err = flushErr
	}
	return err
}

// flushedAfterEach returns a set that flushes w before it waits for its next batch.
func flushedAfterEach(set result.Set, w *bufio.Writer) result.Set {
	batches := set.Batches
	set.Batches = func(yield func(*session.Batch, error) bool) {
		for batch, err := range batches {
			if !yield(batch, err) || w.Flush() != nil { // The writer keeps its error for the last flush.
				return
			}
		}
	}
	return set
}

// printLines writes head and then what appendRow makes of each row. The head
// waits for the first row, so that a query that fails at once prints nothing.
func printLines(w *bufio.Writer, set result.Set, head []byte, appendRow func([]byte, result.Row) []byte) error {
	line := head
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		line = appendRow(line, row)
		if _, err := w.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	_, err := w.Write(line)
	return err
}
