package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Purge removes for good the rows that are marked deleted, in some tables or
// in all, and returns how many they were. With unlink it also removes the links
// to and from their tuples, which otherwise stop it.
func (f *File) Purge(ctx context.Context, names []string, unlink bool) (count int64, err error) {
	err = f.change(ctx, func(c *change) error {
		tables, err := c.tablesToPurge(names)
		if err != nil {
			return err
		}
		for _, t := range tables {
			n, err := t.remove(func(s slot) bool { return s.deleted }, unlink)
			if count += n; err != nil {
				return err
			}
		}
		if count == 0 {
			return errNothingToDo
		}
		return nil
	})
	return count, err
}

func (c *change) tablesToPurge(names []string) ([]*table, error) {
	var tables []*table
	for _, name := range names {
		t, err := c.table(name)
		if err == nil {
			err = t.requireDelete()
		}
		if err != nil {
			return nil, err
		}
		if !slices.Contains(tables, t) {
			tables = append(tables, t)
		}
	}
	if len(names) > 0 {
		return tables, nil
	}
	if _, err := c.schema(); err != nil {
		return nil, err
	}
	for _, s := range c.schemas {
		for _, t := range s.tables {
			if t.found() && len(t.marks) > 0 && (c.Schema == "" || fold.Equal(c.Schema, s.Name)) {
				if err := t.requireDelete(); err != nil {
					return nil, fmt.Errorf("%w, or name the tables to purge", err)
				}
				tables = append(tables, t)
			}
		}
	}
	return tables, nil
}

// Remove is Delete and Purge at once, for the picked rows only. The table
// needs no column to mark them in.
func (f *File) Remove(ctx context.Context, name, where string, unlink bool) (count int64, err error) {
	err = f.changeTable(ctx, name, func(t *table) error {
		selected, err := t.selectToDelete(where, f.Config.Deleted)
		if err != nil {
			return err
		}
		picked := make([]uint64, t.slots/64+1)
		m, err := selected.open()
		for ; err == nil && m.row != 0; err = m.advance() {
			picked[m.row/64] |= 1 << (m.row % 64)
		}
		if err == nil {
			count, err = t.remove(func(s slot) bool { return picked[s.id/64]>>(s.id%64)&1 != 0 }, unlink)
		}
		if err == nil && count == 0 {
			return errNothingToDo
		}
		return err
	})
	return count, err
}

// remove plans to free the slots of the doomed rows, or to drop them from a table that cannot have free ones.
func (t *table) remove(doomed func(slot) bool, unlink bool) (count int64, err error) {
	isOwn := func(tuple dictedit.Tuple) bool { return t.change.editor.Schema(tuple.Schema) != nil }
	gone := map[int64]bool{} // of the tuples that links name
	for _, s := range t.change.schemas {
		for _, link := range s.TupleLinks() {
			gone[link.Parent.ID], gone[link.Child.ID] = false, false
		}
	}
	err = t.readSlots().each(func(s slot) error {
		if doomed(s) {
			count++
			if _, linked := gone[s.tuple]; linked && t.ownID >= 0 {
				gone[s.tuple] = true
			}
		}
		return nil
	})
	for _, s := range t.change.schemas {
		broken := s.UnlinkTuples(func(l dictedit.TupleLink) bool {
			return isOwn(l.Parent) && gone[l.Parent.ID] || isOwn(l.Child) && gone[l.Child.ID]
		})
		if broken > 0 && !unlink {
			return 0, fmt.Errorf("removing these rows of table %q would break %d of the links between tuples; --unlink removes those too", t.name, broken)
		}
	}
	t.write = func(w *plfile.Writer) error {
		return t.readSlots().each(func(s slot) error {
			switch {
			case !doomed(s):
				return t.copySlot(w, s.id, nil)
			case t.ownID >= 0:
				return w.WriteFreeSlot()
			}
			return nil
		})
	}
	return count, err
}
