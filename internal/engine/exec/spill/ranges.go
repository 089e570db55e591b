package spill

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

const (
	// rangeRows is about how many rows can be sorted within a processor's cache.
	rangeRows  = 24_000
	mostRanges = 512

	// Rows are divided a chunk at a time, which gives each range a page.
	mostChunkBytes = 4 << 20
	fewestPageRows = 32

	mostSampled, longestSampled = 1 << 14, 1 << 10
)

// Unsorted collects more rows than are best sorted at once, and divides them into ranges of
// their order. Each range can then be sorted by itself, on any goroutine, and nothing is left to merge.
type Unsorted struct {
	rows *Rows
	keys []vec.SortKey

	// The last of the keys by which rows are divided is their number, unless those that tie must stay together.
	sampleKeys []vec.SortKey
	sample     *vec.Buffer
	long       []int // of its columns
	next, gap  int64 // the row to sample next, and the usual distance to the one after
	values     keyValues
	picked     []int32
}

// NewUnsorted returns an empty collection. With together, rows that tie go into the same range.
func (s *Store) NewUnsorted(types []storage.Type, keys []vec.SortKey, together bool) *Unsorted {
	u := &Unsorted{rows: s.NewRows(types, 0), keys: keys, gap: 8}
	var sampled []storage.Type
	for k, key := range keys {
		sampled, key.Column = append(sampled, types[key.Column]), k
		u.sampleKeys = append(u.sampleKeys, key)
	}
	if !together {
		sampled, u.sampleKeys = append(sampled, expr.IntType), append(u.sampleKeys, vec.SortKey{Column: len(keys)})
	}
	u.sample, u.long = vec.NewBuffer(sampled), vec.LongColumns(sampled)
	return u
}

// keyValues is a vector for each key of a batch, and one of its rows' numbers.
type keyValues struct {
	columns []*storage.Vector
	numbers storage.Vector
}

func (k *keyValues) of(batch *vec.Batch, keys []vec.SortKey, first int64) []*storage.Vector {
	k.columns = k.columns[:0]
	for _, key := range keys {
		k.columns = append(k.columns, batch.Columns[key.Column])
	}
	k.numbers.Reset(expr.IntType, batch.Len)
	for i := range k.numbers.Ints {
		k.numbers.Ints[i] = first + int64(i)
	}
	k.columns = append(k.columns, &k.numbers)
	return k.columns
}

// Add adds a batch.
func (u *Unsorted) Add(batch *vec.Batch) error {
	first := u.rows.Len
	if end := first + int64(batch.Len); u.next < end {
		values := u.values.of(batch, u.keys, first)
		for u.picked = u.picked[:0]; u.next < end; u.next += 1 + int64(vec.Mix(uint64(u.next))>>32)%(2*u.gap) {
			row := vec.All(batch.Len)[u.next-first:][:1]
			if _, bytes := vec.Fitting(values, u.long, row, longestSampled); bytes <= longestSampled {
				u.picked = append(u.picked, row[0])
			}
		}
		if u.sample.Append(values, u.picked); u.sample.Len > mostSampled || u.sample.Bytes() > u.rows.store.Share/16 {
			u.thinSample()
		}
	}
	return u.rows.AddAll(batch)
}

func (u *Unsorted) thinSample() {
	u.picked = u.picked[:0]
	for row := 0; row < u.sample.Len; row += 2 {
		u.picked = append(u.picked, int32(row))
	}
	thinner := vec.NewBuffer(u.sample.Types())
	thinner.Append(u.sample.Columns, u.picked)
	u.sample, u.gap = thinner, min(2*u.gap, 1<<30)
}

// Recycle gives up the memory of a collection, which may be nil.
func (u *Unsorted) Recycle() {
	if u != nil {
		u.rows.Recycle()
	}
}

// Workers runs parts of a job at once.
type Workers struct {
	Count int
	Run   func(parts int, do func(part int) error) error // for up to Count parts
	Stop  func() error
}

// Divide returns the ranges in order, each with its rows as they came. It needs
// a few copies of a page at a time, which hold counts if they are wide.
func (u *Unsorted) Divide(workers Workers, hold *memory.Hold) ([]*Rows, error) {
	all := u.rows
	if err := all.Finish(); err != nil {
		return nil, err
	}
	if all.LargestPage > vec.BatchBytes {
		workers.Count = 1
		defer hold.Free()
		if err := hold.Set(3 * all.LargestPage); err != nil {
			return nil, err
		}
	}
	bytesEach := all.store.Sure() / int64(workers.Count)
	chunkBytes := min(bytesEach, mostChunkBytes)
	wanted := max(all.Len/rangeRows, (all.Bytes+all.Len*vec.SortBytesPerRow)/bytesEach) + 1
	cuts, err := u.cut(int(max(min(wanted, mostRanges, chunkBytes*all.Len/all.Bytes/fewestPageRows), 2)), workers.Stop)
	if err != nil {
		return nil, err
	}
	ranges := make([]*Rows, cuts.Ranges())
	for i := range ranges {
		ranges[i] = all.store.NewRows(all.Types, 0)
		ranges[i].tail = &noTail
	}
	dividers := make([]divider, workers.Count)
	for done := 0; done < len(all.pages) && err == nil; {
		busy, from := 0, done
		for ; busy < len(dividers) && done < len(all.pages); busy++ {
			done = dividers[busy].take(all, done, chunkBytes)
		}
		err = workers.Run(busy, func(i int) error { return dividers[i].divide(u.keys, cuts, workers.Stop) })
		all.drop(from, done)
		for i := 0; i < busy && err == nil; i++ {
			err = dividers[i].deliver(ranges)
		}
	}
	for i := range dividers {
		dividers[i].recycle()
	}
	return slices.DeleteFunc(ranges, func(r *Rows) bool { return r.Len == 0 }), err
}

// cut chooses where so many ranges of about one size meet.
func (u *Unsorted) cut(ranges int, stop func() error) (*vec.Cuts, error) {
	sorter := vec.Sorter{Keys: u.sampleKeys, Stop: stop}
	order, err := sorter.Sort(&u.sample.Batch)
	if err != nil {
		return nil, err
	}
	var rows []int32
	for i := 1; i < ranges && len(order) > 0; i++ {
		rows = append(rows, order[i*len(order)/ranges])
	}
	cuts := vec.NewBatch(len(u.sampleKeys))
	cuts.Gather(&u.sample.Batch, rows)
	return vec.NewCuts(cuts, u.sampleKeys), nil
}
