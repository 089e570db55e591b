package live

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// mostOpen is how many files a pool keeps open, unless queries are using more.
const mostOpen = 64

// ErrClosed is what a closed Pool answers.
var ErrClosed = errors.New("the database is closed")

// Pool shares open files among queries. It is safe for concurrent use.
type Pool struct {
	fsys   fs.FS
	decode Decoder
	idle   time.Duration // not above zero for never
	wait   time.Duration

	// Waiters is work that may read any of the files.
	Waiters *Waiters

	clock   atomic.Int64 // advances with each open and sweep, to order uses
	crowded atomic.Bool  // more than mostOpen files are open

	mu      sync.Mutex
	closed  bool
	files   map[string]*File
	past    map[string]history
	folders map[string]*Folder
	sweeper *time.Timer
}

// Timing is how a pool gets along with other programs. Zero means the default.
type Timing struct {
	Idle time.Duration // within which an unused file is let go of; negative for never
	Wait time.Duration // for a file that is busy; negative for not at all
}

// NewPool returns a pool of files in fsys, or in the operating system if that is nil.
func NewPool(fsys fs.FS, decode Decoder, timing Timing) *Pool {
	return &Pool{
		fsys: fsys, decode: decode, idle: cmp.Or(timing.Idle, defaultIdle), wait: cmp.Or(timing.Wait, defaultWait),
		Waiters: new(Waiters), files: map[string]*File{}, past: map[string]history{}, folders: map[string]*Folder{},
	}
}

// Open returns the present state of a file, pinned. If the file has just been
// written it waits for a moment, and fails with errs.Changed if writing goes on.
// Failures are not remembered.
func (p *Pool) Open(path string) (*File, error) {
	p.mu.Lock()
	closed, file, past := p.closed, p.files[path], p.past[path]
	p.mu.Unlock()
	if closed {
		return nil, ErrClosed
	}
	if file != nil {
		err := file.pin()
		if err == nil {
			if err = file.Current(); err == nil {
				return file, nil
			}
			file.Unpin()
		}
		if IsBusy(err) {
			return nil, err
		}
	}
	file, err := p.open(newPlace(p.fsys, path), &past)
	return p.offer(path, file, past), err
}

// offer records what opening a path showed, and makes file, unless it is nil,
// available to others. It returns the pinned file to use.
func (p *Pool) offer(path string, file *File, past history) *File {
	if file != nil {
		file.pins.Store(1)
		file.stale.Store(file.private)
		p.clock.Add(1)
	}
	p.mu.Lock()
	if p.closed {
		p.mu.Unlock()
		return file
	}
	if past != (history{}) {
		p.past[path] = past
	}
	if file == nil || file.private {
		p.mu.Unlock()
		return file
	}
	rival := p.files[path]
	if rival != nil && rival.sight == file.sight && slices.EqualFunc(rival.companions, file.companions, func(a, b stamped) bool { return a.stamp == b.stamp }) && rival.pinIfHeld() {
		p.mu.Unlock()
		file.Unpin()
		return rival
	}
	file.pins.Add(1)
	p.files[path] = file
	p.scheduleSweep()
	p.mu.Unlock()
	if rival != nil {
		rival.stale.Store(true)
		rival.Unpin()
	}
	p.trim()
	return file
}

// pinIfHeld pins a file that the pool offers, unless that means opening it. The
// caller has the pool's lock, so the file cannot be let go of meanwhile.
func (f *File) pinIfHeld() bool { return f.pins.Load()&letGone == 0 && f.Pin() }

// withdraw stops offering a file. It closes when its last user is done.
func (p *Pool) withdraw(f *File) {
	f.stale.Store(true)
	p.mu.Lock()
	offered := p.files[f.place.path] == f
	if offered {
		delete(p.files, f.place.path)
	}
	p.mu.Unlock()
	if offered {
		f.Unpin()
	}
}

func (p *Pool) noteInterruption(f *File) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if past, ok := p.past[f.place.path]; ok {
		past.interrupted = true
		p.past[f.place.path] = past
	}
}

// trim closes the idle files least lately touched until few enough are open.
func (p *Pool) trim() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.files) > mostOpen {
		var idle []*File
		for _, f := range p.files {
			if f.pins.Load()&^letGone == 1 {
				idle = append(idle, f)
			}
		}
		slices.SortFunc(idle, func(a, b *File) int { return cmp.Compare(a.lastUse.Load(), b.lastUse.Load()) })
		for _, f := range idle[:min(len(idle), len(p.files)-mostOpen)] {
			p.closeIfIdle(f)
		}
	}
	p.crowded.Store(len(p.files) > mostOpen)
}

func (p *Pool) closeIfIdle(f *File) {
	if f.pins.CompareAndSwap(1, 0) || f.pins.CompareAndSwap(1|letGone, 0) {
		delete(p.files, f.place.path)
		f.close()
	}
}

// Close closes the idle files now, and the others when they are unpinned.
func (p *Pool) Close() {
	p.mu.Lock()
	files := slices.Collect(maps.Values(p.files))
	p.closed, p.files, p.past, p.folders = true, nil, nil, nil
	if p.sweeper != nil {
		p.sweeper.Stop()
	}
	p.mu.Unlock()
	for _, f := range files {
		f.stale.Store(true)
		f.Unpin()
	}
}
