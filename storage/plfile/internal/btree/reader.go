package btree

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

// File is an open index file. It is safe for concurrent use.
type File struct {
	file   *fileview.File
	header header
	trees  map[Signature]*Tree

	// verified has a bit for each block of a mapping whose checksum was right.
	verified []atomic.Uint32

	// inner keeps the upper levels of a file that is not mapped.
	inner []atomic.Pointer[block]
}

const cachedBlocks = 512

// Tree is one index of a [File].
type Tree struct {
	file *File
	listing
}

// Open reads the header and the directory.
func Open(file *fileview.File) (*File, error) {
	f := &File{file: file, trees: make(map[Signature]*Tree)}
	if err := f.readHeader(); err != nil {
		return nil, err
	}
	if file.Mapping != nil {
		f.verified = make([]atomic.Uint32, f.header.Blocks/32+1)
	} else {
		f.inner, file.Sound = make([]atomic.Pointer[block], cachedBlocks), checksumsHold
	}
	var b block
	number := f.header.Blocks - directoryBlocks(f.header.Trees)
	for i := range f.header.Trees {
		if i%listingsPerBlock == 0 {
			if err := f.read(number, &b); err != nil {
				return nil, err
			}
			number++
		}
		t := &Tree{file: f}
		if _, err := binary.Decode(b[tagSize+i%listingsPerBlock*listingSize:], order, &t.listing); err != nil {
			return nil, err
		}
		if t.FirstLeaf == 0 || uint64(t.FirstLeaf)+uint64(t.Leaves) > uint64(f.header.Blocks) || t.Root >= f.header.Blocks {
			return nil, f.damaged(number - 1)
		}
		f.trees[t.Signature] = t
	}
	return f, nil
}

func directoryBlocks(trees uint32) uint32 {
	return uint32((uint64(trees) + listingsPerBlock - 1) / listingsPerBlock)
}

func (f *File) readHeader() error {
	var b block
	if err := f.file.Read(b[:max(min(f.file.Size, blockSize), 0)], 0); err != nil {
		return err
	}
	h := &f.header
	if _, err := binary.Decode(b[:], order, h); err != nil {
		return err
	}
	switch {
	case string(h.Magic[:]) != magic:
		return f.file.Corrupt("not a PLDATA index file")
	case order.Uint32(b[sumAt:]) != checksum(&b):
		return f.damaged(0)
	case string(h.Version[:]) != version:
		return errs.New(errs.Unsupported, "%s: index version %q needs a later release", errs.Path(f.file.Name), h.Version[:])
	case int64(h.Blocks)*blockSize != f.file.Size || directoryBlocks(h.Trees) >= h.Blocks:
		return f.file.Corrupt("the file has %d bytes instead of %d", f.file.Size, int64(h.Blocks)*blockSize)
	}
	return nil
}

// Close frees what is kept of the file.
func (f *File) Close() { f.file.Close() }

// Stamp returns the stamp of the data file that the index was built from.
func (f *File) Stamp() [32]byte { return f.header.Stamp }

// Tree returns the tree with that signature, or nil.
func (f *File) Tree(signature Signature) *Tree { return f.trees[signature] }

// Verify reads every block anew.
func (f *File) Verify(cancelled func() error) error {
	var b block
	for number := uint32(1); number < f.header.Blocks; number++ {
		if err := cancelled(); err != nil {
			return err
		}
		if err := f.read(number, &b); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) damaged(number uint32) error {
	return f.file.Corrupt("block %d, at offset %d, is damaged or out of place", number, int64(number)*blockSize)
}

// intact fails if a mapped file has been cut or written over. The rest of the
// page in which it was cut would read as zeros.
func (f *File) intact() error {
	last := f.header.Blocks - 1
	if f.file.Mapping != nil && !f.belongs((*block)(f.file.Mapping[int(last)*blockSize:]), last) {
		return f.file.Cut()
	}
	return nil
}

// belongs reports whether b says that it is that block of this file.
func (f *File) belongs(b *block, number uint32) bool {
	return order.Uint64(b[:]) == f.header.Identity+uint64(number)
}

func (f *File) read(number uint32, b *block) error {
	if err := f.file.Read(b[:], int64(number)*blockSize); err != nil {
		return err
	}
	if !f.belongs(b, number) || order.Uint32(b[sumAt:]) != checksum(b) {
		return f.damaged(number)
	}
	return nil
}

// node returns a block of a tree. A leaf that is neither mapped nor kept is read into *leaf.
func (f *File) node(number uint32, level int, leaf **block) (node, error) {
	var b *block
	var err error
	switch {
	case number >= f.header.Blocks:
		err = f.damaged(number)
	case f.file.Mapping != nil:
		b, err = f.mapped(number)
	case level > 0:
		b, err = f.cached(number)
	default:
		b, err = f.leaf(number, leaf)
	}
	if err != nil {
		return node{}, err
	}
	n, ok := parseNode(b, level)
	if !ok {
		return node{}, f.damaged(number)
	}
	return n, nil
}

func (f *File) leaf(number uint32, buffer **block) (*block, error) {
	if *buffer != nil && f.belongs(*buffer, number) {
		return *buffer, nil
	}
	if kept, err := f.file.Kept(int64(number) * blockSize); err != nil {
		return nil, err
	} else if kept != nil && f.belongs((*block)(kept), number) {
		return (*block)(kept), nil
	}
	if *buffer == nil {
		*buffer = new(block)
	}
	err := f.read(number, *buffer)
	if err != nil {
		*buffer = nil
	}
	return *buffer, err
}

// checksumsHold reports whether a page is of whole blocks that are undamaged.
func checksumsHold(page []byte) bool {
	for b := range slices.Chunk(page, blockSize) {
		if order.Uint32(b[sumAt:]) != checksum((*block)(b)) {
			return false
		}
	}
	return true
}

func (f *File) mapped(number uint32) (*block, error) {
	b := (*block)(f.file.Mapping[int(number)*blockSize:])
	word, bit := &f.verified[number/32], uint32(1)<<(number%32)
	if word.Load()&bit == 0 {
		if order.Uint32(b[sumAt:]) != checksum(b) {
			return nil, f.damaged(number)
		}
		word.Or(bit)
	}
	if !f.belongs(b, number) {
		return nil, f.damaged(number)
	}
	return b, nil
}

func (f *File) cached(number uint32) (*block, error) {
	slot := &f.inner[number%cachedBlocks]
	if b := slot.Load(); b != nil && f.belongs(b, number) {
		return b, nil
	}
	b := new(block)
	if err := f.read(number, b); err != nil {
		return nil, err
	}
	slot.Store(b)
	return b, nil
}
