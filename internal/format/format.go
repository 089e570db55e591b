// Package format is the one table of the kinds of file that pldata knows: how each
// is recognised, its extensions and companion files, how it opens and how a change
// to it shows. Most rows are of files that are recognised only to be refused with advice.
package format

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
)

// HeadSize is how many of a file's first bytes [Of] wants.
const HeadSize = tpsfile.HeaderSize

// Format is a row of the table.
type Format struct {
	Name string // of a format that is read, for listings
	Noun string // what such a file is, as in "a TopSpeed file"

	// A file has the format if it has the signature, or if matches says so.
	signature string
	offset    int // of the signature
	matches   func(sample) bool

	// Extensions are the format's own. SharedExtensions are used by other programs
	// too, so only its content makes such a file part of a folder.
	Extensions, SharedExtensions []string
	Companions                   []Companion

	// Journal is the extension of a file that lies beside a data file during a transaction, or after a crash. It is not read.
	Journal string

	// CommonExtension says that countless programs use its shared extension. A folder then takes only
	// the files that have the format's own mark, and does without one that cannot be read.
	CommonExtension bool

	open       func(Input, *Options) (*File, error) // nil unless the format is a source of tables
	Importable bool                                 // it is no source, but import reads it
	DateHints  bool                                 // it keeps dates and times as integers, and takes dates= and times=
	Dictionary bool                                 // it has named schemas, which may hold users, rights and links

	// A change shows in a file's size and times, in its first bytes, and in what its
	// reader's Changed compares. These two say what else is known of its writers.
	Replaced bool // they rename a whole file into place, so it is never half written and may be mapped
	Unmarked bool // they can write without a trace, so no rows may be cached

	// assemble, if not nil, serves consistency=row; see [Assemble].
	assemble func(context.Context, string, []Moving, *Options, []io.Writer) ([]byte, error)

	Advice       string // for one who names the file as a source or an input; it follows "FILE is "
	ImportAdvice string // the same for an input of import alone, where it comes first
}

// Companion is a file that belongs with a data file. It has the same name, with
// its own extension, in any letter case.
type Companion struct {
	Extension string
	Wanted    func(head []byte) bool // by the data file that starts so
}

// sample is what a file is recognised by.
type sample struct {
	name string
	head []byte
	size int64
}

// Of returns the format of the file with this name and size that starts with head.
func Of(name string, head []byte, size int64) *Format {
	s := sample{name, head[:min(len(head), HeadSize)], size}
	for _, f := range table {
		if f.Signs(s.head) || f.matches != nil && f.matches(s) {
			return f
		}
	}
	return Other
}

// OfFile is [Of] for a path in fsys, or in the operating system if that is nil.
// Whatever is not a regular file that can be read is Other.
func OfFile(fsys fs.FS, name string) *Format {
	stat, open := os.Stat, func(name string) (fs.File, error) { return os.Open(name) }
	if fsys != nil {
		stat, open = func(name string) (fs.FileInfo, error) { return fs.Stat(fsys, name) }, fsys.Open
	}
	info, err := stat(name)
	if err != nil || !info.Mode().IsRegular() { // Opening a pipe can block.
		return Other
	}
	file, err := open(name)
	if err != nil {
		return Other
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, HeadSize))
	return Of(name, head, info.Size())
}

// Named returns the format that a file's extension suggests, or Other, and whether
// other programs use that extension too.
func Named(name string) (_ *Format, shared bool) {
	extension := strings.ToLower(filepath.Ext(name))
	for _, f := range table {
		if shared = slices.Contains(f.SharedExtensions, extension); shared || slices.Contains(f.Extensions, extension) {
			return f, shared
		}
	}
	return Other, false
}

// NamesData reports whether a file is named as a format that is read, by any of its extensions.
func NamesData(name string) bool {
	f, _ := Named(name)
	return f.IsData()
}

// Suits reports whether a file of this format is data that a folder takes under this name.
func (f *Format) Suits(name string) bool {
	named, _ := Named(name)
	return named.IsData() && (!named.CommonExtension || f == named)
}

// PassesForData is NamesData for a file, which it looks into if the extension is a common one. fsys is as for [OfFile].
func PassesForData(fsys fs.FS, name string) bool {
	named, _ := Named(name)
	return named.IsData() && (!named.CommonExtension || OfFile(fsys, name) == named)
}

// IsClarion reports whether the format is one that Clarion programs keep their tables in. f may be nil.
func (f *Format) IsClarion() bool { return f == TPS || f == ClarionDAT }

// NamesCompanion reports whether a file is named as the companion of a data file.
func NamesCompanion(name string) bool {
	return slices.ContainsFunc(table, func(f *Format) bool {
		return slices.ContainsFunc(f.Companions, func(c Companion) bool { return hasExtension(name, c.Extension) })
	})
}

// Names reports whether a file has one of the format's own extensions.
func (f *Format) Names(name string) bool { return hasExtension(name, f.Extensions...) }

// Signs reports whether a file that starts with head has the format's signature.
func (f *Format) Signs(head []byte) bool {
	end := f.offset + len(f.signature)
	return f.signature != "" && len(head) >= end && string(head[f.offset:end]) == f.signature
}

// IsData reports whether the format is a source of tables.
func (f *Format) IsData() bool { return f.open != nil }

func (f *Format) String() string {
	if f == nil {
		return "unknown"
	}
	return f.Name
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// IsBinary reports whether head has far more control characters than text does.
func IsBinary(head []byte) bool {
	const separators = 0x1c // these four are delimiters, and 0x01 is Hive's
	controls := 0
	for _, c := range head {
		if c < separators && c != 1 && (c < '\t' || c > '\r') {
			controls++
		}
	}
	return controls > 8 && controls*20 > len(head)
}
