package main

import (
	"archive/zip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// tpsFile writes a file of one table, whose text is in a code page that it does not name.
func tpsFile(t *testing.T, path string, codePage int, table tpsgen.Table, rows ...[]any) string {
	t.Helper()
	page, err := charset.ForCodePage(codePage)
	if err != nil {
		t.Fatal(err)
	}
	table.Rows = func(yield func([]any) bool) {
		for _, row := range rows {
			row = slices.Clone(row)
			for i, cell := range row {
				if text, ok := cell.(string); ok && !charset.IsASCII([]byte(text)) {
					stored, _ := page.Encode(nil, text)
					row[i] = append(stored, make([]byte, table.Fields[i].Size-len(stored))...)
				}
			}
			if !yield(row) {
				return
			}
		}
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), tpsgen.File{Tables: []tpsgen.Table{table}}.WriteFile(path)); err != nil {
		t.Fatal(err)
	}
	return path
}

func fields(list ...tpsgen.Field) tpsgen.Table { return tpsgen.Table{Fields: list} }

func long(name string) tpsgen.Field { return tpsgen.Field{Name: name, Type: tpsgen.Long} }

func cstring(name string) tpsgen.Field {
	return tpsgen.Field{Name: name, Type: tpsgen.CString, Size: 40}
}

// mentions fails unless text has each of some phrases, however it is spaced.
func mentions(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("no %q in:\n%s", phrase, text)
		}
	}
}

func expectCSV(t *testing.T, want string, args ...string) {
	t.Helper()
	if diff := cmp.Diff(want, succeed(t, append(args, "-f", "csv")...)); diff != "" {
		t.Errorf("%q: %s", args, diff)
	}
}

func TestStraysAndImpossibleCellsAreReportedAndTheDSNExports(t *testing.T) {
	t.Chdir(t.TempDir())
	var rows [][]any
	for i := range 3000 {
		rows = append(rows, []any{80_000 + i, 3_240_001 + 100*i, "2020-01-31", 80_000 + 7*i, 0, 0})
	}
	rows[2998], rows[2999] = []any{-1, 8_640_001, []byte{30, 2, 228, 7}, 0, 0, 0}, []any{1 << 30, 1, []byte("    "), 0, 80_000, 0}
	tpsFile(t, "sales.tps", 1252, fields(long("S:SALEDATE"), long("S:ENDTIME"), tpsgen.Field{Name: "S:DUE", Type: tpsgen.Date},
		tpsgen.Field{Name: "S:PAYDATE", Type: tpsgen.Long, Dim: 3}), rows...)
	mentions(t, succeed(t, "inspect", "sales.tps"), "sales.due DATE 2 cells", "2 stray values (-1 reads as 1800-12-27, 1073741824 reads as NULL)",
		"8640001 reads as NULL", "sales.paydate date 2020-01-09 to 2077-06-17 all 3 elements")
	dsn := inspected(t, "sales.tps").DSN
	succeed(t, "export", dsn, "all.csv")
	expectCSV(t, "saledate,endtime,due,paydate_1,paydate_2,paydate_3\n,00:00:00,,,2020-01-09,\n", "query", dsn, "SELECT * FROM sales WHERE saledate IS NULL")
}

func TestTheDSNNamesNoCodePageThatTheTextContradicts(t *testing.T) {
	t.Chdir(t.TempDir())
	goods := fields(cstring("G:NAME"))
	tpsFile(t, "zh/goods.tps", 936, goods, []any{"上海市浦东新区"}, []any{"办公用品"})
	tpsFile(t, "mixed/new.tps", 1251, goods, []any{"Хлеб ржаной"}, []any{"Сахар песок"})
	tpsFile(t, "mixed/old.tps", 866, goods, []any{"Хлеб ржаной"}, []any{"Сахар песок"})
	for given, want := range map[string]string{
		"zh": "zh?charset=gbk", "zh?charset=1251": "zh?charset=gbk", "zh?charset=utf-8": "zh?charset=gbk", "zh?charset=936": "zh?charset=936",
		"mixed": "mixed", "mixed?charset=1251": "mixed",
	} {
		if got := inspected(t, given).DSN; got != want {
			t.Errorf("%s gives %s, want %s", given, got, want)
		}
	}
}

func TestHintsNameColumnsInTheCodePageFound(t *testing.T) {
	t.Chdir(t.TempDir())
	tpsFile(t, "goods.tps", 1251, fields(cstring("G:NAME")), []any{"Хлеб ржаной"}, []any{"Сахар песок"})
	tpsFile(t, "sales.tps", 1251, fields(long("S:ÄÀÒÀ")), []any{80_000}) // ДАТА, as 1252 spells its bytes
	expectCSV(t, "дата\n2020-01-09\n", "query", inspected(t, ".").DSN, "SELECT * FROM sales")
}

func TestWhatAFolderLeavesOutIsNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"data/a.tps", "data/STOCK.D01", "data/2017/a.tps", "data/old/deep/b.tps"} {
		tpsFile(t, path, 1252, fields(long("A:ID")), []any{1})
	}
	writeFiles(t, map[string]string{"data/OLD.DAT": "\x43\x33\x00\x00", "data/cells.csv": "C3,C4\n", "data/docs/readme.txt": "hello"})
	for _, said := range []string{succeed(t, "inspect", "data"), process{}.run(t, "export", "data", "all.xlsx").stderr} {
		mentions(t, said, "STOCK.D01 is a TopSpeed file", "inside the header of a Clarion .DAT file", "2017 is a subfolder", "deep is a subfolder")
		if strings.Contains(said, "cells.csv") || strings.Contains(said, "docs") {
			t.Errorf("takes too much for data:\n%s", said)
		}
	}
}

func TestTheDSNOfEverySampleExports(t *testing.T) {
	for _, folder := range []string{"tps", "cases/tps"} {
		entries, err := os.ReadDir(sharedtest.Path(t, folder))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			if name := entry.Name(); name != "expected" && name != "index.tsv" {
				t.Run(name, func(t *testing.T) {
					const owners = "owner=Password&owner=a&owner=sample-owner"
					path, options, _ := strings.Cut(inspected(t, sharedtest.Path(t, folder+"/"+name)+"?"+owners).DSN, "?")
					succeed(t, "export", path+"?"+owners+"&"+options, t.TempDir(), "-f", "csv")
				})
			}
		}
	}
}

func TestOtherKindsOfFileGetTheirOwnRemedy(t *testing.T) {
	t.Chdir(t.TempDir())
	sales := tpsFile(t, "data/sales.tps", 1252, fields(long("S:SALEDATE")), []any{80_000})
	locked, err := tpsgen.File{Password: "x", Tables: []tpsgen.Table{fields(long("A:ID"))}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	var sheet strings.Builder
	archive := zip.NewWriter(&sheet)
	member, _ := archive.CreateHeader(&zip.FileHeader{Name: "mimetype"})
	fmt.Fprint(member, "application/vnd.oasis.opendocument.spreadsheet")
	archive.Close()
	writeFiles(t, map[string]string{"app.dct": string(locked), "old/A.DAT": "\x43\x33\x00\x00", "a.ods": sheet.String(), "a.txd": "[DICTIONARY]", "a.idx": "PLINDEX 01"})
	for source, want := range map[string]string{
		"app.dct": ".dctx or .txd", "old/A.DAT": "inside the header", "old": "inside the header", "a.ods": "save it as .xlsx", "a.txd": "--dictionary",
		"a.idx": "name the .pld file beside it", sales + "?dates=%Date%": "dates=*date*", sales + "?dates=%date": "dates=*date*",
	} {
		fail(t, exitFailure, want, "inspect", source)
	}
	mentions(t, process{}.run(t, "query", "data?dates=%25Date%25", "SELECT * FROM sales").stderr, "write * for any text")
}
