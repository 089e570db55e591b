package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/filetype"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// blobFolder writes each BLOB of an export as a file. The files wait in a temporary
// folder inside it until the export is whole.
type blobFolder struct {
	path   string
	force  bool
	made   bool // by this export
	drafts string

	pool  naming.Pool
	stems map[blobColumn]string
}

type blobColumn struct {
	item   string
	column int
}

func newBlobFolder(path string, force bool) (b *blobFolder, err error) {
	b = &blobFolder{path: path, force: force, pool: naming.Pool{Limit: 200}, stems: map[blobColumn]string{}}
	_, err = os.Stat(path)
	b.made = errors.Is(err, fs.ErrNotExist)
	if err = os.MkdirAll(path, 0o777); err == nil {
		b.drafts, err = os.MkdirTemp(path, ".pldata-")
	}
	if err != nil {
		return nil, fmt.Errorf("--blobs: %w", err)
	}
	return b, nil
}

// divert returns an item's rows with a path in place of each BLOB. A file is named by
// table, column and the row's place in the output.
func (b *blobFolder) divert(item string, rows result.Source) result.Source {
	return func(use func(result.Set) error) error {
		return rows(func(set result.Set) error {
			stems := map[int]string{} // by column
			for i, column := range set.Columns {
				if column.Type.Kind != storage.Blob {
					continue
				}
				stems[i], set.Columns[i].Type = b.stem(blobColumn{item, i}, column.Name), storage.Type{Kind: storage.Text, Size: len(b.path) + 256}
				// An export may read its rows again, and only the last pass counts.
				folder := filepath.Join(b.drafts, stems[i])
				if err := errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o777)); err != nil {
					return err
				}
			}
			var before int64
			return use(set.Mapped(func(batch *session.Batch) (*session.Batch, error) {
				diverted := &session.Batch{Len: batch.Len, Columns: slices.Clone(batch.Columns)}
				for i, stem := range stems {
					diverted.Columns[i] = new(storage.Vector)
					diverted.Columns[i].Reset(set.Columns[i].Type, batch.Len)
					for row := range batch.Len {
						path, err := b.write(stem, before+int64(row)+1, batch.Columns[i].Value(row))
						if err != nil {
							return nil, err
						}
						diverted.Columns[i].Set(row, path)
					}
				}
				before += int64(batch.Len)
				return diverted, nil
			}))
		})
	}
}

func (b *blobFolder) stem(of blobColumn, name string) string {
	if b.stems[of] == "" {
		b.stems[of] = b.pool.Take(naming.File(of.item + "-" + name))
	}
	return b.stems[of]
}

// write returns the path that a BLOB is to have, or NULL for NULL.
func (b *blobFolder) write(stem string, row int64, blob storage.Value) (storage.Value, error) {
	if blob.IsNull() {
		return blob, nil
	}
	name := stem + "-" + strconv.FormatInt(row, 10) + "." + filetype.Of(blob.Text).Extension
	path := filepath.Join(b.path, name)
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		return blob, fmt.Errorf("%s is a folder, where a BLOB is to go; give --blobs another", path)
	} else if err == nil && !b.force {
		return blob, fmt.Errorf("%s exists; use --force to replace it", path)
	}
	return value.Text(path), os.WriteFile(filepath.Join(b.drafts, stem, name), []byte(blob.Text), 0o666)
}

// publish moves the files into place, and returns how many they are.
func (b *blobFolder) publish() (files int64, err error) {
	err = filepath.WalkDir(b.drafts, func(draft string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files++
		return os.Rename(draft, filepath.Join(b.path, entry.Name()))
	})
	return files, err
}

// discard removes what was not published, and the folder if the export made it for nothing.
func (b *blobFolder) discard() {
	os.RemoveAll(b.drafts)
	if b.made {
		os.Remove(b.path)
	}
}
