package load_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/storage/plfile"
)

// attempt is an import into a folder of its own.
type attempt struct {
	load.Options
	files  map[string]string // inputs to write, taken in the order of their names
	inputs []string
	schema string

	out, warnings string
}

func (a *attempt) run(t testing.TB) error {
	t.Helper()
	folder := t.TempDir()
	if a.out == "" {
		a.out = filepath.Join(t.TempDir(), "out.pld")
	}
	inputs := a.inputs
	for _, name := range slices.Sorted(maps.Keys(a.files)) {
		inputs = append(inputs, loadtest.Write(t, folder, name, a.files[name]))
	}
	var err error
	if a.Schema, err = schemafile.Parse("s.yaml", []byte(a.schema)); err != nil {
		return err
	}
	a.Warn = func(message string) { a.warnings += message + "\n" }
	a.Password = func(user schemafile.User) (string, error) { return user.Name + "-secret", nil }
	_, err = load.Import(t.Context(), a.out, inputs, a.Options)
	return err
}

// done runs an import that must succeed, and returns its output.
func (a *attempt) done(t testing.TB) string {
	t.Helper()
	if err := a.run(t); err != nil {
		t.Fatal(err)
	}
	return a.out
}

func (a *attempt) warned(t *testing.T, want string) {
	t.Helper()
	if !strings.Contains(a.warnings, want) {
		t.Errorf("the warnings are %q; want one with %q", a.warnings, want)
	}
}

func definition(t *testing.T, path string) *plfile.Definition {
	t.Helper()
	data := loadtest.Read(t, path)
	reader, err := plfile.NewReader(strings.NewReader(data), int64(len(data)), plfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reader.Definition()
}

// layout returns the code page, and the type and size of each field of the first table.
func layout(t *testing.T, path string) string {
	t.Helper()
	schema := definition(t, path).Schemas[0]
	text := fmt.Sprint(schema.CodePage)
	for _, f := range schema.Tables[0].Fields {
		text += fmt.Sprintf(" %c%d", f.Type, f.Size)
	}
	return text
}

var shop = map[string]string{
	"customers.csv": "id,name\n1,Ann\n2,Bob\n",
	"orders.jsonl":  `{"id":10,"customer":1,"amount":1.5}` + "\n" + `{"id":11,"customer":2,"amount":-20.25}`,
}

func TestTextWithKeys(t *testing.T) {
	a := attempt{files: shop, Options: load.Options{
		Primary: []string{"customers.ID", "orders.id"}, Index: []string{"orders.customer,amount"}, IndexNoCase: []string{"customers.name"},
	}}
	out := a.done(t)
	loadtest.Sound(t, out)
	loadtest.Expect(t, out, "SELECT name, amount FROM orders o JOIN customers c ON c.id = customer ORDER BY o.id", "Ann|1.50; Bob|-20.25")
	loadtest.Expect(t, out, "SELECT table_name, field_name, is_primary, nocase FROM sys.scheme_keys ORDER BY 1, 2",
		"customers|id|true|false; customers|name|false|true; orders|amount|false|false; orders|customer|false|false; orders|id|true|false")

	again := attempt{files: shop, Options: a.Options}
	again.done(t)
	loadtest.Untouched(t, filepath.Dir(again.out), loadtest.Files(t, filepath.Dir(out)))
}

func TestStorageIsNarrow(t *testing.T) {
	long := strings.Repeat("x", 3000)
	for _, c := range []struct{ text, schema, layout, values string }{
		{"a,b,c,d,e\n255,-128,0.5,2020-01-02,1e3\n", "", "65001 H2 H2 N3 D8 H16", "255|-128|0.5|2020-01-02|1000"},
		{"a,b,c\n256,-129,9223372036854775807\n1,1,1\n", "", "65001 H3 H3 H16", "256|-129|9223372036854775807; 1|1|1"},
		{"a,b,c,d\nЯна,x ," + long + ",y\x00\n", "", "65001 C6 C3 R8 R8", "Яна|x |" + long + "|y\x00"},
		{"a\n\xdf\xed\xe0\n", "charset: 1251", "1251 C3", "Яна"},
		{"a,b\nЯна,Zoë\n", "code_page: 1251", "1251 C3 S6", "Яна|Zoë"},
		{"a,b\n1.5,x\n", "tables: {t: {columns: {a: 'decimal(7,3)', b: text(9)}}}", "65001 N9 C9", "1.500|x"},
	} {
		out := (&attempt{files: map[string]string{"t.csv": c.text}, schema: c.schema}).done(t)
		if got := layout(t, out); got != c.layout {
			t.Errorf("%.40q is stored as %s, want %s", c.text, got, c.layout)
		}
		loadtest.Expect(t, out, "SELECT * FROM t", c.values)
	}
}

func TestLongNames(t *testing.T) {
	stem := strings.Repeat("ж", 32)
	a := attempt{files: map[string]string{stem + "x.csv": stem + "1," + stem + "\n1,2\n"}}
	a.Primary = []string{stem + "x." + stem + "1"}
	out := a.done(t)
	a.warned(t, "longer than 32 characters")
	short := strings.Repeat("ж", 30) + "_2"
	loadtest.Expect(t, out, "SELECT "+short+", "+stem+" FROM "+stem, "1|2")
	loadtest.Expect(t, out, "SELECT comment FROM sys.schema_meta WHERE comment <> '' ORDER BY 1", stem+"1; "+stem+"x")
}

func TestBadInputNamesItsPlace(t *testing.T) {
	files := map[string]string{"a.csv": "id,b\n1,x\n\n2,\"y\ny\"\n1,z\n,x\n", "b.csv": "code\nx\nz\n"}
	for _, c := range []struct {
		options load.Options
		schema  string
		want    []string
	}{
		{load.Options{Unique: []string{"a.id"}}, "", []string{`a.csv, line 6, column "id": "1": duplicate`, "a.csv, line 2"}},
		{load.Options{Primary: []string{"a.id"}}, "", []string{`a.csv, line 7, column "id"`, "cannot be NULL"}},
		{load.Options{Index: []string{"a.idd"}}, "", []string{"--index a.idd", `did you mean "id"`}},
		{load.Options{Index: []string{"customers.id"}}, "", []string{`no table "customers"; the tables are a, b`}},
		{load.Options{Primary: []string{"a.id", "a.b"}}, "", []string{"already has a primary key"}},
		{schema: "tables: {a: {columns: {b: {references: b.code}}}}", want: []string{`a.csv, line 4, column "b": "y\ny": broken foreign key`}},
		{schema: "tables: {a: {columns: {b: text(1)}}}", want: []string{`a.csv, line 4, column "b"`, "does not fit VARCHAR(1)"}},
		{schema: "tables: {a: {columns: {id: id}}}", want: []string{"line 6", "duplicate"}},
		{schema: "tables:\n  a:\n    colums: {}", want: []string{"s.yaml, line 3", `did you mean "columns"`}},
		{schema: "tables:\n  a:\n    columns:\n      b: txt", want: []string{"s.yaml, line 4", `did you mean "text"`}},
		{schema: "tables:\n  a:\n    columns:\n      bb: text", want: []string{"s.yaml, line 4", `did you mean "b"`}},
		{schema: "tables: {aa: {}}", want: []string{`no input has a table "aa"`}},
		{schema: "tables: {b: {capacity: 5}}", want: []string{"needs a column of the type id"}},
		{schema: "tables: {b: {capacity: 1, columns: {n: id}}}", want: []string{"more than its capacity"}},
		{schema: "tables: {b: {capacity: 2000000000, columns: {n: id}}}", want: []string{"4 GiB"}},
		{schema: "tables: {b: {from: a.csv}}", want: []string{`would both be the table "b"`}},
		{schema: "users: {u: {password: hunter2}}", want: []string{"password_env"}},
		{schema: "users: {u: {rights: FR}}", want: []string{"nobody could ever change the rights"}},
		{schema: "users: {u: {rights: MX}}", want: []string{"not a set of rights"}},
		{schema: "users: {u: {rights: M, on: {a.secret: r}}}", want: []string{`no column "secret"`}},
	} {
		a := attempt{files: files, Options: c.options, schema: c.schema}
		loadtest.Refused(t, a.run(t), c.want...)
		loadtest.Untouched(t, filepath.Dir(a.out), nil)
	}
}

func TestSchemaFile(t *testing.T) {
	a := attempt{
		files: map[string]string{
			"Staff List.csv": "Full name,team,hired,junk\nAnn,7,03/04/2020,1/2/2003\nBob,,04/04/2020,\n",
			"teams.csv":      "code,title\n7,Lab\n007,Spies\n",
			"old.csv":        "\"broken",
		},
		schema: `
date_order: mdy
schemas: {hr: , ref: {code_page: 1252}}
links: {lib: {path: lib.pld, mode: parent}}
tables:
  old: {skip: true}
  teams: {schema: ref, primary: code}
  notes: {empty: true, capacity: 3, columns: {id: id, about: tuple, body: longtext}}
  people:
    from: Staff List
    capacity: 5
    columns:
      id: id
      number: {auto_increment: true}
      name: {from: Full name, caption: Name, section: Basics, comment: As in the passport}
      team: {references: ref.teams.code, display: title}
      junk: {skip: true}
      removed: deleted
users:
  owner: {rights: FRWCDM}
  clerk: {rights: FR, on: {people.hired: r, notes: f}}
  gone: {rights: FR, disabled: yes}
`}
	out := a.done(t)
	owner, clerk := out+"?user=owner&password=owner-secret", out+"?user=clerk&password=clerk-secret"
	loadtest.Sound(t, owner)
	loadtest.Expect(t, owner, "SELECT *, DISPLAY(team) FROM hr.people", "8|Ann|7|2020-03-04|9|NULL|Lab; 10|Bob|NULL|2020-04-04|11|NULL|NULL")
	loadtest.Expect(t, owner, "SELECT caption, section, comment FROM sys.schema_meta WHERE field_name = 'name'", "Name|Basics|As in the passport")
	loadtest.Expect(t, owner, "SELECT schema_name, schema_path, schema_mode, (SELECT count(*) FROM notes) FROM sys.schema_list", "lib|lib.pld|parent|0")
	loadtest.Expect(t, clerk, "SELECT name, (SELECT count(*) FROM ref.teams) FROM people", "Ann|2; Bob|2")
	for _, c := range []struct {
		dsn, query string
		want       error
	}{
		{clerk, "SELECT hired FROM people", pldata.ErrAccess},
		{clerk, "SELECT * FROM hr.notes", pldata.ErrNotFound},
		{out, "SELECT * FROM ref.teams", pldata.ErrAccess},
		{out + "?user=gone&password=gone-secret", "SELECT name FROM people", pldata.ErrAccess},
	} {
		if _, err := probe.Cells(probe.Open(t, c.dsn).Query(c.query)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.query, err, c.want)
		}
	}
	if strings.Contains(loadtest.Read(t, out), "-secret") {
		t.Error("the file holds a password")
	}
}

func TestTheOldFileSurvives(t *testing.T) {
	a := attempt{files: shop, Options: load.Options{Primary: []string{"orders.id"}}}
	out := a.done(t)
	before := loadtest.Files(t, filepath.Dir(out))
	if err := a.run(t); !errors.Is(err, fs.ErrExist) || !strings.Contains(err.Error(), "--force") {
		t.Errorf("without Force: %v", err)
	}

	big := loadtest.Write(t, t.TempDir(), "big.csv", "n\n"+strings.Repeat("1\n", 20_000))
	for _, step := range []string{"Reading", "Writing", "Indexing"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := load.Import(ctx, out, []string{big}, load.Options{Force: true, Index: []string{"n"}, Progress: func(now string, _, _ int64) {
			if strings.HasPrefix(now, step) {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s: %v", step, err)
		}
	}
	loadtest.Untouched(t, filepath.Dir(out), before)

	if _, err := load.Import(t.Context(), out, []string{out, big}, load.Options{Force: true}); err != nil {
		t.Fatal(err)
	}
	loadtest.Expect(t, out, "SELECT (SELECT count(*) FROM orders), count(*) FROM big", "2|20000")
}

func TestAForgottenOutputCostsNoInput(t *testing.T) {
	folder := t.TempDir()
	first, second := loadtest.Write(t, folder, "a.csv", "a\n1\n"), loadtest.Write(t, folder, "b.csv", "b\n1\n")
	before := loadtest.Files(t, folder)
	_, err := load.Import(t.Context(), first, []string{second}, load.Options{Force: true})
	loadtest.Refused(t, err, "is not a PLDATA file")
	loadtest.Untouched(t, folder, before)
}

func TestReimportDoesNotLoseAnotherWritersChange(t *testing.T) {
	out := (&attempt{files: shop}).done(t)
	extra := loadtest.Write(t, t.TempDir(), "extra.csv", "n\n1\n")
	other := (&attempt{files: map[string]string{"other.csv": "n\n2\n"}}).done(t)
	// Windows moves an open file where it may not replace it.
	swap := sync.OnceFunc(func() { _ = errors.Join(os.Rename(out, out+".old"), os.Rename(other, out)) })
	_, err := load.Import(t.Context(), out, []string{out, extra}, load.Options{Force: true, Progress: func(string, int64, int64) { swap() }})
	if !errors.Is(err, pldata.ErrChanged) {
		t.Errorf("got %v, want ErrChanged", err)
	}
	loadtest.Expect(t, out, "SELECT n FROM other", "2")
}

func FuzzSchemaFile(f *testing.F) {
	f.Add("tables: {a: {primary: [id], capacity: 4, columns: {id: id, b: {type: text(3), references: a.b, display: id}, x: deleted}}}\nlinks: {l: x.pld}")
	f.Add("schemas: {s: {code_page: 866}}\ntables:\n  n: &t {empty: true, columns: {c: 'decimal(5,2)'}, index: [[c]]}\n  m: *t")
	f.Fuzz(func(t *testing.T, schema string) {
		a := attempt{files: map[string]string{"a.csv": "id,b\n1,x\n2,y\n"}, schema: schema}
		if hugeCapacity.MatchString(schema) {
			t.Skip()
		}
		if a.run(t) == nil && len(a.Schema.Users) == 0 {
			loadtest.Sound(t, a.out)
		}
	})
}

var hugeCapacity = regexp.MustCompile(`[\d_]{6}`)
