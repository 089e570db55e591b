package dat

import (
	"context"
	"fmt"

	"github.com/pldata-go/pldata/storage"
)

// Check reads every slot, cell and memo, and compares the header's counts with them.
func (r *Reader) Check(ctx context.Context, report func(storage.Finding)) error {
	find := func(damage bool, format string, args ...any) {
		report(storage.Finding{Damage: damage, Message: "table " + r.info.Name + ": " + fmt.Sprintf(format, args...)})
	}
	if r.Flags&flagLocked != 0 {
		find(false, "%s", lockedRemark)
	}
	if extra := r.size - r.offsetOf(int64(r.Slots)+1); extra >= int64(r.SlotSize) {
		find(false, "%d bytes follow the last record that the header counts", extra)
	}
	c := r.newCursor()
	defer c.ReportInvalid(report)()
	var rows int64
	var held, unknown tally
	var values storage.Vector
	for c.Scan(storage.AllRows(), false); ; {
		n, err := c.Next(1024)
		for column := 0; column < len(r.info.Columns) && err == nil && n > 0; column++ {
			err = c.Read(column, nil, &values)
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		} else if n == 0 {
			break
		}
		rows += int64(n)
		for i, record := range c.records {
			if status := record[recordLead]; !isKnown(status) {
				unknown.add(c.ids[i])
			} else if status&statusHeld != 0 {
				held.add(c.ids[i])
			}
		}
	}
	if unknown.count > 0 {
		find(true, "records have an unknown status, and may be no rows: %s", unknown)
	}
	if held.count > 0 {
		find(false, "records are marked as held, so they are being edited or their program crashed: %s", held)
	}
	if rows != r.info.Rows {
		find(true, "it has %d rows, but its header counts %d", rows, r.info.Rows)
	}
	return nil
}

// tally counts records, and keeps the first few.
type tally struct {
	count int
	first []storage.RowID
}

func (t *tally) add(id storage.RowID) {
	const mostShown = 10
	if t.count++; t.count <= mostShown {
		t.first = append(t.first, id)
	}
}

func (t tally) String() string { return fmt.Sprintf("%d in all, starting with %v", t.count, t.first) }
