package catalog

import (
	"errors"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
)

// shelfLife is how long a snapshot of a folder may be acquired again. It rests
// on facts that would cost each query a system call per file to confirm, and
// whose change could only make a name ambiguous: that no other file has a table
// of the same name, or the same name in another letter case.
const shelfLife = time.Second

// Snapshot resolves the names of one statement, against one state of each file.
//
// Names are resolved and listings made only by the snapshot's creator, before
// its first Release and before it is shared. Acquire, Retain, Current, Verify
// and Release may then be called from any goroutine.
type Snapshot struct {
	// Asker is whom information_schema and SHOW answer.
	Asker infoschema.Asker

	catalog *Catalog
	edition *edition
	root    *mount
	files   map[fileKey]*file
	mounts  map[mountKey]*mount
	origins map[*plan.Table]*table

	majorOnly  bool      // minor files are passed over; see minorLast
	passedOver bool      // and one has been
	reads      *[]string // while a view is being described, what it has named

	// What the answers depend on.
	watches []*watch
	pinned  atomic.Pointer[[]*live.File] // only appended to
	folders []*live.Folder
	expires time.Time // zero for never
	listing bool      // on every file, so the snapshot is good for one use

	pinMu sync.Mutex // listed tables may be opened from several goroutines
}

var _ plan.Resolver = (*Snapshot)(nil)

// fileKey tells apart the ways in which one path is read.
type fileKey struct {
	site *site
	path string
}

// file is what a snapshot knows of a path.
type file struct {
	*outline
	whole *outline // with what the user may not find
	fileKey
	err  error      // why it cannot be read
	open *live.File // nil until it is pinned
}

// described is an outline with the state that it was drawn from.
type described struct {
	version *live.Version
	outline *outline
}

// Snapshot returns a new snapshot, acquired.
func (c *Catalog) Snapshot() (*Snapshot, error) {
	e, err := c.current()
	if err != nil {
		return nil, err
	}
	c.audit(e, quickAudit)
	return c.snapshotOf(e)
}

func (c *Catalog) snapshotOf(e *edition) (*Snapshot, error) {
	s := &Snapshot{catalog: c, edition: e, watches: slices.Clip(e.watches), files: map[fileKey]*file{}, origins: map[*plan.Table]*table{}}
	s.pinned.Store(new([]*live.File))
	s.root = &mount{snapshot: s}
	if err := s.mountOrigin(s.root, e.origins[0]); err != nil {
		return nil, err
	}
	return s, nil
}

// Options returns the options in force, with the path of the data.
func (s *Snapshot) Options() *Options { return s.edition.options() }

// Acquire pins the snapshot's files for one more query. It fails if one of them
// is closed or known to have changed, or if the snapshot cannot be used again.
func (s *Snapshot) Acquire() bool {
	if s.listing || !s.expires.IsZero() && time.Until(s.expires) < 0 {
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

func (s *Snapshot) perish() {
	if s.expires.IsZero() {
		s.expires = time.Now().Add(shelfLife)
	}
}

// dependOn makes Current fail when a file is added to a mount or removed.
func (s *Snapshot) dependOn(m *mount) {
	if m.folder != nil && !slices.Contains(s.folders, m.folder) {
		s.folders = append(s.folders, m.folder)
	}
}

// describe returns the user's outline of a file. With keep, it also pins the file.
func (s *Snapshot) describe(key fileKey, keep bool) *file {
	if f := s.files[key]; f != nil {
		return f
	}
	f := &file{fileKey: key}
	s.files[key] = f
	if f.whole, f.err = s.wholeOutline(f, keep); f.err != nil {
		s.perish()
		f.whole = &outline{}
		if failure, ok := errors.AsType[*undecoded](f.err); ok {
			f.whole = failure.outline
		}
	}
	f.outline = s.restrict(f.whole, f.path)
	return f
}

// wholeOutline answers from memory if the file is as it was.
func (s *Snapshot) wholeOutline(f *file, keep bool) (*outline, error) {
	remembered, _ := f.site.outlines.Load(f.path)
	known, usable := remembered.(*described)
	if usable = usable && !keep; usable && known.version.Holds() {
		return known.outline, nil
	}
	open, err := f.site.open(f.path)
	if usable && errors.Is(err, errs.Changed) {
		return known.outline, nil // Its last whole state serves to list a busy file.
	}
	if err != nil {
		f.site.outlines.Delete(f.path)
		return nil, err
	}
	whole := open.Source.(*decoded).outline
	if keep {
		s.keep(f, open)
	} else {
		f.site.outlines.Store(f.path, &described{open.Version, whole})
		open.Unpin()
	}
	return whole, nil
}

// pin opens a file that has been described, and fails if it is no longer as described.
func (s *Snapshot) pin(f *file) error {
	s.pinMu.Lock()
	defer s.pinMu.Unlock()
	if f.open != nil {
		return nil
	}
	open, err := f.site.open(f.path)
	if err != nil {
		return err
	}
	if now := open.Source.(*decoded).outline; now != f.whole && !reflect.DeepEqual(now, f.whole) {
		open.Unpin()
		f.site.outlines.Delete(f.path)
		return errs.New(errs.Changed, "%s was changed by another program after it was listed; run the query again", errs.Path(f.path))
	}
	s.keep(f, open)
	return nil
}

func (s *Snapshot) keep(f *file, open *live.File) {
	open.Touch()
	f.open = open
	files := append(*s.pinned.Load(), open)
	s.pinned.Store(&files)
}

// Confirm is called when the names are resolved, or have failed to be. If the
// outcome rests on which files a folder has, it reads the folder again, since the
// folder's time may not show a new file, and returns an errs.Changed if there is one.
func (s *Snapshot) Confirm(failed bool) error {
	if !failed && !s.listing && len(s.folders) == 0 {
		return nil
	}
	mounts := []*mount{s.root}
	for _, m := range s.mounts {
		mounts = append(mounts, m)
	}
	for _, m := range mounts {
		if m.folder != nil {
			if err := m.folder.Reread(); err != nil {
				return err
			}
		}
	}
	return nil
}
