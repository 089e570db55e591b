package load

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Checked is what checking one file came to.
type Checked struct {
	Path    string
	Tables  int
	Damaged bool

	// Err is what kept the file from being checked, other than damage.
	Err error
}

// Checker takes what a check finds.
type Checker struct {
	Start   func(path string, number, of int)
	Finding func(storage.Finding)
	Done    func(Checked)
}

// Check reads the whole of each file of a source. Its error is for what stopped
// it, not for what it found.
func Check(ctx context.Context, cfg *session.Options, checker Checker) error {
	cfg = new(*cfg)
	cfg.RowConsistency = false // A file pieced together says nothing of the one that is to be checked.
	s, err := openSource(session.Open, cfg, (*session.Source).Hold)
	if err != nil {
		return err
	}
	defer s.close()
	for i, file := range s.files {
		checker.Start(file.Path, i, len(s.files))
		checked := Checked{Path: file.Path, Tables: len(file.Tables)}
		report := func(finding storage.Finding) {
			checked.Damaged = checked.Damaged || finding.Damage
			checker.Finding(finding)
		}
		err := s.Focus(ctx, &file)
		if err == nil {
			err = s.Use(file, func(opened storage.Source) error { return opened.Check(ctx, report) })
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil && !checked.Damaged {
			err = file.Err
		}
		if err == nil && !checked.Damaged && s.described {
			err = readCells(ctx, s, file, storage.Date, storage.Time, storage.Bool) // in the types that a description gives them
		}
		if errors.Is(err, errs.Corrupt) {
			report(storage.Finding{Damage: true, Message: err.Error()})
		} else {
			checked.Err = err
		}
		checker.Done(checked)
	}
	if s.described {
		err = checkReferences(ctx, s.opened, checker)
	}
	return cmp.Or(ctx.Err(), err)
}

// readCells reads every cell of a file, or with kinds those of such columns.
func readCells(ctx context.Context, s *source, file session.File, kinds ...storage.Kind) error {
	for _, stored := range file.Tables {
		in, t := &sourceInput{source: s, table: stored}, new(table)
		for i, c := range stored.Info().Columns {
			if !c.Hidden && (kinds == nil || slices.Contains(kinds, c.Type.Kind)) {
				t.addColumn(c.Name, i)
			}
		}
		if len(t.columns) == 0 {
			continue
		}
		if err := in.scan(ctx, t, func(int64, []storage.Value) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// Index builds the index of each PLDATA file of a source, and tells done where
// that is and how many keys it has.
func Index(ctx context.Context, cfg *session.Options, done func(path, index string, keys int)) error {
	s, err := openSource(session.Open, cfg, (*session.Source).Hold)
	if err != nil {
		return err
	}
	s.close() // Windows cannot replace a file that is open.
	found := false
	for _, file := range s.files {
		if file.Kind.IsClarion() {
			continue
		}
		if found = true; file.Err != nil {
			return file.Err
		} else if file.Archived {
			return errs.New(errs.ReadOnly, "%s is inside an archive, which is never changed; unpack it to index it", file.Path)
		}
		options := plfile.Options{Charset: file.Options.Charset, InvalidAsNull: file.Options.InvalidAsNull, Logger: cfg.Logger}
		if err := plfile.BuildIndex(ctx, file.Path, options); err != nil {
			return err
		}
		keys := 0
		for _, t := range file.Tables {
			keys += len(t.Info().Keys)
		}
		done(file.Path, indexPath(file.Path), keys)
	}
	if !found {
		return errs.New(errs.Unsupported, "%s has no PLDATA file; a Clarion file keeps its own keys, and pldata import copies them", cfg.Path)
	}
	return nil
}

// indexPath returns where the writer puts the index of a file, which may be a symbolic link.
func indexPath(path string) string {
	if _, err := os.Readlink(path); err == nil {
		target, _ := filepath.EvalSymlinks(path)
		path = cmp.Or(target, path)
	}
	return plfile.IndexPath(path)
}
