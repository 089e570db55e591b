package browse_test

import (
	"math"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

func TestNoRowCountsTwiceUnderACollation(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, "sales.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "S:KIND", Type: tpsgen.String, Size: 2}}, Rows: slices.Values([][]any{{"a"}, {"a"}, {"A"}}),
	})
	write(t, filepath.Join(folder, "kinds.tps"), tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "K:CODE", Type: tpsgen.String, Size: 2}, {Name: "K:NAME", Type: tpsgen.String, Size: 12}},
		Keys:   []tpsgen.Key{{Name: "K:PK", Fields: []string{"K:CODE"}, Primary: true}}, Rows: slices.Values([][]any{{"A", "large"}, {"a", "small"}}),
	})
	path := fixture.Write(t, folder, "all.yaml", []byte("path: .\ntables: {sales: {columns: {kind: {references: kinds.code}}}}\n"))
	for _, options := range []string{"", "?collation=nocase", "?collation=noaccent&dialect=mysql8", "?dialect=mysql"} {
		s := start(t, path+options)
		p := s.says("/totals?table=sales&by=kinds.name", http.StatusOK)
		got := [][]string{p.column(0), p.column(1), s.get("/table?table=sales").column(0)}
		if diff := cmp.Diff([][]string{{"small", "large"}, {"2", "1"}, {"a small", "a small", "A large"}}, got); diff != "" {
			t.Errorf("%s: %s", options, diff)
		}
	}
}

func TestACountOfOddValuesLeadsToItsRowsOrNowhere(t *testing.T) {
	path, long := filepath.Join(t.TempDir(), "t.tps"), strings.Repeat("é", 600)
	richText := `{\rtf1{\fonttbl ` + strings.Repeat("x", 1000) + `}short}`
	write(t, path, tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "T:KG", Type: tpsgen.Real}, {Name: "T:WORD", Type: tpsgen.String, Size: 600}}, Memos: []tpsgen.Memo{{Name: "T:NOTE"}},
		Rows: slices.Values([][]any{{1e300, long, richText}, {1e300, long, richText}, {1e-300, "", nil}, {0.0, "a", "b"}, {math.Inf(-1), "a", "b"}}),
	})
	s := start(t, path)
	for address, want := range map[string]int{"/column?table=t&column=kg": 4, "/column?table=t&column=word": 1, "/totals?table=t&by=note": 2} {
		p := s.says(address, http.StatusOK)
		links := slices.Concat(p.all(".list .number a"), p.all(".grid tbody .number a"))
		for _, link := range links {
			rows := s.says(link.attribute("href"), http.StatusOK, "Rows 1 to "+link.text()+" of "+link.text())
			s.says(rows.one(".more details p a").attribute("href"), http.StatusOK, "Rows 1 to "+link.text())
		}
		if len(links) != want {
			t.Errorf("%s has %d links, want %d", address, len(links), want)
		}
	}
}

func TestAPartOfAKeyFindsNoOtherRow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "visits.tps")
	visits := func(rows ...[]any) {
		write(t, path, tpsgen.Table{
			Fields: []tpsgen.Field{{Name: "V:WHO", Type: tpsgen.Long}, {Name: "V:DAY", Type: tpsgen.Date}},
			Keys:   []tpsgen.Key{{Name: "V:PK", Fields: []string{"V:WHO", "V:DAY"}, Primary: true}}, Rows: slices.Values(rows),
		})
	}
	visits([]any{7, "2024-01-31"}, []any{7, nil})
	s := start(t, path)
	undated := s.get("/table?table=visits").all("tbody .row a")[1].attribute("href")
	s.says(undated, http.StatusOK)
	visits([]any{7, "2024-01-31"})
	s.says(undated, http.StatusNotFound, "no longer in visits")
}

func TestAdviceNamesNoOptionOfADSN(t *testing.T) {
	folder := t.TempDir()
	table := tpsgen.Table{Fields: []tpsgen.Field{{Name: "V", Type: tpsgen.String, Size: 9}, {Name: "N", Type: tpsgen.Long}}, Rows: slices.Values([][]any{{"café", 2_000_000_000}})}
	for name, password := range map[string]string{"plain.tps": "", "odd.tps": "", "cave.tps": "sesame"} {
		if err := (tpsgen.File{Password: password, Tables: []tpsgen.Table{table}}).WriteFile(filepath.Join(folder, name)); err != nil {
			t.Fatal(err)
		}
	}
	fixture.TPS(t, filepath.Join(folder, "2019"), "stock.tps", "old stock")
	s := start(t, fixture.Write(t, folder, "all.yaml", []byte("path: .\nfiles: {odd.tps: {dates: n}}\n"))+"?owner=wrong")
	for address, want := range map[string]string{
		"/": "drop it on pldata", "/table?table=cave": "letter case matters", "/table?table=plain": "choose another code page", "/table?table=odd": "is no Clarion DATE",
	} {
		text := s.get(address).one("main").text()
		if !strings.Contains(text, want) || slices.ContainsFunc([]string{"owner=", "charset=", "invalid=", "dates=", "as the source"}, func(option string) bool { return strings.Contains(text, option) }) {
			t.Errorf("%s says %q, want %q", address, text, want)
		}
	}
	start(t, t.TempDir()).says("/", http.StatusNotFound, "drop the folder that has")
}

func TestTheOverviewNamesWhatADescriptionLoses(t *testing.T) {
	folder := t.TempDir()
	fixture.TPS(t, folder, "t.tps", "here")
	s := start(t, fixture.Write(t, folder, "all.yaml", []byte(`path: .
tables:
  t: {columns: {v: {references: lost.id}}}
  years: {union: ["y*.t"]}
views:
  stale: SELECT dropped FROM t
`)))
	for range 2 { // The log has each warning only once.
		s.says("/", http.StatusOK, "cannot be shown", "lost", "y*.t", "view stale")
	}
}
