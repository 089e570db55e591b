package plfile

import (
	"bytes"
	"context"

	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
	"github.com/pldata-go/pldata/storage/plfile/internal/extsort"
	"github.com/pldata-go/pldata/storage/plfile/internal/sortkey"
)

// sortMemory is the budget of a sort. Tests lower it.
var sortMemory = 32 << 20

// verifier does the jobs that need a table's rows sorted: building indexes,
// and finding duplicates and broken references.
type verifier struct {
	ctx    context.Context
	reader *Reader
	sorter *extsort.Sorter
	view   view

	// report takes each breach. If it is nil, a job fails with the breach of
	// its first row at fault.
	report func(*ConstraintError)
	first  *ConstraintError
}

func newVerifier(ctx context.Context, r *Reader, tempDir string) *verifier {
	return &verifier{ctx: ctx, reader: r, sorter: extsort.New(tempDir, sortMemory), view: view{lenient: r.options.InvalidAsNull}}
}

func (v *verifier) close() { _ = v.sorter.Close() }

func (v *verifier) breach(fields []*field, row, other storage.RowID, reason string) {
	v.breachKey("", fields, row, other, reason)
}

func (v *verifier) breachKey(key string, fields []*field, row, other storage.RowID, reason string) {
	if v.first != nil && v.first.Row <= row {
		return
	}
	t := fields[0].table
	e := &ConstraintError{Schema: t.schema.name, Table: t.name, Key: key, Row: row, OtherRow: other, Reason: reason}
	for _, f := range fields {
		e.Fields = append(e.Fields, f.Name)
	}
	if v.report != nil {
		v.report(e)
	} else {
		v.first = e
	}
}

// drain visits the sorted records, and then fails if that found a breach.
func (v *verifier) drain(visit func(key []byte, value uint32) error) error {
	if err := v.sorter.Drain(v.ctx, visit); err != nil || v.first == nil {
		return err
	}
	return v.first
}

// eachEntry visits the entries of a key's tree in order: every row, deleted
// ones too. If unique, it notes the breaches of a unique key.
func (v *verifier) eachEntry(k *key, unique bool, visit func(key []byte, id storage.RowID) error) error {
	defer v.close()
	unique = unique && k.Unique
	var encoded []byte
	err := k.table.scan(v.ctx, view{deleted: true, lenient: v.view.lenient}, k.fields, func(ids []int64, values []storage.Vector) error {
		for row, id := range ids {
			encoded = encoded[:0]
			for i := range values {
				encoded = sortkey.AppendFrom(encoded, &values[i], row, k.Parts[i].NoCase)
			}
			if err := v.sorter.Add(encoded, storage.RowID(id)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !unique {
		return v.drain(visit)
	}
	watch := duplicateWatch{verifier: v, key: k, rows: k.table.cursor(v.view)}
	return v.drain(func(key []byte, id uint32) error {
		if err := watch.see(key, id); err != nil {
			return err
		}
		return visit(key, id)
	})
}

// duplicateWatch follows the sorted entries of a unique key. It reads a row
// only when its entry equals another, to learn if it is deleted or has a NULL.
type duplicateWatch struct {
	*verifier
	key  *key
	rows *cursor

	previous []byte
	holder   storage.RowID // the first row with the previous key that may be live
	live     bool          // it is known to be
	hasNull  bool
	value    storage.Vector
}

func (w *duplicateWatch) see(key []byte, id storage.RowID) error {
	if !bytes.Equal(key, w.previous) {
		w.previous, w.holder, w.live, w.hasNull = append(w.previous[:0], key...), id, false, false
		return nil
	}
	if !w.live && !w.hasNull {
		if err := w.inspectHolder(); err != nil {
			return err
		}
		if !w.live {
			w.holder = id
		}
	}
	if !w.live || w.hasNull {
		return nil
	}
	live, err := w.fetch(id)
	if live {
		reason := "duplicate value in the unique key " + w.key.Name
		if w.key.Primary {
			reason = "duplicate value in the primary key"
		}
		w.breachKey(w.key.Name, w.key.fields, id, w.holder, reason)
	}
	return err
}

func (w *duplicateWatch) fetch(id storage.RowID) (live bool, err error) {
	n, err := w.rows.Fetch([]storage.RowID{id})
	return n == 1, err
}

func (w *duplicateWatch) inspectHolder() (err error) {
	if w.live, err = w.fetch(w.holder); !w.live {
		return err
	}
	for _, f := range w.key.fields {
		if err := w.rows.Read(f.column, nil, &w.value); err != nil {
			return err
		}
		w.hasNull = w.hasNull || w.value.IsNull(0)
	}
	return nil
}

// writeIndex builds the index file of a stamped file.
func (v *verifier) writeIndex(target btree.Target, unique bool) error {
	keys := v.reader.allKeys()
	signatures := make([]btree.Signature, len(keys))
	for i, k := range keys {
		signatures[i] = k.signature()
	}
	builder := btree.NewBuilder(target, v.reader.stamp, signatures)
	for _, k := range keys {
		if err := v.eachEntry(k, unique, builder.Add); err != nil {
			return err
		}
		if err := builder.EndTree(); err != nil {
			return err
		}
	}
	return builder.Finish()
}
