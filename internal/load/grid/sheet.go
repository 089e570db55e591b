package grid

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/sheetname"
)

// sheetReader reads the rows of a worksheet.
type sheetReader struct {
	table  *Table
	book   *workbook
	tokens *partReader
	line   int
	warned bool // of a cell such as #DIV/0!
}

// rawCell is a c element.
type rawCell struct {
	column        int // from 1
	kind, style   string
	value         string
	formula, held bool // held: it has a value element
}

func (r *sheetReader) position() int64 { return r.tokens.InputOffset() }

func (r *sheetReader) next(cells []Cell) (int, []Cell, error) {
	first, column := len(cells), 0
	for {
		r.tokens.renew()
		token, err := r.tokens.Token()
		if errors.Is(err, io.EOF) {
			return 0, cells, io.EOF
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "row":
				err = r.startRow(attribute(token, "r"))
			case "c":
				var raw rawCell
				if raw, err = r.readCell(token, column); err != nil {
					break
				}
				column = raw.column
				cell, err := r.interpret(raw)
				if err != nil {
					return 0, nil, err
				}
				if cell.Text != "" {
					cells = append(append(cells, make([]Cell, first+column-1-len(cells))...), cell)
				}
			case "drawing", "extLst", "AlternateContent": // These have elements of the same names.
				err = r.tokens.Skip()
			}
		case xml.EndElement:
			if token.Name.Local == "row" {
				return r.line, cells, nil
			}
		}
		if err != nil {
			return 0, nil, r.damaged(err)
		}
	}
}

func (r *sheetReader) damaged(err error) error {
	return r.book.damaged(fmt.Sprintf("sheet %q near row %d", r.table.Sheet, r.line), r.tokens, err)
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (r *sheetReader) startRow(number string) error {
	line := r.line + 1
	if number != "" {
		line, _ = strconv.Atoi(number)
	}
	if line <= r.line {
		return errors.New("the rows are out of order")
	}
	r.line = line
	return nil
}

func (r *sheetReader) readCell(start xml.StartElement, previous int) (cell rawCell, err error) {
	cell = rawCell{column: previous + 1, kind: attribute(start, "t"), style: attribute(start, "s")}
	if letters := strings.TrimRight(attribute(start, "r"), "0123456789"); letters != "" {
		cell.column = sheetname.Number(letters)
	}
	if cell.column <= previous || cell.column > MaxColumns {
		return cell, errors.New("the cells are misnamed or out of order")
	}
	for err == nil {
		var token xml.Token
		token, err = r.tokens.Token()
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "v":
				cell.value, err = elementText(r.tokens.Decoder)
				cell.held = true
			case "is":
				cell.value, err = richText(r.tokens.Decoder)
				cell.held = true
			default:
				cell.formula = cell.formula || token.Name.Local == "f"
				err = r.tokens.Skip()
			}
		case xml.EndElement:
			return cell, nil
		}
	}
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
		if r.table.firstLine > 0 && !r.warned {
			r.warned = true
			r.table.warnf(r.line, "cell %s holds the error %s; it and any others like it are NULL", r.cellName(raw), Quote(raw.value))
		}
		return Cell{}, nil
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(raw.value), 64)
	if err != nil {
		return Cell{}, r.damaged(fmt.Errorf("cell %s should hold a number, not %s", r.cellName(raw), Quote(raw.value)))
	}
	var format numberFormat
	if style, _ := strconv.Atoi(raw.style); style >= 0 && style < len(r.book.formats) {
		format = r.book.formats[style]
	}
	return format.cell(value, raw.value, r.book.date1904), nil
}

func (r *sheetReader) cellName(raw rawCell) string {
	return sheetname.Letters(raw.column) + strconv.Itoa(r.line)
}
