package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// sort orders its input at once, or a range at a time; wide rows that outgrow its memory, in runs that it then merges.
// Under a limit it keeps only the rows that may be among those wanted.
type sort struct {
	worker *worker
	node   *plan.Sort
	types  []storage.Type
	input  operator
	bounds bounds
	sorter vec.Sorter
	cutoff *cutoff // shared with the scan below, if it takes one

	memory spill.Reservation
	wide   memory.Hold   // rows that must be in memory whatever their size
	top    *partitionTop // nil unless only the first rows of each partition are wanted
	wanted int64
	last   *storage.Vector // the first key of the last row wanted; nil until there are so many
	held   *vec.Buffer
	spare  *vec.Buffer
	runs   []*spill.Rows
	rows   []int32

	sorted bool
	order  []int32 // the rows of held still to yield
	merge  *spill.Merge
	out    *vec.Batch

	mostHeld int  // past so many rows it divides them; 0 if it must not
	ofRange  bool // its rows are a range of another sort's
	unsorted *spill.Unsorted
	ranges   sortedRanges
}

func (w *worker) newSort(n *plan.Sort) *sort {
	source, ok := sourceOf(n.Input).(*plan.Scan)
	if !ok || source.Cutoff == nil {
		return w.newSortOf(n, w.newSubplan(n.Input))
	}
	s := w.newSortOf(n, w.build(n.Input))
	s.cutoff = &cutoff{Cutoff: source.Cutoff}
	pipelineOf(w, s.input).first.(*scan).cutoff = s.cutoff
	return s
}

// newOwnSort returns a sort that is no step of the plan, but part of another operator.
func (w *worker) newOwnSort(input operator, columns []*expr.Expr, keys ...vec.SortKey) *sort {
	rows := plan.Common{Columns: columns}
	return w.newSortOf(&plan.Sort{Unary: plan.Unary{Common: rows, Input: &plan.Values{Common: rows}}, Keys: keys}, input)
}

func (w *worker) newSortOf(n *plan.Sort, input operator) *sort {
	return &sort{worker: w, node: n, types: typesOf(n), input: input, bounds: w.newBounds(n.Bounds), mostHeld: mostSortedAtOnce,
		memory: w.run.store.Reserve(), wide: w.memory.NewHold(), sorter: vec.Sorter{Keys: n.Keys, Stop: w.stop}, out: vec.NewBatch(len(n.Columns))}
}

func (s *sort) open() error {
	if s.ranges.follows {
		s.sorted = true
		return nil
	}
	limit, offset, err := s.bounds.values()
	if err != nil {
		return err
	}
	s.release()
	if s.held == nil {
		s.held = vec.NewBuffer(s.types)
		if s.held.Pinned = vec.AllPinned; !s.ofRange || s.node.Best > 0 { // Keeping a whole range keeps no text of other rows.
			s.held.Pinned = s.worker.run.pinnedColumns(s.node.Input, s.node.Columns)
		}
	}
	s.wanted, s.last, s.sorted = limit+offset, nil, false
	if s.node.Best > 0 {
		s.top = newPartitionTop(s.node)
	}
	if s.cutoff != nil {
		s.cutoff.wanted = s.wanted
		s.cutoff.last.Store(nil)
	}
	if err := s.input.open(); err != nil || !s.worker.run.statement.Analyze {
		return err
	}
	return s.consumeOnce() // The time of divide would be no step's.
}

// release keeps small buffers, for the next run.
func (s *sort) release() {
	s.unsorted.Recycle()
	s.ranges.release()
	s.runs, s.merge, s.order, s.top, s.unsorted = nil, nil, nil, nil, nil
	s.dropHeld()
}

func (s *sort) dropHeld() {
	s.memory.Free()
	s.wide.Free()
	if s.held != nil && s.held.Len <= vec.BatchRows && s.wanted <= vec.BatchRows {
		s.held.Clear()
	} else {
		if s.held != nil {
			s.held.Recycle()
		}
		s.sorter.Recycle()
		s.held, s.spare = nil, nil
	}
}

func (s *sort) consumeOnce() error {
	if s.sorted {
		return nil
	}
	for s.sorted = true; ; {
		want := int64(vec.BatchRows)
		if s.last == nil && s.unsorted == nil && s.wanted > int64(s.held.Len) {
			want = min(want, s.wanted-int64(s.held.Len))
		} else if s.cutoff != nil {
			want = firstBlockRows // So that the cutoff tightens soon.
		}
		batch, err := s.input.next(int(want))
		if err != nil {
			return err
		}
		if batch == nil {
			return s.finish()
		}
		if err := s.add(batch); err != nil {
			return err
		}
	}
}

func (s *sort) add(batch *vec.Batch) error {
	if s.unsorted != nil {
		return s.unsorted.Add(batch)
	}
	rows := vec.All(batch.Len)
	if first := s.node.Keys[0]; s.last != nil {
		s.rows = keepBefore(s.rows, rows, batch.Columns[first.Column], s.last, first, len(s.node.Keys) > 1)
		rows = s.rows
	}
	if s.top != nil {
		if rows = s.top.add(batch); !s.top.pays(s.worker.run.Share / 4) {
			s.top = nil
		}
	}
	s.held.Append(batch.Columns, rows)
	held := int64(s.held.Len)
	full := s.memory.MustSpill(s.held.Bytes() + held*vec.SortBytesPerRow)
	if err := s.startDividing(full); err != nil || s.unsorted != nil {
		return err
	}
	if full {
		if held == 1 && len(s.runs) == 0 { // It may be the only row, and spilling would copy it several times.
			return s.wide.Set(s.held.Bytes())
		}
		s.wide.Free()
		return s.writeRun()
	}
	if held < s.wanted || s.last != nil && held < 2*s.wanted+firstBlockRows {
		return nil
	}
	order, err := s.sortHeld()
	if err != nil {
		return err
	}
	if s.spare == nil {
		s.spare = vec.NewBuffer(s.types)
	}
	s.spare.Append(s.held.Columns, order)
	s.held, s.spare = s.spare, s.held
	s.spare.Clear()
	return nil
}

// sortHeld returns the wanted rows of held in order, and notes the last.
func (s *sort) sortHeld() ([]int32, error) {
	order, err := s.sorter.Sort(&s.held.Batch)
	if err != nil || int64(len(order)) < s.wanted {
		return order, err
	}
	order = order[:s.wanted]
	s.last = new(storage.Vector)
	vec.Gather(s.last, s.held.Columns[s.node.Keys[0].Column], order[len(order)-1:])
	if s.cutoff != nil {
		s.cutoff.last.Store(s.last)
	}
	return order, nil
}

func (s *sort) writeRun() error {
	order, err := s.sortHeld()
	if err != nil {
		return err
	}
	run := s.worker.run.store.NewRows(s.types, 0)
	for rows := range slices.Chunk(order, vec.BatchRows) {
		if err := s.worker.stop(); err != nil {
			return err
		}
		if err := run.Add(s.held.Columns, rows); err != nil {
			return err
		}
	}
	s.held.Clear()
	s.runs = append(s.runs, run)
	return run.Finish()
}

func (s *sort) finish() (err error) {
	if s.unsorted != nil {
		return s.finishDividing()
	}
	if s.top != nil {
		all := s.held
		s.held = vec.NewBuffer(s.types)
		s.held.Append(all.Columns, s.top.survivors(all))
		all.Recycle()
	}
	if len(s.runs) == 0 {
		s.order, err = s.sorter.Sort(&s.held.Batch)
		return err
	}
	if err := s.writeRun(); err != nil {
		return err
	}
	runs := s.runs
	s.release()
	s.merge, err = s.worker.run.store.Merge(runs, s.node.Keys, &s.wide, s.worker.env.Stop)
	return err
}

func (s *sort) next(want int) (*vec.Batch, error) {
	if err := s.consumeOnce(); err != nil {
		return nil, err
	}
	if s.ranges.all != nil {
		return s.nextOfRanges(want)
	}
	if s.merge != nil {
		return s.merge.Next()
	}
	if len(s.order) == 0 {
		return nil, nil
	}
	rows := s.order[:min(len(s.order), want, s.worker.run.BatchRows)]
	s.order = s.order[len(rows):]
	s.out.Gather(&s.held.Batch, rows)
	return s.out, s.worker.stop()
}

// skip passes over up to so many rows that are sorted in memory, and returns how many.
func (s *sort) skip(rows int64) int64 {
	rows = min(rows, int64(len(s.order)))
	s.order = s.order[rows:]
	return rows
}
