package admin

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/load/infer"
	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Append puts the rows of a file into a table's free slots, or at the end of a
// table that cannot have any, and returns how many they were.
func (f *File) Append(ctx context.Context, name string, input Input) (int64, error) {
	warn := func(message string) { f.warnf("%s", message) }
	file, err := input.open(ctx, name, warn)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	chosen := file.Tables[0]
	rows, err := infer.Profile(ctx, chosen, input.Cells, warn, func(_, _ int64) {})
	if err != nil {
		return 0, err
	}
	a := &appending{input: rows, origin: chosen.Origin()}
	if input.Layout.NoHeader && chosen.Sheet != "" {
		a.firstNumber = rows.Columns[0].Number
	} else if input.Layout.NoHeader {
		a.firstNumber = 1
	}
	for _, skipped := range input.Skip {
		at := slices.IndexFunc(rows.Columns, func(c *infer.Column) bool { return fold.Equal(c.Name, skipped) })
		if at < 0 || len(rows.Columns) == 1 {
			return 0, errs.New(errs.NotFound, "--skip-column: %s has no column %q, or no other", a.origin, skipped)
		}
		rows.Columns = slices.Delete(rows.Columns, at, at+1)
	}
	return rows.Rows, f.changeTable(ctx, name, func(t *table) (err error) {
		if a.retyping, err = t.retype(input.Types); err != nil {
			return err
		}
		return a.plan()
	})
}

// appending is the plan of an Append.
type appending struct {
	*retyping
	input       *infer.Table
	origin      string
	firstNumber int   // of the input's column that is the table's first; 0 to match by name
	columns     []int // of the table, for each of the input's
	runs        []run
}

// run is new rows that follow each other both in the table and in the input.
type run struct {
	row         storage.RowID
	line, count int
}

func (a *appending) plan() error {
	if err := a.require(rights.Create, ""); err != nil {
		return err
	}
	if err := a.matchColumns(); err != nil {
		return err
	}
	if a.input.Rows == 0 {
		return errNothingToDo
	}
	if a.ownID >= 0 {
		u, err := a.usage()
		if err != nil {
			return err
		}
		if u.free < a.input.Rows {
			return errs.New(errs.Limit, "table %q is full: %d of its %d slots are free, and the rows of %s need %d; raise its capacity to %d or more%s",
				a.name, u.free, a.slots, a.origin, a.input.Rows, a.slots-u.free+a.input.Rows, u.purgeHint())
		}
	}
	a.write, a.change.place = a.writeRows, a.place
	return a.makeRoom()
}

func (a *appending) matchColumns() error {
	for _, from := range a.input.Columns {
		column, err := a.match(from.Number-a.firstNumber, from.Name)
		if err != nil {
			return fmt.Errorf("%s: %w (--skip-column leaves one out)", a.origin, err)
		}
		name := a.fields()[column].Name
		if slices.Contains(a.columns, column) {
			return fmt.Errorf("%s has two columns for %q", a.origin, name)
		}
		if err := a.require(rights.Create, name); err != nil {
			return err
		}
		if slices.Contains(a.marks, column) && from.HasValues() {
			if err := a.requireDelete(); err != nil {
				return err
			}
		}
		if column == a.ownID && from.HasValues() {
			return fmt.Errorf("%s: column %q holds tuple ids, which only the file's generator gives out; leave it out or empty", a.origin, name)
		}
		a.columns = append(a.columns, column)
	}
	return nil
}

// match finds the column that a heading means: by its name, its caption, or the
// long name that an import kept in its comment.
func (a *appending) match(position int, heading string) (int, error) {
	column, err := a.column(heading)
	if err == nil {
		return column, nil
	}
	for i, f := range a.fields() {
		if !a.schema.finds(a.name, f.Name) || i == a.ownID || slices.Contains(a.marks, i) {
			continue
		}
		if a.firstNumber > 0 && position == 0 || fold.Equal(f.Caption, heading) || fold.Equal(f.Comment, heading) {
			return i, nil
		}
		position--
	}
	return 0, err
}

// makeRoom reads the input as the table's types, and widens what is too narrow for it.
func (a *appending) makeRoom() error {
	err := a.input.Settle(a.change.ctx, func(from *infer.Column) infer.Declaration {
		column := a.columns[slices.Index(a.input.Columns, from)]
		t := a.typeOf(column)
		if t.Kind != storage.Float {
			t.Size = 0
		}
		return infer.Declaration{Type: t, AnyScale: t.Kind == storage.Time || t.Kind == storage.DateTime, FlagName: a.fields()[column].Name}
	})
	lastID := int64(a.change.editor.LastID())
	for i, from := range a.input.Columns {
		err = cmp.Or(err, a.widen(a.columns[i], &from.Extent))
		if a.fields()[a.columns[i]].AutoIncrement {
			lastID = max(lastID, from.Extent.Max)
		}
	}
	var ids sizing.Extent // Each cell takes at most one id.
	lastID = min(lastID+a.input.Rows*int64(len(a.fields())), math.MaxUint32)
	ids.Add(value.Int(lastID))
	ids.Add(value.Decimal(decimal.New(lastID, 0)))
	for i, f := range a.fields() {
		if f.AutoIncrement {
			err = cmp.Or(err, a.widen(i, &ids))
		}
	}
	return err
}

func (a *appending) writeRows(w *plfile.Writer) error {
	slots, row := a.readSlots(), make([]storage.Value, len(a.fields()))
	var written storage.RowID
	err := a.input.Scan(a.change.ctx, func(line int, values []storage.Value) error {
		for {
			written++
			s, ok, err := slots.next()
			if ok && !s.free {
				err = a.keep(w, s)
			}
			if err != nil {
				return err
			} else if !ok || s.free {
				break
			}
		}
		a.note(written, line)
		for i, column := range a.columns {
			row[column] = values[i]
		}
		return w.WriteRow(row)
	})
	if err != nil {
		return err
	}
	return slots.each(func(s slot) error { return a.keep(w, s) })
}

func (a *appending) note(row storage.RowID, line int) {
	if n := len(a.runs) - 1; n >= 0 && a.runs[n].row+storage.RowID(a.runs[n].count) == row && a.runs[n].line+a.runs[n].count == line {
		a.runs[n].count++
	} else {
		a.runs = append(a.runs, run{row, line, 1})
	}
}

// place names the line that a row came from, if it is new.
func (a *appending) place(t *table, row storage.RowID) string {
	for _, r := range a.runs {
		if t == a.table && row >= r.row && row-r.row < storage.RowID(r.count) {
			return a.input.Place(r.line + int(row-r.row))
		}
	}
	return ""
}
