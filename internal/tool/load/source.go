package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// source is an open DSN.
type source struct {
	*session.Held
	opened    *session.Source
	files     []session.File // its own, not those linked to it
	close     func()
	described bool                 // by a description
	tables    map[[2]string]*table // by the folded names that the source has for them
}

func openSource(open func(session.Options) (*session.Source, error), cfg *session.Options, hold func(*session.Source) (*session.Held, error)) (*source, error) {
	opened, err := open(*cfg)
	if err != nil {
		return nil, err
	}
	held, err := hold(opened)
	if err != nil {
		_ = opened.Close()
		return nil, err
	}
	s := &source{Held: held, opened: opened, tables: map[[2]string]*table{}, close: sync.OnceFunc(func() {
		held.Release()
		_ = opened.Close()
	})}
	s.files = slices.DeleteFunc(slices.Clone(held.Files), func(f session.File) bool { return f.Linked })
	for i, file := range s.files { // Messages name a file as the user did.
		s.files[i].Path = spelledFrom(cfg.Path, file.Path)
	}
	s.described = description.IsPath(cfg.Path)
	return s, nil
}

// spelledFrom returns a path as it goes on from another, if it does.
func spelledFrom(start, path string) string {
	wholeStart, _ := filepath.Abs(start)
	whole, _ := filepath.Abs(path)
	switch rest, err := filepath.Rel(wholeStart, whole); {
	case err != nil || !filepath.IsLocal(rest):
		return path
	case rest == ".":
		return start
	default:
		return filepath.Join(start, rest)
	}
}

func (s *source) table(schema, name string) *table {
	return s.tables[[2]string{fold.String(schema), fold.String(name)}]
}

func (j *job) openSource(ctx context.Context, cfg *session.Options) error {
	s, err := openSource(j.open, cfg, func(s *session.Source) (*session.Held, error) { return s.HoldStill(ctx) })
	if err != nil {
		return err
	}
	j.sources = append(j.sources, s)
	if slices.ContainsFunc(s.Files, func(f session.File) bool { return f.Linked && sameFile(f.Path, j.out) }) && !sameFile(cfg.Path, j.out) {
		return fmt.Errorf("%s links to %s, which the import would replace; give the output another name", cfg.Path, j.out)
	}
	for _, item := range leftout.OfSource(cfg.Path, s.Files) {
		if !j.isNamed(item.Path) {
			j.warn("left out: " + item.String())
		}
	}
	j.warnOfTextFiles(cfg.Path)
	for _, file := range s.files {
		if file.Err == nil && file.Dispensable {
			if err := readCells(ctx, s, file); errors.Is(err, errs.Corrupt) {
				file.Err, file.Tables = err, nil
			}
		}
		if file.Err != nil && file.SkipUnreadable {
			if j.warnf("left out: %v", file.Err); len(file.Tables) == 0 {
				continue
			}
		} else if file.Err != nil {
			return file.Err
		}
		if sameFile(file.Path, j.out) && !sameFile(cfg.Path, j.out) {
			if err := j.noteEarlier(s, file, cfg.Path); err != nil {
				return err
			}
			continue
		}
		for _, stored := range file.Tables {
			j.addStored(s, file, stored)
		}
		if err := j.inherit(s, file, cfg); err != nil {
			return err
		}
	}
	unions, err := s.Unions()
	if err != nil {
		return err
	}
	for _, union := range unions {
		if j.addStored(s, session.File{Path: cfg.Path, CodePage: union.CodePage}, union) {
			j.warn(cfg.Path + ": " + session.UnionNotice(union.Name, union.Union))
		}
	}
	views, err := s.Views()
	for _, view := range views {
		j.warnf("%s: left out the view %q, because a PLDATA file holds none; a description whose path is %s can have it", cfg.Path, view.Name, j.out)
	}
	return err
}

// addStored adds a table of a source, and reports whether the schema file keeps it.
func (j *job) addStored(s *source, file session.File, stored *session.HeldTable) bool {
	in := &sourceInput{job: j, source: s, fromPLDATA: file.Kind == session.PLDATA, table: stored, references: stored.References, schema: stored.Schema, name: stored.Name}
	t := &table{schema: stored.Schema, name: stored.Name, codePage: file.CodePage, caption: stored.Caption, comment: stored.Comment, input: in}
	t.origin = fmt.Sprintf("%s, table %s", file.Path, stored.Name)
	if j.addTable(t, j.specFor(stored.Name, stored.Schema+"."+stored.Name, file.Name+"/"+stored.Name)); t.spec != nil {
		s.tables[[2]string{fold.String(stored.Schema), fold.String(stored.Name)}] = t
	}
	return t.spec != nil
}

// isNamed reports whether a path is that of an input or the output.
func (j *job) isNamed(path string) bool {
	return slices.ContainsFunc(j.inputs, func(input string) bool { return sameFile(input, path) })
}

// warnOfTextFiles names the tables in a folder that an import takes only when they are named.
func (j *job) warnOfTextFiles(folder string) {
	entries, _ := os.ReadDir(folder)
	var left []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		name := path
		if format.Gzip.Names(name) {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		if _, shared := format.Named(name); namesText(name) && !shared && !entry.IsDir() && !j.isNamed(path) {
			left = append(left, path)
		}
	}
	const mostShown = 5
	if len(left) > mostShown {
		left = append(left[:mostShown], fmt.Sprintf("and %d more", len(left)-mostShown))
	}
	if len(left) > 0 {
		j.warnf("left out: %s; a folder gives only its Clarion and PLDATA files, so name any other as an input", strings.Join(left, ", "))
	}
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}
