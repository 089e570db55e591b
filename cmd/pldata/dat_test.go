package main

import (
	"archive/zip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// dosFolder makes data in the current folder: a .DAT file in 866, a TPS file, and another program's .dat.
func dosFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	tpsFile(t, "data/new.tps", 1252, fields(long("N:ID")), []any{1})
	page, _ := charset.ForCodePage(866)
	var rows [][]any
	for i, name := range []string{"Иванов Сергей", "Петрова Анна", "Сидоров Николай", "Кузнецова Мария"} {
		text, _ := page.Encode(nil, name)
		rows = append(rows, []any{i + 1, string(text), 72687 + 40*i, string(text) + "!"})
	}
	file := datgen.File{
		Fields: []datgen.Field{{Name: "CUS:ID", Type: datgen.Long}, {Name: "CUS:NAME", Type: datgen.String, Size: 20}, {Name: "CUS:JOINDATE", Type: datgen.Long}},
		Keys:   []datgen.Key{{Name: "CUS:BYID", Fields: []string{"CUS:ID"}}}, Memo: "NOTE", MemoSize: 100, Rows: slices.Values(rows),
	}
	if err := file.WriteFile("data/CUST.DAT"); err != nil {
		t.Fatal(err)
	}
	writeFiles(t, map[string]string{"data/settings.dat": "C3,C4\n"})
}

func TestDATThroughEveryCommand(t *testing.T) {
	dosFolder(t)
	const query, want = "SELECT * FROM cust WHERE id = 1", "id,name,joindate,note\n1,Иванов Сергей,2000-01-01,Иванов Сергей!\n"
	report := inspected(t, "data")
	if len(report.Files) != 2 || report.Files[0].Format != "DAT" || len(report.LeftOut) != 0 {
		t.Errorf("the report has %d files, and leaves out %v", len(report.Files), report.LeftOut)
	}
	expectCSV(t, want, "query", report.DSN, query)
	expectCSV(t, want, "query", "data", "--guess", query)
	succeed(t, "inspect", "data", "--save", "d.yaml")
	expectCSV(t, want, "query", "d.yaml", query)
	succeed(t, "import", "copy.pld", "d.yaml")
	expectCSV(t, want, "query", "copy.pld", query)
	mentions(t, succeed(t, "export", "d.yaml", "-", "--format", "postgres"), "Сергей!", `CREATE UNIQUE INDEX "cust_byid"`)
	mentions(t, succeed(t, "check", "d.yaml"), "CUST.DAT (1 table)")

	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	if err := archive.AddFS(os.DirFS("data")); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	writeFiles(t, map[string]string{"data.zip": packed.String()})
	expectCSV(t, want, "query", "data.zip?charset=866&dates=joindate", query)
}

func TestUnreadableDATFailsNoCopyOfItsFolder(t *testing.T) {
	dosFolder(t)
	writeFiles(t, map[string]string{"data/cut.dat": textOf(t, "data/CUST.DAT")[:200]})
	if err := os.Remove("data/CUST.mem"); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"export", "data", "all.sqlite", "--force"}, {"import", "all.pld", "data", "--force"}} {
		process{}.warn(t, args, "cut.dat is damaged", "its .MEM file")
	}
	expectCSV(t, "id\n1\n", "query", "all.pld", "SELECT * FROM new")
	fail(t, exitFailure, "its .MEM file", "export", "data", "cust.csv", "--table", "cust")
	fail(t, exitFailure, "its .MEM file", "import", "cust.pld", "data/CUST.DAT")
	if got := (process{}).run(t, "check", "data"); got.code != exitFailure || strings.Count(got.stdout, "damage:") != 5 {
		t.Errorf("check exited with %d and printed %s", got.code, got.stdout)
	}
}

func TestUnreadableDATFailsACopyOfAFolderOfSuchFiles(t *testing.T) {
	dosFolder(t)
	writeFiles(t, map[string]string{"data/cut.dat": textOf(t, "data/CUST.DAT")[:200]})
	if err := os.Remove("data/new.tps"); err != nil {
		t.Fatal(err)
	}
	fail(t, exitFailure, "--skip-unreadable", "export", "data", "all.sqlite")
	fail(t, exitFailure, "cut.dat is damaged", "import", "all.pld", "data")
	process{}.warn(t, []string{"export", "data", "all.sqlite", "--skip-unreadable"}, "cut.dat is damaged")
	writeFiles(t, map[string]string{"d.yaml": "{path: data, charset: 866, files: {cut.dat: {skip_unreadable: true}}}"})
	process{}.warn(t, []string{"import", "all.pld", "d.yaml"}, "cut.dat is damaged")
	expectCSV(t, "n\n4\n", "query", "all.pld", "SELECT count(*) AS n FROM cust")
}

func TestADictionaryDescribesDATTablesByTheirCutNames(t *testing.T) {
	t.Chdir(t.TempDir())
	file := datgen.File{Rows: slices.Values([][]any{{1, 72687, 72688, 360001}})}
	for _, name := range []string{"APP:ID", "APP:APPOINTMENTS", "APP:APPOINTMENTS", "APP:APPOINTMENTS"} {
		file.Fields = append(file.Fields, datgen.Field{Name: name, Type: datgen.Long})
	}
	writeFiles(t, map[string]string{"data/app.txd": "[FILES]\nAppointments FILE,DRIVER('Clarion'),PRE(APP)\nRecord RECORD\nId LONG\n" +
		"AppointmentSerial LONG\n!!>PICTURE(@n9)\nAppointmentSetOn LONG\n!!>PICTURE(@d6)\nAppointmentStart LONG\n!!>PICTURE(@t1)\n END\n END\n"})
	if err := file.WriteFile("data/APPOINTM.DAT"); err != nil {
		t.Fatal(err)
	}
	mentions(t, succeed(t, "inspect", "data"), "app.txd")
	succeed(t, "inspect", "data", "--dictionary", "data/app.txd", "--save", "d.yaml")
	expectCSV(t, "id,appointments,appointments_2,appointments_3\n1,72687,2000-01-02,01:00:00\n", "query", "d.yaml", "SELECT * FROM appointments")
}
