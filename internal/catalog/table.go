package catalog

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// table is a table with the name and the schema under which it was found.
type table struct {
	*metadata.Table
	schema *schema
	name   string
	union  *unionRows // nil for a stored table
}

// describe returns the table's description in the names of this source.
func (t *table) describe() *storage.TableInfo {
	info := t.Info
	info.Name = t.name
	info.ForeignKeys = slices.Clone(info.ForeignKeys)
	for i := range info.ForeignKeys {
		key := &info.ForeignKeys[i]
		if sibling := t.schema.sibling(cmp.Or(key.RefSchema, t.schema.StoredName)); sibling != nil {
			key.RefSchema = sibling.name
			if target := sibling.StoredTable(key.RefTable); target != nil && !fold.Equal(target.Info.Name, key.RefTable) {
				key.RefTable = target.Info.Name
			}
		}
	}
	return &info
}

// stored opens one of the tables of a schema's file, as the file has it.
func (s *fileSet) stored(sc *schema, index int) (storage.Table, error) {
	if err := s.pin(sc.file); err != nil {
		return nil, err
	}
	if !sc.file.hidesAnything() { // They may name any of its tables and columns.
		s.Warnings.Include(decoded(sc.file.held).Warnings)
	}
	return decoded(sc.file.held).Tables[sc.index][index], nil
}

// open returns the rows of a table, as far as the user may read them.
func (s *fileSet) open(t *table) (storage.Table, error) {
	if t.Broken != nil {
		return nil, t.Broken
	}
	if t.union != nil { // Its parts guard themselves.
		return t.union, nil
	}
	stored, err := s.stored(t.schema, t.Index)
	switch {
	case err != nil:
		return nil, err
	case t.Restricted:
		return &guardedTable{renamedTable{stored, t.describe()}, t.Table}, nil
	case len(t.Info.ForeignKeys)+len(t.Entries) > 0 || !fold.Equal(t.name, t.Info.Name):
		return &renamedTable{stored, t.describe()}, nil
	}
	return stored, nil
}

// relation names rows, and remembers where they are from for Lookup.
func (r *Resolver) relation(t *table, rows storage.Table) *plan.Table {
	named := &plan.Table{Table: rows, Schema: t.schema.name, Name: t.name, StoredName: t.StoredName, Caption: t.Caption, Comment: t.Comment}
	if t.Restricted {
		named.Rights = t.Table
	}
	if t.union != nil {
		named.Union, named.CodePage = t.union.parts, t.schema.CodePage
	}
	r.resolved[named] = t
	return named
}

// renamedTable is a table with another Info.
type renamedTable struct {
	storage.Table
	info *storage.TableInfo
}

func (t *renamedTable) Info() *storage.TableInfo { return t.info }

// guardedTable is a table on which the user lacks some right. The planner asks
// before it reads, but export and import rely on the cursor's refusal.
type guardedTable struct {
	renamedTable
	meta *metadata.Table
}

func (t *guardedTable) Cursor() storage.Cursor {
	if t.meta.Uncountable != nil {
		return failedCursor{t.meta.Uncountable}
	}
	return &guardedCursor{t.Table.Cursor(), t.meta}
}

func (t *guardedTable) Spans() ([]storage.Span, error) {
	if t.meta.Uncountable != nil {
		return nil, t.meta.Uncountable
	}
	return t.Table.Spans()
}

func (t *guardedTable) KeyCursor(key int) storage.KeyCursor {
	if !t.info.Keys[key].Seekable {
		return failedKeyCursor{storage.ErrKeyUnusable}
	}
	return t.Table.KeyCursor(t.meta.Keys[key])
}

type guardedCursor struct {
	storage.Cursor
	meta *metadata.Table
}

func (c *guardedCursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if err := c.meta.Read(column); err != nil {
		return err
	}
	if column != storage.RowIDColumn {
		column = c.meta.Columns[column].Index
	}
	return c.Cursor.Read(column, rows, dst)
}

// Column is for [cache.ColumnOf].
func (c *guardedCursor) Column(column int) *cache.Column {
	if c.meta.Read(column) != nil {
		return nil
	}
	if column != storage.RowIDColumn {
		column = c.meta.Columns[column].Index
	}
	return cache.ColumnOf(c.Cursor, column)
}

func (c *guardedCursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	if column := c.meta.Columns[test.Column]; column.Unreadable != nil || column.Index != test.Column {
		return rows, false, column.Unreadable
	}
	return c.Cursor.Sift(test, rows)
}

// lazyTable is a listed table, whose file is opened only if it is read.
type lazyTable struct {
	info *storage.TableInfo
	open func() (storage.Table, error)
}

func (t *lazyTable) Info() *storage.TableInfo { return t.info }

func (t *lazyTable) Spans() ([]storage.Span, error) {
	table, err := t.open()
	if err != nil {
		return nil, err
	}
	return table.Spans()
}

func (t *lazyTable) Cursor() storage.Cursor {
	table, err := t.open()
	if err != nil {
		return failedCursor{err}
	}
	return table.Cursor()
}

func (t *lazyTable) KeyCursor(key int) storage.KeyCursor {
	table, err := t.open()
	if err != nil {
		return failedKeyCursor{err}
	}
	return table.KeyCursor(key)
}

type failedCursor struct{ err error }

func (c failedCursor) Scan(storage.Span, bool)                  {}
func (c failedCursor) Next(int) (int, error)                    { return 0, c.err }
func (c failedCursor) Fetch([]storage.RowID) (int, error)       { return 0, c.err }
func (c failedCursor) Read(int, []int32, *storage.Vector) error { return c.err }
func (c failedCursor) Sift(*storage.TextTest, []int32) ([]int32, bool, error) {
	return nil, false, c.err
}

type failedKeyCursor struct{ err error }

func (c failedKeyCursor) Seek(*storage.Range, bool) error { return c.err }
func (c failedKeyCursor) Next(ids []storage.RowID, _ int) ([]storage.RowID, error) {
	return ids, c.err
}
