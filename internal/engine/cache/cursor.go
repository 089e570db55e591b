package cache

import (
	"slices"
	"sort"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

const (
	chunkRows = vec.BatchRows

	// A scan that wants fewer rows at a time is left to the format.
	fewRows = 32

	// Blocks shrink while the long values read from one come to more than this.
	blockBytes    = 4 << 20
	firstLongRows = 4
)

// cursor serves forward scans of whole spans from chunks, and leaves all else to the format's cursor, under.
type cursor struct {
	table  *table
	under  storage.Cursor
	direct bool // the block is under's own

	asked     storage.Span
	pending   bool   // Scan was called, and Next not yet
	spans     []span // those left, the current one first
	layout    *layout
	firstScan *firstScan // in place of a layout that is not yet known
	at        int        // the chunk's number in its span, or -1 before the first
	chunk     chunk
	serial    uint64 // changes with the chunk
	loaded    bool   // under's block is the chunk
	cellsRead int    // from the file, in this chunk

	offset, rows         int // the block within the chunk
	blockRows, longBytes int

	columns []*Column // by number plus one
	picks   []int32
	ids     []storage.RowID
	scratch storage.Vector
}

// firstScan is the scan that finds the chunks of a span. What it learns is published
// only at the span's end, where the format checks that no row is missing.
type firstScan struct {
	chunks []chunk
	notes  []note
	bytes  int
}

// note is a column that a first scan was asked for, and its segment if it made one.
type note struct {
	column  *column
	chunk   int
	segment *segment
}

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.asked, c.pending, c.direct = span, !reverse && c.table.owner != nil, true
	c.firstScan, c.layout = nil, nil
	c.under.Scan(span, reverse)
}

func (c *cursor) Fetch(ids []storage.RowID) (int, error) {
	c.pending, c.direct, c.firstScan = false, true, nil
	if len(ids) >= fewRows {
		c.table.fetched.Add(int64(len(ids)))
	}
	return c.under.Fetch(ids)
}

// start decides whether chunks can serve the scan.
func (c *cursor) start(limit int) error {
	const fewIDs = 256
	if c.pending = false; limit < fewRows || c.asked.Last-c.asked.First < fewIDs && c.table.Info().Rows > fewIDs {
		return nil
	}
	spans, err := c.table.allSpans()
	if err != nil {
		return err
	}
	if c.asked != storage.AllRows() {
		at := sort.Search(len(spans), func(i int) bool { return spans[i].First >= c.asked.First })
		if at == len(spans) || spans[at].Span != c.asked {
			return nil
		}
		spans = spans[at : at+1]
	}
	c.direct, c.spans, c.chunk, c.offset, c.rows = false, spans, chunk{}, 0, 0
	return nil
}

func (c *cursor) Next(limit int) (int, error) {
	if c.pending {
		if err := c.start(limit); err != nil {
			return 0, err
		}
	}
	if c.direct {
		return c.under.Next(limit)
	}
	if c.longBytes > blockBytes {
		c.blockRows = max(1, c.rows/(c.longBytes/blockBytes+1))
	} else if c.rows == c.blockRows && c.longBytes < blockBytes/2 {
		c.blockRows = min(2*c.blockRows, chunkRows)
	}
	c.offset, c.rows, c.longBytes = c.offset+c.rows, 0, 0
	for c.offset == c.chunk.rows {
		if len(c.spans) == 0 {
			return 0, nil
		}
		if err := c.nextChunk(); err != nil {
			return 0, err
		}
	}
	c.rows = min(c.chunk.rows-c.offset, max(limit, 1), c.blockRows)
	return c.rows, nil
}

// nextChunk moves on by a chunk, or to no chunk at the end of a span.
func (c *cursor) nextChunk() error {
	c.chunk, c.offset, c.loaded, c.cellsRead = chunk{}, 0, false, 0
	c.serial++
	if c.layout == nil && c.firstScan == nil {
		if c.layout, c.at = c.spans[0].layout.Load(), -1; c.layout == nil {
			c.firstScan = new(firstScan)
			c.under.Scan(c.spans[0].Span, false)
		}
	}
	if c.at++; c.firstScan != nil {
		return c.readChunk()
	}
	if c.at < len(c.layout.chunks) {
		c.chunk = c.layout.chunks[c.at]
	} else {
		c.spans, c.layout = c.spans[1:], nil
	}
	return nil
}

func (c *cursor) readChunk() error {
	n, err := c.under.Next(chunkRows)
	if err != nil {
		return err
	}
	if n == 0 {
		c.publish()
		c.spans, c.firstScan = c.spans[1:], nil
		return nil
	}
	c.picks = append(c.picks[:0], 0, int32(n-1))[:min(n, 2)]
	if err := c.under.Read(storage.RowIDColumn, c.picks, &c.scratch); err != nil {
		return err
	}
	ends := c.scratch.Ints
	c.chunk, c.loaded = chunk{storage.Span{First: storage.RowID(ends[0]), Last: storage.RowID(ends[len(ends)-1])}, n}, true
	c.firstScan.chunks = append(c.firstScan.chunks, c.chunk)
	return nil
}

func (c *cursor) publish() {
	l := &layout{chunks: slices.Clone(c.firstScan.chunks), slots: make([]atomic.Pointer[[]slot], len(c.table.Info().Columns)+1)}
	if !c.spans[0].layout.CompareAndSwap(nil, l) {
		return
	}
	for _, n := range c.firstScan.notes {
		slot := &l.slotsOf(n.column)[n.chunk]
		if c.table.owner.Note(&slot.miss); n.segment != nil {
			c.table.keep(n.segment, slot)
		}
	}
}

// listed returns rows, or for nil all the rows of the block.
func (c *cursor) listed(rows []int32) []int32 {
	if rows == nil {
		return vec.All(c.rows)
	}
	return rows
}

// inChunk returns the positions in the chunk of some rows of the block.
func (c *cursor) inChunk(rows []int32) []int32 {
	if c.rows == c.chunk.rows {
		return rows
	}
	rows = c.listed(rows)
	c.picks = vec.Resize(c.picks, len(rows))
	for i, row := range rows {
		c.picks[i] = row + int32(c.offset)
	}
	return c.picks
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if c.direct {
		return c.under.Read(column, rows, dst)
	}
	col := c.Column(column)
	if len(c.listed(rows)) == 0 {
		dst.Reset(col.typ, 0)
		return nil
	}
	if column == storage.RowIDColumn && c.chunk.gapless() {
		c.countIDs(rows, dst)
		return nil
	}
	if s := col.segment(len(c.listed(rows))); s != nil {
		s.read(c.offset, rows, len(c.listed(rows)), dst)
		return nil
	}
	err := c.readStored(col, rows, dst)
	if col.long && err == nil {
		c.longBytes += int(vec.Bytes(dst))
	}
	return err
}

func (c *cursor) countIDs(rows []int32, dst *storage.Vector) {
	rows = c.listed(rows)
	dst.Reset(storage.Type{Kind: storage.Int}, len(rows))
	first := int64(c.chunk.First) + int64(c.offset)
	for i, row := range rows {
		dst.Ints[i] = first + int64(row)
	}
}

// readStored reads cells from the file: a few by their ids, and more with their whole chunk.
func (c *cursor) readStored(col *Column, rows []int32, dst *storage.Vector) error {
	const fewCells, fewInChunk = 8, 64
	n := len(c.listed(rows))
	if c.cellsRead += n; !c.loaded && n <= fewCells && c.cellsRead <= fewInChunk && col.number != storage.RowIDColumn {
		if err := c.Read(storage.RowIDColumn, rows, &c.scratch); err != nil {
			return err
		}
		if !c.loaded { // Finding the ids may have loaded it.
			c.ids = vec.AppendIDs(c.ids[:0], c.scratch.Ints)
			if err := c.fetchIDs(); err != nil {
				return err
			}
			return c.under.Read(col.number, nil, dst)
		}
	}
	if err := c.load(); err != nil {
		return err
	}
	return c.under.Read(col.number, c.inChunk(rows), dst)
}

func (c *cursor) fetchIDs() error {
	n, err := c.under.Fetch(c.ids)
	if err == nil && n != len(c.ids) {
		return c.moved()
	}
	return err
}

func (c *cursor) moved() error {
	return errs.New(errs.Changed, "table %s no longer has the rows that it had: its file was changed by another program; run the query again", c.table.Info().Name)
}

// load makes the chunk the block of the format's cursor.
func (c *cursor) load() error {
	if c.loaded {
		return nil
	}
	c.under.Scan(c.chunk.Span, false)
	for c.ids = c.ids[:0]; len(c.ids) < c.chunk.rows; c.ids = vec.AppendIDs(c.ids, c.scratch.Ints) {
		n, err := c.under.Next(chunkRows)
		if c.loaded = n == c.chunk.rows; c.loaded || err != nil {
			return err
		}
		if n == 0 || len(c.ids)+n > c.chunk.rows {
			return c.moved()
		}
		// The format now yields smaller blocks than it did.
		if err := c.under.Read(storage.RowIDColumn, nil, &c.scratch); err != nil {
			return err
		}
	}
	err := c.fetchIDs()
	c.loaded = err == nil
	return err
}
