package grid

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
)

// sheet is what every reading of a worksheet shares.
type sheet struct {
	table  *Table
	book   *workbook
	part   string
	merges []merge // in the order of their first cells

	// A row has a position only for each column that holds something, so that
	// time follows the cells present however far apart they lie.
	columns   []int // the number of the column at each position
	positions []int // 1 more than the position, by the number; 0 for none
}

func (s *sheet) open() (rowReader, error) {
	tags, err := s.book.openPart(s.part)
	return &sheetReader{sheet: s, tags: tags, labels: map[int]label{}, warned: map[int]bool{}}, err
}

// positionOf gives a column the next position, unless it has one.
func (s *sheet) positionOf(column int) int {
	if s.positions = padded(s.positions, column+1); s.positions[column] == 0 {
		s.columns = append(s.columns, column)
		s.positions[column] = len(s.columns)
	}
	return s.positions[column] - 1
}

// sortColumns puts the columns seen so far in their order.
func (s *sheet) sortColumns() {
	slices.Sort(s.columns)
	for position, column := range s.columns {
		s.positions[column] = position + 1
	}
}

func padded[T any](list []T, length int) []T {
	return append(list, make([]T, max(length-len(list), 0))...)
}

// sheetReader reads the rows of a worksheet.
type sheetReader struct {
	*sheet
	tags   *partReader
	text   []byte // room for a cell's value
	line   int
	warned map[int]bool // of merged numbers by position, and of errors by the column's number negated

	labels   map[int]label // by position
	repeated []int         // room for positions
}

// warnOnce warns of a cell of the data, unless it has of one in the same column.
func (r *sheetReader) warnOnce(column int, format string, args ...any) {
	if r.table.firstLine > 0 && r.line >= r.table.firstLine && !r.warned[column] {
		r.warned[column] = true
		r.table.warnf(r.line, format, args...)
	}
}

// rawCell is a c element.
type rawCell struct {
	column        int // from 1
	style         int
	kind, value   string
	formula, held bool // held: it has a value element
}

func (r *sheetReader) position() int64 { return r.tags.offset }

func (r *sheetReader) next(cells []Cell) (int, []Cell, error) {
	first, column, size := len(cells), 0, 0
	for {
		r.tags.renew()
		err := r.tags.next(nil)
		switch name := string(r.tags.name); {
		case errors.Is(err, io.EOF):
			return 0, cells, io.EOF
		case err != nil:
		case !r.tags.opens:
			if name == "row" {
				return r.line, r.repeatLabels(cells, first), nil
			}
		case name == "row":
			err = r.startRow()
		case name == "c":
			var raw rawCell
			if raw, err = r.readCell(column); err != nil {
				break
			}
			column = raw.column
			cell, err := r.interpret(raw)
			if err != nil {
				return 0, nil, err
			}
			if size += len(cell.Text); size > MaxRowBytes {
				return 0, nil, errs.New(errs.Limit, "%s: the row is longer than %d MiB", r.table.Place(r.line), MaxRowBytes>>20)
			} else if cell.Text != "" {
				at := first + r.positionOf(column)
				cells = padded(cells, at+1)
				cells[at] = cell
			}
		case name == "drawing", name == "extLst", name == "AlternateContent": // These have elements of the same names.
			err = r.tags.skip()
		}
		if err != nil {
			return 0, nil, r.damaged(err)
		}
	}
}

func (r *sheetReader) damaged(err error) error {
	return r.book.damaged(fmt.Sprintf("sheet %q near row %d", r.table.Sheet, r.line), r.tags, err)
}

func (r *sheetReader) startRow() error {
	line := r.line + 1
	err := r.tags.eachAttribute(func(name, value []byte) {
		if string(name) == "r" && len(value) > 0 {
			line, _ = strconv.Atoi(string(value))
		}
	})
	if err != nil {
		return err
	}
	if line <= r.line {
		return errors.New("the rows are out of order")
	}
	r.line = line
	return nil
}

func (r *sheetReader) readCell(previous int) (rawCell, error) {
	cell := rawCell{column: previous + 1}
	err := r.tags.eachAttribute(func(name, value []byte) {
		switch string(name) {
		case "t":
			cell.kind = string(value)
		case "s":
			cell.style, _ = strconv.Atoi(string(value))
		case "r":
			if letters := bytes.TrimRight(value, "0123456789"); len(letters) > 0 {
				cell.column = naming.SheetColumn(string(letters))
			}
		}
	})
	if cell.column <= previous || cell.column > MaxColumns {
		return cell, errors.New("the cells are misnamed or out of order")
	}
	for r.text = r.text[:0]; err == nil; {
		if err = r.tags.next(nil); err != nil || !r.tags.opens {
			break
		}
		switch string(r.tags.name) {
		case "v":
			r.text, err = appendElementText(r.text[:0], r.tags.tagReader)
			cell.held = true
		case "is":
			r.text, err = appendRichText(r.text[:0], r.tags.tagReader)
			cell.held = true
		default:
			cell.formula = cell.formula || string(r.tags.name) == "f"
			err = r.tags.skip()
		}
	}
	cell.value = string(r.text)
	return cell, err
}

// interpret returns the cell's value: what it holds, not how it is shown,
// except where the format says what kind of value that is.
func (r *sheetReader) interpret(raw rawCell) (Cell, error) {
	switch {
	case raw.formula && (!raw.held || raw.value == "" && raw.kind != "str"):
		return Cell{}, fmt.Errorf("%s: the formula in cell %s has never been calculated; open the workbook in a spreadsheet and save it",
			r.table.Place(r.line), r.cellName(raw))
	case raw.value == "":
		return Cell{}, nil
	}
	switch raw.kind {
	case "s":
		i, err := strconv.Atoi(strings.TrimSpace(raw.value))
		if err != nil || i < 0 || i >= len(r.book.strings.ends) {
			return Cell{}, r.damaged(fmt.Errorf("there is no shared text %s", Quote(raw.value)))
		}
		text, err := r.book.strings.text(i)
		return Cell{Text: text, Kind: String}, err
	case "str", "inlineStr", "d":
		return Cell{Text: raw.value, Kind: String}, nil
	case "b":
		return Cell{Text: strconv.FormatBool(raw.value != "0" && raw.value != "false")}, nil
	case "e":
		if r.table.Strict && r.line >= r.table.firstLine {
			return Cell{}, r.table.changed(r.line, fmt.Sprintf("cell %s holds the error %s, and would be NULL", r.cellName(raw), Quote(raw.value)))
		}
		r.warnOnce(-raw.column, "cell %s holds the error %s; it and any others like it in its column are NULL", r.cellName(raw), Quote(raw.value))
		return Cell{}, nil
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(raw.value), 64)
	if err != nil {
		return Cell{}, r.damaged(fmt.Errorf("cell %s should hold a number, not %s", r.cellName(raw), Quote(raw.value)))
	}
	var format numberFormat
	if raw.style >= 0 && raw.style < len(r.book.formats) {
		format = r.book.formats[raw.style]
	}
	return format.cell(value, raw.value, r.book.date1904), nil
}

func (r *sheetReader) cellName(raw rawCell) string {
	return naming.SheetLetters(raw.column) + strconv.Itoa(r.line)
}
