package catalog

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/catalog/archive"
	"github.com/pldata-go/pldata/internal/catalog/description"
	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// origin is a path to data, with all that the DSN and descriptions say of it.
type origin struct {
	files   *files
	edition *edition
	schema  string // that it is attached under; empty for the source's own
	place   description.Place
	options Options  // whose Path is the origin's
	layers  []*layer // the nearest first

	plain   *site       // where its files are, unless that is in an archive
	isPlain atomic.Bool // the path was seen not to lead into one

	mu       sync.Mutex
	archived *site
	closed   bool
}

// site is the file system that an origin's files are in, and those of them that are open.
type site struct {
	*origin
	fsys fs.FS // nil for the operating system's
	path string
	pool *live.Pool

	archive *archive.FS // if that is what fsys is
	watch   *watch      // on the archive

	named    map[string][]*description.File // by folded name
	outlines sync.Map                       // path → *described
}

func newOrigin(c *files, e *edition, m mention, options Options) *origin {
	options.Path = m.path
	o := &origin{files: c, edition: e, schema: m.schema, place: m.place, options: options, layers: m.layers}
	for _, l := range m.layers {
		if l.data == nil { // A description's path is followed before its attachments.
			l.data = o
		}
	}
	o.plain = o.newSite(options.FS, m.path)
	return o
}

func (o *origin) newSite(fsys fs.FS, path string) *site {
	s := &site{origin: o, fsys: fsys, path: path}
	s.named = s.namedFiles()
	s.pool = live.NewPool(fsys, s.decode, o.options.timing())
	s.pool.ListWith(s.isData)
	s.pool.Waiters = o.files.containers.Waiters
	return s
}

func (o *origin) close() {
	o.plain.close()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.archived.close()
	o.archived, o.closed = nil, true
}

func (s *site) close() {
	if s == nil {
		return
	}
	s.pool.Close()
	s.outlines.Clear()
	if s.archive != nil {
		s.archive.Close()
	}
}

// site returns where the origin's files now are.
func (o *origin) site() (*site, error) {
	if o.isPlain.Load() {
		return o.plain, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.archived != nil {
		if err := allCurrent([]*watch{o.archived.watch}); !errors.Is(err, errs.Changed) {
			return o.archived, err
		}
		o.archived.close()
		o.archived = nil
	}
	zip, inner := o.findArchive()
	if zip == "" || o.closed {
		return o.plain, nil
	}
	found, w, err := o.files.openContainer(zip)
	if found == nil {
		return o.plain, err
	}
	codePage := 0
	if page, err := charset.Lookup(o.options.Charset); err == nil {
		codePage = page.CodePage()
	}
	members := archive.New(zip, found.members, codePage, func(use func(*archive.Directory) error) error {
		return w.use(func(c *container) error { return use(c.members) })
	})
	o.archived = o.newSite(members, members.Find(inner))
	o.archived.archive, o.archived.watch = members, w
	return o.archived, nil
}

// findArchive returns the archive that the path is or passes through, and the rest of the path.
func (o *origin) findArchive() (zip, inner string) {
	for zip = o.options.Path; ; zip, inner = o.plain.dir(zip), path.Join(o.plain.base(zip), inner) {
		info, err := statIn(o.options.FS, zip)
		if err != nil && o.plain.dir(zip) != zip {
			continue
		}
		isZip := false
		if err == nil && info.Mode().IsRegular() {
			isZip, err = startsAsZip(o.options.FS, zip)
		}
		if isZip {
			return zip, inner
		}
		o.isPlain.Store(err == nil && inner == "")
		return "", ""
	}
}

func (s *site) open(path string) (*live.File, error) {
	open, err := s.pool.Open(path)
	return open, s.explain(path, err)
}

func (s *site) folder(path string) (*live.Folder, error) {
	folder, err := s.pool.Folder(path)
	return folder, s.explain(path, err)
}

// explain tells a site that has been replaced from a source that has been closed.
func (s *site) explain(path string, err error) error {
	if errors.Is(err, live.ErrClosed) && !s.files.closed.Load() {
		return errs.New(errs.Changed, "the description or the archive that leads to %s has changed; run the query again", errs.Path(path))
	}
	if err != nil && path == s.path {
		s.isPlain.Store(false) // An archive may have taken its place.
	}
	return err
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}

// isData reports whether a file of this name is part of a folder.
func (s *site) isData(name string) bool {
	return live.HasDataExtension(name) || s.isMinor(name) || s.named[fold.String(name)] != nil
}

// isMinor reports whether a folder's file gets only the names that no other has.
func (s *site) isMinor(name string) bool {
	return hasExtension(name, ".phd", ".mod") && s.named[fold.String(name)] == nil
}

// owns reports whether a file is the origin's own, and not one that a link leads to.
func (s *site) owns(file string) bool { return file == s.path || s.dir(file) == s.path }

// join, dir and base work on paths of the site's file system.
func (s *site) join(folder, name string) string {
	if s.fsys != nil {
		return path.Join(folder, name)
	}
	return filepath.Join(folder, name)
}

func (s *site) dir(name string) string {
	if s.fsys != nil {
		return path.Dir(name)
	}
	return filepath.Dir(name)
}

func (s *site) base(name string) string {
	if s.fsys != nil {
		return path.Base(name)
	}
	return filepath.Base(name)
}
