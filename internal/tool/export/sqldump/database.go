package sqldump

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// Load puts into an empty SQLite database what its script would.
func Load(ctx context.Context, db *sql.Conn, tables []Table, warn func(string)) error {
	l := &loader{dump: &dump{Dialect: SQLite, warn: warn}, ctx: ctx, db: db}
	l.w = bufio.NewWriter(&l.script)
	if err := l.plan(tables); err != nil {
		return err
	}
	// The file is a draft until it is whole, so it needs no journal.
	l.script.WriteString("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; BEGIN;")
	for _, t := range l.tables {
		for _, part := range t.parts {
			l.createTable(t, part)
		}
		if err := l.flush(); err != nil {
			return err
		}
		if err := t.Rows(func(set result.Set) error { return l.insert(t, set) }); err != nil {
			return err
		}
		l.createIndexes(t)
	}
	for _, t := range l.tables {
		if err := l.makeView(t); err != nil {
			return err
		}
	}
	fmt.Fprint(l.w, "COMMIT;")
	return l.flush()
}

type loader struct {
	*dump
	ctx    context.Context
	db     *sql.Conn
	script strings.Builder // what was written to w and has not been run
}

func (l *loader) flush() error {
	if err := l.w.Flush(); err != nil {
		return err
	}
	defer l.script.Reset()
	_, err := l.db.ExecContext(l.ctx, l.script.String())
	return err
}

func (l *loader) insert(t *table, set result.Set) error {
	statements := make([]*sql.Stmt, len(t.parts))
	for i, p := range t.parts {
		marks := strings.Repeat(",?", p.end-p.first)
		if t.rowColumn != "" {
			marks += ",?"
		}
		statement, err := l.db.PrepareContext(l.ctx, fmt.Sprintf("INSERT INTO %s VALUES (%s)", l.quote(p.name), marks[1:]))
		if err != nil {
			return err
		}
		defer statement.Close()
		statements[i] = statement
	}
	var args []any
	return l.eachRow(t, set, func(number int64, row result.Row) error {
		for i, p := range t.parts {
			if args = args[:0]; t.rowColumn != "" {
				args = append(args, number)
			}
			for n := p.first; n < p.end; n++ {
				args = append(args, argument(&t.columns[n], row[n]))
			}
			// The rows heed the context. Given it here, the driver would start a goroutine for each.
			if _, err := statements[i].Exec(args...); err != nil {
				return fmt.Errorf("table %s, row %d: %w", t.Name, number, err)
			}
		}
		return nil
	})
}

func argument(c *column, cell storage.Value) any {
	switch {
	case cell.IsNull():
		return nil
	case c.kind == storage.Bool:
		return result.IsTrue(cell)
	case c.kind == storage.Int:
		return cell.Int
	case c.kind == storage.Float:
		return cell.Float
	case c.kind == storage.Blob:
		return append([]byte{}, cell.Text...)
	case c.kind == storage.Decimal:
		nearest, _ := strconv.ParseFloat(result.Text(c.Type, cell), 64) // It has at most 15 digits.
		return nearest
	}
	return result.Text(c.Type, cell)
}

// makeView turns the table of a view's rows into a view, if its query gives
// the same rows in SQLite, whose dialect is not quite ours.
func (l *loader) makeView(t *table) error {
	if t.View == nil {
		return nil
	}
	if err := l.flush(); err != nil {
		return err
	}
	var names, values []string
	for _, c := range t.columns {
		name := l.quote(c.Name)
		if names = append(names, name); c.kind == storage.Decimal || c.kind == storage.Float {
			name = fmt.Sprintf("iif(%s IS NULL, NULL, printf('%%.13g', %[1]s))", name) // SQLite adds decimals as floats.
		}
		values = append(values, name)
	}
	name, query := l.quote(t.parts[0].name), strings.TrimRight(t.View.Query, "; \t\r\n")
	heading := "(" + strings.Join(names, ", ") + ")"
	counted := func(from string) string {
		return fmt.Sprintf("SELECT %s, count(*) FROM %s GROUP BY %[1]s", strings.Join(values, ", "), from)
	}
	trial := l.quote(l.relations.Take("trial"))
	differs := true
	// With a semicolon in it, SQLite might take for two statements what we read as one.
	if len(t.parts) == 1 && !strings.ContainsAny(query, ";\x00") {
		err := l.db.QueryRowContext(l.ctx, fmt.Sprintf("WITH %s %s AS MATERIALIZED (%s\n) SELECT EXISTS (%s EXCEPT %s) OR EXISTS (%[5]s EXCEPT %[4]s)",
			trial, heading, query, counted(trial), counted(name))).Scan(&differs)
		differs = differs || err != nil
	}
	if differs {
		l.warnf(t, "the view is a table of its rows, as its query does not give the same in SQLite")
	} else {
		fmt.Fprintf(l.w, "DROP TABLE %s; CREATE VIEW %[1]s %s AS %s\n;", name, heading, query)
	}
	return l.ctx.Err()
}
