package live

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/pldata-go/pldata/internal/errs"
)

// mostUnpacked bounds a file that can only be read from start to end, such as
// a member of a zip archive, and so must be held in memory.
const mostUnpacked = 1 << 30

// fsFile is an open file of an [fs.FS].
type fsFile struct {
	fs.File
	io.ReaderAt
}

func openIn(fsys fs.FS, name string) (handle, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	switch f := file.(type) {
	case io.ReaderAt:
		return fsFile{file, f}, nil
	case io.ReadSeeker:
		return fsFile{file, &seeker{file: f}}, nil
	}
	data, err := io.ReadAll(io.LimitReader(file, mostUnpacked+1))
	if len(data) > mostUnpacked {
		err = errs.New(errs.Limit, "a file that cannot seek is held in memory, and this one is over 1 GiB; unpack it")
	}
	defer file.Close()
	if err != nil {
		return nil, err
	}
	now, err := fsFile{File: file}.stat()
	return unpacked{bytes.NewReader(data), now}, err
}

// unpacked is a file that was read into memory. It holds nothing of the system's,
// so it is never let go of.
type unpacked struct {
	*bytes.Reader
	stamp stamp
}

func (u unpacked) stat() (stamp, error) { return u.stamp, nil }
func (unpacked) Close() error           { return nil }

func (f fsFile) stat() (stamp, error) {
	info, err := f.Stat()
	if err != nil {
		return stamp{}, err
	}
	return stampOf(info), nil
}

// seeker reads at offsets from a file that can only seek.
type seeker struct {
	mu   sync.Mutex
	file io.ReadSeeker
}

func (s *seeker) ReadAt(p []byte, offset int64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := s.file.Seek(offset, io.SeekStart); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(s.file, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}
