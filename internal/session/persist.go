package session

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// retries is how often work starts again on a file that changed under it.
const retries = 6

// persist calls try until it neither finds a file locked nor sees one change, or
// has done so for too long.
func (s *Source) persist(ctx context.Context, try func() error) error {
	var firstFailure time.Time
	for attempt := 0; ; attempt++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := s.waitOut(ctx, try)
		switch {
		case err == nil, !errors.Is(err, errs.Changed), errors.Is(err, errs.Unrepeatable), errors.Is(err, errs.NoPause):
			return err
		case errors.Is(err, errs.Writing):
			if firstFailure = cmp.Or(firstFailure, time.Now()); !s.catalog.Patient(firstFailure) {
				return err
			}
		case attempt >= retries:
			return err
		}
		if attempt > 0 { // The first failure is usually just a plan that has gone stale.
			select {
			case <-ctx.Done():
			case <-time.After(time.Millisecond << min(attempt, retries)):
			}
		}
	}
}

// waitOut calls try until it finds no file locked, or has done so for too long.
func (s *Source) waitOut(ctx context.Context, try func() error) error {
	if err := try(); err != nil {
		return s.catalog.WaitOut(ctx, err, try)
	}
	return nil
}

// MayRestart reports whether a command that has started again so many times, and has
// shown none of its output, should do so once more: a file that seemed at rest has changed.
func MayRestart(err error, restarts int) bool {
	const mostRestarts = 5
	return restarts < mostRestarts && errors.Is(err, errs.Changed) && !errors.Is(err, errs.NoPause) && !errors.Is(err, errs.Writing)
}
