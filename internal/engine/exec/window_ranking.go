package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
)

// sortedFrame keeps a frame's values in order as the frame moves, so that a
// moving median sorts nothing again.
type sortedFrame struct {
	window     *window
	call       *plan.WindowCall
	fraction   *expr.Single
	covered    extent
	values     []*frameValue
	head, tail rowReader
}

type frameValue struct {
	aggregate.Ranked
	row int64
}

// frameValueBytes is a generous guess at what a frameValue takes, beside the spilled page that its text keeps in memory.
const frameValueBytes = 256

func newSortedFrame(w *window, call *plan.WindowCall) *sortedFrame {
	return &sortedFrame{window: w, call: call, fraction: w.worker.newFraction(call.Aggregate), head: w.newReader(), tail: w.newReader()}
}

func (s *sortedFrame) fits(frame extent) bool {
	return (frame.end-frame.start)*(frameValueBytes+s.window.rows.WidestRow) <= s.window.worker.run.Share
}

func (s *sortedFrame) compare(a, b *frameValue) int {
	order := scalar.Compare(a.Key, b.Key)
	if s.call.Aggregate.Ranking.Descending {
		order = -order
	}
	return cmp.Or(order, cmp.Compare(a.row, b.row))
}

// each visits the values of rows that are not NULL.
func (s *sortedFrame) each(r *rowReader, rows extent, visit func(*frameValue)) {
	for row, args := rows.start, s.call.Args; row < rows.end && s.window.err == nil; row++ {
		if v := r.value(args[0], row); !v.IsNull() {
			visit(&frameValue{aggregate.Ranked{Value: v, Key: r.value(args[len(args)-1], row)}, row})
		}
	}
}

func (s *sortedFrame) over(frame extent) (storage.Value, error) {
	const mostMoved = 256 // rows; for more, sorting afresh is quicker than shifting
	was := s.covered
	if frame.start < was.start || frame.end < was.end || frame.start >= was.end || frame.start-was.start+frame.end-was.end > mostMoved {
		s.values = s.values[:0]
		s.each(&s.tail, frame, func(v *frameValue) { s.values = append(s.values, v) })
		slices.SortFunc(s.values, s.compare)
	} else {
		s.each(&s.head, extent{was.start, frame.start}, func(v *frameValue) {
			i, _ := slices.BinarySearchFunc(s.values, v, s.compare)
			s.values = slices.Delete(s.values, i, i+1)
		})
		s.each(&s.tail, extent{was.end, frame.end}, func(v *frameValue) {
			i, _ := slices.BinarySearchFunc(s.values, v, s.compare)
			s.values = slices.Insert(s.values, i, v)
		})
	}
	s.covered = frame
	fraction, err := s.fraction.Value()
	if err = cmp.Or(err, s.window.worker.stop()); err != nil {
		return storage.Value{}, err
	}
	return s.call.Aggregate.Ranking.Pick(int64(len(s.values)), fraction, func(i int64) aggregate.Ranked { return s.values[i].Ranked })
}
