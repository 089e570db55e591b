// Package live keeps data files open while other programs write to them.
//
// A [Pool] hands out each file's present state as a reference-counted [File].
// It opens a state only once the file has been at rest, and the File can then
// tell whether its bytes are still that state (Verify) and whether its path
// still leads to it (Current). Nothing here takes a lock on a file. An idle
// file is let go of (idle.go), and one that another program holds is waited for (lock.go).
//
// A file that is busy would not stay in one state for a long query. [Take] makes an
// [Image] of it, a private copy, which a File can read in its place.
package live

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// stamp is what the file system says about a file. Fields that it does not
// keep are zero, and so is the whole stamp of a file that does not exist.
type stamp struct {
	kind              kind
	device, inode     uint64
	links             uint64
	size              int64
	modified, changed int64 // mtime and ctime, in nanoseconds since 1970
}

type kind uint8

const (
	absent kind = iota
	regular
	directory
	special
)

func stampOf(info fs.FileInfo) stamp {
	s := stamp{kind: special, size: info.Size()}
	switch {
	case info.IsDir():
		s.kind = directory
	case info.Mode().IsRegular():
		s.kind = regular
	}
	if t := info.ModTime(); !t.IsZero() {
		s.modified = t.UnixNano()
	}
	return s
}

func (s stamp) sameFile(other stamp) bool {
	return s.kind == other.kind && s.device == other.device && s.inode == other.inode
}

// written is when the file was last written. A program can set mtime, but not ctime.
func (s stamp) written() int64 {
	if s.changed != 0 {
		return s.changed
	}
	return s.modified
}

func (s stamp) age() time.Duration { return max(time.Since(time.Unix(0, s.written())), 0) }

// shortestTick is at least the tick of any system's clock.
const shortestTick = 20 * time.Millisecond

// racy returns for how much longer a write could leave the stamp as it is,
// because it would fall in the same tick of the file system's clock.
func (s stamp) racy() time.Duration {
	tick := shortestTick
	if s.written()%int64(10*time.Millisecond) == 0 {
		tick += 2 * time.Second // FAT, and servers that imitate it
	}
	return max(tick-s.age(), 0)
}

// handle is an open file.
type handle interface {
	io.ReaderAt
	io.Closer
	stat() (stamp, error)
}

// place is a path in a file system, or in the operating system's if fsys is nil.
type place struct {
	fsys   fs.FS
	path   string
	native nativePath
}

func newPlace(fsys fs.FS, path string) *place {
	return &place{fsys: fsys, path: path, native: toNative(path)}
}

func (p *place) stat() (stamp, error) {
	if p.fsys == nil {
		return statPath(p)
	}
	info, err := fs.Stat(p.fsys, p.path)
	if err != nil {
		return stamp{}, err
	}
	return stampOf(info), nil
}

// is reports whether the path has this stamp, which may be that of no file.
func (p *place) is(want stamp) bool {
	have, err := p.stat()
	return have == want && (err == nil || errors.Is(err, fs.ErrNotExist))
}

// open opens a regular file. It looks first, because opening a pipe or a device
// can block or have effects.
func (p *place) open() (handle, error) {
	s, err := p.stat()
	switch {
	case err != nil:
		return nil, p.explain(err)
	case s.kind != regular:
		return nil, p.notRegular()
	}
	var h handle
	if p.fsys == nil {
		h, err = openPath(p)
	} else {
		h, err = openIn(p.fsys, p.path)
	}
	if err != nil {
		return nil, p.explain(err)
	}
	return h, nil
}

func (p *place) locked() error { return &lockedError{path: p.path, since: time.Now()} }

func (p *place) notRegular() error {
	return errs.New(errs.Unsupported, "%s is not an ordinary file; copy its content to one", errs.Path(p.path))
}

func (p *place) readDir() ([]fs.DirEntry, error) {
	if p.fsys == nil {
		return os.ReadDir(p.path)
	}
	return fs.ReadDir(p.fsys, p.path)
}

func (p *place) split() (folder *place, name string) {
	if p.fsys == nil {
		return newPlace(nil, filepath.Dir(p.path)), filepath.Base(p.path)
	}
	return newPlace(p.fsys, path.Dir(p.path)), path.Base(p.path)
}

// neighbours lists the names in the path's folder, as far as it can be read.
func (p *place) neighbours() []string {
	folder, _ := p.split()
	if s, _ := folder.stat(); s.kind != directory {
		return nil
	}
	entries, _ := folder.readDir()
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}

// explain turns a failure of the file system into a message for the user.
func (p *place) explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case IsLocked(err):
		return err
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.ELOOP), errors.Is(err, syscall.ENAMETOOLONG):
		return errs.New(errs.NotFound, "%s: %w%s", errs.Path(p.path), fs.ErrNotExist, p.nearest())
	case heldExclusively(err):
		return p.locked()
	case errors.Is(err, fs.ErrPermission):
		return errs.New(errs.Access, "%s cannot be read: %w", errs.Path(p.path), err)
	case errors.Is(err, io.EOF):
		err = io.ErrUnexpectedEOF
	}
	return &fs.PathError{Op: "read", Path: p.path, Err: err}
}

// nearest suggests a name for the first element of the path that is missing.
func (p *place) nearest() string {
	folder, name := p.split()
	if _, err := folder.stat(); err != nil && folder.path != p.path {
		return folder.nearest()
	}
	neighbours := p.neighbours()
	if slices.Contains(neighbours, name) {
		return "; " + name + " is a symbolic link that leads nowhere"
	}
	return errs.Suggest(name, neighbours)
}
