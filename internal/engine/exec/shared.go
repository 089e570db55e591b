package exec

import (
	"math"
	"sync"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// sharedRows is the rows of a step that a run computes only once.
type sharedRows struct {
	mu   sync.Mutex
	rows *spill.Rows
}

func (s *sharedRows) release() {
	s.rows.Recycle()
	s.rows = nil
}

// sharedReader runs a plan.Shared.
type sharedReader struct {
	worker *worker
	input  *subplan
	rows   *sharedRows
	reader spill.Reader
	end    int // the page after the last to read
}

func (s *sharedReader) open() error {
	s.rows.mu.Lock()
	defer s.rows.mu.Unlock()
	if s.rows.rows == nil {
		rows := s.worker.run.store.NewRows(typesOf(s.input.node), s.worker.run.Sure())
		rows.Pin(s.worker.run.pinnedColumns(s.input.node, columnsOf(s.input.node)))
		if err := drain(s.input, rows.AddAll); err != nil {
			return err
		}
		s.rows.rows = rows
	}
	s.reader.Start(s.rows.rows)
	s.end = math.MaxInt
	return nil
}

const pagesPerSpan = 8

func (s *sharedReader) divide() (int, error) { //nolint:unparam // Other sources can fail.
	if rows := s.reader.Rows; rows.Len >= fewestParallelRows/2 {
		return (rows.Pages() + pagesPerSpan - 1) / pagesPerSpan, nil
	}
	return 0, nil
}

func (*sharedReader) follow(source) {}

func (s *sharedReader) startSpan(span int) {
	s.reader.Page, s.end = span*pagesPerSpan, (span+1)*pagesPerSpan
}

func (s *sharedReader) release() { s.reader = spill.Reader{} }

func (s *sharedReader) next(int) (*vec.Batch, error) {
	if s.reader.Page >= s.end {
		return nil, nil
	}
	return s.reader.Next(s.worker.env.Stop)
}

// replay yields a list of rows, which may be another each time that it is opened.
type replay struct {
	worker *worker
	rows   **spill.Rows
	reader spill.Reader
}

func (r *replay) open() error {
	r.reader.Start(*r.rows)
	return nil
}

func (r *replay) next(int) (*vec.Batch, error) { return r.reader.Next(r.worker.env.Stop) }
