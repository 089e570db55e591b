package live

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/storage"
)

// plainSource is a format whose header never shows a change.
type plainSource struct {
	storage.Source
	data io.ReaderAt
	open *atomic.Int64
}

func (s plainSource) Changed() (bool, error) { return false, nil }
func (s plainSource) Close() error           { s.open.Add(-1); return nil }

func newTestPool(t *testing.T, fsys fs.FS) (*Pool, *atomic.Int64) {
	open := new(atomic.Int64)
	pool := NewPool(fsys, func(c format.Input) (storage.Source, error) {
		if c.Size == 0 {
			return nil, errs.Corrupt
		}
		open.Add(1)
		return plainSource{data: c.Data, open: open}, nil
	}, Timing{Idle: -1})
	t.Cleanup(pool.Close)
	return pool, open
}

func mustOpen(t *testing.T, pool *Pool, path string) *File {
	t.Helper()
	f, err := pool.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func byteAt(f *File, offset int64) byte {
	var b [1]byte
	_, _ = f.Source.(plainSource).data.ReadAt(b[:], offset)
	return b[0]
}

// TestWriteWithinOneTick is a file system like FAT, whose stamps miss a write.
func TestWriteWithinOneTick(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := bytes.Repeat([]byte("a"), 200)
		pool, _ := newTestPool(t, fstest.MapFS{"f": {Data: data, ModTime: time.Now()}})
		first := mustOpen(t, pool, "f")
		byteAt(first, 100)
		data[150] = 'b'
		if err := first.Verify(); err != nil {
			t.Errorf("a byte that was never read: %v", err)
		}
		data[100] = 'b'
		time.Sleep(time.Minute)
		if err := first.Current(); !errors.Is(err, errs.Changed) {
			t.Errorf("a byte that was read: %v", err)
		}
		second := mustOpen(t, pool, "f")
		if second == first || !second.Holds() {
			t.Error("the file was not opened again, settled")
		}
	})
}

// script is a file whose content and stamp are a function of the time.
type script func(elapsed time.Duration) (data string, written time.Duration)

type scriptedFS struct {
	start time.Time
	play  script
}

func (s scriptedFS) now() fs.File {
	data, written := s.play(time.Since(s.start))
	file, _ := fstest.MapFS{"f": {Data: []byte(data), ModTime: s.start.Add(written + 1)}}.Open("f")
	return file
}

func (s scriptedFS) Open(string) (fs.File, error) { return s, nil }
func (s scriptedFS) Stat() (fs.FileInfo, error)   { return s.now().Stat() }
func (s scriptedFS) Read([]byte) (int, error)     { return 0, io.EOF }
func (s scriptedFS) Close() error                 { return nil }
func (s scriptedFS) ReadAt(p []byte, offset int64) (int, error) {
	return s.now().(io.ReaderAt).ReadAt(p, offset)
}

func TestHalfWrittenFileIsWaitedFor(t *testing.T) {
	const ms = time.Millisecond
	file := func(header, body string) string { return fmt.Sprintf("%-64s%s", header, body) }
	pausing := func(half string, pause time.Duration) script {
		return func(elapsed time.Duration) (string, time.Duration) {
			if elapsed < pause {
				return half, 0
			}
			return file("2", "b"), pause
		}
	}
	for name, c := range map[string]struct {
		writer script
		want   error
	}{
		"header first": {pausing(file("2", "a"), 45*ms), nil},
		"header last":  {pausing(file("1", "x"), 240*ms), nil},
		"truncated":    {pausing("", 200*ms), nil},
		"cut for good": {pausing("", time.Hour), errs.Corrupt},
		"never at rest": {func(elapsed time.Duration) (string, time.Duration) {
			return file(fmt.Sprint(elapsed.Truncate(40*ms)), "x"), elapsed.Truncate(40 * ms)
		}, errs.Changed},
	} {
		synctest.Test(t, func(t *testing.T) {
			pool, _ := newTestPool(t, scriptedFS{time.Now().Add(time.Minute), func(elapsed time.Duration) (string, time.Duration) {
				if elapsed < 0 {
					return file("1", "a"), -time.Hour
				}
				return c.writer(elapsed)
			}})
			mustOpen(t, pool, "f").Unpin()
			time.Sleep(time.Minute)
			f, err := pool.Open("f")
			if !errors.Is(err, c.want) {
				t.Errorf("%s: %v, want %v", name, err, c.want)
			} else if err == nil && byteAt(f, 64) != 'b' {
				t.Errorf("%s: the file was opened half written", name)
			}
		})
	}
}

func TestFewFilesStayOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fsys := fstest.MapFS{}
		for i := range 3 * mostOpen {
			fsys[fmt.Sprint(i)] = &fstest.MapFile{Data: []byte("x")}
		}
		pool, open := newTestPool(t, fsys)
		var files []*File
		for name := range fsys {
			files = append(files, mustOpen(t, pool, name))
		}
		for _, f := range files[:len(files)-1] {
			if f.Unpin(); open.Load() < mostOpen {
				t.Fatal("too many files were closed")
			}
		}
		if open.Load() != mostOpen {
			t.Errorf("%d files are open, want %d", open.Load(), mostOpen)
		}
	})
}

func TestUnreadableFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.tps")
	if err := os.WriteFile(path, []byte("x"), 0); err != nil {
		t.Fatal(err)
	}
	if _, err := os.ReadFile(path); err == nil {
		t.Skip("permissions do not bind this user")
	}
	pool, _ := newTestPool(t, nil)
	if _, err := pool.Open(path); !errors.Is(err, errs.Access) {
		t.Errorf("Open = %v", err)
	}
}
