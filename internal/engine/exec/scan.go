package exec

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

const (
	// firstBlockRows starts a scan that tests rows; blocks then grow.
	firstBlockRows = 32
)

// scanMode is where a scan's next block comes from.
type scanMode uint8

const (
	bySpan  scanMode = iota // the cursor's own scan
	byIDs                   // ids found by seeks
	inOrder                 // a key read in the order of the cutoff
	counted                 // no block: a key has told how many rows there are
)

// scan reads a table a block at a time, tests the block's rows, and decodes
// the wanted columns of those that pass.
type scan struct {
	worker      *worker
	node        *plan.Scan
	block       block
	filters     []scanFilter
	codeFilters *codeFilters // nil until a span is scanned, unless there are runtime filters
	fields      []int
	keys        *keyFinder
	measure     *measure // nil unless analysing

	// follows is true in a gather's followers, which are only given spans.
	follows bool
	spans   []storage.Span

	cutoff      *cutoff // set by the sort above
	cutoffValue expr.Evaluator
	cutoffMeter *memory.Meter

	mode      scanMode
	ids       []storage.RowID // byIDs: those left. inOrder: those read so far
	skip      []storage.RowID // bySpan: sorted ids that were read in order before
	left      int             // counted: the rows still to yield
	blockRows int

	passed, scratch []int32       // passed is the block's rows not yet yielded
	long            []int         // the columns that may be long
	meter           *memory.Meter // of those
	out             *vec.Batch
	rowIDs          storage.Vector
}

func (w *worker) newScan(n *plan.Scan) *scan {
	s := &scan{worker: w, node: n, out: vec.NewBatch(len(n.Columns)), block: block{cursor: n.Table.Cursor(), table: n.Table.Info()},
		long: vec.LongColumns(typesOf(n)), meter: w.memory.NewMeter()}
	compiler := w.compiler()
	compiler.Position = func(id int) int { return s.block.position(n.Field(id)) }
	for _, condition := range n.Filters {
		s.filters = append(s.filters, newScanFilter(compiler, condition, n))
	}
	for _, column := range n.Columns {
		s.fields = append(s.fields, compiler.Position(column.ID))
	}
	if n.Cutoff != nil {
		s.cutoffValue, s.cutoffMeter = compiler.Compile(n.Cutoff.Value), compiler.Meter()
	}
	if w.run.statement.Analyze {
		s.measure = sharedFor[measure](w.run, n)
	}
	s.keys = newKeyFinder(w, n)
	return s
}

func (s *scan) open() error {
	defer s.worker.run.noteRead()
	s.start(bySpan)
	if s.codeFilters != nil {
		s.codeFilters.open()
	} else if len(s.node.RuntimeFilters) > 0 {
		s.codeFilters = s.newCodeFilters()
	}
	if s.follows {
		return nil
	}
	if s.node.CountsKey {
		if count, err := s.keys.count(); !declined(err) {
			s.mode, s.left = counted, count
			return err
		}
	}
	ordered := s.cutoff != nil && s.node.Cutoff.Ordered != nil && s.cutoff.wanted < int64(s.keys.mostIDs)
	most := s.keys.allowance(s.block.cursor)
	if ordered { // A narrow seek beats reading in order; a wide one does not.
		most = min(most, fewIDs+2*int(s.cutoff.wanted))
	}
	ids, found, err := s.keys.find(most)
	if err == nil && !found {
		ids, found, err = s.keys.findFiltered(most)
	}
	if err == nil && !found && ordered {
		if err = s.keys.seekInOrder(); err == nil {
			s.mode, s.ids = inOrder, s.ids[:0]
			return nil
		}
		if errors.Is(err, storage.ErrKeyUnusable) {
			err = nil
		}
	}
	if found {
		s.mode, s.ids = byIDs, ids
	} else if err == nil {
		s.scanWhole()
	}
	return err
}

func (s *scan) start(mode scanMode) {
	s.mode, s.passed, s.skip, s.blockRows = mode, nil, nil, firstBlockRows
}

func (s *scan) scanWhole() {
	if len(s.node.Accesses) > 0 || s.node.Cutoff != nil && s.node.Cutoff.Ordered != nil {
		s.measure.note("scanned instead")
	}
	s.scanSpan(storage.AllRows())
}

func (s *scan) scanSpan(span storage.Span) {
	if s.codeFilters == nil {
		s.codeFilters = s.newCodeFilters()
	}
	s.mode, s.passed = bySpan, nil
	s.block.cursor.Scan(span, false)
}

func (s *scan) divide() (spans int, err error) {
	if s.spans = nil; s.mode == bySpan {
		s.spans, err = s.node.Table.Spans()
	}
	return len(s.spans), err
}

func (s *scan) follow(lead source) {
	s.follows, s.cutoff, s.spans = true, lead.(*scan).cutoff, lead.(*scan).spans
}

func (s *scan) startSpan(span int) { s.scanSpan(s.spans[span]) }

func (s *scan) next(want int) (*vec.Batch, error) {
	if s.mode == byIDs && len(s.ids)+len(s.passed) == 0 {
		return nil, nil
	}
	if s.mode == counted {
		if s.out.Len = min(s.left, s.worker.run.BatchRows); s.left == 0 {
			return nil, nil
		}
		s.left -= s.out.Len
		return s.out, nil
	}
	defer s.worker.run.noteRead()
	for len(s.passed) == 0 {
		if err := s.worker.stop(); err != nil {
			return nil, err
		}
		size := min(max(want, s.blockRows), s.worker.run.BatchRows)
		s.blockRows = wantMore(s.blockRows)
		if more, err := s.nextBlock(size); !more || err != nil {
			if s.worker.memory.Wide {
				s.block.forget()
			}
			return nil, err
		}
		if err := s.test(); err != nil {
			return nil, err
		}
	}
	n, err := s.meter.Fit(min(len(s.passed), want), func(n int) error { return s.decode(s.passed[:n]) })
	if s.passed = s.passed[n:]; err != nil {
		return nil, err
	}
	return s.out, nil
}

// nextBlock moves on to a block, perhaps an empty one, and returns false at the end.
func (s *scan) nextBlock(size int) (more bool, err error) {
	switch s.mode {
	case byIDs:
		ids := s.ids[:min(size, len(s.ids))]
		if s.ids = s.ids[len(ids):]; len(ids) == 0 {
			return false, nil
		}
		return true, s.block.set(s.block.cursor.Fetch(ids))
	case inOrder:
		read := len(s.ids)
		ids, err := s.keys.ordered.key.Next(s.ids, size)
		if read > s.keys.mostIDs || errors.Is(err, storage.ErrKeyUnusable) {
			// Few rows pass, or the key is damaged. The sort above takes any order.
			s.scanWhole()
			s.skip = s.ids[:read]
			slices.Sort(s.skip)
			return s.nextBlock(size)
		}
		if s.ids = ids; err != nil || len(ids) == read {
			return false, err
		}
		return true, s.block.set(s.block.cursor.Fetch(ids[read:]))
	}
	err = s.block.set(s.block.cursor.Next(size))
	return s.block.rows > 0, err
}

// test sets passed to the rows of the block that are to be yielded.
func (s *scan) test() (err error) {
	s.scratch = vec.Resize(s.scratch, s.block.rows)
	dst, rows := s.scratch, vec.All(s.block.rows) // Each test leaves rows as it is, or writes to dst.
	if len(s.skip) > 0 {
		if rows, err = s.dropSkipped(append(dst[:0], rows...)); err != nil {
			return err
		}
	}
	if s.mode == inOrder {
		if rows, err = s.keepWanted(dst, rows); err != nil {
			return err
		}
		if len(rows) < s.block.rows { // Every later row would be dropped too.
			s.mode, s.ids = byIDs, s.ids[:0]
		}
	}
	runtimeFiltered := s.codeFilters == nil
	if s.codeFilters != nil {
		rows = s.codeFilters.apply(dst, rows, s.filters)
	}
	for i := range s.filters {
		f := &s.filters[i]
		if !runtimeFiltered && f.e.Has(expr.Costly) {
			rows, runtimeFiltered = s.codeFilters.applyDecoded(&s.block, dst, rows), true
		}
		if !f.settled && len(rows) > 0 && err == nil {
			rows, err = f.keep(&s.block, dst, rows)
		}
		f.settled = false
	}
	if !runtimeFiltered {
		rows = s.codeFilters.applyDecoded(&s.block, dst, rows)
	}
	if s.cutoff != nil && err == nil {
		rows, err = s.keepWanted(dst, rows)
	}
	s.passed = rows
	return err
}

func (s *scan) dropSkipped(rows []int32) ([]int32, error) {
	if err := s.block.cursor.Read(storage.RowIDColumn, nil, &s.rowIDs); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(rows, func(row int32) bool {
		id := storage.RowID(s.rowIDs.Ints[row])
		for len(s.skip) > 0 && s.skip[0] < id {
			s.skip = s.skip[1:]
		}
		return len(s.skip) > 0 && s.skip[0] == id
	}), nil
}

// decode sets out to some rows of the block. It is called within the meter's Fit.
func (s *scan) decode(rows []int32) (err error) {
	s.out.Len, s.block.meter = len(rows), s.meter
	long := s.long
	for i, field := range s.fields {
		s.out.Columns[i], err = s.block.Read(field, rows, &s.block.columns[field].some)
		if err == nil && len(long) > 0 && long[0] == i {
			long, err = long[1:], s.meter.See(vec.TextBytes(s.out.Columns[i].Texts))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
