// Package publish replaces files so that none is ever seen half written. A [Pair]
// is a data file and its index file: every moment, a crash included, shows one
// whole data file, and an index that does not match it is told by its stamp.
// [Files] is for what commands write.
package publish

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Pair is the right to replace a data file and its index. Only one Pair for a
// data file exists at a time, among all processes.
type Pair struct {
	Data, Index Draft
	unlock      func()

	// AfterStep, if set, is called after each change to the folder.
	AfterStep func()
}

// Draft is one file of a Pair.
type Draft struct {
	Path string   // with symbolic links followed
	File *os.File // the new content, once created
}

const poll = 20 * time.Millisecond

// Lock waits for the right to replace the files at two paths.
func Lock(ctx context.Context, data, index string) (*Pair, error) {
	p := &Pair{Data: Draft{Path: resolve(data)}, Index: Draft{Path: resolve(index)}}
	if strings.EqualFold(p.Data.Path, p.Index.Path) {
		return nil, fmt.Errorf("%s is the name of an index file; give the data file another extension, such as .pld", data)
	}
	for {
		var err error
		if p.unlock, err = tryLock(beside(p.Data.Path, ".lock")); err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", data, err)
		} else if p.unlock != nil {
			p.discard() // what a killed writer left
			p.removeOldIndexes()
			return p, nil
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("waiting for another writer of %s: %w", data, ctx.Err())
		case <-time.After(poll):
		}
	}
}

func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// beside returns the name of a hidden helper of a file.
func beside(path, suffix string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+suffix)
}

// temporary names a draft after the data file, whose lock guards it.
func (p *Pair) temporary(d *Draft) string {
	if d == &p.Data {
		return beside(d.Path, ".tmp")
	}
	return beside(filepath.Join(filepath.Dir(d.Path), filepath.Base(p.Data.Path)), ".index.tmp")
}

// Open opens the present data file, and waits for a program that does not share it.
func (p *Pair) Open(ctx context.Context) (file *os.File, err error) {
	err = persist(ctx, func() error {
		if file, err = os.Open(p.Data.Path); isShareViolation(err) {
			return &inUseError{p.Data.Path}
		}
		return err
	})
	return file, err
}

// Create starts the new content of p.Data or p.Index. It gets the permissions
// of the present data file, if there is one.
func (p *Pair) Create(d *Draft) (err error) {
	if d.File, err = create(p.temporary(d), p.Data.Path); err != nil {
		return err
	}
	p.step()
	return nil
}

func (p *Pair) step() {
	if p.AfterStep != nil {
		p.AfterStep()
	}
}

func (p *Pair) discard() {
	for _, d := range []*Draft{&p.Index, &p.Data} {
		if d.File != nil {
			_ = d.File.Close()
		}
		_ = os.Remove(p.temporary(d))
	}
}

// removeOldIndexes removes those that were moved aside and not removed then.
func (p *Pair) removeOldIndexes() {
	folder, prefix := filepath.Split(p.temporary(&p.Index) + ".")
	entries, _ := os.ReadDir(filepath.Clean(folder))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			_ = os.Remove(folder + entry.Name())
		}
	}
}

// Release drops what was not committed and gives up the right.
func (p *Pair) Release() {
	p.discard()
	p.unlock()
}
