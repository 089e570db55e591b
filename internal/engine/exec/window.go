package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// window keeps its sorted input with two more columns, which number the
// partitions and the groups of peers, and then works through it a row at a
// time. Every look at another row goes through a rowReader, so a partition may
// be larger than memory.
type window struct {
	worker *worker
	node   *plan.Window
	input  operator
	width  int // of the input

	peersAlike bool // every call gives rows that tie the same value

	rows    *spill.Rows // nil until the input is read
	reader  spill.Reader
	rest    remainder // of its page in hand
	view    vec.Batch
	calls   []*windowCall
	results *vec.Batch
	out     vec.Batch
	err     error // the first that a rowReader met

	pages     memory.Hold // those that the rowReaders have read from the file
	pageBytes int64
	loaded    int64 // bytes read from the file for the batch being made, whose values may refer to them

	ahead            rowReader
	row              int64
	partition, peers extent
	firstPeers, peer int64 // the numbers of the partition's first group and of the row's
}

// extent is the rows from start up to end.
type extent struct{ start, end int64 }

func (w *worker) newWindow(n *plan.Window) *window {
	return &window{worker: w, node: n, input: w.newSubplan(n.Input), width: len(columnsOf(n.Input)), results: vec.NewBatch(len(n.Calls)),
		pages: w.memory.NewHold(), peersAlike: !slices.ContainsFunc(n.Calls, tellsPeersApart)}
}

func tellsPeersApart(call *plan.WindowCall) bool {
	if call.Aggregate == nil {
		return call.Name != "rank" && call.Name != "dense_rank"
	}
	return call.Unit == syntax.RowsFrame && (call.Start.Kind != syntax.UnboundedPreceding || call.End.Kind != syntax.UnboundedFollowing)
}

func (w *window) partitionColumn() int { return w.width }
func (w *window) peerColumn() int      { return w.width + 1 }

func (w *window) open() error {
	w.release()
	return w.input.open()
}

func (w *window) release() {
	w.rows.Recycle()
	w.pages.Free()
	for _, call := range w.calls {
		call.frames.release()
	}
	w.rest, w.pageBytes = remainder{}, 0
	w.rows, w.calls, w.err, w.reader, w.ahead = nil, nil, nil, spill.Reader{}, rowReader{}
	w.row, w.partition, w.peers = 0, extent{}, extent{}
}

func (w *window) consume() error {
	types := typesOf(w.node.Input)
	w.rows = w.worker.run.store.NewRows(append(slices.Clone(types), expr.IntType, expr.IntType), w.worker.run.Share)
	w.rows.Pin(w.worker.run.pinnedColumns(w.node.Input, append(columnsOf(w.node.Input), expr.NewInt(0), expr.NewInt(0))))
	previous := vec.NewBuffer(types)
	var partitions, peers storage.Vector
	var partition, peer int64
	err := each(w.input, func(batch *vec.Batch) error {
		partitions.Reset(expr.IntType, batch.Len)
		peers.Reset(expr.IntType, batch.Len)
		for i := range batch.Len {
			before, j := batch, i-1
			if i == 0 {
				before, j = &previous.Batch, 0
			}
			if before.Len == 0 || vec.CompareRows(w.node.Partition, before, j, batch, i) != 0 {
				partition++
				peer++
			} else if vec.CompareRows(w.node.Order, before, j, batch, i) != 0 {
				peer++
			}
			partitions.Ints[i], peers.Ints[i] = partition, peer
		}
		previous.Clear()
		previous.Append(batch.Columns, vec.All(batch.Len)[batch.Len-1:])
		return w.rows.Add(append(slices.Clip(batch.Columns), &partitions, &peers), vec.All(batch.Len))
	})
	w.reader.Start(w.rows)
	w.ahead = w.newReader()
	for i, n := range w.node.Calls {
		call, callErr := w.newCall(n, w.node.Columns[w.width+i].Type)
		w.calls, err = append(w.calls, call), cmp.Or(err, callErr)
	}
	return err
}

func (w *window) next(int) (_ *vec.Batch, err error) {
	if w.rows == nil {
		if err := w.consume(); err != nil {
			return nil, err
		}
	}
	if w.rest.batch == nil {
		if w.rest.batch, err = w.reader.Next(w.worker.env.Stop); w.rest.batch == nil {
			return nil, err
		}
	}
	n, err := w.compute(w.rest.head(&w.view, w.rest.batch.Len-w.rest.done))
	if err != nil {
		return nil, err
	}
	w.results.Truncate(n)
	w.out.Len = n
	w.out.Columns = append(append(w.out.Columns[:0], w.rest.head(&w.view, n).Columns[:w.width]...), w.results.Columns...)
	w.rest.advance(n)
	return &w.out, w.worker.stop()
}

// compute sets the results for the next rows, as many as a batch has room for, and returns how many.
func (w *window) compute(page *vec.Batch) (n int, err error) {
	for c, call := range w.calls {
		w.results.Columns[c].Reset(call.result, page.Len)
	}
	var bytes int64
	for w.loaded = 0; n < page.Len && (bytes == 0 || bytes+w.loaded/4 < w.worker.run.BatchBytes); {
		w.moveTo(page, n)
		alike := 1
		if w.peersAlike {
			alike = int(min(w.peers.end-w.row, int64(page.Len-n)))
		}
		for c, call := range w.calls {
			value, err := call.value(page, n)
			if err = cmp.Or(w.err, err); err != nil {
				return 0, err
			}
			for row := range alike {
				w.results.Columns[c].Set(n+row, value)
			}
			bytes += int64(len(value.Text))
		}
		n, w.row = n+alike, w.row+int64(alike)
	}
	return n, nil
}

// moveTo finds the partition and the peers of the current row, which is row i of page.
func (w *window) moveTo(page *vec.Batch, i int) {
	if w.row < w.peers.end {
		return
	}
	w.peer = page.Columns[w.peerColumn()].Ints[i]
	if w.row == w.partition.end {
		w.partition = extent{w.row, w.endOfRun(w.partitionColumn(), page.Columns[w.partitionColumn()].Ints[i])}
		w.firstPeers = w.peer
	}
	w.peers = extent{w.row, w.endOfRun(w.peerColumn(), w.peer)}
}

// endOfRun returns the first row after the current one whose column is not number.
func (w *window) endOfRun(column int, number int64) int64 {
	end := w.row + 1
	for end < w.rows.Len {
		page, i := w.ahead.at(end)
		for _, other := range page.Columns[column].Ints[i:page.Len] {
			if other != number {
				return end
			}
			end++
		}
	}
	return end
}
