// Package btree is the container of a PLDATA index file: immutable trees of
// byte keys in checksummed blocks. docs/reference/index-format.md specifies it.
//
//	block 0     "PLINDEX " "01" stamp identity blocks trees
//	each tree   its leaves in key order, then each level above them
//	directory   for each tree: signature, first leaf, leaves, root, height, cut
//
// No key of a tree may start with another, different key.
package btree

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"sort"
)

const (
	blockSize = 2048
	tagSize   = 8
	sumAt     = blockSize - 4

	magic   = "PLINDEX "
	version = "01"

	// MaxKey is how many bytes of a key are kept.
	MaxKey = 240

	nodeHead  = tagSize + 5 // then the prefix, the suffixes and the values
	valueSize = 4

	listingSize      = 30
	listingsPerBlock = (sumAt - tagSize) / listingSize
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

type block = [blockSize]byte

// Signature names a tree by what it was built from.
type Signature [16]byte

// Sign returns the signature of a description.
func Sign(description []byte) Signature {
	sum := sha256.Sum256(description)
	return Signature(sum[:len(Signature{})])
}

// header is block 0.
type header struct {
	Magic    [8]byte
	Version  [2]byte
	Stamp    [32]byte
	Identity uint64 // each other block starts with this plus its number
	Blocks   uint32
	Trees    uint32
}

// listing is a tree's entry in the directory.
type listing struct {
	Signature               Signature
	FirstLeaf, Leaves, Root uint32
	Height                  uint8 // the levels above the leaves
	Cut                     bool  // some key was longer than MaxKey
}

func checksum(b *block) uint32 { return crc32.Checksum(b[:sumAt], castagnoli) }

// node is a block of a tree. Its keys are a common prefix followed by suffixes
// that zeros pad to one width. An inner node has the last key and the number
// of each child.
type node struct {
	block                *block
	count, prefix, width int
}

func parseNode(b *block, level int) (n node, ok bool) {
	n = node{b, int(order.Uint16(b[tagSize:])), int(b[tagSize+2]), int(b[tagSize+3])}
	return n, int(b[tagSize+4]) == level && n.count > 0 && nodeSize(n.count, n.prefix, n.width) <= sumAt
}

func nodeSize(count, prefix, width int) int { return nodeHead + prefix + count*(width+valueSize) }

func (n *node) suffix(i int) []byte { return n.block[nodeHead+n.prefix+i*n.width:][:n.width] }

func (n *node) appendKey(dst []byte, i int) []byte {
	return append(append(dst, n.block[nodeHead:][:n.prefix]...), n.suffix(i)...)
}

func (n *node) value(i int) uint32 {
	return order.Uint32(n.block[nodeHead+n.prefix+n.count*n.width+i*valueSize:])
}

// search returns how many keys are less than bound. It tries likely first.
func (n *node) search(bound []byte, likely int) int {
	for i, c := range n.block[nodeHead:][:n.prefix] {
		if i == len(bound) || c > bound[i] {
			return 0
		} else if c < bound[i] {
			return n.count
		}
	}
	bound = bound[n.prefix:]
	if n.width >= 8 {
		return n.searchBytes(bound)
	}
	var target uint64
	for i := range n.width {
		if target <<= 8; i < len(bound) {
			target |= uint64(bound[i])
		}
	}
	if len(bound) > n.width {
		target++
	}
	return n.searchWords(target, likely)
}

func (n *node) searchBytes(bound []byte) int {
	return sort.Search(n.count, func(i int) bool { return bytes.Compare(n.suffix(i), bound) >= 0 })
}

// searchWords compares short suffixes as integers. The values and the checksum
// follow them, so a load of eight bytes stays in the block.
func (n *node) searchWords(target uint64, likely int) int {
	suffixes, width, shift := n.block[nodeHead+n.prefix:], n.width, uint(56-8*n.width)
	less := func(i int) int { // -1 or 0; a branch here would be mispredicted half the time
		return int(int64(binary.BigEndian.Uint64(suffixes[i*width:])>>8>>(shift&63)-target) >> 63)
	}
	if likely < n.count && likely > 0 && less(likely-1)&^less(likely) != 0 {
		return likely
	}
	low := 0
	for size := n.count; size > 1; size -= size >> 1 {
		low += size >> 1 & less(low+size>>1)
	}
	return low - less(low)
}

// warm asks for all of a block's cache lines at once, where a search would wait
// for them one by one. The caller must keep the result, or the loads are dropped.
func warm(b *block) (sum byte) {
	for at := 0; at < blockSize; at += 256 {
		sum += b[at] + b[at+64] + b[at+128] + b[at+192]
	}
	return sum
}
