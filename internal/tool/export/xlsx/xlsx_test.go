package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// build writes table under each name and opens the workbook with another library.
func build(t *testing.T, rowLimit int, table *exporttest.Table, names ...string) (book *excelize.File, warnings string) {
	t.Helper()
	var out bytes.Buffer
	b := New(&out, func(w string) { warnings += w + "\n" })
	b.rowLimit = rowLimit
	for _, name := range names {
		if err := b.Add(name, table.Source()); err != nil {
			t.Fatal(err)
		}
	}
	if err := b.Close(); err != nil {
		t.Fatal(err)
	}
	return must(excelize.OpenReader(&out, excelize.Options{RawCellValue: true})), warnings
}

// readCell returns a cell as Excel would keep it: a number has passed through a float64.
func readCell(t *testing.T, book *excelize.File, cell string, typ storage.Type) string {
	if formula := must(book.GetCellFormula("t", cell)); formula != "" {
		t.Errorf("%s is the formula %s", cell, formula)
	}
	text := must(book.GetCellValue("t", cell))
	if must(book.GetCellType("t", cell)) != excelize.CellTypeUnset || text == "" {
		return text
	}
	number := must(strconv.ParseFloat(text, 64))
	moment := time.UnixMilli(int64(math.Round((number - 25569) * 86_400_000))).UTC()
	switch typ.Kind {
	case storage.Text, storage.Blob:
		t.Errorf("%s is a number", cell)
	case storage.Date, storage.DateTime:
		return result.Text(typ, exporttest.Value(typ, moment))
	case storage.Time:
		return moment.Format("15:04:05.999")
	case storage.Int, storage.Decimal:
		return strconv.FormatFloat(number, 'g', result.FloatDigits, 64)
	}
	return text
}

func TestValuesReadBackEqual(t *testing.T) {
	table := exporttest.Awkward()
	book, warnings := build(t, sheetRows, table, "t")
	heading := must(book.GetRows("t"))[0]
	for r, row := range table.Rows {
		for i, cell := range row {
			column, got, present := table.Columns[i], "", false
			for x, name := range heading {
				if name == column.Name || strings.HasPrefix(name, column.Name+" (") {
					at := must(excelize.CoordinatesToCellName(x+1, r+2))
					part := readCell(t, book, at, column.Type)
					if units(part) > cellLength {
						t.Errorf("%s is too long for Excel", at)
					}
					got += part
					present = present || part != "" || must(book.GetCellType("t", at)) == excelize.CellTypeInlineString
				}
			}
			want := result.Text(column.Type, cell)
			if present != !cell.IsNull() || exporttest.Canonical(column.Type, got) != exporttest.Canonical(column.Type, want) {
				t.Errorf("row %d, %s: got %.60q (present: %v), want %.60q", r+1, column.Name, got, present, want)
			}
		}
	}
	for _, column := range []string{"memo", "blob", "big", "huge", "day", "infinite"} {
		if strings.Count(warnings, strconv.Quote(column)) != 1 {
			t.Errorf("want one warning about %s in:\n%s", column, warnings)
		}
	}
}

func TestCellsShowTheirTypes(t *testing.T) {
	table := new(exporttest.Table).
		Add("money", storage.Type{Kind: storage.Decimal, Size: 9, Scale: 2}, "12.50").
		Add("day", storage.Type{Kind: storage.Date}, time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)).
		Add("clock", storage.Type{Kind: storage.Time}, "13:05:09")
	book, warnings := build(t, sheetRows, table, "t")
	shown := must(book.GetRows("t", excelize.Options{RawCellValue: false}))[1]
	if diff := cmp.Diff([]string{"12.50", "2024-02-29", "13:05:09"}, shown); diff != "" || warnings != "" {
		t.Error(diff, warnings)
	}
}

func TestRowsContinueOnFurtherSheets(t *testing.T) {
	table := new(exporttest.Table).Add("n", storage.Type{Kind: storage.Text, Size: 1}, "a", "b", "c", "d")
	book, _ := build(t, 3, table, "t")
	got := map[string][][]string{}
	for _, name := range book.GetSheetList() {
		got[name] = must(book.GetRows(name))
	}
	if diff := cmp.Diff(map[string][][]string{"t": {{"n"}, {"a"}, {"b"}}, "t (2)": {{"n"}, {"c"}, {"d"}}}, got); diff != "" {
		t.Error(diff)
	}
}

func TestSheetNamesSuitExcel(t *testing.T) {
	long := strings.Repeat("я", 40)
	table := new(exporttest.Table).Add("n", storage.Type{Kind: storage.Int})
	book, _ := build(t, sheetRows, table, "a/b[1]", "'q'", "history", "T", "t", long, long, `<&">`)
	want := []string{"a_b_1_", "_q_", "history (2)", "T", "t (2)", long[:62], long[:54] + " (2)", `<&">`}
	if diff := cmp.Diff(want, book.GetSheetList()); diff != "" {
		t.Error(diff)
	}
}

func TestTooManyColumnsAreRefused(t *testing.T) {
	table := new(exporttest.Table)
	for i := range sheetColumns + 1 {
		table.Add(fmt.Sprint(i), storage.Type{Kind: storage.Int})
	}
	if err := New(io.Discard, nil).Add("t", table.Source()); !errors.Is(err, errs.Limit) {
		t.Errorf("got %v, want ErrLimit", err)
	}
}
