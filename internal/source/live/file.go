package live

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// File is one state of one file. Its Source may be used only while it is pinned.
type File struct {
	Source storage.Source
	*Version

	pool      *Pool
	parts     []*part  // the data file, then its companions; none if it was opened from an image
	witness   *witness // nil if the stamp could be trusted from the start
	image     atomic.Pointer[Image]
	from      Instant // when the state was first seen
	busyUntil Instant // zero for a file at rest
	expires   Instant // when its cached rows grow too old, if a change to it may not show; else zero

	_ [64]byte // Every query writes to what follows; keep that off the line above.

	pins    atomic.Int64 // one of them is the pool's, while it offers the file; see letGone
	lastUse atomic.Int64 // the pool's clock
	stale   atomic.Bool  // no new query may start on it
	broken  atomic.Bool  // nor may a running one go on

	asked, checked atomic.Int64 // when Current was last called, and last made in full; see burstGap

	reads, verified atomic.Int64 // under stale: reads of the file itself, and how many of them a check has covered

	Waiters Waiters    // the queries that are reading it
	handles sync.Mutex // held to let go of the file, and to take it up
}

// Version identifies a state of a file without keeping it open.
type Version struct {
	place      *place
	sight      sight
	companions []stamped
	settled    atomic.Bool  // any later write moves the stamp
	confirmed  atomic.Int64 // the last Instant at which the file is known to have had this state
}

func (v *Version) confirm(at Instant) {
	for old := v.confirmed.Load(); int64(at) > old && !v.confirmed.CompareAndSwap(old, int64(at)); {
		old = v.confirmed.Load()
	}
}

// Same reports whether two versions are of the same state of a file.
func (v *Version) Same(other *Version) bool {
	return v.sight == other.sight && slices.EqualFunc(v.companions, other.companions, func(a, b stamped) bool { return a.stamp == b.stamp })
}

// stamped is a path with the stamp that it had.
type stamped struct {
	*place
	stamp
}

func (s stamped) moved() bool { return !s.is(s.stamp) }

// Holds reports whether the path is known to lead to this state still.
func (v *Version) Holds() bool {
	return v.settled.Load() && v.place.is(v.sight.stamp) && !slices.ContainsFunc(v.companions, stamped.moved)
}

// Imaged reports whether the file is read from an image, which no writer can disturb.
func (f *File) Imaged() bool { return f.image.Load() != nil }

// Mixed reports whether that image is pieced together from several states.
func (f *File) Mixed() bool { return f.Imaged() && f.image.Load().Mixed }

// Busy reports whether the file has been written so lately that it is likely to be again.
func (f *File) Busy() bool { return f.Imaged() || f.busyUntil != 0 && Now() < f.busyUntil }

// Span returns when the file is known to have had this state.
func (f *File) Span() Span {
	if im := f.image.Load(); im != nil {
		return Span{f.from, im.span().To}
	}
	return Span{f.from, Instant(f.confirmed.Load())}
}

// Pin keeps the file open for one more user. It fails if the file has been
// closed or is known to be out of date, or cannot be taken up again.
func (f *File) Pin() bool { return f.pin() == nil }

var errStale = errs.New(errs.Changed, "the file is out of date")

func (f *File) pin() error {
	if f.expires != 0 && Now() > f.expires {
		f.pool.withdraw(f)
	}
	if int64(Now())-f.asked.Load() >= int64(burstGap) {
		f.checked.Store(0)
	}
	for !f.stale.Load() {
		pins := f.pins.Load()
		if pins&^letGone == 0 {
			break
		}
		if !f.pins.CompareAndSwap(pins, pins+1) {
			continue
		}
		if pins&letGone != 0 && f.pool.Stale == 0 { // Or else it may never be read; see ready.
			if err := f.takeUp(); err != nil {
				f.Unpin()
				return err
			}
		}
		return nil
	}
	return errStale
}

// Retain adds a pin to one that the caller has, and so cannot fail.
func (f *File) Retain() { f.pins.Add(1) }

// Touch marks the file as worth keeping open. Files that were never touched
// are closed first, so that a listing does not displace what queries use.
func (f *File) Touch() {
	if now := f.pool.clock.Load(); f.lastUse.Load() != now {
		f.lastUse.Store(now)
	}
}

// Unpin undoes a Pin, a Retain or a [Pool.Open].
func (f *File) Unpin() {
	switch pins := f.pins.Add(-1) &^ letGone; {
	case pins == 0:
		f.close()
	case pins == 1 && f.pool.crowded.Load():
		f.pool.trim()
	}
}

// Closed reports whether the last pin is gone.
func (f *File) Closed() bool { return f.pins.Load()&^letGone == 0 }

func (f *File) close() {
	if f.Source != nil {
		f.Source.Close()
	}
	for _, p := range f.parts {
		p.close()
	}
	f.image.Load().Release()
}

// Verify returns an errs.Changed unless all that has been read from the file
// belongs to its state. A file that was replaced or deleted passes.
func (f *File) Verify() error {
	if f.Imaged() || f.pool.Stale > 0 && f.reads.Load() == f.verified.Load() && !f.broken.Load() {
		return nil
	}
	if err := f.ready(); err != nil {
		return err
	}
	for _, p := range f.parts {
		intact, err := p.intact()
		if heldExclusively(err) {
			return p.place.locked()
		}
		if !intact {
			f.broken.Store(true)
		}
		if err != nil {
			return f.fail(err)
		}
	}
	err := f.verifyContent()
	if err == nil && f.pool.Stale > 0 && f.settled.Load() {
		// The check itself reads, so only another look can cover all that was read.
		reads := f.reads.Load()
		if f.unmoved() == nil && !slices.ContainsFunc(f.parts[1:], (*part).moved) {
			f.verified.Store(reads)
		}
	}
	return err
}

// Current is Verify, and also fails if the path now leads to another file.
func (f *File) Current() error {
	if im := f.image.Load(); im != nil {
		err := im.Current()
		if err != nil && !IsLocked(err) {
			f.pool.withdraw(f)
		}
		return err
	}
	if err := f.ready(); err != nil {
		return err
	}
	now := int64(Now())
	f.asked.Store(now)
	inBurst := now-f.checked.Load() < int64(burstLength)
	if inBurst && f.sight.changed != 0 && !f.broken.Load() && !f.stale.Load() {
		if s, err := f.parts[0].handle.stat(); err == nil && s == f.sight.stamp {
			return nil
		}
	}
	if !f.place.is(f.sight.stamp) || slices.ContainsFunc(f.parts[1:], (*part).moved) {
		return f.fail(nil)
	}
	err := f.verifyContent()
	if err == nil && f.settled.Load() {
		f.confirm(Instant(now))
		f.checked.Store(now)
		f.asked.Store(int64(Now())) // The check's own time is no gap.
	}
	return err
}

// For a query that starts within burstGap of the last check, and burstLength of
// a full one, Current asks only for the open file's stamp. That takes one
// system call, not two and a walk of the path. With ctime in it, the stamp
// shows any write, renaming or deletion of the file. It misses a new companion and
// the renaming of a folder on the path, which themselves take about burstGap.
const (
	burstGap    = 10 * time.Microsecond
	burstLength = 200 * time.Microsecond
)

func (f *File) verifyContent() error {
	changed, err := f.broken.Load(), error(nil)
	if !changed {
		changed, err = f.Source.Changed()
	}
	if !changed && err == nil && !f.settled.Load() {
		changed, err = f.settle()
	}
	if !changed && IsLocked(err) {
		return err
	}
	if changed || err != nil {
		f.broken.Store(true)
		return f.fail(err)
	}
	return nil
}

func (f *File) settle() (changed bool, err error) {
	if changed, err = f.witness.changed(); !changed && err == nil && f.witness.settled.Load() {
		f.settled.Store(true)
	}
	return changed, err
}

// fail withdraws the file, so that the next query opens it again. That is also
// the cure when the check itself failed, as it does on a share that reconnected.
// A file that is locked has not failed.
func (f *File) fail(cause error) error {
	if IsLocked(cause) {
		return cause
	}
	f.pool.withdraw(f)
	if cause != nil {
		return errs.New(errs.Changed, "%s may have changed while it was read: %w", errs.Path(f.place.path), cause)
	}
	return changedError(f.place)
}

func changedError(p *place) error {
	return errs.New(errs.Changed, "%s was changed by another program while it was read; run the query again", errs.Path(p.path))
}
