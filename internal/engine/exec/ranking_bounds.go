package exec

import (
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// rankedRows yields the rows of a ranking. Given bounds, it only counts those
// that lie outside them, so that a percentile of a large group needs few to be sorted.
type rankedRows struct {
	ranking *ranking
	bounds  []codeBounds // by group; nil for none

	list   int
	reader spill.Reader
	groups storage.Vector
	page   vec.Batch
	codes  []uint64
	kept   []int32
	out    *vec.Batch
}

// codeBounds is the codes of a group's values, see vec.SortKey.Codes, between which a percentile is sought.
type codeBounds struct {
	low, high     uint64
	below, within int64 // the rows seen
}

func (r *rankedRows) open() error {
	r.list, r.reader, r.out = -1, spill.Reader{}, vec.NewBatch(len(r.ranking.columns))
	return nil
}

// nextPage returns the next rows, whatever the bounds.
func (r *rankedRows) nextPage() (*vec.Batch, error) {
	for lists := r.ranking.lists; r.reader.Done(); r.reader.Start(lists[r.list].rows) {
		if r.list == len(lists)-1 {
			return nil, nil
		}
		r.list++
	}
	page, err := r.reader.Next(r.ranking.worker.env.Stop)
	groups := r.ranking.lists[r.list].groups
	if err != nil || groups == nil {
		return page, err
	}
	r.groups.Reset(expr.IntType, page.Len)
	for i, group := range page.Columns[0].Ints {
		r.groups.Ints[i] = int64(groups[group])
	}
	r.page = vec.Batch{Len: page.Len, Columns: append(append(r.page.Columns[:0], &r.groups), page.Columns[1:]...)}
	return &r.page, nil
}

func (r *rankedRows) codesOf(page *vec.Batch) []uint64 {
	key := r.ranking.sortKey()
	r.codes = key.Codes(r.codes, page.Columns[key.Column])
	return r.codes
}

func (r *rankedRows) next(int) (*vec.Batch, error) {
	for {
		page, err := r.nextPage()
		if page == nil || r.bounds == nil {
			return page, err
		}
		r.kept = r.kept[:0]
		groups := page.Columns[0].Ints
		for i, code := range r.codesOf(page) {
			b := &r.bounds[groups[i]]
			if b.below += vec.Bit[int64](code < b.low); code-b.low <= b.high-b.low {
				b.within++
				r.kept = append(r.kept, int32(i))
			}
		}
		if len(r.kept) > 0 {
			return subset(r.out, page, r.kept), nil
		}
	}
}

// guessBounds sets bounds that very likely hold each group's value at a fraction of
// its order. It sets none unless the groups are large.
func (r *rankedRows) guessBounds(fraction float64, total int64) error {
	const fewestRows, fewestSampled, mostSampled, deviations = 1 << 12, 32, 1 << 17, 5
	counts := r.ranking.counts
	gap := max(total/min(mostSampled, r.ranking.worker.run.Share/64), 64)
	if total < fewestRows || total/gap < fewestSampled*int64(len(counts)) {
		return nil
	}
	samples, picked, next := make([][]uint64, len(counts)), vec.NewBatch(len(r.ranking.columns)), int64(0)
	err := vec.Each(r.nextPage, func(page *vec.Batch) error {
		for r.kept = r.kept[:0]; next < int64(page.Len); next += 1 + int64(vec.Mix(uint64(total+next))>>32)%(2*gap) {
			r.kept = append(r.kept, int32(next))
		}
		next, total = next-int64(page.Len), total-int64(page.Len)
		picked.Gather(page, r.kept)
		for i, code := range r.codesOf(picked) {
			group := picked.Columns[0].Ints[i]
			samples[group] = append(samples[group], code)
		}
		return nil
	})
	r.bounds = make([]codeBounds, len(counts))
	for group, sample := range samples {
		slices.Sort(sample)
		n, b := float64(len(sample)), codeBounds{high: math.MaxUint64}
		margin := deviations*math.Sqrt(n*fraction*(1-fraction)) + deviations
		if low := n*fraction - margin; low >= 0 {
			b.low = sample[int(low)]
		}
		if high := n*fraction + margin; high < n {
			b.high = sample[int(high)]
		}
		r.bounds[group] = b
	}
	return err
}
