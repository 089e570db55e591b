//go:build unix

package live

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/pldata-go/pldata/internal/errs"
)

func TestPipeIsRefused(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe.tps")
	if err := unix.Mkfifo(pipe, 0o600); err != nil {
		t.Skip(err)
	}
	pool, _ := newTestPool(t, nil)
	if _, err := pool.Open(pipe); !errors.Is(err, errs.Unsupported) {
		t.Errorf("Open = %v", err)
	}
	if _, err := pool.Folder(filepath.Join(pipe, "x"), nil); !errors.Is(err, errs.NotFound) {
		t.Errorf("Folder = %v", err)
	}
	inFS, _ := newTestPool(t, os.DirFS(dir))
	if _, err := inFS.Open("pipe.tps"); !errors.Is(err, errs.Unsupported) {
		t.Errorf("Open in an fs.FS = %v", err)
	}
}
