package live

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// busyFor is how long after a write a file counts as busy.
const busyFor = 3 * time.Minute

// Ref is a path in a pool.
type Ref struct {
	Pool *Pool
	Path string
}

// Taking says how [Take] goes about it.
type Taking struct {
	Since    Instant       // an image that was the file's state after this will do
	Patience time.Duration // for a pause, if less than the pools' own

	// Lasting says that the states must outlast the files' handles, so a file that is
	// only ever replaced whole needs an image too.
	Lasting bool
}

const (
	leastPatience   = 500 * time.Millisecond // also how long consistency=row tries for one state
	largestReplaced = 64 << 20               // that is worth an image
)

// Take returns the state of each file at one moment. A busy file is copied, and compared and
// patched until all have stood still together for a whole pass and for the rest. Of
// a file at rest, only its stamp and head are noted. The caller releases the images.
func Take(ctx context.Context, refs []Ref, how Taking) ([]*Image, error) {
	takes := make([]*take, len(refs))
	for i, ref := range refs {
		takes[i] = &take{fileCopy: ref.Pool.copyOf(ref.Path), past: ref.Pool.history(ref.Path), lasting: how.Lasting}
		defer takes[i].leave()
	}
	start := time.Now()
	for _, t := range slices.SortedFunc(slices.Values(takes), func(a, b *take) int { return cmp.Compare(a.serial, b.serial) }) {
		select {
		case t.lock <- struct{}{}:
			defer t.unlock()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	images := make([]*Image, len(takes))
	if reusable(takes, how.Since) {
		for i, t := range takes {
			images[i] = t.image.retain()
		}
		return images, nil
	}
	moment, err := awaitPause(ctx, takes, how.Patience, time.Since(start))
	for i := 0; i < len(takes) && err == nil; i++ {
		images[i], err = takes[i].finish(ctx, moment)
	}
	if err != nil {
		for i, t := range takes {
			if images[i].Release(); errors.Is(err, errs.Limit) {
				t.clear() // There is no room for it.
			}
		}
		return nil, err
	}
	for i := 0; i < len(takes) && !how.Lasting; i++ {
		takes[i].peers.Store(&refs)
	}
	return images, nil
}

// Peers returns the files that a statement last took together with one.
func (p *Pool) Peers(path string) []Ref {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c := p.copies[path]; c != nil && c.peers.Load() != nil {
		return *c.peers.Load()
	}
	return nil
}

// take is one file's part in a [Take].
type take struct {
	*fileCopy
	past    history
	lasting bool
	looked  bool
	busy    bool // so it is copied
	ready   bool // at the last look, the copy was known to be a state of the file
}

func (t *take) unlock() {
	t.pool.remember(t.path, t.past)
	if t.looked && !t.busy {
		t.clear()
	}
	<-t.lock
}

// reusable reports whether the latest images are recent enough, and of one moment.
func reusable(takes []*take, since Instant) bool {
	span := Always
	for _, t := range takes {
		if t.image == nil {
			return false
		}
		span = span.Within(t.image.span())
	}
	return span.To > max(since, span.From)
}

// awaitPause returns the moment at which all the files were ready. Under
// consistency=row it may give up without an error, and leave some of them not ready.
func awaitPause(ctx context.Context, takes []*take, limit, queued time.Duration) (Instant, error) {
	var deadline time.Time
	for round := 0; ; round++ {
		moment := Now()
		var restless *take // the largest that is not ready
		anyMoved := false
		for _, t := range takes {
			moved, err := t.look()
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return 0, err
			}
			if anyMoved = anyMoved || moved; !t.ready && (restless == nil || t.parts[0].sight.size > restless.parts[0].sight.size) {
				restless = t
			}
		}
		if restless == nil {
			return moment, nil
		}
		if round == 1 { // The first copy does not count as waiting, but the time behind another take does.
			deadline = time.Now().Add(max(cmp.Or(limit, restless.patience())-queued, patience))
		}
		// A file that has not moved gets its passes, however long they take.
		if round > 1 && time.Now().After(deadline) && (anyMoved || restless.parts[0].still.After(deadline)) {
			if restless.pool.Assemble != nil {
				return moment, nil
			}
			return 0, restless.parts[0].place.noPause(errs.NoPause)
		}
		idle := true
		for _, t := range takes {
			for _, part := range t.parts {
				if t.busy && !part.clean && (round == 0 || !anyMoved) {
					if err := part.pass(ctx, t.pool.Store, t.trustsStamp()); err != nil {
						return 0, err
					}
					idle = false
				}
			}
		}
		if idle {
			time.Sleep(poll)
		}
	}
}

// trustsStamp reports whether the file's stamp moves as soon as it is written. That of Windows lags.
func (t *take) trustsStamp() bool {
	data := &t.parts[0].sight
	return data.changed != 0 && !data.format().Unmarked
}

// look looks at the file and its companions, and reports whether any has moved since this take's last look.
func (t *take) look() (moved bool, _ error) {
	if t.parts == nil {
		t.parts = []*partCopy{{place: newPlace(t.pool.fsys, t.path)}}
	}
	began, data := time.Now(), t.parts[0]
	t.ready = true
	for i := 0; i < len(t.parts); i++ {
		part := t.parts[i]
		if !t.looked { // What an earlier take knew may be out of date.
			part.still, part.clean = time.Time{}, part.clean && part.settled && !data.sight.format().Unmarked
		}
		before := part.sight
		partMoved, err := part.look(&t.past)
		if err != nil {
			return false, err
		}
		if moved = moved || partMoved; partMoved && before.sameFile(part.sight.stamp) {
			t.past.sawWriting(data.sight.stamp)
		}
		if i == 0 && part.sight != before {
			t.findCompanions()
		}
		if i == 0 {
			t.past.compare(&data.sight)
		}
		if !data.sight.format().Replaced || t.lasting && data.sight.size <= largestReplaced {
			t.busy = t.busy || t.past.busyUntil(part.sight.stamp) > Now()
		}
	}
	t.looked = true
	for _, part := range t.parts {
		t.ready = t.ready && !moved && (!t.busy || part.clean && began.Sub(part.still) >= t.past.restNeeded(&data.sight))
	}
	return moved, nil
}

// findCompanions makes the parts those that the data file now asks for.
func (t *take) findCompanions() {
	data, old := t.parts[0], slices.Clone(t.parts[1:])
	t.parts = t.parts[:1]
	for _, companion := range data.sight.format().Companions {
		if companion.Wanted(data.sight.head[:]) {
			part := &partCopy{place: data.place.companion(companion.Extension)}
			if at := slices.IndexFunc(old, func(o *partCopy) bool { return o.place.path == part.place.path }); at >= 0 {
				part = old[at]
				old = slices.Delete(old, at, at+1)
			}
			t.parts = append(t.parts, part)
		}
	}
	for _, part := range old {
		part.blocks.release()
	}
}

// finish returns the image of the file as it was at a moment.
func (t *take) finish(ctx context.Context, moment Instant) (_ *Image, err error) {
	data := t.parts[0]
	im := &Image{pool: t.pool, Version: &Version{place: data.place, sight: data.sight}, from: moment - 1, rested: time.Since(data.still)}
	im.refs.Store(1)
	settled := t.ready && !data.sight.format().Unmarked
	for i, part := range t.parts {
		if settled = settled && part.settled; i > 0 {
			im.companions = append(im.companions, stamped{part.place, part.sight.stamp})
		}
	}
	switch {
	case data.sight.kind == absent, t.ready && !t.busy:
		return im, nil
	case !t.ready:
		if im.content, err = t.assemble(ctx); err != nil {
			return nil, err
		}
		im.Mixed = true
	case t.image != nil && t.image.Same(im.Version) && slices.EqualFunc(t.image.content, t.parts, func(all blocks, part *partCopy) bool { return slices.Equal(all, part.blocks) }):
		im = t.image.retain()
	default:
		for _, part := range t.parts {
			im.content = append(im.content, part.blocks.share())
		}
	}
	im.confirm(moment)
	im.settled.Store(settled)
	im.retain()
	t.image.Release()
	t.image = im
	return im, nil
}

// assemble has the file's format piece together its rows from many states.
func (t *take) assemble(ctx context.Context) ([]blocks, error) {
	data := t.parts[0]
	if t.pool.Assemble == nil {
		return nil, data.place.noPause(errs.NoPause)
	}
	files, writers := make([]format.Moving, len(t.parts)), make([]io.Writer, len(t.parts))
	for i, part := range t.parts {
		out := &blockWriter{store: t.pool.Store, expected: part.sight.size}
		defer func() { out.middle.release() }()
		if writers[i] = out; i > 0 && part.sight.kind == absent {
			continue
		}
		h, err := part.place.open()
		if err != nil {
			return nil, err
		}
		defer h.Close()
		files[i] = moving{ctx, part.place, h, t.pool}
	}
	header, err := t.pool.Assemble(ctx, data.sight.format(), t.path, files, writers)
	var content []blocks
	for i := 0; i < len(writers) && err == nil; i++ {
		var whole blocks
		whole, err = writers[i].(*blockWriter).finish(header)
		content, header = append(content, whole), nil
	}
	if err == nil {
		return content, nil
	}
	for _, whole := range content {
		whole.release()
	}
	if errors.Is(err, errs.Limit) {
		err = errs.New(nil, "%s is in use, and %w", errs.Path(t.path), err)
	}
	return nil, err
}

// moving is a file that is read while it is written.
type moving struct {
	ctx   context.Context
	place *place
	handle
	pool *Pool
}

// ReadAt waits out a lock.
func (m moving) ReadAt(dst []byte, offset int64) (n int, err error) {
	read := func() error {
		if n, err = m.handle.ReadAt(dst, offset); rangeLocked(err) {
			return m.place.locked()
		}
		return err
	}
	err = m.pool.WaitOut(m.ctx, read(), read)
	return n, err
}

func (m moving) Size() (int64, error) {
	now, err := m.stat()
	return now.size, err
}

func (m moving) Rest() time.Duration     { return busyRest }
func (m moving) Patience() time.Duration { return max(m.pool.wait, 4*leastPatience) }

// patience is how long a pause in the writing is waited for.
func (t *take) patience() time.Duration {
	switch {
	case t.pool.Assemble == nil:
		return max(t.pool.wait, leastPatience)
	case t.image != nil && t.image.Mixed: // None came the last time.
		return patience
	}
	return leastPatience
}

// noPause has the code errs.NoPause once the wait is over, and else errs.Writing.
func (p *place) noPause(code error) error {
	return errs.New(code, "%s is being written by another program, with no pause long enough to read one state of it; %s", errs.Path(p.path),
		errs.Remedy("allow longer with the option wait, or read it with consistency=row, which gives each row as it was at some moment"))
}
