package live

import (
	"bytes"
	"hash/maphash"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk"
	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/errs"
)

// blockSize is the unit in which a copy is compared, stored and shared.
const blockSize = 64 << 10

// Store keeps the blocks of copied files: in memory as far as a budget allows, and
// else in one temporary file, which goes with the last of them.
type Store struct {
	Budget *budget.Budget
	Most   int64 // bytes in memory, however large the budget; 0 for no such limit

	inMemory atomic.Int64

	mu    sync.Mutex
	temp  *disk.Temp
	slots int64   // in temp, each of blockSize
	free  []int64 // the offsets of unused slots
}

// block is a stretch of a file's bytes. It never changes, so successive copies of a
// file share the blocks that its writer has not touched.
type block struct {
	store *Store
	refs  atomic.Int32
	sum   uint64 // which spares a comparison the reading of a temporary file
	size  int

	data   []byte // nil for a block in temp
	temp   *disk.Temp
	offset int64
}

var sumSeed = maphash.MakeSeed()

func sumOf(data []byte) uint64 { return maphash.Bytes(sumSeed, data) }

// put stores a block of a file of fileSize bytes. A file that cannot fit in memory takes none of it.
func (s *Store) put(data []byte, sum uint64, fileSize int64) (*block, error) {
	b := &block{store: s, sum: sum, size: len(data)}
	b.refs.Store(1)
	allowed := s.Most == 0 || max(fileSize, s.inMemory.Load()+int64(b.size)) <= s.Most
	if allowed && s.Budget.CouldReserve(fileSize) && s.Budget.Reserve(int64(b.size)) {
		s.inMemory.Add(int64(b.size))
		b.data = bytes.Clone(data)
		return b, nil
	}
	err := s.takeSlot(b)
	if err == nil {
		if _, err = b.temp.WriteAt(data, b.offset); err == nil {
			return b, nil
		}
		b.release()
	}
	// Only the text is kept, so that it cannot pass for an error about the file that is copied.
	return nil, errs.New(errs.Limit, "there is no room for a copy of it (%s); make room in the folder for temporary files, or allow more memory with the options cache and memory",
		errs.Wording{Path: errs.Path.Base}.Text(err))
}

func (s *Store) takeSlot(b *block) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.temp == nil {
		if s.temp, err = disk.CreateTemp(""); err != nil {
			return err
		}
	}
	if len(s.free) == 0 {
		s.free = append(s.free, s.slots*blockSize)
		s.slots++
	}
	last := len(s.free) - 1
	b.temp, b.offset, s.free = s.temp, s.free[last], s.free[:last]
	return nil
}

// release undoes put or a share. b may be nil.
func (b *block) release() {
	if b == nil || b.refs.Add(-1) > 0 {
		return
	}
	s := b.store
	if b.temp == nil {
		s.Budget.Unreserve(int64(b.size))
		s.inMemory.Add(-int64(b.size))
		b.data = nil // A cached plan may still lead here.
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.free = append(s.free, b.offset); int64(len(s.free)) == s.slots {
		_ = s.temp.Close() // Nothing in it is wanted.
		s.temp, s.slots, s.free = nil, 0, nil
	}
}

// blocks is the bytes of a file. Each block but the last is full.
type blocks []*block

// share returns the same bytes, to be released separately.
func (all blocks) share() blocks {
	for _, b := range all {
		b.refs.Add(1)
	}
	return append(blocks{}, all...)
}

func (all blocks) release() {
	for _, b := range all {
		b.release()
	}
}

func (all blocks) size() int64 {
	if len(all) == 0 {
		return 0
	}
	return int64(len(all)-1)*blockSize + int64(all[len(all)-1].size)
}

func (all blocks) ReadAt(dst []byte, offset int64) (n int, err error) {
	for n < len(dst) {
		at := offset + int64(n)
		if at < 0 || at >= all.size() {
			return n, io.EOF
		}
		b, from := all[at/blockSize], int(at%blockSize)
		piece := dst[n:][:min(len(dst)-n, b.size-from)]
		if b.temp == nil {
			copy(piece, b.data[from:])
		} else if _, err := b.temp.ReadAt(piece, b.offset+int64(from)); err != nil {
			return n, err
		}
		n += len(piece)
	}
	return n, nil
}

// blockWriter makes blocks of a new file. Its first block stays open to change, for a header.
type blockWriter struct {
	store      *Store
	expected   int64 // about how large the file will be
	head, tail []byte
	middle     blocks
}

func (w *blockWriter) Write(data []byte) (int, error) {
	n := min(len(data), blockSize-len(w.head))
	w.head, w.tail = append(w.head, data[:n]...), append(w.tail, data[n:]...)
	for len(w.tail) >= blockSize {
		if err := w.add(w.tail[:blockSize]); err != nil {
			return 0, err
		}
		w.tail = w.tail[:copy(w.tail, w.tail[blockSize:])]
	}
	return len(data), nil
}

func (w *blockWriter) add(data []byte) error {
	b, err := w.store.put(data, 0, w.expected)
	if err == nil {
		w.middle = append(w.middle, b)
	}
	return err
}

// finish puts a header over the file's start. The caller releases middle in any case.
func (w *blockWriter) finish(header []byte) (blocks, error) {
	if len(w.tail) > 0 {
		if err := w.add(w.tail); err != nil {
			return nil, err
		}
	}
	copy(w.head, header)
	first, err := w.store.put(w.head, 0, w.expected)
	if err != nil {
		return nil, err
	}
	return slices.Insert(w.middle.share(), 0, first), nil
}
