package session

import (
	"cmp"
	"context"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/engine/plan"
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

// Held is one state of a source's files, for work that reads them below SQL:
// importing, checking and indexing. It must be released.
type Held struct {
	*catalog.Resolver
	Files []File // whether they can be read or not

	patience source.Patience
}

// Hold lists the source's files, whose tables can be read until Release. A file
// that is busy is waited for, and then listed with that error.
func (s *Source) Hold() (*Held, error) {
	ctx := context.Background()
	var held *Held
	err := s.persist(ctx, func() (err error) {
		held.Release()
		if held, err = s.holdNow(); err != nil {
			return err
		}
		return busyAmong(held.Files)
	})
	if held == nil {
		return nil, err
	}
	held.patience = s.catalog.Patience(ctx)
	return held, nil
}

func (s *Source) holdNow() (*Held, error) {
	names, err := s.catalog.Resolver()
	if err != nil {
		return nil, err
	}
	names.Asker.Conn = &asked{Conn: s.Connect()} // A view may ask who is reading.
	files, err := names.Files()
	if err = cmp.Or(names.Snapshot.Confirm(true), err); err != nil {
		names.Snapshot.Release()
		return nil, err
	}
	return &Held{Resolver: names, Files: files}, nil
}

func busyAmong(files []File) error {
	for _, file := range files {
		if source.IsBusy(file.Err) {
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
