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

// window keeps its sorted input with two more columns, which number the partitions and
// the groups of peers in each, and then works through it a page at a time. Every look at
// another row goes through a rowReader, so a partition may be larger than memory.
// Once it has yielded its rows it reads on, since a gather may give its sort another span.
type window struct {
	worker *worker
	node   *plan.Window
	input  operator
	width  int           // of the input
	order  []vec.SortKey // nil if no call tells which rows tie

	rows    *spill.Rows // nil until the input is read
	reader  spill.Reader
	rest    remainder // of its page in hand
	view    vec.Batch
	calls   []*windowCall
	results *vec.Batch
	out     vec.Batch
	err     error // the first that a rowReader met

	pages     memory.Hold // those that the rowReaders have decoded
	pageBytes int64
	loaded    int64 // bytes decoded for the batch being made, whose values may refer to them

	ahead             rowReader
	row               int64    // the number of the first row in hand
	partitions, peers []extent // of each row in hand
	partition, tied   extent   // of the row before them
}

// extent is the rows from start up to end.
type extent struct{ start, end int64 }

func (w *worker) newWindow(n *plan.Window) *window {
	win := &window{worker: w, node: n, width: len(columnsOf(n.Input)), results: vec.NewBatch(len(n.Calls)), pages: w.memory.NewHold()}
	if sourceOf(n) != nil {
		win.input = w.buildSerial(n.Input)
	} else {
		win.input = w.newSubplan(n.Input)
	}
	if slices.ContainsFunc(n.Calls, readsPeers) {
		win.order = n.Order
	}
	return win
}

func readsPeers(call *plan.WindowCall) bool {
	switch call.Name {
	case "rank", "dense_rank", "percent_rank", "cume_dist":
		return true
	case "row_number", "ntile", "lag", "lead":
		return false
	}
	return call.Unit != syntax.RowsFrame
}

func (w *window) upstream() operator { return w.input }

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
	w.row, w.partition, w.tied = 0, extent{}, extent{}
}

func (w *window) consume() error {
	types := typesOf(w.node.Input)
	w.rows = w.worker.run.store.NewRows(append(slices.Clone(types), expr.IntType, expr.IntType), w.worker.run.Sure())
	if _, sorted := w.node.Input.(*plan.Sort); sorted { // A sort has copied its texts, and these are all of them.
		w.rows.Pin(vec.AllPinned)
	} else {
		w.rows.Pin(w.worker.run.pinnedColumns(w.node.Input, append(columnsOf(w.node.Input), expr.NewInt(0), expr.NewInt(0))))
	}
	previous := vec.NewBuffer(types)
	var partitions, peers storage.Vector
	var partition, peer int64
	var starts, steps []uint8
	err := each(w.input, func(batch *vec.Batch) error {
		starts, steps = changes(starts, w.node.Partition, &previous.Batch, batch), changes(steps, w.order, &previous.Batch, batch)
		partitions.Reset(expr.IntType, batch.Len)
		peers.Reset(expr.IntType, batch.Len)
		for i, start := range starts {
			partition += int64(start)
			peer = (peer+int64(steps[i]))&(int64(start)-1) | int64(start) // A partition starts again from 1.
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

// changes returns, in dst's memory, 1 for each row whose keys differ from those of the row before, and otherwise 0.
func changes(dst []uint8, keys []vec.SortKey, previous, batch *vec.Batch) []uint8 {
	dst = vec.Extend(dst[:0], batch.Len)
	dst[0] = vec.Bit[uint8](previous.Len == 0 || vec.CompareRows(keys, previous, 0, batch, 0) != 0)
	for _, key := range keys {
		vec.MarkChanges(dst, batch.Columns[key.Column])
	}
	return dst
}

func (w *window) next(int) (_ *vec.Batch, err error) {
	if w.rows == nil {
		if err := w.consume(); err != nil {
			return nil, err
		}
	}
	if w.rest.batch == nil {
		if w.rest.batch, err = w.reader.Next(w.worker.env.Stop); w.rest.batch == nil {
			w.release()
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
	w.row, w.partition, w.tied = w.row+int64(n), w.partitions[n-1], w.peers[n-1]
	return &w.out, w.worker.stop()
}

// compute sets the results for the next rows, as many as a batch has room for, and returns how many.
func (w *window) compute(page *vec.Batch) (n int, err error) {
	w.locate(page)
	step := page.Len
	for c, call := range w.calls {
		w.results.Columns[c].Reset(call.result, page.Len)
		if vec.IsLong(call.result) && (call.Aggregate != nil || w.rows.LargestPage > 0) { // Each result may take memory of its own.
			step = 1
		}
	}
	var bytes int64
	for w.loaded = 0; n < page.Len && (bytes == 0 || bytes+w.loaded/4 < w.worker.run.BatchBytes); n += step {
		for c, call := range w.calls {
			out := w.results.Columns[c]
			if err := call.compute(page, n, n+step, out); err != nil || w.err != nil {
				return 0, cmp.Or(w.err, err)
			}
			if vec.IsText(call.result) {
				bytes += int64(len(out.Texts[n]))
			}
		}
	}
	return n, nil
}

// locate finds the partition and the peers of each row of page.
func (w *window) locate(page *vec.Batch) {
	w.partitions, w.peers = vec.Resize(w.partitions, page.Len), vec.Resize(w.peers, page.Len)
	partition, tied := w.partition, w.tied
	for i := range page.Len {
		row := w.row + int64(i)
		if row == partition.end {
			partition = extent{row, w.endOfRun(page, w.partitionColumn(), i, w.rows.Len)}
		}
		if w.order == nil {
			tied = partition
		} else if row == tied.end {
			tied = extent{row, w.endOfRun(page, w.peerColumn(), i, partition.end)}
		}
		w.partitions[i], w.peers[i] = partition, tied
	}
}

// endOfRun returns the first row after row i of page that has another number in a column, or else limit.
func (w *window) endOfRun(page *vec.Batch, column, i int, limit int64) int64 {
	number, end := page.Columns[column].Ints[i], w.row+int64(i)
	for {
		for _, other := range page.Columns[column].Ints[i:page.Len] {
			if other != number || end == limit {
				return end
			}
			end++
		}
		if end == limit {
			return end
		}
		page, i = w.ahead.at(end)
	}
}
