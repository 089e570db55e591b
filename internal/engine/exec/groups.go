package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// groups is the groups of an aggregation that one worker has in memory. It
// works on rows of the keys followed by what each call reads.
type groups struct {
	worker *worker
	values *exprList
	calls  []*groupCall
	grows  bool // some call does; see the function
	keyed  bool // there are keys; else there is one group, and no table
	table  spill.Table

	// Spilling keeps new groups out, but those in memory can go on growing.
	allowed int64 // the bytes that the table's reservation covers
	beyond  memory.Hold

	mustFit bool // they are one goroutine's of several, and cannot spill

	row  vec.Batch
	kept *vec.Batch
}

type groupCall struct {
	*aggregate.Call
	accumulator aggregate.Accumulator
	from, to    int // its columns of the row: the DISTINCT value if any, then the arguments

	// For DISTINCT, seen takes rows of a group's id and then the call's columns.
	seen   spill.Table
	tagged vec.Batch
	tags   storage.Vector
	fresh  *vec.Batch
	ids    []int32
}

// onlyGroup is the group of every row where there are no keys.
var onlyGroup [vec.BatchRows]int32

func (w *worker) newGroups(n *plan.Aggregate) *groups {
	g := &groups{worker: w, keyed: len(n.Keys) > 0, beyond: w.memory.NewHold()}
	values := slices.Clone(n.Keys)
	for _, call := range n.Calls {
		c := &groupCall{Call: call, from: len(values), accumulator: w.newGroupAccumulator(call)}
		if call.Distinct != nil {
			values = append(values, call.Distinct)
		}
		values = append(values, call.Args...)
		if c.to = len(values); call.Distinct != nil {
			types := append([]storage.Type{expr.IntType}, expr.Types(values[c.from:])...)
			c.seen, c.fresh = w.run.store.NewTable(types, 2, &w.memory), vec.NewBatch(len(types))
		}
		g.calls, g.grows = append(g.calls, c), g.grows || grows(call)
	}
	g.values = w.newExprList(values, columnsOf(n.Input))
	g.table = w.run.store.NewTable(expr.Types(values), len(n.Keys), &w.memory)
	g.table.Pinned = w.run.pinnedColumns(n.Input, n.Keys)
	g.row.Columns, g.kept = g.values.values, vec.NewBatch(len(values))
	return g
}

func (g *groups) start() {
	if g.keyed {
		g.table.Start()
	}
	g.startPartition()
}

func (g *groups) startPartition() {
	g.allowed = 0
	g.beyond.Free()
	for _, call := range g.calls {
		call.accumulator.Resize(0)
		call.accumulator.Resize(g.count())
		if call.Distinct != nil {
			call.seen.Start()
		}
	}
}

func (g *groups) release() {
	g.table.Release()
	g.values.reset()
	g.beyond.Free()
	for _, call := range g.calls {
		call.accumulator.Resize(0)
		if call.Distinct != nil {
			call.seen.Release()
		}
	}
}

func (g *groups) count() int {
	if !g.keyed {
		return 1
	}
	return g.table.Len()
}

func (g *groups) bytes() (total int64) {
	if g.keyed {
		total = g.table.Bytes()
	}
	for _, call := range g.calls {
		total += call.accumulator.Bytes()
	}
	return total
}

func (g *groups) addInput(batch *vec.Batch) error {
	return g.values.each(batch, func(part *vec.Batch) error {
		g.row.Len = part.Len
		return g.add(&g.row)
	})
}

func (g *groups) addOfSpan(span int, batch *vec.Batch) error {
	for _, call := range g.calls {
		if spanned, ok := call.accumulator.(aggregate.Spanned); ok {
			spanned.StartSpan(span)
		}
	}
	return g.addInput(batch)
}

func (g *groups) add(row *vec.Batch) error {
	ids := onlyGroup[:row.Len]
	if g.keyed {
		bytes := g.bytes()
		full := g.table.Memory.MustSpill(bytes)
		if full && g.mustFit {
			return errOverBudget
		} else if !full {
			g.allowed = bytes
		}
		rows, err := g.table.Add(row, full)
		if len(rows) == 0 || err != nil {
			return err
		}
		row, ids = subset(g.kept, row, rows), g.table.Lookup.IDs
	}
	for _, call := range g.calls {
		call.accumulator.Resize(g.count())
		if g.mustFit && call.Distinct != nil && call.seen.Memory.MustSpill(call.seen.Bytes()) {
			return errOverBudget
		}
		if err := call.add(ids, row.Columns[call.from:call.to], !g.mustFit); err != nil {
			return err
		}
	}
	return g.countBeyond()
}

// countBeyond counts the memory that no reservation covers.
func (g *groups) countBeyond() error {
	if !g.keyed && !g.grows {
		return nil
	}
	bytes := g.bytes() - g.allowed - min(g.worker.run.Share/4, vec.BatchBytes) // The next batch will reserve so much.
	for _, call := range g.calls {
		if call.Distinct != nil && !call.spillsDistinct() {
			bytes += call.seen.Bytes()
		}
	}
	err := g.beyond.Set(max(bytes, 0))
	if err != nil && g.mustFit {
		return errOverBudget
	}
	return err
}

// spillsDistinct reports whether the call may get some of its rows late, and so out of order.
func (c *groupCall) spillsDistinct() bool { return !c.NeedsOrder || c.Ranking != nil }

func (c *groupCall) add(ids []int32, columns []*storage.Vector, maySpill bool) error {
	if c.Distinct == nil {
		return c.accumulator.Add(ids, columns)
	}
	c.tags.Reset(expr.IntType, len(ids))
	for i, id := range ids {
		c.tags.Ints[i] = int64(id)
	}
	c.tagged.Len, c.tagged.Columns = len(ids), append(append(c.tagged.Columns[:0], &c.tags), columns...)
	full := maySpill && c.spillsDistinct() && c.seen.Memory.MustSpill(c.seen.Bytes())
	if _, err := c.seen.Add(&c.tagged, full); err != nil {
		return err
	}
	return c.addTagged(&c.tagged, c.seen.Lookup.Added)
}

func (c *groupCall) addTagged(tagged *vec.Batch, rows []int32) error {
	if len(rows) == 0 {
		return nil
	}
	fresh := subset(c.fresh, tagged, rows)
	c.ids = c.ids[:0]
	for _, id := range fresh.Columns[0].Ints {
		c.ids = append(c.ids, int32(id))
	}
	return c.accumulator.Add(c.ids, fresh.Columns[2:])
}

// finishPartition adds the values that DISTINCT calls have spilled.
func (g *groups) finishPartition() error {
	for _, call := range g.calls {
		for call.Distinct != nil {
			tagged, rows, err := call.seen.NextFresh()
			if err != nil {
				return err
			}
			if tagged == nil {
				break
			}
			if err := cmp.Or(call.addTagged(tagged, rows), g.countBeyond()); err != nil {
				return err
			}
		}
	}
	return nil
}

// nextPartition replaces the groups with those of a spilled partition, if there are any.
func (g *groups) nextPartition() (bool, error) {
	if more, err := g.table.NextPartition(); !more {
		return false, err
	}
	g.startPartition()
	if err := g.table.EachSpilled(g.add); err != nil {
		return false, err
	}
	return true, g.finishPartition()
}

// merge adds the groups of another goroutine.
func (g *groups) merge(other *groups) error {
	ids := onlyGroup[:1]
	if g.keyed {
		ids = vec.Take[int32](other.count())[:0]
		defer func() { vec.Recycle(ids) }()
		for _, keys := range other.table.Keys.Chunks(vec.BatchRows) {
			g.table.Insert(&g.table.Lookup, keys.Columns, keys.Len)
			ids = append(ids, g.table.Lookup.IDs...)
			if err := g.worker.stop(); err != nil {
				return err
			}
		}
	}
	for c, call := range g.calls {
		call.accumulator.Resize(g.count())
		if err := call.merge(ids, other.calls[c], g.worker.env.Stop); err != nil {
			return err
		}
	}
	return nil
}

// merge adds each group of another goroutine's call to the group that ids has for it.
func (c *groupCall) merge(ids []int32, other *groupCall, stop func() error) (err error) {
	if c.Distinct == nil {
		for i := 0; i < len(ids) && err == nil; i++ {
			if err = c.accumulator.Merge(int(ids[i]), other.accumulator, i); err == nil && i%vec.BatchRows == 0 {
				err = stop()
			}
		}
		return err
	}
	var groups []int32
	for _, seen := range other.seen.Keys.Chunks(vec.BatchRows) {
		groups = groups[:0]
		for _, id := range seen.Columns[0].Ints {
			groups = append(groups, ids[id])
		}
		if err := cmp.Or(c.add(groups, []*storage.Vector{seen.Columns[1], seen.Columns[1]}, true), stop()); err != nil {
			return err
		}
	}
	return nil
}
