package source

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/source/live"
)

// shelfLife is how long a snapshot of a folder may be acquired again. It rests
// on facts that would cost each query a system call per file to confirm, and
// whose change could only make a name ambiguous: that no other file has a table
// of the same name, or the same name in another letter case.
const shelfLife = time.Second

// Snapshot is one state of each file that a statement reads, with all that led to those files.
//
// Only its creator adds to it, before its first Release and before it is shared. Acquire,
// Retain, Current, Verify and Release may then be called from any goroutine.
type Snapshot struct {
	watches []*watch
	pinned  atomic.Pointer[[]*live.File] // only appended to
	listed  []*live.Folder
	folders []*live.Folder // those of listed that must gain and lose no file
	expires time.Time      // zero for never
	once    bool
}

// Snapshot returns an empty snapshot, acquired.
func (l *Layout) Snapshot() *Snapshot {
	s := &Snapshot{watches: slices.Clip(l.watches)}
	s.pinned.Store(new([]*live.File))
	return s
}

// Enter is [Root.Current] for a statement, which comes to depend on the archive, if there is one.
func (s *Snapshot) Enter(root *Root) (*Root, error) {
	root, err := root.Current()
	if err == nil && root.Archived() {
		s.watches = append(s.watches, root.watch)
	}
	return root, err
}

// List is [Root.Folder] for a statement.
func (s *Snapshot) List(root *Root, path string) (*live.Folder, error) {
	folder, err := root.Folder(path)
	if folder != nil {
		s.listed = append(s.listed, folder)
		s.ExpireSoon()
	}
	return folder, err
}

// DependOn makes Current fail when a listed folder, which may be nil, gains or loses a file.
func (s *Snapshot) DependOn(folder *live.Folder) {
	if folder != nil && !slices.Contains(s.folders, folder) {
		s.folders = append(s.folders, folder)
	}
}

// Hold takes over the caller's pin on a file.
func (s *Snapshot) Hold(file *live.File) {
	file.Touch()
	files := append(*s.pinned.Load(), file)
	s.pinned.Store(&files)
}

// ExpireSoon is for a statement that rests on something which Current cannot check.
func (s *Snapshot) ExpireSoon() {
	if s.expires.IsZero() {
		s.expires = time.Now().Add(shelfLife)
	}
}

// UseOnce is for a listing, which rests on every file but holds only those that it reads.
func (s *Snapshot) UseOnce() { s.once = true }

// Reusable reports whether UseOnce has not been called.
func (s *Snapshot) Reusable() bool { return !s.once }

// Confirm is called when a statement's files are found, or have failed to be. If the
// outcome rests on which files a folder has, it reads the folder again, since the
// folder's time may not show a new file, and returns an errs.Changed if there is one.
func (s *Snapshot) Confirm(failed bool) error {
	if !failed && len(s.folders) == 0 {
		return nil
	}
	for _, folder := range s.listed {
		if err := folder.Reread(); err != nil {
			return err
		}
	}
	return nil
}

// Acquire pins the snapshot's files for one more query. It fails if one of them
// is closed or known to have changed, or if the snapshot cannot be used again.
func (s *Snapshot) Acquire() bool {
	if s.once || !s.expires.IsZero() && time.Until(s.expires) < 0 {
		return false
	}
	files := *s.pinned.Load()
	for i, f := range files {
		if !f.Pin() {
			unpin(files[:i])
			return false
		}
		f.Touch()
	}
	return true
}

// Retain adds a hold on a snapshot that the caller holds. Unlike Acquire it
// cannot fail, because it is not for running the statement again.
func (s *Snapshot) Retain() {
	for _, f := range *s.pinned.Load() {
		f.Retain()
	}
}

// Release undoes one Acquire or Retain, or the creation of the snapshot.
func (s *Snapshot) Release() { unpin(*s.pinned.Load()) }

func unpin(files []*live.File) {
	for _, f := range files {
		f.Unpin()
	}
}

// Verify returns an errs.Changed unless everything read so far belongs to one
// state of each file. A file that was replaced or deleted passes.
func (s *Snapshot) Verify() error {
	for _, f := range *s.pinned.Load() {
		if err := f.Verify(); err != nil {
			return err
		}
	}
	return nil
}

// Current is Verify, and also fails if the names would now lead elsewhere.
func (s *Snapshot) Current() error {
	for _, f := range *s.pinned.Load() {
		if err := f.Current(); err != nil {
			return err
		}
	}
	for _, folder := range s.folders {
		if err := folder.Current(); err != nil {
			return err
		}
	}
	return allCurrent(s.watches)
}

// Within reports whether other depends on all that s does, so that s is current whenever other is.
func (s *Snapshot) Within(other *Snapshot) bool {
	return containsAll(*other.pinned.Load(), *s.pinned.Load()) && containsAll(other.folders, s.folders)
}

func containsAll[T comparable](all, some []T) bool {
	return !slices.ContainsFunc(some, func(one T) bool { return !slices.Contains(all, one) })
}
