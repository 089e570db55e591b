// Package budget bounds the memory of what is kept of open files: TopSpeed's
// pages, and decoded columns. Their owners find the items by themselves, so a
// hit takes no lock.
//
// When a budget is full, an item gets in only by having been asked for twice
// since its victim was last used. A scan of more than fits therefore keeps the
// part that it has, and a scan made once displaces nothing.
package budget

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
)

// DefaultSize is 192 MiB, or 64 MiB in a 32-bit process.
const DefaultSize = (64 + 128*(bits.UintSize/64)) << 20

// Default is shared by all the files that were given no other.
var Default = New(DefaultSize)

const (
	itemOverhead = 64 // an item's place in the list, which grows in steps
	victimSample = 12
)

// Budget is some memory. It is safe for concurrent use.
type Budget struct {
	clock atomic.Int64 // ticks with the bytes that miss
	_     [56]byte     // Hits read the clock; keep what misses write off its line.

	limit, tickBytes int64
	frugal           bool

	mu       sync.Mutex
	size     int64
	reserved int64 // of size
	missed   int64
	items    []held
}

// New returns a budget of so many bytes.
func New(bytes int64) *Budget {
	const allocatorWaste = 48 // one part in
	return &Budget{limit: bytes - bytes/allocatorWaste, tickBytes: min(max(bytes/512, 1<<10), 256<<10)}
}

// NewFrugal returns a budget for a process that will soon end, which gains nothing
// by keeping what it reads once. Even with room, an item must be asked for twice.
func NewFrugal(bytes int64) *Budget {
	b := New(bytes)
	b.frugal = true
	return b
}

// Frugal reports whether the budget is of [NewFrugal].
func (b *Budget) Frugal() bool { return b.frugal }

// Limit returns the bytes that items may take.
func (b *Budget) Limit() int64 { return b.limit }

// InUse returns the bytes that items take.
func (b *Budget) InUse() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.size
}

// Item is something kept.
type Item interface {
	LastUse() *Use

	// Evict makes the item's owner forget it.
	Evict()
}

// Use is when an item was last used.
type Use struct{ tick atomic.Int64 }

// Miss is when an absent item was last asked for.
type Miss struct{ tick atomic.Uint32 } // plus one

// Happened reports whether the item was ever asked for.
func (m *Miss) Happened() bool { return m.tick.Load() != 0 }

type held struct {
	Item
	owner *Owner
	size  int64
}

// Owner is one open file's use of a budget.
type Owner struct {
	*Budget
	count  int  // of its items; guarded by the budget's lock
	closed bool // likewise
}

// NewOwner returns an owner, which must be closed.
func (b *Budget) NewOwner() *Owner { return &Owner{Budget: b} }

// Touch notes that an item was used.
func (b *Budget) Touch(u *Use) {
	if now := b.clock.Load(); u.tick.Load() != now {
		u.tick.Store(now)
	}
}

// Note notes that an absent item was asked for, without seeking room for it.
func (b *Budget) Note(m *Miss) { m.tick.Store(uint32(b.clock.Load()) + 1) }

// MakeRoom notes a miss, and reports whether there is now room for an item of
// about this size. An urgent item, whose miss is nil, needs no earlier one.
func (b *Budget) MakeRoom(miss *Miss, bytes int) bool {
	size := int64(bytes) + itemOverhead
	b.mu.Lock()
	defer b.mu.Unlock()
	b.missed += size
	now := b.missed / b.tickBytes
	if now != b.clock.Load() {
		b.clock.Store(now)
	}
	since := now + 1
	if miss != nil {
		since = 0
		if before := miss.tick.Swap(uint32(now) + 1); before != 0 {
			since = now - int64(uint32(now)+1-before)
		} else if b.frugal {
			return false
		}
	}
	if size > b.limit/4 {
		return false
	}
	for b.size+size > b.limit {
		if !b.evictOne(since) {
			return false
		}
	}
	return true
}

// evictOne evicts an item not used since a tick, if it soon finds one.
func (b *Budget) evictOne(since int64) bool {
	victim, oldest := -1, since
	for i := 0; i < victimSample && since > 0; i++ {
		at := rand.N(len(b.items))
		if tick := b.items[at].LastUse().tick.Load(); tick < oldest {
			victim, oldest = at, tick
		}
	}
	if victim < 0 {
		return false
	}
	b.release(b.items[victim])
	last := len(b.items) - 1
	b.items[victim], b.items[last] = b.items[last], held{}
	b.items = b.items[:last]
	return true
}

func (b *Budget) release(h held) {
	h.Evict()
	h.owner.count--
	b.size -= h.size
}

// Keep adds an item if it fits. It then calls publish, which reports whether
// the item was still wanted.
func (o *Owner) Keep(item Item, bytes int, publish func() bool) {
	h := held{item, o, int64(bytes) + itemOverhead}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.Touch(item.LastUse())
	if !o.closed && o.size+h.size <= o.limit && publish() {
		o.items = append(o.items, h)
		o.size += h.size
		o.count++
	}
}

// Close evicts the owner's items.
func (o *Owner) Close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed = true; o.count == 0 {
		return
	}
	o.items = slices.DeleteFunc(o.items, func(h held) bool {
		if h.owner == o {
			o.release(h)
		}
		return h.owner == o
	})
	if len(o.items) == 0 {
		o.items = nil
	}
}

// Reserve takes memory for something that cannot be evicted, and evicts items to make
// room. It fails if that would leave them less than a quarter of the budget.
func (b *Budget) Reserve(bytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.reserved+bytes > b.reservable() {
		return false
	}
	b.reserved += bytes
	for b.size += bytes; b.size > b.limit; {
		b.evictOne(math.MaxInt64)
	}
	return true
}

// CouldReserve reports whether Reserve would succeed if nothing else were reserved.
func (b *Budget) CouldReserve(bytes int64) bool { return bytes <= b.reservable() }

func (b *Budget) reservable() int64 { return b.limit - b.limit/4 }

// Unreserve gives back what Reserve took.
func (b *Budget) Unreserve(bytes int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reserved -= bytes
	b.size -= bytes
}
