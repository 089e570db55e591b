// Package fileview reads a file that may be mapped into memory, and may be cut
// while it is open.
package fileview

import (
	"errors"
	"io"
	"runtime/debug"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/errs"
)

// File is an open file of a known size. It is safe for concurrent use.
type File struct {
	Name string
	Size int64

	// Mapping is the whole file, or nil. A function that touches it starts with
	//
	//	defer f.Recover(debug.SetPanicOnFault(true), &err)
	Mapping []byte

	// Sound, unless nil, must accept a page before it is kept.
	Sound func(page []byte) bool

	reader io.ReaderAt
	pages  *pages // nil unless some are kept
}

// New returns a view of r, through its method Mapping if it has one. If it
// has none and is a [budget.Reader], pages are kept until Close.
func New(name string, r io.ReaderAt, size int64) *File {
	budgeted, keeps := r.(budget.Reader)
	if keeps {
		r = budgeted.ReaderAt
	}
	f := &File{Name: name, Size: size, reader: r}
	if mapped, ok := r.(interface{ Mapping() []byte }); ok {
		if mapping := mapped.Mapping(); size > 0 && int64(len(mapping)) >= size {
			f.Mapping = mapping[:size:size]
		}
	}
	if keeps && f.Mapping == nil {
		f.pages = newPages(budgeted.Budget, size)
	}
	return f
}

// Recover turns a fault in the mapping into an error, and gives the goroutine
// its earlier setting back. It must be deferred directly.
func (f *File) Recover(panicOnFault bool, err *error) {
	debug.SetPanicOnFault(panicOnFault)
	if cause := recover(); cause != nil {
		if _, fault := cause.(interface{ Addr() uintptr }); !fault {
			panic(cause)
		}
		*err = f.Cut()
	}
}

var errCut = errors.Join(errs.Changed, errs.Corrupt)

// Cut returns the error for bytes that the file had when it was opened and no
// longer has. It matches both errs.Changed and errs.Corrupt.
func (f *File) Cut() error {
	return errs.New(errCut, "%s: the file was cut while it was open; replace a file by renaming, not by writing over it", errs.Path(f.Name))
}

// Read fills dst from offset, without using the mapping.
func (f *File) Read(dst []byte, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	n, err := f.reader.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return f.Cut()
	}
	return errs.New(nil, "%s: reading at offset %d: %w", errs.Path(f.Name), offset, err)
}

// View returns size bytes from offset, which the caller knows to be in the
// file: a part of the mapping, or else *buffer, grown as needed.
func (f *File) View(offset int64, size int, buffer *[]byte) ([]byte, error) {
	if f.Mapping != nil {
		return f.Mapping[offset:][:size], nil
	}
	view := resize(buffer, size)
	return view, f.Read(view, offset)
}

// ViewSmall is View by way of [File.ReadSmall].
func (f *File) ViewSmall(offset int64, size int, buffer *[]byte) ([]byte, error) {
	if f.Mapping != nil {
		return f.Mapping[offset:][:size], nil
	}
	view := resize(buffer, size)
	return view, f.ReadSmall(view, offset, nil)
}

func resize(buffer *[]byte, size int) []byte {
	if cap(*buffer) < size {
		*buffer = make([]byte, size)
	}
	*buffer = (*buffer)[:size]
	return *buffer
}

// Corrupt returns an errs.Corrupt that names the file.
func (f *File) Corrupt(format string, args ...any) error {
	return errs.InFile(f.Name, errs.New(errs.Corrupt, format, args...))
}
