package source

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/yamlfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source/archive"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/storage"
)

// container is a file that leads to data: a description or a zip archive. A pool
// opens it as it does data, and so only once it is at rest.
type container struct {
	storage.Source // nil: a pool asks only for Changed and Close

	text    []byte             // of a description
	members *archive.Directory // of an archive
	sum     [sha256.Size]byte  // of either; zero for a file that is neither
}

func (*container) Changed() (bool, error) { return false, nil }
func (*container) Close() error           { return nil }

func decodeContainer(contents format.Input) (storage.Source, error) {
	if !description.IsPath(contents.Path) {
		members, err := archive.ReadDirectory(contents.Path, contents.Data, contents.Size)
		if err != nil {
			return nil, err
		}
		if members.IsDocument() {
			return &container{}, nil
		}
		return &container{members: members, sum: members.Sum}, nil
	}
	head, _ := io.ReadAll(io.NewSectionReader(contents.Data, 0, format.HeadSize)) // Reading the text reports a failure.
	if format.Of(contents.Path, head, contents.Size).IsData() {
		return &container{}, nil // Data may have any extension.
	}
	if contents.Size > yamlfile.Largest {
		return nil, errs.New(errs.Limit, "%s is too large to be a description; the limit is %d MiB", errs.Path(contents.Path), yamlfile.Largest>>20)
	}
	text, err := io.ReadAll(io.NewSectionReader(contents.Data, 0, contents.Size))
	return &container{text: text, sum: sha256.Sum256(text)}, err
}

// openContainer returns a nil container for a file that turns out to be none.
func (s *Source) openContainer(path string) (*container, *watch, error) {
	open, err := s.containers.Open(path)
	if err != nil {
		if info, _ := statIn(s.options.FS, path); info != nil && info.IsDir() {
			return nil, nil, nil
		}
		return nil, nil, err
	}
	defer open.Unpin()
	found := open.Source.(*container)
	if found.text == nil && found.members == nil {
		return nil, nil, nil
	}
	w := &watch{pool: s.containers, path: path, sum: found.sum}
	w.version.Store(open.Version)
	return found, w, nil
}

// watch tells whether a container still says what it did.
type watch struct {
	pool    *live.Pool
	path    string
	sum     [sha256.Size]byte
	version atomic.Pointer[live.Version] // the last that was seen to say it
}

// allCurrent takes one system call for each container that is untouched.
func allCurrent(watches []*watch) error {
	for _, w := range watches {
		if !w.version.Load().Holds() {
			if err := w.use(func(*container) error { return nil }); err != nil {
				return err
			}
		}
	}
	return nil
}

// use calls use with the container, or returns an errs.Changed.
func (w *watch) use(use func(*container) error) error {
	open, err := w.pool.Open(w.path)
	if err == nil {
		defer open.Unpin()
		if found := open.Source.(*container); found.sum == w.sum {
			w.version.Store(open.Version)
			if err := use(found); err != nil {
				return cmp.Or(open.Verify(), err) // A write under way can look like damage.
			}
			return nil
		}
	}
	if live.IsLocked(err) || errors.Is(err, live.ErrClosed) {
		return err
	}
	return errs.New(errs.Changed, "%s was changed while it was in use; run the query again", errs.Path(w.path))
}

func statIn(fsys fs.FS, path string) (fs.FileInfo, error) {
	if fsys == nil {
		return os.Stat(path)
	}
	return fs.Stat(fsys, path)
}

// IsContainer reports whether a path is a description or a zip archive, or leads into one.
func IsContainer(path string) bool {
	s, err := Open(Options{Path: path}, Extras{}, func(*Layout) (Decoder, error) { return nil, nil })
	if err != nil {
		return false
	}
	defer s.Close()
	l, err := s.Layout()
	if err != nil || len(l.Layers) > 0 {
		return true
	}
	root, err := l.Roots[0].Current()
	return err != nil || root.Archived()
}
