// Package spill keeps a query within its memory budget, by moving rows to a
// temporary file. It has the budget, and the lists, hash tables and sets of rows
// that go to the file when they outgrow their part of it.
package spill

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk"
	"github.com/pldata-go/pldata/internal/engine/memory"
)

// SmallestShare lets an operator hold a batch, so a tiny budget is exceeded. Only
// a plan with hundreds of operators that hold rows gives them less.
const SmallestShare = 128 << 10

// Limits is how a query's memory budget is divided.
type Limits struct {
	Share      int64 // the budget divided evenly among the operators that hold rows
	Pool       int64 // what their reservations may add up to
	BatchRows  int   // the most rows in a batch
	BatchBytes int64 // about the most text in a batch of several rows
}

// Sure returns the memory that an operator may hold however full the pool is.
func (l Limits) Sure() int64 { return max(l.Share/4, min(l.Share, SmallestShare)) }

// Store is the memory budget and the temporary file of one query at a time.
type Store struct {
	Limits
	Account *memory.Account // of what cannot spill
	Encoded atomic.Bool     // some rows are held only as bytes, in memory or in the file
	file
	reserved atomic.Int64
	query    uint64 // counts the queries that have ended
}

// Close removes the temporary file and ends every reservation, ready for another query.
func (s *Store) Close() error {
	s.reserved.Store(0)
	s.Encoded.Store(false)
	s.query++
	return s.close()
}

// Reservation is one operator's part of the pool. Whichever operator asks first
// may take it all, but each is sure of a little, so that none has to spill a batch at a time.
type Reservation struct {
	store *Store
	bytes int64
	query uint64 // the one that bytes was counted for
}

// Reserve returns an empty reservation.
func (s *Store) Reserve() Reservation { return Reservation{store: s} }

// MustSpill notes that the operator now holds so many bytes, and reports whether that is too much.
func (r *Reservation) MustSpill(bytes int64) bool {
	s := r.store
	if r.query != s.query {
		r.query, r.bytes = s.query, 0
	}
	if bytes = max(bytes-s.Sure(), 0); bytes == 0 && r.bytes == 0 {
		return false
	}
	total := s.reserved.Add(bytes - r.bytes)
	r.bytes = bytes
	return bytes > 0 && total > s.Pool
}

// Free gives the memory back to the pool.
func (r *Reservation) Free() { r.MustSpill(0) }

// tryGrow adds to the reservation, unless all reservations would then come to more than most.
func (r *Reservation) tryGrow(bytes, most int64) bool {
	if r.store.reserved.Add(bytes) > most {
		r.store.reserved.Add(-bytes)
		return false
	}
	if r.query != r.store.query {
		r.query, r.bytes = r.store.query, 0
	}
	r.bytes += bytes
	return true
}

// shrink gives back a part of what tryGrow took.
func (r *Reservation) shrink(bytes int64) {
	r.bytes -= bytes
	r.store.reserved.Add(-bytes)
}

// file is a query's one temporary file, made when first written to.
type file struct {
	mu   sync.Mutex
	temp tempFile
	size int64
}

// tempFile is what a file needs of a *disk.Temp.
type tempFile interface {
	ReadAt(p []byte, offset int64) (int, error)
	WriteAt(p []byte, offset int64) (int, error)
	Close() error
}

// createTemp is a variable so that tests can make the disk fail.
var createTemp = func() (tempFile, error) { return disk.CreateTemp("") }

func fileError(err error) error {
	return fmt.Errorf("the query needs a temporary file in %s: %v; free space there, set TMPDIR, or raise the memory option",
		os.TempDir(), err) //nolint:errorlint // An io.EOF must not pass for the end of the rows.
}

func (f *file) write(data []byte) (offset int64, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.temp == nil {
		temp, err := createTemp()
		if err != nil {
			return 0, fileError(err)
		}
		f.temp, f.size = temp, 0
	}
	offset = f.size
	if _, err := f.temp.WriteAt(data, offset); err != nil {
		return 0, fileError(err)
	}
	f.size += int64(len(data))
	return offset, nil
}

func (f *file) read(data []byte, offset int64) error {
	if n, err := f.temp.ReadAt(data, offset); n < len(data) {
		return fileError(err)
	}
	return nil
}

func (f *file) close() error {
	if f.temp == nil {
		return nil
	}
	err := f.temp.Close()
	f.temp = nil
	return err
}
