// Package cache keeps the decoded columns of open files, above the storage
// contract and so for every format.
//
// A table is cut into its spans, and a span into chunks: the blocks that the
// format's own cursor yields. One column of a chunk is a segment, which holds
// narrow codes and its least and greatest values. Segments are what a budget keeps
// and evicts; a missing one is read from the file again. They belong to one
// state of the file, and go when its source is closed.
package cache

import (
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Wrap returns a source whose tables keep their columns within a budget. With a
// nil one they keep only samples.
func Wrap(stored storage.Source, within *budget.Budget) storage.Source {
	s := &source{Source: stored}
	if within != nil {
		s.owner = within.NewOwner()
	}
	for _, schema := range stored.Schemas() {
		tables := make([]storage.Table, len(schema.Tables))
		for i, t := range schema.Tables {
			tables[i] = &table{Table: t, owner: s.owner}
		}
		schema.Tables = tables
		s.schemas = append(s.schemas, schema)
	}
	return s
}

// Unwrap returns what [Wrap] was given, for work that needs the format's own reader.
func Unwrap(wrapped storage.Source) storage.Source {
	if s, ok := wrapped.(*source); ok {
		return s.Source
	}
	return wrapped
}

type source struct {
	storage.Source
	owner   *budget.Owner
	schemas []storage.Schema
}

func (s *source) Schemas() []storage.Schema { return s.schemas }

func (s *source) Close() error {
	if s.owner != nil {
		s.owner.Close()
	}
	return s.Source.Close()
}

type table struct {
	storage.Table
	owner *budget.Owner // nil if no column is kept

	fetched atomic.Int64 // rows, in batches: what not scanning has cost so far

	mu      sync.Mutex
	spans   []span // nil until they are asked for
	columns map[int]*column
}

// column is what a table knows of one column over all its chunks.
type column struct {
	number int
	typ    storage.Type
	long   bool // its values may be of any length, and are never kept

	keptRows     atomic.Int64
	segmentBytes atomic.Int64 // of the last segment made
	words        words

	sampling sync.Mutex
	sample   *Sample
}

type span struct {
	storage.Span
	layout atomic.Pointer[layout] // nil until a scan has reached the span's end
}

// layout is the chunks of a span.
type layout struct {
	chunks []chunk
	slots  []atomic.Pointer[[]slot] // by column number plus one, then by chunk
}

type chunk struct {
	storage.Span // from its first row to its last
	rows         int
}

// gapless reports whether the chunk's ids follow from its first.
func (k chunk) gapless() bool { return int(k.Last-k.First) == k.rows-1 }

// slot is the place of one segment.
type slot struct {
	segment atomic.Pointer[segment]
	miss    budget.Miss
	invalid atomic.Bool // it has an invalid cell, which must fail only the reads that include it
}

func (l *layout) slotsOf(c *column) []slot {
	slots := &l.slots[c.number+1]
	if slots.Load() == nil {
		made := make([]slot, len(l.chunks))
		slots.CompareAndSwap(nil, &made)
	}
	return *slots.Load()
}

func (t *table) Cursor() storage.Cursor {
	return &cursor{table: t, under: t.Table.Cursor(), direct: true, blockRows: chunkRows}
}

func (t *table) allSpans() ([]span, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.spans == nil {
		stored, err := t.Spans()
		if err != nil {
			return nil, err
		}
		t.spans = make([]span, len(stored))
		for i := range stored {
			t.spans[i].Span = stored[i]
		}
	}
	return t.spans, nil
}

func (t *table) column(number int) *column {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.columns[number] == nil {
		c := &column{number: number, typ: storage.Type{Kind: storage.Int}}
		if number != storage.RowIDColumn {
			c.typ = t.Info().Columns[number].Type
		}
		c.long = IsUnbounded(c.typ)
		if t.columns == nil {
			t.columns = map[int]*column{}
		}
		t.columns[number] = c
	}
	return t.columns[number]
}

// IsUnbounded reports whether t is that of a memo, a BLOB or their like, which the cache never keeps.
func IsUnbounded(t storage.Type) bool {
	const longestKept = 1 << 12
	return vec.IsText(t) && (t.Size == 0 || t.Size > longestKept)
}

// keep offers the budget a segment for a slot.
func (t *table) keep(s *segment, into *slot) {
	s.slot = into
	t.owner.Keep(s, s.heapSize(), func() bool {
		kept := into.segment.CompareAndSwap(nil, s)
		if kept {
			s.column.keptRows.Add(int64(s.rows))
		}
		return kept
	})
}
