package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// tally is the accumulator of a mode. It counts the rows of each value of each group, and
// only if those pairs are many does it hand the rows to a ranking.
type tally struct {
	*ranking
	pairs  *vec.Table // nil once the ranking has the rows
	rows   []int64    // by pair
	lookup vec.Lookup
	merged []int64 // what the groups of another goroutine are called here
	best   []int32 // by group, a pair or vec.Absent; nil until it is asked for
}

// newGroupAccumulator is newAccumulator for groups that may be large.
func (w *worker) newGroupAccumulator(call *aggregate.Call) aggregate.Accumulator {
	a := w.newAccumulator(call)
	if r, ok := a.(*ranking); ok && call.Ranking.Fraction == nil && !call.NeedsOrder {
		return &tally{ranking: r}
	}
	return a
}

func (t *tally) Resize(n int) {
	if t.best = nil; n == 0 {
		t.pairs.Recycle()
		t.pairs, t.rows = vec.NewTable(expr.Types(t.columns)), nil
	}
	t.ranking.Resize(n)
}

func (t *tally) Bytes() int64 {
	if t.pairs == nil {
		return t.ranking.Bytes()
	}
	return t.ranking.Bytes() + t.pairs.Bytes() + 8*int64(len(t.rows))
}

func (t *tally) Add(groups []int32, args []*storage.Vector) error {
	if t.pairs == nil {
		return t.ranking.Add(groups, args)
	}
	t.groups.Reset(expr.IntType, len(groups))
	for i, group := range groups {
		t.groups.Ints[i] = int64(group)
	}
	t.insert(&t.groups, args[0])
	for _, id := range t.lookup.IDs {
		t.rows[id]++
	}
	const mostBytes = 8 << 20
	if t.pairs.Bytes() > min(t.worker.run.Share/8, mostBytes) {
		return t.handOver()
	}
	return nil
}

func (t *tally) insert(groups, values *storage.Vector) {
	t.pairs.Insert(&t.lookup, []*storage.Vector{groups, values}, groups.Len)
	t.rows, t.best = vec.Extend(t.rows, len(t.lookup.Added)), nil
}

// handOver gives the ranking each pair as often as it has come.
func (t *tally) handOver() error {
	if t.pairs == nil {
		return nil
	}
	pairs, rows, values := t.pairs.Keys.Columns, t.rows, new(storage.Vector)
	defer t.pairs.Recycle()
	t.pairs, t.rows = nil, nil
	var ids, groups []int32
	for id := 0; id < len(rows); {
		for ids, groups = ids[:0], groups[:0]; id < len(rows) && len(ids) < t.worker.run.BatchRows; {
			ids, groups = append(ids, int32(id)), append(groups, int32(pairs[0].Ints[id]))
			if rows[id]--; rows[id] == 0 {
				id++
			}
		}
		vec.Gather(values, pairs[1], ids)
		if err := cmp.Or(t.ranking.Add(groups, []*storage.Vector{values}), t.worker.stop()); err != nil {
			return err
		}
	}
	return nil
}

// Merge must be given all the other's groups, in order.
func (t *tally) Merge(group int, from aggregate.Accumulator, fromGroup int) error {
	other := from.(*tally)
	if t.pairs == nil || other.pairs == nil {
		return cmp.Or(t.handOver(), other.handOver(), t.ranking.Merge(group, other.ranking, fromGroup))
	}
	if t.merged = append(t.merged[:fromGroup], int64(group)); len(t.merged) < len(other.counts) {
		return nil
	}
	for first, pairs := range other.pairs.Keys.Chunks(vec.BatchRows) {
		t.groups.Reset(expr.IntType, pairs.Len)
		for i, theirs := range pairs.Columns[0].Ints {
			t.groups.Ints[i] = t.merged[theirs]
		}
		t.insert(&t.groups, pairs.Columns[1])
		for i, id := range t.lookup.IDs {
			t.rows[id] += other.rows[first+i]
		}
	}
	return nil
}

func (t *tally) Result(group int) (storage.Value, error) {
	if t.pairs == nil {
		return t.ranking.Result(group)
	}
	groups, values := t.pairs.Keys.Columns[0].Ints, t.pairs.Keys.Columns[1]
	if t.best == nil {
		t.best = slices.Repeat([]int32{vec.Absent}, len(t.counts))
		for id, rows := range t.rows {
			best := int(t.best[groups[id]])
			if !values.IsNull(id) && (best == vec.Absent || rows > t.rows[best] ||
				rows == t.rows[best] && vec.Compare(values, id, values, best) > 0 == t.call.Ranking.Descending) {
				t.best[groups[id]] = int32(id)
			}
		}
	}
	if t.best[group] == vec.Absent {
		return storage.Value{}, nil
	}
	return values.Value(int(t.best[group])), nil
}
