package exec

import (
	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// A sort of many rows divides them into ranges of its order, and sorts one range at a time.
// Those are also its spans, so workers share the sorting and the steps that follow it.

const (
	// mostSortedAtOnce is the rows from which dividing them pays. A range may have several times as many.
	mostSortedAtOnce = 1 << 16

	// Rows that are wider on average are merged, which copies them less often.
	widestDivided = 1 << 10
)

// sortedRanges is the state of a sort that has divided its rows.
type sortedRanges struct {
	all       []*spill.Rows
	next, end int // the ranges still to yield
	follows   bool

	rows    *spill.Rows // of the range in hand
	sort    *sort       // likewise; nil until there is one
	sorting bool
}

// startDividing moves the rows held to a collection that takes all further ones, if that suits.
func (s *sort) startDividing(full bool) (err error) {
	many := s.mostHeld > 0 && (full || s.held.Len > s.mostHeld && s.top == nil)
	if !many || len(s.runs) > 0 || s.wanted < unlimited || s.held.Bytes() > int64(s.held.Len)*widestDivided {
		return nil
	}
	keys := s.node.Keys
	if s.node.PartitionKeys > 0 && !s.ofRange {
		keys = keys[:s.node.PartitionKeys]
	}
	s.unsorted, s.top = s.worker.run.store.NewUnsorted(s.types, keys, s.node.PartitionKeys > 0 && !s.ofRange), nil
	for _, view := range s.held.Chunks(s.worker.run.BatchRows) {
		if err == nil {
			err = s.unsorted.Add(view)
		}
	}
	s.dropHeld()
	return err
}

func (s *sort) finishDividing() (err error) {
	workers := spill.Workers{Count: min(s.worker.run.threads, mostWorkers), Run: s.worker.run.atOnce, Stop: s.worker.env.Stop}
	s.ranges.all, err = s.unsorted.Divide(workers, &s.wide)
	s.unsorted.Recycle()
	s.unsorted, s.ranges.next, s.ranges.end = nil, 0, len(s.ranges.all)
	return err
}

func (s *sort) divide() (spans int, err error) {
	err = s.consumeOnce()
	return len(s.ranges.all), err
}

func (s *sort) follow(lead source) {
	s.release()
	s.ranges.all, s.ranges.follows = lead.(*sort).ranges.all, true
}

func (s *sort) startSpan(span int) { s.ranges.next, s.ranges.end = span, span+1 }

func (s *sort) nextOfRanges(want int) (*vec.Batch, error) {
	for r := &s.ranges; ; r.next++ {
		if r.sorting {
			batch, err := r.sort.next(want)
			if batch != nil || err != nil {
				return batch, err
			}
			r.sorting = false
		}
		if r.next == r.end {
			return nil, nil
		}
		if err := s.sortRange(r.all[r.next]); err != nil {
			return nil, err
		}
	}
}

func (s *sort) sortRange(rows *spill.Rows) error {
	r := &s.ranges
	if r.sort == nil {
		r.sort = s.worker.newSortOf(&plan.Sort{Unary: plan.Unary{Common: s.node.Common, Input: &plan.Values{Common: s.node.Common}},
			Keys: s.node.Keys, PartitionKeys: s.node.PartitionKeys, Best: s.node.Best}, &replay{worker: s.worker, rows: &r.rows})
		r.sort.ofRange = true
	}
	// A lone range that dividing could not make smaller must not be divided again.
	r.sort.mostHeld = 4 * mostSortedAtOnce * vec.Bit[int](len(r.all) > 1 || s.node.PartitionKeys > 0 && !s.ofRange)
	r.rows, r.sorting = rows, true
	defer rows.Recycle()
	if err := r.sort.open(); err != nil {
		return err
	}
	if r.sort.top == nil && rows.Len <= int64(r.sort.mostHeld) && rows.Bytes <= s.worker.run.Sure() {
		r.sort.held.Reserve(int(rows.Len))
	}
	return r.sort.consumeOnce()
}

func (r *sortedRanges) release() {
	if r.sort != nil {
		r.sort.release()
	}
	for i := 0; i < len(r.all) && !r.follows; i++ {
		r.all[i].Recycle()
	}
	*r = sortedRanges{sort: r.sort}
}
