package retype

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// HasZero reports whether a column of this kind can be 0 or blank.
func HasZero(kind storage.Kind) bool {
	return slices.Contains([]storage.Kind{storage.Int, storage.Decimal, storage.Float, storage.Text, storage.Blob}, kind)
}

type zeroTable struct {
	storage.Table
	info    storage.TableInfo
	columns []int
}

// ZeroAsNull returns stored with NULL in the place of 0 or blank in some columns, each of a kind that [HasZero].
func ZeroAsNull(stored storage.Table, columns []int) storage.Table {
	t := &zeroTable{stored, *stored.Info(), columns}
	t.info.Columns, t.info.Keys = slices.Clone(t.info.Columns), slices.Clone(t.info.Keys)
	for _, column := range columns {
		t.info.Columns[column].Nullable = true
	}
	for i := range t.info.Keys { // A key has its zeros among the other values, where NULL would come first.
		parts, changed := slices.Clone(t.info.Keys[i].Parts), false
		for n := range parts {
			if changed = changed || t.changes(parts[n].Column); changed {
				parts[n].Ordered, parts[n].Exact = false, false
			}
		}
		t.info.Keys[i].Parts = parts
	}
	return t
}

func (t *zeroTable) changes(column int) bool { return slices.Contains(t.columns, column) }

func (t *zeroTable) Info() *storage.TableInfo { return &t.info }

func (t *zeroTable) Cursor() storage.Cursor { return &zeroCursor{t.Table.Cursor(), t} }

func (t *zeroTable) KeyCursor(key int) storage.KeyCursor {
	return &zeroKeyCursor{KeyCursor: t.Table.KeyCursor(key), table: t, parts: t.info.Keys[key].Parts}
}

type zeroCursor struct {
	storage.Cursor
	table *zeroTable
}

func (c *zeroCursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if err := c.Cursor.Read(column, rows, dst); err != nil || !c.table.changes(column) {
		return err
	}
	for i := range dst.Len {
		if isZero(dst, i) {
			dst.SetNull(i)
		}
	}
	return nil
}

func isZero(v *storage.Vector, i int) bool {
	switch v.Kind {
	case storage.Float:
		return v.Floats[i] == 0
	case storage.Text:
		return strings.TrimLeft(v.Texts[i], " ") == ""
	case storage.Blob:
		return strings.TrimLeft(v.Texts[i], " \x00") == ""
	case storage.Decimal:
		return decimal.Sign(v.Number(i)) == 0
	}
	return v.Ints[i] == 0
}

// Sift is never exact for a changed column, since a stored blank may pass a test that NULL fails.
func (c *zeroCursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	kept, exact, err := c.Cursor.Sift(test, rows)
	return kept, exact && !c.table.changes(test.Column), err
}

// Column is for [cache.ColumnOf].
func (c *zeroCursor) Column(column int) *cache.Column {
	if c.table.changes(column) {
		return nil
	}
	return cache.ColumnOf(c.Cursor, column)
}

// zeroKeyCursor seeks 0 for NULL. In any other range the stored key has the rows wanted, and perhaps zeros too.
type zeroKeyCursor struct {
	storage.KeyCursor
	table *zeroTable
	parts []storage.KeyPart
	equal []storage.Value
}

func (k *zeroKeyCursor) Seek(r *storage.Range, reverse bool) error {
	stored := *r
	k.equal = append(k.equal[:0], r.Equal...)
	stored.Equal = k.equal
	for i, v := range r.Equal {
		if !v.IsNull() || !k.table.changes(k.parts[i].Column) {
			continue
		}
		switch c := k.table.Table.Info().Columns[k.parts[i].Column]; {
		case c.Type.Kind == storage.Int && !c.Nullable:
			k.equal[i] = value.Int(0)
		case i == 0: // Several stored values read as NULL.
			return storage.ErrKeyUnusable
		default:
			return k.KeyCursor.Seek(&storage.Range{Equal: k.equal[:i], AnyCase: r.AnyCase}, reverse)
		}
	}
	return k.KeyCursor.Seek(&stored, reverse)
}
