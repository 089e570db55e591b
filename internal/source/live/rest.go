package live

import (
	"errors"
	"io"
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

	patience = 100 * time.Millisecond // how long writing may go on before a query gives up
	poll     = 2 * time.Millisecond
)

// sight is one look at a file. The head holds a TPS file's change counter, root
// and length, enciphered or not, and a PLDATA file's header.
type sight struct {
	stamp
	head [64]byte
}

func look(p *place, h handle) (s sight, err error) {
	if s.stamp, err = h.stat(); err != nil || s.kind != regular {
		return s, err
	}
	awaitWrite(h)
	if _, err = h.ReadAt(s.head[:], 0); errors.Is(err, io.EOF) {
		err = nil
	} else if rangeLocked(err) {
		err = p.busy()
	}
	return s, err
}

func (s *sight) format() *format.Format { return format.ToOpen("", s.head[:], s.size) }

// history is what a pool remembers of a path once its file is gone or closed.
type history struct {
	sound       sight // the last state that opened
	busy        stamp // the file that was last seen being written in place
	interrupted bool  // a write has cost a query its work
}

// restNeeded returns how long the file must have been as it is now.
func (past *history) restNeeded(now *sight) time.Duration {
	rewritten := past.sound.sameFile(now.stamp) && past.sound != *now
	switch {
	case rewritten && past.sound.head == now.head && past.sound.modified != now.modified:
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
	start := time.Now()
	now, err := look(p, h)
	since := start.Add(-min(now.age(), time.Hour))
	if past.sound.stamp == now.stamp && past.sound.head != now.head && now.written() != 0 {
		since = start // The stamp lags, as it does on Windows and on network shares.
	}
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
			past.busy, since = now.stamp, time.Now()
			if firstMove.IsZero() {
				firstMove = since
			} else if since.Sub(firstMove) > patience {
				return now, errs.New(errs.Changed, "%s is being written by another program, without a pause; run the query again", errs.Path(p.path))
			}
		}
	}
	return now, p.explain(err)
}
