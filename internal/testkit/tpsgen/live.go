package tpsgen

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"sort"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
)

// Live is a file that is changed as Clarion does it: pages are overwritten where they
// lie, one that outgrows its place moves to the end, and the root stays put.
type Live struct {
	// Between, if set, is called before each page that Commit writes.
	Between func()

	file    *os.File
	root    *node
	size    int64
	last    uint32
	changes uint32
	dirty   []*node
	encoder pageEncoder
}

// node is a page. Above the leaves, each record is the separator of a child.
type node struct {
	height   uint8
	records  []record
	children []*node
	parent   *node
	offset   int64
	room     int
}

const livePage = 2000

// Create writes the file at path, unencrypted, and keeps all its records in memory.
func (f File) Create(path string) (*Live, error) {
	records := []record{{}} // Every file starts with an empty one.
	f.Edit = func(data []byte) []byte {
		records = append(records, record{data: data, keySize: keySizeOf(data)})
		return nil
	}
	empty, err := f.Bytes()
	if err != nil {
		return nil, err
	}
	l := &Live{size: tpsfile.HeaderSize, last: be.Uint32(empty[20:])}
	if l.file, err = os.Create(path); err != nil {
		return nil, err
	}
	slices.SortFunc(records, func(a, b record) int { return bytes.Compare(a.data, b.data) })
	var below []*node
	for height := uint8(0); len(below) != 1; height++ {
		var level []*node
		var separators []record
		for i, size := 0, livePage+1; i < len(records); i++ {
			if size += len(records[i].data); size > livePage {
				level, separators, size = append(level, &node{height: height}), append(separators, separatorOf(records[i])), len(records[i].data)
			}
			n := level[len(level)-1]
			if n.records = append(n.records, records[i]); height > 0 {
				n.children, below[i].parent = append(n.children, below[i]), n
			}
		}
		below, records, l.dirty = level, separators, append(l.dirty, level...)
		if height == 0 && len(below) == 1 {
			return nil, errors.New("a live file needs more than a page of records")
		}
	}
	const rootRoom = 60 << 10
	l.root = below[0]
	l.root.offset, l.root.room, l.size = l.size, rootRoom, l.size+rootRoom
	return l, l.Commit(nil)
}

var keySizes = [256]int{tpsfile.KindRow: tpsfile.RowHeaderSize, tpsfile.KindMemo: tpsfile.MemoHeaderSize, tpsfile.KindCount: 6, tpsfile.KindDefinition: 7}

func keySizeOf(data []byte) int {
	if data[0] == tpsfile.KindName {
		return len(data)
	}
	return cmp.Or(keySizes[data[4]], len(data))
}

func separatorOf(r record) record { return record{data: r.data[:r.keySize], keySize: r.keySize} }

// NextNumber draws a record number.
func (l *Live) NextNumber() uint32 {
	l.last++
	return l.last
}

// find returns the leaf for a record, and where in it the record is or belongs.
func (l *Live) find(data []byte) (leaf *node, at int, found bool) {
	key := data[:keySizeOf(data)]
	for leaf = l.root; ; leaf = leaf.children[max(at-1, 0)] {
		at = sort.Search(len(leaf.records), func(i int) bool { return bytes.Compare(separatorOf(leaf.records[i]).data, key) > 0 })
		if leaf.height == 0 {
			if found = at > 0 && bytes.HasPrefix(leaf.records[at-1].data, key); found {
				at--
			}
			return leaf, at, found
		}
	}
}

// Get returns a copy of the record that starts with a key, or nil.
func (l *Live) Get(key []byte) []byte {
	if leaf, at, found := l.find(key); found {
		return slices.Clone(leaf.records[at].data)
	}
	return nil
}

// Put adds or replaces a record.
func (l *Live) Put(data []byte) {
	leaf, at, found := l.find(data)
	if !found {
		leaf.records = slices.Insert(leaf.records, at, record{})
	}
	leaf.records[at] = record{data: data, keySize: keySizeOf(data)}
	l.changed(leaf)
}

// Delete removes the record that starts with a key, and reports whether there was one.
func (l *Live) Delete(key []byte) bool {
	leaf, at, found := l.find(key)
	if found {
		leaf.records = slices.Delete(leaf.records, at, at+1)
		l.changed(leaf)
	}
	return found
}

// Split splits the leaf of a key, however full it is.
func (l *Live) Split(key []byte) {
	leaf, _, _ := l.find(key)
	l.split(leaf)
}

func (l *Live) changed(n *node) {
	size := 0
	for _, r := range n.records {
		size += len(r.data)
	}
	if l.dirty = append(l.dirty, n); size > livePage*5/4 {
		l.split(n)
	}
}

func (l *Live) split(n *node) {
	half := len(n.records) / 2
	if n == l.root || half == 0 {
		return
	}
	right := &node{height: n.height, records: slices.Clone(n.records[half:]), parent: n.parent}
	if n.records = n.records[:half]; n.height > 0 {
		right.children, n.children = slices.Clone(n.children[half:]), n.children[:half]
		for _, child := range right.children {
			child.parent = right
		}
	}
	at := slices.Index(n.parent.children, n) + 1
	n.parent.children = slices.Insert(n.parent.children, at, right)
	n.parent.records = slices.Insert(n.parent.records, at, separatorOf(right.records[0]))
	l.dirty = append(l.dirty, n, right)
	l.changed(n.parent)
}

// Commit writes the changed pages and the header. With random, it does so in any order.
func (l *Live) Commit(random *rand.Rand) error {
	type write struct {
		offset int64
		data   []byte
	}
	var writes []write
	done := map[*node]bool{}
	for height := uint8(0); height <= l.root.height; height++ {
		for _, n := range l.dirty {
			if n.height == height && !done[n] {
				page := l.place(n)
				writes, done[n] = append(writes, write{n.offset, page}), true
			}
		}
	}
	l.dirty, l.changes = nil, l.changes+2
	writes = append(writes, write{0, header(l.size, l.last, l.changes, reference(l.root.offset))})
	if random != nil {
		random.Shuffle(len(writes), func(i, j int) { writes[i], writes[j] = writes[j], writes[i] })
	}
	for _, w := range writes {
		if l.Between != nil {
			l.Between()
		}
		if _, err := l.file.WriteAt(w.data, w.offset); err != nil {
			return err
		}
	}
	return nil
}

// place returns a page's bytes, and moves it if they do not fit where it lies.
func (l *Live) place(n *node) []byte {
	for i, child := range n.children {
		n.records[i].child = reference(child.offset)
	}
	page := l.encoder.append(nil, 0, n.height, n.records)
	for len(page)%tpsfile.PageAlignment != 0 {
		page = append(page, tpsfile.Padding)
	}
	if len(page) > n.room {
		n.offset, n.room, l.size = l.size, len(page), l.size+int64(len(page))
		l.dirty = append(l.dirty, n.parent)
	}
	le.PutUint32(page, uint32(n.offset))
	return page
}

// Close closes the file.
func (l *Live) Close() error { return l.file.Close() }
