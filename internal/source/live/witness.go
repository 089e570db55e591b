package live

import (
	"errors"
	"hash/maphash"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// witness reads a file whose stamp is so new that a further write might not
// move it. Until that time has passed it remembers what it read, so that the
// bytes themselves can be checked.
type witness struct {
	file    io.ReaderAt
	until   time.Time
	settled atomic.Bool

	mu     sync.Mutex
	seed   maphash.Seed
	sums   map[extent]uint64
	differ bool // one extent has read in two ways
}

type extent struct {
	offset int64
	size   int
}

func newWitness(file io.ReaderAt, racy time.Duration) *witness {
	return &witness{file: file, until: time.Now().Add(racy), seed: maphash.MakeSeed(), sums: map[extent]uint64{}}
}

func (w *witness) ReadAt(p []byte, offset int64) (int, error) {
	racy := !w.settled.Load() && time.Now().Before(w.until)
	n, err := w.file.ReadAt(p, offset)
	if racy && n > 0 {
		w.note(extent{offset, n}, maphash.Bytes(w.seed, p[:n]))
	}
	return n, err
}

func (w *witness) note(at extent, sum uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.sums == nil {
		w.sums = map[extent]uint64{}
		w.settled.Store(false) // The read began before the last check.
	}
	if old, ok := w.sums[at]; ok && old != sum {
		w.differ = true
	}
	w.sums[at] = sum
}

// changed reads again all that was read in doubt. After one check past the
// time of doubt, the stamp alone tells.
func (w *witness) changed() (bool, error) {
	if w.settled.Load() {
		return false, nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	last := time.Now().After(w.until)
	var buffer []byte
	for at, sum := range w.sums {
		buffer = append(buffer[:0], make([]byte, at.size)...)
		n, err := w.file.ReadAt(buffer, at.offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return false, err
		}
		w.differ = w.differ || maphash.Bytes(w.seed, buffer[:n]) != sum
	}
	if last && !w.differ {
		w.sums = nil
		w.settled.Store(true)
	}
	return w.differ, nil
}
