package exec

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

func (w *worker) newAccumulator(call *aggregate.Call) aggregate.Accumulator {
	if call.Ranking == nil {
		return call.New(&w.memory)
	}
	columns := append([]*expr.Expr{expr.NewInt(0)}, call.Args...)
	r := &ranking{worker: w, call: call, fraction: w.newFraction(call), columns: columns, texts: w.memory.NewHold()}
	r.lists = []rankedList{r.newList()}
	return r
}

func (w *worker) newFraction(call *aggregate.Call) *expr.Single {
	return w.compiler().Single(cmp.Or(call.Ranking.Fraction, expr.NewNull(expr.NumberType)))
}

// ranking is the accumulator of a percentile or a mode. It lists the values of
// all its groups, and sorts them by group when the first result is asked for.
type ranking struct {
	worker   *worker
	call     *aggregate.Call
	fraction *expr.Single
	columns  []*expr.Expr // of rows: the group, then the arguments

	lists   []rankedList // its own, and then those that it has merged
	counts  []int64
	results []storage.Value // nil until the rows so far are sorted

	texts memory.Hold // of results

	groups  storage.Vector
	present []int32
}

// rankedList is the rows that one goroutine has added.
type rankedList struct {
	rows   *spill.Rows
	from   *ranking
	groups []int32 // what each of its groups is called here; nil if the same
}

func (r *ranking) newList() rankedList {
	return rankedList{rows: r.worker.run.store.NewRows(expr.Types(r.columns), 0), from: r}
}

func (r *ranking) Resize(n int) {
	if n == 0 {
		for _, merged := range r.lists[1:] {
			merged.rows.Recycle()
		}
		r.lists = slices.Delete(r.lists, 1, len(r.lists))
		r.lists[0].rows.Clear(0)
		r.texts.Free()
	}
	if r.results = nil; n <= len(r.counts) {
		r.counts = r.counts[:n]
	} else {
		r.counts = vec.Extend(r.counts, n-len(r.counts))
	}
}

func (r *ranking) Add(groups []int32, args []*storage.Vector) error {
	r.groups.Reset(expr.IntType, len(groups))
	r.results, r.present = nil, r.present[:0]
	for i, group := range groups {
		if r.groups.Ints[i] = int64(group); !args[0].IsNull(i) {
			r.counts[group]++
			r.present = append(r.present, int32(i))
		}
	}
	rows := &vec.Batch{Len: len(groups), Columns: append([]*storage.Vector{&r.groups}, args...)}
	if len(r.present) == rows.Len {
		return r.lists[0].rows.AddAll(rows)
	}
	return r.lists[0].rows.Add(rows.Columns, r.present)
}

// Merge takes all the other's rows away when it is given the first of its groups, so it must then be given the rest.
func (r *ranking) Merge(group int, from aggregate.Accumulator, fromGroup int) error {
	other := from.(*ranking)
	if r.lists[len(r.lists)-1].from != other {
		r.lists = append(r.lists, rankedList{other.lists[0].rows, other, make([]int32, len(other.counts))})
		other.lists[0] = other.newList()
	}
	r.lists[len(r.lists)-1].groups[fromGroup] = int32(group)
	r.counts[group] += other.counts[fromGroup]
	return nil
}

func (r *ranking) Bytes() int64 {
	return int64(len(r.counts)) * int64(8+unsafe.Sizeof(storage.Value{}))
}

func (r *ranking) Result(group int) (storage.Value, error) {
	if r.results == nil {
		if err := r.pickAll(); err != nil {
			return storage.Value{}, err
		}
	}
	return r.results[group], nil
}

func (r *ranking) sortKey() vec.SortKey {
	return vec.SortKey{Column: len(r.columns) - 1, Descending: r.call.Ranking.Descending}
}

// errOutside says that a percentile does not lie where a sample showed it.
var errOutside = errors.New("outside its bounds")

func (r *ranking) pickAll() error {
	fraction, err := r.fraction.Value()
	if err != nil {
		return err
	}
	const largeGroup = 1 << 16 // from which a sample spares most of the work
	var total int64
	for _, n := range r.counts {
		total += n
	}
	if fraction.IsNull() || total < largeGroup*int64(len(r.counts)) {
		if done, err := r.selectAll(fraction, total); done || err != nil {
			return err
		}
	}
	rows := &rankedRows{ranking: r}
	if share := decimal.Float(fraction.Number); !fraction.IsNull() && share >= 0 && share <= 1 {
		if err := cmp.Or(rows.open(), rows.guessBounds(share, total)); err != nil {
			return err
		}
	}
	if err := r.pickAmong(rows, fraction); !errors.Is(err, errOutside) {
		return err
	}
	return r.pickAmong(&rankedRows{ranking: r}, fraction)
}

func (r *ranking) pickAmong(rows *rankedRows, fraction storage.Value) (err error) {
	sorted := r.worker.newOwnSort(rows, r.columns, vec.SortKey{Column: 0}, r.sortKey())
	defer sorted.release()
	walk := rankWalk{rows: sorted, batch: new(vec.Batch), err: sorted.open()}
	if walk.err == nil {
		walk.err = sorted.consumeOnce()
	}
	results, bytes := make([]storage.Value, len(r.counts)), int64(0)
	for group, n := range r.counts {
		if walk.below, walk.within = 0, n; rows.bounds != nil {
			walk.below, walk.within = rows.bounds[group].below, rows.bounds[group].within
		}
		results[group], err = r.call.Ranking.Pick(n, fraction, walk.at)
		bytes += int64(len(results[group].Text))
		if err = cmp.Or(walk.err, err, r.texts.Set(bytes)); err != nil {
			return err
		}
		results[group].Text = strings.Clone(results[group].Text)
		walk.first += walk.within
	}
	r.results = results
	return nil
}

// rankWalk reads sorted rows by their rising places. After a failure it gives NULLs.
type rankWalk struct {
	rows  *sort
	batch *vec.Batch
	first int64 // the place of the group's first row, counted from the start of batch
	err   error

	below, within int64 // how many of the group's rows were left out before those that were sorted, and those
}

func (w *rankWalk) at(place int64) aggregate.Ranked {
	if place -= w.below; w.err == nil && (place < 0 || place >= w.within) {
		w.err = errOutside
	}
	for w.err == nil && w.first+place >= int64(w.batch.Len) {
		w.first -= int64(w.batch.Len)
		w.first -= w.rows.skip(w.first + place)
		w.batch, w.err = w.rows.next(vec.BatchRows)
	}
	if w.err != nil {
		return aggregate.Ranked{}
	}
	i, columns := int(w.first+place), w.batch.Columns
	return aggregate.Ranked{Value: columns[1].Value(i), Key: columns[len(columns)-1].Value(i)}
}
