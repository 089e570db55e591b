package session

import (
	"cmp"
	"context"
	"errors"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
)

// File is a data file of a source, or one that is linked to it.
type File = catalog.File

// HeldTable is one of a [Held] file's tables, and HeldReference one of its references, which names its target.
type (
	HeldTable     = plan.Table
	HeldReference = plan.Reference
)

// The formats of a File.
var (
	TPS    = format.TPS
	PLDATA = format.PLDATA
)

// Freeze returns the same source with some of its files, and any that its queries
// come to read, as they are at one moment. The caller must call release.
func (s *Source) Freeze(ctx context.Context, files []*File) (frozen *Source, release func(), err error) {
	frozen = s.derive(s.catalog, s.Settings(), new(kept[Settings]))
	frozen.moment = &source.Moment{Lasting: true}
	refs := refsOf(files)
	return frozen, frozen.moment.Release, s.persist(ctx, func() error { return frozen.moment.Add(ctx, refs) })
}

func refsOf(files []*File) (refs []source.Ref) {
	for _, file := range files {
		if ref := file.Ref(); ref.Root != nil {
			refs = append(refs, ref)
		}
	}
	return refs
}

// Held is a source's files, for work that reads them below SQL: importing, checking
// and indexing. It keeps no file open between calls of Use or Read. It must be released.
type Held struct {
	*catalog.Resolver
	Files []File // whether they can be read or not

	source   *Source
	moment   *source.Moment
	patience source.Patience
}

// Hold lists the source's files. A file that is locked is waited for, and then listed with that error.
func (s *Source) Hold() (*Held, error) { return s.hold(context.Background(), false) }

// HoldStill is Hold for work that must read all the files as they are at one moment.
func (s *Source) HoldStill(ctx context.Context) (*Held, error) { return s.hold(ctx, true) }

func (s *Source) hold(ctx context.Context, still bool) (*Held, error) {
	var held *Held
	err := s.persist(ctx, func() (err error) {
		held.Release()
		held = nil
		moment := &source.Moment{Lasting: true}
		if still {
			err = moment.AddAll(ctx, s.catalog.Source)
		}
		if err == nil {
			held, err = s.holdAt(moment)
		}
		if err != nil {
			moment.Release()
			return err
		}
		return unavailableAmong(held.Files)
	})
	if held == nil {
		return nil, err
	}
	held.patience = s.catalog.Patience(ctx)
	return held, nil
}

func (s *Source) holdAt(moment *source.Moment) (*Held, error) {
	names, err := s.catalog.ResolverAt(moment)
	if err != nil {
		return nil, err
	}
	names.Asker.Conn = &asked{Conn: s.Connect()} // A view may ask who is reading.
	files, err := names.Files()
	if err = cmp.Or(names.Snapshot.Confirm(true), err); err != nil {
		names.Snapshot.Release()
		return nil, err
	}
	return &Held{Resolver: names, Files: files, source: s, moment: moment}, nil
}

// Focus keeps one file as it now is, in place of any that were kept before.
func (h *Held) Focus(ctx context.Context, file *File) error {
	h.moment.Release()
	return h.source.persist(ctx, func() error { return h.moment.Add(ctx, refsOf([]*File{file})) })
}

// Current returns an errs.Changed unless the files that are kept are still as they were.
func (h *Held) Current() error { return h.moment.Current() }

func unavailableAmong(files []File) error {
	for _, file := range files {
		if source.IsLocked(file.Err) || errors.Is(file.Err, errs.Changed) {
			return file.Err
		}
	}
	return nil
}

// Release lets go of the files. h may be nil.
func (h *Held) Release() {
	if h != nil {
		h.patience.End()
		h.Snapshot.Release()
		h.moment.Release()
	}
}

// UnionNotice is what a copy of a whole source says of a union.
func UnionNotice(name string, parts []string) string { return catalog.UnionNotice(name, parts) }

// PathOf returns the path that a file: URL names, or any other text as it is.
func PathOf(text string) (string, error) { return source.PathOf(text) }

// IsContainer reports whether a path is a description or a zip archive, or leads into one.
func IsContainer(path string) bool { return source.IsContainer(path) }

// ParseDescription reads the text of a description, whose name is for messages.
func ParseDescription(name string, text []byte) (*description.Description, error) {
	return source.ParseDescription(name, text)
}
