package exec

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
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
	calls   []*windowCall
	results *vec.Batch
	out     vec.Batch
	err     error // the first that a rowReader met

	ahead            rowReader
	row              int64
	partition, peers extent
	firstPeers, peer int64 // the numbers of the partition's first group and of the row's
}

// extent is the rows from start up to end.
type extent struct{ start, end int64 }

func (w *worker) newWindow(n *plan.Window) *window {
	return &window{worker: w, node: n, input: w.build(n.Input), width: len(columnsOf(n.Input)), results: vec.NewBatch(len(n.Calls)),
		peersAlike: !slices.ContainsFunc(n.Calls, tellsPeersApart)}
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

func (w *window) next(int) (*vec.Batch, error) {
	if w.rows == nil {
		if err := w.consume(); err != nil {
			return nil, err
		}
	}
	page, err := w.reader.Next(w.worker.env.Stop)
	if page == nil || err != nil {
		return nil, err
	}
	for c, call := range w.calls {
		w.results.Columns[c].Reset(call.result, page.Len)
	}
	for i := 0; i < page.Len; {
		w.moveTo(page, i)
		alike := 1
		if w.peersAlike {
			alike = int(min(w.peers.end-w.row, int64(page.Len-i)))
		}
		for c, call := range w.calls {
			value, err := call.value(page, i)
			if err = cmp.Or(w.err, err); err != nil {
				return nil, err
			}
			for row := range alike {
				w.results.Columns[c].Set(i+row, value)
			}
		}
		i, w.row = i+alike, w.row+int64(alike)
	}
	w.out.Len = page.Len
	w.out.Columns = append(append(w.out.Columns[:0], page.Columns[:w.width]...), w.results.Columns...)
	return &w.out, w.worker.stop()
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

// rowReader reads a window's rows by number. After a failure, which it leaves
// in the window, it gives NULLs.
type rowReader struct {
	spill.Reader
	window *window
}

func (w *window) newReader() rowReader { return rowReader{spill.Reader{Rows: w.rows}, w} }

// at returns the page that holds a row, and the row's place in it.
func (r *rowReader) at(row int64) (*vec.Batch, int) {
	if r.Batch == nil || row < r.First || row >= r.First+int64(r.Batch.Len) {
		r.load(row)
	}
	return r.Batch, int(row - r.First)
}

func (r *rowReader) load(row int64) {
	s, w := r.Rows, r.window
	r.SeekRow(row)
	if w.err == nil {
		_, w.err = r.Next(w.worker.env.Stop)
	}
	if w.err != nil {
		r.Batch, r.First = vec.NewBatch(len(s.Types)), row
		r.Batch.Len = 1
		for c, column := range r.Batch.Columns {
			vec.Fill(column, s.Types[c], storage.Value{}, 1)
		}
	}
}

func (r *rowReader) value(column int, row int64) storage.Value {
	page, i := r.at(row)
	return page.Columns[column].Value(i)
}
