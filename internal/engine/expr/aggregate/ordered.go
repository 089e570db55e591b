package aggregate

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// OrderBy makes c take each group's rows in an order; keys[i].Column counts
// among values. It changes nothing where no order could be seen in the result.
func (c *Call) OrderBy(values []*expr.Expr, keys []vec.SortKey) {
	if len(keys) == 0 || !c.showsOrder {
		return
	}
	width, plain := len(c.Args), c.New
	for _, key := range keys {
		key.Column += width
		c.Order = append(c.Order, key)
	}
	c.Args = slices.Concat(c.Args, values)
	c.New = func(scope *memory.Scope) Accumulator {
		return &ordered{scope: scope, inner: plain(scope), width: width, keys: c.Order, rows: vec.NewBuffer(expr.Types(c.Args))}
	}
}

// ordered holds every row until a group's result is asked for.
type ordered struct {
	states[[]int32] // each group's rows
	rows            *vec.Buffer
	keys            []vec.SortKey
	inner           Accumulator
	scope           *memory.Scope
	width           int // of inner's arguments
	scratch         []int32
}

func (o *ordered) Resize(n int) {
	if o.states.Resize(n); n == 0 {
		o.rows.Clear()
	}
}

func (o *ordered) Add(groups []int32, args []*storage.Vector) error {
	o.scratch = o.scratch[:0]
	for i, group := range groups {
		if !args[0].IsNull(i) {
			o.of[group] = append(o.of[group], int32(o.rows.Len+len(o.scratch)))
			o.scratch = append(o.scratch, int32(i))
		}
	}
	o.rows.Append(args, o.scratch)
	return nil
}

func (o *ordered) Merge(group int, from Accumulator, fromGroup int) error {
	other := from.(*ordered)
	for i := range other.of[fromGroup] {
		o.of[group] = append(o.of[group], int32(o.rows.Len+i))
	}
	o.rows.Append(other.rows.Columns, other.of[fromGroup])
	return nil
}

// sort puts a group's rows in order. Many are sorted by codes, if there is memory for those.
func (o *ordered) sort(rows []int32) (stopped error) {
	const fewRows = 64
	all, codes := &o.rows.Batch, o.scope.NewHold()
	if len(rows) > fewRows && codes.Set(int64(len(rows))*vec.SortBytesPerRow) == nil {
		defer codes.Free()
		sorter := vec.Sorter{Keys: o.keys, Stop: o.scope.Stop}
		defer sorter.Recycle()
		return cmp.Or(o.scope.Work(int64(len(rows))*vec.SortBytesPerRow), sorter.SortRows(all, rows))
	}
	slices.SortFunc(rows, func(a, b int32) int {
		const workPerComparison = 256
		if stopped != nil {
			return 0 // A sort of equal rows ends after one pass.
		}
		stopped = o.scope.Work(workPerComparison)
		if order := vec.CompareRows(o.keys, all, int(a), all, int(b)); order != 0 {
			return order
		}
		return int(a - b)
	})
	return stopped
}

func (o *ordered) Result(group int) (storage.Value, error) {
	all := &o.rows.Batch
	if err := o.sort(o.of[group]); err != nil {
		return storage.Value{}, err
	}
	defer o.inner.Resize(0)
	o.inner.Resize(1)
	args, batch := vec.Batch{Len: all.Len, Columns: all.Columns[:o.width]}, vec.NewBatch(o.width)
	for rows := range slices.Chunk(o.of[group], vec.BatchRows) {
		batch.Gather(&args, rows)
		o.scratch = vec.Extend(o.scratch[:0], len(rows))
		if err := o.inner.Add(o.scratch, batch.Columns); err != nil {
			return storage.Value{}, err
		}
	}
	return o.inner.Result(0)
}

func (o *ordered) Bytes() int64 { return o.states.Bytes() + o.rows.Bytes() + 4*int64(o.rows.Len) }
