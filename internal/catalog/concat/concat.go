// Package concat is a table that streams the rows of other tables in turn.
package concat

import (
	"math"
	"sort"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Part is one of the tables.
type Part struct {
	Table   storage.Table
	Columns []Column // one for each column of the whole

	omitted bool         // its rows are not wanted
	ready   func() error // if not nil, must succeed before it is read
}

func (p *Part) open() error {
	if p.ready == nil {
		return nil
	}
	return p.ready()
}

// Column is a part's column of that number, or if that is negative a constant.
type Column struct {
	Number   int
	Constant storage.Value
}

// Constant returns a column that has one value in every row.
func Constant(v storage.Value) Column { return Column{Number: -1, Constant: v} }

type table struct {
	info  storage.TableInfo
	parts []Part
	ends  []storage.RowID // each part's last id; its own ids count from the end before
	keys  []int           // with one part, its number for each of info.Keys
}

// New returns the table. A part's values are converted to the kinds of info's
// columns as by convert. The keys of a sole part stay usable.
func New(info storage.TableInfo, parts []Part) (storage.Table, error) {
	t := &table{info: info, parts: parts}
	t.info.Rows, t.info.RowsExact = 0, true
	var end int64
	for _, part := range parts {
		last, err := lastID(part.Table)
		if err != nil {
			return nil, err
		}
		if end += last; end > math.MaxUint32 {
			return nil, errs.New(errs.Limit, "%s would have more than %d rows", info.Name, uint32(math.MaxUint32))
		}
		t.ends = append(t.ends, storage.RowID(end))
		t.info.Rows += part.Table.Info().Rows
		t.info.RowsExact = t.info.RowsExact && part.Table.Info().RowsExact
	}
	if len(parts) == 1 {
		t.adoptKeys(parts[0])
	}
	return t, nil
}

func lastID(t storage.Table) (int64, error) {
	cursor := t.Cursor()
	cursor.Scan(storage.AllRows(), true)
	if n, err := cursor.Next(1); n == 0 || err != nil {
		return 0, err
	}
	var ids storage.Vector
	if err := cursor.Read(storage.RowIDColumn, nil, &ids); err != nil {
		return 0, err
	}
	return ids.Ints[0], nil
}

func (t *table) adoptKeys(part Part) {
	stored := part.Table.Info()
	shown := map[int]int{}
	for i, column := range part.Columns {
		if column.Number >= 0 && stored.Columns[column.Number].Type.Kind == t.info.Columns[i].Type.Kind {
			shown[column.Number] = i
		}
	}
	for i, key := range stored.Keys {
		var parts []storage.KeyPart
		for _, p := range key.Parts {
			if column, ok := shown[p.Column]; ok {
				p.Column = column
				parts = append(parts, p)
			}
		}
		if len(parts) == len(key.Parts) {
			key.Parts = parts
			t.info.Keys, t.keys = append(t.info.Keys, key), append(t.keys, i)
		}
	}
}

func (t *table) Info() *storage.TableInfo { return &t.info }

func (t *table) Spans() ([]storage.Span, error) { return []storage.Span{storage.AllRows()}, nil }

func (t *table) KeyCursor(key int) storage.KeyCursor { return t.parts[0].Table.KeyCursor(t.keys[key]) }

func (t *table) Cursor() storage.Cursor {
	return &cursor{table: t, cursors: make([]storage.Cursor, len(t.parts)), part: -1}
}

// base is what a part's own ids are raised by.
func (t *table) base(part int) storage.RowID {
	if part == 0 {
		return 0
	}
	return t.ends[part-1]
}

// partOf returns the part that would hold an id, or len(t.parts).
func (t *table) partOf(id storage.RowID) int {
	return sort.Search(len(t.ends), func(i int) bool { return t.ends[i] >= id })
}
