package spill

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Set is a set of rows in the temporary file, for the steps that must know at
// once whether it has a row. It is a few lists in order of hash, each at most
// half as long as the one before; to ask reads one small page of each.
type Set struct {
	store *Store
	lists []hashList
}

// NewSet returns an empty set.
func (s *Store) NewSet() Set { return Set{store: s} }

// hashList is pages of entries: a hash, the length of a row's key, and the key.
type hashList struct {
	pages []hashPage
	size  int64
}

type hashPage struct {
	first  uint64 // no hash is in two pages
	offset int64
	size   int
}

type hashEntry struct {
	hash uint64
	key  []byte
}

const (
	hashPageBytes  = 2 << 10
	hashWriteBytes = 32 << 10
)

var hashSeed = maphash.MakeSeed()

// entryFor appends a row's key to dst, and returns that with the entry.
func entryFor(dst []byte, columns []*storage.Vector, row int) ([]byte, hashEntry) {
	start := len(dst)
	for _, column := range columns {
		dst = expr.AppendKey(dst, column.Value(row))
	}
	return dst, hashEntry{maphash.Bytes(hashSeed, dst[start:]), dst[start:]}
}

func cutEntry(page []byte) (entry hashEntry, rest []byte) {
	length, n := binary.Uvarint(page[8:])
	end := 8 + n + int(length)
	return hashEntry{binary.LittleEndian.Uint64(page), page[8+n : end]}, page[end:]
}

// Add adds the rows of a batch of any length.
func (s *Set) Add(rows *vec.Batch, stop func() error) error {
	// Only the hashes are held while they are sorted; the keys are made again.
	type hashedRow struct {
		hash uint64
		row  int
	}
	var key []byte
	var entry hashEntry
	var stopped error
	steps := 0
	goesOn := func() bool {
		if steps++; steps%vec.BatchRows == 0 && stopped == nil {
			stopped = stop()
		}
		return stopped == nil
	}
	order := make([]hashedRow, 0, rows.Len)
	for row := 0; row < rows.Len && goesOn(); row++ {
		key, entry = entryFor(key[:0], rows.Columns, row)
		order = append(order, hashedRow{entry.hash, row})
	}
	slices.SortFunc(order, func(a, b hashedRow) int {
		if !goesOn() {
			return 0 // A sort of equal rows ends after one pass.
		}
		return cmp.Compare(a.hash, b.hash)
	})
	if stopped != nil {
		return stopped
	}
	w := hashWriter{store: s.store, stop: stop}
	for _, next := range order {
		key, entry = entryFor(key[:0], rows.Columns, next.row)
		if err := w.add(entry); err != nil {
			return err
		}
	}
	err := w.flush()
	s.lists = append(s.lists, w.list)
	for n := len(s.lists); err == nil && n > 1 && s.lists[n-2].size < 2*s.lists[n-1].size; n-- {
		err = s.mergeLast(stop)
	}
	return err
}

// Compact leaves one list, for a set that is complete.
func (s *Set) Compact(stop func() error) (err error) {
	for err == nil && len(s.lists) > 1 {
		err = s.mergeLast(stop)
	}
	return err
}

func (s *Set) mergeLast(stop func() error) error {
	n := len(s.lists)
	w := hashWriter{store: s.store, stop: stop}
	a, b := &hashReader{pages: s.lists[n-2].pages}, &hashReader{pages: s.lists[n-1].pages}
	for {
		if err := cmp.Or(a.fill(s.store), b.fill(s.store)); err != nil {
			return err
		}
		if len(a.rest) == 0 || len(b.rest) > 0 && binary.LittleEndian.Uint64(b.rest) < binary.LittleEndian.Uint64(a.rest) {
			a, b = b, a
		}
		if len(a.rest) == 0 {
			break
		}
		var entry hashEntry
		entry, a.rest = cutEntry(a.rest)
		if err := w.add(entry); err != nil {
			return err
		}
	}
	err := w.flush()
	s.lists = append(s.lists[:n-2], w.list)
	return err
}

// Probe is one goroutine's memory for asking a Set.
type Probe struct{ key, page []byte }

// Has reports whether the set holds a row of columns.
func (s *Set) Has(p *Probe, columns []*storage.Vector, row int) (bool, error) {
	var sought, entry hashEntry
	p.key, sought = entryFor(p.key[:0], columns, row)
	for _, list := range s.lists {
		i, found := slices.BinarySearchFunc(list.pages, sought.hash, func(page hashPage, hash uint64) int { return cmp.Compare(page.first, hash) })
		if i -= vec.Bit[int](!found); i < 0 {
			continue
		}
		p.page = vec.Resize(p.page, list.pages[i].size)
		if err := s.store.read(p.page, list.pages[i].offset); err != nil {
			return false, err
		}
		for rest := p.page; len(rest) > 0; {
			if entry, rest = cutEntry(rest); entry.hash > sought.hash {
				break
			}
			if entry.hash == sought.hash && bytes.Equal(entry.key, sought.key) {
				return true, nil
			}
		}
	}
	return false, nil
}

// hashWriter makes a list from entries in order of hash.
type hashWriter struct {
	store   *Store
	stop    func() error
	list    hashList
	written int // of the pages; the offsets of the others count from the start of pending
	pending []byte
	last    uint64
}

func (w *hashWriter) add(entry hashEntry) error {
	if n := len(w.list.pages); n == 0 || w.list.pages[n-1].size >= hashPageBytes && entry.hash != w.last {
		if len(w.pending) >= hashWriteBytes {
			if err := w.flush(); err != nil {
				return err
			}
		}
		w.list.pages = append(w.list.pages, hashPage{first: entry.hash, offset: int64(len(w.pending))})
	}
	before := len(w.pending)
	w.pending = binary.LittleEndian.AppendUint64(w.pending, entry.hash)
	w.pending = append(binary.AppendUvarint(w.pending, uint64(len(entry.key))), entry.key...)
	w.list.pages[len(w.list.pages)-1].size += len(w.pending) - before
	w.last = entry.hash
	return nil
}

func (w *hashWriter) flush() error {
	offset, err := w.store.write(w.pending)
	for ; w.written < len(w.list.pages); w.written++ {
		w.list.pages[w.written].offset += offset
	}
	w.list.size, w.pending = w.list.size+int64(len(w.pending)), w.pending[:0]
	return cmp.Or(err, w.stop())
}

// hashReader reads a list in order.
type hashReader struct {
	pages      []hashPage // still to read
	data, rest []byte
}

// fill reads on if the entries in hand are used up. At the end it leaves none.
func (h *hashReader) fill(from *Store) error {
	if len(h.rest) > 0 || len(h.pages) == 0 {
		return nil
	}
	offset, size := h.pages[0].offset, 0
	for len(h.pages) > 0 && size < hashWriteBytes && h.pages[0].offset == offset+int64(size) {
		size, h.pages = size+h.pages[0].size, h.pages[1:]
	}
	h.data = vec.Resize(h.data, size)
	h.rest = h.data
	return from.read(h.data, offset)
}
