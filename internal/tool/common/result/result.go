// Package result is the rows of a query as the command's printers and
// exporters take them: typed columns, a stream of batches, and each cell's text.
package result

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Column describes a column of a result.
type Column = session.Column

// Row is a value for each column.
type Row = []storage.Value

// Set is a result, which can be ranged over once.
type Set struct {
	Columns []Column
	Batches iter.Seq2[*session.Batch, error]

	ctx context.Context // nil for rows in memory
}

// Interrupted returns the error of a query that has been cancelled.
func (s Set) Interrupted() error {
	if s.ctx == nil {
		return nil
	}
	return s.ctx.Err()
}

// Rows yields the rows one by one, each in the same memory.
func (s Set) Rows(yield func(Row, error) bool) {
	var row Row
	for batch, err := range s.Batches {
		if err != nil {
			yield(nil, err)
			return
		}
		for i := range batch.Len {
			if err := s.Interrupted(); err != nil { // A terminal may take long over one batch.
				yield(nil, err)
				return
			}
			if row = batch.Row(row, i); !yield(row, nil) {
				return
			}
		}
	}
}

// Mapped returns the set with what change makes of each batch.
func (s Set) Mapped(change func(*session.Batch) (*session.Batch, error)) Set {
	batches := s.Batches
	s.Batches = func(yield func(*session.Batch, error) bool) {
		for batch, err := range batches {
			if err == nil {
				batch, err = change(batch)
			}
			if !yield(batch, err) || err != nil {
				return
			}
		}
	}
	return s
}

// OfRows returns a set of rows that no query gives, a batch for each.
func OfRows(columns []Column, rows iter.Seq2[Row, error]) Set {
	batch := &session.Batch{Len: 1}
	for range columns {
		batch.Columns = append(batch.Columns, new(storage.Vector))
	}
	return Set{Columns: columns, Batches: func(yield func(*session.Batch, error) bool) {
		for row, err := range rows {
			for i, cell := range row {
				batch.Columns[i].Reset(columns[i].Type, 1)
				batch.Columns[i].Set(0, cell)
			}
			if !yield(batch, err) {
				return
			}
		}
	}}
}

// Source runs one query, anew at each call, and hands its result to use.
type Source func(use func(Set) error) error

// Querier is a session.Source, or a session.Conn where SET and USE must last.
type Querier interface {
	Query(ctx context.Context, text string, args ...storage.Value) (*session.Rows, error)
}

// Query returns the Source of a query.
func Query(ctx context.Context, source Querier, query string, args ...storage.Value) Source {
	return func(use func(Set) error) error {
		rows, err := source.Query(ctx, query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		columns := slices.Clone(rows.Columns())
		for i := range columns {
			columns[i].Type = declarable(columns[i].Type)
		}
		return use(Set{Columns: columns, ctx: ctx, Batches: func(yield func(*session.Batch, error) bool) {
			for {
				batch, err := rows.Next()
				if batch == nil && err == nil || !yield(durationsAsText(batch, rows.Columns()), err) || err != nil {
					return
				}
			}
		}})
	}
}

// Table is Query for the rows of a table, which keep their types under dialect=mysql8 too.
func Table(ctx context.Context, source *session.Source, query string) Source {
	if settings := source.Settings(); settings.Dialect.Has(syntax.MySQL8) {
		settings.Dialect = syntax.MySQL
		source = source.With(settings)
	}
	return Query(ctx, source, query)
}

// durationsAsText returns a batch, which may be nil, without durations: other systems' TIME is a time of day.
func durationsAsText(batch *session.Batch, columns []Column) *session.Batch {
	for i, column := range columns {
		if batch == nil || !value.IsDuration(column.Type) {
			continue
		}
		texts := new(storage.Vector)
		texts.Reset(declarable(column.Type), batch.Len)
		for row := range batch.Len {
			cell := batch.Columns[i].Value(row)
			if !cell.IsNull() {
				cell = value.Text(Text(column.Type, cell))
			}
			texts.Set(row, cell)
		}
		batch = &session.Batch{Len: batch.Len, Columns: slices.Clone(batch.Columns)}
		batch.Columns[i] = texts
	}
	return batch
}

// declarable returns the nearest type that other systems have.
func declarable(t storage.Type) storage.Type {
	switch {
	case value.IsDuration(t):
		return storage.Type{Kind: storage.Text}
	case t.Kind == storage.Logic:
		t.Kind = storage.Bool
	case t.Kind == storage.Int && t.Size > 4, t.Kind == storage.Float && t.Size != 4,
		t.Kind == storage.Decimal && t.Scale == storage.VaryingScale, t.Size >= math.MaxInt32:
		t.Size = 0
	case t.Kind == storage.Int:
		t.Size += t.Size % 2
	case t.Kind == storage.Decimal:
		t.Size = max(cmp.Or(t.Size, decimal.MaxDigits), t.Scale)
	}
	return t
}

// Captioned returns a Source whose columns, if wanted, are named by their captions where they have one.
func (s Source) Captioned(wanted bool) Source {
	return func(use func(Set) error) error {
		return s(func(set Set) error {
			for i, column := range set.Columns {
				if wanted && column.Caption != "" {
					set.Columns[i].Name = column.Caption
				}
			}
			return use(set)
		})
	}
}

// Counted returns a Source that tells seen how many rows it has given so far.
func (s Source) Counted(seen func(rows int64)) Source {
	return func(use func(Set) error) error {
		return s(func(set Set) error {
			var rows int64
			return use(set.Mapped(func(batch *session.Batch) (*session.Batch, error) {
				rows += int64(batch.Len)
				seen(rows)
				return batch, nil
			}))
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
