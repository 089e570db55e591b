package session

import (
	"slices"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

const (
	// cacheBytes bounds the statements and plans of all logins and settings together.
	cacheBytes = 32 << 20

	// keptBytes is what is left of them once the cache has made room, and so the most that one may take.
	keptBytes = cacheBytes / 4 * 3

	// mostPlans bounds the plans of one statement; each is for one list of argument types.
	mostPlans = 8

	// sweepEvery is after how many new plans the cache looks for those of closed files.
	sweepEvery = 16
)

// statementCache accounts for the statements of a source and of all that are derived from it.
// Each source finds its own by their text. A statement that is dropped loses its plans; it goes on
// working for whoever has prepared it, and comes back with its next plan.
type statementCache struct {
	mu    sync.Mutex // also held to change a statement's plans
	sizes map[*Statement]int
	total int
	added int // plans
}

// add keeps a new statement, if there can be room for it.
func (c *statementCache) add(s *Statement) {
	c.replacePlans(s, nil, func(*planned) bool { return false })
}

// replacePlans gives a statement a plan, if added is not nil, and drops others.
func (c *statementCache) replacePlans(s *Statement, added *planned, drop func(*planned) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	plans := slices.DeleteFunc(slices.Clone(s.currentPlans()), drop)
	if added != nil {
		plans = slices.Insert(plans[:min(len(plans), mostPlans-1)], 0, added)
	}
	for len(plans) > 0 && s.sizeWith(plans) > keptBytes {
		plans = slices.Delete(plans, len(plans)-1, len(plans))
	}
	size := s.sizeWith(plans)
	if size > keptBytes {
		return
	}
	if _, isKept := c.sizes[s]; !isKept {
		s.source.statements.LoadOrStore(s.key, s)
	}
	if c.sizes == nil {
		c.sizes = map[*Statement]int{}
	}
	s.plans.Store(&plans)
	c.total, c.sizes[s] = c.total+size-c.sizes[s], size
	if added != nil {
		if c.added++; c.added%sweepEvery == 0 {
			c.sweep()
		}
	}
	if c.total > cacheBytes {
		c.evict(s)
	}
}

// sweep drops the plans of files that have been closed. Each holds on to the metadata of its
// state of the file, which no estimate counts, since the plans of an open file share that.
func (c *statementCache) sweep() {
	isOutdated := func(p *planned) bool { return p.snapshot.Closed() }
	for s, size := range c.sizes {
		if slices.ContainsFunc(s.currentPlans(), isOutdated) {
			plans := slices.DeleteFunc(slices.Clone(s.currentPlans()), isOutdated)
			s.plans.Store(&plans)
			c.sizes[s] = s.sizeWith(plans)
			c.total += c.sizes[s] - size
		}
	}
}

// evict makes room. It first takes the statements that have not been used since it last ran.
func (c *statementCache) evict(spared *Statement) {
	for _, takesAny := range []bool{false, true} {
		for s := range c.sizes {
			if wasUsed := s.reused.Swap(false); s != spared && c.total > keptBytes && (takesAny || !wasUsed) {
				c.drop(s)
			}
		}
	}
}

func (c *statementCache) drop(s *Statement) {
	s.source.statements.CompareAndDelete(s.key, s)
	s.plans.Store(nil)
	c.total -= c.sizes[s]
	delete(c.sizes, s)
}

func (c *statementCache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for s := range c.sizes {
		c.drop(s)
	}
}

// These are generous estimates, in bytes. A test holds them to the heap.
const (
	statementBytes = 1 << 10
	tokenBytes     = 160 // of the syntax tree
	planBytes      = 4 << 10
	stepBytes      = 1 << 10
	exprBytes      = 512 // with its compiled form
	valueBytes     = 16  // in the vectors of operators, which are pooled with their plan
	fileBytes      = 512 // that the resolver has looked at
)

func (s *Statement) sizeWith(plans []*planned) int {
	size := statementBytes + 2*len(s.text) + tokenBytes*s.parsed.Tokens
	for _, p := range plans {
		size += p.size
	}
	return size
}

// estimateSize returns the bytes that a plan holds, or more than keptBytes.
func (p *planned) estimateSize() int {
	size, vectors, rows := int64(planBytes+fileBytes*p.names.FilesSeen()), 0, 1.0
	p.steps.Walk(func(n plan.Node) {
		columns := len(n.Base().Columns)
		vectors, rows = vectors+columns, max(rows, n.Base().Estimate)
		if scan, ok := n.(*plan.Scan); ok {
			columns += len(scan.Fields)
		}
		size += stepBytes + int64(columns)*exprBytes
		for _, root := range n.Exprs() {
			vectors += root.Vectors()
			root.Walk(func(e *expr.Expr) bool {
				size += exprBytes + int64(len(e.Value.Text))
				return size <= keptBytes
			})
		}
	})
	return int(min(size+int64(vectors)*int64(min(rows, vec.BatchRows))*valueBytes, cacheBytes))
}
