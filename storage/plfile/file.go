package plfile

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pldata-go/pldata/internal/disk/publish"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

// WriteOptions says how to make a file. The zero value is usable.
type WriteOptions struct {
	// Replace allows a file to exist at the path. Without it that is an error
	// that matches fs.ErrExist.
	Replace bool
}

// WriteFile makes a file from a definition and the rows that fill writes, and
// an index file if it has keys. It verifies unique keys, foreign keys, look-ups
// and tuple ids, and fails with a [ConstraintError] for the first row at fault.
//
// The new files are renamed into place once they are complete. Whatever fails,
// and whenever the process dies, the path holds the old data or the new. Writers
// of one path wait for each other. If the path is a symbolic link, the file that
// it leads to is replaced, and the index goes beside that.
func WriteFile(ctx context.Context, path string, def *Definition, options WriteOptions, fill func(*Writer) error) error {
	pair, err := lock(ctx, path)
	if err != nil {
		return err
	}
	defer pair.Release()
	if err := options.allow(path); err != nil {
		return err
	}
	if err := draft(ctx, pair, def, fill); err != nil {
		return err
	}
	if err := options.allow(path); err != nil {
		return err
	}
	return commit(ctx, pair)
}

func (o WriteOptions) allow(path string) error {
	if _, err := os.Lstat(path); err == nil && !o.Replace {
		return fmt.Errorf("%s: %w", path, fs.ErrExist)
	}
	return nil
}

// UpdateFile replaces a file as [WriteFile] does, but keeps other writers out
// from before it is read, so that no change is lost. prepare gets the old file
// and its definition, which it may change, and returns the function that writes
// every row of the new one, usually by [Writer.CopyRow]. Blobs that are copied
// keep their ids, the generator never goes back, and columns that another writer
// added to $Schema_meta and $Scheme_keys keep their values.
//
// Of options, Name and the index are ignored. A file whose stamp does not match
// its bytes is refused, lest damage get a new stamp.
func UpdateFile(ctx context.Context, path string, options Options, prepare func(old *Reader, def *Definition) (fill func(*Writer) error, err error)) error {
	return rework(ctx, path, options, func(pair *publish.Pair, old *Reader) error {
		if state, err := old.checkStamp(ctx); err != nil {
			return err
		} else if state == stampStale {
			return old.file.Corrupt("%s", staleStamp)
		}
		def := old.Definition()
		fill, err := prepare(old, def)
		if err != nil {
			return err
		}
		def.LastID = max(def.LastID, old.lastID)
		return draft(ctx, pair, def, func(w *Writer) error {
			w.origin = old
			return fill(w)
		})
	})
}

// afterStep lets tests look at the folder between the steps of a replacement.
var afterStep func()

func lock(ctx context.Context, path string) (*publish.Pair, error) {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		target, err := filepath.EvalSymlinks(path)
		if err != nil {
			return nil, fmt.Errorf("%s is a symbolic link that leads to no file; name the file itself: %w", path, err)
		}
		path = target
	}
	pair, err := publish.Lock(ctx, path, IndexPath(path))
	if err == nil {
		pair.AfterStep = afterStep
	}
	return pair, err
}

// rework locks and opens a file, and commits the drafts that work makes.
func rework(ctx context.Context, path string, options Options, work func(*publish.Pair, *Reader) error) error {
	if _, err := os.Stat(path); err != nil {
		return err
	}
	pair, err := lock(ctx, path)
	if err != nil {
		return err
	}
	defer pair.Release()
	file, err := pair.Open(ctx)
	if err != nil {
		return err
	}
	options.Name = path
	old, err := readFile(file, options)
	if err == nil {
		err = work(pair, old)
	}
	_ = file.Close() // On Windows it would be in the way.
	if err != nil {
		return err
	}
	return commit(ctx, pair)
}

func readFile(file *os.File, options Options) (*Reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return readDefinition(file, info.Size(), options)
}

func commit(ctx context.Context, pair *publish.Pair) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	_, absent := os.Stat(pair.Data.Path) // If it is, an index of that name is another file's.
	if err := pair.Commit(ctx); err != nil {
		return err
	}
	if absent == nil && pair.Index.File == nil && isIndexFile(pair.Index.Path) {
		_ = os.Remove(pair.Index.Path) // It is never used, but holds old values.
	}
	return nil
}

func isIndexFile(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = btree.Open(fileview.New(path, file, info.Size()))
	return err == nil
}

// draft writes and verifies the new files of a pair. Blobs wait and keys are
// sorted in the same folder.
func draft(ctx context.Context, pair *publish.Pair, def *Definition, fill func(*Writer) error) error {
	tempDir := filepath.Dir(pair.Data.Path)
	if err := pair.Create(&pair.Data); err != nil {
		return err
	}
	size, err := writeData(ctx, pair.Data.File, def, tempDir, fill)
	if err != nil {
		return err
	}
	r, err := readDefinition(pair.Data.File, size, Options{Name: pair.Data.Path, InvalidAsNull: true})
	if err != nil {
		return err
	}
	v := newVerifier(ctx, r, tempDir)
	defer v.close()
	if r.indexed {
		if err := pair.Create(&pair.Index); err != nil {
			return err
		}
		if err := v.writeIndex(pair.Index.File, true); err != nil {
			return err
		}
	}
	return v.verifyReferences()
}

func writeData(ctx context.Context, target btree.Target, def *Definition, tempDir string, fill func(*Writer) error) (size int64, err error) {
	w, err := newWriter(ctx, target, def, tempDir)
	if err != nil {
		return 0, err
	}
	defer func() {
		_ = w.blobs.close()
		w.err = errWriterDone
	}()
	if fill != nil {
		if err := fill(w); err != nil {
			return 0, err
		}
	}
	return w.finish()
}

var errWriterDone = fmt.Errorf("the Writer was used after its file was finished: %w", fs.ErrClosed)
