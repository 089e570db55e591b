package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Assignment sets a column to the value of an SQL expression over the old row.
type Assignment struct{ Column, Expression string }

// Update changes the rows that a WHERE clause picks, or all rows if it is
// empty, and returns how many they were.
func (f *File) Update(ctx context.Context, name string, assignments []Assignment, where string) (count int64, err error) {
	err = f.changeTable(ctx, name, func(t *table) (err error) {
		u := &updating{table: t}
		for _, assignment := range assignments {
			if err := u.addColumn(assignment.Column); err != nil {
				return err
			}
		}
		if u.selection, err = t.selectRows(where, f.Config.Deleted); err != nil {
			return err
		}
		count = u.selection.count
		return u.plan(assignments)
	})
	return count, err
}

// updating is the plan of an Update.
type updating struct {
	*table
	selection *selection
	columns   []int
}

func (u *updating) addColumn(name string) error {
	column, err := u.column(name)
	switch {
	case err != nil:
		return err
	case slices.Contains(u.columns, column):
		return fmt.Errorf("column %q is set twice", name)
	case column == u.ownID:
		return errs.New(errs.Unsupported, "column %q holds the rows' own ids, which never change", name)
	case slices.Contains(u.marks, column):
		err = u.requireDelete()
	}
	u.columns = append(u.columns, column)
	return cmp.Or(u.require(rights.Write, u.fields()[column].Name), err)
}

// plan runs the query once to learn how wide the new values are. Writing runs
// it again, so that no more than a row is ever held.
func (u *updating) plan(assignments []Assignment) error {
	var trees []syntax.Expr
	for _, assignment := range assignments {
		tree, err := u.selection.parse(assignment.Expression)
		if err != nil {
			if place := errs.PlaceOf(err); place != nil && strings.HasPrefix(place.Near, ",") {
				err = fmt.Errorf("%w; give each column a --set of its own", err)
			}
			return fmt.Errorf("in --set %s: %w", assignment.Column, err)
		}
		trees = append(trees, tree)
		u.selection.expressions = append(u.selection.expressions, assignment.Expression)
	}
	if err := u.keepFiveStates(); err != nil {
		return err
	}
	u.askForOldValues(trees)
	m, err := u.selection.open()
	extents, changes := make([]sizing.Extent, len(u.columns)), map[int]storage.Value{}
	watches := make([]watch, len(u.columns))
	for ; err == nil && m.row != 0; err = m.advance() {
		if err := u.evaluate(m, changes); err != nil {
			return err
		}
		for i, column := range u.columns {
			extents[i].Add(changes[column])
			if err := u.report(&watches[i], m.row, column, m.value(i), changes[column]); err != nil {
				return err
			}
			if err := u.reportBlanked(&watches[i], m, i); err != nil {
				return err
			}
		}
	}
	for i, column := range u.columns {
		err = cmp.Or(err, u.widen(column, &extents[i]))
	}
	if err == nil && u.selection.count == 0 {
		return errNothingToDo
	}
	u.rewriteMatches(u.selection, func(w *plfile.Writer, m *matches) error {
		if err := u.evaluate(m, changes); err != nil {
			return err
		}
		return u.copySlot(w, m.row, changes)
	})
	return err
}

// askForOldValues adds an expression for each column that is not NULL where
// the column has a value that its assignment may not be meant to blank.
func (u *updating) askForOldValues(assigned []syntax.Expr) {
	for i, column := range u.columns {
		old, name := "NULL", u.fields()[column].Name
		if !asksForNull(assigned[i]) && u.require(rights.Read, name) == nil {
			old = "CASE WHEN " + syntax.QuoteName(name) + " IS NOT NULL THEN 1 END"
		}
		u.selection.expressions = append(u.selection.expressions, old)
	}
}

// keepFiveStates asks for the letter of each truth value, as a result column has only three states.
func (u *updating) keepFiveStates() error {
	if !slices.ContainsFunc(u.columns, func(column int) bool { return u.typeOf(column).Kind == storage.Logic }) {
		return nil
	}
	m, err := u.selection.open()
	if err != nil {
		return err
	}
	for i, column := range u.columns {
		if u.typeOf(column).Kind == storage.Logic && value.TypeName(m.rows.Columns()[1+i].Type) == "BOOLEAN" {
			u.selection.expressions[i] = "LOGIC" + enclose(u.selection.expressions[i])
		}
	}
	return m.rows.Close()
}

func (u *updating) evaluate(m *matches, changes map[int]storage.Value) (err error) {
	for i, column := range u.columns {
		if changes[column], err = convert(m.value(i), u.typeOf(column)); err != nil {
			return fmt.Errorf("table %s, _recno %d, column %s: %w", u.name, m.row, u.fields()[column].Name, err)
		}
	}
	return nil
}

// rewriteMatches has the table copied, but for the selected rows, which go to write.
func (t *table) rewriteMatches(s *selection, write func(*plfile.Writer, *matches) error) {
	t.write = func(w *plfile.Writer) error {
		m, err := s.open()
		for id := storage.RowID(1); int64(id) <= t.slots && err == nil; id++ {
			if id != m.row {
				err = t.copySlot(w, id, nil)
			} else if err = write(w, m); err == nil {
				err = m.advance()
			}
		}
		return err
	}
}

// Delete marks as deleted the rows that a WHERE clause picks, or all rows if it
// is empty, and returns how many they were.
func (f *File) Delete(ctx context.Context, name, where string) (count int64, err error) {
	err = f.changeTable(ctx, name, func(t *table) error {
		s, err := t.selectToDelete(where, false)
		if err != nil {
			return err
		}
		if len(t.marks) == 0 {
			return errs.New(errs.Unsupported, "table %q has no column of the type deleted to mark rows in; --purge removes them for good", t.name)
		}
		if count = s.count; count == 0 {
			return errNothingToDo
		}
		ticks, _ := civil.Ticks(time.Now().UTC().Truncate(time.Second))
		mark := storage.Value{Kind: storage.DateTime, Int: ticks}
		if t.typeOf(t.marks[0]).Kind == storage.Date {
			mark = storage.Value{Kind: storage.Date, Int: ticks / civil.TicksPerDay}
		}
		changes := map[int]storage.Value{t.marks[0]: mark}
		t.rewriteMatches(s, func(w *plfile.Writer, m *matches) error { return t.copySlot(w, m.row, changes) })
		return nil
	})
	return count, err
}

func (t *table) selectToDelete(where string, deleted bool) (*selection, error) {
	if err := t.requireDelete(); err != nil {
		return nil, err
	}
	return t.selectRows(where, deleted)
}
