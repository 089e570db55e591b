package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// pairs is rows of two batches side by side, as the input of expressions.
type pairs struct {
	left, right         *vec.Batch
	leftRows, rightRows []int32
	leftWidth           int
	rows                []int32
}

func (p *pairs) Rows() int { return len(p.leftRows) }

func (p *pairs) Read(position int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	batch, side := p.left, p.leftRows
	if position >= p.leftWidth {
		batch, side, position = p.right, p.rightRows, position-p.leftWidth
	}
	if len(rows) < len(side) {
		p.rows = vec.Resize(p.rows, len(rows))
		for i, row := range rows {
			p.rows[i] = side[row]
		}
		side = p.rows
	}
	vec.Gather(scratch, batch.Columns[position], side)
	return scratch, nil
}

func (p *pairs) clear() { p.leftRows, p.rightRows = p.leftRows[:0], p.rightRows[:0] }

func (p *pairs) add(left, right int32) {
	p.leftRows, p.rightRows = append(p.leftRows, left), append(p.rightRows, right)
}

// keep drops the pairs that are not among rows.
func (p *pairs) keep(rows []int32) {
	for i, row := range rows {
		p.leftRows[i], p.rightRows[i] = p.leftRows[row], p.rightRows[row]
	}
	p.leftRows, p.rightRows = p.leftRows[:len(rows)], p.rightRows[:len(rows)]
}

// proposeOnly proposes the pairs of the whole left batch, where no key repeats.
func (j *join) proposeOnly() {
	p, ids := &j.pairs, j.keys.sets[0].lookup.IDs
	leftRows, rightRows, n := vec.Resize(p.leftRows, len(ids)), vec.Resize(p.rightRows, len(ids)), 0
	for left, id := range ids {
		leftRows[n], rightRows[n] = int32(left), id
		n += vec.Bit[int](id != vec.Absent)
	}
	p.leftRows, p.rightRows, j.proposed = leftRows[:n], rightRows[:n], len(ids)
}

// proposeAll proposes pairs until they could fill a batch. A left row counts as
// one even without a partner, since an outer join yields it.
func (j *join) proposeAll() {
	for room := j.worker.run.BatchRows; room > 0 && j.proposed < j.pairs.left.Len; j.proposed++ {
		rows := j.rest
		if len(rows) == 0 {
			rows = j.partners(j.proposed)
		}
		n := min(len(rows), room)
		for _, row := range rows[:n] {
			j.pairs.add(int32(j.proposed), row)
		}
		if j.rest, room = rows[n:], room-max(n, 1); len(j.rest) > 0 {
			return
		}
	}
}

// partners returns the rows that any index finds for a left row, each once.
func (j *join) partners(row int) []int32 {
	if len(j.keys.sets) == 1 {
		return j.keys.sets[0].partners(j.table.indexes[0], row)
	}
	j.merged = j.merged[:0]
	for i, k := range j.keys.sets {
		j.merged = append(j.merged, k.partners(j.table.indexes[i], row)...)
	}
	slices.Sort(j.merged)
	return slices.Compact(j.merged)
}

// waitingRow is a left row that has found no partner yet, and those left to try.
type waitingRow struct {
	row      int32
	partners []int32
}

// matchAny finds out which rows of the left batch have a partner. It tries a few
// for each row and then more, since often the first will do.
func (j *join) matchAny() error {
	p := &j.pairs
	for i, k := range j.keys.sets {
		waiting := j.waiting[:0]
		for row := range p.left.Len {
			if partners := k.partners(j.table.indexes[i], row); len(partners) > 0 && !j.matched[row] {
				waiting = append(waiting, waitingRow{int32(row), partners})
			}
		}
		for j.waiting = waiting; len(waiting) > 0; {
			each := max(j.worker.run.BatchRows/len(waiting), 1)
			for at := range waiting[:min(len(waiting), j.worker.run.BatchRows)] {
				w := &waiting[at]
				n := min(each, len(w.partners))
				for _, partner := range w.partners[:n] {
					p.add(w.row, partner)
				}
				w.partners = w.partners[n:]
			}
			if err := cmp.Or(j.testPairs(), j.worker.stop()); err != nil {
				return err
			}
			for _, row := range p.leftRows {
				j.matched[row] = true
			}
			p.clear()
			waiting = slices.DeleteFunc(waiting, func(w waitingRow) bool { return len(w.partners) == 0 || j.matched[w.row] })
		}
	}
	j.proposed = p.left.Len
	return nil
}
