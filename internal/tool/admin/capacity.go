package admin

import (
	"context"
	"fmt"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage/plfile"
)

// SetCapacity gives a table so many slots, and returns how many of them are free.
func (f *File) SetCapacity(ctx context.Context, name string, slots int64) (free int64, err error) {
	err = f.changeTable(ctx, name, func(t *table) error {
		if err := t.require(rights.Write, ""); err != nil {
			return err
		}
		if t.ownID < 0 {
			return errs.New(errs.Unsupported, "table %q has no column of the type id, so has no free slots and grows as rows are appended; "+
				"pldata import --schema can give it one", t.name)
		}
		u, err := t.usage()
		if err != nil {
			return err
		}
		if free = slots - (t.slots - u.free); free < 0 {
			return fmt.Errorf("table %q needs %d slots for its rows%s", t.name, t.slots-u.free, u.purgeHint())
		}
		if slots == t.slots {
			return errNothingToDo
		}
		t.def().Capacity = slots
		t.write = func(w *plfile.Writer) error {
			spare := free // Rows keep their places unless the table shrinks past them.
			return t.readSlots().each(func(s slot) error {
				if s.free {
					if spare--; spare < 0 {
						return nil
					}
				}
				return t.copySlot(w, s.id, nil)
			})
		}
		return nil
	})
	return free, err
}

func (u usage) purgeHint() string {
	if u.deleted == 0 {
		return ""
	}
	return fmt.Sprintf("; purge would free %d", u.deleted)
}
