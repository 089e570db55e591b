package xlsx

import (
	"bufio"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// sheet is one result being written, over as many worksheets as it needs.
type sheet struct {
	book    *Workbook
	table   string
	columns []column
	w       *bufio.Writer // keeps a write error until it is flushed
	row     int           // the number of the last row written
	line    []byte
}

type column struct {
	result.Column
	style   int
	width   int
	letters []string // the worksheet's columns that it takes: several if its text is too long for a cell
	warned  bool
}

// mayOverflow reports whether a value of the type can be too long for a cell.
func mayOverflow(t storage.Type) bool {
	return (t.Kind == storage.Text || t.Kind == storage.Blob) && (t.Size == 0 || t.Size > cellLength/2-1)
}

// Add writes a table. It reads one with memos or blobs twice, to learn first
// how many cells their values need.
func (b *Workbook) Add(table string, source result.Source) error {
	profile, err := result.MeasureIf(source, mayOverflow)
	if err != nil {
		return err
	}
	return source(func(set result.Set) error {
		s := &sheet{book: b, table: table}
		if err := s.layOut(set.Columns, profile); err != nil {
			return err
		}
		if err := s.begin(); err != nil {
			return err
		}
		for row, err := range set.Rows {
			if err == nil {
				err = s.write(row)
			}
			if err != nil {
				return err
			}
		}
		return s.end()
	})
}

func (s *sheet) layOut(columns []result.Column, profile result.Profile) error {
	if len(profile) != len(columns) {
		return result.Outgrown(s.table)
	}
	next := 0
	for i, from := range columns {
		c := column{Column: from}
		format, width := presentation(c.Type)
		if c.width = min(max(width, units(c.Name)+2), 50); format != "" {
			c.style = s.book.style(format)
		}
		length := profile[i].Units
		if c.Type.Kind == storage.Blob {
			length = len("0x") + 2*profile[i].Bytes
		}
		cells := 1
		if length > cellLength {
			cells = (length + cellLength - 2) / (cellLength - 1) // A cell is one short if it would split a pair.
			s.book.warn(fmt.Sprintf("%s: column %q has values too long for a cell, and continues over %d columns", s.table, c.Name, cells))
		}
		for range cells {
			c.letters = append(c.letters, naming.SheetLetters(next+1))
			next++
		}
		s.columns = append(s.columns, c)
	}
	if next > sheetColumns {
		return errs.New(errs.Limit, "%s needs %d columns and a sheet has %d; choose some with --query, or another format",
			s.table, next, sheetColumns)
	}
	return nil
}

// presentation returns a type's number format and the width that shows its values.
func presentation(t storage.Type) (format string, width int) {
	fraction := func(places int) string {
		if places <= 0 {
			return ""
		}
		return "." + strings.Repeat("0", places)
	}
	switch {
	case t.Kind == storage.Int:
		return "0", min(2*cmp.Or(t.Size, 8)+4, result.FloatDigits+2)
	case t.Kind == storage.Decimal && t.Scale != storage.VaryingScale:
		places := min(t.Scale, 30) // the most that Excel shows
		return "0" + fraction(places), min(t.Size, result.FloatDigits+places) + 4
	case t.Kind == storage.Date:
		return "yyyy-mm-dd", 12
	case t.Kind == storage.Time:
		return "hh:mm:ss" + fraction(min(t.Scale, 3)), 14
	case t.Kind == storage.DateTime:
		return "yyyy-mm-dd hh:mm:ss" + fraction(min(t.Scale, 3)), 24
	case t.Kind == storage.Text && t.Size > 0:
		return "", min(t.Size+2, 30)
	}
	return "", 18
}

// begin starts a worksheet with a frozen heading.
func (s *sheet) begin() error {
	name := s.book.sheetName(s.table)
	if s.w != nil {
		s.book.warn(fmt.Sprintf("%s: more rows than a sheet holds; they continue on sheet %q", s.table, name))
	} else if name != s.table {
		s.book.warn(fmt.Sprintf("%s: the sheet is named %q, to suit Excel", s.table, name))
	}
	s.book.sheets = append(s.book.sheets, name)
	part, err := s.book.archive.Create(fmt.Sprintf("xl/worksheets/sheet%d.xml", len(s.book.sheets)))
	if err != nil {
		return err
	}
	s.w, s.row = bufio.NewWriterSize(part, 64<<10), 1
	fmt.Fprint(s.w, declaration+`<worksheet xmlns="`+mainSpace+`"><sheetViews><sheetView workbookViewId="0">`+
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>`)
	s.line = s.line[:0]
	first := 1
	for _, c := range s.columns {
		fmt.Fprintf(s.w, `<col min="%d" max="%d" width="%d" customWidth="1"/>`, first, first+len(c.letters)-1, c.width)
		first += len(c.letters)
		for n, letter := range c.letters {
			heading, _ := cut(c.Name, cellLength-10)
			if n > 0 {
				heading += fmt.Sprintf(" (%d)", n+1)
			}
			s.appendText(letter, headingStyle, heading)
		}
	}
	_, err = fmt.Fprintf(s.w, `</cols><sheetData><row r="1">%s</row>`, s.line)
	return err
}

func (s *sheet) write(row result.Row) error {
	if s.row == s.book.rowLimit {
		if err := s.end(); err != nil {
			return err
		}
		if err := s.begin(); err != nil {
			return err
		}
	}
	s.row++
	s.line = append(strconv.AppendInt(append(s.line[:0], `<row r="`...), int64(s.row), 10), `">`...)
	for i, cell := range row {
		if err := s.appendCell(&s.columns[i], cell); err != nil {
			return err
		}
	}
	s.line = append(s.line, "</row>"...)
	_, err := s.w.Write(s.line)
	return err
}

func (s *sheet) end() error {
	fmt.Fprint(s.w, "</sheetData></worksheet>")
	return s.w.Flush()
}
