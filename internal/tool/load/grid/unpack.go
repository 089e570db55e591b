package grid

import (
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// mostSpooled is far more than the text of any table that fits a PLDATA file.
const mostSpooled = 32 << 30

// spool makes a temporary file the input, and fills it from a stream, which can be read only once.
func (f *File) spool(ctx context.Context, stream io.Reader) error {
	scratch, err := f.newScratch()
	if err != nil {
		return err
	}
	type outcome struct {
		size int64
		err  error
	}
	done := make(chan outcome, 1)
	go func() { // Nothing interrupts a read of a terminal or a pipe. Closing scratch ends the copy.
		size, err := io.Copy(scratch, io.LimitReader(stream, mostSpooled))
		done <- outcome{size, err}
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case copied := <-done:
		if copied.size == mostSpooled {
			return errs.New(errs.Limit, "%s holds more than %d GiB", f.path, mostSpooled>>30)
		}
		f.content = scratch
		f.opened, err = scratch.Stat()
		return cmp.Or(copied.err, err)
	}
}

// unpack undoes gzip, if the input has it, and returns the input's first bytes.
func (f *File) unpack(ctx context.Context) ([]byte, error) {
	head, err := f.head()
	if err != nil || !format.Gzip.Signs(head) {
		return head, err
	}
	unpacked, err := gzip.NewReader(io.NewSectionReader(f.content, 0, f.opened.Size()))
	if err == nil {
		err = f.spool(ctx, unpacked)
	}
	switch {
	case err == nil:
		return f.head()
	case ctx.Err() != nil, errors.Is(err, errs.Limit), errors.As(err, new(*fs.PathError)):
		return nil, err
	}
	return nil, errs.New(errs.Corrupt, "%s is damaged or cut short: %v", f.path, err)
}

func (f *File) head() ([]byte, error) {
	head := make([]byte, min(f.opened.Size(), 64<<10))
	if _, err := f.content.ReadAt(head, 0); err != nil && err != io.EOF {
		return nil, err
	}
	return head, nil
}
