package vec

import (
	"unsafe"

	"github.com/pldata-go/pldata/storage"
)

// repeats finds the rows whose key is that of the row before, as the lines of one
// order have, so that a key of several texts is hashed only once for them all.
type repeats struct {
	rest  int     // batches to skip, after one that had few repeats
	fresh []uint8 // 1 for the first row of a run of equal keys
	heads []int32 // the first row of each run
	keys  *Batch
}

// suit reports whether the runs are long enough to pay, and if so leaves them in r.heads.
func (r *repeats) suit(keys []*storage.Vector, n int) bool {
	const fewRows, restBatches = 64, 16
	if r.rest--; r.rest >= 0 || n < fewRows || len(keys) < 2 {
		return false
	}
	r.fresh = Extend(r.fresh[:0], n)
	fresh, texts := r.fresh, 0
	for _, key := range keys {
		switch FormOf(key) {
		case Ints:
			markChanges(fresh, key.Ints)
		case Texts: // Equal texts at different addresses only make a run shorter.
			var before string
			for i, text := range key.Texts[:len(fresh)] {
				fresh[i] |= Bit[uint8](unsafe.StringData(text) != unsafe.StringData(before)) | Bit[uint8](len(text) != len(before))
				before = text
			}
			texts++
		default:
			r.rest = restBatches
			return false
		}
		markChanges(fresh, key.Nulls)
	}
	heads, count := Resize(r.heads, n), 0
	fresh[0] = 1
	for i, is := range fresh {
		heads[count] = int32(i)
		count += int(is)
	}
	if r.heads = heads[:count]; texts == 0 || 2*count > n {
		r.rest = restBatches << (4 * Bit[int](texts == 0))
	}
	return r.rest < 0
}

func (t *Table) insertRepeats(l *Lookup, keys []*storage.Vector, n int) {
	r := &t.repeats
	if r.keys == nil {
		r.keys = NewBatch(len(keys))
	}
	r.keys.Gather(&Batch{Columns: keys}, r.heads)
	l.IDs = l.IDs[:len(r.heads)]
	t.insertEach(l, r.keys.Columns, len(r.heads))
	for i, run := range l.Added {
		l.Added[i] = r.heads[run]
	}
	l.IDs = l.IDs[:n]
	ids, fresh := l.IDs, r.fresh[:n]
	for row, run := n-1, len(r.heads)-1; row >= 0; row-- {
		ids[row] = ids[run]
		run -= int(fresh[row])
	}
}
