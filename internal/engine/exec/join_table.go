package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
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
	// the first. reach has, for each place in order, the row up to there whose
	// second value is the greatest.
	ends  *vec.Buffer
	reach []int32
}

func (x *joinIndex) bytes() int64 {
	total := x.keys.Bytes() + 4*int64(x.keys.Len()+2*len(x.ids)+len(x.order))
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
	x.reach = slices.Clone(x.order)
	for at, second := 1, x.ends.Columns[1]; at < len(x.order); at++ {
		if before := x.reach[at-1]; ids[before] == ids[x.order[at]] && vec.Compare(second, int(before), second, int(x.order[at])) > 0 {
			x.reach[at] = before
		}
	}
	return nil
}

// keySet is one side's key expressions for one joinIndex, and their values for the batch in hand.
type keySet struct {
	keys            []expr.Evaluator
	atMost, atLeast expr.Evaluator // either may be nil

	values []*storage.Vector
	ends   [2]*storage.Vector
	lookup vec.Lookup
}

// keysOf returns the keys of each of a join's indexes.
func keysOf(n *plan.Join) []plan.Keys {
	if n.Either != nil {
		return n.Either
	}
	return []plan.Keys{{Left: n.LeftKeys, Right: n.RightKeys}}
}

// newKeySets compiles the left side's expressions, or the right's.
func (w *worker) newKeySets(n *plan.Join, left bool) (keySets []*keySet) {
	side := n.Right
	if left {
		side = n.Left
	}
	compiler := w.compiler(columnsOf(side))
	compile := func(sides plan.Sides) expr.Evaluator {
		if sides.Left == nil {
			return nil
		} else if left {
			return compiler.Compile(sides.Left)
		}
		return compiler.Compile(sides.Right)
	}
	for _, keys := range keysOf(n) {
		if left {
			keys.Right = keys.Left
		}
		k := &keySet{keys: compiler.CompileAll(keys.Right), values: make([]*storage.Vector, len(keys.Right))}
		if n.Range != nil {
			k.atMost, k.atLeast = compile(n.Range.AtMost), compile(n.Range.AtLeast)
		}
		keySets = append(keySets, k)
	}
	return keySets
}

func (k *keySet) evalKeys(batch *vec.Batch) error {
	return expr.EvalAll(k.values, k.keys, batch, vec.All(batch.Len))
}

// evalEnds lets one end of a range stand in for the other, if that is missing.
func (k *keySet) evalEnds(batch *vec.Batch) error {
	return expr.EvalAll(k.ends[:], []expr.Evaluator{cmp.Or(k.atMost, k.atLeast), cmp.Or(k.atLeast, k.atMost)}, batch, vec.All(batch.Len))
}

// find looks up the keys of a left batch, which have been evaluated.
func (k *keySet) find(x *joinIndex, batch *vec.Batch, nullsMatch bool) error {
	x.keys.Find(&k.lookup, k.values, batch.Len)
	for _, key := range k.values {
		for i := 0; i < len(key.Nulls) && !nullsMatch; i++ {
			k.lookup.IDs[i] |= -int32(vec.Bit[int](key.Nulls[i])) // Absent has every bit set.
		}
	}
	if x.ends == nil {
		return nil
	}
	return k.evalEnds(batch)
}

// partners returns the rows that may pair with a row of the left batch.
func (k *keySet) partners(x *joinIndex, row int) []int32 {
	id := k.lookup.IDs[row]
	if id == vec.Absent {
		return nil
	}
	from, to := int(x.starts[id]), int(x.starts[id+1])
	if x.ends != nil {
		if expr.HasNull(k.ends[:], row) {
			return nil
		}
		if k.atMost != nil {
			to = from + countBelow(x.ends.Columns[0], x.order[from:to], k.ends[0], row, true)
		}
		if k.atLeast != nil {
			from += countBelow(x.ends.Columns[1], x.reach[from:to], k.ends[1], row, false)
		}
	}
	return x.order[from:to]
}

// countBelow returns how many of rows, whose values rise, lie below limit[at], or with equal at it too.
func countBelow(values *storage.Vector, rows []int32, limit *storage.Vector, at int, equal bool) int {
	whole := vec.FormOf(values) == vec.Ints && vec.FormOf(limit) == vec.Ints && values.Scale == limit.Scale
	low, high := 0, len(rows)
	for low < high {
		middle := (low + high) / 2
		var order int
		if whole {
			order = cmp.Compare(values.Ints[rows[middle]], limit.Ints[at])
		} else {
			order = vec.Compare(values, int(rows[middle]), limit, at)
		}
		if order < vec.Bit[int](equal) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}
