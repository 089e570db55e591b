// Package outfile writes the files that commands make of a source. They appear
// all of them whole or not at all, and never in place of data.
package outfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/pldata-go/pldata/internal/disk/publish"
	"github.com/pldata-go/pldata/internal/format"
)

// Policy says which files may be written.
type Policy struct {
	Force   bool     // replace files that exist
	Sources []string // never these, under any spelling
}

// Check refuses a path that exists, unless forced, and always one that is or looks like data.
func (p Policy) Check(path string) error {
	if named, shared := format.Named(path); named.IsData() && !shared || format.NamesCompanion(path) {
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
	case holdsData(path):
		return fmt.Errorf("%s is a data file, which this command never replaces; name another file", path)
	case !p.Force:
		return fmt.Errorf("%s exists; --force replaces it", path)
	}
	return nil
}

func holdsData(path string) bool {
	f := format.OfFile(nil, path)
	return f.IsData() || f == format.ClarionProject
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
	return publish.Files(ctx, paths, write, checkAll) // A long job gives a file time to appear.
}
