// Package concat is a table that streams the rows of other tables in turn.
package concat

import (
	"math"
	"sort"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Part is one of the tables.
type Part struct {
	Table   storage.Table
	Columns []Column // one for each column of the whole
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
// columns as by [record.As]. The keys of a sole part stay usable.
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

type cursor struct {
	*table
	cursors []storage.Cursor

	span    storage.Span
	step    int  // 1, or -1 in reverse
	part    int  // the part being scanned
	started bool // its cursor has been positioned

	block     []entry
	positions []int32
	scratch   storage.Vector
}

// entry is a row of the current block: a position in the block of a part's cursor.
type entry struct {
	part     int
	position int32
}

func (c *cursor) cursorOf(part int) storage.Cursor {
	if c.cursors[part] == nil {
		c.cursors[part] = c.parts[part].Table.Cursor()
	}
	return c.cursors[part]
}

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.span, c.step, c.part, c.started = span, 1, 0, false
	if reverse {
		c.step, c.part = -1, len(c.parts)-1
	}
}

func (c *cursor) Next(limit int) (int, error) {
	c.block = c.block[:0]
	for ; 0 <= c.part && c.part < len(c.parts); c.part, c.started = c.part+c.step, false {
		base := c.base(c.part)
		if c.span.Last <= base || c.span.First > c.ends[c.part] {
			continue
		}
		inner := c.cursorOf(c.part)
		if !c.started {
			inner.Scan(storage.Span{First: max(c.span.First, base) - base, Last: c.span.Last - base}, c.step < 0)
			c.started = true
		}
		n, err := inner.Next(limit)
		for i := range n {
			c.block = append(c.block, entry{c.part, int32(i)})
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
	return 0, nil
}

func (c *cursor) Fetch(ids []storage.RowID) (int, error) {
	c.block = c.block[:0]
	wanted := map[int][]storage.RowID{}
	for _, id := range ids {
		if part := c.partOf(id); part < len(c.parts) {
			wanted[part] = append(wanted[part], id-c.base(part))
		}
	}
	fetched := make(map[int][]int64, len(wanted))
	for part, ids := range wanted {
		var found storage.Vector
		n, err := c.cursorOf(part).Fetch(ids)
		if n > 0 && err == nil {
			err = c.cursorOf(part).Read(storage.RowIDColumn, nil, &found)
		}
		if err != nil {
			return 0, err
		}
		fetched[part] = found.Ints
	}
	taken := make(map[int]int, len(wanted))
	for _, id := range ids {
		part := c.partOf(id)
		if next := taken[part]; next < len(fetched[part]) && fetched[part][next] == int64(id-c.base(part)) {
			c.block = append(c.block, entry{part, int32(next)})
			taken[part]++
		}
	}
	return len(c.block), nil
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	n, at := len(c.block), func(i int) entry { return c.block[i] }
	if rows != nil {
		n, at = len(rows), func(i int) entry { return c.block[rows[i]] }
	}
	typ := storage.Type{Kind: storage.Int}
	if column != storage.RowIDColumn {
		typ = c.info.Columns[column].Type
	}
	dst.Reset(typ, n)
	for start := 0; start < n; start += len(c.positions) {
		part := at(start).part
		c.positions = c.positions[:0]
		for i := start; i < n && at(i).part == part; i++ {
			c.positions = append(c.positions, at(i).position)
		}
		if err := c.readRun(part, column, dst, start); err != nil {
			return err
		}
	}
	return nil
}

// readRun copies the values of one part at c.positions into dst, from start on.
func (c *cursor) readRun(part, column int, dst *storage.Vector, start int) error {
	number := column
	if column != storage.RowIDColumn {
		source := c.parts[part].Columns[column]
		if number = source.Number; number < 0 {
			for i := range c.positions {
				dst.Set(start+i, source.Constant)
			}
			return nil
		}
	}
	if err := c.cursors[part].Read(number, c.positions, &c.scratch); err != nil {
		return err
	}
	for i := range c.positions {
		v := record.As(dst.Kind, c.scratch.Value(i))
		if column == storage.RowIDColumn {
			v.Int += int64(c.base(part))
		}
		dst.Set(start+i, v)
	}
	return nil
}

func (c *cursor) Sift(_ *storage.TextTest, rows []int32) ([]int32, bool, error) {
	return rows, false, nil
}
