package live

import (
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// Nothing in a file says that a write is half done, so a state is trusted once
// the file has been at rest for longer than a writer is likely to pause.
const (
	firstRest = 10 * time.Millisecond  // a TPS file that we have not seen change
	busyRest  = 50 * time.Millisecond  // a file that we have seen written in place
	longRest  = 250 * time.Millisecond // one that looks half written

	patience = 100 * time.Millisecond // how long writing may go on before one try to open the file gives up
	poll     = 2 * time.Millisecond
)

// sight is one look at a file. The head holds a TPS file's change counter, root
// and length, enciphered or not, and a PLDATA file's header.
type sight struct {
	stamp
	head [headSize]byte
}

const headSize = 64

func look(p *place, h handle) (s sight, err error) {
	if s.stamp, err = h.stat(); err != nil || s.kind != regular {
		return s, err
	}
	awaitWrite(h)
	s.head, err = readHead(p, h)
	return s, err
}

func readHead(p *place, h handle) ([headSize]byte, error) {
	head := heads.Get().(*[headSize]byte)
	defer heads.Put(head)
	n, err := h.ReadAt(head[:], 0)
	if clear(head[n:]); errors.Is(err, io.EOF) {
		err = nil
	} else if rangeLocked(err) {
		err = p.locked()
	}
	return *head, err
}

var heads = sync.Pool{New: func() any { return new([headSize]byte) }}

func (s *sight) format() *format.Format { return format.ToOpen("", s.head[:], s.size) }

// history is what a pool remembers of a path once its file is gone or closed.
type history struct {
	sound     sight   // the last state that opened
	busy      stamp   // the file that was last seen being written in place
	slowOpens int     // how many in a row took so long that a write met them
	lastMove  Instant // when that was
}

func (past *history) sawWriting(now stamp) { past.busy, past.lastMove = now, Now() }

// compare notes whether the file has been written since it was last opened.
func (past *history) compare(now *sight) {
	if past.sound.sameFile(now.stamp) && (past.sound.head != now.head || past.sound.modified != now.modified) {
		past.lastMove = Now()
	}
}

// busyUntil returns when the file will count as at rest, if it is not written again.
func (past *history) busyUntil(now stamp) Instant {
	var until Instant
	if past.lastMove != 0 {
		until = past.lastMove + busyFor
	}
	// A server's clock may be a little ahead. A time far in the future says nothing.
	if age := time.Since(time.Unix(0, now.modified)); age.Abs() < busyFor {
		until = max(until, Now()+busyFor-age)
	}
	return until
}

// stillSince returns since when a file that is seen for the first time has stood still.
func (past *history) stillSince(now *sight) time.Time {
	if past.sound.stamp == now.stamp && past.sound.head != now.head && now.written() != 0 {
		return time.Now() // The stamp lags, as it does on Windows and on network shares.
	}
	return time.Now().Add(-min(now.age(), time.Hour))
}

// restNeeded returns how long the file must have been as it is now.
func (past *history) restNeeded(now *sight) time.Duration {
	rewritten := past.sound.sameFile(now.stamp) && past.sound != *now
	switch {
	case rewritten && past.sound.head == now.head && past.sound.modified != now.modified && !now.format().Unmarked:
		return longRest // Something was written, and the header has yet to say so.
	case rewritten, past.busy.sameFile(now.stamp):
		return busyRest
	case now.format().Replaced:
		return 0
	}
	return firstRest
}

// awaitRest returns the file's state once it has lasted for at least the rest
// that it needs and least. It notes in past what it sees.
func (past *history) awaitRest(p *place, h handle, least time.Duration) (sight, error) {
	now, err := look(p, h)
	since := past.stillSince(&now)
	var firstMove time.Time
	for err == nil {
		if now.kind != regular {
			return now, p.notRegular()
		}
		wait := max(past.restNeeded(&now), least) - time.Since(since)
		if wait <= 0 {
			return now, nil
		}
		time.Sleep(min(wait, poll))
		before := now
		if now, err = look(p, h); err == nil && now != before {
			past.sawWriting(now.stamp)
			since = time.Now()
			if firstMove.IsZero() {
				firstMove = since
			} else if since.Sub(firstMove) > patience {
				return now, p.noPause(errs.Writing)
			}
		}
	}
	return now, p.explain(err)
}
