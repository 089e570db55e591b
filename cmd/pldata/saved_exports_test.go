package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// savedExports fails if inspect saves a description of a folder that does not export.
// It returns the description's path and the export's messages, or nothing if none was saved.
func savedExports(t *testing.T, folder string) (description, messages string) {
	t.Helper()
	out := t.TempDir()
	description = filepath.Join(out, "saved.yaml")
	if saved := (process{}).run(t, "inspect", folder, "--save", description); saved.code != exitOK {
		if strings.Contains(saved.stderr, "would not be sound") {
			t.Errorf("%s: %s", folder, saved.stderr)
		}
		return "", ""
	}
	got := process{}.run(t, "export", description, filepath.Join(out, "all.sql"), "--format", "postgres")
	if got.code != exitOK {
		t.Errorf("%s: %s\n%s", folder, got.stderr, textOf(t, description))
	}
	return description, got.stderr
}

func TestWhatIsSavedOfTheSharedFoldersExports(t *testing.T) {
	for _, top := range []string{"tps", "cases"} {
		err := filepath.WalkDir(sharedtest.Path(t, top), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() && !testing.Short() {
				savedExports(t, path)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// withoutDefinitions returns a sound TopSpeed file that has no tables, as the IDE's files have none.
func withoutDefinitions(t *testing.T, password string) []byte {
	t.Helper()
	data, err := tpsgen.File{
		Tables: []tpsgen.Table{{Fields: []tpsgen.Field{long("A:ID")}, Rows: slices.Values([][]any{})}}, Password: password,
		Edit: func(record []byte) []byte {
			if len(record) >= tpsfile.PrefixSize && record[tpsfile.PrefixSize-1] == tpsfile.KindDefinition {
				return nil
			}
			return record
		},
	}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFilesOfTheIDEAreNeitherDataNorDamaged(t *testing.T) {
	folder := t.TempDir()
	fixture.TPS(t, folder, "log.tps", "x")
	for _, name := range []string{"TOPSPEED.TCF", "shop.bct", "shop.dct.bak", "shop.app.001", "sub/topspeed.tcf"} {
		fixture.Write(t, folder, name, withoutDefinitions(t, ""))
		fixture.Write(t, folder, "locked/"+name, withoutDefinitions(t, "secret"))
	}
	fixture.Write(t, folder, "other.xyz", withoutDefinitions(t, ""))
	description, messages := savedExports(t, folder)
	if report := succeed(t, "inspect", folder); strings.Contains(messages, "left out") || strings.Contains(textOf(t, description), "files:") ||
		strings.Contains(report, "Left out") || strings.Contains(report, "Cannot be read") {
		t.Errorf("%s\n%s\n%s", messages, textOf(t, description), report)
	}
}

func TestASavedDescriptionSkipsWhatCannotBeReadAndSaysSo(t *testing.T) {
	folder := t.TempDir()
	fixture.TPS(t, folder, "open.tps", "x")
	locked := tpsgen.File{Password: "secret", Tables: []tpsgen.Table{{Fields: []tpsgen.Field{long("A:ID")}, Rows: slices.Values([][]any{{7}})}}}
	if err := locked.WriteFile(filepath.Join(folder, "locked.tps")); err != nil {
		t.Fatal(err)
	}
	description, messages := savedExports(t, folder)
	mentions(t, messages, "left out:", "locked.tps")
	mentions(t, process{}.run(t, "import", filepath.Join(t.TempDir(), "all.pld"), description).stderr, "left out:", "open: 1 row")
	expectCSV(t, "id\n7\n", "query", description+"?owner=secret", "SELECT * FROM locked")
	fail(t, exitFailure, "--skip-unreadable", "export", folder, filepath.Join(t.TempDir(), "all.db"), "--guess")
}

// awkward makes the files of a folder as years of use might leave them.
type awkward struct{ *rand.Rand }

func pick[T any](a awkward, choices ...T) T { return choices[a.IntN(len(choices))] }

func (a awkward) table(name string) tpsgen.Table {
	table := tpsgen.Table{Name: name}
	var makers []func(row int) any
	add := func(f tpsgen.Field, cell func(row int) any) {
		f.Name = pick(a, "A:", "A:", "", "B:") + f.Name
		table.Fields = append(table.Fields, f)
		for range max(f.Dim, 1) {
			makers = append(makers, cell)
		}
	}
	stray := func(usual any, strays ...any) any {
		if a.IntN(25) == 0 {
			return pick(a, strays...)
		}
		return usual
	}
	add(long("ID"), func(row int) any { return row + 1 })
	table.Keys = []tpsgen.Key{{Name: "A:KEY", Fields: []string{table.Fields[0].Name}, Primary: true}}
	used := map[string]int{}
	for range a.IntN(7) {
		name := pick(a, "DATE", "DUE.DATE", "date", "TIME", "NULL", "A B DATE", "DATE*", "#DATE", "DATE_1", "Y", "ORDERS_ID", "DATE:TIME", "[DATE]", "a,date", "~")
		if used[strings.ToUpper(name)]++; used[strings.ToUpper(name)] > 1 { // Clarion allows a name once.
			continue
		}
		switch a.IntN(6) {
		case 0, 1:
			add(tpsgen.Field{Name: name, Type: tpsgen.Long, Dim: pick(a, 0, 0, 2)}, func(row int) any { return stray(80_000+3*row, -1, 0, 1<<30, -900_000) })
		case 2:
			add(long(name), func(row int) any { return stray(3_240_001+100*row, -1, 8_640_001) })
		case 3:
			add(tpsgen.Field{Name: name, Type: tpsgen.String, Size: 10}, func(row int) any { return stray(fmt.Sprint(80_000+3*row), "", "n/a", "0", "01/02/2020", "7") })
		case 4:
			add(tpsgen.Field{Name: name, Type: tpsgen.Date}, func(int) any { return stray("2020-01-31", []byte{30, 2, 228, 7}) })
		default:
			text := pick(a, "Caf\xe9 cr\xe8me", "\xc8\xe2\xe0\xed\xee\xe2 \xc8\xe2\xe0\xed", "Аня Ли", "\xd6\xd0\xb9\xfa\xc8\xcb\xc3\xf1")
			padded := func(text string) []byte { return append([]byte(text), make([]byte, 16-len(text))...) }
			add(tpsgen.Field{Name: name, Type: tpsgen.String, Size: 16}, func(int) any { return stray(padded(text), padded("\xff\x00\x81"), padded("\xd0")) })
		}
	}
	var rows [][]any
	for row := range pick(a, 0, 3, 40, 120) {
		var cells []any
		for _, cell := range makers {
			cells = append(cells, cell(row))
		}
		rows = append(rows, cells)
	}
	table.Rows = slices.Values(rows)
	return table
}

func (a awkward) file(t *testing.T) []byte {
	t.Helper()
	file := tpsgen.File{Tables: []tpsgen.Table{a.table("")}, PageSize: 400, Password: pick(a, "", "", "", "", "", "secret")}
	if a.IntN(4) == 0 {
		file.Tables = []tpsgen.Table{a.table(pick(a, "orders", "job.tps", "a b")), a.table(pick(a, "ORDERS", "main", "x.y.z", "null"))}
	}
	data, err := file.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	switch at := tpsfile.HeaderSize + a.IntN(len(data)-tpsfile.HeaderSize); a.IntN(14) {
	case 0:
		return nil
	case 1:
		return data[:at]
	case 2:
		copy(data[at:], bytes.Repeat([]byte{0xAA}, 40))
	case 3:
		return withoutDefinitions(t, "")
	case 4:
		return []byte("not data at all")
	case 5:
		data[28] = byte(a.IntN(len(data) / tpsfile.PageAlignment)) // the root
	}
	return data
}

func TestWhateverIsSavedExports(t *testing.T) {
	first, count := uint64(0), uint64(40)
	_, _ = fmt.Sscan(os.Getenv("PLDATA_TEST_SEEDS"), &first, &count)
	saved := 0
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			a, folder := awkward{rand.New(rand.NewPCG(seed, 1))}, t.TempDir()
			for range 1 + a.IntN(7) {
				name := pick(a, "", "", "", "", "2017/", "2018/", "orders/", "2017/old/", "Main/", "a.b/") +
					pick(a, "orders", "ORDERS", "job", "job.tps", "a b", "main", "sys", "null", "#1", "é", "y2017", "orders_2", "-", "[x]") +
					pick(a, ".tps", ".tps", ".tps", ".tps", ".TPS", ".bak", ".phd", ".tcf", ".dct.bak", "", ".pld")
				if info, err := os.Stat(filepath.Join(folder, strings.Split(name, "/")[0])); err != nil || info.IsDir() == strings.Contains(name, "/") {
					fixture.Write(t, folder, name, a.file(t))
				}
			}
			if description, _ := savedExports(t, folder); description != "" {
				saved++
			}
		})
	}
	if saved < int(count)/2 {
		t.Errorf("only %d of %d folders were described", saved, count)
	}
}
