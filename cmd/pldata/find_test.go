package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

const tinyGIF = "GIF89a\x01\x00\x01\x00\x00\x00\x00;"

// letterFolder writes a table that holds one surname in every way that a program may.
func letterFolder(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	day := time.Date(2024, time.February, 1, 0, 0, 0, 0, time.UTC)
	err := tpsgen.File{CodePage: 1252, Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{
			{Name: "LET:TO", Type: tpsgen.String, Size: 30}, {Name: "LET:N", Type: tpsgen.Long},
			{Name: "LET:FEE", Type: tpsgen.Decimal, Size: 9, Places: 2}, {Name: "LET:KG", Type: tpsgen.Real}, {Name: "LET:SENT", Type: tpsgen.Date},
		},
		Memos: []tpsgen.Memo{{Name: "LET:BODY"}, {Name: "LET:SCAN", Blob: true}},
		Rows: slices.Values([][]any{
			{"MÜLLER 100%", 1250, "12.50", 0.7999999999999999, day, `{\rtf1\ansi Dear \b M\'fc\b0 ller,\par thanks}`, []byte(tinyGIF)},
			{"Smith", 7, "1250.00", 12.5, day.AddDate(0, 0, -30), strings.Repeat("x", 40) + " müller\r\n" + strings.Repeat("y", 40), []byte("from M\xfcller")},
			{"=Jones", 0, "0", 0.0, nil, nil, nil},
		}),
	}}}.WriteFile(filepath.Join(folder, "letters.tps"))
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestFindLooksInEveryKindOfColumn(t *testing.T) {
	folder := letterFolder(t)
	for text, want := range map[string][]string{
		"müller": {
			"2,to,MÜLLER 100%", `2,body,"Dear Müller, thanks"`,
			"3,body,…" + strings.Repeat("x", 24) + " müller " + strings.Repeat("y", 23) + "…", "3,scan,from Müller",
		},
		"%":          {"2,to,MÜLLER 100%"},
		"rtf1":       nil,
		"GIF":        nil,
		"jones":      {"4,to,'=Jones"},
		"12,5":       {"2,fee,12.50", "3,kg,12.5"},
		"1,250.00":   {"2,n,1250", "3,fee,1250.00"},
		"0.8":        {"2,kg,0.7999999999999999"},
		"2024-02-01": {"2,sent,2024-02-01"},
		"01/02/2024": {"2,sent,2024-02-01", "3,sent,2024-01-02"},
	} {
		var got []string
		for line := range strings.Lines(succeed(t, "find", folder, text, "--format", "csv")) {
			if rest, ok := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "letters,"); ok {
				got = append(got, rest)
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", text, diff)
		}
	}
}

func TestFindTakesTablesAndALimit(t *testing.T) {
	if got := succeed(t, "find", shopFolder, "2", "--table", "orders", "--table", "products", "--limit", "3", "-f", "jsonl"); strings.Count(got, `{"table":"orders"`) != 3 || strings.Count(got, "\n") != 3 {
		t.Errorf("got %s", got)
	}
	if got := succeed(t, "find", shopFolder, "york"); strings.Count(got, "\n") != 4 || !strings.Contains(got, "customers   |       6 | city     | York\n") {
		t.Errorf("got %s", got)
	}
	fail(t, exitOK, "Not found in 4 tables.", "find", shopFolder, "atlantis")
	fail(t, exitOK, "--guess converts them", "find", shopFolder, "2024-01-05")
	fail(t, exitFailure, `did you mean "orders"`, "find", shopFolder, "x", "--table", "ordrs")
	fail(t, exitUsage, "nothing to look for", "find", shopFolder, " ")
}

func TestFindNamesWhatItCouldNotSearch(t *testing.T) {
	folder := letterFolder(t)
	fixture.Write(t, folder, "broken.tps", fixture.TPSBytes(t, "Smith")[:0x210])
	got := process{}.run(t, "find", folder, "smith")
	if got.code != exitOK || !strings.Contains(got.stdout, "Smith") || !strings.Contains(got.stderr, "not searched: "+filepath.Join(folder, "broken.tps")) {
		t.Errorf("got %+v", got)
	}
}

func TestFindKeepsToTheUsersRights(t *testing.T) {
	path := fixture.PLDATA(t, t.TempDir(), "firm.pld", fixture.Main(
		fixture.NewTable("staff", "name pay", []any{"Ann Lee", "Lee's secret"}), fixture.Marker("vault", "Lee"),
		fixture.Users("ann"), fixture.Rights([]string{"F staff", "R staff.name"})))
	got := process{}.run(t, "find", path+"?user=ann&password=ann!", "lee", "-f", "csv")
	if want := "table,record,column,text\nstaff,1,name,Ann Lee\n"; got.stdout != want || !strings.Contains(got.stderr, "columns of staff that you may not read") {
		t.Errorf("got %+v", got)
	}
}

func TestRTFAndARowAtATime(t *testing.T) {
	got := succeed(t, "query", letterFolder(t), "SELECT n, rtf_text(body) AS letter, rtf_text(scan) AS s FROM letters WHERE n <> 7", "-f", "vertical")
	want := "-- row 1\nn      | 1250\nletter | Dear Müller,\n       | thanks\ns      | NULL\n-- row 2\nn      | 0\nletter |\ns      | NULL\n"
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestExportWritesBLOBsAsFiles(t *testing.T) {
	source := letterFolder(t)
	t.Chdir(t.TempDir())
	names := func(folder string) (names []string) {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names
	}
	query := []string{"--query", `SELECT scan AS "../../a" FROM letters`, "--table", `..\t`, "--blobs", "files"}
	got := succeed(t, append([]string{"export", source, "-", "-f", "csv"}, query...)...)
	files := []string{"___t-______a-1.gif", "___t-______a-2.txt"}
	if diff := cmp.Diff("../../a\n"+filepath.Join("files", files[0])+"\n"+filepath.Join("files", files[1])+"\n\n", got); diff != "" {
		t.Error(diff)
	}
	fail(t, exitFailure, "use --force", append([]string{"export", source, "again.csv"}, query...)...)
	succeed(t, append([]string{"export", source, "twice-read.sql", "--force"}, query...)...)
	fail(t, exitFailure, "nosuch", "export", source, "none.csv", "--query", "SELECT nosuch", "--blobs", "unused")
	if diff := cmp.Diff([][]string{{"files", "twice-read.sql"}, files}, [][]string{names("."), names("files")}); diff != "" {
		t.Error(diff)
	}
	if got := textOf(t, filepath.Join("files", files[0])); got != tinyGIF {
		t.Errorf("the picture is %q", got)
	}
}
