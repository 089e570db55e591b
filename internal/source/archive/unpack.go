package archive

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/pldata-go/pldata/internal/disk"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// The limits; docs/reference/limits.md states them.
const (
	mostInMember  = 4 << 30 // as in the largest data file
	mostUnpacked  = 8 << 30
	mostPacking   = 250 // times its packed size, for a member past alwaysFits
	alwaysFits    = 64 << 20
	smallMember   = 1 << 20
	mostInMemory  = 16 << 20 // of small members together
	unpackItAgain = "unpack the archive, and name the folder"
)

// member is a file of the archive, and what came of unpacking it.
type member struct {
	index int // in the directory
	size  int64

	mu       sync.Mutex
	unpacked io.ReaderAt
	err      error  // that will not pass
	place    *int64 // in the temporary file
}

// store holds the unpacked members.
type store struct {
	reopen Reopen

	mu       sync.Mutex
	holds    int // one for the FS, and one for each open member
	temp     *disk.Temp
	inTemp   int64
	inMemory int64
}

func (s *store) hold() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holds > 0 {
		s.holds++
	}
	return s.holds > 0
}

func (s *store) release() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holds--; s.holds == 0 {
		return s.temp.Close()
	}
	return nil
}

// file is an open member.
type file struct {
	*io.SectionReader
	entry *entry
	close func() error
}

func (f *file) Stat() (fs.FileInfo, error) { return f.entry, nil }
func (f *file) Close() error               { return f.close() }

func (s *store) open(e *entry) (fs.File, error) {
	if !s.hold() {
		return nil, errs.New(errs.Changed, "the archive has changed; run the query again")
	}
	m := &e.member
	m.mu.Lock()
	defer m.mu.Unlock()
	err := m.err
	if err == nil && m.unpacked == nil {
		err = s.reopen(func(d *Directory) (err error) {
			m.unpacked, err = s.unpack(e, d.File[m.index])
			return err
		})
		if errors.Is(err, errs.Corrupt) {
			m.err = err
		}
	}
	if err != nil {
		return nil, errors.Join(err, s.release())
	}
	return &file{io.NewSectionReader(m.unpacked, 0, m.size), e, sync.OnceValue(s.release)}, nil
}

// refusal returns why a member is not unpacked, as far as its header tells.
func refusal(f *zip.File) error {
	const encrypted = 1
	switch size := f.UncompressedSize64; {
	case f.Flags&encrypted != 0:
		return errs.New(errs.Access, "the archive protects this member with a password, which pldata cannot take; %s", unpackItAgain)
	case f.Method != zip.Store && f.Method != zip.Deflate:
		return errs.New(errs.Unsupported, "the member is packed by method %d, and only Deflate is read; %s", f.Method, unpackItAgain)
	case size > mostInMember:
		return errs.New(errs.Limit, "the member would unpack to %d bytes, and the limit is 4 GiB", size)
	case size > alwaysFits && size/mostPacking > f.CompressedSize64:
		return errs.New(errs.Limit, "the member would unpack to %d bytes, over the limit of %d times its packed size; if you trust it, %s", size, mostPacking, unpackItAgain)
	}
	return nil
}

func (s *store) unpack(e *entry, f *zip.File) (io.ReaderAt, error) {
	if err := refusal(f); err != nil {
		return nil, err
	}
	packed, err := f.Open()
	if err != nil {
		return nil, explain(err)
	}
	defer packed.Close()
	m := &e.member
	if s.fitsInMemory(m.size) {
		data, err := io.ReadAll(packed) // The reader fails past the stated size.
		if err != nil {
			return nil, explain(err)
		}
		return bytes.NewReader(data), nil
	}
	head := make([]byte, min(format.HeadSize, m.size))
	if _, err := io.ReadFull(packed, head); err != nil {
		return nil, explain(err)
	}
	if m.size > smallMember && !isData(e.name, head, m.size) {
		return bytes.NewReader(head), nil // That is enough to say what it is not.
	}
	if err := s.reserve(m); err != nil {
		return nil, err
	}
	const chunk = 256 << 10
	out := tempWriter{io.NewOffsetWriter(s.temp, *m.place)}
	if _, err := io.CopyBuffer(out, struct{ io.Reader }{io.MultiReader(bytes.NewReader(head), packed)}, make([]byte, chunk)); err != nil {
		return nil, explain(err)
	}
	return io.NewSectionReader(s.temp, *m.place, m.size), nil
}

func isData(name string, head []byte, size int64) bool {
	f := format.Of(name, head, size)
	return f.IsData() || f == format.EncryptedTPS || f == format.ClarionProject || format.NamesCompanion(name)
}

func (s *store) fitsInMemory(size int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if size > smallMember || s.inMemory+size > mostInMemory {
		return false
	}
	s.inMemory += size
	return true
}

// reserve gives a member its place in the temporary file.
func (s *store) reserve(m *member) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case m.place != nil:
		return nil
	case s.inTemp+m.size > mostUnpacked:
		return errs.New(errs.Limit, "at most 8 GiB of an archive is unpacked; %s", unpackItAgain)
	case s.temp == nil:
		if s.temp, err = disk.CreateTemp(""); err != nil {
			return tempError(err)
		}
	}
	m.place = new(s.inTemp)
	s.inTemp += m.size
	return nil
}

type tempWriter struct{ to io.Writer }

func (w tempWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	return n, tempError(err)
}

// tempError keeps only the text, so that it cannot pass for an error about the member's path.
func tempError(err error) error {
	if err == nil {
		return nil
	}
	return errs.New(nil, "it cannot be unpacked (%v); make room for temporary files, or %s", err, unpackItAgain)
}

func isDamage(err error) bool {
	_, garbled := errors.AsType[flate.CorruptInputError](err)
	return garbled || errors.Is(err, zip.ErrFormat) || errors.Is(err, zip.ErrChecksum) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

func explain(err error) error {
	if isDamage(err) {
		return errs.New(errs.Corrupt, "the member is damaged within the archive (%v); copy the archive again", err)
	}
	return err
}
