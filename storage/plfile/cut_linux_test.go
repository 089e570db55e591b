package plfile

import (
	"errors"
	"os"
	"runtime/debug"
	"syscall"
	"testing"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

type mappedFile struct {
	*os.File
	mapping []byte
}

func (f mappedFile) Mapping() []byte { return f.mapping }

func mapFile(t testing.TB, path string, withMapping bool) (f mappedFile, size int64) {
	t.Helper()
	file, err := os.Open(path)
	must(t, err)
	info, err := file.Stat()
	must(t, err)
	if f.File = file; withMapping {
		f.mapping, err = syscall.Mmap(int(file.Fd()), 0, int(info.Size()), syscall.PROT_READ, syscall.MAP_SHARED)
		must(t, err)
	}
	t.Cleanup(func() {
		_ = syscall.Munmap(f.mapping)
		_ = file.Close()
	})
	return f, info.Size()
}

func openPath(t testing.TB, path string, withMapping bool) *Reader {
	t.Helper()
	data, size := mapFile(t, path, withMapping)
	index, indexSize := mapFile(t, IndexPath(path), withMapping)
	r, err := NewReader(data, size, Options{Name: path, Index: index, IndexSize: indexSize})
	must(t, err)
	return r
}

func TestCutWhileOpen(t *testing.T) {
	bothWays(t, func(t *testing.T, withMapping bool) {
		// The second size leaves the rows' page in place, with zeros for most of them.
		for _, size := range []int64{0, blockSize + 10} {
			path := samplePair(t).save(t)
			r := openPath(t, path, withMapping)
			people := find(r, "people")
			loaded, values := people.Cursor(), new(storage.Vector)
			_, err := loaded.Fetch([]storage.RowID{1, 4})
			must(t, errors.Join(err, os.Truncate(path, size), os.Truncate(IndexPath(path), size)))

			fresh := people.Cursor()
			fresh.Scan(storage.AllRows(), false)
			_, nextErr := fresh.Next(10)
			_, fetchErr := fresh.Fetch([]storage.RowID{4})
			failures := []error{nextErr, fetchErr, loaded.Read(4, nil, values), r.Check(t.Context(), func(storage.Finding) {})}
			if withMapping {
				_, _, siftErr := loaded.Sift(&storage.TextTest{Column: 1, Contains: "x"}, []int32{0, 1})
				failures = append(failures, siftErr, loaded.Read(1, nil, values))
			}
			for i, err := range failures {
				if !errors.Is(err, errs.Changed) || !errors.Is(err, errs.Corrupt) {
					t.Errorf("size %d, call %d: got %v", size, i, err)
				}
			}
			if _, err := seekAll(people.KeyCursor(0), storage.Range{}); !errors.Is(err, storage.ErrKeyUnusable) {
				t.Errorf("size %d: a seek gave %v", size, err)
			}
			if changed, err := r.Changed(); !changed || err != nil {
				t.Errorf("size %d: Changed() = %v, %v", size, changed, err)
			}
			if debug.SetPanicOnFault(false) {
				t.Error("the goroutine was left to panic on faults")
			}
		}
	})
}
