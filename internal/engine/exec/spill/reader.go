package spill

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
)

// largePage is the size from which the texts of a page are not copied out of its buffer.
const largePage = 64 << 10

// Reader reads the pages of a list, in order or by the number of a row.
type Reader struct {
	Rows  *Rows
	Page  int        // the next in order
	Batch *vec.Batch // the page in hand
	First int64      // the number of its first row

	decoded *vec.Batch
	bytes   int64 // of decoded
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

// Bytes returns the memory of the last page that was read from the file.
func (r *Reader) Bytes() int64 { return r.bytes + int64(cap(r.encoded)) }

// Done reports whether no page is left, or no list was given.
func (r *Reader) Done() bool { return r.Rows == nil || r.Page >= r.Rows.Pages() }

// Next returns the next page, or nil at the end. It first asks stop whether to go on.
func (r *Reader) Next(stop func() error) (*vec.Batch, error) {
	if err := stop(); err != nil {
		return nil, err
	}
	if r.Done() {
		if r.bytes > largePage {
			r.Batch, r.decoded, r.bytes = nil, nil, 0
		}
		return nil, nil
	}
	switch l := r.Rows; {
	case r.Page == len(l.pages):
		r.Batch, r.First = &l.tail.Batch, l.Len-int64(l.tail.Len)
	case l.pages[r.Page].batch != nil:
		r.Batch, r.First = l.pages[r.Page].batch, l.pages[r.Page].first
	default:
		if err := r.decode(l.pages[r.Page]); err != nil {
			return nil, err
		}
	}
	r.Page++
	return r.Batch, nil
}

func (r *Reader) decode(p page) error {
	data, keep := p.encoded, true
	if data == nil {
		r.encoded = vec.Resize(r.encoded, p.size)
		if err := r.Rows.store.read(r.encoded, p.offset); err != nil {
			return err
		}
		if data, keep = r.encoded, r.Rows.long != nil && p.size > largePage; keep {
			r.encoded = nil
		}
	}
	if r.decoded == nil {
		r.decoded = vec.NewBatch(len(r.Rows.Types))
	}
	vec.Decode(r.decoded, data, keep)
	r.Batch, r.First, r.bytes = r.decoded, p.first, int64(p.size)
	return nil
}

// Each gives the remaining pages to visit.
func (r *Reader) Each(stop func() error, visit func(*vec.Batch) error) error {
	return vec.Each(func() (*vec.Batch, error) { return r.Next(stop) }, visit)
}
