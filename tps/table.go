package tps

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Table is a table of a [Reader]. It is a [storage.Table].
type Table struct {
	reader  *Reader
	number  uint32
	info    storage.TableInfo
	fields  *fields.Table
	columns []fields.Column // those of fields
	keys    []*key
	letters *letters
	err     error

	rowPrefix []byte
	claimed   int64 // the rows that a scan must find, or -1
	hasBlobs  bool

	census census
}

func (r *Reader) addTables(stored []*storedTable) error {
	schema := storage.Schema{CodePage: r.fields.Charset.CodePage()}
	names, room, broken := make(fields.NameSet), fields.MostColumns, 0
	for _, s := range stored {
		t := &Table{reader: r, number: s.number, letters: s.letters, claimed: -1}
		t.rowPrefix = appendPrefix(nil, s.number, tpsfile.KindRow)
		unnamed := bytes.EqualFold(s.name, []byte("UNNAMED")) || len(s.name) == 0 && len(stored) == 1
		r.unnamed = unnamed && len(stored) == 1
		t.info.Name = names.Unique(r.tableName(s, unnamed))
		if t.err = t.define(s, room); t.err != nil {
			if broken++; broken == len(stored) {
				return t.err
			}
			t.columns, t.info = nil, storage.TableInfo{Name: t.info.Name}
		}
		room -= len(t.columns)
		r.tables, schema.Tables = append(r.tables, t), append(schema.Tables, t)
	}
	for _, t := range r.tables {
		if t.err != nil {
			r.warn("table %s cannot be read: %v", t.info.Name, t.err)
		}
	}
	r.schemas = []storage.Schema{schema}
	return nil
}

func (r *Reader) tableName(t *storedTable, unnamed bool) string {
	switch {
	case unnamed:
		return r.fields.BaseName()
	case len(t.name) == 0:
		return "table_" + strconv.FormatUint(uint64(t.number), 10)
	}
	return r.fields.Present(string(t.name))
}

func (t *Table) define(stored *storedTable, room int) error {
	if stored.err != nil {
		return stored.err
	}
	definition, err := tpsfile.ParseDefinition(stored.definition)
	if stored.definition == nil {
		err = errors.New("is missing, or a part of it is")
	}
	var layout *layout
	if err == nil {
		layout, err = layOut(definition, room)
	}
	if errors.Is(err, errs.Limit) {
		return errs.New(nil, "%s: table %s: %w", errs.Path(t.reader.name()), t.info.Name, err)
	} else if err != nil {
		return t.reader.file.Damage("the definition of table %s %v", t.info.Name, err)
	}
	if t.letters == nil {
		t.letters = asciiLetters()
	}
	t.describeColumns(layout)
	t.countRows(stored)
	if definition.KeysLost {
		t.reader.warn("the definition of table %s breaks off among its keys, which are left out", t.info.Name)
	}
	t.describeKeys(definition, layout, stored.counts)
	return nil
}

func (t *Table) describeColumns(l *layout) {
	slots := make([]fields.Slot, len(l.slots))
	for i, s := range l.slots {
		c := s.column()
		c.Overlay, c.Lenient = s.over, c.IsMemo() && t.reader.salvaged != nil
		slots[i], t.hasBlobs = fields.Slot{Column: c, Name: s.name, Indexes: s.indexes}, t.hasBlobs || c.Form == fields.Blob
	}
	t.fields = t.reader.fields.NewTable(t.info.Name, slots)
	t.columns, t.info.Columns = t.fields.Columns, t.fields.Info
}

func (t *Table) countRows(stored *storedTable) {
	const usualRow = 100
	t.info.FetchCost = 64 // A scan unpacks whole pages, and a fetch walks the tree for one row.
	size := t.reader.file.Size()
	count, counted := stored.counts[tpsfile.KindRow]
	switch {
	case t.reader.salvaged != nil:
		t.info.Rows = t.reader.salvaged.Rows[t.number]
	case !counted:
		t.info.Rows = size / usualRow
	default:
		t.claimed = count.records
		t.info.Rows, t.info.RowsExact = min(count.records, size), count.records <= size
	}
}

// Name returns the table's name.
func (t *Table) Name() string { return t.info.Name }

// Err returns why the table cannot be read, if its definition is damaged. Such
// a table has no columns, and leaves the file's other tables readable.
func (t *Table) Err() error { return t.err }

// Info describes the table. The caller must not change the result.
func (t *Table) Info() *storage.TableInfo { return &t.info }

// Cursor returns a new cursor over the table's rows.
func (t *Table) Cursor() storage.Cursor { return t.newCursor() }

// KeyCursor returns a new cursor over Info().Keys[key].
func (t *Table) KeyCursor(key int) storage.KeyCursor { return &keyCursor{key: t.keys[key]} }
