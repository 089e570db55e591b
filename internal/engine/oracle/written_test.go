package oracle

import (
	"os"
	"strings"
	"testing"
)

// TestWrittenQueries asks what reports and ORMs ask, and the odd things that no generator would.
func TestWrittenQueries(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("testdata/shop.sql")
	must(t, err)
	w := newWorld(t, "../../../testdata/shop?dates=*_date", everyWay...)
	for _, table := range w.tables { // It is no part of *.
		mustFetch(t, w.lite, "ALTER TABLE "+table.name+" DROP COLUMN _recno")
	}
	for query := range strings.Lines(string(text)) {
		if query = strings.TrimSpace(query); query == "" || strings.HasPrefix(query, "--") {
			continue
		}
		q := question{sql: query, ordered: endsOrdered(query)}
		if q.kinds, err = w.resultKinds(query); err != nil {
			t.Errorf("%s\n%v", query, err)
		} else if failure := w.disagreement(t, q); failure != "" {
			t.Error(failure)
		} else if w.unjudged > 0 {
			t.Errorf("SQLite refuses %s", query)
			w.unjudged = 0
		}
	}
}

func (w *world) resultKinds(query string) (kinds []kind, err error) {
	types, err := columnTypes(w.dbs[0], query)
	for _, c := range types {
		kinds = append(kinds, kindsByName[c.DatabaseTypeName()])
	}
	return kinds, err
}

// endsOrdered reports whether a query has an ORDER BY outside all parentheses.
func endsOrdered(query string) bool {
	at := strings.LastIndex(query, "ORDER BY")
	return at >= 0 && strings.Count(query[:at], "(") == strings.Count(query[:at], ")")
}
