package tpsfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/errs"
)

// ErrFormat reports a file of some other kind.
var ErrFormat = errs.New(errs.Unsupported, "not a TopSpeed file")

// File is a TopSpeed file in one state. It is safe for concurrent use.
type File struct {
	// Recovering keeps errors from advising what is already being tried.
	Recovering bool

	name   string
	source io.ReaderAt
	size   int64
	cipher *Cipher // nil for a plain file

	header []byte            // decrypted
	state  [cipherBlock]byte // the header's start as stored, which every write changes

	top     *Page    // a page of our own whose only child is the root
	salvage *salvage // nil unless the tree is one that Salvage built

	cache *budget.Owner // of the pages
	bulk  atomic.Int64  // the bytes of those that hold long values; see Cursor.SetBulk
}

// Open reads the header of a file, trying each password if it is encrypted.
// Messages start with name. [File.LoadRoot] or [File.Salvage] must follow.
func Open(name string, source io.ReaderAt, size int64, passwords [][]byte) (*File, error) {
	within, source := budget.Of(source)
	f := &File{name: name, source: source, cache: within.NewOwner(), size: size, header: make([]byte, max(0, min(size, HeaderSize)))}
	if err := f.readAt(f.header, 0); err != nil {
		return nil, err
	}
	copy(f.state[:], f.header)
	switch {
	case HasMagic(f.header) || f.unlock(passwords):
	case !LooksEncrypted(f.header, size):
		return nil, errs.InFile(name, ErrFormat)
	case len(passwords) == 0:
		return nil, errs.New(errs.NeedsOwner, "%s seems to be an encrypted TopSpeed file: %s", errs.Path(name), errs.Remedy("give its password with owner="))
	default:
		return nil, errs.New(errs.NeedsOwner, "%s seems to be an encrypted TopSpeed file, and no password given opens it (letter case matters): %s", errs.Path(name), errs.Remedy("give its password with owner="))
	}
	if size < HeaderSize {
		return nil, errs.New(errs.Corrupt, "%s is damaged: it ends at offset %d, inside its header; %s", errs.Path(name), size, errs.Remedy("restore it from a copy, as not even recover=true can read it"))
	}
	return f, nil
}

// HasMagic reports whether header starts a TopSpeed file that is not encrypted.
func HasMagic(header []byte) bool { return len(header) >= 18 && string(header[14:18]) == Magic }

func (f *File) unlock(passwords [][]byte) bool {
	for _, password := range passwords {
		cipher, block := NewCipher(password), f.state
		if cipher.Decrypt(block[:]); HasMagic(block[:]) {
			f.cipher = cipher
			cipher.Decrypt(f.header)
			return true
		}
	}
	return false
}

// Encrypted reports whether the file needed a password.
func (f *File) Encrypted() bool { return f.cipher != nil }

// Size returns the file's length.
func (f *File) Size() int64 { return f.size }

func (f *File) statedSize() int64 { return int64(binary.LittleEndian.Uint32(f.header[6:])) }
func (f *File) rootRef() uint32   { return binary.LittleEndian.Uint32(f.header[28:]) }

func offsetOf(ref uint32) int64 { return HeaderSize + PageAlignment*int64(ref) }

// LoadRoot makes the file's own tree the one that cursors read.
func (f *File) LoadRoot() error {
	if err := f.checkSize(); err != nil {
		return err
	}
	root, err := f.readPage(f.rootRef())
	if err != nil {
		return err
	}
	f.setRoot(root)
	return nil
}

func (f *File) checkSize() error {
	if f.size < f.statedSize() {
		return f.Damage("it has %d bytes, but its header says %d", f.size, f.statedSize())
	}
	return nil
}

func (f *File) setRoot(root *Page) {
	f.top = newPage(root.level+1, [][]byte{nil})
	f.top.ref = ^uint32(0)
	f.top.children = []child{{ref: root.ref}}
	f.top.children[0].page.Store(root)
}

var stateBuffers = sync.Pool{New: func() any { return new([cipherBlock]byte) }}

// Changed reports whether the header's change counter, root or length differ
// from what they were at Open.
func (f *File) Changed() (bool, error) {
	now := stateBuffers.Get().(*[cipherBlock]byte)
	defer stateBuffers.Put(now)
	n, err := f.source.ReadAt(now[:], 0)
	if n < len(now) && err != nil && !errors.Is(err, io.EOF) {
		return false, errs.New(nil, "%s: reading the header: %w", errs.Path(f.name), err)
	}
	return n < len(now) || *now != f.state, nil
}

// Close frees what the cache holds of the file.
func (f *File) Close() { f.cache.Close() }

// Damage returns an [errs.Corrupt] that names the file and the remedy.
func (f *File) Damage(format string, args ...any) error {
	problem, remedy := fmt.Sprintf(format, args...), errs.Remedy("recover=true reads what is left")
	if f.Recovering || f.salvage != nil {
		remedy = "recover=true cannot mend that, so restore the file from a copy"
	}
	return &DamageError{Problem: problem, error: errs.New(errs.Corrupt, "%s is damaged: %s; %s", errs.Path(f.name), problem, remedy)}
}

// DamageError is a fault in the file's structure. It is an [errs.Corrupt].
type DamageError struct {
	error
	Problem string // names the place, but not the file
}

func (e *DamageError) Unwrap() error { return e.error }

func (f *File) pageDamage(ref uint32, problem error) error {
	return f.Damage("the page at offset %d %v", offsetOf(ref), problem)
}

func (f *File) readAt(dst []byte, offset int64) error {
	n, err := f.source.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return f.Damage("it ends before offset %d", offset+int64(len(dst)))
	}
	return errs.New(nil, "%s: reading at offset %d: %w", errs.Path(f.name), offset, err)
}
