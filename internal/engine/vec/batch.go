// Package vec moves, compares, hashes and sorts batches of typed columns. It
// knows nothing of SQL beyond the order and equality of values.
package vec

import (
	"iter"
	"sync/atomic"

	"github.com/pldata-go/pldata/storage"
)

const (
	// BatchRows is the most rows that a batch passed between operators has.
	BatchRows = 1024
	// BatchBytes is about the most that a batch of long values takes.
	BatchBytes = 1 << 20
)

// Batch is some rows, a vector for each column.
type Batch struct {
	Len     int
	Columns []*storage.Vector
}

// NewBatch returns an empty batch that owns its vectors.
func NewBatch(columns int) *Batch {
	vectors := make([]storage.Vector, columns)
	b := &Batch{Columns: make([]*storage.Vector, columns)}
	for i := range vectors {
		b.Columns[i] = &vectors[i]
	}
	return b
}

var everyRow = func() (rows [BatchRows]int32) {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}()

// All returns the positions 0 to n-1, for n up to BatchRows. The slice is
// shared and must not be changed.
func All(n int) []int32 { return everyRow[:n:n] }

// Resize returns s with length n and unspecified contents.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// Rows returns the batch's length.
func (b *Batch) Rows() int { return b.Len }

// Read returns a column's values at rising positions, using scratch unless
// they are all of them.
func (b *Batch) Read(column int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	if len(rows) == b.Len {
		return b.Columns[column], nil
	}
	Gather(scratch, b.Columns[column], rows)
	return scratch, nil
}

// Gather makes b the given rows of src.
func (b *Batch) Gather(src *Batch, rows []int32) {
	b.Len = len(rows)
	for i, column := range b.Columns {
		Gather(column, src.Columns[i], rows)
	}
}

// Copy makes b, which may be the zero Batch, a copy of src in vectors of its own.
func (b *Batch) Copy(src *Batch) {
	if len(b.Columns) != len(src.Columns) {
		*b = *NewBatch(len(src.Columns))
	}
	b.Len = src.Len
	for i, column := range src.Columns {
		Copy(b.Columns[i], column)
	}
}

// View makes b share the rows from to to of src. See the function View.
func (b *Batch) View(src *Batch, from, to int) {
	b.Len = to - from
	for i, column := range b.Columns {
		View(column, src.Columns[i], from, to)
	}
}

// Chunks yields views of b, of up to so many rows, each with the number of its first row.
func (b *Batch) Chunks(rows int) iter.Seq2[int, *Batch] {
	return func(yield func(int, *Batch) bool) {
		view := NewBatch(len(b.Columns))
		for first := 0; first < b.Len; first += rows {
			if view.View(b, first, min(first+rows, b.Len)); !yield(first, view) {
				return
			}
		}
	}
}

// Each gives visit the batches that next returns, until that returns nil.
func Each(next func() (*Batch, error), visit func(*Batch) error) error {
	for {
		batch, err := next()
		if batch == nil || err != nil {
			return err
		}
		if err := visit(batch); err != nil {
			return err
		}
	}
}

// Bytes estimates the memory that the batch's rows take.
func (b *Batch) Bytes() int64 {
	total := int64(b.Len) // So that rows of no columns count too.
	for _, column := range b.Columns {
		total += Bytes(column)
	}
	return total
}

// Buffer is a batch of any length that grows. It keeps its own copy of text,
// so that a few rows never hold on to the memory of many.
type Buffer struct {
	Batch
	Pinned *Pinned // may be nil
	bytes  int64
	words  []words // by column; nil until it is long
}

// Pinned names the columns whose texts stay in memory anyway, until Ended is set.
// A buffer refers to those and does not copy them.
type Pinned struct {
	Columns []bool
	Ended   *atomic.Bool
}

// AllPinned names every column, for good.
var AllPinned = new(Pinned)

func (p *Pinned) covers(column int) bool {
	return p == AllPinned || p != nil && p.Columns[column] && !p.Ended.Load()
}

// NewBuffer returns an empty buffer.
func NewBuffer(types []storage.Type) *Buffer {
	b := &Buffer{Batch: *NewBatch(len(types))}
	for i, t := range types {
		b.Columns[i].Reset(t, 0)
	}
	return b
}

// Append adds the given rows of src.
func (b *Buffer) Append(src []*storage.Vector, rows []int32) { b.add(src, rows, false) }

// AppendShared is Append without a copy of the texts, for a buffer that will soon be cleared.
func (b *Buffer) AppendShared(src []*storage.Vector, rows []int32) { b.add(src, rows, true) }

func (b *Buffer) add(src []*storage.Vector, rows []int32, shared bool) {
	b.Len += len(rows)
	b.bytes += int64(len(rows))
	for i, column := range b.Columns {
		b.bytes += appendRows(column, src[i], rows)
		if FormOf(column) != Texts {
			continue
		}
		if texts := column.Texts[b.Len-len(rows):]; shared || b.Pinned.covers(i) {
			b.bytes += TextBytes(texts) // They count, in case their owner is the one that spills.
		} else {
			b.bytes += b.own(i, texts)
		}
	}
}

// own makes some texts of a column the buffer's own, and returns how many bytes that adds.
func (b *Buffer) own(column int, texts []string) int64 {
	const long = 4 * BatchRows
	if b.Len > long && b.words == nil {
		b.words = make([]words, len(b.Columns))
	}
	if b.words != nil {
		if added, ok := b.words[column].own(texts); ok {
			return added
		}
	}
	return ownTexts(texts)
}

// Types returns types for another buffer of such rows.
func (b *Buffer) Types() []storage.Type {
	types := make([]storage.Type, len(b.Columns))
	for i, column := range b.Columns {
		types[i] = TypeOf(column)
	}
	return types
}

// Reserve makes room in an empty buffer for so many rows.
func (b *Buffer) Reserve(rows int) {
	for _, column := range b.Columns {
		switch FormOf(column) {
		case Floats:
			column.Floats = Take[float64](rows)[:0]
		case Texts:
			column.Texts = Take[string](rows)[:0]
		default:
			column.Ints = Take[int64](rows)[:0]
		}
	}
}

// Clear empties the buffer and keeps its memory.
func (b *Buffer) Clear() {
	b.Len, b.bytes, b.words = 0, 0, nil
	for _, column := range b.Columns {
		column.Reset(TypeOf(column), 0)
	}
}

// Bytes estimates the memory that the buffer's rows take.
func (b *Buffer) Bytes() int64 { return b.bytes }

// Truncate shortens a batch that owns its vectors to n rows.
func (b *Batch) Truncate(n int) {
	b.Len = n
	for _, column := range b.Columns {
		whole := *column
		clear(whole.Texts[min(n, len(whole.Texts)):])
		View(column, &whole, 0, n)
	}
}

// Row returns the values of one row, in the memory of dst.
func (b *Batch) Row(dst []storage.Value, row int) []storage.Value {
	dst = Resize(dst, len(b.Columns))
	for i, column := range b.Columns {
		dst[i] = column.Value(row)
	}
	return dst
}
