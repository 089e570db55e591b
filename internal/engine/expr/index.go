package expr

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
)

var hashSeed = maphash.MakeSeed()

func mix(a, b uint64) uint64 { return bits.RotateLeft64(a, 23)*0x9E3779B97F4A7C15 + b }

// ownHash hashes a node without its arguments, by some of what Equals compares.
func (e *Expr) ownHash() uint64 {
	switch e.Op {
	case Constant:
		return maphash.Comparable(hashSeed, e.Value)
	case Call:
		if e.Call.Volatile { // It equals only itself.
			return rand.Uint64()
		}
		return maphash.String(hashSeed, e.Name)
	case Let, Local: // Equal ones differ in their ids.
		return uint64(e.Op)
	case ScalarQuery, Exists, InQuery:
		return mix(uint64(e.Op), uint64(e.Query.ID))
	}
	return mix(uint64(e.Op), uint64(e.ID))
}

// Hash returns a number that is the same for expressions that are Equals.
func (e *Expr) Hash() uint64 { return e.hash }

// HashOf is Hash for a list.
func HashOf(list []*Expr) (hash uint64) {
	for _, e := range list {
		hash = mix(hash, e.hash)
	}
	return hash
}

// Index finds an item in a list that grows, without trying every one. Its zero value is ready for use.
type Index[T interface {
	Hash() uint64
	Equals(T) bool
}] struct {
	places  map[uint64][]int
	indexed int
}

// Find returns the first place of an item in the list, or -1. It must be given
// the same list each time, perhaps with items added at its end or cut from it.
func (x *Index[T]) Find(list []T, item T) int {
	const short = 8
	if len(list) < x.indexed {
		*x = Index[T]{}
	}
	if len(list) <= short {
		return slices.IndexFunc(list, item.Equals)
	}
	if x.places == nil {
		x.places = map[uint64][]int{}
	}
	for ; x.indexed < len(list); x.indexed++ {
		hash := list[x.indexed].Hash()
		x.places[hash] = append(x.places[hash], x.indexed)
	}
	for _, i := range x.places[item.Hash()] {
		if item.Equals(list[i]) {
			return i
		}
	}
	return -1
}
