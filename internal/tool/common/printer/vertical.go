package printer

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

// printVertical prints a row at a time, and a text's lines one under another.
func printVertical(w *bufio.Writer, set result.Set, width int) error {
	t := newTable(w, set.Columns, width)
	pairs, cells := t.pairs(), make([]string, len(set.Columns))
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		for i, cell := range row {
			if cells[i] = display(set.Columns[i].Type, cell); cell.Kind == storage.Text && strings.Contains(cell.Text, "\n") {
				cells[i] = terminal.EscapeLines(strings.ReplaceAll(cell.Text, "\r\n", "\n"))
			}
		}
		t.printRecord(pairs, cells)
		if _, err := w.Write(nil); err != nil { // The writer keeps the error of an earlier write.
			return err
		}
	}
	return nil
}

// printRecords gives each cell its own line, for more columns than the terminal holds.
func (t *table) printRecords(page [][]string) {
	pairs := t.pairs()
	if len(page) == 0 {
		for _, name := range t.heading {
			pairs.printRow([]string{name, ""})
		}
	}
	for _, cells := range page {
		t.printRecord(pairs, cells)
	}
}

// pairs returns the table of names and values in which t prints a row.
func (t *table) pairs() *table {
	nameWidth := 2
	for _, name := range t.heading {
		nameWidth = max(nameWidth, runewidth.StringWidth(name))
	}
	if t.terminal > 0 {
		nameWidth = max(2, min(nameWidth, t.terminal/3))
	}
	return &table{
		w: t.w, terminal: t.terminal, columns: make([]result.Column, 2),
		widths: []int{nameWidth, max(2, t.terminal-nameWidth-len(separator))},
	}
}

func (t *table) printRecord(pairs *table, cells []string) {
	t.printed++
	fmt.Fprintf(t.w, "-- row %d\n", t.printed)
	for i, cell := range cells {
		name := t.heading[i]
		for line := range strings.SplitSeq(cell, "\n") {
			pairs.printRow([]string{name, line})
			name = ""
		}
	}
}
