package vec

import (
	"math/bits"

	"github.com/pldata-go/pldata/storage"
)

// recentTexts knows a key by the address of its text. The readers give a column
// with few values as the same few strings, and an address is far cheaper to hash
// and compare than what it points to. Holding a string keeps its address its own.
type recentTexts struct {
	slots  []recentText
	misses int // batches in a row for which it was of little use
}

type recentText struct {
	text string
	id   int32 // plus one
}

const (
	fewestRecentBits, mostRecentBits = 10, 16

	// It takes this many rows to be worth its memory, and this many bad batches to give up.
	recentRows, recentPatience = 256, 3
)

func (r *recentTexts) suits(keys []*storage.Vector, n int) bool {
	return len(keys) == 1 && FormOf(keys[0]) == Texts && r.misses < recentPatience && (n >= recentRows || r.slots != nil)
}

func (r *recentTexts) bytes() int64 { return bytesOf[recentText](len(r.slots)) }

func (r *recentTexts) shift() int { return (64 - bits.TrailingZeros(uint(len(r.slots)))) & 63 }

// find sets the ids from a row on, and returns the first row that it does not know.
// It calls nothing, so that its loop keeps all that it needs in registers.
func (r *recentTexts) find(ids []int32, key *storage.Vector, row int) int {
	slots, shift, texts, nulls := r.slots, r.shift(), key.Texts[:len(ids)], key.Nulls
	for ; row < len(texts); row++ {
		slot := &slots[addressHash(texts[row])>>shift]
		if !sameString(slot.text, texts[row]) || slot.id == 0 || row < len(nulls) && nulls[row] {
			break
		}
		ids[row] = slot.id - 1
	}
	return row
}

func (t *Table) insertRecent(l *Lookup, keys []*storage.Vector, n int) {
	r, key := &t.recent, keys[0]
	size := min(max(bits.Len(uint(8*t.Len())), fewestRecentBits), mostRecentBits)
	if len(r.slots) < 1<<size && r.misses == 0 {
		old := r.slots
		r.slots = make([]recentText, 1<<size)
		for _, slot := range old {
			if slot.id != 0 {
				r.slots[addressHash(slot.text)>>(64-size)] = slot
			}
		}
	}
	l.hashes = Resize(l.hashes, n)
	ids, missed := l.IDs[:n], 0
	for row := r.find(ids, key, 0); row < n; row = r.find(ids, key, row+1) {
		text := key.Texts[row]
		l.hashes[row] = hashText(0, text)
		if ids[row] = t.insertRow(l, keys, row); !key.IsNull(row) {
			r.slots[addressHash(text)>>r.shift()] = recentText{text, ids[row] + 1}
			missed++
		}
	}
	// A new key has to miss.
	if r.misses++; n-missed > 2*(missed-min(len(l.Added), missed)) {
		r.misses = 0
	} else if r.misses == recentPatience {
		r.slots = nil
	}
}
