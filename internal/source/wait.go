package source

import (
	"context"
	"time"

	"github.com/pldata-go/pldata/internal/source/live"
)

// IsLocked reports whether err says that another program holds a file, or a part of it.
func IsLocked(err error) bool { return live.IsLocked(err) }

// WaitOut calls again for as long as the error, which is err at first, says that
// a file is locked, and the option Wait and ctx allow.
func (s *Source) WaitOut(ctx context.Context, err error, again func() error) error {
	return s.timedPool().WaitOut(ctx, err, again)
}

// Patient reports whether work that began at start should go on waiting for a pause in a file's writing.
func (s *Source) Patient(start time.Time) bool { return s.timedPool().Patient(start) }

// timedPool returns a pool that has the option Wait, which a description may state.
func (s *Source) timedPool() *live.Pool {
	if l := s.layout.Load(); l != nil {
		return l.Roots[0].pool
	}
	return s.containers
}

// Patience makes reads wait at a range that another program has locked, where
// they would else fail at once. The zero value does nothing.
type Patience struct {
	ctx   context.Context
	files []*live.File
	pool  *live.Pool
}

// Patience is for the files that the snapshot has pinned. It must be ended.
func (s *Snapshot) Patience(ctx context.Context) Patience {
	p := Patience{ctx: ctx, files: *s.pinned.Load()}
	for _, f := range p.files {
		f.Waiters.Add(ctx)
	}
	return p
}

// Patience is for every file. It must be ended.
func (s *Source) Patience(ctx context.Context) Patience {
	s.containers.Waiters.Add(ctx)
	return Patience{ctx: ctx, pool: s.containers}
}

// Begun reports whether p is not the zero value.
func (p *Patience) Begun() bool { return p.ctx != nil }

// End makes p the zero value.
func (p *Patience) End() {
	for _, f := range p.files {
		f.Waiters.Remove(p.ctx)
	}
	if p.pool != nil {
		p.pool.Waiters.Remove(p.ctx)
	}
	*p = Patience{}
}
