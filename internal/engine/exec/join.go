package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// noRow stands for the missing side of an outer join's row.
const noRow = -1

// join takes its left side a batch at a time. A hash table or a key proposes
// partners for some of the batch's rows, the conditions thin these pairs out,
// and the kind of join decides what is yielded. Rows keep the left side's order
// unless the right side was spilled; then only if the plan asks for it.
type join struct {
	worker     *worker
	node       *plan.Join
	left       operator
	keys       *joinKeys // of the left side, and then the values that lookup seeks
	conditions []condition
	outputs    []int // positions among the left and then the right columns

	builder joinBuilder
	lookup  *joinLookup  // nil without a key
	table   *joinTable   // nil while the key is used
	spilled *spilledJoin // nil unless the right side was spilled
	reorder *reorder     // nil until a join that keeps its order has spilled

	// Once it has spilled, a join is the source of its pipeline; see join_spilled.go.
	wholeLeft *subplan        // the left side, run by workers of its own
	spans     []partitionPair // nil unless the work is divided
	follows   bool

	matched  []bool  // by left row
	proposed int     // left rows whose every partner has been proposed
	settled  int     // left rows that have been yielded or dropped
	rest     []int32 // the partners of row proposed that are still to be
	merged   []int32
	waiting  []waitingRow
	pairs    pairs
	kept     []int32

	rightMatched []bool // in a full join
	rightSettled int
	leftEnded    bool

	yield pairs
	out   vec.Batch
	own   *vec.Batch
}

func (w *worker) newJoin(n *plan.Join) *join {
	left, right := columnsOf(n.Left), columnsOf(n.Right)
	j := &join{
		worker: w, node: n,
		left:      w.buildStreamed(n, n.Left),
		wholeLeft: w.newSubplan(n.Left),
		builder:   w.newJoinBuilder(n),
		pairs:     pairs{leftWidth: len(left)},
		out:       vec.Batch{Columns: make([]*storage.Vector, len(n.Columns))},
		own:       vec.NewBatch(len(n.Columns)),
	}
	both := w.compiler(left, right)
	j.conditions = newConditions(both, n.Conditions)
	for _, column := range n.Columns {
		j.outputs = append(j.outputs, both.Position(column.ID))
	}
	if n.Lookup == nil {
		j.keys = w.newJoinKeys(n, true)
		return j
	}
	j.keys = w.newJoinKeys(n, true, n.Lookup.Values...)
	j.lookup = w.newJoinLookup(n, j.keys.values[len(j.keys.values)-len(n.Lookup.Values):])
	return j
}

func (j *join) upstream() operator { return j.left }

func (j *join) open() error {
	j.release()
	if j.node.Right.Base().Varies {
		j.builder.side.release()
	}
	if j.lookup == nil {
		if err := j.useHashTable(); err != nil {
			return err
		}
	}
	switch {
	case j.follows:
		j.spilled.input = j.wholeLeft // It is not opened, and so has no rows.
		return nil
	case j.spilled != nil && j.worker.run.threads > 1 && worthParallel(j.node.Left):
		j.spilled.input = j.wholeLeft
		return j.wholeLeft.open()
	}
	return j.left.open()
}

func (j *join) release() {
	if j.reorder != nil {
		j.reorder.release()
	}
	j.keys.reset()
	j.table, j.spilled, j.rightMatched, j.pairs.left, j.pairs.right, j.leftEnded = nil, nil, nil, nil, nil, false
}

func (j *join) useHashTable() error {
	side, err := j.builder.build()
	if err != nil {
		return err
	}
	if side.spilled != nil {
		j.spilled = newSpilledJoin(j, side.spilled)
	} else {
		j.setTable(side.table)
	}
	return nil
}

func (j *join) setTable(table *joinTable) {
	j.table, j.rightSettled = table, 0
	if j.node.Kind == plan.Full {
		j.rightMatched = make([]bool, table.rows.Len)
	}
}

// nextFound yields rows as their partners are found.
func (j *join) nextFound(want int) (*vec.Batch, error) {
	for ; ; want = wantMore(want) {
		if err := j.worker.stop(); err != nil {
			return nil, err
		}
		var err error
		switch {
		case j.pairs.left != nil && j.settled < j.pairs.left.Len:
			if err = j.step(); err == nil && j.yield.Rows() > 0 {
				return j.assemble(), nil
			}
		case !j.leftEnded:
			err = j.nextLeft(want)
		case j.rightSettled < len(j.rightMatched):
			if j.settleRight(); j.yield.Rows() > 0 {
				return j.assemble(), nil
			}
		default:
			j.leftEnded = false // A gather may give the scan another span.
			if j.spilled == nil {
				return nil, nil
			}
			var more bool
			if more, err = j.spilled.nextRound(); !more {
				return nil, err
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

// nextLeft takes the next left batch and finds where its partners are.
func (j *join) nextLeft(want int) error {
	input := j.left
	if j.spilled != nil {
		input = j.spilled
	}
	batch, err := j.keys.next(input, want)
	if j.pairs.left, j.leftEnded = batch, batch == nil; batch == nil {
		return err
	}
	j.proposed, j.settled, j.rest = 0, 0, nil
	if j.spilled != nil {
		j.matched = j.spilled.matched[j.spilled.leftReader.First:][j.keys.first:][:batch.Len]
	} else {
		j.matched = vec.Extend(j.matched[:0], batch.Len)
	}
	if j.table == nil {
		if err := j.lookup.find(batch, j.builder.side); !declined(err) {
			return err
		}
		if err := j.useHashTable(); err != nil || j.spilled != nil {
			if j.pairs.left = nil; err == nil {
				err = j.spilled.addLeftInHand(batch)
			}
			return err
		}
	}
	for i, set := range j.keys.sets {
		set.find(j.table.indexes[i], batch, j.node.NullsMatch)
	}
	return nil
}

// step works out the next rows to yield for the left batch, perhaps none.
func (j *join) step() (err error) {
	j.pairs.clear()
	if j.table == nil {
		err = j.lookup.proposeFitting(j)
	} else if j.pairs.right = &j.table.rows.Batch; j.table.indexes[0].order == nil {
		j.proposeOnly()
	} else if j.wantsOnePartner() {
		err = j.matchAny()
	} else {
		j.proposeAll()
	}
	if err == nil {
		err = j.testPairs()
	}
	if err == nil {
		j.settleLeft()
	}
	return err
}

func (j *join) testPairs() error {
	if len(j.conditions) == 0 {
		return nil
	}
	kept, err := keepAll(&j.kept, j.conditions, &j.pairs, vec.All(j.pairs.Rows()))
	j.pairs.keep(kept)
	return err
}

// wantsOnePartner reports whether a left row's further partners change nothing.
func (j *join) wantsOnePartner() bool { return j.node.Kind == plan.Semi || j.node.Kind == plan.Anti }

// settleLeft turns the pairs that passed into the rows to yield.
func (j *join) settleLeft() {
	p, y := &j.pairs, &j.yield
	y.left, y.right = p.left, p.right
	if j.node.Kind == plan.Inner {
		y.leftRows, y.rightRows, p.leftRows, p.rightRows = p.leftRows, p.rightRows, y.leftRows, y.rightRows
		j.settled = j.proposed
		return
	}
	y.clear()
	final := j.spilled == nil || j.spilled.lastOfPartition()
	settle := func(end int) {
		for ; j.settled < end; j.settled++ {
			if final && j.matched[j.settled] == (j.node.Kind == plan.Semi) {
				y.add(int32(j.settled), noRow)
			}
		}
	}
	for i, left := range p.leftRows {
		settle(int(left))
		if j.matched[left] = true; !j.wantsOnePartner() {
			y.add(left, p.rightRows[i])
		}
		if j.rightMatched != nil {
			j.rightMatched[p.rightRows[i]] = true
		}
	}
	settle(j.proposed)
}

// settleRight yields the next right rows of a full join that found no partner.
func (j *join) settleRight() {
	y := &j.yield
	y.left, y.right = nil, &j.table.rows.Batch
	for y.clear(); j.rightSettled < len(j.rightMatched) && y.Rows() < j.worker.run.BatchRows; j.rightSettled++ {
		if !j.rightMatched[j.rightSettled] {
			y.add(noRow, int32(j.rightSettled))
		}
	}
}

func (j *join) assemble() *vec.Batch {
	y := &j.yield
	j.out.Len = y.Rows()
	leftAsItIs := y.left != nil && slices.Equal(y.leftRows, vec.All(y.left.Len))
	for i, position := range j.outputs {
		batch, rows := y.left, y.leftRows
		if position >= j.pairs.leftWidth {
			batch, rows, position = y.right, y.rightRows, position-j.pairs.leftWidth
		} else if leftAsItIs {
			j.out.Columns[i] = batch.Columns[position]
			continue
		}
		j.out.Columns[i] = j.own.Columns[i]
		if batch == nil || batch.Len == 0 {
			vec.Fill(j.own.Columns[i], j.node.Columns[i].Type, storage.Value{}, len(rows))
		} else {
			j.gatherOuter(j.own.Columns[i], batch.Columns[position], rows)
		}
	}
	return &j.out
}

// gatherOuter is vec.Gather that gives NULL for noRow.
func (j *join) gatherOuter(dst, src *storage.Vector, rows []int32) {
	if j.node.Kind == plan.Inner || !slices.Contains(rows, noRow) {
		vec.Gather(dst, src, rows)
		return
	}
	j.kept = vec.Resize(j.kept, len(rows))
	for i, row := range rows {
		j.kept[i] = max(row, 0)
	}
	vec.Gather(dst, src, j.kept)
	for i, row := range rows {
		if row == noRow {
			dst.SetNull(i)
		}
	}
}
