package exec

import (
	"maps"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// subplan is a part of a plan that ends before the rest does: a subquery, a part of
// a UNION, a WITH table, a join's right side, or the input of a sort or its like. Its
// operators are built when first needed, and dropped afterwards if their buffers
// may hold much memory. So a thousand subplans take no more than one.
type subplan struct {
	parent *worker
	node   plan.Node
	rounds map[int]*recursive // the recursions whose steps it is part of

	worker *worker // the parent's goroutine, with a scope of its own; nil while there are no operators
	root   operator
}

func (w *worker) newSubplan(n plan.Node) *subplan {
	s := &subplan{parent: w, node: n, rounds: maps.Clone(w.rounds)}
	w.releasers = append(w.releasers, s)
	return s
}

func (s *subplan) get() operator {
	if s.root == nil {
		p := s.parent
		s.worker = &worker{run: p.run, parent: p, env: p.env, memory: p.memory.Nested(), rounds: maps.Clone(s.rounds)}
		s.root = s.worker.build(s.node)
	}
	return s.root
}

// wide reports whether the operators have handled much text at a time.
func (s *subplan) wide() bool { return s.worker != nil && s.worker.memory.Wide }

// done says that the last batch is no longer needed.
func (s *subplan) done() {
	if s.wide() || s.worker != nil && s.parent.run.crowded && !s.node.Base().Varies {
		s.worker.release()
		s.worker.memory.Close()
		s.worker, s.root = nil, nil
	}
}

func (s *subplan) release() {
	if s.worker != nil {
		s.worker.release()
	}
}

func (s *subplan) open() error { return s.get().open() }

func (s *subplan) next(want int) (*vec.Batch, error) {
	if s.root == nil {
		return nil, nil
	}
	batch, err := s.root.next(want)
	if batch == nil && err == nil {
		s.done()
	}
	return batch, err
}
