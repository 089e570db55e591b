package vec

import (
	"math/bits"

	"github.com/pldata-go/pldata/storage"
)

// Absent is the id of a key that a Table does not hold.
const Absent = -1

// Table numbers distinct keys from 0 in the order it meets them. NULL equals
// NULL here. Any number of goroutines may Find at once.
type Table struct {
	Keys  *Buffer // by id
	types []storage.Type

	// A slot is the top half of a key's hash and its id plus one, or 0. The
	// hash's top bits place it, so that growing needs no key.
	slots []uint64
	shift uint

	packed  *packed // takes the place of slots while it can
	recent  recentTexts
	repeats repeats
}

const firstSlots = 16

// NewTable returns an empty table for keys of these types.
func NewTable(types []storage.Type) *Table {
	t := &Table{Keys: NewBuffer(types), types: types, packed: newPacked(types)}
	if t.packed == nil {
		t.resize(firstSlots)
	}
	return t
}

// Recycle gives up the memory of a table, which may be nil. Neither it nor its keys may be used again.
func (t *Table) Recycle() {
	if t != nil {
		t.Keys.Recycle()
		Recycle(t.slots)
		t.packed.recycle()
		t.slots, t.packed = nil, nil
	}
}

// Len returns the number of keys.
func (t *Table) Len() int { return t.Keys.Len }

// Bytes estimates the table's memory.
func (t *Table) Bytes() int64 {
	if t.packed != nil {
		return t.Keys.Bytes() + t.packed.bytes(t.Len())
	}
	return t.Keys.Bytes() + 8*int64(len(t.slots)) + t.recent.bytes()
}

func (t *Table) resize(slots int) {
	old := t.slots
	t.slots, t.shift = Zeroed[uint64](slots), uint(64-bits.TrailingZeros(uint(slots)))
	for _, slot := range old {
		if slot != 0 {
			t.place(slot)
		}
	}
	Recycle(old)
}

func (t *Table) place(slot uint64) {
	at := int(slot >> t.shift)
	for t.slots[at] != 0 {
		at = (at + 1) & (len(t.slots) - 1)
	}
	t.slots[at] = slot
}

// Lookup is the answer of Find or Insert, and their reusable memory.
type Lookup struct {
	IDs    []int32
	Added  []int32 // after Insert, the rows that brought a new key
	hashes []uint64

	// For the columns of a packed key.
	numbers [][]int64 // of those that are not whole numbers themselves
	inner   *Lookup
}

// Find sets l.IDs to the id of each of n rows of keys, or Absent.
func (t *Table) Find(l *Lookup, keys []*storage.Vector, n int) {
	if l.IDs = Resize(l.IDs, n); t.packed != nil {
		t.packed.find(l, keys, n, t.Keys)
		return
	}
	l.hashes = Hash(l.hashes, keys, t.types, n)
	t.guess(l)
	if t.Len() == 0 {
		return
	}
	sure := true
	for k, key := range keys {
		sure = sure && allEqual(key, t.Keys.Columns[k], l.IDs)
	}
	if sure {
		return
	}
	for row, id := range l.IDs {
		if id != Absent {
			l.IDs[row], _ = t.search(l, keys, row)
		}
	}
}

// guess finds for each row the first key with its half hash. That is nearly
// always the key, and checking a column at a time is cheaper than a row at a time.
func (t *Table) guess(l *Lookup) {
	slots, shift, mask := t.slots, t.shift&63, len(t.slots)-1
	ids := l.IDs[:len(l.hashes)]
	for row, hash := range l.hashes {
		at := int(hash >> shift)
		for slots[at] != 0 && (slots[at]^hash)>>32 != 0 {
			at = (at + 1) & mask
		}
		ids[row] = int32(uint32(slots[at])) - 1
	}
}

// allEqual reports whether each row of key that has an id equals that row of held.
func allEqual(key, held *storage.Vector, ids []int32) bool {
	// A NULL's slot holds the zero value, so values and flags can be compared apart.
	if form := FormOf(key); form == FormOf(held) && key.Scale == held.Scale {
		switch form {
		case Ints:
			return slicesEqualAt(key.Ints, held.Ints, ids) && nullsEqualAt(key, held, ids)
		case Floats:
			return slicesEqualAt(key.Floats, held.Floats, ids) && nullsEqualAt(key, held, ids)
		case Texts:
			return slicesEqualAt(key.Texts, held.Texts, ids) && nullsEqualAt(key, held, ids)
		}
	}
	for row, id := range ids {
		if id != Absent && Compare(key, row, held, int(id)) != 0 {
			return false
		}
	}
	return true
}

func nullsEqualAt(key, held *storage.Vector, ids []int32) bool {
	if len(key.Nulls)+len(held.Nulls) == 0 {
		return true
	}
	for row, id := range ids {
		if id != Absent && key.IsNull(row) != held.IsNull(int(id)) {
			return false
		}
	}
	return true
}

func slicesEqualAt[T comparable](key, held []T, ids []int32) bool {
	for row, id := range ids {
		if id != Absent && key[row] != held[id] {
			return false
		}
	}
	return true
}

// search returns the id of a row's key, or Absent and the slot for it. Ids
// from Len on are the rows of l.Added, whose keys are not yet stored.
func (t *Table) search(l *Lookup, keys []*storage.Vector, row int) (id int32, at int) {
	hash := l.hashes[row]
	for at = int(hash >> t.shift); t.slots[at] != 0; at = (at + 1) & (len(t.slots) - 1) {
		if (t.slots[at]^hash)>>32 != 0 {
			continue
		}
		id = int32(uint32(t.slots[at])) - 1
		held, heldRow := t.Keys.Columns, int(id)
		if heldRow >= t.Len() {
			held, heldRow = keys, int(l.Added[heldRow-t.Len()])
		}
		if RowsEqual(keys, row, held, heldRow) {
			return id, at
		}
	}
	return Absent, at
}

// Insert is Find that gives every absent key the next id.
func (t *Table) Insert(l *Lookup, keys []*storage.Vector, n int) {
	if l.IDs, l.Added = Resize(l.IDs, n), l.Added[:0]; n == 0 {
		return
	}
	if t.repeats.suit(keys, n) {
		t.insertRepeats(l, keys, n)
	} else {
		t.insertEach(l, keys, n)
	}
}

func (t *Table) insertEach(l *Lookup, keys []*storage.Vector, n int) {
	if t.packed != nil && !t.packed.insert(l, keys, n, t.Keys) {
		t.startHashing()
	}
	switch {
	case t.packed != nil:
	case t.recent.suits(keys, n):
		t.insertRecent(l, keys, n)
	default:
		t.Find(l, keys, n)
		for row, id := range l.IDs {
			if id == Absent {
				l.IDs[row] = t.insertRow(l, keys, row)
			}
		}
	}
	t.Keys.Append(keys, l.Added)
}

func (t *Table) startHashing() {
	t.packed.recycle()
	t.packed = nil
	t.resize(max(4<<bits.Len(uint(t.Len())/2), firstSlots))
	for id, hash := range Hash(nil, t.Keys.Columns, t.types, t.Len()) {
		t.place(slotFor(hash, id))
	}
}

func slotFor(hash uint64, id int) uint64 { return hash>>32<<32 | uint64(id+1) }

// insertRow returns the id of a row whose hash is in l, a new one if need be.
func (t *Table) insertRow(l *Lookup, keys []*storage.Vector, row int) int32 {
	count := t.Len() + len(l.Added)
	if 2*count >= len(t.slots) {
		t.resize(2 * len(t.slots))
	}
	id, at := t.search(l, keys, row)
	if id == Absent {
		id, t.slots[at] = int32(count), slotFor(l.hashes[row], count)
		l.Added = append(l.Added, int32(row))
	}
	return id
}
