package sqldump

import (
	"bufio"
	"fmt"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// dump is a script being written. Write errors stay in w until it is flushed.
type dump struct {
	*Dialect
	w      *bufio.Writer
	warn   func(string)
	tables []*table

	madeExact []string    // the NOCASE keys that the server cannot keep so
	relations naming.Pool // tables and indexes share their names in PostgreSQL and SQLite
}

type table struct {
	Table
	source    []result.Column
	columns   []column
	parts     []*part
	rowColumn string // numbers the rows of a table in several parts, to join them by
	indexes   []index
	isView    bool // on the server too
}

type column struct {
	result.Column
	declaration
	extent  result.Extent
	part    *part
	comment string
}

// part is one CREATE TABLE: the columns from first up to end.
type part struct {
	name       string
	first, end int
}

func (d *dump) warnf(t *table, format string, args ...any) {
	d.warn(t.Name + ": " + fmt.Sprintf(format, args...))
}

func (d *dump) plan(tables []Table) error {
	wanted := make([]string, len(tables))
	for i, given := range tables {
		t := &table{Table: given}
		if err := t.Rows(func(set result.Set) error { return d.measure(t, set) }); err != nil {
			return err
		}
		d.tables, wanted[i] = append(d.tables, t), d.legalRelation(t.Name)
	}
	for _, t := range d.tables {
		for _, r := range t.References {
			for i, column := range r.Columns {
				// MySQL joins integers by a foreign key only if they are of one size.
				from, to := &t.columns[column], &d.tables[r.Table].columns[r.TableColumns[i]]
				if d.Dialect == MySQL && from.Type.Kind == storage.Int && to.Type.Kind == storage.Int {
					from.Type.Size, to.Type.Size = 0, 0
				}
			}
		}
	}
	d.relations.Limit = d.nameLimit
	for i, name := range d.relations.TakeAll(wanted) {
		t := d.tables[i]
		if name != t.Name {
			d.warnf(t, "the table is named %q, to suit %s", name, d.name)
		}
		d.declareColumns(t)
		d.divide(t, name)
		d.planIndexes(t)
	}
	d.warnOfExactKeys()
	for _, t := range d.tables {
		d.planReferences(t)
	}
	return nil
}

func (d *dump) measure(t *table, set result.Set) error {
	profile, err := result.Measure(set)
	if err != nil {
		return err
	}
	t.source = set.Columns
	wanted := result.Names(set.Columns)
	for i, name := range wanted {
		wanted[i] = d.legal(name)
	}
	pool := naming.Pool{Limit: d.nameLimit}
	pool.Reserve(d.reservedColumns...)
	for i, name := range pool.TakeAll(wanted) {
		c := column{Column: set.Columns[i], extent: profile[i]}
		if name != c.Name {
			d.warnf(t, "column %q is named %q, to suit %s", c.Name, name, d.name)
		}
		c.Name, c.Nullable = name, c.Nullable || c.extent.Null
		if i < len(t.ColumnComments) {
			c.comment = t.ColumnComments[i]
		}
		t.columns = append(t.columns, c)
	}
	return nil
}

func (d *dump) declareColumns(t *table) {
	for i := range t.columns {
		c := &t.columns[i]
		if c.declaration = d.declare(c.Type, c.extent); c.why != "" {
			d.warnf(t, "column %q is %s because %s", c.Name, c.sql, c.why)
		}
		d.warnOfPacket(t, c)
	}
	if d.Dialect != MySQL || d.partEnd(t, 0, d.columnLimit) == len(t.columns) {
		return
	}
	// A VARCHAR counts in full towards the size of a row; a TEXT lies outside it.
	keyed := t.keyedColumns()
	for i := range t.columns {
		if c := &t.columns[i]; c.kind == storage.Text && c.size > 10 && !keyed[i] {
			c.sql, c.size = "TEXT", 0
		}
	}
}

func (t *table) keyedColumns() map[int]bool {
	keyed := map[int]bool{}
	for _, key := range t.Keys {
		for _, p := range key.Parts {
			keyed[p.Column] = true
		}
	}
	for _, r := range t.References {
		for _, column := range r.Columns {
			keyed[column] = true
		}
	}
	return keyed
}

// partEnd returns the end of the longest run of columns from first that one table holds.
func (d *dump) partEnd(t *table, first, limit int) int {
	inPage, declared := 0, 0
	for i := first; i < len(t.columns); i++ {
		c := &t.columns[i]
		size := d.rowBytes(c)
		if d.Dialect == Postgres && c.kind != storage.Text && c.kind != storage.Blob {
			alignment := min(size, 8)
			inPage = (inPage + alignment - 1) / alignment * alignment
		}
		inPage, declared = inPage+size, declared+c.declaredBytes()+2
		if i-first == limit || inPage > rowBudget || d.Dialect == MySQL && declared > mysqlRowBudget {
			return i
		}
	}
	return len(t.columns)
}

func (d *dump) divide(t *table, name string) {
	limit := d.columnLimit
	if d.partEnd(t, 0, limit) < len(t.columns) {
		var pool naming.Pool
		for _, c := range t.columns {
			pool.Reserve(c.Name)
		}
		t.rowColumn, limit = pool.Take("_row"), limit-1
	}
	for first := 0; first < len(t.columns); {
		p := &part{name: name, first: first, end: d.partEnd(t, first, limit)}
		if first > 0 {
			p.name = d.relations.Take(name)
			d.warnf(t, "too wide for %s; columns from %q continue in table %q, joined by %s",
				d.name, t.columns[first].Name, p.name, t.rowColumn)
		}
		for ; first < p.end; first++ {
			t.columns[first].part = p
		}
		t.parts = append(t.parts, p)
	}
}
