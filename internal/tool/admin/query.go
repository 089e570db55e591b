package admin

import (
	"errors"
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// connect opens the file as the user, so that a clause can
// use only what the user may read. The lock keeps it the file being changed.
func (c *change) connect(deleted bool) (*session.Source, error) {
	cfg := c.Config
	cfg.Deleted = deleted
	db, err := session.Open(cfg)
	if err != nil {
		return nil, err
	}
	c.closers = append(c.closers, func() { _ = db.Close() })
	return db, nil
}

// selection is the rows that a WHERE clause picks, each with some expressions' values.
type selection struct {
	table       *table
	db          *session.Source
	from        string
	expressions []string
	count       int64
}

// enclose keeps a clause in one piece, even if it ends in a comment.
func enclose(clause string) string { return "(" + clause + "\n)" }

// selectRows counts the rows that a clause picks; an empty one picks all.
func (t *table) selectRows(where string, deleted bool) (*selection, error) {
	db, err := t.change.connect(deleted)
	if err != nil {
		return nil, err
	}
	s := &selection{table: t, db: db, from: " FROM " + syntax.QuoteName(t.schema.Name) + "." + syntax.QuoteName(t.name)}
	if where != "" {
		if _, err := s.parse(where); err != nil {
			return nil, fmt.Errorf("in --where: %w", err)
		}
		s.from += " WHERE " + enclose(where)
	}
	count, err := db.First(t.change.ctx, "SELECT count(*)"+s.from)
	if err != nil {
		return nil, unplaced(err)
	}
	s.count = count[0].Int
	return s, nil
}

// parse fails unless a clause stands on its own, so that it cannot reach out of its brackets.
func (s *selection) parse(clause string) (syntax.Expr, error) {
	parsed, err := syntax.Parse("SELECT 1 WHERE "+clause, s.db.Dialect())
	if err != nil {
		return nil, unplaced(err)
	}
	if query, ok := parsed.Statement.(*syntax.Query); ok {
		if selected, ok := query.Body.(*syntax.Select); ok {
			return selected.Where, nil
		}
	}
	return nil, errs.New(errs.Syntax, "it is more than one expression")
}

// unplaced takes the line and column out of an error, as they count in a
// statement that the user never saw. The text that it is near remains.
func unplaced(err error) error {
	if errs.PlaceOf(err) == nil {
		return err
	}
	return errs.New(err, "%s", errs.Wording{Place: errs.Place.Excerpt}.Text(err))
}

// open runs the query.
func (s *selection) open() (*matches, error) {
	query := "SELECT _recno"
	for _, expression := range s.expressions {
		query += ", " + enclose(expression)
	}
	rows, err := s.db.Query(s.table.change.ctx, query+s.from+" ORDER BY _recno")
	if err != nil {
		return nil, unplaced(err)
	}
	s.table.change.closers = append(s.table.change.closers, func() { _ = rows.Close() })
	m := &matches{selection: s, rows: rows}
	return m, m.advance()
}

// matches steps through a selection in the table's order.
type matches struct {
	*selection
	row   storage.RowID   // of the current match; 0 after the last
	cells []storage.Value // its _recno, then the expressions

	rows  *session.Rows
	batch *session.Batch
	next  int // in batch
	seen  int64
}

var errUnsteady = errors.New("the expressions do not give one value for each of a fixed set of rows; " +
	"an aggregate needs a subquery of its own, and the WHERE clause cannot be random")

func (m *matches) advance() (err error) {
	if m.batch == nil || m.next == m.batch.Len {
		m.next = 0
		if m.batch, err = m.rows.Next(); m.batch == nil {
			if m.row = 0; err == nil && m.seen != m.count {
				return errUnsteady
			}
			return err
		}
	}
	m.cells = m.batch.Row(m.cells, m.next)
	m.next, m.seen = m.next+1, m.seen+1
	id := m.cells[0].Int
	if id <= int64(m.row) || id > m.table.slots {
		return errUnsteady
	}
	m.row = storage.RowID(id)
	return nil
}

// value returns an expression's value in the current match, as a query shows it.
func (m *matches) value(i int) storage.Value {
	switch cell := m.cells[1+i]; cell.Kind {
	case storage.Logic:
		return value.Bool(result.IsTrue(cell))
	case storage.Time:
		return value.Text(result.Text(m.rows.Columns()[1+i].Type, cell))
	default:
		return cell
	}
}
