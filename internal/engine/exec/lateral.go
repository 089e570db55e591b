package exec

import (
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

var noRows vec.Batch

// lateral runs its right input for each row of its left, and holds one batch of pairs.
type lateral struct {
	worker      *worker
	node        *plan.Lateral
	left, right operator
	args        *exprList
	nulls       *vec.Batch

	batch   *vec.Batch // of left
	row     int
	running bool // right is open for row
	matched bool
	waiting *vec.Batch // of right, with rows from taken on still to pair
	taken   int

	lefts  *vec.Batch
	rows   []int32 // of batch, one for each of rights
	rights *vec.Buffer
	out    vec.Batch
}

func (w *worker) newLateral(n *plan.Lateral) *lateral {
	a := &lateral{worker: w, node: n, left: w.build(n.Left), right: w.build(n.Right),
		args:  w.newExprList(n.Args, columnsOf(n.Left)),
		lefts: vec.NewBatch(len(columnsOf(n.Left))), rights: vec.NewBuffer(typesOf(n.Right)), nulls: vec.NewBatch(len(columnsOf(n.Right)))}
	a.nulls.Len = 1
	for c, t := range typesOf(n.Right) {
		vec.Fill(a.nulls.Columns[c], t, storage.Value{}, 1)
	}
	return a
}

func (a *lateral) open() error {
	a.batch, a.row, a.running, a.waiting = &noRows, 0, false, nil
	a.args.reset()
	return a.left.open()
}

func (a *lateral) next(want int) (_ *vec.Batch, err error) {
	a.rows = a.rows[:0]
	a.rights.Clear()
	for most := min(want, a.worker.run.BatchRows); len(a.rows) < most && a.rights.Bytes() < a.worker.run.BatchBytes && err == nil; {
		switch {
		case a.waiting != nil:
			a.take(most - len(a.rows))
		case a.running:
			err = a.readRight(most - len(a.rows))
		case a.row < a.batch.Len:
			err = a.startRow()
		case len(a.rows) > 0: // They are of this batch.
			most = 0
		default:
			batch, err := a.args.next(a.left, want)
			if batch == nil || err != nil {
				return nil, err
			}
			a.batch, a.row, want = batch, 0, wantMore(want)
		}
	}
	if err != nil {
		return nil, err
	}
	a.lefts.Gather(a.batch, a.rows)
	a.out.Len, a.out.Columns = len(a.rows), append(append(a.out.Columns[:0], a.lefts.Columns...), a.rights.Columns...)
	return &a.out, nil
}

func (a *lateral) startRow() error {
	env := a.worker.env
	for k, slot := range a.node.Slots {
		env.Outer[slot] = a.args.values[k].Value(a.row)
	}
	env.OuterRun++
	a.running, a.matched = true, false
	if err := a.worker.stop(); err != nil {
		return err
	}
	return a.right.open()
}

func (a *lateral) readRight(want int) (err error) {
	a.taken = 0
	if a.waiting, err = a.right.next(want); a.waiting != nil || err != nil {
		a.matched = true
		return err
	}
	if a.node.KeepsLeft && !a.matched {
		a.waiting = a.nulls
		a.take(1)
	}
	a.running = false
	a.row++
	return nil
}

func (a *lateral) take(most int) {
	rows := vec.All(min(a.waiting.Len, a.taken+most))[a.taken:]
	a.rights.Append(a.waiting.Columns, rows)
	for range rows {
		a.rows = append(a.rows, int32(a.row))
	}
	if a.taken += len(rows); a.taken == a.waiting.Len {
		a.waiting = nil
	}
}
