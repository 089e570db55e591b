package live

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// defaultWait is how long a file that another program holds is waited for.
const defaultWait = 5 * time.Second

// lockedError is a sharing or lock violation. It is an [errs.Access].
type lockedError struct {
	path   string
	since  time.Time     // when the file was first refused
	waited time.Duration // zero until the wait is over
}

func (e *lockedError) Error() string { return e.Unwrap().Error() }

func (e *lockedError) Unwrap() error {
	if e.waited <= 0 {
		return errs.New(errs.Access, "%s is in use by another program, which does not share it; try again when that has closed it", errs.Path(e.path))
	}
	return errs.New(errs.Access, "%s is in use by another program, which did not share it for %v; %s", errs.Path(e.path), e.waited,
		errs.Remedy("try again when that has closed it, or allow longer with the option wait"))
}

// IsLocked reports whether err says that another program holds a file, or a part of it.
func IsLocked(err error) bool {
	_, ok := errors.AsType[*lockedError](err)
	return ok
}

// pause is the time to the next try. It is short at first, as most locks are.
func pause(since time.Time) time.Duration {
	return min(max(time.Since(since)/4, time.Millisecond), 25*time.Millisecond)
}

// WaitOut calls again for as long as the error, which is err at first, says that
// a file is locked, and the pool's time for that and ctx last.
func (p *Pool) WaitOut(ctx context.Context, err error, again func() error) error {
	for since := time.Now(); ; err = again() {
		locked, ok := errors.AsType[*lockedError](err)
		if !ok || p.wait <= 0 {
			return err
		}
		if locked.since.Before(since) {
			since = locked.since
		}
		if time.Since(since) >= p.wait {
			return &lockedError{locked.path, since, p.wait}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause(since)):
		}
	}
}

// Waiters is the work that would rather wait at a locked range than start again.
// A format shares one io.ReaderAt among all queries, so a read cannot tell whose
// it is. It waits for as long as any work that could have asked for it goes on.
type Waiters struct {
	endless atomic.Int64 // those that cannot be cancelled

	mu    sync.Mutex
	dones []<-chan struct{}
}

// Add counts work until Remove is called with the same context.
func (w *Waiters) Add(ctx context.Context) {
	done := ctx.Done()
	if done == nil {
		w.endless.Add(1)
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.dones = append(w.dones, done)
}

// Remove undoes an Add.
func (w *Waiters) Remove(ctx context.Context) {
	done := ctx.Done()
	if done == nil {
		w.endless.Add(-1)
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	i := slices.Index(w.dones, done)
	w.dones = slices.Delete(w.dones, i, i+1)
}

// appendTo appends a channel for each piece of work, nil if that cannot be cancelled.
func (w *Waiters) appendTo(dones []<-chan struct{}) []<-chan struct{} {
	if w.endless.Load() > 0 {
		dones = append(dones, nil)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return append(dones, w.dones...)
}

func goesOn(done <-chan struct{}) bool {
	select {
	case <-done:
		return false
	default:
		return true
	}
}

// ReadAt reads through whichever handle the part has now, and waits out a lock.
func (p *part) ReadAt(dst []byte, offset int64) (int, error) {
	if p.content != nil {
		return p.content.ReadAt(dst, offset)
	}
	if err := p.file.ready(); err != nil {
		return 0, err
	}
	if p.file.pool.Stale > 0 {
		defer p.file.reads.Add(1)
	}
	n, err := p.handle.ReadAt(dst, offset)
	if err == nil || !rangeLocked(err) {
		return n, err
	}
	pool, since := p.file.pool, time.Now()
	waiters := p.file.Waiters.appendTo(pool.Waiters.appendTo(nil))
	for rangeLocked(err) {
		if !slices.ContainsFunc(waiters, goesOn) {
			return n, &lockedError{path: p.place.path, since: since}
		}
		if time.Since(since) >= pool.wait {
			return n, &lockedError{p.place.path, since, pool.wait}
		}
		time.Sleep(pause(since))
		n, err = p.handle.ReadAt(dst, offset)
	}
	return n, err
}

// explainRead is explain for a read, which a lock can refuse.
func (p *place) explainRead(err error) error {
	if rangeLocked(err) {
		return p.locked()
	}
	return p.explain(err)
}

// Patient reports whether work that began at start should go on waiting for a pause in the writing.
func (p *Pool) Patient(start time.Time) bool { return time.Since(start) < max(p.wait, leastPatience) }
