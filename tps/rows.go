package tps

import (
	"iter"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// Columns names the values of each row that [Table.Rows] yields: the fields in
// the file's order, an array's elements one by one, and then the memos.
func (t *Table) Columns() []string {
	var names []string
	for _, column := range t.info.Columns {
		if !column.Hidden {
			names = append(names, column.Name)
		}
	}
	return names
}

// Rows yields the table's rows in stored order, each in a slice of its own. A
// value is nil, an int64, a float64, a time.Time for a date, a []byte for
// binary data, or a string for text, a DECIMAL or a time of day.
//
// An error ends the rows. One comes last if a program wrote to the file meanwhile.
func (t *Table) Rows() iter.Seq2[[]any, error] {
	return func(yield func([]any, error) bool) {
		c := t.newCursor()
		c.Scan(storage.AllRows(), false)
		for {
			rows, err := c.nextRows()
			if changed, statErr := t.reader.Changed(); changed {
				err = errs.New(errs.Changed, "%s changed while it was read: open it again", errs.Path(t.reader.name()))
			} else if err == nil {
				err = statErr
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
			if len(rows) == 0 {
				return
			}
		}
	}
}

func (c *cursor) nextRows() ([][]any, error) {
	const blockRows, blockCells = 256, 1 << 16
	n, err := c.Next(min(blockRows, 1+blockCells/(1+len(c.table.columns))))
	if err != nil {
		return nil, err
	}
	rows, columns := make([][]any, n), c.table.info.Columns
	for i := range rows {
		rows[i] = make([]any, 0, len(columns))
	}
	var values storage.Vector
	for index, column := range columns {
		if column.Hidden {
			continue
		}
		if err := c.Read(index, nil, &values); err != nil {
			return nil, err
		}
		for i := range rows {
			rows[i] = append(rows[i], goValue(values.Value(i)))
		}
	}
	return rows, nil
}

func goValue(v storage.Value) any {
	switch v.Kind {
	case storage.Int:
		return v.Int
	case storage.Float:
		return v.Float
	case storage.Decimal:
		return v.Number.String()
	case storage.Text:
		return v.Text
	case storage.Blob:
		return []byte(v.Text)
	case storage.Date:
		return civil.DateTime(v.Int)
	case storage.Time:
		return string(civil.AppendTime(nil, v.Int, fields.TimePlaces))
	}
	return nil
}
