package sqldump

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

var (
	integer = storage.Type{Kind: storage.Int, Size: 4}
	text    = storage.Type{Kind: storage.Text, Size: 20}
)

// load dumps tables into a server and returns the warnings.
func load(t *testing.T, s *exporttest.Server, tables ...Table) string {
	t.Helper()
	var script, warnings strings.Builder
	dialect := map[string]*Dialect{"sqlite": SQLite, "postgres": Postgres, "mysql": MySQL}[s.Dialect]
	if err := Write(&script, dialect, tables, func(w string) { fmt.Fprintln(&warnings, w) }); err != nil {
		t.Fatal(err)
	}
	if strings.ContainsFunc(script.String(), func(r rune) bool { return r != '\n' && isControl(r) }) {
		t.Error("the script holds a control character")
	}
	s.Run(script.String())
	return warnings.String()
}

func TestValuesSurvive(t *testing.T) {
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		table := exporttest.Awkward()
		warnings := load(t, s, Table{Name: "t", Rows: table.Source()})
		s.Expect("t", table)
		want := map[string]string{"sqlite": `"huge" is TEXT`, "postgres": `"nul" is BYTEA`, "mysql": `"infinite" is VARCHAR`}
		if !strings.Contains(warnings, want[s.Dialect]) || strings.Contains(warnings, "money") {
			t.Errorf("warnings:\n%s", warnings)
		}
	})
}

func TestFloatsKeepEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var floats []any
	for len(floats) < 6000 {
		if f := math.Float64frombits(random.Uint64()); !math.IsNaN(f) {
			floats = append(floats, f, float64(random.IntN(1e8))/1e4)
		}
	}
	table := new(exporttest.Table).Add("f", storage.Type{Kind: storage.Float}, floats...)
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		load(t, s, Table{Name: "t", Rows: table.Source()})
		s.Expect("t", table)
	})
}

func TestAnyNameLoads(t *testing.T) {
	long := strings.Repeat("щ", 40)
	names := []string{
		"select", `a"b`, "a`b", "a'; --", `back\`, "line\nfeed", "nul\x00", "Name", "NAME", "name_2", long + "1", long + "2",
		"xmin", "DB_ROW_ID", "", "space ", "😀", "sqlite_master", "pg_class", ":var", "x" + strings.Repeat(" y", 40),
	}
	table := new(exporttest.Table)
	var values []string
	for i, name := range names {
		table.Add(name, integer, int64(i))
		values = append(values, fmt.Sprint(i))
	}
	var tables []Table
	for i, name := range names {
		key := storage.Key{Name: name, Parts: []storage.KeyPart{{Column: i}}, Unique: true, Primary: i%2 == 0}
		tables = append(tables, Table{Name: name, Rows: table.Source(), Keys: []storage.Key{key}})
	}
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		load(t, s, tables...)
		for _, name := range []string{"select", `a"b`, "a`b", "a'; --", "Name", "NAME_3"} {
			if got := s.Run("SELECT * FROM " + s.Quote(name)); !slices.Equal(strings.Fields(got), values) {
				t.Errorf("table %q holds %q", name, got)
			}
		}
	})
}

func TestKeysAreEnforced(t *testing.T) {
	parent := new(exporttest.Table).Add("id", integer, int64(1), int64(2)).Add("code", text, "ab", "cd").
		Add("memo", storage.Type{Kind: storage.Text}, strings.Repeat("x", 6000))
	child := new(exporttest.Table).Add("parent", storage.Type{Kind: storage.Int, Size: 2}, int64(2))
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		load(t, s,
			Table{Name: "child", Rows: child.Source(), References: []Reference{{Columns: []int{0}, Table: 1, TableColumns: []int{0}}}},
			Table{Name: "parent", Rows: parent.Source(), Keys: []storage.Key{
				{Name: "k", Primary: true, Unique: true, Parts: []storage.KeyPart{{Descending: true}}},
				{Name: "k", Unique: true, Parts: []storage.KeyPart{{Column: 1, NoCase: true}, {Column: 1}}},
				{Name: "long", Unique: true, Parts: []storage.KeyPart{{Column: 2}, {Column: 1}}},
			}})
		enforce := map[string]string{"sqlite": "PRAGMA foreign_keys = ON; "}[s.Dialect]
		for statement, allowed := range map[string]bool{
			"INSERT INTO parent VALUES (3, 'ef', NULL)": true,
			"INSERT INTO parent VALUES (1, 'gh', NULL)": false,
			"INSERT INTO parent VALUES (4, 'ab', NULL)": false,
			"INSERT INTO parent VALUES (5, 'CD', NULL)": s.Dialect == "mysql",
			"INSERT INTO child VALUES (1)":              true,
			"INSERT INTO child VALUES (9)":              false,
		} {
			if _, err := s.Try(enforce + statement); (err == nil) != allowed {
				t.Errorf("%s: error %v, want allowed = %v", statement, err, allowed)
			}
		}
	})
}

func TestWideTablesContinue(t *testing.T) {
	const width = 2100
	mixed, texts := new(exporttest.Table), new(exporttest.Table)
	for i := range width {
		name := fmt.Sprint("c", i)
		texts.Add(name, storage.Type{Kind: storage.Text, Size: 1 + i%300}, strings.Repeat("я", min(1+i%300, 11)))
		switch i % 3 {
		case 0:
			mixed.Add(name, storage.Type{Kind: storage.Int, Size: 2}, int64(i))
		case 1:
			mixed.Add(name, storage.Type{Kind: storage.Float}, float64(i))
		default:
			mixed.Add(name, storage.Type{Kind: storage.Decimal, Size: 31, Scale: 1}, strings.Repeat("7", 30)+".5")
		}
	}
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		for name, table := range map[string]*exporttest.Table{"mixed": mixed, "texts": texts} {
			parts := 1 + strings.Count(load(t, s, Table{Name: name, Rows: table.Source()}), "too wide")
			var got, want []string
			for part := 1; part <= parts; part++ {
				row := s.Run("SELECT * FROM " + strings.TrimSuffix(fmt.Sprint(name, "_", part), "_1") + " WHERE _row = 1")
				got = append(got, strings.Fields(row)[1:]...)
			}
			for i, cell := range table.Rows[0] {
				want = append(want, result.Text(table.Columns[i].Type, cell))
			}
			if !slices.EqualFunc(got, want, func(a, b string) bool { return strings.TrimSuffix(a, ".0") == b }) {
				t.Errorf("%s: %d cells in %d tables differ from the %d dumped", name, len(got), parts, width)
			}
		}
	})
}

func TestRowsThatOutgrowTheirTypesFail(t *testing.T) {
	cells := []any{"plain", "nul\x00"}
	source := func(use func(result.Set) error) error {
		cell := cells[0]
		cells = cells[1:]
		return new(exporttest.Table).Add("c", text, cell).Source()(use)
	}
	if err := Write(io.Discard, Postgres, []Table{{Name: "t", Rows: source}}, nil); !errors.Is(err, errs.Changed) {
		t.Errorf("got %v, want ErrChanged", err)
	}
}

func TestViewsTellTrailingSpacesApart(t *testing.T) {
	table := new(exporttest.Table).Add("plain", text, "a", "b", "A").Add("padded", text, "a ", "a", "A")
	rows := map[string]*exporttest.Table{}
	view := func(name, query string, values ...any) Table {
		rows[name] = new(exporttest.Table).Add("c", text, values...)
		return Table{Name: name, Spellings: []string{name}, Rows: rows[name].Source(), View: &View{Query: query}}
	}
	views := []Table{
		view("literal", "SELECT plain FROM t WHERE plain = 'a ' OR plain = 'b'", "b"),
		view("cell", "SELECT plain FROM t WHERE padded = 'a'", "b"),
		view("unequal", "SELECT plain FROM t WHERE plain <> padded", "a", "b"),
		view("literals", "SELECT plain FROM t WHERE 'a' = 'A' OR plain = 'A'", "A"),
		view("grouped", "SELECT padded FROM t GROUP BY padded", "a ", "a", "A"),
		view("different", "SELECT DISTINCT padded FROM t", "a ", "a", "A"),
	}
	keys := []storage.Key{{Name: "by_plain", Parts: []storage.KeyPart{{NoCase: true}}}}
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		warnings := load(t, s, append([]Table{{Name: "t", Spellings: []string{"t"}, Rows: table.Source(), Keys: keys}}, views...)...)
		for _, v := range views {
			s.Expect(v.Name, rows[v.Name])
		}
		isMySQL := s.Dialect == "mysql"
		if strings.Count(warnings, "table of its rows") != map[bool]int{true: 2}[isMySQL] || strings.Contains(warnings, "t.by_plain") != isMySQL {
			t.Errorf("warnings:\n%s", warnings)
		}
	})
}
