package exec

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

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
	if before := r.Bytes(); w.err == nil {
		_, w.err = r.Next(w.worker.env.Stop)
		w.pageBytes, w.loaded = w.pageBytes+r.Bytes()-before, w.loaded+r.Bytes()
		w.err = cmp.Or(w.err, w.pages.Set(w.pageBytes))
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
