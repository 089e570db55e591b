// Package archive shows a zip archive as a file system of folders and files.
//
// A member is unpacked when it is first opened, and checked whole before any of
// it is read. Members' names are only ever keys of a map: all that is unpacked
// lies in memory or in one temporary file.
package archive

import (
	"archive/zip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// Directory is an archive's list of members.
type Directory struct {
	*zip.Reader

	// Sum is the same for two states of an archive only if their members are.
	Sum [sha256.Size]byte
}

// ReadDirectory reads the list of the archive that has this path.
func ReadDirectory(name string, data io.ReaderAt, size int64) (*Directory, error) {
	reader, err := zip.NewReader(io.NewSectionReader(data, 0, size), size) // A damaged offset may lie anywhere.
	if isDamage(err) {
		return nil, errs.New(errs.Corrupt, "%s is a zip archive whose list of members is damaged or cut off; copy it again", errs.Path(name))
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, errs.New(nil, "%s: %w", errs.Path(name), err)
	}
	sum := sha256.New()
	for _, f := range reader.File {
		fmt.Fprintf(sum, "%q %d %d %d %d %d\n", f.Name, f.CRC32, f.UncompressedSize64, f.CompressedSize64, f.Method, f.Flags)
	}
	return &Directory{reader, [sha256.Size]byte(sum.Sum(nil))}, nil
}

// IsDocument reports whether the archive is how an office program saves a file.
func (d *Directory) IsDocument() bool {
	return slices.ContainsFunc(d.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" })
}

// Reopen calls use with the archive, which is in the state that an FS was made of.
type Reopen func(use func(*Directory) error) error

// FS is an archive's members, each under the archive's own path, so that messages
// name both. It holds the archive open only while it unpacks.
type FS struct {
	path    string
	entries map[string]*entry
	store   store
}

// entry is a member or a folder, and its own [fs.FileInfo].
type entry struct {
	name     string
	children map[string]*entry // nil for a member
	member   member
}

// New returns the file system of the archive at a path. Names that are not marked
// as UTF-8 are taken to be from a machine with this code page, or 0 if that is unknown.
func New(archive string, d *Directory, codePage int, reopen Reopen) *FS {
	root := &entry{name: path.Base(archive), children: map[string]*entry{}}
	f := &FS{path: archive, entries: map[string]*entry{archive: root}, store: store{reopen: reopen, holds: 1}}
	for i, file := range d.File {
		name := memberName(file, codePage)
		if file.Mode()&(fs.ModeDir|fs.ModeSymlink) == 0 && !strings.HasSuffix(name, "/") {
			f.add(root, elementsOf(name), i, int64(min(file.UncompressedSize64, mostInMember+1)))
		}
	}
	return f
}

// deepest bounds the folders above a member that is listed.
const deepest = 32

// elementsOf drops whatever could lead out of the archive, and what macOS adds to one.
func elementsOf(name string) []string {
	elements := strings.Split(path.Clean("/" + name)[1:], "/")
	if len(elements) > deepest || elements[0] == "" || elements[0] == "__MACOSX" || elements[len(elements)-1] == ".DS_Store" {
		return nil
	}
	return elements
}

func (f *FS) add(folder *entry, elements []string, index int, size int64) {
	at := f.path
	for i, name := range elements {
		at = path.Join(at, name)
		e, isLast := folder.children[name], i == len(elements)-1
		switch {
		case e == nil && isLast:
			e = &entry{name: name, member: member{index: index, size: size}}
		case e == nil:
			e = &entry{name: name, children: map[string]*entry{}}
		case isLast || !e.IsDir():
			e.member.err = errs.New(errs.Corrupt, "the archive has two members of this name; unpack the one that you mean")
			return
		}
		folder.children[name], f.entries[at], folder = e, e, e
	}
}

// Find returns the path of what a name, perhaps empty, means in the archive. An
// archive that holds only one folder is that folder.
func (f *FS) Find(name string) string {
	at := f.path
	for name == "" || f.entries[path.Join(at, name)] == nil {
		children := f.entries[at].children
		if len(children) != 1 {
			break
		}
		only := slices.Collect(maps.Values(children))[0]
		if !only.IsDir() {
			break
		}
		at = path.Join(at, only.name)
	}
	return path.Join(at, name)
}

func (f *FS) find(name string) (*entry, error) {
	if e := f.entries[name]; e != nil {
		return e, nil
	}
	return nil, fs.ErrNotExist
}

// Stat implements [fs.StatFS].
func (f *FS) Stat(name string) (fs.FileInfo, error) {
	e, err := f.find(name)
	if err != nil {
		return nil, err
	}
	return e, nil
}

// ReadDir implements [fs.ReadDirFS].
func (f *FS) ReadDir(name string) ([]fs.DirEntry, error) {
	e, err := f.find(name)
	if err != nil {
		return nil, err
	}
	var entries []fs.DirEntry
	for _, child := range slices.Sorted(maps.Keys(e.children)) {
		entries = append(entries, fs.FileInfoToDirEntry(e.children[child]))
	}
	return entries, nil
}

// Open unpacks a member, unless that has been done. The file is an [io.ReaderAt].
func (f *FS) Open(name string) (fs.File, error) {
	e, err := f.find(name)
	if err != nil {
		return nil, err
	}
	if e.IsDir() {
		return nil, fs.ErrInvalid
	}
	return f.store.open(e)
}

// Close frees what was unpacked, once the open members are closed too.
func (f *FS) Close() error { return f.store.release() }

func (e *entry) Name() string { return e.name }
func (e *entry) Size() int64  { return e.member.size }
func (e *entry) IsDir() bool  { return e.children != nil }
func (e *entry) Sys() any     { return nil }

// ModTime is long ago, since nothing can be writing to a member.
func (e *entry) ModTime() time.Time { return time.Unix(1, 0) }

func (e *entry) Mode() fs.FileMode {
	if e.IsDir() {
		return fs.ModeDir | 0o555
	}
	return 0o444
}
