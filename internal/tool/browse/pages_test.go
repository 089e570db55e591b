package browse_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// sampler writes a folder whose table t has a column of each kind, and refers to a table whose key repeats.
func sampler(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	const rtf = `{\rtf1\ansi Dear \b Zo\'eb\b0 }`
	write(t, filepath.Join(folder, "t.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{
			{Name: "T:ID", Type: tpsgen.Long}, {Name: "T:WORD", Type: tpsgen.String, Size: 12}, {Name: "T:FEE", Type: tpsgen.Decimal, Size: 9, Places: 2},
			{Name: "T:KG", Type: tpsgen.Real}, {Name: "T:DAY", Type: tpsgen.Date}, {Name: "T:AT", Type: tpsgen.Time},
			{Name: "T:KIND", Type: tpsgen.String, Size: 2}, {Name: "T:PHONE", Type: tpsgen.String, Size: 5, Dim: 2},
		},
		Memos: []tpsgen.Memo{{Name: "T:NOTE"}},
		Keys:  []tpsgen.Key{{Name: "T:PK", Fields: []string{"T:ID"}, Primary: true}},
		Rows: slices.Values([][]any{
			{1, "York", "1234.00", 0.3, "2024-01-31", 14*time.Hour + 30*time.Minute + 15*time.Second, "a", "111", "222", rtf},
			{2, "new york", "-5.50", 0.1, "2024-02-01", 9 * time.Hour, "A", "", "", strings.Repeat("long ", 100) + "end"},
			{3, "50%_!\\", "0", 0.7, "2023-12-31", 9*time.Hour + 500*time.Millisecond, "b", "", "", nil},
			{4, "", "1.23", 0.3, nil, time.Duration(0), "", "", "", nil},
			{5, " =pad", "12.50", -1.25, "2024-04-02", 23 * time.Hour, "zz", "", "", nil},
		}),
	})
	write(t, filepath.Join(folder, "kinds.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "K:CODE", Type: tpsgen.String, Size: 2}, {Name: "K:NAME", Type: tpsgen.String, Size: 12}},
		Keys:   []tpsgen.Key{{Name: "K:BYCODE", Fields: []string{"K:CODE"}, NoCase: true, Dup: true}},
		Rows:   slices.Values([][]any{{"A", "apples"}, {"a", "apples"}, {"B", "beans"}}),
	})
	return fixture.Write(t, folder, "all.yaml", []byte("path: .\ntables:\n  t:\n    columns:\n      kind: {references: kinds.code}\nviews:\n  notes: SELECT id, note FROM t\n"))
}

func write(t testing.TB, path string, table tpsgen.Table) {
	t.Helper()
	if err := (tpsgen.File{CodePage: 1252, Tables: []tpsgen.Table{table}}).WriteFile(path); err != nil {
		t.Fatal(err)
	}
}

func TestFiltersInEveryDialect(t *testing.T) {
	path := sampler(t)
	for _, dialect := range []string{"", "?dialect=mysql", "?dialect=mysql8"} {
		s := start(t, path+dialect)
		for filter, want := range map[string]string{
			"word YORK": "1 2", "word =york": "1", "word ==york": "", "word %_": "3", `word !\`: "3", "word =": "4", "word <>": "1 2 3 5", "word <>york": "2 3 4 5",
			"word == =pad": "5", "word ' OR 1=1 --": "", "word >=n": "1 2", "note zo": "1",
			"id 2": "2", "id 2..4": "2 3 4", "id > 3.5": "4 5", "id <>2": "1 3 4 5", "fee 12,5": "5", "fee 1,234.00": "1", "fee <0": "2", "fee -6..1.23": "2 3 4", "kg 0.3": "1 4",
			"day 2024": "1 2 5", "day 2024-01": "1", "day >2024-01": "2 5", "day <=2024-01": "1 3", "day 31/1/2024": "1", "day 2023..2024-02-01": "1 2 3", "day <>2024": "3 4", "day =": "4",
			"at 14:30": "1", "at 9:00": "2 3", "at >9:00": "1 5", "at 2:30 pm": "1",
		} {
			column, typed, _ := strings.Cut(filter, " ")
			p := s.says(at("/table", "table", "t", "f."+column, typed), http.StatusOK)
			if got := strings.Join(p.column(0), " "); got != want {
				t.Errorf("%s%s: got %q, want %q", filter, dialect, got, want)
			}
			if got := strings.Join(s.get(p.one(".more details p a").attribute("href")).column(0), " "); got != want {
				t.Errorf("%s%s: its SQL gives %q, want %q", filter, dialect, got, want)
			}
		}
	}
}

func TestABadFilterKeepsItsBox(t *testing.T) {
	s := start(t, sampler(t))
	for filter, want := range map[string]string{
		"day soon": "is not a date", "day 2024-02-30": "is not a date", "day 01/02/2024": "may be 2024-02-01 or 2024-01-02",
		"fee lots": "is not a number", "fee 1,234": "may be 1234 or 1.234", "id >": "needs a value", "at 25:00": "not a time",
	} {
		column, typed, _ := strings.Cut(filter, " ")
		p := s.says(at("/table", "table", "t", "f."+column, typed), http.StatusBadRequest, "In the filter for "+column, want)
		if !slices.ContainsFunc(p.all(".filters input"), func(box node) bool { return box.attribute("value") == typed }) {
			t.Errorf("%s: no box has it", filter)
		}
	}
}

func TestEveryRowIsOnOnePage(t *testing.T) {
	s := start(t, shop)
	for _, address := range []string{"/table?table=orders", "/table?table=orders&sort=status", "/table?table=orders&sort=ship_date&down=1&f.total=>50"} {
		var got, want []string
		for line := range strings.Lines(s.get(strings.Replace(address, "?", "/rows.csv?", 1)).body) {
			want = append(want, line[:strings.IndexByte(line, ',')])
		}
		for address != "" {
			p := s.get(address)
			got, address = append(got, p.column(0)...), p.all(".pager a")[2].attribute("href")
		}
		if diff := cmp.Diff(want[1:], got); diff != "" || len(got) < 150 {
			t.Errorf("%d rows: %s", len(got), diff)
		}
	}
	s.says("/table?table=orders&page=9", http.StatusOK, "no page 9", "Rows 151 to 200 of 200")
	s.says("/table?table=orders&page=-1", http.StatusBadRequest, "not the number of a page")
}

// Each bar, common value and group links to its rows, which must be as many as it says.
func TestCountsLeadToTheirRows(t *testing.T) {
	for dsn, table := range map[string]string{sampler(t): "t", shop: "orders"} {
		s, links := start(t, dsn), 0
		check := func(link node, count string) {
			count, _, _ = strings.Cut(count[strings.LastIndex(count, ": ")+1:], " row")
			links++
			if got := s.get(link.attribute("href")).one(".pager span").text(); !strings.HasSuffix(got, " of "+strings.TrimSpace(count)) {
				t.Errorf("%s has %q, want %s", link.attribute("href"), got, count)
			}
		}
		for _, column := range s.get(at("/column", "table", table, "f.id", "<>3")).all(".columns a") {
			p := s.says(column.attribute("href"), http.StatusOK)
			for _, link := range slices.Concat(p.all(".chart a"), p.all(".list .number a")) {
				check(link, link.text())
			}
		}
		for _, option := range s.get(at("/totals", "table", table)).one("optgroup").all("option") {
			rows := s.says(at("/totals", "table", table, "by", option.text()), http.StatusOK).all(".grid tbody tr")
			for _, row := range rows[:min(len(rows), 6)] {
				if link := row.all("td")[1].one("a"); link.Node != nil {
					check(link, link.text())
				}
			}
		}
		if links < 80 {
			t.Errorf("%s has only %d such links", table, links)
		}
	}
}

func TestReferences(t *testing.T) {
	s := start(t, sampler(t))
	p := s.get("/table?table=t")
	if diff := cmp.Diff([]string{"a apples", "A apples", "b beans", "", "zz"}, p.column(6)); diff != "" {
		t.Error(diff)
	}
	parent := s.says(p.one(".refers").attribute("href"), http.StatusOK, "kinds: apples", "t by kind", "2 rows")
	if got := parent.column(0); !slices.Equal(got, []string{"1", "2"}) {
		t.Errorf("the rows that refer to it are %v", got)
	}
	// Two rows of kinds match a and A, and yet no row of t counts twice.
	totals := s.get(at("/totals", "table", "t", "by", "kinds.name", "sum", "fee"))
	if diff := cmp.Diff([][]string{{"apples", "", "beans"}, {"2", "2", "1"}, {"1228.50", "13.73", "0.00"}}, [][]string{totals.column(0), totals.column(1), totals.column(2)}); diff != "" {
		t.Error(diff)
	}
	s.says("/relations", http.StatusOK, "t (kind)", "kinds (code)", "Stated")
}

func TestARowHasItsMemosWholeAndItsArraysTogether(t *testing.T) {
	s := start(t, sampler(t))
	for table, column := range map[string]int{"t": 9, "notes": 1} {
		p := s.get(at("/table", "table", table))
		if notes := p.column(column); notes[0] != "Dear Zoë" || !strings.HasSuffix(notes[1], "…") || len(notes[1]) > 210 {
			t.Errorf("the grid has %q", notes)
		}
		s.says(p.all("tbody .row a")[1].attribute("href"), http.StatusOK, strings.Repeat("long ", 100)+"end")
	}
	fields := s.get("/row?table=t&record=2").one(".fields")
	if name, elements := fields.all("dt")[7].text(), fields.all("dd")[7].all("div"); name != "phone" || len(elements) != 2 || elements[1].text() != "222" {
		t.Errorf("got %s", fields.text())
	}
}

func TestAnAddressFromAnOlderState(t *testing.T) {
	folder := t.TempDir()
	people := func(ids ...int) {
		var rows [][]any
		for _, id := range ids {
			rows = append(rows, []any{id, "person " + strconv.Itoa(id)})
		}
		write(t, filepath.Join(folder, "people.tps"), tpsgen.Table{
			Fields: []tpsgen.Field{{Name: "P:ID", Type: tpsgen.Long}, {Name: "P:NAME", Type: tpsgen.String, Size: 12}},
			Keys:   []tpsgen.Key{{Name: "P:PK", Fields: []string{"P:ID"}, Primary: true}}, Rows: slices.Values(rows),
		})
	}
	people(1, 2, 3)
	fixture.TPS(t, folder, "other.tps", "still here")
	s := start(t, folder)
	rows := s.get("/table?table=people").all("tbody .row a")
	people(2, 3, 4, 5)
	s.says(rows[0].attribute("href"), http.StatusNotFound, "no longer in people", "the data has changed")
	s.says(rows[1].attribute("href"), http.StatusOK, "person 2")
	s.says("/table?table=people&f.age=3", http.StatusNotFound, `no column "age"`)
	people()
	s.says("/table?table=people", http.StatusOK, "has no rows")
	s.says("/column?table=people", http.StatusOK, "Rows0")
	fixture.Remove(t, filepath.Join(folder, "people.tps"))
	s.says("/table?table=people", http.StatusNotFound, "The overview lists")
	s.says("/table?table=other", http.StatusOK, "still here")
	fixture.Remove(t, filepath.Join(folder, "other.tps"))
	if err := os.Remove(folder); err != nil {
		t.Fatal(err)
	}
	s.says("/", http.StatusNotFound, "not there")
}

func TestWrongSQLIsMarked(t *testing.T) {
	s := start(t, shop)
	p := s.says(at("/sql", "sql", "SELECT '😀',\r\n  nme FROM customers"), http.StatusNotFound, `did you mean "name"`)
	if got := fmt.Sprint(p.one(".fault mark").text(), " ", p.one("textarea").attribute("data-from"), " ", p.one("textarea").attribute("data-to")); got != "nme 15 18" {
		t.Errorf("marked %s", got)
	}
	s.says(at("/sql", "sql", "SELECT * FROM"), http.StatusBadRequest, "at the end")
	s.says(at("/sql/rows.xlsx", "sql", "SELEC"), http.StatusBadRequest, "did you mean SELECT")
}

func TestADownloadThatFailsIsNotWhole(t *testing.T) {
	s := start(t, shop)
	const failsLate = "SELECT value * 50000000000000 FROM generate_series(1, 200000)" // It overflows near the end.
	response, err := s.client.Get(s.root + at("/sql/rows.csv", "sql", failsLate))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if n, err := io.Copy(io.Discard, response.Body); err == nil || n == 0 {
		t.Errorf("%s ended well after %d bytes", response.Status, n)
	}
}

func TestSearch(t *testing.T) {
	s := start(t, shop)
	p := s.says("/search?text=KETTLE", http.StatusOK, "The Copper Kettle", "Searched 4 tables.")
	s.says(p.one(".matches a").attribute("href"), http.StatusOK, "customers: 2 The Copper Kettle")
	more := s.says("/search?text=shipped", http.StatusOK, "More matches").all("section p a")[0]
	matches := len(s.get(more.attribute("href")).all(".matches tbody tr"))
	s.says("/table?table=orders&f.status=shipped", http.StatusOK, fmt.Sprint(" of ", matches))
	s.says("/search?text=2024-01-05", http.StatusOK, "ship_date")
	s.says("/search?text=kettle+", http.StatusOK, "The Copper Kettle") // as it is pasted
	s.says("/search?text=atlantis", http.StatusOK, "Nothing matches")
}
