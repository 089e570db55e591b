package plfile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
)

// table is a table of an open file.
type table struct {
	reader *Reader
	schema *schema

	name, caption, comment string

	start    int64 // of the rows
	slots    int64 // rows of every kind: live, deleted and free
	width    int
	capacity int64 // of a table being written; see Table.Capacity

	fields   []*field
	byName   map[string]*field
	declared []Key  // those in $Scheme_keys
	keys     []*key // those and the ones that the masks imply

	ownID *field   // blank in a free slot; may be nil
	marks []*field // set in a deleted row

	blockRows int // the most rows in a block of a scan
	catalogue catalogue
	info      storage.TableInfo
}

type field struct {
	Field
	table     *table
	column    int
	offset    int
	codec     *cell.Codec
	required  bool // a part of the primary key
	described bool // $Schema_meta has a row for it
}

func (t *table) String() string { return "table " + t.schema.name + "." + t.name }

func (f *field) String() string { return fmt.Sprintf("%s, column %s", f.table, f.Name) }

func (ref Reference) path() string {
	return strings.TrimPrefix(ref.Schema+"."+ref.Table+"."+ref.Field, ".")
}

// field returns the field of that name in any letter case, or nil.
func (t *table) field(name string) *field {
	if t == nil {
		return nil
	}
	return t.byName[fold.String(name)]
}

func (f *Field) isOwnID() bool { return f.Logical == Tuple && f.AutoIncrement }

// in returns the field's cell of a row.
func (f *field) in(row []byte) []byte { return row[f.offset:][:f.Size] }

func (t *table) rowAt(id storage.RowID) int64 { return t.start + int64(id-1)*int64(t.width) }

func (t *table) hasBlobs() bool {
	return slices.ContainsFunc(t.fields, func(f *field) bool { return f.Type == Blob })
}

func (t *table) Info() *storage.TableInfo { return &t.info }

const spanRows = 1 << 15

func (t *table) Spans() ([]storage.Span, error) {
	spans := make([]storage.Span, 0, t.slots/spanRows+1)
	for first := int64(1); first <= max(t.slots, 1); first += spanRows {
		spans = append(spans, storage.Span{First: uint32(first), Last: uint32(min(first+spanRows-1, max(t.slots, 1)))})
	}
	return spans, nil
}

func (t *table) Cursor() storage.Cursor { return t.cursor(t.reader.view()) }

// view is which rows a cursor shows, and how.
type view struct{ deleted, lenient bool }

func (r *Reader) view() view { return view{r.options.Deleted, r.options.InvalidAsNull} }

const batchRows = 1024

// scan calls visit with the ids of each block of rows and the values of some
// fields. A nil field reads as NULL.
func (t *table) scan(ctx context.Context, v view, fields []*field, visit func(ids []int64, values []storage.Vector) error) error {
	c, values := t.cursor(v), make([]storage.Vector, len(fields))
	var ids storage.Vector
	return c.eachBlock(ctx, func() error {
		if err := c.Read(storage.RowIDColumn, nil, &ids); err != nil {
			return err
		}
		for i, f := range fields {
			if f == nil {
				values[i].Reset(storage.Type{}, ids.Len)
			} else if err := c.Read(f.column, nil, &values[i]); err != nil {
				return err
			}
		}
		return visit(ids.Ints, values)
	})
}

// eachBlock scans the whole table.
func (c *cursor) eachBlock(ctx context.Context, visit func() error) error {
	for c.Scan(storage.AllRows(), false); ; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if n, err := c.Next(batchRows); n == 0 {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
}
