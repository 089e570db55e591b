package exec

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// spilledJoin joins two sides that are both spilled to partitions. Each round holds
// as much of one right partition as fits, and reads the whole left partition.
type spilledJoin struct {
	join        *join
	input       operator // of the left rows
	left, right *spill.Partitions
	leftRead    bool // the left side is all on disk

	waiting     []partitionPair
	rightReader spill.Reader
	rightRest   remainder // of its page in hand
	leftReader  spill.Reader
	matched     []bool // by row of the left partition, over all its rounds
}

// partitionPair is the rows of both sides that may match. The right ones are
// in finer if they were split again.
type partitionPair struct {
	left, right *spill.Rows
	finer       *spill.Partitions
}

func newSpilledJoin(j *join, right *spill.Partitions) *spilledJoin {
	return &spilledJoin{join: j, input: j.left, right: right, left: j.worker.run.store.NewPartitions(j.spilledLeftTypes(), j.builder.keyTypes, 0)}
}

func (p *spilledJoin) addLeft(batch *vec.Batch) error {
	if p.join.node.KeepsOrder {
		batch = p.join.reordering().number(batch)
	}
	return p.join.builder.partition(p.left, p.join.keys, batch)
}

// addLeftInHand spills the left rows that the join had read when its right side spilled.
func (p *spilledJoin) addLeftInHand(part *vec.Batch) error {
	view := vec.NewBatch(len(part.Columns))
	view.View(part, 0, part.Len) // part may be the view that computing the keys again will move.
	err := p.addLeft(view)
	if rest := p.join.keys.rest; rest.batch != nil && err == nil {
		err = p.addLeft(rest.head(view, rest.batch.Len-rest.done))
	}
	p.join.keys.reset()
	return err
}

// divide makes a span of each pair of partitions.
func (j *join) divide() (spans int, err error) {
	if j.node.KeepsOrder {
		return 0, nil
	}
	if _, err := j.spilled.next(0); err != nil {
		return 0, err
	}
	j.spans, j.leftEnded = j.spilled.waiting, true
	return len(j.spans), nil
}

func (j *join) follow(lead source) { j.spans, j.follows = lead.(*join).spans, true }

func (j *join) startSpan(span int) {
	j.spilled.waiting, j.spilled.leftRead, j.leftEnded = j.spans[span:span+1:span+1], true, true
}

func (*spilledJoin) open() error { return nil }

// next returns the next left rows of the round. Before the first round it
// spills the left side instead.
func (p *spilledJoin) next(int) (*vec.Batch, error) {
	if p.leftRead {
		return p.leftReader.Next(p.join.worker.env.Stop)
	}
	err := each(p.input, p.addLeft)
	p.leftRead = true
	p.queue(p.left, p.right)
	return nil, err
}

func (p *spilledJoin) queue(left, right *spill.Partitions) {
	for i, part := range left.Parts {
		if part != nil || p.join.node.Kind == plan.Full {
			p.waiting = append(p.waiting, partitionPair{cmp.Or(part, spill.NoRows), cmp.Or(right.Parts[i], spill.NoRows), right.Finer[i]})
		}
	}
}

func (p *spilledJoin) lastOfPartition() bool { return p.rightReader.Done() && p.rightRest.batch == nil }

// nextPartition starts on another pair, and returns false if none is left.
func (p *spilledJoin) nextPartition() (bool, error) {
	for len(p.waiting) > 0 {
		pair := p.waiting[0]
		if p.waiting = p.waiting[1:]; pair.finer == nil {
			p.leftReader.Start(pair.left)
			p.rightReader.Start(pair.right)
			p.matched = vec.Extend(p.matched[:0], int(pair.left.Len))
			return true, nil
		}
		left, err := p.join.builder.split(pair.left, p.join.keys, pair.finer.Depth)
		if err != nil {
			return false, err
		}
		pair.left.Recycle()
		later := p.waiting
		p.waiting = nil
		p.queue(left, pair.finer)
		p.waiting = append(p.waiting, later...)
	}
	return false, nil
}

// nextRound loads the next part of the right side, and returns false after the last.
func (p *spilledJoin) nextRound() (bool, error) {
	j := p.join
	j.table.recycle()
	j.table, j.rightMatched = nil, nil
	if p.lastOfPartition() {
		p.leftReader.Rows.Recycle()
		if more, err := p.nextPartition(); !more {
			input := p.input
			*p = *newSpilledJoin(j, p.right) // Ready for a gather's next span.
			p.input = input
			return false, err
		}
	}
	p.leftReader.Start(p.leftReader.Rows)
	table := j.builder.newTable()
	for (table.rows.Len == 0 || table.bytes() < j.builder.roundBytes()) && !p.lastOfPartition() {
		if p.rightRest.batch == nil {
			page, err := p.rightReader.Next(j.worker.env.Stop)
			if p.rightRest.batch = page; err != nil {
				return false, err
			}
		}
		part, err := j.builder.keys.computeNext(&p.rightRest)
		if err != nil {
			return false, err
		}
		j.builder.addTo(table, part)
	}
	j.setTable(table)
	err := j.builder.finish(table)
	return err == nil, err
}
