package source

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source/archive"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// Root is a path that holds data, a file or a folder, with all that the DSN and
// descriptions say of it and those of its files that are open.
type Root struct {
	Path       string            // in its file system
	Attachment string            // the name that a description attaches it under; empty for the source's own data
	Place      description.Place // where a description names it
	Options    Options           // whose Path is the root's as it was given
	Layers     []*Layer          // the nearest first

	// Notes is what the layout's Decoder remembers of files, by path, for as long as the root lasts.
	Notes sync.Map

	layout *Layout
	fsys   fs.FS // nil for the operating system's
	pool   *live.Pool
	named  map[string][]*description.File // by folded name
	marked sync.Map                       // the paths that isMarked has found to be so

	// A path that leads into a zip archive is read through a second Root, whose
	// file system is one state of the archive.
	isPlain atomic.Bool // the path was seen not to lead into one
	mu      sync.Mutex
	inner   *Root
	closed  bool
	archive *archive.FS // of an inner root
	watch   *watch      // likewise
}

func (l *Layout) newRoot(m mention, options Options) *Root {
	options.Path = m.path
	r := &Root{Attachment: m.attachment, Place: m.place, Options: options, Layers: m.layers, layout: l}
	for _, layer := range m.layers {
		layer.Data = cmp.Or(layer.Data, r) // A description's path is followed before its attachments.
	}
	return r.placeAt(options.FS, m.path)
}

func (r *Root) placeAt(fsys fs.FS, path string) *Root {
	r.fsys, r.Path = fsys, path
	r.named = r.namedFiles()
	r.pool = live.NewPool(fsys, func(in format.Input) (storage.Source, error) { return r.layout.Decoder.Decode(r, in) }, r.Options.timing())
	r.pool.Waiters, r.pool.Store, r.pool.Stale = r.layout.Source.containers.Waiters, &r.layout.images, r.Options.Stale
	if r.Options.RowConsistency {
		r.pool.Assemble = r.assemble
	}
	return r
}

func (r *Root) close() {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.pool.Close()
	r.Notes.Clear()
	if r.inner.close(); r.Archived() {
		r.archive.Close()
	}
	r.inner, r.closed = nil, true
}

// Current returns the root to open files through: r, unless its path leads into an archive.
func (r *Root) Current() (*Root, error) {
	if r.isPlain.Load() {
		return r, nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.inner != nil {
		if err := allCurrent([]*watch{r.inner.watch}); !errors.Is(err, errs.Changed) {
			return r.inner, err
		}
		r.inner.close()
		r.inner = nil
	}
	zip, rest := r.findArchive()
	if zip == "" || r.closed {
		return r, nil
	}
	found, w, err := r.layout.Source.openContainer(zip)
	if found == nil {
		return r, err
	}
	codePage := 0
	if page, err := charset.Lookup(r.Options.Charset); err == nil {
		codePage = page.CodePage()
	}
	members := archive.New(zip, found.members, codePage, func(use func(*archive.Directory) error) error {
		return w.use(func(c *container) error { return use(c.members) })
	})
	r.inner = &Root{Attachment: r.Attachment, Place: r.Place, Options: r.Options, Layers: r.Layers, layout: r.layout, archive: members, watch: w}
	return r.inner.placeAt(members, members.Find(rest)), nil
}

// findArchive returns the archive that the path is or passes through, and the rest of the path.
func (r *Root) findArchive() (zip, rest string) {
	for zip = r.Path; ; zip, rest = r.dir(zip), path.Join(r.Base(zip), rest) {
		info, err := statIn(r.fsys, zip)
		if err != nil && r.dir(zip) != zip {
			continue
		}
		found := format.OfFile(r.fsys, zip)
		if found == format.Zip {
			return zip, rest
		}
		// Any other file may be an archive that is locked, or still being written.
		r.isPlain.Store(err == nil && rest == "" && (info.IsDir() || found != format.Other))
		return "", ""
	}
}

// Modified returns when a file or a folder was last written, or the zero time.
func (r *Root) Modified(path string) time.Time {
	if info, err := statIn(r.fsys, path); err == nil {
		return info.ModTime()
	}
	return time.Time{}
}

// Archived reports whether the root's files are members of a zip archive.
func (r *Root) Archived() bool { return r.archive != nil }

// Folder lists the files at a path that may be data. It returns nil if the path is no folder.
func (r *Root) Folder(path string) (*live.Folder, error) {
	folder, err := r.pool.Folder(path, func(name string) bool { return format.NamesData(name) || r.Entries(name) != nil })
	return folder, r.explain(path, err)
}

// explain tells a root that has been replaced from a source that has been closed.
func (r *Root) explain(path string, err error) error {
	if errors.Is(err, live.ErrClosed) && !r.layout.Source.closed.Load() {
		return errs.New(errs.Changed, "the description or the archive that leads to %s has changed; run the query again", errs.Path(path))
	}
	if err != nil && path == r.Path {
		r.isPlain.Store(false) // An archive may have taken its place.
	}
	return err
}

// IsMinor reports whether a folder's file has an extension that other programs use too, and no
// description to say that it is data. One of a common extension's own format is minor in any case.
func (r *Root) IsMinor(name string) bool {
	named, shared := format.Named(name)
	if !shared || r.Entries(name) == nil {
		return shared
	}
	if !named.CommonExtension {
		return false
	}
	marked, _ := r.isMarked(r.Join(r.Path, name))
	return marked
}

// IsStranger reports whether a folder's file has a common extension, and is another program's.
// It fails if the file cannot be looked at.
func (r *Root) IsStranger(path string) (bool, error) {
	if named, _ := format.Named(path); !named.CommonExtension || r.Owns(path) && r.Entries(r.Base(path)) != nil {
		return false, nil
	}
	marked, err := r.isMarked(path)
	return !marked && err == nil, err
}

// isMarked reports whether a file has, or once had, the format that its extension suggests.
func (r *Root) isMarked(path string) (bool, error) {
	if _, known := r.marked.Load(path); known {
		return true, nil
	}
	found, err := r.pool.Format(path)
	if err != nil || !found.Suits(path) {
		return false, err
	}
	r.marked.Store(path, nil)
	return true, nil
}

// Owns reports whether a file is the root's own, and not one that a link leads to.
func (r *Root) Owns(file string) bool { return file == r.Path || r.dir(file) == r.Path }
