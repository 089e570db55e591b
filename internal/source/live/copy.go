package live

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// partCopy is a copy of a data file or a companion, which passes over the file bring up to date.
type partCopy struct {
	place  *place
	sight  sight // at the last look; zero if there is no such file
	blocks blocks

	still   time.Time // since when the file is known to have stood still
	filled  bool      // a whole pass was made at some time
	passed  bool      // a whole pass was made under this sight
	clean   bool      // and the last one found nothing to patch, or the stamp vouches for it
	settled bool      // and began so late that any later write moves the stamp
}

// look notes the file's present sight, and reports whether that differs from the last.
func (c *partCopy) look(past *history) (moved bool, err error) {
	var now sight
	h, err := c.place.open()
	if err == nil {
		now, err = look(c.place, h)
		h.Close()
	}
	if err != nil && !errors.Is(err, errs.NotFound) {
		return false, c.place.explain(err)
	}
	first := c.still.IsZero()
	if moved = now != c.sight; moved {
		c.sight, c.passed, c.clean = now, false, false
	}
	if first {
		c.still = past.stillSince(&now)
	} else if moved {
		c.still = time.Now()
	}
	return moved && !first, nil
}

// The bytes that a worker reads in one call, and between two looks at whether the file has moved.
const (
	passRead    = 4 * blockSize
	passStretch = 16 * passRead
)

var passBuffers = sync.Pool{New: func() any { return new([passRead]byte) }}

// pass reads the file and patches the copy. Once the copy is whole, it stops as soon
// as the file moves, so that the next pass has all of the writer's pause.
func (c *partCopy) pass(ctx context.Context, store *Store, trustStamp bool) error {
	size := c.sight.size
	count := int((size + blockSize - 1) / blockSize)
	c.blocks[min(count, len(c.blocks)):].release()
	c.blocks = append(c.blocks[:min(count, len(c.blocks))], make(blocks, max(count-len(c.blocks), 0))...)
	if racy := c.sight.racy(); trustStamp && racy <= shortestTick && size > 4*passStretch {
		time.Sleep(racy) // Then one pass will do, which is sooner than two.
	}
	settled := c.sight.racy() == 0

	var next atomic.Int64
	var patched, stopped atomic.Bool
	work := func() error {
		h, err := c.place.open() // Windows lets one handle make one read at a time.
		if errors.Is(err, errs.NotFound) {
			stopped.Store(true)
			return nil
		} else if err != nil {
			return err
		}
		defer h.Close()
		buffer := passBuffers.Get().(*[passRead]byte)
		defer passBuffers.Put(buffer)
		for from := next.Add(passStretch) - passStretch; from < size && !stopped.Load(); from = next.Add(passStretch) - passStretch {
			for at := from; at < min(from+passStretch, size); at += passRead {
				data := buffer[:min(passRead, size-at)]
				if n, err := h.ReadAt(data, at); n < len(data) && errors.Is(err, io.EOF) {
					stopped.Store(true) // It was cut.
					return nil
				} else if n < len(data) {
					return c.place.explainRead(err)
				}
				if differed, err := c.patch(store, data, at); err != nil {
					return errs.New(nil, "%s is in use, and %w", errs.Path(c.place.path), err)
				} else if differed {
					patched.Store(true)
				}
			}
			now, err := look(c.place, h)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			if now != c.sight && c.filled {
				stopped.Store(true)
			}
		}
		return nil
	}
	const mostWorkers = 4
	failures := make([]error, min((size+passStretch-1)/passStretch, int64(min(runtime.GOMAXPROCS(0), mostWorkers))))
	var workers sync.WaitGroup
	for i := range failures {
		workers.Go(func() {
			if failures[i] = work(); failures[i] != nil {
				stopped.Store(true)
			}
		})
	}
	workers.Wait()

	if patched.Load() && (c.passed || !trustStamp) {
		c.still = time.Now() // The stamp may lag behind the bytes.
	}
	c.passed = !stopped.Load()
	c.filled = c.filled || c.passed
	c.clean, c.settled = c.passed && (!patched.Load() || trustStamp && settled), settled
	return cmp.Or(failures...)
}

// patch replaces the blocks that differ from the data at an offset.
func (c *partCopy) patch(store *Store, data []byte, offset int64) (differed bool, _ error) {
	i := offset / blockSize
	for piece := range slices.Chunk(data, blockSize) {
		if old, sum := c.blocks[i], sumOf(piece); old == nil || old.sum != sum || old.size != len(piece) {
			b, err := store.put(piece, sum, c.sight.size)
			if err != nil {
				return true, err
			}
			old.release()
			c.blocks[i], differed = b, true
		}
		i++
	}
	return differed, nil
}

// fileCopy is a pool's copy of a data file and its companions. It outlasts its
// images, so that the next one costs only the blocks that were written meanwhile.
type fileCopy struct {
	pool   *Pool
	path   string
	serial int64         // copies are locked in this order
	lock   chan struct{} // guards parts and image
	peers  atomic.Pointer[[]Ref]
	users  int // who hold or await the lock; guarded by the pool's

	parts  []*partCopy // the data file first
	image  *Image      // the latest
	expiry *time.Timer
}

var copySerial atomic.Int64

// copyOf returns the copy of a path, which may be empty. The caller must call leave.
func (p *Pool) copyOf(path string) *fileCopy {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := p.copies[path]
	if c == nil {
		c = &fileCopy{pool: p, path: path, serial: copySerial.Add(1), lock: make(chan struct{}, 1)}
		p.copies[path] = c
	}
	c.users++
	return c
}

// leave undoes copyOf. The last user keeps the copy until the file would be at rest, and then drops it.
func (c *fileCopy) leave() {
	p := c.pool
	p.mu.Lock()
	c.users--
	isLast := c.users == 0
	if isLast && c.expiry != nil {
		c.expiry.Stop()
	}
	keep := isLast && !p.closed && len(c.parts) > 0
	if keep {
		c.expiry = time.AfterFunc(max(busyFor, p.Stale), c.expire)
	}
	p.mu.Unlock()
	if isLast && !keep {
		c.expire()
	}
}

// expire drops the copy, and the open file that reads it, unless the copy is in use.
func (c *fileCopy) expire() {
	p := c.pool
	p.mu.Lock()
	f, unused := p.files[c.path], c.users == 0 && p.copies[c.path] == c
	if unused {
		delete(p.copies, c.path)
	}
	p.mu.Unlock()
	if !unused {
		return
	}
	if c.expiry != nil {
		c.expiry.Stop()
	}
	if f != nil && f.Imaged() {
		p.withdraw(f)
	}
	c.clear()
}

func (c *fileCopy) clear() {
	for _, part := range c.parts {
		part.blocks.release()
	}
	c.image.Release()
	c.parts, c.image = nil, nil
}
