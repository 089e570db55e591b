package exec

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// joinTable is rows of a join's right side, and one or more indexes of them.
type joinTable struct {
	rows    *vec.Buffer
	indexes []*joinIndex
}

func (t *joinTable) bytes() int64 {
	total := t.rows.Bytes()
	for _, x := range t.indexes {
		total += x.bytes()
	}
	return total
}

func (t *joinTable) recycle() {
	if t == nil {
		return
	}
	t.rows.Recycle()
	for _, x := range t.indexes {
		x.keys.Recycle()
		vec.Recycle(x.starts)
		if x.ends == nil {
			vec.Recycle(x.order)
		}
	}
}

// joinIndex lists the rows of each key.
type joinIndex struct {
	keys *vec.Table
	ids  []int32 // of each row's key, until the index is finished

	// The rows of key id are order[starts[id]:starts[id+1]]. Both are nil if no
	// key repeats, so that an id is its row.
	starts, order []int32

	// For a range, ends has each row's two values, and a key's rows are sorted by
	// the first. For each place in order, firsts has that value, and reach
	// the greatest second value of the key's rows up to there.
	ends          *vec.Buffer
	firsts, reach storage.Vector
}

func (x *joinIndex) bytes() int64 {
	total := x.keys.Bytes() + 4*int64(len(x.ids)+len(x.order))
	if len(x.ids) != x.keys.Len() { // Some key repeats, so the rows will be listed.
		total += 4 * int64(x.keys.Len()+len(x.ids))
	}
	if x.ends != nil {
		total += x.ends.Bytes() + int64(x.ends.Len)*(8+vec.SortBytesPerRow)
	}
	return total
}

// finish lists the rows by key. With unique, it need not if none repeats.
func (x *joinIndex) finish(stop func() error, unique bool) error {
	ids := x.ids
	defer vec.Recycle(ids)
	if x.ids = nil; x.ends != nil {
		return x.sort(ids, stop)
	}
	if unique && len(ids) == x.keys.Len() {
		return nil
	}
	x.countRows(ids)
	x.order = vec.Take[int32](len(ids))
	next := vec.Take[int32](len(x.starts))
	defer vec.Recycle(next)
	copy(next, x.starts)
	for row, id := range ids {
		x.order[next[id]] = int32(row)
		next[id]++
	}
	return nil
}

func (x *joinIndex) countRows(ids []int32) {
	x.starts = vec.Zeroed[int32](x.keys.Len() + 1)
	for _, id := range ids {
		if id != vec.Absent {
			x.starts[id+1]++
		}
	}
	for id := range x.keys.Len() {
		x.starts[id+1] += x.starts[id]
	}
}

func (x *joinIndex) sort(ids []int32, stop func() error) (err error) {
	var byKey storage.Vector
	byKey.Reset(expr.IntType, len(ids))
	absent := 0
	for row := range ids {
		if expr.HasNull(x.ends.Columns, row) {
			ids[row], absent = vec.Absent, absent+1
		}
		byKey.Ints[row] = int64(ids[row])
	}
	sorter := vec.Sorter{Keys: []vec.SortKey{{Column: 0}, {Column: 1}}, Stop: stop}
	if x.order, err = sorter.Sort(&vec.Batch{Len: len(ids), Columns: []*storage.Vector{&byKey, x.ends.Columns[0]}}); err != nil {
		return err
	}
	x.countRows(ids)
	x.order = x.order[absent:]
	vec.Gather(&x.firsts, x.ends.Columns[0], x.order)
	vec.Gather(&x.reach, x.ends.Columns[1], x.order)
	for id := range x.keys.Len() {
		for at := int(x.starts[id]) + 1; at < int(x.starts[id+1]); at++ {
			if vec.Compare(&x.reach, at-1, &x.reach, at) > 0 {
				x.reach.Set(at, x.reach.Value(at-1))
			}
		}
	}
	return nil
}
