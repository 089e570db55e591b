package load

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// progressRows is how many rows pass between reports of progress.
const progressRows = 4096

// write makes the file. If a source's rows break a key that it calls unique,
// it starts again with that key as a plain index.
func (j *job) write(ctx context.Context) error {
	schemas := j.nameEverything()
	for {
		def, err := j.define(schemas)
		if err != nil {
			return err
		}
		editor, err := j.buildDictionary(def)
		if err != nil {
			return err
		}
		if j.replaced != nil && j.replaced.refusal != nil {
			return j.replaced.refusal
		}
		err = plfile.WriteFile(ctx, j.out, def, plfile.WriteOptions{Replace: j.Force}, func(w *plfile.Writer) error {
			return j.fill(ctx, w, editor)
		})
		if errors.Is(err, fs.ErrExist) {
			return errOutputExists(j.out)
		}
		if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Op == "write" { // It names a temporary file.
			return fmt.Errorf("cannot write %s: %w; nothing was changed", j.out, failure.Err)
		}
		breach, ok := errors.AsType[*plfile.ConstraintError](err)
		if !ok {
			return err
		}
		at := slices.IndexFunc(j.tables, func(t *table) bool { return t.storedSchema == breach.Schema && t.stored == breach.Table })
		if at < 0 {
			return err
		}
		if j.tables[at].former != nil { // Its rows can no longer be read.
			return fmt.Errorf("%s: %w; nothing was changed", j.out, err)
		}
		if !j.demoteBroken(j.tables[at], breach) && !j.dropBrokenHint(j.tables[at], breach) {
			return j.explain(ctx, j.tables[at], breach)
		}
	}
}

func (j *job) fill(ctx context.Context, w *plfile.Writer, editor *dictedit.Editor) error {
	if j.replaced != nil && j.replaced.source.Current() != nil {
		return errs.New(errs.Changed, "another writer changed %s while it was being read; run the import again", j.out)
	}
	for _, t := range j.tables {
		if err := w.StartTable(t.storedSchema, t.stored); err != nil {
			return err
		}
		var written int64
		err := t.input.scan(ctx, t, func(where int64, row []storage.Value) error {
			if written++; written%progressRows == 0 {
				j.Progress("Writing "+t.name, written, t.count)
			}
			for ; t.keepsSlots() && written < where; written++ {
				_ = w.WriteFreeSlot() // The writer keeps its first error.
			}
			err := w.WriteRow(row)
			if err != nil {
				if misfit, ok := errors.AsType[*plfile.ValueError](err); ok {
					return fmt.Errorf("%s, column %q: %s", t.input.place(where), misfit.Field, misfit.Reason)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	j.releaseOutput()
	j.Progress("Indexing", 0, 0)
	return editor.Write(w)
}

func (j *job) demoteBroken(t *table, breach *plfile.ConstraintError) (demoted bool) {
	for _, k := range t.keys {
		if k.inherited && k.unique && breach.Key == k.name {
			j.demote(t, k, fmt.Sprintf("rows %d and %d have the same value in it", breach.OtherRow, breach.Row))
			demoted = true
		}
	}
	return demoted
}

var errFound = errors.New("found the row")

// explain reads the input again, to say where it has the row at fault and what is in it.
func (j *job) explain(ctx context.Context, t *table, breach *plfile.ConstraintError) error {
	var number storage.RowID
	var explained error
	earlier := ""
	err := t.input.scan(ctx, t, func(where int64, row []storage.Value) error {
		switch number++; number {
		case breach.OtherRow:
			earlier = ", as in " + t.input.place(where)
		case breach.Row:
			var names, values []string
			for i, c := range t.columns {
				if slices.Contains(breach.Fields, c.field.Name) {
					names, values = append(names, grid.Quote(c.name)), append(values, grid.Quote(scalar.Text(row[i], c.typ)))
				}
			}
			explained = fmt.Errorf("%s, column %s: %s: %s%s", t.input.place(where), strings.Join(names, ", "), strings.Join(values, ", "), breach.Reason, earlier)
			return errFound
		}
		return nil
	})
	if errors.Is(err, errFound) {
		return explained
	}
	return errors.Join(breach, err)
}
