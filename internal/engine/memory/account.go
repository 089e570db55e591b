// Package memory counts what a query holds and cannot spill: the values that its
// expressions build, compiled patterns, the text of a group_concat and the like.
// Past a limit the query ends as errs.Limit.
//
// A [Hold] is one thing's bytes. Holds add up in the [Scope] of their goroutine,
// scopes in the query's [Account], and accounts in that of a server, if there is one.
// A [Meter] is the hold of one operator's expressions, and sizes their batches.
package memory

import (
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/errs"
)

// LeastLimit is what a query may hold however small its budget is. A small
// budget is a reason to spill soon, and none to refuse a picture.
const LeastLimit = 64 << 20

// Account is the memory of a query, or of all a server's. It is safe for concurrent use.
type Account struct {
	Limit   int64
	Largest int64    // of one value that an expression builds
	Server  *Account // may be nil

	held atomic.Int64
	used atomic.Bool
}

// NewAccount returns the account of a query with this budget.
func NewAccount(budget int64) *Account {
	return &Account{Limit: max(budget, LeastLimit), Largest: max(budget, LeastLimit/2)}
}

// Add counts so many more bytes, or fewer. If it fails it counts none.
func (a *Account) Add(bytes int64) error {
	if !a.add(bytes) {
		return errs.New(errs.Limit, "the query needs more than %d MiB for values that cannot go to a temporary file; %s",
			a.Limit>>20, errs.Remedy("ask for fewer or shorter values, or raise the memory option"))
	}
	if a.Server != nil && !a.Server.add(bytes) {
		a.add(-bytes)
		return errs.New(errs.Limit, "the server's queries hold more than %d MiB that cannot go to a temporary file; %s",
			a.Server.Limit>>20, errs.Remedy("try again later, or start the server with more --memory"))
	}
	return nil
}

func (a *Account) add(bytes int64) bool {
	a.used.Store(true)
	if a.held.Add(bytes) > a.Limit && bytes > 0 {
		a.held.Add(-bytes)
		return false
	}
	return true
}

// Close gives back all that was counted, and reports whether anything ever was.
func (a *Account) Close() (used bool) {
	if used = a.used.Load(); used {
		_ = a.Add(-a.held.Load()) // Giving back cannot fail.
	}
	return used
}

// Scope is the memory of some operators that run on one goroutine and are dropped together.
type Scope struct {
	Account    *Account
	BatchBytes int64        // about the most text in a batch of several rows
	Stop       func() error // returns an error once the query should end

	// Wide is set once the operators have handled much text at a time, which
	// their buffers may still refer to.
	Wide bool

	parent         *Scope
	held, reported int64
	work           int64
}

const (
	// reportStep keeps ordinary queries off the account, which goroutines contend for.
	reportStep = 256 << 10

	// WorkPerPoll is about how many bytes are read or written between calls of Stop.
	WorkPerPoll = 16 << 20
)

// Nested returns a scope whose memory also counts as that of s.
func (s *Scope) Nested() Scope {
	return Scope{Account: s.Account, BatchBytes: s.BatchBytes, Stop: s.Stop, parent: s}
}

func (s *Scope) add(bytes int64) error {
	for s.held += bytes; s.parent != nil; s.held += bytes {
		s = s.parent
	}
	if change := s.held - s.reported; change > reportStep && bytes > 0 || change < -reportStep || change < 0 && s.held == 0 {
		if err := s.Account.Add(change); err != nil {
			return err
		}
		s.reported = s.held
	}
	return nil
}

// Close gives back what the scope's holds have counted. They may not be used again.
func (s *Scope) Close() { _ = s.add(-s.held) } // Giving back cannot fail.

// Note tells the scope that its operators have a batch with so much text.
func (s *Scope) Note(bytes int64) {
	for ; s != nil && bytes > s.BatchBytes/4 && !s.Wide; s = s.parent {
		s.Wide = true
	}
}

// Work counts work that is about to be done, in bytes read or written, and now and then calls Stop.
func (s *Scope) Work(bytes int64) error {
	if s.work += bytes; s.work < WorkPerPoll {
		return nil
	}
	s.work = 0
	return s.Stop()
}

// Hold is the memory of one thing. The zero value counts nothing.
type Hold struct {
	scope *Scope
	bytes int64
}

// NewHold returns an empty hold.
func (s *Scope) NewHold() Hold { return Hold{scope: s} }

// Set notes that the thing now takes so many bytes, or is about to. If it fails it changes nothing.
func (h *Hold) Set(bytes int64) error {
	change := bytes - h.bytes
	if change == 0 || h.scope == nil {
		return nil
	}
	err := h.scope.add(change)
	if err != nil {
		_ = h.scope.add(-change) // Giving back cannot fail.
		return err
	}
	h.bytes = bytes
	return nil
}

// Free notes that the thing takes nothing.
func (h *Hold) Free() { _ = h.Set(0) } // Giving back cannot fail.

// Try is Set for memory that only saves time. It frees the hold and returns false
// where that would leave too little for what the query cannot do without.
func (h *Hold) Try(bytes int64) bool {
	a := h.scope.Account
	if h.Set(bytes) != nil || bytes > 0 && a.held.Load() > a.Limit/2 {
		h.Free()
		return false
	}
	return true
}
