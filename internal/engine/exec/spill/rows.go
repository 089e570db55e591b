package spill

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Rows is a list of rows in pages, which go to the temporary file once they pass
// its allowance. When it is no longer added to, any number of goroutines may read it.
type Rows struct {
	Types []storage.Type
	Len   int64
	Bytes int64 // of the full pages, in memory or not

	store     *Store
	allowance int64
	extra     Reservation // beyond the allowance
	pages     []page
	tail      *vec.Buffer // the last page, while it fills
	encoded   []byte
}

type page struct {
	first  int64      // the number of its first row
	batch  *vec.Batch // nil once on disk
	offset int64
	size   int
}

// pagesPerShare keeps the pages of all an operator's partitions or sorted runs within its share.
const pagesPerShare = 4 * FanOut

// NewRows returns an empty list, which may keep so many bytes in memory.
func (s *Store) NewRows(types []storage.Type, allowance int64) *Rows {
	return &Rows{store: s, Types: types, extra: s.Reserve(), allowance: allowance, tail: vec.NewBuffer(types)}
}

// Pin names the columns whose texts need not be copied.
func (l *Rows) Pin(columns *vec.Pinned) { l.tail.Pinned = columns }

// Add adds some rows of a batch.
func (l *Rows) Add(columns []*storage.Vector, rows []int32) error {
	rowsAtOnce := 64
	if l.Len > vec.BatchRows && (l.Bytes < l.allowance || l.extra.bytes > 0) && l.Bytes < l.Len*vec.BatchBytes/vec.BatchRows/4 { // The rows have proved short.
		rowsAtOnce = vec.BatchRows
	}
	pageBytes := min(max(l.store.Share/pagesPerShare, 4<<10), vec.BatchBytes/4)
	for len(rows) > 0 {
		n := min(len(rows), rowsAtOnce, l.store.BatchRows-l.tail.Len)
		l.tail.Append(columns, rows[:n])
		rows, l.Len = rows[n:], l.Len+int64(n)
		if l.tail.Len == l.store.BatchRows || l.tail.Bytes() >= pageBytes {
			if err := l.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// AddAll adds a whole batch.
func (l *Rows) AddAll(batch *vec.Batch) error { return l.Add(batch.Columns, vec.All(batch.Len)) }

// flush ends the last page.
func (l *Rows) flush() (err error) {
	if l.tail.Len == 0 {
		return nil
	}
	p := page{first: l.Len - int64(l.tail.Len)}
	if l.Bytes += l.tail.Bytes(); l.Bytes <= l.allowance || l.growExtra(l.tail.Bytes()) {
		pinned := l.tail.Pinned
		p.batch, l.tail = &l.tail.Batch, vec.NewBuffer(l.Types)
		l.tail.Reserve(p.batch.Len)
		l.tail.Pinned = pinned
	} else {
		l.encoded = vec.Encode(l.encoded[:0], &l.tail.Batch)
		p.size = len(l.encoded)
		p.offset, err = l.store.write(l.encoded)
		l.tail.Clear()
	}
	l.pages = append(l.pages, p)
	return err
}

// growExtra lets a list that was given a whole share go on in memory while the pool has plenty.
func (l *Rows) growExtra(bytes int64) bool {
	return l.allowance >= l.store.Share && l.extra.tryGrow(bytes, l.store.Pool*2/3)
}

// noTail is the tail of a finished list.
var noTail vec.Buffer

// NoRows is an empty list, to be read only.
var NoRows = &Rows{tail: &noTail}

// Finish ends the last page, after which the list can only be read.
func (l *Rows) Finish() error {
	err := l.flush()
	l.tail, l.encoded = &noTail, nil
	return err
}

// Recycle gives up the memory of a list, which may be nil. It may not be read again.
func (l *Rows) Recycle() {
	if l == nil {
		return
	}
	for _, p := range l.pages {
		if p.batch != nil {
			p.batch.Recycle()
		}
	}
	l.pages = nil
	l.extra.Free()
}

// Clear empties the list for new rows.
func (l *Rows) Clear(allowance int64) {
	clear(l.pages)
	l.extra.Free()
	l.pages, l.Len, l.Bytes, l.allowance = l.pages[:0], 0, 0, allowance
	l.tail.Clear()
}

// Pages returns how many pages the list has, a part-filled one included.
func (l *Rows) Pages() int { return len(l.pages) + min(l.tail.Len, 1) }

// Reader reads the pages of a list, in order or by the number of a row.
type Reader struct {
	Rows  *Rows
	Page  int        // the next in order
	Batch *vec.Batch // the page in hand
	First int64      // the number of its first row

	decoded *vec.Batch
	encoded []byte
}

// Start makes the first page of a list the next.
func (r *Reader) Start(l *Rows) { r.Rows, r.Page, r.Batch = l, 0, nil }

// SeekRow makes the page that holds a row the next.
func (r *Reader) SeekRow(row int64) {
	l := r.Rows
	if r.Page = len(l.pages); row < l.Len-int64(l.tail.Len) {
		after, _ := slices.BinarySearchFunc(l.pages, row+1, func(p page, first int64) int { return cmp.Compare(p.first, first) })
		r.Page = after - 1
	}
}

// Done reports whether no page is left, or no list was given.
func (r *Reader) Done() bool { return r.Rows == nil || r.Page >= r.Rows.Pages() }

// Next returns the next page, or nil at the end. It first asks stop whether to go on.
func (r *Reader) Next(stop func() error) (*vec.Batch, error) {
	if err := stop(); err != nil || r.Done() {
		return nil, err
	}
	switch l := r.Rows; {
	case r.Page == len(l.pages):
		r.Batch, r.First = &l.tail.Batch, l.Len-int64(l.tail.Len)
	case l.pages[r.Page].batch != nil:
		r.Batch, r.First = l.pages[r.Page].batch, l.pages[r.Page].first
	default:
		p := l.pages[r.Page]
		r.encoded = vec.Resize(r.encoded, p.size)
		if err := l.store.read(r.encoded, p.offset); err != nil {
			return nil, err
		}
		if r.decoded == nil {
			r.decoded = vec.NewBatch(len(l.Types))
		}
		vec.Decode(r.decoded, r.encoded)
		r.Batch, r.First = r.decoded, p.first
	}
	r.Page++
	return r.Batch, nil
}

// Each gives the remaining pages to visit.
func (r *Reader) Each(stop func() error, visit func(*vec.Batch) error) error {
	return vec.Each(func() (*vec.Batch, error) { return r.Next(stop) }, visit)
}
