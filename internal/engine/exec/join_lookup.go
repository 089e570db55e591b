package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// hashCost is how many rows a scan tests in the time that one goes into a hash table.
const hashCost = 4

// joinLookup proposes a join's pairs through a key of the right table.
type joinLookup struct {
	scan      *scan
	key       *keyReader
	rightKeys []expr.Evaluator
	allowance int64 // rows to fetch before a hash table would have been cheaper

	vectors, rightVectors []*storage.Vector
	r                     storage.Range
	ends                  []int // by left row, where its ids end
	done                  int   // ids that have been proposed
	owners                []int32
}

func (w *worker) newJoinLookup(n *plan.Join, sought []*storage.Vector) *joinLookup {
	right := n.Right.(*plan.Scan)
	compiler := w.compiler(right.Columns)
	k := &joinLookup{
		scan:      w.newScan(right),
		rightKeys: compiler.CompileAll(n.RightKeys),
		allowance: fewIDs + right.Table.Info().Rows*hashCost/fetchCost(right.Table),
		vectors:   sought, rightVectors: make([]*storage.Vector, len(n.RightKeys)),
	}
	k.scan.meter = compiler.Meter()
	k.key, k.r.AnyCase = k.scan.keys.reader(n.Lookup.Key), n.Lookup.AnyCase
	if guessedRowBytes := 48 + 24*len(right.Columns); n.Lookup.Only || slices.ContainsFunc(right.Columns, isWide) || right.Estimate*float64(guessedRowBytes) > float64(w.run.Share) {
		k.allowance = unlimited // Look-ups need no memory, and beat a join on disk.
	}
	return k
}

// find collects the ids of the possible partners of each row of a left batch,
// or declines because the time has come for a hash table.
func (k *joinLookup) find(left *vec.Batch, side *rightSide) error {
	if side.fetched.Load() > k.allowance {
		k.scan.measure.note("hashed instead")
		return errTooMany
	}
	finder := k.scan.keys
	finder.ids, finder.room, k.ends, k.done = finder.ids[:0], finder.mostIDs+2*left.Len, k.ends[:0], 0
	for row := range left.Len {
		start := len(finder.ids)
		if err := k.collect(row); err != nil {
			k.scan.measure.note("hashed instead")
			side.fetched.Store(unlimited + 1)
			return err
		}
		slices.Sort(finder.ids[start:])
		k.ends = append(k.ends, len(finder.ids))
	}
	side.fetched.Add(int64(max(left.Len, len(finder.ids))))
	return nil
}

func (k *joinLookup) collect(row int) (err error) {
	k.r.Equal = vec.Resize(k.r.Equal, len(k.vectors))
	for part, v := range k.vectors {
		if v.IsNull(row) {
			return nil
		}
		if k.r.Equal[part], err = keyValue(v.Value(row), k.key.types[part], false); err != nil {
			return err
		}
	}
	return k.scan.keys.collect(k.key, &k.r)
}

func isWide(column *expr.Expr) bool {
	return vec.IsLong(column.Type) && (column.Type.Size == 0 || column.Type.Size > vec.BatchBytes/vec.BatchRows)
}

// proposeFitting proposes as many pairs as a batch has room for.
func (k *joinLookup) proposeFitting(j *join) error {
	done, proposed := k.done, j.proposed
	_, err := k.scan.meter.Fit(j.worker.run.BatchRows, func(room int) error {
		k.done, j.proposed = done, proposed
		return k.propose(j, room)
	})
	return err
}

// propose fetches up to so many of the next ids and makes pairs of those rows that pass the
// right side's filters and do have the left row's keys.
func (k *joinLookup) propose(j *join, room int) error {
	defer j.worker.run.noteRead()
	s, first := k.scan, k.done
	k.owners = k.owners[:0]
	for room > 0 && j.proposed < len(k.ends) {
		n := min(k.ends[j.proposed]-k.done, room)
		for range n {
			k.owners = append(k.owners, int32(j.proposed))
		}
		if k.done, room = k.done+n, room-max(n, 1); k.done == k.ends[j.proposed] {
			j.proposed++
		}
	}
	j.pairs.right = nil
	ids := s.keys.ids[first:k.done]
	if len(ids) == 0 {
		return nil
	}
	if err := k.fetch(ids); err != nil || len(s.passed) == 0 {
		return err
	}
	right := s.out
	if err := s.decode(s.passed); err != nil {
		return err
	}
	if err := expr.EvalAll(k.rightVectors, k.rightKeys, right, vec.All(right.Len)); err != nil {
		return err
	}
	s.measure.count(right.Len)
	j.pairs.right = right
	for i, row := range s.passed {
		owner := int(k.owners[row])
		if vec.RowsEqual(j.keys.sets[0].values, owner, k.rightVectors, i) && !expr.HasNull(j.keys.sets[0].values, owner) {
			j.pairs.add(int32(owner), int32(i))
		}
	}
	return nil
}

// fetch makes ids the scan's block, with an owner for each row, and tests it.
func (k *joinLookup) fetch(ids []storage.RowID) error {
	s := k.scan
	if err := s.block.set(s.block.cursor.Fetch(ids)); err != nil {
		return err
	}
	if n := s.block.rows; n > 0 && n < len(ids) {
		if err := s.block.cursor.Read(storage.RowIDColumn, nil, &s.rowIDs); err != nil {
			return err
		}
		found := 0
		for i, id := range ids {
			if found < n && s.rowIDs.Ints[found] == int64(id) {
				k.owners[found] = k.owners[i]
				found++
			}
		}
	}
	return s.test()
}
