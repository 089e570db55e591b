package spill

import (
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Table numbers the distinct keys of rows within a reservation. Once its hash
// table is full, rows with new keys are spilled to partitions, which are then
// taken one at a time, each with an empty hash table. So all the rows of a key
// meet the same hash table, in their order.
type Table struct {
	*vec.Table             // of the keys in memory
	Lookup     vec.Lookup  // of the last batch added
	Pinned     *vec.Pinned // of the keys
	Memory     Reservation

	store    *Store
	stop     func() error
	types    []storage.Type // of a row, whose first columns are the keys
	keyCount int

	known, absent []int32

	pages, wideRow memory.Hold // what the reservation does not cover
	depth          uint64
	spilled        *Partitions // nil while the hash table has room
	waiting        []waitingPart
	reader         Reader
}

type waitingPart struct {
	rows  *Rows
	depth uint64
}

// NewTable returns a table for rows of these types, the first so many of which are the key.
func (s *Store) NewTable(types []storage.Type, keyCount int, scope *memory.Scope) Table {
	return Table{store: s, stop: scope.Stop, pages: scope.NewHold(), wideRow: scope.NewHold(), types: types, keyCount: keyCount, Memory: s.Reserve()}
}

// Start empties the table, which must be started before it is used.
func (t *Table) Start() {
	t.Release()
	t.Table = vec.NewTable(t.types[:t.keyCount])
	t.Keys.Pinned = t.Pinned
}

// Release gives up the table's memory.
func (t *Table) Release() {
	t.Recycle()
	t.Table, t.depth, t.spilled, t.waiting, t.reader = nil, 0, nil, nil, Reader{}
	t.Memory.Free()
	t.wideRow.Free()
	t.pages.Free()
}

// Add returns the rows of the batch that it does not spill, and leaves their ids
// and the rows with new keys in Lookup. full says that memory has run out.
func (t *Table) Add(batch *vec.Batch, full bool) ([]int32, error) {
	keys := batch.Columns[:t.keyCount]
	if t.spilled == nil && (!full || t.Len() == 0) {
		t.Insert(&t.Lookup, keys, batch.Len)
		return vec.All(batch.Len), nil
	}
	if t.spilled == nil {
		if t.store.Share < SmallestShare { // The share is then too small for the partitions' last pages.
			if err := t.pages.Set(2 * FanOut * t.store.pageBytes()); err != nil {
				return nil, err
			}
		}
		t.spilled = t.store.NewPartitions(t.types, t.types[:t.keyCount], t.depth)
	}
	t.Find(&t.Lookup, keys, batch.Len)
	t.known, t.absent, t.Lookup.Added = t.known[:0], t.absent[:0], t.Lookup.Added[:0]
	for row, id := range t.Lookup.IDs {
		if id == vec.Absent {
			t.absent = append(t.absent, int32(row))
		} else {
			t.Lookup.IDs[len(t.known)] = id
			t.known = append(t.known, int32(row))
		}
	}
	t.Lookup.IDs = t.Lookup.IDs[:len(t.known)]
	return t.known, t.spilled.Add(batch, keys, t.absent)
}

// NextPartition empties the hash table for a spilled partition, and returns false if none is left.
func (t *Table) NextPartition() (bool, error) {
	if t.spilled != nil {
		if err := t.spilled.Finish(); err != nil {
			return false, err
		}
		for _, part := range t.spilled.Parts {
			if part != nil {
				t.waiting = append(t.waiting, waitingPart{part, t.depth + 1})
			}
		}
		t.spilled = nil
		t.pages.Free()
	}
	if len(t.waiting) == 0 {
		return false, nil
	}
	part := t.waiting[len(t.waiting)-1]
	t.waiting, t.depth = t.waiting[:len(t.waiting)-1], part.depth
	t.Recycle()
	t.Table = vec.NewTable(t.types[:t.keyCount])
	t.reader.Rows.Recycle()
	t.reader.Start(part.rows)
	return true, nil
}

// EachSpilled gives the rows of the current partition to visit, which should add them.
func (t *Table) EachSpilled(visit func(*vec.Batch) error) error { return t.reader.Each(t.stop, visit) }

// Fresh returns the rows of the batch whose keys are met for the first time,
// less those that it spills.
func (t *Table) Fresh(batch *vec.Batch) ([]int32, error) {
	before := t.Keys.Bytes()
	_, err := t.Add(batch, t.Memory.MustSpill(t.Bytes()))
	if added := t.Keys.Bytes() - before; added > 2*t.store.BatchBytes && err == nil {
		err = t.wideRow.Set(added)
	}
	return t.Lookup.Added, err
}

// NextFresh returns what Fresh has spilled, a batch and some of its rows at a
// time, and then nil.
func (t *Table) NextFresh() (*vec.Batch, []int32, error) {
	for {
		batch, err := t.reader.Next(t.stop)
		if err != nil {
			return nil, nil, err
		}
		if batch == nil {
			if more, err := t.NextPartition(); !more {
				return nil, nil, err
			}
		} else if rows, err := t.Fresh(batch); len(rows) > 0 || err != nil {
			return batch, rows, err
		}
	}
}

// Seen tells new rows from those that it has met, within one share of memory.
type Seen struct {
	stop   func() error
	types  []storage.Type
	recent *vec.Table
	older  Set

	lookup vec.Lookup
	probe  Probe
}

// NewSeen returns one that has met no rows.
func (s *Store) NewSeen(types []storage.Type, stop func() error) *Seen {
	return &Seen{stop: stop, older: s.NewSet(), types: types, recent: vec.NewTable(types)}
}

// Fresh returns which of n rows are new. The list lasts until the next call.
func (s *Seen) Fresh(columns []*storage.Vector, n int) ([]int32, error) {
	if s.recent.Bytes() > s.older.store.Share {
		if err := s.older.Add(&s.recent.Keys.Batch, s.stop); err != nil {
			return nil, err
		}
		s.recent = vec.NewTable(s.types)
	}
	s.recent.Insert(&s.lookup, columns, n)
	if len(s.older.lists) == 0 {
		return s.lookup.Added, nil
	}
	rows := s.lookup.Added[:0]
	for _, row := range s.lookup.Added {
		met, err := s.older.Has(&s.probe, columns, int(row))
		if err != nil {
			return nil, err
		}
		if !met {
			rows = append(rows, row)
		}
	}
	return rows, nil
}
