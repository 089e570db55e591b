package plfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

type cursor struct {
	table *table
	view

	// The slots that the scan has still to visit.
	first, last int64
	reverse     bool

	// The current block. Its ids are listed, or else count up from firstID.
	data       []byte   // a part of the mapping, or buffer
	rows       []uint32 // where each row starts in data; strides or offsets
	ids        []storage.RowID
	firstID    storage.RowID
	fetchedEnd int // of the field that was last prefetched for all its rows, or 0

	buffer          []byte
	spare           fileview.Spare
	strides         []uint32 // rows laid end to end
	offsets, picked []uint32
	texts           cell.Texts
	words           []cell.Words // by column
	blobs           *blobReader
}

func (t *table) cursor(v view) *cursor { return &cursor{table: t, view: v, first: 1} }

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.first, c.last = max(int64(span.First), 1), min(int64(span.Last), c.table.slots)
	c.reverse, c.rows = reverse, nil
}

func (c *cursor) Next(limit int) (n int, err error) {
	t := c.table
	defer t.reader.file.Recover(debug.SetPanicOnFault(true), &err)
	limit = min(max(limit, 1), t.blockRows)
	for c.rows = nil; len(c.rows) == 0 && c.first <= c.last; {
		count, first := min(int64(limit), c.last-c.first+1), c.first
		if c.reverse {
			first = c.last - count + 1
		}
		if err := c.load(storage.RowID(first), int(count)); err != nil {
			return 0, err
		}
		if c.reverse {
			c.last -= count
		} else {
			c.first += count
		}
	}
	return len(c.rows), nil
}

// load makes the visible rows among count slots from first the current block.
func (c *cursor) load(first storage.RowID, count int) (err error) {
	t := c.table
	if c.data, err = t.reader.file.View(t.rowAt(first)-cell.Margin, cell.Margin+count*t.width, &c.buffer); err != nil {
		return err
	}
	c.strides = slices.Grow(c.strides, max(count-len(c.strides), 0))
	for len(c.strides) < count {
		c.strides = append(c.strides, uint32(cell.Margin+len(c.strides)*t.width))
	}
	c.firstID, c.ids, c.fetchedEnd = first, c.ids[:0], 0
	if !c.reverse && !t.hides(c.view) {
		c.rows = c.strides[:count]
		return nil
	}
	c.offsets = append(c.offsets[:0], c.strides[:count]...)
	for i := range count {
		c.ids = append(c.ids, first+storage.RowID(i))
	}
	if c.reverse {
		slices.Reverse(c.offsets)
		slices.Reverse(c.ids)
	}
	return c.keepVisible()
}

func (c *cursor) Fetch(ids []storage.RowID) (n int, err error) {
	t, file := c.table, c.table.reader.file
	defer file.Recover(debug.SetPanicOnFault(true), &err)
	c.rows, c.data, c.ids, c.offsets, c.fetchedEnd = nil, file.Mapping, c.ids[:0], c.offsets[:0], 0
	for _, id := range ids {
		if id >= 1 && int64(id) <= t.slots {
			c.ids, c.offsets = append(c.ids, id), append(c.offsets, uint32(t.rowAt(id)))
		}
	}
	if file.Mapping == nil {
		if err := c.readListed(); err != nil {
			return 0, err
		}
	}
	err = c.keepVisible()
	return len(c.rows), err
}

// readListed reads the rows of c.ids into the buffer, neighbours in one go.
func (c *cursor) readListed() error {
	t := c.table
	size := cell.Margin + int64(len(c.ids))*int64(t.width)
	if size > math.MaxInt32 {
		return errs.New(errs.Limit, "%s: %d rows of %s are too large to read at once", errs.Path(t.reader.file.Name), len(c.ids), t)
	}
	c.buffer = slices.Grow(c.buffer[:0], int(size))[:size]
	c.data = c.buffer
	start := 0
	for i, id := range c.ids {
		c.offsets[i] = uint32(cell.Margin + i*t.width)
		if i+1 == len(c.ids) || c.ids[i+1] != id+1 {
			if err := t.reader.file.ReadSmall(c.data[c.offsets[start]:][:(i+1-start)*t.width], t.rowAt(c.ids[start]), &c.spare); err != nil {
				return err
			}
			start = i + 1
		}
	}
	return nil
}

// hides reports whether some slots may not be rows of a view.
func (t *table) hides(v view) bool { return t.ownID != nil || len(t.marks) > 0 && !v.deleted }

// keepVisible makes the listed slots the current block, less the hidden ones.
func (c *cursor) keepVisible() error {
	if !c.table.hides(c.view) {
		c.rows = c.offsets
		return nil
	}
	kept := 0
	for i, offset := range c.offsets {
		hidden, err := c.hidden(c.data[offset:], c.ids[i])
		if err != nil {
			return cmp.Or(c.table.reader.intact(), err)
		}
		if !hidden {
			c.offsets[kept], c.ids[kept] = offset, c.ids[i]
			kept++
		}
	}
	if err := c.table.reader.intact(); err != nil {
		return err
	}
	c.rows, c.ids = c.offsets[:kept], c.ids[:kept]
	return nil
}

func (t *table) isFree(row []byte) bool { return t.ownID != nil && cell.Blank(t.ownID.in(row)) }

func (c *cursor) hidden(row []byte, id storage.RowID) (bool, error) {
	if free := c.table.isFree(row); free || c.deleted {
		return free, nil
	}
	for _, mark := range c.table.marks {
		if cell.Blank(mark.in(row)) {
			continue
		}
		if _, ok := mark.codec.Decode(mark.in(row)); ok {
			return true, nil
		} else if !c.lenient {
			return false, mark.invalid(id, mark.in(row))
		}
	}
	return false, nil
}

// id returns the id of the i-th of the picked rows, or of all rows if picks is nil.
func (c *cursor) id(picks []int32, i int) storage.RowID {
	if picks != nil {
		i = int(picks[i])
	}
	if len(c.ids) == 0 {
		return c.firstID + storage.RowID(i)
	}
	return c.ids[i]
}

func (c *cursor) Read(column int, picks []int32, dst *storage.Vector) (err error) {
	if column == storage.RowIDColumn {
		c.readIDs(picks, dst)
		return nil
	}
	r, f := c.table.reader, c.table.fields[column]
	defer r.file.Recover(debug.SetPanicOnFault(true), &err)
	batch := cell.Batch{Data: c.data, Rows: c.rows, Offset: f.offset}
	if picks != nil {
		c.picked = slices.Grow(c.picked[:0], len(picks))[:len(picks)]
		batch.Rows = c.picked
		for i, pick := range picks {
			batch.Rows[i] = c.rows[pick]
		}
	}
	c.prefetch(batch, f)
	if c.words == nil {
		c.words = make([]cell.Words, len(c.table.fields))
	}
	switch {
	case f.Type == Blob:
		err = c.readBlobs(f, batch, picks, dst)
	case c.words[column].Read(f.codec, batch, dst):
	default:
		if i := f.codec.Read(batch, dst, &c.texts, c.lenient); i >= 0 {
			err = f.invalid(c.id(picks, i), f.codec.Cell(batch, i))
		}
	}
	if f.required && err == nil && !c.lenient {
		if i := slices.Index(dst.Nulls, true); i >= 0 {
			err = f.invalidBecause(c.id(picks, i), "a part of the primary key is NULL")
		}
	}
	if cut := r.intact(); cut != nil {
		return cut
	}
	return err
}

// prefetch readies a field's cells in the mapping, unless a field beside it has brought them along.
func (c *cursor) prefetch(batch cell.Batch, f *field) {
	const fewRows, nearBytes = 4, 32
	end := f.offset + f.codec.Size
	if len(batch.Rows) < fewRows || c.table.reader.file.Mapping == nil || c.fetchedEnd > 0 && max(end-c.fetchedEnd, c.fetchedEnd-end) < nearBytes {
		return
	}
	if batch.Prefetch(f.codec.Size); len(batch.Rows) == len(c.rows) {
		c.fetchedEnd = end
	}
}

func (c *cursor) readIDs(picks []int32, dst *storage.Vector) {
	n := len(picks)
	if picks == nil {
		n = len(c.rows)
	}
	dst.Reset(storage.Type{Kind: storage.Int}, n)
	for i := range dst.Ints {
		dst.Ints[i] = int64(c.id(picks, i))
	}
}

func (c *cursor) Sift(test *storage.TextTest, picks []int32) (kept []int32, exact bool, err error) {
	r, f := c.table.reader, c.table.fields[test.Column]
	if !f.codec.InlineText() {
		return picks, false, nil
	}
	defer r.file.Recover(debug.SetPanicOnFault(true), &err)
	batch := cell.Batch{Data: c.data, Rows: c.rows, Offset: f.offset}
	if 2*len(picks) > len(c.rows) {
		c.prefetch(batch, f)
	}
	kept = f.codec.Sieve(test).Sift(batch, picks)
	return kept, true, r.intact()
}

// invalidCell is the error for bytes that are no value of their field's type.
type invalidCell struct{ fault error }

func (e *invalidCell) Error() string { return e.fault.Error() + "; invalid=null reads it as NULL" }
func (e *invalidCell) Unwrap() error { return e.fault }

func isInvalidCell(err error) bool {
	_, ok := errors.AsType[*invalidCell](err)
	return ok
}

func (f *field) invalid(id storage.RowID, raw []byte) *invalidCell {
	if f.codec.InlineText() { // It may be a password, so it is not shown.
		return f.invalidBecause(id, "the cell is not text in its encoding")
	}
	return f.invalidBecause(id, fmt.Sprintf("%.40q is no %s", raw, value.Declaration(f.codec.Type)))
}

func (f *field) invalidBecause(id storage.RowID, reason string) *invalidCell {
	t := f.table
	return &invalidCell{errs.New(errs.Corrupt, "%s: %s, row %d, column %s, at offset %d: %s",
		errs.Path(t.reader.file.Name), t, id, f.Name, t.rowAt(id)+int64(f.offset), reason)}
}
