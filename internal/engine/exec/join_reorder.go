package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// reorder puts the rows of a spilled join back in the order of its left side. Each
// left row is spilled with its number as a last column, and the joined rows are sorted by that.
type reorder struct {
	join    *join
	sort    *sort
	sorting bool

	count    int64
	numbers  storage.Vector
	numbered vec.Batch
	found    *vec.Batch // the join's first batch since it spilled, until the sort takes it
	out      vec.Batch
}

func (j *join) next(want int) (*vec.Batch, error) {
	if j.reorder == nil || !j.reorder.sorting {
		batch, err := j.nextFound(want)
		if batch == nil || j.spilled == nil || !j.node.KeepsOrder {
			return batch, err
		}
		j.reorder.found, j.reorder.sorting = batch, true
		if err := j.reorder.sort.open(); err != nil {
			return nil, err
		}
	}
	r := j.reorder
	batch, err := r.sort.next(want)
	if batch == nil {
		r.sorting = false
		return nil, err
	}
	r.out = vec.Batch{Len: batch.Len, Columns: batch.Columns[:len(j.node.Columns)]}
	return &r.out, err
}

func (j *join) spilledLeftTypes() []storage.Type {
	if j.node.KeepsOrder {
		return append(typesOf(j.node.Left), expr.IntType)
	}
	return typesOf(j.node.Left)
}

func (j *join) reordering() *reorder {
	if j.reorder == nil {
		columns := append(slices.Clip(j.node.Columns), expr.NewLeaf(expr.Column, -1, "", expr.IntType))
		j.reorder = &reorder{join: j}
		j.reorder.sort = j.worker.newOwnSort(j.worker.split(j.reorder, expr.Types(columns)), columns, vec.SortKey{Column: len(j.node.Columns)})
	}
	return j.reorder
}

// number returns the next left rows with their numbers.
func (r *reorder) number(left *vec.Batch) *vec.Batch {
	r.numbers.Reset(expr.IntType, left.Len)
	for i := range r.numbers.Ints {
		r.numbers.Ints[i] = r.count + int64(i)
	}
	r.count += int64(left.Len)
	return r.withNumbers(left)
}

func (r *reorder) withNumbers(batch *vec.Batch) *vec.Batch {
	r.numbered = vec.Batch{Len: batch.Len, Columns: append(append(r.numbered.Columns[:0], batch.Columns...), &r.numbers)}
	return &r.numbered
}

func (*reorder) open() error { return nil }

// next gives the sort the joined rows, with the numbers of their left rows.
func (r *reorder) next(want int) (batch *vec.Batch, err error) {
	batch, r.found = r.found, nil
	if batch == nil {
		if batch, err = r.join.nextFound(want); batch == nil {
			return nil, err
		}
	}
	left := r.join.yield.left.Columns
	vec.Gather(&r.numbers, left[len(left)-1], r.join.yield.leftRows)
	return r.withNumbers(batch), nil
}

func (r *reorder) release() {
	r.sort.release()
	r.sorting, r.found = false, nil
}
