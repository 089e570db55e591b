package vec

import (
	"math/bits"
	"sync"
)

// rising is the state of a packed table whose keys have all come in order, as the ids of
// a file's rows mostly do. A key is then either the last one or new, so Insert needs no
// index. Find makes one, which is small because a key's id is its rank.
type rising struct {
	on      bool
	last    uint64 // the word of the last key
	indexed sync.Once
	ranks   []rankedWords // takes the place of the array and the slots
}

// rankedWords stands for 32 words in a row.
type rankedWords struct {
	held   uint32 // a bit for each
	before int32  // the id of the first that is held
}

// A table has ranks if an array would not stay in the processor's cache, and they take less room than slots.
const fewestRankedWords, rankedWordsPerKey = 1 << 17, 128

// risingBytes is about the size of the index that Find would make.
func (p *packed) risingBytes(count int) int64 {
	return int64(min(p.rising.last, rankedWordsPerKey*uint64(count)) / 4)
}

// numberRising is number for words that do not fall. It returns false if they do.
func (p *packed) numberRising(l *Lookup, count int) bool {
	words, last := l.hashes, int64(p.rising.last)
	if count == 0 {
		last = -1
	}
	ids, added, n, fell := l.IDs[:len(words)], Resize(l.Added, len(words)), 0, 0
	for i, word := range words {
		added[n] = int32(i)
		n += Bit[int](int64(word) != last)
		fell |= Bit[int](int64(word) < last)
		ids[i], last = int32(count+n-1), int64(word)
	}
	if fell != 0 {
		l.Added = added[:0]
		return false
	}
	l.Added, p.rising.last = added[:n], uint64(last)
	return true
}

// noteLast works out the last word anew, once the ranges have changed.
func (p *packed) noteLast(held *Buffer) {
	if held.Len > 0 {
		last := NewBatch(len(held.Columns))
		last.View(&held.Batch, held.Len-1, held.Len)
		for _, l := range p.heldWords(last) {
			p.rising.last = l.hashes[0]
		}
	}
}

// indexRising readies a table for Find.
func (p *packed) indexRising(held *Buffer) {
	r := &p.rising
	if !r.on {
		return
	}
	if r.on = false; r.last < fewestRankedWords || r.last > rankedWordsPerKey*uint64(held.Len) {
		p.refill(held, held.Len)
		return
	}
	r.ranks = Zeroed[rankedWords](int(r.last/32 + 1))
	for first, l := range p.heldWords(&held.Batch) {
		for i, word := range l.hashes {
			ranked := &r.ranks[word/32]
			ranked.before = int32(first + i - bits.OnesCount32(ranked.held))
			ranked.held |= 1 << (word % 32)
		}
	}
}

func findRanked(ids []int32, words []uint64, ranks []rankedWords) {
	for i, word := range words {
		ids[i] = Absent
		if word/32 < uint64(len(ranks)) {
			ranked, bit := ranks[word/32], word%32
			ids[i] = ranked.before + int32(bits.OnesCount32(ranked.held&(1<<bit-1))) | (int32(ranked.held>>bit&1) - 1) // Absent has every bit set.
		}
	}
}
