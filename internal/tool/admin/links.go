package admin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Link attaches another source under a schema name. A relative path starts
// from the file's folder. mode is external, parent or child; empty is external.
func (f *File) Link(ctx context.Context, name, path, mode string) error {
	return f.changeSchema(ctx, func(c *change, s *schema) error {
		if err := s.require(rights.Create, rights.Object{}); err != nil {
			return err
		}
		if err := c.checkTarget(path); err != nil {
			return err
		}
		return s.Link(name, filepath.ToSlash(path), mode)
	})
}

func (c *change) checkTarget(path string) error {
	target, err := session.PathOf(path)
	if err != nil {
		return err
	}
	if slashed := strings.ReplaceAll(target, `\`, "/"); strings.HasPrefix(slashed, "//") || strings.Contains(slashed, "://") {
		return errs.New(errs.Unsupported, "a link cannot lead to a network; copy the file and link to the copy")
	}
	file, err := filepath.Abs(c.Config.Path)
	if err != nil {
		return err
	}
	if real, err := filepath.EvalSymlinks(file); err == nil {
		file = real
	}
	folder := filepath.Dir(file)
	if !filepath.IsAbs(target) {
		target = filepath.Join(folder, target)
	}
	if _, err := os.Stat(target); err != nil || path == "" {
		return errs.New(errs.NotFound, "there is no file or folder %s; a link's path starts from the folder of %s", target, c.Config.Path)
	}
	if inside, err := filepath.Rel(folder, target); err != nil || !filepath.IsLocal(inside) {
		c.warnf("%s is outside the folder of %s, so queries need links=any to follow the link", path, c.Config.Path)
	}
	return nil
}

// Unlink detaches a source that nothing in the file refers to.
func (f *File) Unlink(ctx context.Context, name string) error {
	return f.changeSchema(ctx, func(c *change, s *schema) error {
		if err := s.require(rights.Delete, rights.Object{}); err != nil {
			return err
		}
		for _, other := range c.schemas {
			for _, t := range other.tables {
				for _, field := range t.fields() {
					if s.HasLink(name) && fold.Equal(field.Lookup.Schema, name) {
						return fmt.Errorf("a look-up leads into schema %q, so its link must stay", name)
					}
				}
			}
		}
		return s.Unlink(name)
	})
}

// LinkTuples makes one tuple the parent of another. Each is written as its id,
// after its schema or link and a colon if that is not the one meant by default.
func (f *File) LinkTuples(ctx context.Context, parent, child string) error {
	return f.changeTupleLink(ctx, parent, child, true, (*schema).LinkTuples)
}

// UnlinkTuples undoes LinkTuples.
func (f *File) UnlinkTuples(ctx context.Context, parent, child string) error {
	return f.changeTupleLink(ctx, parent, child, false, func(s *schema, link dictedit.TupleLink) error {
		if s.UnlinkTuples(link.Equal) == 0 {
			return errs.New(errs.NotFound, "tuple %s is not linked to tuple %s", link.Parent, link.Child)
		}
		return nil
	})
}

func (f *File) changeTupleLink(ctx context.Context, parent, child string, adding bool, edit func(*schema, dictedit.TupleLink) error) error {
	return f.changeSchema(ctx, func(c *change, s *schema) error {
		var link dictedit.TupleLink
		var parentErr, childErr error
		link.Parent, parentErr = parseTuple(parent, s.Name)
		link.Child, childErr = parseTuple(child, s.Name)
		switch {
		case parentErr != nil || childErr != nil:
			return cmp.Or(parentErr, childErr)
		case !fold.Equal(link.Parent.Schema, s.Name) && !fold.Equal(link.Child.Schema, s.Name):
			return fmt.Errorf("one of the two tuples must be in schema %q, which keeps the link; --schema names another", s.Name)
		case adding && link.Equal(dictedit.TupleLink{Parent: link.Child, Child: link.Parent}):
			return errors.New("a tuple cannot be its own parent")
		}
		db, err := c.connect(!adding)
		if err != nil {
			return err
		}
		for _, tuple := range []dictedit.Tuple{link.Parent, link.Child} {
			if err := c.checkTuple(db, s, tuple, adding); err != nil {
				return err
			}
		}
		return edit(s, link)
	})
}

func parseTuple(text, schema string) (dictedit.Tuple, error) {
	number := text
	if colon := strings.LastIndexByte(text, ':'); colon >= 0 {
		schema, number = text[:colon], text[colon+1:]
	}
	id, err := strconv.ParseUint(number, 10, 32)
	if err != nil {
		return dictedit.Tuple{}, fmt.Errorf("%q is not a tuple; write its id, such as 42 or lib:42", text)
	}
	return dictedit.Tuple{Schema: schema, ID: int64(id)}, nil
}

// checkTuple fails unless the user may change the table of this file that holds a tuple.
// A link whose tuple is gone can still be taken away, by a manager.
func (c *change) checkTuple(db *session.Source, home *schema, tuple dictedit.Tuple, mustExist bool) error {
	own := c.editor.Schema(tuple.Schema) != nil
	if !own && !mustExist {
		return nil
	}
	row, err := db.First(c.ctx, "SELECT table_name FROM sys.tuples WHERE tuple = ? AND lower(in_schema) = lower(?)", value.Int(tuple.ID), value.Text(tuple.Schema))
	switch {
	case row != nil && own:
		return c.stored(tuple.Schema, row[0].Text).require(rights.Write, "")
	case row != nil || err != nil:
		return err
	case !mustExist && c.findsAll():
		return home.require(rights.Manage, rights.Object{})
	}
	return errs.New(errs.NotFound, "there is no tuple %s; SELECT * FROM sys.tuples lists those there are", tuple)
}
