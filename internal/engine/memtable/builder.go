package memtable

import (
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// Columns parses a list of names separated by white space. A name is of a Text
// column unless it ends in :int, :logic, :datetime or :null.
func Columns(list string) []storage.Column {
	kinds := map[string]storage.Kind{"": storage.Text, "int": storage.Int, "logic": storage.Logic, "datetime": storage.DateTime, "null": storage.Null}
	var columns []storage.Column
	for word := range strings.FieldsSeq(list) {
		name, kind, _ := strings.Cut(word, ":")
		columns = append(columns, storage.Column{Name: name, Type: storage.Type{Kind: kinds[kind]}, Nullable: true})
	}
	return columns
}

// Row holds values by the names of their columns. A column left out is NULL.
type Row map[string]storage.Value

// Null is the SQL NULL.
var Null storage.Value

// Text returns a Text value.
func Text(s string) storage.Value {
	return storage.Value{Kind: storage.Text, Text: strings.ToValidUTF8(s, "\uFFFD")}
}

// Builder collects the rows of a table.
type Builder struct {
	Columns []storage.Column
	rows    [][]storage.Value
}

// Add appends a row. It ignores values of columns that the table lacks.
func (b *Builder) Add(row Row) {
	values := make([]storage.Value, len(b.Columns))
	for i, column := range b.Columns {
		values[i] = row[column.Name]
	}
	b.rows = append(b.rows, values)
}

// Table returns the rows as a table.
func (b *Builder) Table(name string) storage.Table {
	return New(storage.TableInfo{Name: name, Columns: b.Columns}, b.rows)
}
