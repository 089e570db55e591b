package tpsgen

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
)

const writeSize = 1 << 20

// tree builds the B-tree from the leaves up, writing each page as it fills.
type tree struct {
	out      io.WriterAt
	cipher   *tpsfile.Cipher
	pageSize int
	edit     func([]byte) []byte
	leaves   *level

	encoder pageEncoder
	buffer  []byte // pages not yet written
	offset  int64  // of the buffer
	err     error
}

// record is a leaf's record, or an inner page's separator and its child.
type record struct {
	data    []byte
	keySize int
	child   uint32
}

// level takes records in order and cuts them into pages.
type level struct {
	*tree
	height  uint8
	pending []record
	storage []byte // the data of pending
	pages   []record
}

func newTree(out io.WriterAt, pageSize int, edit func([]byte) []byte) *tree {
	t := &tree{out: out, pageSize: min(pageSize, 30_000), edit: edit, offset: tpsfile.HeaderSize}
	t.leaves = t.newLevel(0)
	t.leaves.put(record{}) // Every file starts with an empty record.
	return t
}

func (t *tree) newLevel(height uint8) *level { return &level{tree: t, height: height} }

// add copies a leaf's record.
func (l *level) add(data []byte, keySize int) {
	if l.edit != nil {
		if data = l.edit(slices.Clone(data)); data == nil {
			return
		}
	}
	l.put(record{data: data, keySize: min(keySize, len(data))})
}

func (l *level) put(r record) {
	overhead := 5 * (len(l.pending) + 1)
	if len(l.pending) >= 2 && len(l.storage)+len(r.data)+overhead > l.pageSize || l.height == 0 && len(l.storage) > l.pageSize {
		l.flush()
	}
	l.storage = append(l.storage, r.data...)
	r.data = l.storage[len(l.storage)-len(r.data):]
	l.pending = append(l.pending, r)
}

// join appends what another level was given.
func (l *level) join(next *level) {
	if len(next.pages) > 0 {
		l.flush()
		l.pages = append(l.pages, next.pages...)
	}
	for _, r := range next.pending {
		l.put(r)
	}
}

func (l *level) flush() {
	if len(l.pending) == 0 {
		return
	}
	offset, first := l.offset+int64(len(l.buffer)), l.pending[0]
	l.pages = append(l.pages, record{slices.Clone(first.data[:first.keySize]), first.keySize, reference(offset)})
	l.buffer = l.encoder.append(l.buffer, uint32(offset), l.height, l.pending)
	for len(l.buffer)%tpsfile.PageAlignment != 0 {
		l.buffer = append(l.buffer, tpsfile.Padding)
	}
	l.pending, l.storage = l.pending[:0], l.storage[:0]
	if len(l.buffer) >= writeSize {
		l.drain()
	}
}

func reference(offset int64) uint32 {
	return uint32((offset - tpsfile.HeaderSize) / tpsfile.PageAlignment)
}

func (t *tree) drain() {
	t.writeAt(t.buffer, t.offset)
	t.offset, t.buffer = t.offset+int64(len(t.buffer)), t.buffer[:0]
}

func (t *tree) writeAt(data []byte, offset int64) {
	if t.cipher != nil {
		t.cipher.Encrypt(data)
	}
	if t.err == nil && offset+int64(len(data)) > math.MaxInt32 {
		t.err = errors.New("a TopSpeed file cannot pass 2 GB")
	}
	if t.err == nil {
		_, t.err = t.out.WriteAt(data, offset)
	}
}

// finish writes the inner pages and the header.
func (t *tree) finish(lastNumber, changes uint32) error {
	top := t.leaves
	for top.flush(); len(top.pages) > 1; top.flush() {
		below := top
		top = t.newLevel(below.height + 1)
		for _, page := range below.pages {
			top.put(page)
		}
	}
	t.drain()
	t.writeAt(header(t.offset, lastNumber, changes, top.pages[0].child), 0)
	return t.err
}

func header(size int64, lastNumber, changes, root uint32) []byte {
	header := le.AppendUint16(make([]byte, 4), tpsfile.HeaderSize)
	header = le.AppendUint32(le.AppendUint32(header, uint32(size)), uint32(size))
	header = be.AppendUint32(append(header, tpsfile.Magic+"\x00\x00"...), lastNumber)
	header = le.AppendUint32(le.AppendUint32(header, changes), root)
	// One stretch of used space, and empty ones at the file's end to fill both lists.
	const stretches = 60
	header = le.AppendUint32(header, 0)
	for range 2*stretches - 1 {
		header = le.AppendUint32(header, reference(size))
	}
	return header
}
