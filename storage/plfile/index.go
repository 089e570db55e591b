package plfile

import (
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
	"github.com/pldata-go/pldata/storage/plfile/internal/sortkey"
)

// IndexPath returns the path of a data file's index file: name.idx for name.pld.
func IndexPath(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) + ".idx" }

// index is an open index file.
type index struct {
	*btree.File
	failed atomic.Bool
}

// signature names the key's tree by all that decides its content, so that no
// tree is used under another code page or another table of letter cases.
func (k *key) signature() btree.Signature {
	t, ownID := k.table, -1
	if t.ownID != nil {
		ownID = t.ownID.offset
	}
	text := fmt.Appendf(nil, "%d %d %d %d", t.start, t.slots, t.width, ownID)
	for i, f := range k.fields {
		codePage, letterCases := 0, "-"
		if f.Type == Chars {
			codePage = t.schema.codePage
		}
		if k.Parts[i].NoCase {
			letterCases = unicode.Version
		}
		text = fmt.Appendf(text, ";%d %d %d %d %d %d %s", f.offset, f.Type, f.Size, f.Logical, f.Places, codePage, letterCases)
	}
	return btree.Sign(text)
}

// openIndex makes the keys seekable that the index file can be trusted for.
func (r *Reader) openIndex() {
	keys := r.allKeys()
	if !r.indexed || len(keys) == 0 {
		return
	}
	if r.index, r.indexFault = r.readIndex(); r.indexFault != nil {
		r.warnOfIndex(r.indexFault)
		return
	}
	for _, t := range r.allTables() {
		for i, k := range t.keys {
			if k.tree = r.index.Tree(k.signature()); k.tree != nil {
				k.offer(&t.info.Keys[i])
			} else if r.indexFault == nil {
				r.indexFault = errs.New(errs.NotFound, "%s was built with another charset or Unicode version for key %s of %s", errs.Path(IndexPath(r.file.Name)), k.Name, t)
				r.warnOfIndex(r.indexFault)
			}
		}
	}
}

func (r *Reader) readIndex() (*index, error) {
	name := IndexPath(r.file.Name)
	if r.options.Index == nil {
		return nil, errs.New(errs.NotFound, "%s is missing", errs.Path(name))
	}
	file, err := btree.Open(fileview.New(name, r.options.Index, r.options.IndexSize))
	if err != nil {
		return nil, err
	}
	if !r.stamped || file.Stamp() != r.stamp {
		return nil, errs.New(errs.Corrupt, "%s belongs to another file, or to another state of this one", errs.Path(name))
	}
	return &index{File: file}, nil
}

const indexRemedy = "`pldata index` rebuilds it"

func (r *Reader) warnOfIndex(cause error) {
	errs.Warn(r.options.Logger, errs.New(nil, "the index is not used, so queries scan: %w; %s", cause, indexRemedy))
}

// offer tells the engine what the key's tree can do.
func (k *key) offer(info *storage.Key) {
	info.Seekable = true
	for i, f := range k.fields {
		if k.tree.Cut || k.Parts[i].NoCase || f.Type == Logic {
			return
		}
		kind := f.codec.Type.Kind
		info.Parts[i].Ordered, info.Parts[i].Exact = true, kind == storage.Int || kind == storage.Date
	}
}

type keyCursor struct {
	key       *key
	tree      btree.Cursor
	low, high []byte
	rows      *cursor // to tell which entries are of deleted rows; may be nil
}

func (t *table) KeyCursor(number int) storage.KeyCursor {
	c := &keyCursor{key: t.keys[number]}
	if c.key.tree != nil {
		c.tree = c.key.tree.Cursor()
	}
	if v := t.reader.view(); len(t.marks) > 0 && !v.deleted {
		c.rows = t.cursor(v)
	}
	return c
}

func (c *keyCursor) usable() bool {
	return c.key.tree != nil && !c.key.table.reader.index.failed.Load()
}

// fail gives up the whole index file.
func (c *keyCursor) fail(cause error) error {
	if r := c.key.table.reader; !r.index.failed.Swap(true) {
		r.warnOfIndex(cause)
	}
	return storage.ErrKeyUnusable
}

func (c *keyCursor) Seek(r *storage.Range, reverse bool) error {
	if !c.usable() || !c.setBounds(r) {
		return storage.ErrKeyUnusable
	}
	if err := c.tree.Seek(c.low, c.high, reverse); err != nil {
		return c.fail(err)
	}
	return nil
}

// setBounds encodes a range, and reports whether the key can serve it.
func (c *keyCursor) setBounds(r *storage.Range) bool {
	parts, next := c.key.Parts, len(r.Equal)
	bounded := r.Low.Kind != storage.Null || r.High.Kind != storage.Null
	if next > len(parts) || next == len(parts) && (bounded || r.Prefix != "") {
		return false
	}
	c.low = c.low[:0]
	for i := range r.Equal {
		if !c.accepts(i, &r.Equal[i]) {
			return false
		}
		c.low = sortkey.Append(c.low, &r.Equal[i], parts[i].NoCase)
	}
	if r.Prefix != "" {
		c.low = sortkey.AppendPrefix(c.low, r.Prefix, parts[next].NoCase)
	}
	c.high = append(c.high[:0], c.low...)
	switch {
	case !bounded:
		return r.Prefix == "" || c.key.fields[next].codec.Type.Kind == storage.Text
	case parts[next].NoCase: // Folded text is in another order than the bounds.
		return next > 0
	case r.Low.Kind == storage.Null:
		c.low = append(c.low, sortkey.NotNull)
	default:
		c.low = sortkey.Append(c.low, &r.Low, false)
	}
	if r.High.Kind != storage.Null {
		c.high = sortkey.Append(c.high, &r.High, false)
	}
	return c.accepts(next, &r.Low) && c.accepts(next, &r.High)
}

// accepts reports whether v is encoded as the values of a part are.
func (c *keyCursor) accepts(part int, v *storage.Value) bool {
	kind := c.key.fields[part].codec.Type.Kind
	return v.Kind == kind || v.Kind == storage.Null || v.Kind == storage.Bool && kind == storage.Logic
}

func (c *keyCursor) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	for c.usable() {
		more, err := c.tree.Next(ids, max(limit, 1))
		if err != nil {
			return ids, c.fail(err)
		}
		if c.rows == nil || len(more) == len(ids) {
			return more, nil
		}
		if n, err := c.rows.Fetch(more[len(ids):]); err != nil {
			return ids, err
		} else if n > 0 {
			return append(more[:len(ids)], c.rows.ids...), nil
		}
	}
	return ids, storage.ErrKeyUnusable
}
