// Package sqldump writes tables as a script that SQLite, PostgreSQL or MySQL
// loads without an error and without changing a value.
//
// It reads every table twice. The first pass finds what the values need: a
// column that the server's own type cannot hold gets one that can, and a table
// wider than the server's limit is continued in another.
package sqldump

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// Table is a table to dump.
type Table struct {
	Name string
	Rows result.Source

	// Keys number columns as Rows does. The caller has checked that the rows
	// honour each one marked Unique.
	Keys []storage.Key

	// References have been checked too, and each points at a unique key.
	References []Reference

	Caption, Comment string
	ColumnComments   []string // nil, or one for each column

	// Spellings are the names by which a view's query finds the table, with its columns named as in Rows.
	Spellings []string

	View *View // nil for a table
}

// View is the query whose result a Table's Rows is.
type View struct {
	Query    string
	Dialect  syntax.Dialect
	Collated bool // its text compares by the option collation, which the dump does not keep
}

// Reference is a foreign key. Table is a position among the tables dumped.
type Reference struct {
	Columns      []int
	Table        int
	TableColumns []int // one for each of Columns, in the order of their key
}

// statementSize keeps an INSERT well under every server's limit.
const statementSize = 256 << 10

// Write writes the script. It tells warn of each way in which the copy differs.
func Write(out io.Writer, dialect *Dialect, tables []Table, warn func(string)) error {
	return write(out, dialect, tables, warn, false)
}

// WriteReplacing is Write for a script that first drops its tables and views, if they exist.
func WriteReplacing(out io.Writer, dialect *Dialect, tables []Table, warn func(string)) error {
	return write(out, dialect, tables, warn, true)
}

func write(out io.Writer, dialect *Dialect, tables []Table, warn func(string), replace bool) error {
	d := &dump{Dialect: dialect, w: bufio.NewWriterSize(out, 64<<10), warn: warn}
	if err := d.plan(tables); err != nil {
		return err
	}
	views := d.planViews()
	if fmt.Fprint(d.w, dialect.opening); replace {
		d.dropAll()
	}
	for _, t := range d.tables {
		if t.isView {
			continue
		}
		for _, part := range t.parts {
			d.createTable(t, part)
		}
		if err := t.Rows(func(set result.Set) error { return d.insert(t, set) }); err != nil {
			return err
		}
		d.createIndexes(t)
	}
	if !dialect.inlineReferences {
		d.addReferences()
	}
	fmt.Fprint(d.w, strings.Join(views, ""), "\nCOMMIT;\n")
	return d.w.Flush()
}

// eachRow visits a table's rows, and fails if they need other types than were declared.
func (d *dump) eachRow(t *table, set result.Set, visit func(number int64, row result.Row) error) error {
	changed := result.Outgrown(t.Name)
	if !slices.Equal(set.Columns, t.source) {
		return changed
	}
	profile := make(result.Profile, len(set.Columns))
	var number int64
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		number++
		profile.Add(row)
		if err := visit(number, row); err != nil {
			return err
		}
	}
	for i, c := range t.columns {
		if d.declare(c.Type, profile[i]) != d.declare(c.Type, c.extent) {
			return changed
		}
	}
	return nil
}

func (d *dump) insert(t *table, set result.Set) error {
	statements := make([][]byte, len(t.parts))
	end := func(i int) (err error) {
		if len(statements[i]) > 0 {
			_, err = d.w.Write(append(statements[i], ";\n"...))
		}
		statements[i] = statements[i][:0]
		return err
	}
	err := d.eachRow(t, set, func(number int64, row result.Row) (err error) {
		for i, part := range t.parts {
			if d.Dialect == MySQL && isLarge(row[part.first:part.end]) {
				err = end(i)
				d.insertInPieces(t, part, number, row)
			} else if statements[i] = d.appendRow(statements[i], t, part, number, row); len(statements[i]) >= statementSize {
				err = end(i)
			}
		}
		return err
	})
	for i := range statements {
		if err == nil {
			err = end(i)
		}
	}
	return err
}

func (d *dump) appendRow(statement []byte, t *table, p *part, number int64, row result.Row) []byte {
	if len(statement) == 0 {
		statement = fmt.Appendf(statement, "INSERT INTO %s VALUES\n(", d.quote(p.name))
	} else {
		statement = append(statement, ",\n("...)
	}
	if t.rowColumn != "" {
		statement = fmt.Appendf(statement, "%d,", number)
	}
	for i := p.first; i < p.end; i++ {
		statement = append(d.appendValue(statement, &t.columns[i], row[i]), ',')
	}
	statement[len(statement)-1] = ')'
	return statement
}
