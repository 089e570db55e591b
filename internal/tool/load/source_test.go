package load_test

import (
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/load"
)

// sameRows compares every table of a source with its copy: names, cells and order.
func sameRows(t *testing.T, source, copied string) {
	t.Helper()
	from, to := probe.Open(t, source), probe.Open(t, copied)
	tables, err := probe.Cells(from.Query("SELECT table_schema, table_name FROM information_schema.tables WHERE table_schema NOT IN ('sys', 'information_schema')"))
	if err != nil || len(tables) == 0 {
		t.Fatalf("%d tables: %v", len(tables), err)
	}
	for _, table := range tables {
		query := "SELECT * FROM " + syntax.QuoteName(table[0].(string)) + "." + syntax.QuoteName(table[1].(string))
		want, wantErr := probe.Cells(from.Query(query))
		got, err := probe.Cells(to.Query(query))
		if err := errors.Join(wantErr, err); err != nil {
			t.Errorf("%s: %v", query, err)
		} else if !reflect.DeepEqual(want, got) {
			t.Errorf("%s (-source +copy):\n%s", query, cmp.Diff(want, got))
		}
	}
	const keys = "SELECT count(DISTINCT table_schema || '.' || table_name || '.' || index_name) FROM information_schema.statistics"
	loadtest.Expect(t, copied, keys, loadtest.Query(t, source, keys))
}

// sameTypes compares the types and scales of a source's columns, but for binary ones, with its copy's.
func sameTypes(t *testing.T, source, copied string) {
	t.Helper()
	const types = "SELECT table_name, column_name, data_type, numeric_scale FROM information_schema.columns " +
		"WHERE table_schema NOT IN ('sys', 'information_schema') AND data_type NOT LIKE '%binary' AND data_type <> 'blob'"
	loadtest.Expect(t, copied, types, loadtest.Query(t, source, types))
}

func TestEveryRealTPSFile(t *testing.T) {
	index := sharedtest.Path(t, "tps/index.tsv")
	for _, line := range strings.Split(strings.TrimSpace(loadtest.Read(t, index)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if fields[2] == "-" {
			continue
		}
		t.Run(fields[0], func(t *testing.T) {
			t.Parallel()
			source := filepath.Join(filepath.Dir(index), fields[0]) + "?" + fields[1]
			out := (&attempt{inputs: []string{source}}).done(t)
			sameRows(t, source, out)
			sameTypes(t, source, out)
			loadtest.Sound(t, out)
		})
	}
}

func TestPLDATAFromAnotherWriter(t *testing.T) {
	library := sharedtest.Path(t, "pldata/library.pld")
	out := (&attempt{inputs: []string{library}}).done(t)
	sameRows(t, library, out)
	sameTypes(t, library, out)
	loadtest.Sound(t, out)
	for _, query := range []string{"SELECT LOGIC(in_print) FROM main.books", "SELECT * FROM information_schema.referential_constraints"} {
		loadtest.Expect(t, out, query, loadtest.Query(t, library, query))
	}
}

func TestRightsBindAnImport(t *testing.T) {
	company := sharedtest.Path(t, "pldata/company.pld")
	for _, login := range []string{"", "?user=clerk&password=two"} {
		if err := (&attempt{inputs: []string{company + login}}).run(t); !errors.Is(err, pldata.ErrAccess) {
			t.Errorf("as %q: %v", login, err)
		}
	}
	clerk := attempt{inputs: []string{company + "?user=clerk&password=two"}, schema: "tables: {staff: {columns: {salary: {skip: true}}}}"}
	out := clerk.done(t)
	clerk.warned(t, "may not read all of it")
	loadtest.Expect(t, out, "SELECT table_name FROM information_schema.tables WHERE table_schema = 'main'", "staff")
	if data := loadtest.Read(t, out); strings.Contains(data, "1200.5") || strings.Contains(data, "Yard") {
		t.Error("the clerk's copy holds what the clerk may not read")
	}

	const owner = "?user=owner&password=one"
	out = (&attempt{inputs: []string{company + owner + "&deleted=true"}}).done(t)
	loadtest.Sound(t, out+owner)
	for _, query := range []string{
		"SELECT *, DISPLAY(team) FROM staff", "SELECT * FROM sys.scheme_right", "SELECT * FROM sys.scheme_references", "SELECT * FROM sys.schema_list",
	} {
		loadtest.Expect(t, out+owner, query, loadtest.Query(t, company+owner, query))
	}
	loadtest.Expect(t, out+owner+"&deleted=true", "SELECT name FROM staff", "A; B; C")

	lessStaff := attempt{inputs: []string{company + owner}, schema: "tables: {staff: {skip: true}}"}
	loadtest.Sound(t, lessStaff.done(t)+owner)
	lessStaff.warned(t, "left out 2 of the links")
}

func writeTPS(t *testing.T, path string, table tpsgen.Table) string {
	t.Helper()
	if err := (tpsgen.File{CodePage: 1251, Tables: []tpsgen.Table{table}}).WriteFile(path); err != nil {
		t.Fatal(err)
	}
	return path
}

func awkwardTable() tpsgen.Table {
	return tpsgen.Table{
		Fields: []tpsgen.Field{
			{Name: "T:ID", Type: tpsgen.Long}, {Name: "T:CODE", Type: tpsgen.String, Size: 4}, {Name: "T:NAME", Type: tpsgen.CString, Size: 9},
			{Name: "T:RAW", Type: tpsgen.PString, Size: 5}, {Name: "T:DAY", Type: tpsgen.Long}, {Name: "T:AT", Type: tpsgen.Time},
			{Name: "T:SUM", Type: tpsgen.Decimal, Size: 31, Places: 3}, {Name: "T:RATE", Type: tpsgen.SReal},
		},
		Memos: []tpsgen.Memo{{Name: "T:NOTE"}, {Name: "T:DATA", Blob: true}},
		Keys: []tpsgen.Key{
			{Name: "T:BYID", Fields: []string{"T:ID"}, Primary: true, OutOfDate: 2},
			{Name: "T:BYCODE", Fields: []string{"T:CODE"}, Opt: true},
			{Name: "T:BYNAME", Fields: []string{"-T:NAME", "T:RAW"}, NoCase: true},
			{Name: "T:BYDAY", Fields: []string{"T:DAY"}, Opt: true},
		},
		Rows: slices.Values([][]any{
			{2, "", "Яна  ", "a\x00", 61730, 1500 * time.Millisecond, "-1234567890123456789012345678.901", 0.1, strings.Repeat("я", 5000), []byte{0, 1}},
			nil,
			{1, "", "", "", 0, time.Duration(0), "0", 0.0, nil, []byte{}},
			{1, "x", " ", "b ", 0, time.Hour, "0.010", -2.5, "", nil},
		}),
	}
}

func TestTPSLosesNothing(t *testing.T) {
	source := writeTPS(t, filepath.Join(t.TempDir(), "t.tps"), awkwardTable()) + "?dates=day"
	a := attempt{inputs: []string{source}}
	out := a.done(t)
	sameRows(t, source, out)
	loadtest.Sound(t, out)
	loadtest.Expect(t, out, "SELECT name, day, at FROM t WHERE id = 2", "Яна  |1970-01-01|00:00:01.50")
	loadtest.Expect(t, out, "SELECT DISTINCT key_name, is_unique FROM sys.scheme_keys ORDER BY 1", "bycode|false; byday|true; byid|false; byname|true")
	a.warned(t, "bycode becomes an index that is not unique, because 2 rows are blank")
	a.warned(t, "byid becomes an index that is not unique")

	insisted := attempt{inputs: []string{source}, Options: load.Options{Primary: []string{"t.id"}}}
	loadtest.Refused(t, insisted.run(t), "record 5", "duplicate")
}

func TestTypesOutlastImports(t *testing.T) {
	source := writeTPS(t, filepath.Join(t.TempDir(), "t.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{
			{Name: "T:SMALL", Type: tpsgen.Long}, {Name: "T:NEGATIVE", Type: tpsgen.Long}, {Name: "T:LARGE", Type: tpsgen.Long},
			{Name: "T:WIDE", Type: tpsgen.ULong}, {Name: "T:FULL", Type: tpsgen.Short}, {Name: "T:SUM", Type: tpsgen.Decimal, Size: 11, Places: 2},
		},
		Memos: []tpsgen.Memo{{Name: "T:NOTE"}},
		Rows:  slices.Values([][]any{{1, -1, 2147483647, 1, 32767, "1.50", "short"}}),
	})
	for range 2 {
		out := (&attempt{inputs: []string{source}}).done(t)
		sameRows(t, source, out)
		loadtest.Expect(t, out, "SELECT column_type FROM information_schema.columns WHERE table_name = 't'",
			"int; int; int; bigint; smallint; decimal(11,2); text")
		source = out
	}
}

func TestFolder(t *testing.T) {
	folder := t.TempDir()
	writeTPS(t, filepath.Join(folder, "A.TPS"), awkwardTable())
	(&attempt{files: shop, out: filepath.Join(folder, "shop.pld")}).done(t)
	sameRows(t, folder, (&attempt{inputs: []string{folder}}).done(t))

	left := loadtest.Write(t, folder, "prices.CSV", "a\n1\n")
	mixed := &attempt{inputs: []string{folder, loadtest.Write(t, folder, "named.csv", "a\n1\n")}}
	if mixed.done(t); strings.Count(mixed.warnings, "left out") != 1 {
		t.Errorf("too much or too little is said to be left out: %s", mixed.warnings)
	}
	mixed.warned(t, "left out: "+left+"; a folder gives only")

	texts := filepath.Dir(loadtest.Write(t, t.TempDir(), "a.csv", "a\n1\n"))
	loadtest.Refused(t, (&attempt{inputs: []string{texts}}).run(t), "name each of them")

	loadtest.Write(t, folder, "cut.tps", loadtest.Read(t, filepath.Join(folder, "A.TPS"))[:600])
	loadtest.Refused(t, (&attempt{inputs: []string{folder}}).run(t), "cut.tps")
}

func TestAKeyOnAGroupIsOneOnItsMembers(t *testing.T) {
	source := writeTPS(t, filepath.Join(t.TempDir(), "t.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "T:PLACE", Type: tpsgen.Group, Fields: []tpsgen.Field{{Name: "T:AISLE", Type: tpsgen.Byte}, {Name: "T:SHELF", Type: tpsgen.Byte}}}},
		Keys:   []tpsgen.Key{{Name: "T:BYPLACE", Fields: []string{"T:PLACE"}, Primary: true}},
		Rows:   slices.Values([][]any{{1, 1}, {1, 2}}),
	})
	out := (&attempt{inputs: []string{source}}).done(t)
	loadtest.Expect(t, out, "SELECT field_name, is_primary FROM sys.scheme_keys ORDER BY position", "aisle|true; shelf|true")
}
