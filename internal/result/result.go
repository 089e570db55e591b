// Package result is the rows of a query as the command's printers and
// exporters take them: typed columns, a stream of cells, and each cell's text.
package result

import (
	"context"
	"database/sql"
	"iter"

	"github.com/pldata-go/pldata/internal/sqltype"
	"github.com/pldata-go/pldata/storage"
)

// Column describes a column of a result.
type Column struct {
	Name     string
	Type     storage.Type
	Nullable bool
}

// Row holds what the driver gives for each cell: nil, int64, float64, bool,
// string (also for DECIMAL and TIME), []byte or time.Time.
type Row = []any

// Set is a result. Rows can be ranged over once, and reuses its Row.
type Set struct {
	Columns []Column
	Rows    iter.Seq2[Row, error]
}

// Source runs one query, anew at each call, and hands its result to use.
type Source func(use func(Set) error) error

// Query returns the Source of a query.
func Query(ctx context.Context, db *sql.DB, query string) Source {
	return func(use func(Set) error) error {
		rows, err := db.QueryContext(ctx, query)
		if err != nil {
			return err
		}
		defer rows.Close()
		types, err := rows.ColumnTypes()
		if err != nil {
			return err
		}
		columns := make([]Column, len(types))
		for i, t := range types {
			nullable, known := t.Nullable()
			columns[i] = Column{Name: t.Name(), Type: typeOf(t), Nullable: nullable || !known}
		}
		return use(Set{Columns: columns, Rows: func(yield func(Row, error) bool) {
			row, targets := make(Row, len(columns)), make([]any, len(columns))
			for i := range row {
				targets[i] = &row[i]
			}
			for rows.Next() {
				if err := rows.Scan(targets...); !yield(row, err) || err != nil {
					return
				}
			}
			if err := rows.Err(); err != nil {
				yield(nil, err)
			}
		}})
	}
}

// Of returns the Source of rows that are already in memory.
func Of(columns []Column, rows []Row) Source {
	return func(use func(Set) error) error {
		return use(Set{Columns: columns, Rows: func(yield func(Row, error) bool) {
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
		}})
	}
}

// Counted returns a Source that tells seen the number of each row, from 1.
func (s Source) Counted(seen func(rows int64)) Source {
	return func(use func(Set) error) error {
		return s(func(set Set) error {
			return use(Set{Columns: set.Columns, Rows: func(yield func(Row, error) bool) {
				var n int64
				for row, err := range set.Rows {
					if err == nil {
						n++
						seen(n)
					}
					if !yield(row, err) {
						return
					}
				}
			}})
		})
	}
}

// Names returns the names of columns.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}

var typesByName = func() map[string]storage.Type {
	types := map[string]storage.Type{"VARCHAR": {Kind: storage.Text}}
	for _, t := range []storage.Type{
		{Kind: storage.Bool}, {Kind: storage.Int, Size: 2}, {Kind: storage.Int, Size: 4}, {Kind: storage.Int},
		{Kind: storage.Float, Size: 4}, {Kind: storage.Float}, {Kind: storage.Decimal}, {Kind: storage.Text},
		{Kind: storage.Blob}, {Kind: storage.Date}, {Kind: storage.Time}, {Kind: storage.DateTime},
	} {
		types[sqltype.Name(t)] = t
	}
	return types
}()

// longestSize is the most that Length reports of a type that has a limit.
const longestSize = 1<<31 - 2

func typeOf(column *sql.ColumnType) storage.Type {
	t := typesByName[column.DatabaseTypeName()]
	precision, scale, fixed := column.DecimalSize()
	switch t.Kind {
	case storage.Decimal:
		t.Scale = storage.VaryingScale
		if fixed {
			t.Size, t.Scale = int(max(precision, scale)), int(scale)
		}
	case storage.Time, storage.DateTime:
		t.Scale = int(max(precision, scale))
	case storage.Text, storage.Blob:
		if length, ok := column.Length(); ok && length <= longestSize {
			t.Size = int(length)
		}
	}
	return t
}
