package tps_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/tps"
)

// warnings collects what a reader logs.
type warnings struct{ strings.Builder }

func (w *warnings) logger() *slog.Logger { return slog.New(slog.NewTextHandler(w, nil)) }

func readRows(table *tps.Table) ([][]any, error) {
	var rows [][]any
	for row, err := range table.Rows() {
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func allRows(t testing.TB, table *tps.Table) [][]any {
	t.Helper()
	rows, err := readRows(table)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func scanColumn(t testing.TB, table storage.Table, column int) []storage.Value {
	t.Helper()
	var values []storage.Value
	var vector storage.Vector
	c := table.Cursor()
	for c.Scan(storage.AllRows(), false); ; {
		n, err := c.Next(1024)
		if err == nil && n > 0 {
			err = c.Read(column, nil, &vector)
		}
		if err != nil {
			t.Fatal(err)
		}
		if n == 0 {
			return values
		}
		for i := range n {
			values = append(values, vector.Value(i))
		}
	}
}

func check(t testing.TB, r *tps.Reader) []storage.Finding {
	t.Helper()
	var findings []storage.Finding
	if err := r.Check(t.Context(), func(f storage.Finding) { findings = append(findings, f) }); err != nil {
		t.Fatal(err)
	}
	return findings
}
