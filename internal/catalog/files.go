package catalog

import (
	"errors"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
)

// fileSet is the files and folders that one statement has looked at.
type fileSet struct {
	// Snapshot holds those that the statement depends on.
	Snapshot *source.Snapshot

	// Warnings has those of the files that it reads, and of its listings, that the user may be told.
	Warnings *errs.Warnings

	catalog  *Catalog
	overlay  *overlay.Overlay
	home     *mount // of the source's own data
	followed map[mountKey]*mount
	files    map[fileKey]*file
	times    map[fileKey]time.Time // see modified

	pinning sync.Mutex // listed tables may be opened from several goroutines
}

// fileKey tells apart the ways in which one path is read.
type fileKey struct {
	root *source.Root
	path string
}

func (k fileKey) ref() source.Ref { return source.Ref{Root: k.root, Path: k.path} }

// file is a data file as the user sees it.
type file struct {
	*metadata.File
	fileKey
	unrestricted *metadata.File
	err          error      // why it cannot be read
	held         *live.File // nil until it is pinned
}

func (c *Catalog) newFileSet(o *overlay.Overlay, moment *source.Moment) (*fileSet, error) {
	s := &fileSet{Snapshot: o.Snapshot(moment), Warnings: new(errs.Warnings), catalog: c, overlay: o, home: &mount{}, files: map[fileKey]*file{}}
	return s, s.mountRoot(s.home, o.Roots[0])
}

// fileIn returns one of a mount's files.
func (s *fileSet) fileIn(m *mount, name string) *file {
	key := fileKey{m.root, m.path}
	if m.folder != nil {
		key.path = m.root.Join(m.path, name)
	}
	if m.folder != nil && m.fence != "" {
		if err := m.root.Confine(key.path, m.fence); err != nil {
			return &file{File: &metadata.File{}, fileKey: key, err: err}
		}
	}
	if f := s.files[key]; f != nil {
		return f
	}
	f := &file{fileKey: key}
	s.files[key] = f
	if m.folder == nil && s.Snapshot.Reusable() { // Every name depends on a file that is mounted alone.
		f.err = s.pin(f)
	} else {
		f.unrestricted, f.err = s.metadata(key)
	}
	if f.err != nil {
		s.Snapshot.ExpireSoon()
		f.unrestricted = &metadata.File{}
		if failure, ok := errors.AsType[*overlay.DecodeError](f.err); ok {
			f.unrestricted.Facts = failure.Facts
		}
	}
	f.File = s.restrict(f.unrestricted, f.path)
	return f
}

// FilesSeen counts the files whose metadata the statement holds.
func (s *fileSet) FilesSeen() int { return len(s.files) }

// modified returns when a file was last written.
func (s *fileSet) modified(key fileKey) time.Time {
	if s.times == nil {
		s.times = map[fileKey]time.Time{}
	}
	if _, known := s.times[key]; !known {
		s.times[key] = key.root.Modified(key.path)
	}
	return s.times[key]
}

// maySkip reports whether a description lets a copy of the source go on without what cannot be read of the file.
func (f *file) maySkip() bool {
	return f.root.Owns(f.path) && slices.ContainsFunc(f.root.Entries(f.root.Base(f.path)), func(f *description.File) bool { return f.SkipUnreadable })
}

// hidesAnything reports whether the user's rights fall short of the whole file.
func (f *file) hidesAnything() bool {
	return slices.ContainsFunc(f.Schemas, func(schema *metadata.Schema) bool { return schema.Partial })
}

// note is a file's metadata with the state that it was read from.
type note struct {
	version  *live.Version
	metadata *metadata.File
}

// metadata answers from memory if the file is as it was. It does not keep the file open.
func (s *fileSet) metadata(k fileKey) (*metadata.File, error) {
	remembered, _ := k.root.Notes.Load(k.path)
	last, known := remembered.(note)
	if known && last.version.Holds() && !s.Snapshot.Frozen(k.ref()) {
		return last.metadata, nil
	}
	open, err := s.Snapshot.Open(k.ref())
	if known && errors.Is(err, errs.Changed) {
		return last.metadata, nil // Its last whole state serves to list a file that is being written.
	} else if err != nil {
		k.root.Notes.Delete(k.path)
		return nil, err
	}
	defer open.Unpin()
	k.root.Notes.Store(k.path, note{open.Version, decoded(open).Metadata})
	return decoded(open).Metadata, nil
}

func decoded(open *live.File) *overlay.File { return open.Source.(*overlay.File) }

// pin adds a file to the snapshot. It fails if the file's metadata is no longer what the statement has seen.
func (s *fileSet) pin(f *file) error {
	s.pinning.Lock()
	defer s.pinning.Unlock()
	if f.held != nil {
		return nil
	}
	open, err := s.Snapshot.Open(f.ref())
	if err != nil {
		return err
	}
	if now := decoded(open).Metadata; f.unrestricted == nil {
		f.unrestricted = now
	} else if now != f.unrestricted && !reflect.DeepEqual(now, f.unrestricted) {
		open.Unpin()
		f.root.Notes.Delete(f.path)
		return errs.New(errs.Changed, "%s was changed by another program after it was listed; run the query again", errs.Path(f.path))
	}
	if f.held = open; open.Mixed() {
		s.catalog.Warn(s.Warnings, errs.New(nil, "%s is written without a pause, so it is read as consistency=row allows: each row is as it was at some moment, but totals across rows may never have held", errs.Path(f.path)))
	}
	s.Snapshot.Hold(f.ref(), open)
	return nil
}
