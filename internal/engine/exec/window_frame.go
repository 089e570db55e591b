package exec

import (
	"cmp"
	"errors"

	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// fanOut is how many rows, or blocks of the level below, a block sums up.
const fanOut = 16

// frameAggregator computes an aggregate over one frame after another. A frame
// that only grows at its end is extended. Any other is put together from rows
// at its ends and ready blocks between them: taking values out again would
// lose precision, and does not work for min or max.
type frameAggregator struct {
	window *window
	call   *plan.WindowCall

	current aggregate.Accumulator // of one group
	holds   bool                  // current has the rows of covered
	covered extent
	value   storage.Value
	valid   bool

	levels     []aggregate.Accumulator // made when first needed; a group for each block
	tooLarge   bool                    // levels would take too much memory, so every frame is added up from its rows
	head, tail rowReader
	args       *vec.Batch

	currentBytes, levelBytes memory.Hold
	grows                    bool // see the function

	sorted *sortedFrame // for a percentile or a mode
	seen   *spill.Seen  // for DISTINCT, the values that current holds
	fresh  *vec.Batch
	batch  *frameBatch // nil unless the aggregate suits one
}

func newFrameAggregator(w *window, call *plan.WindowCall) *frameAggregator {
	f := &frameAggregator{window: w, call: call, current: w.worker.newAccumulator(call.Aggregate),
		currentBytes: w.worker.memory.NewHold(), levelBytes: w.worker.memory.NewHold(), grows: grows(call.Aggregate),
		head: w.newReader(), tail: w.newReader(), args: vec.NewBatch(len(call.Args)), fresh: vec.NewBatch(len(call.Args))}
	if call.Aggregate.Ranking != nil && call.Aggregate.Distinct == nil {
		f.sorted = newSortedFrame(w, call)
	}
	if !f.grows && call.Aggregate.Distinct == nil {
		f.batch = &frameBatch{groups: w.worker.newAccumulator(call.Aggregate), args: vec.NewBatch(len(call.Args))}
	}
	return f
}

// release gives up the memory of f, which may be nil.
func (f *frameAggregator) release() {
	if f != nil {
		f.current.Resize(0)
		f.currentBytes.Free()
		f.levelBytes.Free()
	}
}

func (f *frameAggregator) over(frame extent) (_ storage.Value, err error) {
	if f.valid && frame == f.covered {
		return f.value, nil
	}
	if f.sorted != nil && f.sorted.fits(frame) {
		f.value, err = f.sorted.over(frame)
		f.holds = false
	} else if err = f.cover(frame); err == nil {
		f.value, err = f.current.Result(0)
		if f.holds = true; f.grows && err == nil {
			err = f.countCurrent()
		}
	}
	f.covered, f.valid = frame, true
	return f.value, err
}

func (f *frameAggregator) countCurrent() error {
	bytes := max(f.current.Bytes(), int64(len(f.value.Text)))
	return cmp.Or(f.currentBytes.Set(bytes), f.window.worker.memory.Work(bytes))
}

// cover makes current hold a frame.
func (f *frameAggregator) cover(frame extent) error {
	if f.holds && frame.start == f.covered.start && frame.end >= f.covered.end {
		return f.addRows(&f.tail, extent{f.covered.end, frame.end})
	}
	f.current.Resize(0)
	f.current.Resize(1)
	call := f.call.Aggregate
	if call.Distinct != nil {
		f.seen = f.window.worker.run.store.NewSeen([]storage.Type{call.Distinct.Type}, f.window.worker.env.Stop)
	}
	if hasBlocks := call.Distinct == nil && call.Ranking == nil && !f.tooLarge; !hasBlocks || !f.needsBlocks(frame) {
		return f.addRows(&f.tail, frame)
	}
	err := f.addBlocks(-1, frame, &f.head)
	if errors.Is(err, errOverBudget) {
		f.levels, f.tooLarge, f.holds = nil, true, false
		return f.cover(frame)
	}
	return err
}

// needsBlocks reports whether a frame is too long to be added up anew for each row.
func (f *frameAggregator) needsBlocks(frame extent) bool {
	return f.call.Start.Kind != syntax.UnboundedPreceding && frame.end-frame.start >= 4*fanOut
}

func (f *frameAggregator) addRows(r *rowReader, rows extent) error {
	return f.eachPage(r, rows, func(first int64, n int) error {
		if f.grows && first > rows.start {
			if err := f.countCurrent(); err != nil {
				return err
			}
		}
		if f.seen == nil {
			return f.current.Add(onlyGroup[:n], f.args.Columns)
		}
		last := len(f.args.Columns) - 1
		rows, err := f.seen.Fresh(f.args.Columns[last:], n)
		if len(rows) == 0 || err != nil {
			return err
		}
		f.fresh.Gather(f.args, rows)
		return f.current.Add(onlyGroup[:len(rows)], f.fresh.Columns[:last])
	})
}

// eachPage sets f.args to the arguments of rows, a page at a time.
func (f *frameAggregator) eachPage(r *rowReader, rows extent, visit func(first int64, n int) error) error {
	for row := rows.start; row < rows.end && f.window.err == nil; {
		page, i := r.at(row)
		n := int(min(int64(page.Len-i), rows.end-row))
		for a, column := range f.call.Args {
			vec.View(f.args.Columns[a], page.Columns[column], i, i+n)
		}
		if err := visit(row, n); err != nil {
			return err
		}
		row += int64(n)
	}
	return f.window.err
}

// addBlocks adds, in order, some blocks of a level; level -1 is the rows.
func (f *frameAggregator) addBlocks(level int, blocks extent, r *rowReader) error {
	if above := (extent{(blocks.start + fanOut - 1) / fanOut, blocks.end / fanOut}); above.start < above.end {
		if err := f.addBlocks(level, extent{blocks.start, above.start * fanOut}, &f.head); err != nil {
			return err
		}
		if err := f.makeLevel(level + 1); err != nil {
			return err
		}
		if err := f.addBlocks(level+1, above, nil); err != nil {
			return err
		}
		blocks.start, r = above.end*fanOut, &f.tail
	}
	if level < 0 {
		return f.addRows(r, blocks)
	}
	for block := blocks.start; block < blocks.end; block++ {
		if err := f.current.Merge(0, f.levels[level], int(block)); err != nil {
			return err
		}
	}
	return nil
}

func (f *frameAggregator) makeLevel(level int) error {
	if level < len(f.levels) {
		return nil
	}
	blocks := f.window.rows.Len / fanOut
	for range level {
		blocks /= fanOut
	}
	made := f.call.Aggregate.New(&f.window.worker.memory)
	f.levels = append(f.levels, made)
	made.Resize(1)
	if !f.levelBytes.Try(made.Bytes() * blocks) {
		return errOverBudget
	}
	made.Resize(int(blocks))
	if level == 0 {
		var groups []int32
		return f.eachPage(&f.head, extent{0, blocks * fanOut}, func(first int64, n int) error {
			groups = vec.Resize(groups, n)
			for i := range groups {
				groups[i] = int32((first + int64(i)) / fanOut)
			}
			return f.countLevels(made.Add(groups, f.args.Columns))
		})
	}
	for below := range int(blocks) * fanOut {
		if err := f.countLevels(made.Merge(below/fanOut, f.levels[level-1], below)); err != nil {
			return err
		}
	}
	return nil
}

// countLevels follows an addition to a level that ended in err. A block may be
// too long for one value although no frame is, since it may span partitions.
func (f *frameAggregator) countLevels(err error) error {
	var bytes int64
	for _, level := range f.levels {
		bytes += level.Bytes()
	}
	if errors.Is(err, errs.Limit) || !f.levelBytes.Try(bytes) {
		f.levelBytes.Free()
		return errOverBudget
	}
	return err
}

// grows reports whether a group's state has no fixed size.
func grows(call *aggregate.Call) bool {
	return call.NeedsOrder || call.Ranking != nil || vec.IsText(call.Type)
}
