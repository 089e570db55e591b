package spill

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Merge yields the rows of sorted runs in order; the earlier run wins a tie.
type Merge struct {
	stop      func() error
	batchRows int
	keys      []vec.SortKey
	types     []storage.Type
	heads     []*runHead // a heap
	out       *vec.Batch
}

type runHead struct {
	Reader
	run, row int
}

func (m *Merge) Len() int      { return len(m.heads) }
func (m *Merge) Swap(i, j int) { m.heads[i], m.heads[j] = m.heads[j], m.heads[i] }
func (m *Merge) Push(any)      {} // Runs only ever leave.

func (m *Merge) Pop() any {
	m.heads = slices.Delete(m.heads, len(m.heads)-1, len(m.heads))
	return nil
}

func (m *Merge) Less(i, j int) bool {
	a, b := m.heads[i], m.heads[j]
	order := vec.CompareRows(m.keys, a.Batch, a.row, b.Batch, b.row)
	return order < 0 || order == 0 && a.run < b.run
}

// Merge starts to merge sorted runs. If they are too many to read at once, it first merges
// them into longer ones. It needs a page of each, which hold counts if they are wide.
func (s *Store) Merge(runs []*Rows, keys []vec.SortKey, hold *memory.Hold, stop func() error) (*Merge, error) {
	types, page := runs[0].Types, int64(1)
	for _, run := range runs {
		page = max(page, run.LargestPage)
	}
	width := int(min(max(max(s.Share, vec.BatchBytes)/page, 2), FanOut))
	if page > vec.BatchBytes {
		if err := hold.Set(page * int64(min(width, len(runs))+1)); err != nil {
			return nil, err
		}
	}
	if len(runs) > width {
		var longer []*Rows
		for some := range slices.Chunk(runs, width) {
			run := s.NewRows(types, 0)
			m, err := s.Merge(some, keys, hold, stop)
			if err == nil {
				err = cmp.Or(vec.Each(m.Next, run.AddAll), run.Finish())
			}
			if err != nil {
				return nil, err
			}
			longer = append(longer, run)
		}
		return s.Merge(longer, keys, hold, stop)
	}
	m := &Merge{stop: stop, batchRows: s.BatchRows, keys: keys, types: types, out: vec.NewBatch(len(types))}
	for i, run := range runs {
		head := &runHead{Reader: Reader{Rows: run}, run: i}
		if batch, err := head.Next(stop); err != nil {
			return nil, err
		} else if batch != nil {
			m.heads = append(m.heads, head)
		}
	}
	heap.Init(m)
	return m, nil
}

// Next returns the next rows, or nil at the end.
func (m *Merge) Next() (*vec.Batch, error) {
	for c, column := range m.out.Columns {
		column.Reset(m.types[c], m.batchRows)
	}
	n, textBytes := 0, 0
	for ; n < m.batchRows && textBytes < vec.BatchBytes && len(m.heads) > 0; n++ {
		head := m.heads[0]
		for c, column := range m.out.Columns {
			value := head.Batch.Columns[c].Value(head.row)
			column.Set(n, value)
			textBytes += len(value.Text)
		}
		if head.row++; head.row == head.Batch.Len {
			batch, err := head.Next(m.stop)
			if err != nil {
				return nil, err
			}
			if head.row = 0; batch == nil {
				head.Rows.Recycle()
				heap.Pop(m)
				continue
			}
		}
		heap.Fix(m, 0)
	}
	if m.out.Truncate(n); n == 0 {
		return nil, nil
	}
	return m.out, m.stop()
}
