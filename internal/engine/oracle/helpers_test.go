package oracle

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"log/slog"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(400)       // Parsing makes much garbage and the heap is small,
	debug.SetMemoryLimit(4 << 30) // except at a large -scale, where dozens of sources each fill a cache of plans.
	plan.Verifies = true
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// open opens a DSN with further options.
func open(t *testing.T, dsn, options string) *sql.DB { return openWithout(t, dsn, options, 0) }

func openWithout(t *testing.T, dsn, options string, without plan.Passes) *sql.DB {
	t.Helper()
	if separator := "?"; options != "" {
		if strings.Contains(dsn, separator) {
			separator = "&"
		}
		dsn += separator + options
	}
	cfg, err := pldata.ParseDSN(dsn)
	must(t, err)
	cfg.Logger = slog.New(slog.DiscardHandler)
	connector, err := pldata.NewConnector(cfg)
	must(t, err)
	db := sql.OpenDB(connector.(interface {
		Without(plan.Passes) driver.Connector
	}).Without(without))
	t.Cleanup(func() { connector.(io.Closer).Close() })
	t.Cleanup(func() { db.Close() })
	return db
}

// fetch returns all the rows of a query.
func fetch(ctx context.Context, db *sql.DB, query string, args ...any) ([][]any, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var all [][]any
	targets := make([]any, len(columns))
	for rows.Next() {
		row := make([]any, len(columns))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

func columnTypes(db *sql.DB, query string) ([]*sql.ColumnType, error) {
	rows, err := db.Query(query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	return types, errors.Join(err, rows.Err())
}

func mustFetch(t *testing.T, db *sql.DB, query string, args ...any) [][]any {
	t.Helper()
	rows, err := fetch(t.Context(), db, query, args...)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return rows
}

// filled is a PLDATA table with its rows.
type filled struct {
	plfile.Table
	rows [][]storage.Value
}

func writePLDATA(t *testing.T, tables []filled) (path string) {
	t.Helper()
	schema := plfile.Schema{Name: "main"}
	for _, table := range tables {
		schema.Tables = append(schema.Tables, table.Table)
	}
	path = filepath.Join(t.TempDir(), "test.pld")
	must(t, plfile.WriteFile(t.Context(), path, &plfile.Definition{Schemas: []plfile.Schema{schema}}, plfile.WriteOptions{},
		func(w *plfile.Writer) error {
			for _, table := range tables {
				if err := w.StartTable("", table.Name); err != nil {
					return err
				}
				for _, row := range table.rows {
					if err := w.WriteRow(row); err != nil {
						return err
					}
				}
			}
			return nil
		}))
	return path
}
