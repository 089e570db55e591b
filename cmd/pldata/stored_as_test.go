package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

func TestBlobIsAStringsOwnBytesAndTextAGroupsText(t *testing.T) {
	t.Chdir(t.TempDir())
	file := tpsgen.File{CodePage: 1251, Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{
			long("A:ID"), {Name: "A:STAMP", Type: tpsgen.String, Size: 4},
			{Name: "A:ADDRESS", Type: tpsgen.Group, Fields: []tpsgen.Field{{Name: "A:TOWN", Type: tpsgen.String, Size: 5}, {Name: "A:STREET", Type: tpsgen.String, Size: 6}}},
		},
		Memos: []tpsgen.Memo{{Name: "A:NOTE"}, {Name: "A:LETTER", Blob: true}},
		Keys:  []tpsgen.Key{{Name: "A:BYSTAMP", Fields: []string{"A:STAMP"}, NoCase: true, Opt: true}},
		Rows: slices.Values([][]any{
			{1, []byte("\x01\xda \x00"), "Омск", "Мира", []byte("\xe0 "), []byte("\xc4\xe0\x00")},
			{2, []byte("    "), "", "", nil, nil},
		}),
	}}}
	if err := file.WriteFile("t.tps"); err != nil {
		t.Fatal(err)
	}
	writeFiles(t, map[string]string{
		"d.yaml":    "path: t.tps\ncharset: 1251\ntables: {t: {columns: {stamp: blob, address: text, note: blob, letter: text, id: text}}}",
		"utf8.yaml": "path: t.tps\ncharset: utf-8\ntables: {t: {columns: {address: text}}}",
	})
	const all = "SELECT stamp, address, note, letter FROM t"
	const want = "stamp,address,note,letter\n0x01da2000,Омск Мира,0xe020,Да\n0x20202020,\"\",,\n"
	expectCSV(t, want, "query", "d.yaml", all)
	expectCSV(t, "id\n2\n", "query", "d.yaml", "SELECT id FROM t WHERE stamp = X'20202020'")
	expectCSV(t, "id\n1\n", "query", "d.yaml", "SELECT id FROM t WHERE address LIKE '%мира'")
	mentions(t, process{}.run(t, "query", "d.yaml", all).stderr, "column t.id stays INT")
	mentions(t, succeed(t, "gen", "d.yaml"), "Stamp []byte", "Letter *string")
	succeed(t, "import", "t.pld", "d.yaml")
	expectCSV(t, "stamp,letter\n0x01da2000,Да\n0x20202020,\n", "query", "t.pld", "SELECT stamp, letter FROM t")
	fail(t, exitFailure, "record 2, column address", "query", "utf8.yaml", "SELECT address FROM t")
	expectCSV(t, "n\n1\n", "query", "utf8.yaml?invalid=null", "SELECT count(address) n FROM t")
}

func TestDayNumbersKeptAsText(t *testing.T) {
	t.Chdir(t.TempDir())
	text := func(name string) tpsgen.Field { return tpsgen.Field{Name: name, Type: tpsgen.String, Size: 10} }
	tpsFile(t, "data/t.tps", 1252, fields(text("A:SENTDATE"), text("A:SENTTIME"), text("A:ZIP"), text("A:SHORTDATE")),
		[]any{"72687", "3240001", "72687", "200131"}, []any{"     72718", "0", "80210", "200201"}, []any{"", "", "", ""}, []any{"0", "4320001", "75001", ""})
	mentions(t, succeed(t, "inspect", "data"), "t.sentdate date 2000-01-01 to 2000-02-01 kept as text", `DSN "data" A DSN cannot convert`)
	succeed(t, "inspect", "data", "--save", "d.yaml")
	const want = "sentdate,senttime,zip,shortdate\n2000-01-01,09:00:00,72687,200131\n2000-02-01,,80210,200201\n,,\"\",\"\"\n,12:00:00,75001,\"\"\n"
	expectCSV(t, want, "query", "d.yaml", "SELECT * FROM t")
	expectCSV(t, want, "query", "data", "--guess", "SELECT * FROM t")
	writeFiles(t, map[string]string{"p.yaml": `{path: data, tables: {t: {columns: {sentdate: {picture: "@d6"}, shortdate: date}}}}`})
	expectCSV(t, "zip\n80210\n", "query", "p.yaml", "SELECT zip FROM t WHERE sentdate = '2000-02-01'")
	fail(t, exitFailure, `"200131" is no date`, "query", "p.yaml", "SELECT shortdate FROM t")
}

func TestATableNamedLikeAFileNeedsNoQuotes(t *testing.T) {
	t.Chdir(t.TempDir())
	table := func(name string, id int) tpsgen.Table {
		return tpsgen.Table{Name: name, Fields: []tpsgen.Field{long("A:ID")}, Rows: slices.Values([][]any{{id}})}
	}
	if err := (tpsgen.File{Tables: []tpsgen.Table{table("JOB.TPS", 1), table("tool.old", 2)}}).WriteFile("tool.tps"); err != nil {
		t.Fatal(err)
	}
	tpsFile(t, "parts.tps", 1252, fields(long("A:ID")), []any{3})
	for _, source := range []string{".", "tool.tps"} {
		expectCSV(t, "id\n1\n", "query", source, "SELECT * FROM job.tps")
		expectCSV(t, "id,id\n1,1\n", "query", source, "SELECT job.tps.id, job.tps.* FROM job.tps")
		fail(t, exitFailure, `no table "jab.tps" in this query`, "query", source, "SELECT jab.tps.id FROM job.tps")
		expectCSV(t, "id\n2\n", "query", source, "SELECT t.id FROM tool.old t")
		fail(t, exitFailure, `no schema "jab"`, "query", source, "SELECT * FROM jab.tps")
	}
	expectCSV(t, "id\n3\n", "query", ".", "SELECT * FROM parts.tps")
	expectCSV(t, "id,id\n1,3\n", "query", ".", "SELECT job.tps.id, parts.tps.id FROM job.tps JOIN parts.tps ON job.tps.id < parts.tps.id")
}

func TestQuotesThatAreNotDoubled(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{
		"a.csv": "\"id\",\"name\",\"n\"\r\n\"1\",\"Pipe 3\" wide\",\"1\"\r\n\"2\",\"The \"Best\", Ltd\",2\r\n\"3\",\"\"said \"hi\"\r\nand \"\"\",\r\n\"4\",\"\",\"4\"",
		"b.csv": "\"id\";\"name\";\"n\"\n\"1\";\"a\",\"b\"\";1,5\n",
	})
	fail(t, exitFailure, "--quote undoubled", "import", "o.pld", "a.csv")
	succeed(t, "import", "o.pld", "a.csv", "b.csv", "--quote", "undoubled", "--decimal", ",")
	expectCSV(t, "name,n\n\"Pipe 3\"\" wide\",1\n\"The \"\"Best\"\", Ltd\",2\n\"\"\"said \"\"hi\"\"\r\nand \"\"\"\"\",\n,4\n", "query", "o.pld", "SELECT name, n FROM a")
	expectCSV(t, "name,n\n\"a\"\",\"\"b\"\"\",1.5\n", "query", "o.pld", "SELECT name, n FROM b")
}

func TestTakingAnotherFilesIndexIsSaid(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{"s.csv": "id\n1\n2\n"})
	says := func(args ...string) bool {
		got := process{}.run(t, args...)
		if got.code != exitOK {
			t.Fatalf("%q: %s", args, got.stderr)
		}
		return strings.Contains(got.stderr, "s.idx was also the name of the index of")
	}
	if says("import", "s.pld", "s.csv", "--primary", "s.id") || says("index", "s.pld") || says("import", "s.dat", "s.csv") {
		t.Error("a warning, though no index was taken")
	}
	if _, err := os.Stat("s.idx"); err != nil {
		t.Errorf("a file without keys took the index away: %v", err)
	}
	if !says("import", "s.dat", "s.csv", "--index", "s.id", "--force") || !says("index", "s.pld") || !says("admin", "s.dat", "add-key", "s", "id", "--unique") {
		t.Error("an index was taken unsaid")
	}
}
