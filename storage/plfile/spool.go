package plfile

import (
	"encoding/binary"
	"errors"

	"github.com/pldata-go/pldata/internal/disk"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
	"github.com/pldata-go/pldata/storage/plfile/internal/extsort"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

// blobSpool holds a table's blobs until its rows are done, as the catalogue
// must follow them directly.
type blobSpool struct {
	dir     string
	file    *disk.Temp // nil while pending holds everything
	pending []byte
	size    int64

	// Blobs that keep their ids come in any order, and one may come twice.
	entries *extsort.Sorter
	count   int64
}

const catalogueMemory = 8 << 20

// add keeps a blob for a file of which so many bytes are written.
func (s *blobSpool) add(id uint32, blob string, written int64) error {
	if written+s.count*entrySize+s.size+int64(len(blob)) > maxFileSize {
		return errTooLarge
	}
	var key [8]byte
	binary.BigEndian.PutUint64(key[:], uint64(id)<<32|uint64(s.size))
	if err := s.entries.Add(key[:], uint32(len(blob))); err != nil {
		return err
	}
	s.count, s.size = s.count+1, s.size+int64(len(blob))
	for len(s.pending)+len(blob) > chunkSize {
		room := chunkSize - len(s.pending)
		s.pending, blob = append(s.pending, blob[:room]...), blob[room:]
		if err := s.spill(); err != nil {
			return err
		}
	}
	s.pending = append(s.pending, blob...)
	return nil
}

func (s *blobSpool) spill() (err error) {
	if s.file == nil {
		if s.file, err = disk.CreateTemp(s.dir); err != nil {
			return err
		}
	}
	_, err = s.file.Write(s.pending)
	s.pending = s.pending[:0]
	return err
}

// drain writes the catalogue and the blobs, and empties the spool.
func (s *blobSpool) drain(out *output) error {
	if err := s.writeCatalogue(out); err != nil {
		return err
	}
	if s.file != nil {
		if err := out.copyFrom(fileview.New(s.file.Name(), s.file, 0), 0, s.size-int64(len(s.pending))); err != nil {
			return err
		}
	}
	if err := out.write(s.pending); err != nil {
		return err
	}
	if err := out.pad(0); err != nil {
		return err
	}
	return s.close()
}

func (s *blobSpool) writeCatalogue(out *output) error {
	blobsAt := out.offset() + max((s.count+entriesPerBlock-1)/entriesPerBlock, 1)*blockSize
	var unused []byte // of the latest block
	startBlock := func() error {
		block, err := out.reserve(blockSize)
		if err != nil {
			return err
		}
		cell.Fill(block, '0')
		if unused = block[8:]; out.offset() < blobsAt {
			cell.PutHex(block[:8], uint64(out.offset()))
		}
		return nil
	}
	lastID := uint32(0)
	err := s.entries.Drain(out.ctx, func(key []byte, size uint32) error {
		id, start := binary.BigEndian.Uint32(key), binary.BigEndian.Uint32(key[4:])
		if id == lastID {
			return nil
		}
		if len(unused) == 0 {
			if err := startBlock(); err != nil {
				return err
			}
		}
		cell.PutHex(unused[:8], uint64(id))
		cell.PutHex(unused[8:16], uint64(blobsAt)+uint64(start))
		cell.PutHex(unused[16:24], uint64(size))
		lastID, unused = id, unused[entrySize:]
		return nil
	})
	for err == nil && out.offset() < blobsAt {
		err = startBlock()
	}
	return err
}

func (s *blobSpool) close() error {
	file := s.file
	s.file, s.pending, s.size, s.count = nil, s.pending[:0], 0, 0
	return errors.Join(file.Close(), s.entries.Close())
}
