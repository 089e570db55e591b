package publish

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Files writes each file under a temporary name. If all are written and ready
// agrees, it puts them all in place; otherwise it changes none.
func Files(ctx context.Context, paths []string, write func(draft *os.File, index int) error, ready func() error) error {
	targets, err := followLinks(paths)
	if err != nil {
		return err
	}
	drafts := make([]string, len(paths))
	for i, path := range targets {
		drafts[i] = randomName(path, ".tmp")
		defer os.Remove(drafts[i])
		file, err := create(drafts[i], path)
		if err == nil {
			if err = write(file, i); err == nil {
				err = file.Sync()
			}
			err = cmp.Or(err, file.Close())
		}
		if fault, ok := errors.AsType[*fs.PathError](err); ok && fault.Path == drafts[i] {
			return fmt.Errorf("cannot write %s: %w", path, fault.Err)
		} else if err != nil {
			return err
		}
	}
	if err := ready(); err != nil {
		return err
	}
	return replaceAll(ctx, drafts, targets)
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

func randomName(beside, extension string) string {
	return filepath.Join(filepath.Dir(beside), ".pldata-"+rand.Text()+extension)
}

// replaceAll keeps each old file aside until the last new one is in place: any
// of them may refuse, as one that is open in Excel does.
func replaceAll(ctx context.Context, drafts, paths []string) error {
	var undo []func() error
	var aside []string
	for i, path := range paths {
		if _, err := os.Lstat(path); err == nil && i < len(paths)-1 {
			old := randomName(path, ".old")
			if err := persist(ctx, func() error { return moveAside(path, old) }); err != nil {
				return rollBack(err, undo)
			}
			aside = append(aside, old)
			undo = append(undo, func() error { return Replace(context.WithoutCancel(ctx), old, path) })
		}
		if err := Replace(ctx, drafts[i], path); err != nil {
			return rollBack(err, undo)
		}
		undo = append(undo, func() error { return os.Remove(path) })
	}
	for _, old := range aside {
		_ = os.Remove(old)
	}
	return nil
}

func rollBack(cause error, undo []func() error) error {
	var stuck error
	for _, step := range slices.Backward(undo) {
		stuck = errors.Join(stuck, step())
	}
	if stuck != nil {
		return fmt.Errorf("%w; nor could the files before it be put back: %w", cause, stuck)
	}
	return fmt.Errorf("%w; no file was changed", cause)
}
