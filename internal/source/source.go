// Package source leads from the path of a DSN to open files, through descriptions,
// folders and zip archives, and notices when any of those changes. It knows no
// names of schemas or tables; package catalog gives those.
//
// A [Source] has a [Layout], which lists its [Root]s: the paths that hold data. A
// [Snapshot] holds the files that one statement reads.
package source

import (
	"cmp"
	"errors"
	"log/slog"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/storage"
)

// Source is a path with its options, and the files that are open under it. All its
// users share it. It is safe for concurrent use.
type Source struct {
	options    Options // as they were given
	extras     Extras
	newDecoder func(*Layout) (Decoder, error)
	containers *live.Pool

	layout  atomic.Pointer[Layout]
	loading sync.Mutex
	closed  atomic.Bool
	warned  sync.Map // message → nothing
}

// Extras is what a source may be opened with beside options.
type Extras struct {
	// Description, if not nil, is laid over the source. Its Path is not used.
	Description *description.Description

	// Cache is the size of the cache if neither the options nor a description
	// give one. Zero means the one that the whole process shares.
	Cache int64

	// Brief says that the process ends after a pass or two over the data.
	Brief bool
}

// Decoder makes tables of each state of each file, with [Root.Read].
type Decoder interface {
	Decode(*Root, format.Input) (storage.Source, error)
}

// Open checks the options. It reads no file. newDecoder is called for each layout, and may reject it.
func Open(options Options, extras Extras, newDecoder func(*Layout) (Decoder, error)) (*Source, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if options.FS != nil {
		options.Path = path.Join(".", strings.TrimLeft(options.Path, "/"))
	} else if absolute, err := filepath.Abs(options.Path); err == nil {
		options.Path = absolute // The process may change its directory later.
	}
	options.Logger = cmp.Or(options.Logger, slog.Default())
	options.Owners, options.Overrides = slices.Clone(options.Owners), slices.Clone(options.Overrides)
	options.Dates, options.Times = slices.Clone(options.Dates), slices.Clone(options.Times)
	return &Source{options: options, extras: extras, newDecoder: newDecoder, containers: live.NewPool(options.FS, decodeContainer, options.timing())}, nil
}

// Layout returns the layout that the descriptions now make.
func (s *Source) Layout() (*Layout, error) {
	old := s.layout.Load()
	if old != nil {
		if err := allCurrent(old.watches); !errors.Is(err, errs.Changed) {
			return old, err
		}
	}
	s.loading.Lock()
	defer s.loading.Unlock()
	if s.closed.Load() {
		return nil, live.ErrClosed
	}
	if l := s.layout.Load(); l != old && allCurrent(l.watches) == nil {
		return l, nil
	}
	l, err := s.load()
	if err == nil {
		s.layout.Swap(l).close()
	}
	return l, err
}

// Options returns the options in force, with the path of the data. If a
// description cannot be read, they are those that the source was opened with.
func (s *Source) Options() (*Options, error) {
	l, err := s.Layout()
	if err != nil {
		return &s.options, err
	}
	return l.Options(), nil
}

// LastOptions is Options without a look at whether a description has changed.
func (s *Source) LastOptions() *Options {
	if l := s.layout.Load(); l != nil {
		return l.Options()
	}
	options, _ := s.Options() // A query reports that.
	return options
}

// Close closes the files that no snapshot holds, and the rest as they are released.
func (s *Source) Close() error {
	s.loading.Lock()
	defer s.loading.Unlock()
	s.closed.Store(true)
	s.layout.Load().close()
	s.containers.Close()
	return nil
}

// Warn adds a warning to a list, which may be nil, and logs it unless the source has logged the same before.
func (s *Source) Warn(list *errs.Warnings, warning error) {
	if list != nil {
		list.Add(warning)
	}
	if _, repeated := s.warned.LoadOrStore(warning.Error(), nil); !repeated {
		s.options.Logger.Warn(warning.Error())
	}
}

// WarnAt is Warn for something that a description says.
func (s *Source) WarnAt(list *errs.Warnings, place description.Place, message string, args ...any) {
	place.Source = cmp.Or(place.Source, "the description")
	s.Warn(list, place.Wrap(errs.New(nil, message, args...)))
}
