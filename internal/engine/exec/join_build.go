package exec

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// rightSide is a join's right side, in memory or spilled. Unless it varies it
// is built once in a run, for every worker and every run of a subquery.
type rightSide struct {
	mu      sync.Mutex
	table   *joinTable
	spilled *spill.Partitions

	filters []atomic.Pointer[runtimeFilter] // each of the join's runtime filters, once it is made

	fetched atomic.Int64 // what look-ups have cost so far, in rows
}

func (r *rightSide) release() {
	r.table.recycle()
	r.spilled.Recycle()
	r.table, r.spilled = nil, nil
	r.fetched.Store(0)
	for i := range r.filters {
		r.filters[i].Store(nil)
	}
}

// joinBuilder reads a join's right side.
type joinBuilder struct {
	worker         *worker
	node           *plan.Join
	side           *rightSide
	right          *subplan
	keys           *joinKeys
	keyTypes       []storage.Type // of the keys that rows are partitioned by
	left           *leftReader    // nil until a runtime filter is made of the left side
	memory         spill.Reservation
	onlyFirst      bool  // one row for each key is enough
	partitionBytes int64 // the most that a spilled partition should have
}

func (w *worker) newJoinBuilder(n *plan.Join) joinBuilder {
	b := joinBuilder{
		worker: w, node: n, right: w.newSubplan(n.Right), memory: w.run.store.Reserve(),
		keys: w.newJoinKeys(n, false), keyTypes: hashTypes(plan.Keys{Left: n.LeftKeys, Right: n.RightKeys}),
	}
	b.onlyFirst = (n.Kind == plan.Semi || n.Kind == plan.Anti) && len(n.Conditions) == 0
	// A subquery probes with one row at a time, and loads a partition for each.
	if b.partitionBytes = b.roundBytes() / 2; n.Left.Base().Estimate <= 1 && n.Varies {
		b.partitionBytes = 16 << 10
	}
	if !n.Right.Base().Varies {
		b.side = w.run.rightSideOf(n)
		return b
	}
	b.side = new(rightSide)
	w.releasers = append(w.releasers, b.side)
	return b
}

// roundBytes is how much of a spilled right side each worker holds at a time.
func (b *joinBuilder) roundBytes() int64 {
	run := b.worker.run
	return max(run.Share/int64(run.threads), min(run.Share, spill.SmallestShare))
}

func (r *Run) rightSideOf(n *plan.Join) *rightSide {
	side := sharedFor[rightSide](r, n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(side.filters) < len(n.RuntimeFilters) {
		side.filters = make([]atomic.Pointer[runtimeFilter], len(n.RuntimeFilters))
	}
	return side
}

func hashTypes(keys plan.Keys) (types []storage.Type) {
	for i, key := range keys.Right {
		types = append(types, expr.HashType(key, keys.Left[i]))
	}
	return types
}

func (b *joinBuilder) newTable() *joinTable {
	t := &joinTable{rows: vec.NewBuffer(typesOf(b.right.node))}
	t.rows.Pinned = b.worker.run.pinnedColumns(b.node.Right, columnsOf(b.node.Right))
	for _, keys := range keysOf(b.node) {
		x := &joinIndex{keys: vec.NewTable(hashTypes(keys))}
		x.keys.Keys.Pinned = b.worker.run.pinnedColumns(b.node.Right, keys.Right)
		if r := b.node.Range; r != nil {
			x.ends = vec.NewBuffer([]storage.Type{cmp.Or(r.AtMost.Right, r.AtLeast.Right).Type, cmp.Or(r.AtLeast.Right, r.AtMost.Right).Type})
		}
		t.indexes = append(t.indexes, x)
	}
	return t
}

// addTo adds rows whose keys have been computed.
func (b *joinBuilder) addTo(table *joinTable, batch *vec.Batch) {
	rows := vec.All(batch.Len)
	for i, k := range b.keys.sets {
		x := table.indexes[i]
		if x.keys.Insert(&k.lookup, k.values, batch.Len); b.onlyFirst {
			rows = k.lookup.Added
			continue
		}
		x.ids = vec.Grow(x.ids, batch.Len)
		copy(x.ids[len(x.ids)-batch.Len:], k.lookup.IDs)
		if x.ends != nil {
			x.ends.Append(k.ends, rows)
		}
	}
	table.rows.Append(batch.Columns, rows)
}

func (b *joinBuilder) finish(table *joinTable) (err error) {
	for i := 0; i < len(table.indexes) && err == nil && !b.onlyFirst; i++ {
		err = table.indexes[i].finish(b.worker.stop, len(table.indexes) == 1)
	}
	return err
}

// partition adds a batch of either side, given that side's keys.
func (b *joinBuilder) partition(to *spill.Partitions, keys *joinKeys, batch *vec.Batch) error {
	return keys.each(batch, func(part *vec.Batch) error {
		return to.Add(part, keys.sets[0].values[:len(b.keyTypes)], vec.All(part.Len))
	})
}

func (b *joinBuilder) build() (*rightSide, error) {
	b.side.mu.Lock()
	defer b.side.mu.Unlock()
	if b.side.table != nil || b.side.spilled != nil {
		return b.side, nil
	}
	if err := b.filterByLeft(); err != nil {
		return nil, err
	}
	table := b.newTable()
	if scan, ok := b.node.Right.(*plan.Scan); ok && len(scan.Filters)+len(scan.RuntimeFilters) == 0 && !b.onlyFirst {
		if rows := scan.Table.Info().Rows; rows*16*int64(len(scan.Columns)) < b.worker.run.Pool { // Growing would copy them all again.
			table.rows.Reserve(int(rows))
		}
	}
	var spilled *spill.Partitions
	add := func(part *vec.Batch) (err error) {
		if spilled != nil {
			return spilled.Add(part, b.keys.sets[0].values[:len(b.keyTypes)], vec.All(part.Len))
		}
		if b.addTo(table, part); b.memory.MustSpill(table.bytes()) {
			spilled, err = b.spill(table)
			table.recycle()
			table = nil
			b.memory.Free()
		}
		return err
	}
	err := drain(b.right, func(batch *vec.Batch) error { return b.keys.each(batch, add) })
	defer b.keys.reset()
	if err == nil && spilled != nil {
		err = b.refine(spilled, unlimited)
	} else if err == nil {
		err = b.finish(table)
		b.filterByRight(table)
	}
	if err == nil {
		b.side.table, b.side.spilled = table, spilled
	}
	return b.side, err
}

// split partitions rows of either side once more.
func (b *joinBuilder) split(rows *spill.Rows, keys *joinKeys, depth uint64) (*spill.Partitions, error) {
	finer, reader := b.worker.run.store.NewPartitions(rows.Types, b.keyTypes, depth), spill.Reader{Rows: rows}
	return finer, reader.Each(b.worker.env.Stop, func(batch *vec.Batch) error { return b.partition(finer, keys, batch) })
}

// refine finishes the partitions of so many rows, and splits the large ones again.
// One that has most of those rows is left: it is mostly one key.
func (b *joinBuilder) refine(p *spill.Partitions, rows int64) error {
	if err := p.Finish(); err != nil {
		return err
	}
	for i, part := range p.Parts {
		if part == nil || part.Bytes <= b.partitionBytes || part.Len > rows/2 || len(b.keyTypes) == 0 {
			continue
		}
		finer, err := b.split(part, b.keys, p.Depth+1)
		if err == nil {
			err = b.refine(finer, part.Len)
		}
		if err != nil {
			return err
		}
		part.Recycle()
		p.Parts[i], p.Finer[i] = nil, finer
	}
	return nil
}

func (b *joinBuilder) spill(table *joinTable) (*spill.Partitions, error) {
	spilled := b.worker.run.store.NewPartitions(typesOf(b.right.node), b.keyTypes, 0)
	for _, view := range table.rows.Chunks(b.worker.run.BatchRows) {
		if err := cmp.Or(b.partition(spilled, b.keys, view), b.worker.stop()); err != nil {
			return nil, err
		}
	}
	return spilled, nil
}
