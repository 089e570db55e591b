package exec

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

const (
	// fewestParallelRows is the smallest table worth starting goroutines for.
	fewestParallelRows = 20_000
	// mostWorkers bounds the memory of rows that wait their turn.
	mostWorkers = 8
	// waitingBytes is how far all the workers together may run ahead of the reader.
	waitingBytes = 12 << 20
)

// sourceOf returns the Scan, Shared, Concat or Sort that starts a pipeline: steps that each turn a span's
// rows into rows with no regard to the other spans. It is nil if n is not a pipeline.
func sourceOf(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Scan, *plan.Shared:
		return n
	case *plan.Concat:
		if scansOf(n) != nil {
			return n
		}
	case *plan.Sort:
		if n.Limit == nil && n.Estimate >= fewestParallelRows/10 && !n.Varies {
			return n
		}
	case *plan.Window:
		if len(n.Partition) > 0 { // Its sort keeps each partition in one span.
			return sourceOf(n.Input)
		}
	case *plan.Filter:
		return sourceOf(n.Input)
	case *plan.Project:
		return sourceOf(n.Input)
	case *plan.Join:
		if n.Kind != plan.Full {
			return sourceOf(n.Left)
		}
	}
	return nil
}

func worthParallel(n plan.Node) bool {
	switch source := sourceOf(n).(type) {
	case *plan.Scan:
		return !n.Base().Varies && source.Table.Info().Rows >= fewestParallelRows
	case *plan.Concat:
		return !n.Base().Varies && slices.ContainsFunc(scansOf(source), func(scan *plan.Scan) bool { return worthParallel(scan) })
	case *plan.Sort:
		return !n.Base().Varies
	case *plan.Shared: // Its rows are counted when it has run.
		return !n.Base().Varies && source.Estimate >= fewestParallelRows/100
	}
	return false
}

// source is the operator that starts a pipeline.
type source interface {
	operator

	// divide returns how many spans the rows of an open source can be read in.
	divide() (spans int, err error)

	// follow readies a source, before it is opened, to read spans of one that was divided.
	follow(lead source)

	startSpan(span int)
}

// streaming is an operator of a pipeline other than its source.
type streaming interface{ upstream() operator }

// pipeline is one worker's copy of a pipeline.
type pipeline struct {
	worker *worker
	root   operator
	first  source
	joins  []*join // from the root down

	// source is first, or else the last join that has spilled: all its rows must meet in its partitions.
	source source
}

func pipelineOf(w *worker, root operator) *pipeline {
	p := &pipeline{worker: w, root: root}
	for op := root; ; op = op.(streaming).upstream() {
		switch op := op.(type) {
		case *join:
			p.joins = append(p.joins, op)
		case source:
			p.first, p.source = op, op
			return p
		case *gather:
			return op.lead
		}
	}
}

// divide returns how many spans an open pipeline can run in.
func (p *pipeline) divide() (spans int, err error) {
	p.source = p.first
	if i := slices.IndexFunc(p.joins, func(j *join) bool { return j.spilled != nil }); i >= 0 {
		p.source = p.joins[i]
	}
	return p.source.divide()
}

func (p *pipeline) follow(lead *pipeline) {
	p.source = p.first
	for i, j := range p.joins {
		if j.follows = false; lead.source == lead.joins[i] {
			p.source = j
		}
	}
	p.source.follow(lead.source)
}

// gather runs a pipeline on the spans of its table at once, and yields the rows
// in the order that one worker would. The caller's worker, the lead, starts on the
// first span alone, so a query that wants few rows starts none of the followers.
type gather struct {
	node      plan.Node
	lead      *pipeline
	followers []*pipeline
	top       func(*worker, operator) operator // if not nil, each worker's last step
	spans     int                              // 0 unless the work is divided
	taken     atomic.Int64                     // spans that a worker has taken
	active    sync.WaitGroup

	shown int        // rows of the first span that the caller's goroutine has yielded
	queue *spanQueue // nil until other goroutines are at work
}

func (w *worker) newGather(n plan.Node, top func(*worker, operator) operator) *gather {
	g := &gather{node: n, top: top}
	w.releasers = append(w.releasers, g)
	g.lead = g.newPipeline(w)
	return g
}

func (g *gather) newPipeline(w *worker) *pipeline {
	root := w.buildSerial(g.node)
	if g.top != nil {
		root = g.top(w, root)
	}
	return pipelineOf(w, root)
}

func (g *gather) open() (err error) {
	g.halt()
	g.spans, g.shown = 0, 0
	if err := g.lead.root.open(); err != nil {
		return err
	}
	spans, err := g.lead.divide()
	if spans > 1 && err == nil {
		g.spans = spans
		g.taken.Store(1)
		g.lead.source.startSpan(0)
	}
	return err
}

func (g *gather) divided() bool { return g.spans > 0 }

// halt stops the goroutines and waits for them.
func (g *gather) halt() {
	for _, follower := range g.followers {
		follower.worker.halted.Store(true)
	}
	if g.queue != nil {
		g.queue.abandon()
	}
	g.active.Wait()
	g.queue = nil
}

func (g *gather) release() {
	if len(g.followers) > 0 {
		g.halt()
		for _, follower := range g.followers {
			follower.worker.release()
			if follower.worker.memory.Wide {
				g.lead.worker.memory.Note(math.MaxInt64)
			}
		}
		if g.lead.worker.memory.Wide || g.lead.worker.run.crowded {
			for _, follower := range g.followers {
				follower.worker.memory.Close()
			}
			g.followers = nil
		}
	}
}

// readyFollowers returns n pipelines on workers of their own, which are ready for a span.
func (g *gather) readyFollowers(n int) ([]*pipeline, error) {
	parent := g.lead.worker
	for len(g.followers) < n {
		g.followers = append(g.followers, g.newPipeline(newWorker(parent.run, parent)))
	}
	for _, follower := range g.followers[:n] {
		follower.worker.halted.Store(false)
		follower.follow(g.lead)
		env := follower.worker.env
		env.Env, env.Params, env.Run = parent.env.Env, parent.env.Params, parent.env.Run
		env.OuterRun++
		if err := follower.root.open(); err != nil {
			return nil, err
		}
	}
	return g.followers[:n], nil
}

// take gives p the next span and returns its number, or false if none is left.
func (g *gather) take(p *pipeline) (int, bool) {
	span := int(g.taken.Add(1) - 1)
	if span >= g.spans {
		return 0, false
	}
	p.source.startSpan(span)
	return span, true
}

// runSpan gives the batches of p's span to visit.
func (p *pipeline) runSpan(visit func(*vec.Batch) error) (err error) {
	defer p.worker.run.guard(&err)
	return each(p.root, visit)
}

type spanVisitor func(span int, batch *vec.Batch) error

// each runs all the spans in no order. It asks visitor, for one worker after
// another, what to do with that worker's batches.
func (g *gather) each(visitor func(w *worker) spanVisitor) error {
	followers, err := g.readyFollowers(min(g.lead.worker.run.threads, g.spans) - 1)
	if err != nil {
		return err
	}
	failures := make([]error, g.spans)
	work := func(p *pipeline, span int, more bool, visit spanVisitor) {
		for ; more; span, more = g.take(p) {
			if failures[span] = p.runSpan(func(batch *vec.Batch) error { return visit(span, batch) }); failures[span] != nil {
				g.taken.Store(int64(g.spans)) // Earlier spans finish, so the first fault is the one told.
			}
		}
	}
	leadVisit := visitor(g.lead.worker)
	for _, follower := range followers {
		visit := visitor(follower.worker)
		g.active.Go(func() {
			span, more := g.take(follower)
			work(follower, span, more, visit)
		})
	}
	work(g.lead, 0, true, leadVisit)
	g.active.Wait()
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	return nil
}

// nextAlone is for a pipeline that does nothing that goroutines could share.
func (g *gather) nextAlone(want int) (*vec.Batch, error) {
	for {
		batch, err := g.lead.root.next(want)
		if batch != nil || err != nil || !g.divided() {
			return batch, err
		}
		if _, more := g.take(g.lead); !more {
			return nil, nil
		}
	}
}

func (g *gather) next(want int) (*vec.Batch, error) {
	if _, bare := g.node.(*plan.Shared); bare && g.top == nil {
		return g.nextAlone(want)
	}
	if g.queue == nil {
		first := 0
		if !g.handsOver(want) {
			batch, err := g.lead.root.next(want)
			if batch != nil {
				g.shown += batch.Len
			}
			if batch != nil || err != nil || !g.divided() {
				return batch, err
			}
			first, g.shown = 1, 0
		}
		if err := g.startFollowers(first); err != nil {
			return nil, err
		}
	}
	if err := g.lead.worker.stop(); err != nil {
		return nil, err
	}
	batch, err := g.queue.next()
	for batch != nil && g.shown >= batch.Len {
		g.shown -= batch.Len
		batch, err = g.queue.next()
	}
	if batch != nil && g.shown > 0 {
		rest := vec.NewBatch(len(batch.Columns))
		rest.View(batch, g.shown, batch.Len)
		batch, g.shown = rest, 0
	}
	return batch, err
}

// handsOver reports whether a reader that has come back for more should leave
// even the first span to another goroutine. That starts the span again, so it
// must be sure to give the rows already shown, which are then dropped.
// EXPLAIN ANALYZE would count those twice.
func (g *gather) handsOver(want int) bool {
	s, isScan := g.lead.source.(*scan)
	return g.divided() && want == vec.BatchRows && g.shown > 0 && g.shown <= vec.BatchRows && !g.lead.worker.run.statement.Analyze &&
		len(g.lead.joins) == 0 && isScan && s.cutoff == nil && len(s.node.RuntimeFilters) == 0
}

func (g *gather) startFollowers(first int) error {
	followers, err := g.readyFollowers(min(g.lead.worker.run.threads, g.spans-first, mostWorkers))
	if err != nil {
		return err
	}
	g.taken.Store(int64(first))
	queue := newSpanQueue(first, g.spans, min(waitingBytes, g.lead.worker.run.Share/4))
	g.queue = queue
	for _, follower := range followers {
		g.active.Go(func() {
			for span, more := g.take(follower); more; span, more = g.take(follower) {
				err := follower.runSpan(func(batch *vec.Batch) error { return queue.put(span, batch, follower.worker.memory.Wide) })
				if queue.end(span, err); err != nil {
					return
				}
			}
		})
	}
	return nil
}
