package tps

import (
	"encoding/binary"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/storage"
)

const (
	// A scan that wants fewer rows at a time, or spans fewer ids, reads single
	// leaves instead of chunks.
	fewRows = 32
	fewIDs  = 256

	// A table with BLOBs starts with small blocks, which grow while the memos
	// read from a block stay under blockBytes.
	firstBlobRows = 4
	blockBytes    = 4 << 20
	mostBlockRows = 1 << 16
)

// cursor is a [storage.Cursor]. Its block is either a part of a chunk, or rows
// taken one by one from cached leaves.
type cursor struct {
	fields.Decoder
	table     *Table
	memos     memoReader
	tree      tpsfile.Cursor
	low, high [tpsfile.RowHeaderSize]byte

	span      storage.Span // as asked for
	rest      storage.Span // not yet scanned
	scanning  bool
	exhausted bool // rest is empty
	reverse   bool
	scanned   int64
	pace      int // the most rows in the next block

	ids     []storage.RowID // the block
	records [][]byte

	chunk      chunk
	ownIDs     []storage.RowID
	ownRecords [][]byte
}

func (t *Table) newCursor() *cursor {
	c := &cursor{table: t, pace: mostBlockRows}
	c.memos.table, c.Table, c.Records = t, t.fields, &c.memos
	if t.hasBlobs {
		c.pace = firstBlobRows
	}
	copy(c.low[:], t.rowPrefix)
	copy(c.high[:], t.rowPrefix)
	return c
}

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.span, c.rest, c.reverse, c.scanned = span, span, reverse, 0
	c.scanning, c.exhausted = true, span.First > span.Last
	c.clearBlock()
}

func (c *cursor) clearBlock() { c.ids, c.records = nil, nil }

func (c *cursor) Next(limit int) (int, error) {
	if c.table.err != nil {
		return 0, c.table.err
	}
	c.adjustPace()
	c.clearBlock()
	if !c.scanning {
		return 0, nil
	}
	var err error
	switch most := max(1, min(limit, c.pace)); {
	case c.exhausted:
	case c.reverse || limit < fewRows || c.span.Last-c.span.First < fewIDs:
		err = c.nextFromLeaves(most)
	default:
		err = c.nextFromChunk(most)
	}
	if err != nil {
		c.clearBlock()
		return 0, err
	}
	if len(c.ids) == 0 {
		c.exhausted = true
		return 0, c.table.tally(c.span, c.scanned)
	}
	c.scanned += int64(len(c.ids))
	if last := c.ids[len(c.ids)-1]; c.reverse {
		c.exhausted, c.rest.Last = last == c.rest.First, last-1
	} else {
		c.exhausted, c.rest.First = last == c.rest.Last, last+1
	}
	return len(c.ids), nil
}

func (c *cursor) adjustPace() {
	if c.MemoBytes > blockBytes {
		c.pace = max(1, len(c.ids)/(c.MemoBytes/blockBytes+1))
	} else if len(c.ids) == c.pace && c.MemoBytes < blockBytes/2 {
		c.pace = min(2*c.pace, mostBlockRows)
	}
	c.MemoBytes = 0
}

func (c *cursor) seek(first, last storage.RowID, reverse bool) {
	binary.BigEndian.PutUint32(c.low[tpsfile.PrefixSize:], first)
	binary.BigEndian.PutUint32(c.high[tpsfile.PrefixSize:], last)
	c.tree.Seek(c.table.reader.file, c.low[:], c.high[:], reverse)
}

func (c *cursor) nextFromLeaves(limit int) (err error) {
	c.seek(c.rest.First, c.rest.Last, c.reverse)
	c.ownIDs, c.ownRecords = c.ownIDs[:0], c.ownRecords[:0]
	for len(c.ownIDs) < limit {
		record, ok := c.tree.Next()
		if !ok {
			break
		}
		if c.ownIDs, err = c.table.appendID(c.ownIDs, record, c.reverse); err != nil {
			return err
		}
		c.ownRecords = append(c.ownRecords, record)
	}
	c.ids, c.records = c.ownIDs, c.ownRecords
	return c.tree.Err()
}

// appendID appends a row's id, which must follow the one before.
func (t *Table) appendID(ids []storage.RowID, record []byte, reverse bool) ([]storage.RowID, error) {
	if len(record) < tpsfile.RowHeaderSize {
		return ids, t.reader.file.Damage("a record of table %s is too short to have a number", t.info.Name)
	}
	id := rowID(record)
	if n := len(ids); n > 0 && (id == ids[n-1] || id < ids[n-1] != reverse) {
		return ids, t.reader.file.Damage("record %d of table %s is out of order or stored twice", id, t.info.Name)
	}
	return append(ids, id), nil
}

func (c *cursor) Fetch(ids []storage.RowID) (int, error) {
	if c.table.err != nil {
		return 0, c.table.err
	}
	c.scanning, c.ownIDs, c.ownRecords = false, c.ownIDs[:0], c.ownRecords[:0]
	c.clearBlock()
	for _, id := range ids {
		if record, ok := c.find(id); ok {
			c.ownIDs, c.ownRecords = append(c.ownIDs, id), append(c.ownRecords, record)
		} else if err := c.tree.Err(); err != nil {
			c.clearBlock()
			return 0, err
		}
	}
	c.ids, c.records = c.ownIDs, c.ownRecords
	return len(c.ids), nil
}

func (c *cursor) find(id storage.RowID) ([]byte, bool) {
	c.seek(id, id, false)
	return c.tree.Next()
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if column == storage.RowIDColumn {
		c.readIDs(rows, dst)
		return nil
	}
	if c.table.err != nil {
		return c.table.err
	}
	return c.Decode(column, c.Pick(c.records, rows), dst)
}

// ReadStored is Read for the bytes of a text column's cells, with their padding, as a Blob.
func (c *cursor) ReadStored(column int, rows []int32, dst *storage.Vector) error {
	return c.DecodeStored(column, c.Pick(c.records, rows), dst)
}

func (c *cursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	if c.table.err != nil {
		return rows, false, c.table.err
	}
	return c.Decoder.Sift(test, c.records, rows)
}

func rowID(record []byte) storage.RowID { return binary.BigEndian.Uint32(record[tpsfile.PrefixSize:]) }

func (c *cursor) readIDs(rows []int32, dst *storage.Vector) {
	records := c.Pick(c.records, rows)
	dst.Reset(storage.Type{Kind: storage.Int}, len(records))
	for i, record := range records {
		dst.Ints[i] = int64(rowID(record))
	}
}
