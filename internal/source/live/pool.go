package live

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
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

	// Store keeps the images, and Stale is how old a state may be and still serve. Assemble is
	// nil unless consistency=row. All are set before the pool is used.
	Store    *Store
	Stale    time.Duration
	Assemble func(context.Context, *format.Format, string, []format.Moving, []io.Writer) (header []byte, err error)

	clock   atomic.Int64 // advances with each open and sweep, to order uses
	crowded atomic.Bool  // more than mostOpen files are open

	mu      sync.Mutex
	closed  bool
	files   map[string]*File
	past    map[string]history
	folders map[string]*Folder
	copies  map[string]*fileCopy
	sweeper *time.Timer
}

// Timing is how a pool gets along with other programs. Zero means the default.
type Timing struct {
	Idle time.Duration // within which an unused file is let go of; negative for never
	Wait time.Duration // for a file that is locked; negative for not at all
}

// NewPool returns a pool of files in fsys, or in the operating system if that is nil.
func NewPool(fsys fs.FS, decode Decoder, timing Timing) *Pool {
	return &Pool{
		fsys: fsys, decode: decode, idle: cmp.Or(timing.Idle, defaultIdle), wait: cmp.Or(timing.Wait, defaultWait),
		Waiters: new(Waiters), files: map[string]*File{}, past: map[string]history{}, folders: map[string]*Folder{}, copies: map[string]*fileCopy{},
	}
}

// Open returns the present state of a file, pinned. If the file has just been
// written it waits for a moment, and fails with errs.Changed if writing goes on.
// Failures are not remembered.
func (p *Pool) Open(path string) (*File, error) { return p.OpenSince(path, math.MaxInt64) }

// OpenSince is Open for a caller whom any state that the file has had after since will do.
func (p *Pool) OpenSince(path string, since Instant) (*File, error) {
	p.mu.Lock()
	closed, file, past := p.closed, p.files[path], p.past[path]
	p.mu.Unlock()
	if closed {
		return nil, ErrClosed
	}
	if file != nil {
		err := file.pin()
		if err == nil {
			if file.Span().To <= since || file.broken.Load() {
				err = file.Current()
			}
			if err == nil {
				return file, nil
			}
			file.Unpin()
		}
		if IsLocked(err) {
			return nil, err
		}
	}
	how := Taking{Since: since}
	if past.slowOpens < 2 {
		file, err := p.open(newPlace(p.fsys, path), &past)
		if file = p.offer(path, file, past); p.Assemble == nil || !errors.Is(err, errs.Writing) {
			return file, err
		}
	} else if p.Assemble == nil {
		how.Patience = leastPatience // Nothing can cancel this, so the caller does the waiting.
	}
	file, err := p.openImage(path, how)
	if past := p.history(path); past.slowOpens > 0 {
		past.slowOpens-- // The next opening tries the file itself.
		p.remember(path, past)
	}
	if errors.Is(err, errs.NoPause) && p.Assemble == nil {
		err = newPlace(p.fsys, path).noPause(errs.Writing)
	}
	return file, err
}

func (p *Pool) openImage(path string, how Taking) (*File, error) {
	images, err := Take(context.Background(), []Ref{{p, path}}, how)
	if err != nil {
		return nil, err
	}
	defer images[0].Release()
	if !images[0].Copied() {
		return nil, changedError(images[0].place)
	}
	return images[0].Open()
}

func (p *Pool) history(path string) history {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.past[path]
}

// remember records what has been seen of a path.
func (p *Pool) remember(path string, past history) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.closed && past != (history{}) {
		p.past[path] = past
	}
}

// offer records what opening a path showed, and makes file, unless it is nil, available
// to others. It returns the pinned file to use.
func (p *Pool) offer(path string, file *File, past history) *File {
	if p.remember(path, past); file == nil {
		return nil
	}
	file.pins.Store(1)
	p.clock.Add(1)
	p.mu.Lock()
	if p.closed {
		p.mu.Unlock()
		return file
	}
	rival := p.files[path]
	if rival != nil && rival.Same(file.Version) && !rival.Imaged() && !file.Imaged() && rival.pinIfHeld() {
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

// trim withdraws the files least lately touched until few enough are offered. It spares
// those that are in use, unless they read images: a transaction may hold any number of those.
func (p *Pool) trim() {
	p.mu.Lock()
	var spare []*File
	if len(p.files) > mostOpen {
		for _, f := range p.files {
			if f.pins.Load()&^letGone == 1 || f.Imaged() {
				spare = append(spare, f)
			}
		}
		slices.SortFunc(spare, func(a, b *File) int { return cmp.Compare(a.lastUse.Load(), b.lastUse.Load()) })
		spare = spare[:min(len(spare), len(p.files)-mostOpen)]
	}
	for _, f := range spare {
		f.stale.Store(true)
		delete(p.files, f.place.path)
	}
	p.crowded.Store(len(p.files) > mostOpen)
	p.mu.Unlock()
	for _, f := range spare {
		f.Unpin()
	}
}

// Close closes the idle files now, and the others when they are unpinned.
func (p *Pool) Close() {
	p.mu.Lock()
	files, copies := slices.Collect(maps.Values(p.files)), slices.Collect(maps.Values(p.copies))
	p.closed, p.files, p.past, p.folders = true, nil, nil, nil
	if p.sweeper != nil {
		p.sweeper.Stop()
	}
	p.mu.Unlock()
	for _, f := range files {
		f.stale.Store(true)
		f.Unpin()
	}
	for _, c := range copies {
		c.expire()
	}
}
