package exec

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/expr"
	"github.com/pldata-go/pldata/internal/plan"
	"github.com/pldata-go/pldata/internal/vec"
	"github.com/pldata-go/pldata/storage"
)

// joinTable is rows of a join's right side, chained by key in their order.
type joinTable struct {
	rows        *vec.Buffer
	keys        *vec.Table
	first, last []int32 // by the id of a key
	next        []int32 // by row
}

func (t *joinTable) add(l *vec.Lookup, columns, keys []*storage.Vector, n int) {
	t.keys.Insert(l, keys, n)
	start, known := int32(t.rows.Len), int32(len(t.first))
	t.rows.Append(columns, vec.All(n))
	t.first, t.last, t.next = vec.Extend(t.first, len(l.Added)), vec.Extend(t.last, len(l.Added)), vec.Extend(t.next, n)
	for i, id := range l.IDs {
		row := start + int32(i)
		if id == known {
			t.first[id] = row
			known++
		} else {
			t.next[t.last[id]] = row
		}
		t.last[id], t.next[row] = row, noRow
	}
}

func (t *joinTable) bytes() int64 {
	return t.rows.Bytes() + t.keys.Bytes() + 8*int64(len(t.first)) + 4*int64(len(t.next))
}

func (t *joinTable) find(l *vec.Lookup, keys []*storage.Vector, n int, nullsMatch bool) {
	t.keys.Find(l, keys, n)
	for _, key := range keys {
		for i, null := range key.Nulls {
			if null && !nullsMatch {
				l.IDs[i] = vec.Absent
			}
		}
	}
}

// rightSide is a join's right side, in memory or on disk. Unless it varies it
// is built once in a run, for every lane and every run of a subquery.
type rightSide struct {
	mu     sync.Mutex
	table  *joinTable
	onDisk *partitioned

	fetched atomic.Int64 // what look-ups have cost so far, in rows
}

func (r *rightSide) release() {
	r.table, r.onDisk = nil, nil
	r.fetched.Store(0)
}

// joinBuilder reads a join's right side.
type joinBuilder struct {
	lane     *lane
	side     *rightSide
	right    lazy
	keys     []expr.Evaluator
	keyTypes []storage.Type
	values   []*storage.Vector
	lookup   vec.Lookup
}

func (l *lane) newJoinBuilder(n *plan.Join) joinBuilder {
	b := joinBuilder{
		lane: l, right: lazy{lane: l, node: n.Right},
		keys: l.compiler(columnsOf(n.Right)).CompileAll(n.RightKeys), values: make([]*storage.Vector, len(n.RightKeys)),
	}
	for i, key := range n.RightKeys {
		b.keyTypes = append(b.keyTypes, expr.HashType(key, n.LeftKeys[i]))
	}
	if !n.Right.Base().Varies {
		b.side = sharedFor[rightSide](l.run, n)
		return b
	}
	b.side = new(rightSide)
	l.holders = append(l.holders, b.side)
	b.right.get() // A recursion is only known while its step is being built.
	return b
}

func (b *joinBuilder) newTable() *joinTable {
	return &joinTable{rows: vec.NewBuffer(typesOf(b.right.node)), keys: vec.NewTable(b.keyTypes)}
}

func (b *joinBuilder) addTo(table *joinTable, batch *vec.Batch) error {
	if err := expr.EvalAll(b.values, b.keys, batch, vec.All(batch.Len)); err != nil {
		return err
	}
	table.add(&b.lookup, batch.Columns, b.values, batch.Len)
	return nil
}

// partition adds a batch of either side, given that side's keys.
func (b *joinBuilder) partition(to *partitioned, keys []expr.Evaluator, batch *vec.Batch) error {
	if err := expr.EvalAll(b.values, keys, batch, vec.All(batch.Len)); err != nil {
		return err
	}
	b.lookup.Hashes = vec.Hash(b.lookup.Hashes, b.values, b.keyTypes, batch.Len)
	return to.add(batch.Columns, vec.All(batch.Len), b.lookup.Hashes)
}

func (b *joinBuilder) build() (*rightSide, error) {
	b.side.mu.Lock()
	defer b.side.mu.Unlock()
	if b.side.table != nil || b.side.onDisk != nil {
		return b.side, nil
	}
	table := b.newTable()
	var onDisk *partitioned
	err := drain(b.right.get(), func(batch *vec.Batch) (err error) {
		if onDisk == nil && table.bytes() > b.lane.run.share {
			if onDisk, err = b.moveToDisk(table); err != nil {
				return err
			}
			table = nil
		}
		if onDisk != nil {
			return b.partition(onDisk, b.keys, batch)
		}
		return b.addTo(table, batch)
	})
	if err == nil && onDisk != nil {
		err = onDisk.finish()
	}
	if err == nil {
		b.side.table, b.side.onDisk = table, onDisk
	}
	return b.side, err
}

func (b *joinBuilder) moveToDisk(table *joinTable) (*partitioned, error) {
	onDisk := b.lane.run.newPartitioned(typesOf(b.right.node), 0)
	view, step := vec.NewBatch(len(table.rows.Columns)), b.lane.run.batchRows
	for from := 0; from < table.rows.Len; from += step {
		view.View(&table.rows.Batch, from, min(from+step, table.rows.Len))
		if err := b.partition(onDisk, b.keys, view); err != nil {
			return nil, err
		}
		if err := b.lane.stop(); err != nil {
			return nil, err
		}
	}
	return onDisk, nil
}

// joinPasses joins two sides that are both split on disk. Each pass holds as
// much of one right partition as fits, and reads the whole left partition.
type joinPasses struct {
	join        *join
	left, right *partitioned
	leftRead    bool // the left side is all on disk

	partition   int // the next to start
	rightReader spoolReader
	leftReader  spoolReader
	matched     []bool // by row of the left partition, over all its passes
}

func (p *joinPasses) addLeft(batch *vec.Batch) error {
	j := p.join
	if p.left == nil {
		p.left = j.lane.run.newPartitioned(typesOf(j.node.Left), 0)
	}
	return j.builder.partition(p.left, j.leftKeys, batch)
}

// nextLeft returns the next left rows of the pass. Before the first pass it
// moves the left side to disk instead.
func (p *joinPasses) nextLeft() (*vec.Batch, error) {
	if p.leftRead {
		return p.leftReader.next()
	}
	if err := each(p.join.left, p.addLeft); err != nil {
		return nil, err
	}
	if p.left == nil {
		p.left = p.join.lane.run.newPartitioned(typesOf(p.join.node.Left), 0)
	}
	p.leftRead = true
	return nil, nil
}

// matchedSoFar returns the flags of the n left rows in hand.
func (p *joinPasses) matchedSoFar(n int) []bool {
	return p.matched[p.leftReader.first:][:n]
}

func (p *joinPasses) lastOfPartition() bool {
	return p.rightReader.spool == nil || p.rightReader.page >= len(p.rightReader.spool.pages)
}

// nextPass loads the next part of the right side, and returns false after the last.
func (p *joinPasses) nextPass() (bool, error) {
	j := p.join
	if p.lastOfPartition() {
		for p.partition < partitions && p.left.parts[p.partition].rows == 0 && j.node.Kind != plan.Full {
			p.partition++
		}
		if p.partition == partitions {
			*p = joinPasses{join: j, right: p.right} // Ready for a gather's next span.
			j.rightMatched = nil
			return false, nil
		}
		p.rightReader.start(p.right.parts[p.partition])
		p.leftReader.start(p.left.parts[p.partition])
		p.matched = slices.Repeat([]bool{false}, int(p.leftReader.spool.rows))
		p.partition++
	}
	p.leftReader.start(p.leftReader.spool)
	j.table = nil
	table := j.builder.newTable()
	for table.bytes() < j.lane.run.share && !p.lastOfPartition() {
		batch, err := p.rightReader.next()
		if err == nil {
			err = j.builder.addTo(table, batch)
		}
		if err == nil {
			err = j.lane.stop()
		}
		if err != nil {
			return false, err
		}
	}
	j.setTable(table)
	return true, nil
}
