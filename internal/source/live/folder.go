package live

import (
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Folder is the names of the data files in a folder at one time.
type Folder struct {
	Names []string // sorted

	byStem map[string][]string
	place  *place
	isData func(name string) bool
	stamp  atomic.Pointer[stamp] // nil if it could miss a change
	read   atomic.Int64          // when the names were last confirmed, as an Instant
}

// stampLife is how long a folder's stamp alone is believed. FAT and some file
// servers do not move it when a file is added.
const stampLife = time.Second

// Folder lists the files at a path that isData accepts, which must be the same in
// every call. It returns nil if the path is no folder.
func (p *Pool) Folder(name string, isData func(name string) bool) (*Folder, error) {
	p.mu.Lock()
	closed, folder := p.closed, p.folders[name]
	p.mu.Unlock()
	if closed {
		return nil, ErrClosed
	}
	if folder != nil && folder.Current() == nil {
		return folder, nil
	}
	folder = &Folder{place: newPlace(p.fsys, name), isData: isData}
	now, err := folder.place.stat()
	if err != nil {
		return nil, folder.place.explain(err)
	}
	if now.kind != directory {
		return nil, nil
	}
	trusted := trust(now)
	folder.read.Store(int64(Now()))
	if folder.Names, err = folder.list(); err != nil {
		return nil, err
	}
	folder.stamp.Store(trusted)
	folder.byStem = make(map[string][]string, len(folder.Names))
	for _, name := range folder.Names {
		stem := fold.String(Stem(name))
		folder.byStem[stem] = append(folder.byStem[stem], name)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.closed {
		p.folders[name] = folder
	}
	return folder, nil
}

// trust returns a folder's stamp if any change from now on will move it.
func trust(s stamp) *stamp {
	if s.written() == 0 || s.racy() > 0 {
		return nil
	}
	return &s
}

func (f *Folder) list() ([]string, error) {
	entries, err := f.place.readDir()
	if err != nil {
		return nil, f.place.explain(err)
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		// macOS keeps a file's attributes in a twin whose name starts with "._".
		if f.isData(name) && !entry.IsDir() && !strings.HasPrefix(name, "._") {
			names = append(names, name)
		}
	}
	return names, nil
}

// Stem returns a file's name without its extension.
func Stem(name string) string {
	if extension := path.Ext(name); extension != name {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// WithStem returns the names that have this stem, in any letter case.
func (f *Folder) WithStem(stem string) []string { return f.byStem[fold.String(stem)] }

// Current returns an errs.Changed if the folder now has other data files. Where
// its stamp does not show that, it takes up to stampLife to notice.
func (f *Folder) Current() error {
	if known := f.stamp.Load(); known != nil && int64(Now())-f.read.Load() < int64(stampLife) && f.place.is(*known) {
		return nil
	}
	return f.Reread()
}

// Reread is Current without any trust in the stamp.
func (f *Folder) Reread() error {
	start := Now()
	now, err := f.place.stat()
	if err == nil && now.kind == directory {
		trusted := trust(now)
		if names, err := f.list(); err == nil && slices.Equal(names, f.Names) {
			f.stamp.Store(trusted)
			f.read.Store(int64(start))
			return nil
		}
	}
	f.stamp.Store(nil)
	return errs.New(errs.Changed, "files were added to or removed from %s while it was read; run the query again", errs.Path(f.place.path))
}
