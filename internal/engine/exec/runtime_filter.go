package exec

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// runtimeFilter is made of the keys of one side of a join, and lets the scans of the
// other side drop rows that can have no partner. It is a set of keys, or a range.
type runtimeFilter struct {
	filter *vec.KeyFilter
	values *storage.Vector // that the filter was made of; some may repeat

	low, high int64 // if filter is nil
}

func newRuntimeFilter(values *storage.Vector, p *plan.RuntimeFilter) *runtimeFilter {
	const bitsPerRow, mostBits = 8, 1 << 26
	return &runtimeFilter{filter: vec.NewKeyFilter(values, uint64(min(p.Rows*bitsPerRow, mostBits))), values: values}
}

// runtimeFilterOf returns the place of a runtime filter, which is empty until the join has made it.
func (r *Run) runtimeFilterOf(p *plan.RuntimeFilter) *atomic.Pointer[runtimeFilter] {
	return &r.rightSideOf(p.Join).filters[slices.Index(p.Join.RuntimeFilters, p)]
}

func (b *joinBuilder) filterByRight(table *joinTable) {
	for i, p := range b.node.RuntimeFilters {
		if !p.OfLeft {
			b.side.filters[i].Store(newRuntimeFilter(table.indexes[0].keys.Keys.Columns[p.Key], p))
		}
	}
}

// leftReader reads a join's left side, a Shared, ahead of the join itself.
type leftReader struct {
	input operator
	keys  *joinKeys
}

// filterByLeft makes the runtime filters of the left side, unless its keys would
// take much memory: they would then drop few rows.
func (b *joinBuilder) filterByLeft() error {
	if !slices.ContainsFunc(b.node.RuntimeFilters, func(p *plan.RuntimeFilter) bool { return p.OfLeft }) {
		return nil
	}
	if b.left == nil {
		b.left = &leftReader{b.worker.buildSerial(b.node.Left), b.worker.newJoinKeys(b.node, true)}
	}
	k, keys := b.left.keys.sets[0], vec.NewBuffer(b.keyTypes)
	low, high := int64(math.MaxInt64), int64(math.MinInt64)
	ranged := slices.ContainsFunc(b.node.RuntimeFilters, func(p *plan.RuntimeFilter) bool { return p.Key == plan.RangeKey })
	add := func(batch *vec.Batch) error {
		if keys.Append(k.values, vec.All(batch.Len)); keys.Bytes() > b.worker.run.Share/2 {
			return errTooMany
		}
		if ranged {
			_, high = vec.Bounds(k.ends[0], 0, high)
			low, _ = vec.Bounds(k.ends[1], low, 0)
		}
		return nil
	}
	err := drain(b.left.input, func(batch *vec.Batch) error { return b.left.keys.each(batch, add) })
	if b.left.keys.reset(); declined(err) {
		return nil
	} else if err != nil {
		return err
	}
	if !k.atMost {
		high = math.MaxInt64
	}
	if !k.atLeast {
		low = math.MinInt64
	}
	for i, p := range b.node.RuntimeFilters {
		if p.Key == plan.RangeKey {
			b.side.filters[i].Store(&runtimeFilter{low: low, high: high})
		} else if p.OfLeft {
			b.side.filters[i].Store(newRuntimeFilter(keys.Columns[p.Key], p))
		}
	}
	return nil
}
