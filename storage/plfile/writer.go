package plfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
	"github.com/pldata-go/pldata/storage/plfile/internal/extsort"
)

// Writer takes the rows of a new file, one table at a time, in bounded memory.
// The same calls give the same bytes. After an error every call fails, and the
// file is not made. A Writer is not safe for concurrent use.
type Writer struct {
	plan   *plan
	out    output
	lastID uint32
	err    error

	origin *Reader // the file that this one replaces; its blobs keep their ids

	table  *table // being written; may be nil
	blobs  blobSpool
	copier *copier
}

func newWriter(ctx context.Context, target btree.Target, def *Definition, tempDir string) (*Writer, error) {
	p, err := newPlan(def)
	if err != nil {
		return nil, err
	}
	blobs := blobSpool{dir: tempDir, entries: extsort.New(tempDir, catalogueMemory)}
	w := &Writer{plan: p, out: output{ctx: ctx, target: target}, lastID: def.LastID, blobs: blobs}
	return w, w.out.pad(headerSize)
}

// LastID returns the last id that the generator has given out.
func (w *Writer) LastID() uint32 { return w.lastID }

// nextID takes an id from the generator.
func (w *Writer) nextID() (uint32, error) {
	if w.lastID == math.MaxUint32 {
		return 0, errs.New(errs.Limit, "the file's generator has given out all its ids")
	}
	w.lastID++
	return w.lastID, nil
}

// StartTable ends the current table and directs rows to another; an empty
// schema is the default one. Tables may come in any order, each once. One that
// is never started has no rows.
func (w *Writer) StartTable(schema, table string) error {
	if w.err != nil {
		return w.err
	}
	switch t := w.plan.byName[fold.String(cmp.Or(schema, w.plan.schemas[0].name))].table(table); {
	case t == nil:
		w.err = errs.New(errs.NotFound, "table %q is not in schema %q of the definition", table, schema)
	case t.start != 0:
		w.err = fmt.Errorf("%s has been written already", t)
	default:
		w.err = w.switchTo(t)
	}
	return w.err
}

// switchTo ends the current table and starts t, which may be nil.
func (w *Writer) switchTo(t *table) error {
	if ended := w.table; ended != nil {
		for ended.slots < ended.capacity {
			if err := w.WriteFreeSlot(); err != nil {
				return err
			}
		}
		if err := w.out.pad(0); err != nil {
			return err
		}
		if ended.hasBlobs() {
			if err := w.blobs.drain(&w.out); err != nil {
				return err
			}
		}
	}
	if w.table, w.copier = t, nil; t != nil {
		t.start = w.out.offset()
	}
	return nil
}

// nextSlot returns the bytes of the current table's next slot.
func (w *Writer) nextSlot() ([]byte, error) {
	switch t := w.table; {
	case w.err != nil:
		return nil, w.err
	case t == nil:
		return nil, errors.New("a row was written outside a table; call StartTable first")
	case len(t.fields) == 0:
		return nil, fmt.Errorf("%s has no fields, and so can have no rows", t)
	case t.ownID != nil && t.slots > 0 && t.slots == t.capacity:
		return nil, errs.New(errs.Limit, "%s is full at %d rows; raise its capacity", t, t.slots)
	}
	w.table.slots++
	return w.out.reserve(w.table.width)
}

// WriteRow appends a row, with a value for each field. A value that would not
// read back exactly is a [ValueError].
func (w *Writer) WriteRow(values []storage.Value) error {
	w.err = w.writeRow(values)
	return w.err
}

func (w *Writer) writeRow(values []storage.Value) error {
	row, err := w.nextSlot()
	if err != nil {
		return err
	}
	if len(values) != len(w.table.fields) {
		return fmt.Errorf("%s, row %d: %d values for %d fields", w.table, w.table.slots, len(values), len(w.table.fields))
	}
	for i, f := range w.table.fields {
		if err := w.put(f, f.in(row), &values[i]); err != nil {
			return err
		}
	}
	return nil
}

// WriteFreeSlot appends a slot that holds no row. The table must have an
// AutoIncrement Tuple field.
func (w *Writer) WriteFreeSlot() error {
	var row []byte
	if row, w.err = w.nextSlot(); w.err == nil {
		w.err = w.table.makeFree(row)
	}
	return w.err
}

func (t *table) makeFree(row []byte) error {
	if t.ownID == nil {
		return fmt.Errorf("%s cannot have a free slot, as it has no tuple id field with auto-increment", t)
	}
	cell.Fill(row, ' ')
	for _, f := range t.fields {
		if f.codec.InlineText() {
			clear(f.in(row))
		}
	}
	return nil
}

// put fills a cell of the current row.
func (w *Writer) put(f *field, raw []byte, v *storage.Value) error {
	switch {
	case v.Kind == storage.Null && f.generated():
		id, err := w.nextID()
		if err != nil {
			return err
		}
		v = &storage.Value{Kind: storage.Int, Int: int64(id)}
	case v.Kind == storage.Null && f.required:
		return f.misfit(errors.New("a part of the primary key cannot be NULL"))
	case v.Kind != storage.Null && f.Type == Blob:
		return w.putBlob(f, raw, v)
	}
	if err := f.codec.Encode(raw, v); err != nil {
		return f.misfit(err)
	}
	w.observe(f, raw)
	return nil
}

// generated reports whether the field's values come from the generator.
func (f *field) generated() bool {
	kind := f.codec.Type.Kind
	return f.AutoIncrement && (kind == storage.Int || kind == storage.Decimal)
}

// observe keeps the generator from giving out an id that a cell already has.
func (w *Writer) observe(f *field, raw []byte) {
	if f.generated() {
		v, _ := f.codec.Decode(raw)
		if id, ok := wholeNumber(v); ok && id <= math.MaxUint32 {
			w.lastID = uint32(max(int64(w.lastID), id))
		}
	}
}

func (f *field) misfit(cause error) error {
	t := f.table
	return &ValueError{Schema: t.schema.name, Table: t.name, Field: f.Name, Row: storage.RowID(t.slots), Reason: cause.Error()}
}

func (w *Writer) putBlob(f *field, raw []byte, v *storage.Value) error {
	if v.Kind != storage.Text && v.Kind != storage.Blob {
		return f.misfit(f.codec.Mismatch(v))
	}
	if f.Logical == LongText && !utf8.ValidString(v.Text) {
		return f.misfit(errors.New("the text is not valid UTF-8"))
	}
	id, err := w.nextID()
	if err != nil {
		return err
	}
	cell.PutHex(raw, uint64(id))
	return w.blobs.add(id, v.Text, w.out.offset())
}
