package plfile

import (
	"context"
	"crypto/sha256"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

var errTooLarge = errs.New(errs.Limit, "a PLDATA file holds at most 4 GiB; split the data among linked files")

const chunkSize = 256 << 10

// output writes a file from front to back.
type output struct {
	ctx     context.Context
	target  btree.Target
	flushed int64
	pending []byte
}

func (o *output) offset() int64 { return o.flushed + int64(len(o.pending)) }

// reserve returns the next size bytes, to be filled before the next call.
func (o *output) reserve(size int) ([]byte, error) {
	if o.offset()+int64(size) > maxFileSize {
		return nil, errTooLarge
	}
	if len(o.pending)+size > chunkSize {
		if err := o.flush(); err != nil {
			return nil, err
		}
	}
	start := len(o.pending)
	o.pending = slices.Grow(o.pending, size)[:start+size]
	return o.pending[start:], nil
}

func (o *output) write(data []byte) error {
	room, err := o.reserve(len(data))
	copy(room, data)
	return err
}

// copyFrom writes size bytes of a file from offset.
func (o *output) copyFrom(file *fileview.File, offset, size int64) error {
	for size > 0 {
		room, err := o.reserve(int(min(size, chunkSize)))
		if err != nil {
			return err
		}
		if err := file.Read(room, offset); err != nil {
			return err
		}
		offset, size = offset+int64(len(room)), size-int64(len(room))
	}
	return nil
}

// pad writes at least so many spaces, and stops at a block boundary.
func (o *output) pad(least int64) error {
	room, err := o.reserve(int(roundUp(o.offset()+least) - o.offset()))
	cell.Fill(room, ' ')
	return err
}

func (o *output) flush() error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	if _, err := o.target.WriteAt(o.pending, o.flushed); err != nil {
		return err
	}
	o.flushed, o.pending = o.offset(), o.pending[:0]
	return nil
}

// seal puts the header in, then appends the stamp.
func (o *output) seal(header []byte) error {
	if err := o.flush(); err != nil {
		return err
	}
	if _, err := o.target.WriteAt(header, 0); err != nil {
		return err
	}
	s, err := computeStamp(o.ctx, fileview.New("the new file", o.target, 0), o.flushed)
	if err != nil {
		return err
	}
	if err := o.write(s.block()); err != nil {
		return err
	}
	return o.flush()
}

func computeStamp(ctx context.Context, file *fileview.File, size int64) (stamp, error) {
	hash, buffer := sha256.New(), make([]byte, min(size, chunkSize))
	for offset := int64(0); offset < size; offset += chunkSize {
		chunk := buffer[:min(size-offset, chunkSize)]
		if err := ctx.Err(); err != nil {
			return stamp{}, err
		}
		if err := file.Read(chunk, offset); err != nil {
			return stamp{}, err
		}
		hash.Write(chunk)
	}
	return stamp(hash.Sum(nil)), nil
}
