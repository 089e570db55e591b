package exec

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// rightSide is a join's right side, in memory or on disk. Unless it varies it
// is built once in a run, for every lane and every run of a subquery.
type rightSide struct {
	mu     sync.Mutex
	table  *joinTable
	onDisk *partitioned

	passed []atomic.Pointer[passedKeys] // for each of the join's Passes, once it is known

	fetched atomic.Int64 // what look-ups have cost so far, in rows
}

func (r *rightSide) release() {
	r.table.recycle()
	r.table, r.onDisk = nil, nil
	r.fetched.Store(0)
	for i := range r.passed {
		r.passed[i].Store(nil)
	}
}

// joinBuilder reads a join's right side.
type joinBuilder struct {
	lane      *lane
	node      *plan.Join
	side      *rightSide
	right     lazy
	ways      []*way
	keyTypes  []storage.Type // of the keys that rows are partitioned by
	left      *leftReader    // nil until the left side's keys are to be passed on
	memory    claim
	onlyFirst bool  // one row for each key is enough
	grain     int64 // the bytes that a partition on disk should have at most
}

func (l *lane) newJoinBuilder(n *plan.Join) joinBuilder {
	b := joinBuilder{
		lane: l, node: n, right: lazy{lane: l, node: n.Right}, memory: claim{run: l.run},
		ways: l.newWays(n, false), keyTypes: hashTypes(plan.Keys{Left: n.LeftKeys, Right: n.RightKeys}),
	}
	b.onlyFirst = (n.Kind == plan.Semi || n.Kind == plan.Anti) && len(n.Conditions) == 0
	// A subquery probes with one row at a time, and loads a partition for each.
	if b.grain = l.run.share / 2; n.Left.Base().Estimate <= 1 && n.Varies {
		b.grain = 16 << 10
	}
	if !n.Right.Base().Varies {
		b.side = l.run.rightSideOf(n)
		return b
	}
	b.side = new(rightSide)
	l.holders = append(l.holders, b.side)
	b.right.get() // A recursion is only known while its step is being built.
	return b
}

func (r *Run) rightSideOf(n *plan.Join) *rightSide {
	side := sharedFor[rightSide](r, n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(side.passed) < len(n.RuntimeFilters) {
		side.passed = make([]atomic.Pointer[passedKeys], len(n.RuntimeFilters))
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
	t.rows.Loan = b.lane.run.loanOf(b.node.Right, columnsOf(b.node.Right))
	for _, keys := range keysOf(b.node) {
		x := &joinIndex{keys: vec.NewTable(hashTypes(keys))}
		x.keys.Keys.Loan = b.lane.run.loanOf(b.node.Right, keys.Right)
		if r := b.node.Range; r != nil {
			x.ends = vec.NewBuffer([]storage.Type{cmp.Or(r.AtMost.Right, r.AtLeast.Right).Type, cmp.Or(r.AtLeast.Right, r.AtMost.Right).Type})
		}
		t.indexes = append(t.indexes, x)
	}
	return t
}

func (b *joinBuilder) addTo(table *joinTable, batch *vec.Batch) error {
	rows := vec.All(batch.Len)
	for i, w := range b.ways {
		x := table.indexes[i]
		if err := w.evalKeys(batch); err != nil {
			return err
		}
		if x.keys.Insert(&w.lookup, w.values, batch.Len); b.onlyFirst {
			rows = w.lookup.Added
			continue
		}
		x.ids = vec.Grow(x.ids, batch.Len)
		copy(x.ids[len(x.ids)-batch.Len:], w.lookup.IDs)
		if x.ends != nil {
			if err := w.evalEnds(batch); err != nil {
				return err
			}
			x.ends.Append(w.ends[:], rows)
		}
	}
	table.rows.Append(batch.Columns, rows)
	return nil
}

func (b *joinBuilder) finish(table *joinTable) (err error) {
	for i := 0; i < len(table.indexes) && err == nil && !b.onlyFirst; i++ {
		err = table.indexes[i].finish(b.lane.stop, len(table.indexes) == 1)
	}
	return err
}

// partition adds a batch of either side, given that side's first way.
func (b *joinBuilder) partition(to *partitioned, w *way, batch *vec.Batch) error {
	if len(b.keyTypes) == 0 {
		return to.add(batch, nil, vec.All(batch.Len))
	}
	if err := w.evalKeys(batch); err != nil {
		return err
	}
	return to.add(batch, w.values, vec.All(batch.Len))
}

func (b *joinBuilder) build() (*rightSide, error) {
	b.side.mu.Lock()
	defer b.side.mu.Unlock()
	if b.side.table != nil || b.side.onDisk != nil {
		return b.side, nil
	}
	if err := b.passLeftKeys(); err != nil {
		return nil, err
	}
	table := b.newTable()
	var onDisk *partitioned
	err := drain(b.right.get(), func(batch *vec.Batch) (err error) {
		if onDisk == nil && b.memory.over(table.bytes()) {
			if onDisk, err = b.moveToDisk(table); err != nil {
				return err
			}
			table.recycle()
			table = nil
			b.memory.free()
		}
		if onDisk != nil {
			return b.partition(onDisk, b.ways[0], batch)
		}
		return b.addTo(table, batch)
	})
	if err == nil && onDisk != nil {
		err = b.refine(onDisk, unlimited)
	} else if err == nil {
		err = b.finish(table)
		b.passRightKeys(table)
	}
	if err == nil {
		b.side.table, b.side.onDisk = table, onDisk
	}
	return b.side, err
}

// split partitions rows of either side once more.
func (b *joinBuilder) split(rows *spool, keys *way, depth uint64) (*partitioned, error) {
	finer, reader := b.lane.run.newPartitioned(rows.types, b.keyTypes, depth), spoolReader{spool: rows}
	for {
		batch, err := reader.next()
		if batch == nil || err != nil {
			return finer, err
		}
		if err := cmp.Or(b.lane.stop(), b.partition(finer, keys, batch)); err != nil {
			return nil, err
		}
	}
}

// refine finishes p, a split of so many rows, and splits its large parts again.
// One that has most of those rows is left: it is mostly one key.
func (b *joinBuilder) refine(p *partitioned, rows int64) error {
	if err := p.finish(); err != nil {
		return err
	}
	for i, part := range p.parts {
		if part == nil || part.bytes <= b.grain || part.rows > rows/2 || len(b.keyTypes) == 0 {
			continue
		}
		finer, err := b.split(part, b.ways[0], p.depth+1)
		if err == nil {
			err = b.refine(finer, part.rows)
		}
		if err != nil {
			return err
		}
		p.parts[i], p.finer[i] = nil, finer
	}
	return nil
}

func (b *joinBuilder) moveToDisk(table *joinTable) (*partitioned, error) {
	onDisk := b.lane.run.newPartitioned(typesOf(b.right.node), b.keyTypes, 0)
	view, step := vec.NewBatch(len(table.rows.Columns)), b.lane.run.batchRows
	for from := 0; from < table.rows.Len; from += step {
		view.View(&table.rows.Batch, from, min(from+step, table.rows.Len))
		if err := b.partition(onDisk, b.ways[0], view); err != nil {
			return nil, err
		}
		if err := b.lane.stop(); err != nil {
			return nil, err
		}
	}
	return onDisk, nil
}
