package spill

import (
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

	// LargestPage and WidestRow are of the pages in the file. The second is an average within one.
	LargestPage, WidestRow int64

	store     *Store
	long      []int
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

func (s *Store) pageBytes() int64 { return min(max(s.Share/pagesPerShare, 4<<10), vec.BatchBytes/4) }

// NewRows returns an empty list, which may keep so many bytes in memory.
func (s *Store) NewRows(types []storage.Type, allowance int64) *Rows {
	return &Rows{store: s, Types: types, long: vec.LongColumns(types), extra: s.Reserve(), allowance: allowance, tail: vec.NewBuffer(types)}
}

// Pin names the columns whose texts need not be copied.
func (l *Rows) Pin(columns *vec.Pinned) { l.tail.Pinned = columns }

// Add adds some rows of a batch.
func (l *Rows) Add(columns []*storage.Vector, rows []int32) error {
	rowsAtOnce := 64
	if l.Len > vec.BatchRows && (l.Bytes < l.allowance || l.extra.bytes > 0) && l.Bytes < l.Len*vec.BatchBytes/vec.BatchRows/4 { // The rows have proved short.
		rowsAtOnce = vec.BatchRows
	}
	for len(rows) > 0 {
		n := min(len(rows), rowsAtOnce, l.store.BatchRows-l.tail.Len)
		var bytes int64
		if l.long != nil {
			n, bytes = vec.Fitting(columns, l.long, rows[:n], l.store.BatchBytes/4)
		}
		if bytes > vec.BatchBytes && l.allowance == 0 { // The page is about to be written.
			l.tail.AppendShared(columns, rows[:n])
		} else {
			l.tail.Append(columns, rows[:n])
		}
		rows, l.Len = rows[n:], l.Len+int64(n)
		if l.tail.Len == l.store.BatchRows || l.tail.Bytes() >= l.store.pageBytes() {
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
		p.offset, p.size, err = l.writeTail()
	}
	l.pages = append(l.pages, p)
	return err
}

func (l *Rows) writeTail() (offset int64, size int, err error) {
	bytes := l.tail.Bytes()
	l.LargestPage, l.WidestRow = max(l.LargestPage, bytes), max(l.WidestRow, bytes/int64(l.tail.Len))
	if bytes > vec.BatchBytes {
		const copies = 3 // the operator's, the encoded one, and at times the page's
		if err := l.store.Account.Add(copies * bytes); err != nil {
			return 0, 0, err
		}
		defer l.store.Account.Add(-copies * bytes) //nolint:errcheck // Giving back cannot fail.
	}
	encoded := vec.Encode(slices.Grow(l.encoded[:0], int(bytes)), &l.tail.Batch)
	if offset, err = l.store.write(encoded); bytes <= 2*l.store.pageBytes() {
		l.encoded = encoded
	}
	l.tail.Clear()
	return offset, len(encoded), err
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
