// Package parquetfile streams a result into a Parquet file, in row groups of
// bounded size, with the logical types that other programs read.
package parquetfile

import (
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
)

const (
	// groupBytes bounds the memory: a row group is held until it is whole.
	groupBytes = 8 << 20

	// pageBytes is shared out among the columns, each of which buffers a page.
	pageBytes = 2 << 20

	// chunkBytes is the least that each column takes of a row group's memory.
	chunkBytes = 4 << 10
)

// Write writes a table. It tells warn of each way in which the copy differs.
// A table with a column whose type does not settle its Parquet type is read twice.
func Write(out io.Writer, table string, source result.Source, warn func(string)) error {
	profile, err := result.MeasureIf(source, isOpen)
	if err != nil {
		return err
	}
	changed := result.Outgrown(table)
	return source(func(set result.Set) error {
		if len(set.Columns) != len(profile) {
			return changed
		}
		columns := make([]column, len(set.Columns))
		for i, from := range set.Columns {
			if columns[i] = columnFor(from.Type, profile[i]); columns[i].why != "" {
				warn(fmt.Sprintf("%s: column %q is text because %s", table, from.Name, columns[i].why))
			}
		}
		writer := parquet.NewWriter(out, schemaOf(set.Columns, columns),
			parquet.Compression(&parquet.Snappy), parquet.PageBufferSize(max(pageBytes/len(columns), 1<<10)),
			parquet.ColumnPageBuffers(parquet.NewChunkBufferPool(chunkBytes)))
		batch, held := []parquet.Row{make(parquet.Row, len(columns))}, 0
		for row, err := range set.Rows {
			if err != nil {
				return err
			}
			for i, cell := range row {
				value, defined := parquet.NullValue(), 0
				if !cell.IsNull() {
					var fits bool
					if value, fits = columns[i].value(cell); !fits {
						return changed
					}
					defined = 1
				}
				batch[0][i], held = value.Level(0, defined, i), held+sizeOf(value)
			}
			if _, err := writer.WriteRows(batch); err != nil {
				return err
			}
			if held > groupBytes {
				if err := writer.Flush(); err != nil {
					return err
				}
				held = 0
			}
		}
		return writer.Close()
	})
}

func sizeOf(value parquet.Value) int {
	if kind := value.Kind(); kind == parquet.ByteArray || kind == parquet.FixedLenByteArray {
		return 4 + len(value.ByteArray())
	}
	return 8
}

// orderedGroup keeps its columns in the result's order; a parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func schemaOf(from []result.Column, columns []column) *parquet.Schema {
	var pool naming.Pool
	group, position := parquet.Group{}, map[string]int{}
	for i, name := range pool.TakeAll(result.Names(from)) {
		group[name], position[name] = parquet.Optional(columns[i].node), i
	}
	fields := group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return position[a.Name()] - position[b.Name()] })
	return parquet.NewSchema("schema", orderedGroup{group, fields})
}
