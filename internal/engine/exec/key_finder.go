package exec

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// fewIDs is a number of rows that is always worth fetching.
const fewIDs = 256

func fetchCost(t storage.Table) int64 {
	const usual = 32
	return int64(cmp.Or(t.Info().FetchCost, usual))
}

// errTooMany gives up a way to find rows because another will be cheaper.
var errTooMany = errors.New("too many rows")

// keyFinder finds the ids of a scan's rows through the table's keys.
type keyFinder struct {
	worker   *worker
	table    storage.Table
	node     *plan.Scan
	accesses [][]*seek
	ordered  *seek
	keys     map[int]*keyReader
	mostIDs  int             // past this many, a scan is cheaper
	tested   []*cache.Column // what a scan would test

	ids  []storage.RowID
	room int // what is left of the allowance of ids and seeks
}

func newKeyFinder(w *worker, n *plan.Scan) *keyFinder {
	f := &keyFinder{worker: w, table: n.Table, node: n, keys: map[int]*keyReader{}}
	// The ids are held in memory, so the budget bounds them too.
	f.mostIDs = fewIDs + int(min(n.Table.Info().Rows/fetchCost(n.Table), w.run.Share/4, 1<<24))
	for _, access := range n.Accesses {
		seeks := make([]*seek, len(access))
		for i, s := range access {
			seeks[i] = f.newSeek(s)
		}
		f.accesses = append(f.accesses, seeks)
	}
	if n.Cutoff != nil && n.Cutoff.Ordered != nil {
		f.ordered = f.newSeek(n.Cutoff.Ordered)
	}
	return f
}

// keyReader is a cursor over one key, with its parts.
type keyReader struct {
	storage.KeyCursor
	parts []storage.KeyPart
	types []storage.Type
}

func (f *keyFinder) reader(key int) *keyReader {
	if r := f.keys[key]; r != nil {
		return r
	}
	r := &keyReader{KeyCursor: &rowIDCursor{table: f.table}, parts: make([]storage.KeyPart, 1), types: []storage.Type{expr.IntType}}
	if key != plan.RowIDKey {
		info := f.table.Info()
		r = &keyReader{KeyCursor: f.table.KeyCursor(key), parts: info.Keys[key].Parts}
		for _, part := range r.parts {
			r.types = append(r.types, info.Columns[part.Column].Type)
		}
	}
	f.keys[key] = r
	return r
}

// allowance returns how many ids are worth fetching now. It is far fewer if a scan would read its columns from the cache.
func (f *keyFinder) allowance(cursor storage.Cursor) int {
	const cachedFetchCost = 512
	if f.tested == nil {
		f.tested = make([]*cache.Column, 0, 1)
		note := func(column *expr.Expr) { f.tested = append(f.tested, cache.ColumnOf(cursor, f.node.Field(column.ID))) }
		for _, e := range f.node.Filters {
			e.Columns(note)
		}
		for _, filter := range f.node.RuntimeFilters {
			note(filter.Column)
		}
	}
	if len(f.tested) == 0 || slices.ContainsFunc(f.tested, func(c *cache.Column) bool { return c == nil || !c.Cheap() }) {
		return f.mostIDs
	}
	return min(f.mostIDs, fewIDs+int(f.table.Info().Rows/cachedFetchCost))
}

// findFiltered is find for the keys of runtime filters.
func (f *keyFinder) findFiltered(most int) ([]storage.RowID, bool, error) {
	for _, n := range f.node.RuntimeFilters {
		keys := f.worker.run.runtimeFilterOf(n.By).Load()
		if n.Key == plan.NoKey || keys == nil || keys.values != nil && float64(keys.values.Len)*(n.RowsPerSeek+2) > float64(most) {
			continue
		}
		f.ids, f.room = f.ids[:0], most
		if err := f.collectFiltered(f.reader(n.Key), keys, n.Column.Type.Kind); !declined(err) {
			return f.sorted(), err == nil, err
		}
	}
	return nil, false, nil
}

func (f *keyFinder) collectFiltered(key *keyReader, keys *runtimeFilter, kind storage.Kind) (err error) {
	if keys.values == nil {
		if keys.low > keys.high {
			return nil
		}
		var r storage.Range
		if keys.low != math.MinInt64 {
			r.Low = storage.Value{Kind: kind, Int: keys.low}
		}
		if keys.high != math.MaxInt64 {
			r.High = storage.Value{Kind: kind, Int: keys.high}
		}
		return f.collect(key, &r)
	}
	r := storage.Range{Equal: make([]storage.Value, 1)}
	for i := 0; i < keys.values.Len && err == nil; i++ {
		if value := keys.values.Value(i); !value.IsNull() && value != r.Equal[0] {
			r.Equal[0] = value
			err = f.collect(key, &r)
		}
	}
	return err
}

func (f *keyFinder) sorted() []storage.RowID {
	if len(f.ids) > 1 {
		slices.Sort(f.ids)
		f.ids = slices.Compact(f.ids)
	}
	return f.ids
}

// find returns the sorted ids that one of the accesses gives, or false if each
// would give more than most. It tries them all under a growing allowance.
func (f *keyFinder) find(most int) ([]storage.RowID, bool, error) {
	allowance := most
	if len(f.accesses) > 1 {
		allowance = min(most, fewIDs)
	}
	for ; len(f.accesses) > 0; allowance = min(most, 16*allowance) {
		for _, seeks := range f.accesses {
			f.ids, f.room = f.ids[:0], allowance
			var err error
			for j := 0; j < len(seeks) && err == nil; j++ {
				err = seeks[j].ranges(seeks[j].collect)
			}
			if !declined(err) {
				return f.sorted(), err == nil, err
			}
		}
		if allowance == most {
			break
		}
	}
	return nil, false, nil
}

// declined reports whether err only means that the rows must be found another way.
func declined(err error) bool {
	return errors.Is(err, errTooMany) || errors.Is(err, storage.ErrKeyUnusable)
}

// collect adds the ids in a range to f.ids.
func (f *keyFinder) collect(key *keyReader, r *storage.Range) error {
	if err := key.Seek(r, false); err != nil {
		return err
	}
	for start := len(f.ids); ; {
		before := len(f.ids)
		ids, err := key.Next(f.ids, min(f.room+1, vec.BatchRows))
		if err != nil {
			return err
		}
		f.ids = ids
		if f.room -= len(ids) - before + vec.Bit[int](len(ids) == start); f.room < 0 {
			return errTooMany
		}
		if len(ids) == before {
			return nil
		}
		if err := f.worker.stop(); err != nil {
			return err
		}
	}
}

// count returns how many ids the first access gives, without keeping them.
func (f *keyFinder) count() (total int, err error) {
	s := f.accesses[0][0]
	err = s.ranges(func(r *storage.Range) error {
		err := s.key.Seek(r, false)
		for err == nil {
			if f.ids, err = s.key.Next(f.ids[:0], vec.BatchRows); len(f.ids) == 0 {
				break
			}
			total, err = total+len(f.ids), cmp.Or(err, f.worker.stop())
		}
		return err
	})
	return total, err
}

func (f *keyFinder) seekInOrder() error {
	sought := false
	err := f.ordered.ranges(func(r *storage.Range) error {
		sought = true
		return f.ordered.key.Seek(r, f.node.Cutoff.Reverse)
	})
	if err == nil && !sought {
		return storage.ErrKeyUnusable
	}
	return err
}
