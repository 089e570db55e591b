package spill

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Rows is a list of rows in pages. Once they pass its allowance they are encoded, which makes them
// several times smaller, and once the pool has no room for those they go to the temporary file. When it is no longer added to, any number of goroutines may read it.
type Rows struct {
	Types []storage.Type
	Len   int64
	Bytes int64 // of the full pages, in memory or not

	// LargestPage and WidestRow are of the encoded pages. The second is an average within one.
	LargestPage, WidestRow int64

	store     *Store
	long      []int
	allowance int64
	extra     Reservation // beyond the allowance
	pages     []page
	tail      *vec.Buffer // the last page, while it fills
	encoded   []byte
}

// page is a batch, or else its bytes, or else their place in the file.
type page struct {
	first   int64 // the number of its first row
	bytes   int64 // as a batch
	batch   *vec.Batch
	encoded []byte
	offset  int64
	size    int
}

// encodedPage is some rows as vec.Encode wrote them.
type encodedPage struct {
	data  []byte
	rows  int
	bytes int64 // as a batch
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
	if l.Len > vec.BatchRows && l.Bytes < l.Len*l.store.pageBytes()/vec.BatchRows { // The rows have proved short.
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
func (l *Rows) AddAll(batch *vec.Batch) error {
	if l.allowance == 0 && 2*batch.Len >= l.store.BatchRows && batch.Len <= l.store.BatchRows {
		if bytes := batch.Bytes(); bytes <= l.store.pageBytes() { // It can be a page as it is.
			if err := l.flush(); err != nil {
				return err
			}
			return l.encode(batch, bytes)
		}
	}
	return l.Add(batch.Columns, vec.All(batch.Len))
}

// flush ends the last page.
func (l *Rows) flush() error {
	full, bytes := l.tail, l.tail.Bytes()
	if full.Len == 0 {
		return nil
	}
	if l.Bytes+bytes > l.allowance && !l.growExtra(bytes) {
		defer full.Clear()
		l.Len -= int64(full.Len)
		return l.encode(&full.Batch, bytes)
	}
	l.pages, l.Bytes = append(l.pages, page{first: l.Len - int64(full.Len), bytes: bytes, batch: &full.Batch}), l.Bytes+bytes
	l.tail = vec.NewBuffer(l.Types)
	l.tail.Reserve(full.Len)
	l.tail.Pinned = full.Pinned
	return nil
}

// growExtra lets a list that was given all that an operator is sure of go on as it is while the pool has plenty.
func (l *Rows) growExtra(bytes int64) bool {
	return l.allowance >= l.store.Sure() && l.extra.tryGrow(bytes, l.store.Pool/3)
}

func (l *Rows) encode(batch *vec.Batch, bytes int64) error {
	if bytes > vec.BatchBytes {
		const copies = 3 // the operator's, the encoded one, and at times the page's
		if err := l.store.Account.Add(copies * bytes); err != nil {
			return err
		}
		defer l.store.Account.Add(-copies * bytes) //nolint:errcheck // Giving back cannot fail.
	}
	data := vec.Encode(slices.Grow(l.encoded[:0], int(bytes)), batch)
	if bytes <= 2*l.store.pageBytes() {
		l.encoded = data
	}
	return l.addEncoded(encodedPage{data, batch.Len, bytes}, false)
}

// addEncoded adds a page to a list whose tail is empty. It copies the bytes unless they are its own.
func (l *Rows) addEncoded(from encodedPage, own bool) (err error) {
	p := page{first: l.Len, bytes: from.bytes, size: len(from.data)}
	l.Len, l.Bytes = l.Len+int64(from.rows), l.Bytes+p.bytes
	l.LargestPage, l.WidestRow = max(l.LargestPage, p.bytes), max(l.WidestRow, p.bytes/int64(from.rows))
	switch l.store.Encoded.Store(true); {
	case p.bytes > vec.BatchBytes || !l.extra.tryGrow(int64(p.size), l.store.Pool*5/6):
		p.offset, err = l.store.write(from.data)
	case own:
		p.encoded = from.data
	default:
		p.encoded = slices.Clone(from.data)
	}
	l.pages = append(l.pages, p)
	return err
}

// drop gives up some encoded pages, which may not be read again.
func (l *Rows) drop(from, to int) {
	for i := from; i < to; i++ {
		l.extra.shrink(int64(len(l.pages[i].encoded)))
		l.pages[i].encoded = nil
	}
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
	if l == nil || l == NoRows {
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
