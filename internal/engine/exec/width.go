package exec

import (
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// The batches between operators are bounded in bytes as well as rows. What is read
// or computed is bounded by a meter; what an operator repeats, by a splitter.

// remainder is the rows of a batch that are still to be worked on.
type remainder struct {
	batch *vec.Batch // nil if there are none
	done  int
}

// head returns the next n rows, in view unless they are the whole batch.
func (r *remainder) head(view *vec.Batch, n int) *vec.Batch {
	if n == r.batch.Len {
		return r.batch
	}
	if len(view.Columns) != len(r.batch.Columns) {
		*view = *vec.NewBatch(len(r.batch.Columns))
	}
	view.View(r.batch, r.done, r.done+n)
	return view
}

func (r *remainder) advance(n int) {
	if r.done += n; r.done == r.batch.Len {
		*r = remainder{}
	}
}

// splitter cuts up batches that have too much text. Its input only refers to the
// text, many times over perhaps, but the steps that follow would copy or read it.
type splitter struct {
	operator
	worker *worker
	long   []int
	rest   remainder
	view   vec.Batch
}

// split returns op with a splitter, if rows of these types may need one.
func (w *worker) split(op operator, types []storage.Type) operator {
	if long := vec.LongColumns(types); long != nil {
		return &splitter{operator: op, worker: w, long: long}
	}
	return op
}

func (s *splitter) upstream() operator { return s.operator }

func (s *splitter) open() error {
	s.rest = remainder{}
	return s.operator.open()
}

func (s *splitter) next(want int) (_ *vec.Batch, err error) {
	if s.rest.batch == nil {
		if s.rest.batch, err = s.operator.next(want); s.rest.batch == nil || err != nil {
			return nil, err
		}
	}
	scope, all := &s.worker.memory, s.rest.batch
	n, bytes := vec.Fitting(all.Columns, s.long, vec.All(all.Len)[s.rest.done:], scope.BatchBytes)
	part := s.rest.head(&s.view, n)
	s.rest.advance(n)
	if scope.Note(bytes); bytes > scope.Account.Limit {
		if err := checkRow(part.Columns, scope.Account.Limit); err != nil {
			return nil, err
		}
	}
	return part, scope.Work(bytes)
}

// checkRow refuses a single row that is too wide to be copied. Its longest value
// is left out, so that any value that a file holds can be read.
func checkRow(columns []*storage.Vector, most int64) error {
	var total, longest int64
	for _, v := range columns {
		if vec.FormOf(v) == vec.Texts {
			total, longest = total+int64(len(v.Texts[0])), max(longest, int64(len(v.Texts[0])))
		}
	}
	if total-longest > most {
		return errs.New(errs.Limit, "a row has more than %d MiB beside its longest value; %s", most>>20,
			errs.Remedy("ask for fewer or shorter values, or raise the memory option"))
	}
	return nil
}
