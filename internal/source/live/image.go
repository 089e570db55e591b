package live

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// Instant is a reading of the monotonic clock.
type Instant = time.Duration

var epoch = time.Now()

// Now reads the clock. The zero Instant is long ago, even on a test's false clock.
func Now() Instant {
	const century = 100 * 365 * 24 * time.Hour
	return century + time.Since(epoch)
}

// Span is a time during which a file is known to have had one state. It is empty unless From < To.
type Span struct{ From, To Instant }

// Always is the span to start an intersection with.
var Always = Span{math.MinInt64, math.MaxInt64}

// Within returns the time that two spans share.
func (s Span) Within(other Span) Span { return Span{max(s.From, other.From), min(s.To, other.To)} }

// Image is one state of a file, with a private copy of its bytes if the file was busy. It never changes.
type Image struct {
	*Version

	// Mixed says that the copy is pieced together from several states, under consistency=row.
	Mixed bool

	pool    *Pool
	content []blocks // the data file's, then each companion's; nil for a file at rest
	refs    atomic.Int32
	from    Instant
	rested  time.Duration // for how long the file had stood still

	// A run of checks shares a handle, which is closed a moment later.
	checking  sync.RWMutex
	handle    handle
	lastCheck Instant
}

// Copied reports whether the image has the file's bytes.
func (im *Image) Copied() bool { return im.content != nil }

func (im *Image) span() Span { return Span{im.from, Instant(im.confirmed.Load())} }

func (im *Image) retain() *Image {
	im.refs.Add(1)
	return im
}

// Release undoes [Take]. im may be nil.
func (im *Image) Release() {
	if im != nil && im.refs.Add(-1) == 0 {
		for _, all := range im.content {
			all.release()
		}
		im.closeHandle()
	}
}

// Current returns an errs.Changed unless the path still leads to this state.
func (im *Image) Current() error {
	now := Now()
	if im.Mixed || !im.place.is(im.sight.stamp) || slices.ContainsFunc(im.companions, stamped.moved) {
		return changedError(im.place)
	}
	if im.sight.kind == absent {
		return nil
	}
	head, err := im.readHead(now)
	if err == nil && im.Copied() && !im.settled.Load() {
		err = im.compare()
	}
	if IsLocked(err) {
		return err
	} else if err != nil || head != im.sight.head {
		return changedError(im.place)
	}
	im.confirm(now)
	return nil
}

// compare reads the files again, for as long as a write could leave their stamps as they are.
func (im *Image) compare() error {
	settled := !im.sight.format().Unmarked
	buffer := make([]byte, blockSize)
	for i, part := range slices.Concat([]stamped{{im.place, im.sight.stamp}}, im.companions) {
		if settled = settled && part.racy() == 0; part.kind == absent {
			continue
		}
		h, err := part.open()
		if err != nil {
			return err
		}
		defer h.Close()
		for j, b := range im.content[i] {
			if n, err := h.ReadAt(buffer[:b.size], int64(j)*blockSize); n < b.size {
				return part.explainRead(err)
			} else if sumOf(buffer[:n]) != b.sum {
				return changedError(im.place)
			}
		}
	}
	im.settled.Store(settled)
	return nil
}

func (im *Image) readHead(now Instant) (head [headSize]byte, err error) {
	const runGap, runLength = time.Millisecond, 10 * time.Millisecond
	im.checking.RLock()
	if im.handle != nil {
		defer im.checking.RUnlock()
		return readHead(im.place, im.handle)
	}
	im.checking.RUnlock()

	h, err := im.place.open()
	if err != nil {
		return head, err
	}
	head, err = readHead(im.place, h)
	im.checking.Lock()
	defer im.checking.Unlock()
	if im.handle == nil && now-im.lastCheck < runGap {
		im.handle = h
		time.AfterFunc(runLength, im.closeHandle)
	} else {
		h.Close()
	}
	im.lastCheck = now
	return head, err
}

func (im *Image) closeHandle() {
	im.checking.Lock()
	defer im.checking.Unlock()
	if im.handle != nil {
		im.handle.Close()
		im.handle = nil
	}
}

// WrittenBefore reports whether the file is at rest, and was last written before t.
func (im *Image) WrittenBefore(t time.Time) bool {
	return !im.Copied() && im.sight.written() < t.UnixNano()
}

// Open returns a pinned File that reads a copied image.
func (im *Image) Open() (*File, error) {
	p, path := im.pool, im.place.path
	p.mu.Lock()
	closed, offered, past := p.closed, p.files[path], p.past[path]
	p.mu.Unlock()
	if closed {
		return nil, ErrClosed
	}
	if offered != nil && (offered.image.Load() == im || offered.adopt(im)) && offered.Pin() {
		return offered, nil
	}
	f := &File{Version: im.Version, pool: p, from: im.from}
	f.image.Store(im.retain())
	if err := f.decode(); err != nil {
		if f.close(); past.sound.sameFile(im.sight.stamp) && im.rested < longRest && !im.Mixed {
			return nil, im.place.noPause(errs.Writing) // It was sound a moment ago, so its writer may only have paused.
		}
		return nil, err
	}
	if offered != nil && offered.from > im.span().To { // The pool has a later state.
		f.pins.Store(1)
		f.stale.Store(true)
		return f, nil
	}
	past.sound = im.sight
	return p.offer(path, f, past), nil
}

// adopt makes a file that nobody is reading read an image of the same state
// from now on, so that its plans and cached columns go on serving.
func (f *File) adopt(im *Image) bool {
	f.handles.Lock()
	defer f.handles.Unlock()
	if f.Imaged() || im.Mixed || !f.Same(im.Version) || f.broken.Load() || f.sight.format().Replaced {
		return false
	}
	pins := f.pins.Load()
	if pins&^letGone != 1 || !f.pins.CompareAndSwap(pins, 2|letGone) { // Whoever pins it now waits in takeUp.
		return false
	}
	defer f.Unpin()
	if f.stale.Load() { // The one pin was a reader's, not the pool's.
		f.pins.And(pins | ^letGone)
		return false
	}
	f.closeHandles()
	for i, p := range f.parts {
		p.content = im.content[i]
	}
	f.image.Store(im.retain())
	if f.witness != nil {
		if changed, _ := f.witness.changed(); changed {
			f.pool.withdraw(f)
			return false
		}
		f.witness.settled.Store(true)
	}
	return true
}
