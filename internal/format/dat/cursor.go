package dat

import (
	"crypto/subtle"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/storage"
)

const (
	slotHeader = 5

	// A record is a slot with the bytes before it that the decoder may read, and ignores.
	recordLead  = 3
	fieldsStart = recordLead + slotHeader

	mostReadBytes = 128 << 10
	mostMemoBytes = 4 << 20 // of one block of rows
)

// A slot's status. One that is held is being edited, or was when its program crashed.
const (
	statusPlain   = 0x01 | 0x02 | 0x04 // new, old, revised
	statusDeleted = 0x10
	statusHeld    = 0x40
)

func isKnown(status byte) bool {
	return status != 0 && status&^(statusPlain|statusDeleted|statusHeld) == 0
}

// cursor is a [storage.Cursor]. It keeps nothing of the file from one Scan or Fetch to the next.
type cursor struct {
	fields.Decoder
	reader *Reader
	memo   memoReader

	first, last int64 // the slots yet to be scanned
	reverse     bool

	buffer []byte
	held   struct{ first, last int64 } // the slots that a scan has in buffer

	ids     []storage.RowID // the block
	records [][]byte
}

// Cursor returns a new cursor over the table's rows.
func (r *Reader) Cursor() storage.Cursor { return r.newCursor() }

func (r *Reader) newCursor() *cursor {
	c := &cursor{reader: r, first: 1}
	c.memo.reader, c.Table, c.Records = r, r.table, c
	return c
}

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.first, c.last, c.reverse = max(int64(span.First), 1), int64(min(span.Last, c.reader.Slots)), reverse
	c.held.first, c.held.last = 1, 0
	c.clearBlock()
}

func (c *cursor) clearBlock() {
	c.ids, c.records, c.memo.window = c.ids[:0], c.records[:0], c.memo.window[:0]
}

func (c *cursor) Next(limit int) (int, error) {
	c.clearBlock()
	if c.reader.memos != nil {
		limit = min(limit, mostMemoBytes/c.reader.memoSize())
	}
	for limit = max(limit, 1); c.first <= c.last && len(c.ids) < limit; {
		id := c.first
		if c.reverse {
			id = c.last
		}
		if id < c.held.first || id > c.held.last {
			if len(c.ids) > 0 {
				break // The block lies in the buffer.
			}
			if err := c.fill(limit); err != nil {
				return 0, err
			}
		}
		if c.add(id, int(id-c.held.first)); c.reverse {
			c.last--
		} else {
			c.first++
		}
	}
	return len(c.ids), nil
}

// fill reads the next slots of a scan: those wanted, and more each time that it goes on.
func (c *cursor) fill(wanted int) error {
	n := max(int64(wanted), 2*(c.held.last-c.held.first+1))
	n = min(n, c.last-c.first+1, mostReadBytes/int64(c.reader.SlotSize))
	first := c.first
	if c.reverse {
		first = c.last - n + 1
	}
	c.held.first, c.held.last = 1, 0
	c.resize(int(n))
	if err := c.read(first, 0, int(n)); err != nil {
		return err
	}
	c.held.first, c.held.last = first, first+n-1
	return nil
}

func (c *cursor) resize(slots int) {
	size := recordLead + slots*int(c.reader.SlotSize)
	c.buffer = slices.Grow(c.buffer[:0], size)[:size]
}

// read puts n slots, from the one with this id on, at a place among those of the buffer.
func (c *cursor) read(id int64, at, n int) error {
	r, size := c.reader, int(c.reader.SlotSize)
	slots := c.buffer[recordLead+at*size:][:n*size]
	if err := r.readAt(slots, r.offsetOf(id)); err != nil || r.slotPad == nil {
		return err
	}
	for slot := range slices.Chunk(slots, size) {
		subtle.XORBytes(slot, slot, r.slotPad)
	}
	return nil
}

// add puts a slot of the buffer in the block, unless it is deleted.
func (c *cursor) add(id int64, at int) {
	size := int(c.reader.SlotSize)
	record := c.buffer[at*size:][:recordLead+size]
	status := record[recordLead]
	if status&statusDeleted != 0 && isKnown(status) {
		return
	}
	if status&^statusPlain != 0 || status == 0 {
		if c.reader.warnOfStatus(id, status); status&statusDeleted != 0 {
			return
		}
	}
	c.ids, c.records = append(c.ids, storage.RowID(id)), append(c.records, record)
}

func (r *Reader) warnOfStatus(id int64, status byte) {
	if isKnown(status) {
		r.heldWarned.Do(func() {
			r.file.Warnf("record %d is marked as held, so it is being edited or its program crashed; such records are read as they stand", id)
		})
		return
	}
	r.statusWarned.Do(func() {
		r.file.Warnf("record %d has the unknown status %#02x, and may be no row at all; `pldata check` lists such records", id, status)
	})
}

func (c *cursor) Fetch(ids []storage.RowID) (int, error) {
	c.Scan(storage.Span{First: 1}, false)
	c.resize(len(ids))
	for at := 0; at < len(ids); {
		id, n := int64(ids[at]), 1
		if id == 0 || id > int64(c.reader.Slots) {
			at++
			continue
		}
		for at+n < len(ids) && int64(ids[at+n]) == id+int64(n) && ids[at+n] <= c.reader.Slots {
			n++
		}
		if err := c.read(id, at, n); err != nil {
			c.clearBlock()
			return 0, err
		}
		for i := range n {
			c.add(id+int64(i), at+i)
		}
		at += n
	}
	return len(c.ids), nil
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if column != storage.RowIDColumn {
		return c.Decode(column, c.Pick(c.records, rows), dst)
	}
	if rows == nil {
		dst.Reset(storage.Type{Kind: storage.Int}, len(c.ids))
		for i, id := range c.ids {
			dst.Ints[i] = int64(id)
		}
		return nil
	}
	dst.Reset(storage.Type{Kind: storage.Int}, len(rows))
	for i, row := range rows {
		dst.Ints[i] = int64(c.ids[row])
	}
	return nil
}

// ReadStored is Read for the bytes of a text column's cells, with their padding, as a Blob.
func (c *cursor) ReadStored(column int, rows []int32, dst *storage.Vector) error {
	return c.DecodeStored(column, c.Pick(c.records, rows), dst)
}

func (c *cursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	return c.Decoder.Sift(test, c.records, rows)
}

// RowID is needed only for messages, so a search will do.
func (c *cursor) RowID(record []byte) storage.RowID {
	return c.ids[slices.IndexFunc(c.records, func(other []byte) bool { return &other[0] == &record[0] })]
}
