// Package outfile writes the files that commands make of a source. They appear
// all of them whole or not at all, and never in place of data.
package outfile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/publish"
	"github.com/pldata-go/pldata/internal/disk/sniff"
)

// Policy says which files may be written.
type Policy struct {
	Force   bool     // replace files that exist
	Sources []string // never these, under any spelling
}

// Check refuses a path that exists, unless forced, and always one that is or looks like data.
func (p Policy) Check(path string) error {
	if slices.Contains([]string{".tps", ".pld", ".idx"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s is named like a data file, which this command never writes; pldata import builds PLDATA files", path)
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a folder; name the file to write", path)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a plain file; name one, or - for standard output", path)
	}
	for _, name := range p.Sources {
		if source, err := os.Stat(name); err == nil && os.SameFile(source, info) {
			return fmt.Errorf("%s is the source; name another file", path)
		}
	}
	switch {
	case holdsData(path, info.Size()):
		return fmt.Errorf("%s is a data file, which this command never replaces; name another file", path)
	case !p.Force:
		return fmt.Errorf("%s exists; --force replaces it", path)
	}
	return nil
}

func holdsData(path string, size int64) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, sniff.HeadSize)
	n, _ := io.ReadFull(file, head)
	return slices.Contains([]sniff.Kind{sniff.TopSpeed, sniff.PLDATA, sniff.ClarionDAT, sniff.ClarionProject}, sniff.Of(path, head[:n], size))
}

// Write writes every file under a temporary name, and only then gives each its own.
func (p Policy) Write(ctx context.Context, paths []string, write func(draft *os.File, index int) error) error {
	checkAll := func() error {
		for _, path := range paths {
			if err := p.Check(path); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	if err := checkAll(); err != nil {
		return err
	}
	targets, err := followLinks(paths)
	if err != nil {
		return err
	}
	drafts := make([]string, len(paths))
	for i, path := range targets {
		drafts[i] = temporary(path, ".tmp")
		defer os.Remove(drafts[i])
		if err := writeDraft(drafts[i], path, func(draft *os.File) error { return write(draft, i) }); err != nil {
			if fault, ok := errors.AsType[*fs.PathError](err); ok && fault.Path == drafts[i] {
				return fmt.Errorf("cannot write %s: %w", path, fault.Err)
			}
			return err
		}
	}
	if err := checkAll(); err != nil { // A long job gives a file time to appear.
		return err
	}
	return replaceAll(drafts, targets)
}

// followLinks returns the files that paths lead to. A rename onto a symbolic
// link would replace the link, and leave the file that others read as it was.
func followLinks(paths []string) ([]string, error) {
	targets, taken := slices.Clone(paths), map[string]string{}
	for i, path := range paths {
		target, err := filepath.EvalSymlinks(path)
		if err != nil {
			continue
		}
		if _, err := os.Readlink(path); err == nil {
			targets[i] = target
		}
		whole, _ := filepath.Abs(target)
		if other, twice := taken[whole]; twice {
			return nil, fmt.Errorf("%s and %s are one file, through a symbolic link; remove the link", other, path)
		}
		taken[whole] = path
	}
	return targets, nil
}

func temporary(beside, extension string) string {
	return filepath.Join(filepath.Dir(beside), ".pldata-"+rand.Text()+extension)
}

// writeDraft keeps the owner and permissions of the file that the draft will replace.
func writeDraft(draft, replaces string, write func(*os.File) error) error {
	file, err := publish.Create(draft, replaces)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := write(file); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}

// replaceAll keeps each old file aside until the last new one is in place: any
// of them may refuse, as one that is open in Excel does.
func replaceAll(drafts, paths []string) error {
	var undo []func() error
	var aside []string
	for i, path := range paths {
		var err error
		old := temporary(path, ".old")
		if _, absent := os.Lstat(path); absent == nil && i < len(paths)-1 {
			if err = os.Rename(path, old); err == nil {
				aside, undo = append(aside, old), append(undo, func() error { return os.Rename(old, path) })
			}
		}
		if err == nil {
			err = os.Rename(drafts[i], path)
		}
		if err != nil {
			return rollBack(path, err, undo)
		}
		undo = append(undo, func() error { return os.Remove(path) })
	}
	for _, old := range aside {
		os.Remove(old)
	}
	return nil
}

func rollBack(path string, cause error, undo []func() error) error {
	if fault, ok := errors.AsType[*os.LinkError](cause); ok {
		cause = fault.Err
	}
	var stuck error
	for _, step := range slices.Backward(undo) {
		stuck = errors.Join(stuck, step())
	}
	if stuck != nil {
		return fmt.Errorf("cannot replace %s: %w; nor could the files before it be put back: %w", path, cause, stuck)
	}
	return fmt.Errorf("cannot replace %s: %w; no file was changed. If another program has it open, close it there", path, cause)
}
