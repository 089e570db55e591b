package vec

import (
	"iter"
	"math"
	"math/bits"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// packed finds ids by one word that stands for a whole key. Each column has a
// range of codes, 0 for NULL, and the word is the number that has them as its
// digits. Where there are few such numbers it indexes an array; otherwise it is
// hashed, and no key has to be compared.
type packed struct {
	columns []packedColumn
	size    uint64 // how many words there can be
	rows    uint64 // inserted so far, repeated keys too

	array []int32 // by word, an id plus one or 0

	// A slot is a word, and in the idBits below it an id plus one; or 0.
	slots         []uint64
	shift, idBits uint

	rising rising
}

type packedColumn struct {
	base   int64  // a number's code is how far it lies above this
	size   uint64 // of the range of codes
	weight uint64

	texts *Table // gives each text a number; nil for numbers
}

const (
	// outside marks the word of a key that lies outside the ranges.
	outside = 1 << 63
	// A column with more texts than this is better hashed with the others.
	mostPackedTexts = 1 << 12
)

// newPacked returns nil for keys that cannot be packed, or gain nothing.
func newPacked(types []storage.Type) *packed {
	p := &packed{columns: make([]packedColumn, len(types)), size: 1, rising: rising{on: true}}
	for k, t := range types {
		isText := IsText(t)
		if t.Scale == storage.VaryingScale || t.Kind == storage.Float || isText && len(types) == 1 {
			return nil
		}
		if p.columns[k] = (packedColumn{size: 1}); isText {
			p.columns[k].texts = NewTable(types[k : k+1])
		}
	}
	return p
}

func (p *packed) recycle() {
	if p != nil {
		Recycle(p.array)
		Recycle(p.slots)
		Recycle(p.rising.ranks)
		p.array, p.slots, p.rising.ranks = nil, nil, nil
	}
}

func (p *packed) bytes(count int) int64 {
	total := 4*int64(len(p.array)) + 8*int64(len(p.slots)) + 8*int64(len(p.rising.ranks))
	if p.rising.on {
		total += p.risingBytes(count)
	}
	for k := range p.columns {
		if texts := p.columns[k].texts; texts != nil {
			total += texts.Bytes()
		}
	}
	return total
}

// convert sets l.numbers to what stands for each text or wide decimal of some keys.
// An unknown text, or a decimal that is too wide, gets a number that no range holds.
func (p *packed) convert(l *Lookup, keys []*storage.Vector, n int, adding bool) {
	for k, key := range keys {
		if FormOf(key) == Ints {
			continue
		}
		if len(l.numbers) < len(keys) {
			l.numbers, l.inner = make([][]int64, len(keys)), new(Lookup)
		}
		l.numbers[k] = Resize(l.numbers[k], n)
		numbers, texts := l.numbers[k], p.columns[k].texts
		if texts == nil {
			for i, number := range key.Numbers[:n] {
				units, fits := decimal.Units(number)
				if numbers[i] = units; !fits {
					numbers[i] = p.columns[k].base
				}
			}
			continue
		}
		if adding {
			texts.Insert(l.inner, keys[k:k+1], n)
		} else {
			texts.Find(l.inner, keys[k:k+1], n)
		}
		for i, id := range l.inner.IDs {
			numbers[i] = int64(id)
		}
	}
}

// numbersOf returns the numbers of a column of converted keys.
func (l *Lookup) numbersOf(keys []*storage.Vector, k int) []int64 {
	if FormOf(keys[k]) == Ints {
		return keys[k].Ints
	}
	return l.numbers[k]
}

// heldWords yields the words of keys that the table has, in batches, each with its first id.
func (p *packed) heldWords(held *Batch) iter.Seq2[int, *Lookup] {
	return func(yield func(int, *Lookup) bool) {
		l := &Lookup{IDs: make([]int32, min(held.Len, BatchRows))}
		for first, view := range held.Chunks(BatchRows) {
			p.convert(l, view.Columns, view.Len, false)
			if p.pack(l, view.Columns, view.Len); !yield(first, l) {
				return
			}
		}
	}
}

// pack sets l.hashes to the words of n converted keys, and reports whether all lie inside the ranges.
func (p *packed) pack(l *Lookup, keys []*storage.Vector, n int) bool {
	l.hashes = Resize(l.hashes, n)
	words, all := l.hashes, uint64(0)
	clear(words)
	for k, key := range keys {
		c := &p.columns[k]
		numbers, base, most, weight := l.numbersOf(keys, k)[:len(words)], c.base, c.size-1, c.weight
		if len(key.Nulls) == 0 {
			for i, x := range numbers {
				code := uint64(x - base)
				word := words[i] + code*weight
				if code-1 >= most {
					word = outside
				}
				words[i] = word
				all |= word
			}
			continue
		}
		for i, null := range key.Nulls[:len(words)] {
			code := uint64(numbers[i] - base)
			word := words[i] + code*weight
			if code-1 >= most {
				word = outside
			}
			if null {
				word = words[i]
			}
			words[i] = word
			all |= word
		}
	}
	return all < outside
}

func (p *packed) find(l *Lookup, keys []*storage.Vector, n int, held *Buffer) {
	p.rising.indexed.Do(func() { p.indexRising(held) })
	p.convert(l, keys, n, false)
	p.pack(l, keys, n)
	ids := l.IDs[:len(l.hashes)]
	if p.rising.ranks != nil {
		findRanked(ids, l.hashes, p.rising.ranks)
		return
	}
	if array := p.array; p.slots == nil {
		for i, word := range l.hashes {
			ids[i] = Absent
			if word < uint64(len(array)) {
				ids[i] = array[word] - 1
			}
		}
		return
	}
	slots, shift, mask, idBits := p.slots, p.shift&63, uint64(len(p.slots)-1), p.idBits&63
	for i, word := range l.hashes {
		at := spread(word) >> shift
		for slots[at]>>idBits != word && slots[at] != 0 {
			at = (at + 1) & mask
		}
		ids[i] = int32(slots[at]&(1<<idBits-1)) - 1
	}
}

func spread(word uint64) uint64 {
	word *= hashA
	return (word ^ word>>32) * hashB
}

// insert is Table.Insert, but for storing the keys. It returns false, having
// added nothing, if they no longer pack.
func (p *packed) insert(l *Lookup, keys []*storage.Vector, n int, held *Buffer) bool {
	for _, key := range keys {
		if FormOf(key) == Numbers {
			return false
		}
	}
	p.rows += uint64(n)
	p.convert(l, keys, n, true)
	for k := range p.columns {
		if texts := p.columns[k].texts; texts != nil && texts.Len() > mostPackedTexts {
			return false
		}
	}
	count, inside := held.Len, p.pack(l, keys, n)
	if !inside {
		if !p.widen(l, keys, n) {
			return false
		}
		p.pack(l, keys, n)
	}
	if p.idBits = uint(bits.LeadingZeros64(p.size)); bits.Len(uint(count+n)) > int(p.idBits) {
		return false
	}
	if p.rising.on {
		if !inside {
			p.noteLast(held)
		}
		if p.rising.on = p.numberRising(l, count); p.rising.on {
			return true
		}
	}
	if !inside || p.array == nil && (p.slots == nil || p.size <= p.mostPlaces(count+n)/2) {
		p.refill(held, count+n)
	}
	if p.slots != nil && 2*(count+n) > len(p.slots) {
		p.growSlots(count + n)
	}
	p.number(l, count)
	return true
}

// mostPlaces is the longest array worth having for so many keys.
func (p *packed) mostPlaces(count int) uint64 {
	const placesPerKey, placesPerRow, placesInCache = 16, 16, 1 << 19
	return max(uint64(count)*placesPerKey, min(p.rows*placesPerRow, placesInCache)) + 256
}

// number gives each word its id, the next one if it has none.
func (p *packed) number(l *Lookup, count int) {
	ids, added := l.IDs[:len(l.hashes)], l.Added[:0]
	if array := p.array; p.slots == nil {
		for i, word := range l.hashes {
			if array[word] == 0 {
				added = append(added, int32(i))
				array[word] = int32(count + len(added))
			}
			ids[i] = array[word] - 1
		}
	} else {
		slots, shift, mask, idBits := p.slots, p.shift&63, uint64(len(p.slots)-1), p.idBits&63
		for i, word := range l.hashes {
			at := spread(word) >> shift
			for slots[at]>>idBits != word && slots[at] != 0 {
				at = (at + 1) & mask
			}
			if slots[at] == 0 {
				added = append(added, int32(i))
				slots[at] = word<<idBits | uint64(count+len(added))
			}
			ids[i] = int32(slots[at]&(1<<idBits-1)) - 1
		}
	}
	l.Added = added
}

// widen makes the ranges take in a batch, with room for more of its kind.
func (p *packed) widen(l *Lookup, keys []*storage.Vector, n int) bool {
	for k, key := range keys {
		c := &p.columns[k]
		low, high := Bounds(&storage.Vector{Len: n, Ints: l.numbersOf(keys, k)[:n], Nulls: key.Nulls}, math.MaxInt64, math.MinInt64)
		if low > high || c.size > 1 && low > c.base && uint64(high-c.base) < c.size {
			continue
		}
		if low < math.MinInt64/4 || high > math.MaxInt64/4 {
			return false
		}
		if c.size > 1 {
			first, last := c.base+1, c.base+int64(c.size)-1
			room := (max(high, last) - min(low, first)) / 2
			low, high = min(first, low-room*Bit[int64](low < first)), max(last, high+room*Bit[int64](high > last))
		}
		if c.texts != nil {
			low = 0
		}
		c.base, c.size = low-1, uint64(high-low)+2
	}
	p.size = 1
	for k := len(p.columns) - 1; k >= 0; k-- {
		over, size := bits.Mul64(p.size, p.columns[k].size)
		if over != 0 || size >= outside/4 {
			return false
		}
		p.columns[k].weight, p.size = p.size, size
	}
	return true
}

// refill makes the array or the slots anew, for about so many keys.
func (p *packed) refill(held *Buffer, count int) {
	if p.recycle(); p.size <= p.mostPlaces(count) {
		p.array = Zeroed[int32](int(p.size))
	} else {
		p.growSlots(count)
	}
	for first, l := range p.heldWords(&held.Batch) {
		p.number(l, first)
	}
}

func (p *packed) growSlots(count int) {
	old, size := p.slots, bits.Len(uint(2*count))
	if size < 20 { // Growing a small table costs more than the room does.
		size += Bit[int](old != nil)
	}
	p.slots, p.shift = Zeroed[uint64](1<<size), uint(64-size)
	for _, slot := range old {
		if slot != 0 {
			at := spread(slot>>p.idBits) >> p.shift
			for p.slots[at] != 0 {
				at = (at + 1) & uint64(len(p.slots)-1)
			}
			p.slots[at] = slot
		}
	}
	Recycle(old)
}
