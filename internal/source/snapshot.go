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
	layout  *Layout
	moment  *Moment       // whose states it must read, if any
	stale   time.Duration // the option
	created live.Instant

	watches []*watch
	pinned  atomic.Pointer[[]*live.File] // only appended to
	refs    []Ref                        // of pinned
	listed  []*live.Folder
	folders []*live.Folder // those of listed that must gain and lose no file
	expires time.Time      // zero for never
	once    bool

	confirmed atomic.Int64 // under stale: the last Instant at which all of it is known to have held
}

// Snapshot returns an empty snapshot, acquired. If moment is not nil, the files that it holds are read as it has them.
func (l *Layout) Snapshot(moment *Moment) *Snapshot {
	s := &Snapshot{layout: l, moment: moment, stale: l.Options().Stale, created: live.Now(), watches: slices.Clip(l.watches)}
	s.pinned.Store(new([]*live.File))
	return s
}

// Sibling returns an empty snapshot of the same moment.
func (s *Snapshot) Sibling() *Snapshot { return s.layout.Snapshot(s.moment) }

// Open returns a file, pinned, in a state that the statement may read.
func (s *Snapshot) Open(ref Ref) (*live.File, error) {
	return s.moment.open(ref, s.created-ref.Root.Options.Stale)
}

// Frozen reports whether the statement reads a file from a moment's image, and so not as it now is.
func (s *Snapshot) Frozen(ref Ref) bool { return s.moment.copied(ref) }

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
	if kept := s.moment.folder(Ref{root, path}); kept != nil {
		s.ExpireSoon()
		return kept, nil
	}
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
func (s *Snapshot) Hold(ref Ref, file *live.File) {
	s.refs = append(s.refs, ref)
	file.Touch()
	files := append(*s.pinned.Load(), file)
	s.pinned.Store(&files)
}

// ExpireSoon is for a statement that rests on something which Current cannot check.
func (s *Snapshot) ExpireSoon() {
	if s.expires.IsZero() {
		s.expires = time.Now().Add(max(shelfLife, s.stale))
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
	if span := s.span(); span.From < span.To {
		s.confirmed.Store(int64(min(span.To, s.created)))
	}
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
	if s.spent() {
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

// Current is Recheck, unless the option stale lets the last one stand.
func (s *Snapshot) Current() error {
	if s.stale > 0 && live.Now()-live.Instant(s.confirmed.Load()) < s.stale {
		return s.Verify()
	}
	return s.Recheck()
}

// Recheck is Verify, and also fails if an image is out of date or the names would now lead elsewhere.
func (s *Snapshot) Recheck() (err error) {
	if s.stale > 0 {
		defer func(start live.Instant) {
			if err == nil {
				s.confirmed.Store(int64(start))
			}
		}(live.Now())
	}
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

func (s *Snapshot) spent() bool { return s.once || !s.expires.IsZero() && time.Until(s.expires) < 0 }

// span returns when all the files are known to have been as the snapshot has them.
func (s *Snapshot) span() live.Span {
	span := live.Always
	for _, f := range *s.pinned.Load() {
		span = span.Within(f.Span())
	}
	return span
}

// Together fails unless a new snapshot's files were all as it has them at one moment.
// Each is checked as it is read, unless it is an image or the option stale spares it.
func (s *Snapshot) Together() error {
	if span := s.span(); span.From < span.To || s.stale == 0 && !s.any((*live.File).Imaged) {
		return nil
	}
	return s.Recheck()
}

// Closed reports whether some file has been closed, so that the snapshot cannot be acquired again.
func (s *Snapshot) Closed() bool { return s.any((*live.File).Closed) }

// Busy reports whether some file is likely to be written soon.
func (s *Snapshot) Busy() bool { return s.any((*live.File).Busy) }

// Exposed reports whether such a file is read where it lies, and not from an image.
func (s *Snapshot) Exposed() bool {
	return s.any(func(f *live.File) bool { return !f.Imaged() && f.Busy() })
}

// Mixed reports whether some file is read as consistency=row allows, and not in one state.
func (s *Snapshot) Mixed() bool { return s.any((*live.File).Mixed) }

// Unchecked reports whether the option stale lets some file be read where it lies without a check.
func (s *Snapshot) Unchecked() bool {
	return s.stale > 0 && s.any(func(f *live.File) bool { return !f.Imaged() })
}

// Refs lists the files.
func (s *Snapshot) Refs() []Ref { return s.refs }

func (s *Snapshot) any(test func(*live.File) bool) bool {
	return slices.ContainsFunc(*s.pinned.Load(), test)
}

// Group is Refs with the files that were last taken together with them. Under stale,
// statements that share a file would otherwise keep outdating each other's images.
func (s *Snapshot) Group() []Ref {
	refs := slices.Clip(s.refs)
	for _, ref := range s.refs {
		for _, peer := range ref.Root.pool.Peers(ref.Path) {
			if peer.Pool == ref.Root.pool && s.stale > 0 {
				refs = append(refs, Ref{ref.Root, peer.Path})
			}
		}
	}
	return refs
}
