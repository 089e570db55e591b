package printer

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

const (
	// A table is laid out a page at a time, so that it streams.
	pageRows  = 1000
	pageBytes = 1 << 20

	shownBlobBytes = 16
	separator      = " | "
)

// table prints pages of escaped cells. Columns only ever widen, and the
// heading is printed again when they do.
type table struct {
	w        *bufio.Writer
	terminal int
	columns  []result.Column
	heading  []string
	needs    []int // the widest cell so far in each column
	widths   []int // as the last heading had them
	printed  int64
}

func newTable(w *bufio.Writer, columns []result.Column, width int) *table {
	t := &table{w: w, terminal: width, columns: columns, needs: make([]int, len(columns))}
	for _, column := range columns {
		t.heading = append(t.heading, terminal.Escape(column.Name))
	}
	return t
}

func (p *Printer) printTable(w *bufio.Writer, set result.Set) error {
	t := newTable(w, set.Columns, p.Width)
	copy(t.needs, p.Widths)
	var page [][]string
	size := 0
	for row, err := range set.Rows {
		if err != nil {
			if len(page) > 0 {
				t.printPage(page)
			}
			return err
		}
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = display(set.Columns[i].Type, cell)
			t.needs[i] = max(t.needs[i], runewidth.StringWidth(cells[i]))
			size += len(cells[i]) + len(separator)
		}
		if page = append(page, cells); len(page) == pageRows || size > pageBytes || p.Widths != nil {
			t.printPage(page)
			if err := w.Flush(); err != nil {
				return err
			}
			page, size = page[:0], 0
		}
	}
	if len(page) > 0 || t.printed == 0 && p.Widths == nil {
		t.printPage(page)
	}
	return nil
}

func display(t storage.Type, cell storage.Value) string {
	switch {
	case cell.Kind == storage.Blob && len(cell.Text) > shownBlobBytes:
		return fmt.Sprintf("0x%x... (%s)", cell.Text[:shownBlobBytes/2], terminal.Count(int64(len(cell.Text)), "byte"))
	case cell.IsNull():
		return "NULL"
	case cell.Kind == storage.Text && cell.Text == "NULL":
		return "'NULL'"
	}
	return terminal.Escape(result.Text(t, cell))
}

// printPage leaves write errors in t.w, for its next Flush.
func (t *table) printPage(page [][]string) {
	widths, fits := t.layout()
	if !fits {
		t.printRecords(page)
		return
	}
	if !slices.Equal(widths, t.widths) {
		if t.printed > 0 {
			fmt.Fprintln(t.w)
		}
		t.widths = widths
		t.printRow(t.heading)
		rules := make([]string, len(widths))
		for i, width := range widths {
			rules[i] = strings.Repeat("-", width)
		}
		fmt.Fprintln(t.w, strings.Join(rules, "-+-"))
	}
	for _, cells := range page {
		t.printRow(cells)
	}
	t.printed += int64(len(page))
}

// printRow takes as many lines as its longest cell needs on a terminal, and one elsewhere.
func (t *table) printRow(cells []string) {
	cells = slices.Clone(cells)
	for more := true; more; {
		more = false
		var line []byte
		for i, cell := range cells {
			part, rest := cell, ""
			if t.terminal > 0 {
				part, rest = wrap(cell, t.widths[i])
			}
			cells[i], more = rest, more || rest != ""
			if i > 0 {
				line = append(line, separator...)
			}
			if result.IsNumber(t.columns[i].Type) {
				line = append(line, runewidth.FillLeft(part, t.widths[i])...)
			} else {
				line = append(line, runewidth.FillRight(part, t.widths[i])...)
			}
		}
		fmt.Fprintln(t.w, strings.TrimRight(string(line), " "))
	}
}
