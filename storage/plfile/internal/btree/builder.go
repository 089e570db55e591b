package btree

import (
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

// Target is a file being written, whose bytes can be read back.
type Target interface {
	io.WriterAt
	io.ReaderAt
}

// Builder writes an index file, one tree after another.
type Builder struct {
	target     Target
	header     header // Blocks counts those made so far
	signatures []Signature
	directory  []listing
	unwritten  []byte // the latest blocks

	current listing
	level   int

	// The entries of the node being filled.
	keys            []byte
	ends            []int
	values          []uint32
	prefix, longest int
}

const blocksAtOnce = 64

// NewBuilder starts a file that will have a tree for each signature, in order.
func NewBuilder(target Target, stamp [32]byte, signatures []Signature) *Builder {
	identity := sha256.New()
	identity.Write(stamp[:])
	for _, signature := range signatures {
		identity.Write(signature[:])
	}
	return &Builder{
		target: target, signatures: signatures, current: listing{FirstLeaf: 1},
		header: header{
			Magic: [8]byte([]byte(magic)), Version: [2]byte([]byte(version)), Stamp: stamp,
			Identity: order.Uint64(identity.Sum(nil)), Blocks: 1, Trees: uint32(len(signatures)),
		},
	}
}

// Add appends an entry to the current tree. Keys must not fall.
func (b *Builder) Add(key []byte, value uint32) error {
	if len(key) > MaxKey {
		key, b.current.Cut = key[:MaxKey], true
	}
	prefix, longest := 0, max(b.longest, len(key))
	for prefix < min(b.prefix, len(key)) && key[prefix] == b.keys[prefix] {
		prefix++
	}
	if nodeSize(len(b.values)+1, prefix, longest-prefix) > sumAt {
		if err := b.endNode(); err != nil {
			return err
		}
	}
	if len(b.values) == 0 {
		prefix, longest = len(key), len(key)
	}
	b.keys = append(b.keys, key...)
	b.prefix, b.longest, b.ends, b.values = prefix, longest, append(b.ends, len(b.keys)), append(b.values, value)
	return nil
}

func (b *Builder) endNode() error {
	if len(b.values) == 0 {
		return nil
	}
	var out block
	width := b.longest - b.prefix
	order.PutUint16(out[tagSize:], uint16(len(b.values)))
	out[tagSize+2], out[tagSize+3], out[tagSize+4] = byte(b.prefix), byte(width), byte(b.level)
	suffixes := out[nodeHead+copy(out[nodeHead:], b.keys[:b.prefix]):]
	values, start := suffixes[len(b.values)*width:], 0
	for i, end := range b.ends {
		copy(suffixes[i*width:], b.keys[start+b.prefix:end])
		order.PutUint32(values[i*valueSize:], b.values[i])
		start = end
	}
	b.keys, b.ends, b.values, b.prefix, b.longest = b.keys[:0], b.ends[:0], b.values[:0], 0, 0
	return b.append(&out)
}

func (b *Builder) append(out *block) error {
	if b.header.Blocks == math.MaxUint32 {
		return errs.New(errs.Limit, "an index file holds at most 8 TiB; ask for fewer indexes")
	}
	b.unwritten = append(b.unwritten, out[:]...)
	stored := (*block)(b.unwritten[len(b.unwritten)-blockSize:])
	order.PutUint64(stored[:], b.header.Identity+uint64(b.header.Blocks))
	order.PutUint32(stored[sumAt:], checksum(stored))
	if b.header.Blocks++; len(b.unwritten) < blocksAtOnce*blockSize {
		return nil
	}
	return b.flush()
}

func (b *Builder) flush() error {
	_, err := b.target.WriteAt(b.unwritten, int64(b.header.Blocks)*blockSize-int64(len(b.unwritten)))
	b.unwritten = b.unwritten[:0]
	return err
}

// EndTree finishes the current tree and starts the next.
func (b *Builder) EndTree() error {
	if err := b.endNode(); err != nil {
		return err
	}
	b.current.Leaves = b.header.Blocks - b.current.FirstLeaf
	for first := b.current.FirstLeaf; b.header.Blocks-first > 1; {
		end := b.header.Blocks
		if err := b.addLevel(first, end); err != nil {
			return err
		}
		first = end
	}
	b.current.Signature, b.current.Root, b.current.Height = b.signatures[len(b.directory)], b.header.Blocks-1, uint8(b.level)
	b.directory = append(b.directory, b.current)
	b.current, b.level = listing{FirstLeaf: b.header.Blocks}, 0
	return nil
}

// addLevel builds the parents of the blocks from first up to end. It reads them
// back, so that memory does not grow with the tree.
func (b *Builder) addLevel(first, end uint32) error {
	if err := b.flush(); err != nil {
		return err
	}
	written := File{file: fileview.New("the new index", b.target, 0), header: b.header}
	var child block
	var key []byte
	b.level++
	for number := first; number < end; number++ {
		if err := written.read(number, &child); err != nil {
			return err
		}
		n, _ := parseNode(&child, b.level-1)
		key = n.appendKey(key[:0], n.count-1)
		if err := b.Add(key, number); err != nil {
			return err
		}
	}
	return b.endNode()
}

// Finish writes the directory and the header.
func (b *Builder) Finish() error {
	for listings := range slices.Chunk(b.directory, listingsPerBlock) {
		var out block
		if _, err := binary.Encode(out[tagSize:], order, listings); err != nil {
			return err
		}
		if err := b.append(&out); err != nil {
			return err
		}
	}
	if err := b.flush(); err != nil {
		return err
	}
	var out block
	if _, err := binary.Encode(out[:], order, b.header); err != nil {
		return err
	}
	order.PutUint32(out[sumAt:], checksum(&out))
	_, err := b.target.WriteAt(out[:], 0)
	return err
}
