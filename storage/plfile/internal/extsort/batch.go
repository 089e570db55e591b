package extsort

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// batch is the records in memory. Most keys are so short that they fit in the
// word by which they are sorted.
type batch struct {
	entries, spare []entry
	long           []byte // the other keys, each after its length
}

type entry struct {
	word  uint64 // wordBytes of the key, padded with zeros, then how many there are; one more if the key goes on
	at    uint32 // where a long key is
	value uint32
}

const (
	wordBytes = 7
	entrySize = 16

	// Radix sorting pays for at least radixLeast keys, and is given up for keys
	// that still agree after radixDepth bytes.
	radixLeast = 96
	radixDepth = 10 * wordBytes
)

func wordOf(key []byte) uint64 {
	if len(key) > wordBytes {
		return binary.BigEndian.Uint64(key)&^0xFF | (wordBytes + 1)
	}
	word := uint64(len(key))
	for i, c := range key {
		word |= uint64(c) << (56 - 8*i)
	}
	return word
}

func goesOn(word uint64) bool { return byte(word) > wordBytes }

func (b *batch) size() int { return 2*entrySize*len(b.entries) + len(b.long) }

func (b *batch) reset() { b.entries, b.long = b.entries[:0], b.long[:0] }

func (b *batch) add(key []byte, value uint32) {
	if len(b.entries) == cap(b.entries) {
		// Doubling leaves less garbage than append's smaller steps.
		b.entries = append(make([]entry, 0, max(2*len(b.entries), 64)), b.entries...)
	}
	b.entries = append(b.entries, entry{wordOf(key), uint32(len(b.long)), value})
	if len(key) > wordBytes {
		b.long = append(binary.LittleEndian.AppendUint32(b.long, uint32(len(key))), key...)
	}
}

func (b *batch) longKey(e entry) []byte {
	return b.long[e.at+4:][:binary.LittleEndian.Uint32(b.long[e.at:])]
}

// drain visits the records in order and drops them.
func (b *batch) drain(visit func(key []byte, value uint32) error) error {
	defer b.reset()
	b.sort(b.entries, 0)
	var short [8]byte
	for _, e := range b.entries {
		binary.BigEndian.PutUint64(short[:], e.word)
		key := short[:byte(e.word)]
		if goesOn(e.word) {
			key = b.longKey(e)
		}
		if err := visit(key, e.value); err != nil {
			return err
		}
	}
	return nil
}

// sort orders entries whose keys agree in their first depth bytes and whose
// words hold the next.
func (b *batch) sort(entries []entry, depth int) {
	b.sortByWord(entries)
	for len(entries) > 0 {
		word, n := entries[0].word, 1
		for n < len(entries) && entries[n].word == word {
			n++
		}
		if n > 1 && goesOn(word) {
			b.sortTies(entries[:n], depth+wordBytes)
		}
		entries = entries[n:]
	}
}

func (b *batch) sortTies(ties []entry, depth int) {
	if len(ties) < radixLeast || depth >= radixDepth {
		slices.SortFunc(ties, func(x, y entry) int {
			return cmp.Or(bytes.Compare(b.longKey(x)[depth:], b.longKey(y)[depth:]), cmp.Compare(x.at, y.at))
		})
		return
	}
	word := ties[0].word
	for i, e := range ties {
		ties[i].word = wordOf(b.longKey(e)[depth:])
	}
	b.sort(ties, depth)
	for i := range ties {
		ties[i].word = word
	}
}

// sortByWord is a stable radix sort that passes over the bytes that never differ.
func (b *batch) sortByWord(entries []entry) {
	var differ uint64
	sorted := true
	for i := 1; i < len(entries); i++ {
		differ |= entries[i].word ^ entries[i-1].word
		sorted = sorted && entries[i].word >= entries[i-1].word
	}
	if sorted {
		return
	}
	if len(b.spare) < len(entries) {
		b.spare = make([]entry, len(b.entries))
	}
	from, to := entries, b.spare[:len(entries)]
	for shift := uint(0); shift < 64; shift += 8 {
		if byte(differ>>shift) != 0 {
			distribute(to, from, shift&63)
			from, to = to, from
		}
	}
	if &from[0] != &entries[0] {
		copy(entries, from)
	}
}

func distribute(to, from []entry, shift uint) {
	var next [256]uint32
	for i := range from {
		next[byte(from[i].word>>shift)]++
	}
	start := uint32(0)
	for digit, count := range next {
		next[digit], start = start, start+count
	}
	for _, e := range from {
		digit := byte(e.word >> shift)
		to[next[digit]] = e
		next[digit]++
	}
}
