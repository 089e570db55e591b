package infoschema

import (
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
)

// listing is a [plan.Listing].
type listing struct {
	storage.Table // without rows
	request       Request
	rows          rows
	keys          []string // each column's name in a memtable.Row
}

// guessedRows is what the planner is told of any listing.
const guessedRows = 1000

// columnsOf reads a definition's columns. Each is Label or Label=KEY, where KEY is its name in the rows.
func columnsOf(d definition) (columns []storage.Column, keys []string) {
	columns = memtable.Columns(d.columns)
	for i, column := range columns {
		label, key, renamed := strings.Cut(column.Name, "=")
		if !renamed {
			key = strings.ToUpper(label)
		}
		keys, columns[i].Name = append(keys, key), strings.ReplaceAll(label, "·", " ")
	}
	return columns, keys
}

func (r *Request) listing(name string, d definition) *listing {
	columns, keys := columnsOf(d)
	l := &listing{memtable.New(storage.TableInfo{Name: name, Columns: columns}, nil), *r, d.rows, keys}
	l.Info().Rows, l.Info().RowsExact = guessedRows, false
	return l
}

// Selective implements [plan.Listing].
func (l *listing) Selective(column int) bool {
	return l.keys[column] == "TABLE_NAME" || l.keys[column] == "REFERENCED_TABLE_NAME"
}

// Rows implements [plan.Listing].
func (l *listing) Rows(byColumn map[int]*plan.Names) (rows [][]storage.Value, err error) {
	if l.rows == nil {
		return nil, nil
	}
	r := l.request
	r.own = ownSchema
	for column, names := range byColumn {
		switch l.keys[column] {
		case "TABLE_SCHEMA", "CONSTRAINT_SCHEMA", "SCHEMA_NAME":
			r.filter.Schemas = names
		case "TABLE_NAME":
			r.filter.Tables = names
		case "REFERENCED_TABLE_NAME":
			r.filter.Referred = names
		}
	}
	err = l.rows(&r, func(row memtable.Row) {
		for column, names := range byColumn {
			if v := row[l.keys[column]]; v.IsNull() || v.Kind == storage.Text && !names.Has(v.Text) {
				return
			}
		}
		values := make([]storage.Value, len(l.keys))
		for i, key := range l.keys {
			values[i] = row[key]
		}
		rows = append(rows, values)
	})
	return rows, err
}
