package plfile

import (
	"errors"
	"runtime/debug"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
)

// copier copies slots from a table of an open file to the table being written.
type copier struct {
	from    *table
	cursor  *cursor
	sources []*field // for each field being written; nil where from has none
	value   storage.Vector

	// The slots read ahead.
	slots  []byte
	first  storage.RowID
	buffer []byte
}

// CopyRow appends the slot with this id of a table of a [Reader], whether it
// is a row, a deleted row or free. Fields are matched by name; one that from
// lacks is NULL. changes, which may be nil, replaces values by the number of
// the field being written. A cell whose format stays the same is copied byte for
// byte, valid or not.
func (w *Writer) CopyRow(from storage.Table, id storage.RowID, changes map[int]storage.Value) error {
	w.err = w.copyRow(from, id, changes)
	return w.err
}

func (w *Writer) copyRow(from storage.Table, id storage.RowID, changes map[int]storage.Value) (err error) {
	row, err := w.nextSlot()
	if err != nil {
		return err
	}
	t, ok := from.(*table)
	if !ok {
		return errors.New("CopyRow takes a table of a plfile.Reader; write other rows with WriteRow")
	}
	if id < 1 || int64(id) > t.slots {
		return errs.New(errs.NotFound, "%s: %s has no row %d", errs.Path(t.reader.file.Name), t, id)
	}
	for column := range changes {
		if column < 0 || column >= len(w.table.fields) {
			return errs.New(errs.NotFound, "%s has no field number %d", w.table, column)
		}
	}
	if w.copier == nil || w.copier.from != t {
		w.copier = newCopier(t, w.table)
	}
	defer t.reader.file.Recover(debug.SetPanicOnFault(true), &err)
	old, err := w.copier.slot(id)
	switch {
	case err != nil:
		return err
	case t.isFree(old) && len(changes) > 0:
		return errs.New(nil, "%s: slot %d of %s is free, and has no values to change", errs.Path(t.reader.file.Name), id, t)
	case t.isFree(old):
		return w.table.makeFree(row)
	}
	for i, f := range w.table.fields {
		if v, changed := changes[i]; changed {
			err = w.put(f, f.in(row), &v)
		} else {
			err = w.copyCell(f, f.in(row), id, old)
		}
		if err != nil {
			return err
		}
	}
	return t.reader.intact()
}

func newCopier(from, to *table) *copier {
	c := &copier{from: from, cursor: from.cursor(view{deleted: true, lenient: from.reader.options.InvalidAsNull})}
	c.cursor.blobs = &blobReader{table: from}
	for _, f := range to.fields {
		c.sources = append(c.sources, from.field(f.Name))
	}
	return c
}

func (c *copier) slot(id storage.RowID) (row []byte, err error) {
	t := c.from
	held := int64(len(c.slots) / t.width)
	if id < c.first || int64(id-c.first) >= held {
		count := int64(1)
		if int64(id) == int64(c.first)+held {
			count = min(int64(readAhead/t.width+1), t.slots-int64(id)+1)
		}
		c.first = id
		if c.slots, err = t.reader.file.View(t.rowAt(id), int(count)*t.width, &c.buffer); err != nil {
			return nil, err
		}
	}
	return c.slots[int(id-c.first)*t.width:][:t.width], nil
}

func (w *Writer) copyCell(f *field, raw []byte, id storage.RowID, old []byte) error {
	c, source := w.copier, w.copier.sources[f.column]
	if source == nil {
		return w.put(f, raw, &storage.Value{})
	}
	if sameFormat(source, f) {
		if copy(raw, source.in(old)); f.Type != Blob || cell.Blank(raw) {
			w.observe(f, raw)
			return nil
		}
		if c.from.reader == w.origin && c.from.name == w.table.name && c.from.schema.name == w.table.schema.name {
			if err := w.keepBlob(source, id, raw); !isInvalidCell(err) {
				return err
			}
		}
	}
	if _, err := c.cursor.Fetch([]storage.RowID{id}); err != nil {
		return err
	}
	if err := c.cursor.Read(source.column, nil, &c.value); err != nil {
		return err
	}
	v := c.value.Value(0)
	return w.put(f, raw, &v)
}

// sameFormat reports whether any cell of a means the same in b, NULL included.
func sameFormat(a, b *field) bool {
	if b.required && !a.required || b == b.table.ownID && a != a.table.ownID {
		return false
	}
	return a.Type == b.Type && a.Size == b.Size && a.Logical == b.Logical && a.Places == b.Places &&
		(a.Type != Chars || a.codec.Charset == b.codec.Charset)
}

// keepBlob copies the blob that a cell names, under the same id.
func (w *Writer) keepBlob(source *field, id storage.RowID, raw []byte) error {
	blobs := w.copier.cursor.blobs
	e, err := blobs.locate(source, id, raw)
	if err != nil {
		return err
	}
	if e.id > w.origin.lastID { // The generator may have given it out again.
		return source.invalidBecause(id, "the blob's id is past the generator's last")
	}
	blob, err := blobs.append(nil, e)
	if err != nil {
		return err
	}
	return w.blobs.add(e.id, asString(blob), w.out.offset())
}
