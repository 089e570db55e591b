package session

import (
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/memory"
)

// Budget is the memory of all the queries of a server. Half of it is lent in
// whole portions, each what one query may use. A query that finds none left
// does not wait: it runs on its connection's part of the other half, and goes
// to a temporary file sooner. A query fills at most half of its memory with rows, which
// leaves half of the whole for what cannot go to a temporary file.
type Budget struct {
	portion, part int64
	free          atomic.Int64 // portions
	unspillable   memory.Account
}

// NewBudget divides total bytes among so many connections, whose queries would like portion each.
func NewBudget(total, portion int64, connections int) *Budget {
	b := &Budget{portion: max(min(portion, total/2), 1)}
	b.part = min(total/2/int64(connections), b.portion)
	b.unspillable.Limit = max(total/2, memory.LeastLimit)
	b.free.Store(total / 2 / b.portion)
	return b
}

// Portion returns the memory that the queries' source must be set to.
func (b *Budget) Portion() int64 { return b.portion }

func (b *Budget) borrow() bool {
	if b.free.Add(-1) < 0 {
		b.giveBack()
		return false
	}
	return true
}

func (b *Budget) giveBack() { b.free.Add(1) }
