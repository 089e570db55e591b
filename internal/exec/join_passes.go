package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/plan"
	"github.com/pldata-go/pldata/internal/vec"
)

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

func newJoinPasses(j *join, right *partitioned) *joinPasses {
	return &joinPasses{join: j, right: right, left: j.lane.run.newPartitioned(typesOf(j.node.Left), right.keyTypes, 0)}
}

func (p *joinPasses) addLeft(batch *vec.Batch) error {
	return p.join.builder.partition(p.left, p.join.leftKeys, batch)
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
			*p = *newJoinPasses(j, p.right) // Ready for a gather's next span.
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
