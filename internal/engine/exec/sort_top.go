package exec

import (
	"math"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// partitionTop drops, ahead of a sort, rows that cannot be among the first few of their
// partition. It keeps each partition's least codes of the sort's key; see vec.SortKey.Codes.
type partitionTop struct {
	rows int // wanted of each partition
	keys []vec.SortKey

	partitions *vec.Table
	codes      []uint64 // so many for each partition, rising
	lookup     vec.Lookup
	columns    []*storage.Vector
	batchCodes []uint64
	kept       []int32
}

func newPartitionTop(n *plan.Sort) *partitionTop {
	t := &partitionTop{rows: n.Best, keys: n.Keys, columns: make([]*storage.Vector, n.PartitionKeys)}
	types := make([]storage.Type, n.PartitionKeys)
	for k := range types {
		types[k] = n.Columns[n.Keys[k].Column].Type
	}
	t.partitions = vec.NewTable(types)
	return t
}

// pays reports whether the partitions are few enough to keep track of.
func (t *partitionTop) pays(mostBytes int64) bool {
	const mostPartitions = 1 << 18 // Past that, workers that each take a range of them are quicker.
	return t.partitions.Len() <= mostPartitions && t.partitions.Bytes()+8*int64(len(t.codes)) <= mostBytes
}

// read finds the partition and the code of each row.
func (t *partitionTop) read(batch *vec.Batch) {
	for k := range t.columns {
		t.columns[k] = batch.Columns[t.keys[k].Column]
	}
	t.partitions.Insert(&t.lookup, t.columns, batch.Len)
	known := len(t.codes)
	t.codes = vec.Extend(t.codes, t.partitions.Len()*t.rows-known)
	for i := known; i < len(t.codes); i++ {
		t.codes[i] = math.MaxUint64
	}
	key := t.keys[len(t.columns)]
	t.batchCodes = key.Codes(t.batchCodes, batch.Columns[key.Column])
}

// add notes a batch, and returns those of its rows that may still be wanted.
func (t *partitionTop) add(batch *vec.Batch) []int32 {
	t.read(batch)
	kept, n := vec.Resize(t.kept, batch.Len), 0
	for row, id := range t.lookup.IDs {
		codes, code := t.codes[int(id)*t.rows:][:t.rows], t.batchCodes[row]
		kept[n] = int32(row)
		n += vec.Bit[int](code <= codes[len(codes)-1])
		for i, held := range codes {
			codes[i], code = min(held, code), max(held, code)
		}
	}
	t.kept = kept
	return kept[:n]
}

// survivors returns the rows of a buffer that are still wanted, now that more have been seen.
func (t *partitionTop) survivors(held *vec.Buffer) (rows []int32) {
	for from, view := range held.Chunks(vec.BatchRows) {
		t.read(view)
		for row, id := range t.lookup.IDs {
			if t.batchCodes[row] <= t.codes[(int(id)+1)*t.rows-1] {
				rows = append(rows, int32(from+row))
			}
		}
	}
	return rows
}
