package exec

import (
	"errors"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// passedKeys is what one side of a join tells the scans of the other: a filter
// of its keys, or the range that they lie in.
type passedKeys struct {
	filter *vec.KeyFilter
	values *storage.Vector // that the filter was made of; some may repeat

	low, high int64 // if filter is nil
}

func newPassedKeys(values *storage.Vector, p *plan.RuntimeFilter) *passedKeys {
	const bitsPerRow, mostBits = 8, 1 << 26
	return &passedKeys{filter: vec.NewKeyFilterOf(values, uint64(min(p.Rows*bitsPerRow, mostBits))), values: values}
}

func (b *joinBuilder) passRightKeys(table *joinTable) {
	for i, p := range b.node.RuntimeFilters {
		if !p.OfLeft {
			b.side.passed[i].Store(newPassedKeys(table.indexes[0].keys.Keys.Columns[p.Key], p))
		}
	}
}

// leftReader reads a join's left side, a Shared, ahead of the join itself.
type leftReader struct {
	input operator
	way   *way
}

// passLeftKeys passes nothing if the keys would take much memory: they would then drop few rows.
func (b *joinBuilder) passLeftKeys() error {
	if !slices.ContainsFunc(b.node.RuntimeFilters, func(p *plan.RuntimeFilter) bool { return p.OfLeft }) {
		return nil
	}
	if b.left == nil {
		b.left = &leftReader{b.lane.buildSerial(b.node.Left), b.lane.newWays(b.node, true)[0]}
	}
	w, keys := b.left.way, vec.NewBuffer(b.keyTypes)
	low, high := int64(math.MaxInt64), int64(math.MinInt64)
	ranged := slices.ContainsFunc(b.node.RuntimeFilters, func(p *plan.RuntimeFilter) bool { return p.Key == plan.RangeKey })
	err := drain(b.left.input, func(batch *vec.Batch) error {
		if err := w.evalKeys(batch); err != nil {
			return err
		}
		if keys.Append(w.values, vec.All(batch.Len)); keys.Bytes() > b.lane.run.share/2 {
			return errTooMany
		}
		if ranged {
			if err := w.evalEnds(batch); err != nil {
				return err
			}
			_, high = vec.Bounds(w.ends[0], 0, high)
			low, _ = vec.Bounds(w.ends[1], low, 0)
		}
		return nil
	})
	if errors.Is(err, errTooMany) {
		return nil
	} else if err != nil {
		return err
	}
	if w.atMost == nil {
		high = math.MaxInt64
	}
	if w.atLeast == nil {
		low = math.MinInt64
	}
	for i, p := range b.node.RuntimeFilters {
		if p.Key == plan.RangeKey {
			b.side.passed[i].Store(&passedKeys{low: low, high: high})
		} else if p.OfLeft {
			b.side.passed[i].Store(newPassedKeys(keys.Columns[p.Key], p))
		}
	}
	return nil
}
