package exec

import (
	"cmp"
	"errors"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

func (w *worker) newAccumulator(call *aggregate.Call) aggregate.Accumulator {
	if call.Ranking == nil {
		return call.New(&w.memory)
	}
	columns := append([]*expr.Expr{expr.NewInt(0)}, call.Args...)
	return &ranking{worker: w, call: call, fraction: w.newFraction(call), columns: columns, texts: w.memory.NewHold(), rows: w.run.store.NewRows(expr.Types(columns), 0)}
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

	rows    *spill.Rows
	counts  []int64
	results []storage.Value // nil until the rows so far are sorted

	texts memory.Hold // of results

	groups  storage.Vector
	present []int32
}

func (r *ranking) Resize(n int) {
	if n == 0 {
		r.rows.Clear(r.worker.run.Share / 2)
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
	return r.rows.Add(append([]*storage.Vector{&r.groups}, args...), r.present)
}

// Merge is never needed: a call that NeedsOrder has all its rows added on one goroutine.
func (r *ranking) Merge(int, aggregate.Accumulator, int) error {
	return errors.New("internal error: the groups of " + r.call.Name + " cannot be merged")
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

func (r *ranking) pickAll() error {
	fraction, err := r.fraction.Value()
	if err != nil {
		return err
	}
	sorted := r.worker.newOwnSort(&replay{worker: r.worker, rows: &r.rows}, r.columns,
		vec.SortKey{Column: 0}, vec.SortKey{Column: len(r.columns) - 1, Descending: r.call.Ranking.Descending})
	defer sorted.release()
	walk := rankWalk{rows: sorted, batch: new(vec.Batch), err: sorted.open()}
	results, bytes := make([]storage.Value, len(r.counts)), int64(0)
	for group, n := range r.counts {
		results[group], err = r.call.Ranking.Pick(n, fraction, walk.at)
		bytes += int64(len(results[group].Text))
		if err = cmp.Or(walk.err, err, r.texts.Set(bytes)); err != nil {
			return err
		}
		results[group].Text = strings.Clone(results[group].Text)
		walk.first += n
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
}

func (w *rankWalk) at(place int64) aggregate.Ranked {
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
