// Package retype shows columns of a stored table as the dates, times, truth
// values, bytes and text that they stand for.
package retype

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// Change gives a column a type.
type Change struct {
	Column  int
	Type    description.Type
	Picture string // for text; empty takes any
}

// Options is how the table's file is read.
type Options struct {
	Path          string
	Charset       *charset.Charset
	InvalidAsNull bool
}

type table struct {
	storage.Table
	info    storage.TableInfo
	options Options
	changed []*conversion // by column; nil where it is as stored
}

// Table returns stored with some columns changed, each of a kind that [Converts].
// For a [description.Blob] to have its padding, stored must be the format's own table, not the cache's.
func Table(stored storage.Table, changes []Change, options Options) (storage.Table, error) {
	t := &table{Table: stored, info: *stored.Info(), options: options}
	t.info.Columns, t.changed = slices.Clone(t.info.Columns), make([]*conversion, len(t.info.Columns))
	for _, change := range changes {
		c, err := newConversion(t, change)
		if err != nil {
			return nil, err
		}
		column := &t.info.Columns[change.Column]
		switch column.Type = c.to; c.to.Kind {
		case storage.Blob:
			column.Nullable = column.Nullable || c.from.Size == 0 // A memo may be absent.
		case storage.Text:
			column.Nullable = column.Nullable || options.InvalidAsNull && !options.Charset.SingleByte()
		default:
			column.Nullable = column.Nullable || c.to.Kind != storage.Bool || options.InvalidAsNull && c.from.Kind == storage.Text
		}
		t.changed[change.Column] = c
	}
	t.info.Keys = slices.Clone(t.info.Keys)
	for i := range t.info.Keys {
		t.describeKey(&t.info.Keys[i])
	}
	return t, nil
}

func (t *table) Info() *storage.TableInfo { return &t.info }

func (t *table) Cursor() storage.Cursor { return &cursor{Cursor: t.Table.Cursor(), table: t} }

type cursor struct {
	storage.Cursor
	table  *table
	stored storage.Vector
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if column == storage.RowIDColumn || c.table.changed[column] == nil {
		return c.Cursor.Read(column, rows, dst)
	}
	conversion := c.table.changed[column]
	if conversion.isBytes() {
		return c.readBytes(conversion, rows, dst)
	}
	if err := c.Cursor.Read(column, rows, &c.stored); err != nil {
		return err
	}
	dst.Reset(conversion.to, c.stored.Len)
	for i := range c.stored.Len {
		n, found := conversion.read(&c.stored, i)
		if found == doubtful {
			order, err := conversion.order()
			if err != nil {
				return err
			}
			n, found = conversion.readInOrder(c.stored.Texts[i], order)
		}
		switch {
		case found == valid:
			dst.Ints[i] = n
		case found == null || found == invalid && c.table.options.InvalidAsNull:
			dst.SetNull(i)
		default:
			return c.refusal(conversion, rows, i, found)
		}
	}
	return nil
}

// Column is for [cache.ColumnOf].
func (c *cursor) Column(column int) *cache.Column {
	if column != storage.RowIDColumn && c.table.changed[column] != nil {
		return nil
	}
	return cache.ColumnOf(c.Cursor, column)
}

func (c *cursor) refusal(conversion *conversion, rows []int32, i int, found state) error {
	var ids storage.Vector
	if err := c.Cursor.Read(storage.RowIDColumn, rows, &ids); err != nil {
		return err
	}
	info := &c.table.info
	return errs.New(errs.Corrupt, "%s: table %s, record %d, column %s: %s",
		errs.Path(c.table.options.Path), info.Name, ids.Ints[i], info.Columns[conversion.column].Name, conversion.fault(c.stored.Value(i), found))
}

// scan calls visit with a cursor on each block of a table.
func scan(t storage.Table, visit func(storage.Cursor) error) error {
	const blockRows = 1024
	cursor := t.Cursor()
	cursor.Scan(storage.AllRows(), false)
	for {
		n, err := cursor.Next(blockRows)
		if n == 0 || err != nil {
			return err
		}
		if err := visit(cursor); err != nil {
			return err
		}
	}
}
