package spill

import (
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

const (
	partitionBits = 5
	// FanOut is how many partitions rows are split into, and how many sorted runs are merged, at once.
	FanOut = 1 << partitionBits
)

// Partitions is rows on disk, split by hash so that equal keys lie together.
type Partitions struct {
	store           *Store
	types, keyTypes []storage.Type
	Depth           uint64 // each depth splits differently

	Parts [FanOut]*Rows       // nil where there are no rows
	Finer [FanOut]*Partitions // in place of a part that was split again

	rows   *[FanOut][]int32
	hashes []uint64
}

// NewPartitions returns empty partitions.
func (s *Store) NewPartitions(types, keyTypes []storage.Type, depth uint64) *Partitions {
	return &Partitions{store: s, types: types, keyTypes: keyTypes, Depth: depth, rows: new([FanOut][]int32)}
}

// Add adds some rows of a batch; keys has a value for each row of the batch.
func (p *Partitions) Add(batch *vec.Batch, keys []*storage.Vector, rows []int32) error {
	p.hashes = vec.Hash(p.hashes, keys, p.keyTypes, batch.Len)
	for _, row := range rows {
		part := vec.Mix(p.hashes[row]+p.Depth) >> (64 - partitionBits)
		p.rows[part] = append(p.rows[part], row)
	}
	for i, rows := range p.rows {
		if len(rows) == 0 {
			continue
		}
		if p.Parts[i] == nil {
			p.Parts[i] = p.store.NewRows(p.types, 0)
		}
		if err := p.Parts[i].Add(batch.Columns, rows); err != nil {
			return err
		}
		p.rows[i] = rows[:0]
	}
	return nil
}

// Recycle gives up the memory of partitions, which may be nil.
func (p *Partitions) Recycle() {
	for i := 0; p != nil && i < FanOut; i++ {
		p.Parts[i].Recycle()
		p.Finer[i].Recycle()
	}
}

// Finish writes what is still in memory.
func (p *Partitions) Finish() error {
	p.rows, p.hashes = nil, nil
	for _, part := range p.Parts {
		if part == nil {
			continue
		}
		if err := part.Finish(); err != nil {
			return err
		}
	}
	return nil
}
