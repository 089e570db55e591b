package exec

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// measure is what EXPLAIN ANALYZE learns of a step, over all its runs and
// goroutines. A nil measure takes notes and drops them.
type measure struct {
	rows, nanos atomic.Int64
	remark      atomic.Value
}

func (*measure) release() {}

func (m *measure) count(rows int) {
	if m != nil {
		m.rows.Add(int64(rows))
	}
}

func (m *measure) note(remark string) {
	if m != nil {
		m.remark.Store(remark)
	}
}

func (m *measure) String() string {
	text := fmt.Sprintf(", actual rows=%d, time=%.3fms", m.rows.Load(), float64(m.nanos.Load())/1e6)
	if remark, ok := m.remark.Load().(string); ok {
		text += ", " + remark
	}
	return text
}

// measured times an operator, its inputs included.
type measured struct {
	operator
	measure *measure
}

func (m *measured) upstream() operator { return m.operator }

func (m *measured) since(start time.Time) { m.measure.nanos.Add(int64(time.Since(start))) }

func (m *measured) open() error {
	defer m.since(time.Now())
	return m.operator.open()
}

func (m *measured) next(want int) (*vec.Batch, error) {
	defer m.since(time.Now())
	batch, err := m.operator.next(want)
	if batch != nil {
		m.measure.count(batch.Len)
	}
	return batch, err
}

// explain yields the lines of the plan, after running it for EXPLAIN ANALYZE.
type explain struct {
	worker *worker
	lines  []string
}

func (e *explain) open() error {
	r := e.worker.run
	if !r.statement.Analyze {
		e.lines = r.statement.Lines(nil)
		return nil
	}
	err := drain(e.worker.build(r.statement.Root), func(*vec.Batch) error { return nil })
	e.lines = r.statement.Lines(func(n plan.Node) string { return sharedFor[measure](r, n).String() })
	return err
}

func (e *explain) next(int) (*vec.Batch, error) {
	if len(e.lines) == 0 {
		return nil, nil
	}
	batch := vec.NewBatch(1)
	batch.Len = min(len(e.lines), vec.BatchRows)
	batch.Columns[0].Reset(expr.TextType, batch.Len)
	e.lines = e.lines[copy(batch.Columns[0].Texts, e.lines):]
	return batch, nil
}
