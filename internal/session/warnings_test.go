package session_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
)

func TestWarningsKeepToRights(t *testing.T) {
	folder := t.TempDir()
	fixture.PLDATA(t, folder, "firm.pld", fixture.Main(fixture.Marker("open", "x"), fixture.NewTable("pay", "salary", []any{"x"}),
		fixture.Users("ann", "bob"), fixture.Rights([]string{"FR"}, []string{"FR open"})))
	source := open(t, session.Options{Path: fixture.Write(t, folder, "firm.yaml",
		[]byte("path: firm.pld\ntables: {pay: {columns: {salry: {caption: Pay}}}, pai: {caption: Pay}}"))})
	for _, c := range []struct {
		user, query string
		want        []string
	}{
		{"ann", "SELECT * FROM open", []string{`has no column "salry"`}},
		{"ann", "SHOW DATABASES", []string{`there is no table "pai"`}},
		{"bob", "SELECT * FROM open", nil},
		{"bob", "SHOW DATABASES", nil},
		{"bob", "SELECT * FROM open WHERE v LIKE 'a*'", []string{"*"}},
		{"bob", "SELECT * FROM open WHERE v LIKE 'a*'", []string{"*"}}, // though it is logged once
	} {
		rows, err := logIn(t, source, c.user, c.user+"!").Query(t.Context(), c.query)
		if err != nil {
			t.Fatal(err)
		}
		rows.Close()
		if got := rows.Warnings(); !slices.EqualFunc(got, c.want, func(err error, words string) bool { return strings.Contains(err.Error(), words) }) {
			t.Errorf("%s: %s warns of %q, want %q", c.user, c.query, got, c.want)
		}
	}
}
