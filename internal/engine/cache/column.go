package cache

import (
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Column is one column as a cursor sees it, in its compact form.
type Column struct {
	*column
	cursor *cursor

	layout *layout // that slots belong to
	slots  []slot

	serial  uint64 // the chunk that held and refused are for
	held    *segment
	refused bool
}

// ColumnOf returns a column of a cursor, or nil if the cache does not hold it as
// the cursor shows it. A cursor that wraps another passes the question on by
// having a method Column like that of the cache's own.
func ColumnOf(c storage.Cursor, number int) *Column {
	if c, ok := c.(interface{ Column(number int) *Column }); ok {
		return c.Column(number)
	}
	return nil
}

func (c *cursor) Column(number int) *Column {
	if number+1 >= len(c.columns) {
		c.columns = vec.Extend(c.columns, number+2-len(c.columns))
	}
	if c.columns[number+1] == nil {
		col := &Column{column: c.table.column(number), cursor: c}
		if c.columns[number+1] = col; col.long {
			c.blockRows = firstLongRows
		}
	}
	return c.columns[number+1]
}

// Cheap reports whether a scan of the column beats fetching rows by id: it is
// nearly all cached, or so many rows have been fetched that caching it would pay.
func (c *Column) Cheap() bool {
	const rowsPerFetch, usualRowBytes = 64, 16
	t := c.cursor.table
	rows := t.Info().Rows
	return t.owner != nil && !c.long && (c.keptRows.Load() >= rows-rows/8 ||
		t.fetched.Load()*rowsPerFetch > rows && rows*usualRowBytes < t.owner.Limit())
}

// segment returns the column's segment of the current chunk, of which so many rows
// are wanted, or nil if they are better read from the file.
func (c *Column) segment(wanted int) *segment {
	k := c.cursor
	if c.serial != k.serial {
		c.serial, c.held, c.refused = k.serial, nil, c.long
	}
	if c.held != nil || c.refused {
		return c.held
	}
	// For a few of its rows, a segment is made only when it is asked for again.
	many := 8*wanted >= k.chunk.rows
	if k.firstScan != nil {
		c.held = c.inFirstScan(many)
	} else {
		c.held = c.kept(many)
	}
	c.refused = c.held == nil && (many || k.rows == k.chunk.rows)
	return c.held
}

func (c *Column) guessBytes() int {
	return max(int(c.segmentBytes.Load()), c.cursor.chunk.rows) * 9 / 8
}

func (c *Column) inFirstScan(many bool) (s *segment) {
	const mostUnpublished = 16 << 20
	k := c.cursor
	if owner := k.table.owner; many && !owner.Frugal() && int64(k.firstScan.bytes) < min(mostUnpublished, owner.Limit()) &&
		owner.InUse()+int64(k.firstScan.bytes+c.guessBytes()) <= owner.Limit() {
		if s = c.decode(); s != nil {
			k.firstScan.bytes += s.heapSize()
		}
	}
	k.firstScan.notes = append(k.firstScan.notes, note{c.column, k.at, s})
	return s
}

func (c *Column) kept(many bool) *segment {
	k, owner := c.cursor, c.cursor.table.owner
	if c.layout != k.layout {
		c.layout, c.slots = k.layout, k.layout.slotsOf(c.column)
	}
	slot := &c.slots[k.at]
	if s := slot.segment.Load(); s != nil {
		owner.Touch(&s.used)
		return s
	}
	if !many && !slot.miss.Happened() {
		owner.Note(&slot.miss)
		return nil
	}
	// A failure to load is told by the read that follows.
	if slot.invalid.Load() || !owner.MakeRoom(&slot.miss, c.guessBytes()) || k.load() != nil {
		return nil
	}
	s := c.decode()
	if s == nil {
		slot.invalid.Store(true)
		return nil
	}
	k.table.keep(s, slot)
	return s
}

// decode makes a segment of the loaded chunk, or returns nil if it cannot.
func (c *Column) decode() *segment {
	k := c.cursor
	if k.under.Read(c.number, nil, &k.scratch) != nil {
		return nil
	}
	s := newSegment(c.column, &k.scratch)
	if s != nil {
		c.segmentBytes.Store(int64(s.heapSize()))
	}
	return s
}

// Block returns the column's cells in the cursor's block, of which so many are
// wanted, or false if they are not in compact form.
func (c *Column) Block(wanted int) (Block, bool) {
	k := c.cursor
	if k.direct {
		return Block{}, false
	}
	s := c.segment(wanted)
	return Block{s, k.offset, k.rows}, s != nil && s.codes != nil
}
