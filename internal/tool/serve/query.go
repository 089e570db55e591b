package serve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve/wire"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// query answers each statement of a text, up to the first that fails.
func (c *client) query(text string) error {
	if strings.TrimSpace(text) == "" {
		return emptyQuery.Errorf("there is no statement")
	}
	defer func() { c.wire.Status &^= wire.MoreResults }()
	for more := true; more; {
		statement, dialect := text, c.conn.State().Dialect
		if more = c.wire.MultiStatements() && strings.Contains(text, ";"); more {
			statement, text, _ = syntax.Cut(text, dialect)
			text = skipEmpty(text, dialect)
			more = text != ""
		}
		if c.wire.Status &^= wire.MoreResults; more {
			c.wire.Status |= wire.MoreResults
		}
		if syntax.Blank(statement, dialect) { // It may be a comment for another version.
			c.wire.WriteOK()
			continue
		}
		ctx := c.busy(statement)
		prepared, err := c.conn.Prepare(statement)
		if err == nil {
			err = c.run(ctx, prepared, nil, wire.Text)
		}
		if err != nil {
			return err
		}
		if more && c.wire.Flush() != nil {
			break // The conversation ends at the next Flush.
		}
	}
	return nil
}

// skipEmpty returns a script from its first statement that is more than a comment.
func skipEmpty(script string, dialect syntax.Dialect) string {
	for script != "" {
		first, rest, _ := syntax.Cut(script, dialect)
		if !syntax.Blank(first, dialect) {
			break
		}
		script = rest
	}
	return script
}

// result is a query's rows, and how far they have been sent.
type result struct {
	ctx     context.Context
	rows    session.Rows
	columns []wire.Column
	batch   *session.Batch
	next    int // in batch

	hasInfinity bool
}

func (c *client) start(ctx context.Context, statement *session.Statement, args []storage.Value, r *result) error {
	if err := c.conn.Start(ctx, statement, args, &r.rows); err != nil {
		return causeOf(ctx, err)
	}
	r.ctx, r.columns, r.next, r.hasInfinity = ctx, appendColumns(r.columns[:0], r.rows.Columns()), 0, false
	if r.batch, _ = r.rows.Next(); r.batch != nil { // Start has read it without an error.
		wire.FitPlaces(r.columns, r.batch.Columns)
	}
	c.takeState()
	return nil
}

// causeOf tells why a query was cancelled, if it was.
func causeOf(ctx context.Context, err error) error { return cmp.Or(context.Cause(ctx), err) }

// run sends all the rows of a statement.
func (c *client) run(ctx context.Context, statement *session.Statement, args []storage.Value, format wire.Format) error {
	r := &c.result
	if err := c.start(ctx, statement, args, r); err != nil {
		return err
	}
	defer r.close()
	if len(r.columns) == 0 {
		c.wire.WriteOK()
		return nil
	}
	c.wire.WriteColumns(r.columns, 0)
	if _, err := c.send(r, format, math.MaxInt64); err != nil {
		return err
	}
	c.wire.EndRows(0, len(r.rows.Warnings()))
	return nil
}

// send writes so many rows, and reports whether they ran out first.
func (c *client) send(r *result, format wire.Format, count int64) (ended bool, err error) {
	for count > 0 {
		if r.batch == nil || r.next == r.batch.Len {
			if r.batch, err = r.rows.Next(); r.batch == nil && err == nil {
				return true, nil
			} else if err != nil || r.ctx.Err() != nil {
				return true, causeOf(r.ctx, err)
			}
			r.next = 0
		}
		n := int(min(count, int64(r.batch.Len-r.next)))
		r.warnOfInfinity(c.conn, n)
		if err := c.wire.WriteRows(format, r.columns, r.batch.Columns, r.next, r.next+n); err != nil {
			return true, err
		}
		r.next, count = r.next+n, count-int64(n)
	}
	return false, nil
}

// warnOfInfinity looks at the next n rows. One warning serves for a result.
func (r *result) warnOfInfinity(conn *session.Conn, n int) {
	for i, v := range r.batch.Columns {
		for row := r.next; v.Kind == storage.Float && !r.hasInfinity && row < r.next+n; row++ {
			if r.hasInfinity = math.IsInf(v.Floats[row], 0) && !v.IsNull(row); r.hasInfinity {
				conn.Warn(&r.rows, fmt.Errorf("column %q holds an infinity, which MySQL lacks: some clients read it as 0, and dumps write NULL; "+
					"CAST it AS CHAR to keep it", r.columns[i].Name))
			}
		}
	}
}

func (r *result) close() {
	_ = r.rows.Close() // It fails only to remove a temporary file, which is nothing to the client.
	r.rows, r.batch = session.Rows{}, nil
}

// computedText is the length stated for text that has none and is no memo.
// Tools will not group by a long text, and fetch it piece by piece.
const computedText = math.MaxUint16 / 4

func appendColumns(dst []wire.Column, columns []session.Column) []wire.Column {
	for i := range columns {
		from := &columns[i]
		o := &from.Origin
		column := wire.Column{Name: from.Name, Type: from.Type, Schema: o.Schema, Table: o.Table, Alias: o.Alias, Field: o.Column}
		ofCatalog := o.Schema == "" || o.Schema == "information_schema"
		switch {
		case from.Boolean:
			column.Type = storage.Type{Kind: storage.Bool}
		case column.Type.Kind == storage.Text && column.Type.Size == 0 && ofCatalog:
			column.Type.Size = computedText
		case ofCatalog && strings.EqualFold(o.Column, "seq_in_index"): // Connector/NET casts it to uint.
			column.Type.Size, column.Flags = 4, wire.Unsigned
		}
		if !from.Nullable {
			column.Flags |= wire.NotNull
		}
		if o.Primary {
			column.Flags |= wire.PrimaryKey
		}
		if o.Unique {
			column.Flags |= wire.UniqueKey
		}
		dst = append(dst, column)
	}
	return dst
}

// listFields describes the columns of a table that the user may read.
func (c *client) listFields(table, pattern string) error {
	ctx, name := c.busy("COM_FIELD_LIST"), syntax.QuoteName(table)
	rows, err := c.conn.Query(ctx, "SHOW FULL COLUMNS FROM "+name+" LIKE ?", value.Text(strings.ToValidUTF8(cmp.Or(pattern, "%"), "")))
	if err != nil {
		return err
	}
	defer rows.Close()
	privileges := slices.IndexFunc(rows.Columns(), func(c session.Column) bool { return c.Name == "Privileges" })
	var fields []string
	batch, err := rows.Next()
	for ; batch != nil; batch, err = rows.Next() {
		for i := range batch.Len {
			if batch.Columns[privileges].Texts[i] != "" {
				fields = append(fields, syntax.QuoteName(batch.Columns[0].Texts[i]))
			}
		}
	}
	var columns []wire.Column
	if err == nil && len(fields) > 0 {
		_, columns, err = c.describe(ctx, "SELECT "+strings.Join(fields, ", ")+" FROM "+name)
	}
	if err == nil {
		c.wire.WriteFields(columns)
	}
	return err
}

func (c *client) describe(ctx context.Context, text string) (*session.Statement, []wire.Column, error) {
	statement, err := c.conn.Prepare(text)
	if err != nil {
		return nil, nil, err
	}
	columns, err := c.conn.Describe(ctx, statement)
	return statement, appendColumns(nil, columns), err
}
