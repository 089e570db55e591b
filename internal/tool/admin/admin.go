// Package admin changes a PLDATA file on behalf of one of its users.
//
// Every change holds the writers' lock from before it reads the file until the
// new file has replaced it, so it is made whole or not at all, and none is lost.
package admin

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// File is a PLDATA file and the user who changes it.
type File struct {
	Config session.Options

	// Schema is the one whose users and links are meant, and where a bare
	// table name is sought. Empty means the default schema, then any.
	Schema string

	// Strict makes Update fail where a value would not be stored as it is, instead of warning.
	Strict bool

	// Warn and Progress may be nil. Progress counts slots.
	Warn     func(message string)
	Progress func(step string, done, total int64)
}

// change is a change being planned, and then written.
type change struct {
	*File
	ctx     context.Context
	editor  *dictedit.Editor
	schemas []*schema

	// place names the input line of a new row. It may be nil.
	place func(t *table, row storage.RowID) string

	closers []func()
}

// errNothingToDo ends a change that would write the file as it is.
var errNothingToDo = errors.New("nothing to do")

// change calls plan with the file locked, and writes what plan leaves.
func (f *File) change(ctx context.Context, plan func(*change) error) error {
	if err := f.checkSource(); err != nil {
		return err
	}
	c := &change{File: f, ctx: ctx}
	defer c.close()
	options := plfile.Options{Deleted: true, Logger: f.Config.Logger}
	err := plfile.UpdateFile(ctx, f.Config.Path, options, func(old *plfile.Reader, def *plfile.Definition) (func(*plfile.Writer) error, error) {
		if err := c.open(old, def); err != nil {
			return nil, err
		}
		if err := plan(c); err != nil {
			return nil, err
		}
		return c.write, c.editor.Finish()
	})
	if err == nil || errors.Is(err, errNothingToDo) {
		return nil
	}
	return c.explain(err)
}

// changeTable is change for a plan that concerns one table.
func (f *File) changeTable(ctx context.Context, name string, plan func(*table) error) error {
	return f.change(ctx, func(c *change) error {
		t, err := c.table(name)
		if err != nil {
			return err
		}
		return plan(t)
	})
}

// changeSchema is change for a plan that concerns the schema whose users and links are meant.
func (f *File) changeSchema(ctx context.Context, plan func(*change, *schema) error) error {
	return f.change(ctx, func(c *change) error {
		s, err := c.schema()
		if err != nil {
			return err
		}
		return plan(c, s)
	})
}

func (f *File) checkSource() error {
	path := f.Config.Path
	switch info, err := os.Stat(path); {
	case description.IsPath(path) && session.IsContainer(path):
		return errs.New(errs.Unsupported, "%s is a description, whose names and types need not be a file's own; name the PLDATA file itself%s", path, f.describedPath())
	case session.IsContainer(path):
		return errs.New(errs.ReadOnly, "%s is an archive or lies in one, which is never changed; unpack it, or make a copy with pldata import", path)
	case errors.Is(err, fs.ErrNotExist):
		return errs.New(errs.NotFound, "there is no file %s; pldata import makes one", path)
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errs.New(errs.Unsupported, "%s is not a file; name one PLDATA file", path)
	case format.TPS.Names(path):
		return errs.New(errs.ReadOnly, "%s is a TPS file, which is never changed; pldata import makes a PLDATA copy that can be", path)
	case f.Config.Charset != "":
		return errs.New(errs.Unsupported, "a change keeps the file's own code page, so leave charset out of the DSN; pldata import makes a copy in another")
	}
	return nil
}

// describedPath ends a message with the PLDATA file that a description leads to, if it leads to one.
func (f *File) describedPath() string {
	source, err := session.Open(f.Config)
	if err != nil {
		return ""
	}
	defer source.Close()
	if options, err := source.Options(); err == nil && format.PLDATA.Names(options.Path) {
		return ", " + options.Path
	}
	return ""
}

func (c *change) close() {
	for _, release := range slices.Backward(c.closers) {
		release()
	}
	c.closers = nil
}

func (f *File) warnf(format string, args ...any) {
	if f.Warn != nil {
		f.Warn(fmt.Sprintf(format, args...))
	}
}

func (c *change) write(w *plfile.Writer) error {
	defer c.close() // Windows cannot replace a file that a query has open.
	for _, s := range c.schemas {
		for _, t := range s.tables {
			if s.Writes(t.name) {
				continue
			}
			if err := w.StartTable(s.Name, t.name); err != nil {
				return err
			}
			if err := t.write(w); err != nil {
				return err
			}
		}
	}
	return c.editor.Write(w)
}

// explain words the writer's refusals, without naming what the user may not find.
func (c *change) explain(err error) error {
	breach, ok := errors.AsType[*plfile.ConstraintError](err)
	if misfit, isMisfit := errors.AsType[*plfile.ValueError](err); isMisfit {
		breach = &plfile.ConstraintError{Schema: misfit.Schema, Table: misfit.Table, Fields: []string{misfit.Field}, Row: misfit.Row, Reason: misfit.Reason}
	} else if !ok {
		return err
	}
	const untouched = "the file is unchanged"
	t := c.stored(breach.Schema, breach.Table)
	if t == nil || !t.found() || slices.ContainsFunc(breach.Fields, func(name string) bool { return !t.schema.finds(t.name, name) }) {
		if !c.findsAll() {
			return errors.New("the change would break a key or a reference in a part of the file that this user may not see; " + untouched)
		}
		return fmt.Errorf("%w; %s", err, untouched)
	}
	place := func(row storage.RowID) string {
		if c.place != nil && c.place(t, row) != "" {
			return c.place(t, row)
		}
		return fmt.Sprintf("table %s, _recno %d", t.name, row)
	}
	reason := breach.Reason
	if kind, _, named := strings.Cut(reason, ":"); named && ok && !c.findsAll() {
		reason = kind
	}
	if breach.OtherRow != 0 {
		reason += ", as in " + place(breach.OtherRow)
	}
	return fmt.Errorf("%s, column %s: %s; %s", place(breach.Row), strings.Join(breach.Fields, ", "), reason, untouched)
}
