package exec

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// frameBatch computes an aggregate over the frames of many rows at once, as a group for each
// different frame. It is for aggregates of a fixed size that take their rows in any order.
type frameBatch struct {
	groups  aggregate.Accumulator
	steps   []frameStep // by group
	groupOf []int32     // by row
	results storage.Vector

	// The rows of one page that wait to be added, and their groups.
	rows, rowGroups []int32
	args            *vec.Batch
}

// frameStep is the rows of a frame, or only those by which it extends the one before.
type frameStep struct {
	rows    extent
	extends bool
}

// overAll sets out to the value over each frame. It returns false if they are better taken one by one.
func (f *frameAggregator) overAll(frames []extent, out *storage.Vector) (bool, error) {
	b := f.batch
	if b == nil || !f.planSteps(frames) {
		return false, nil
	}
	b.groups.Resize(0)
	b.groups.Resize(len(b.steps))
	err := f.addSteps()
	for group := 0; group < len(b.steps) && err == nil; group++ {
		if b.steps[group].extends && group == 0 {
			err = b.groups.Merge(0, f.current, 0)
		} else if b.steps[group].extends {
			err = b.groups.Merge(group, b.groups, group-1)
		}
	}
	if err != nil {
		return false, err
	}
	f.current.Resize(0)
	f.current.Resize(1)
	f.covered, f.holds, f.valid = frames[len(frames)-1], true, false
	if err := f.current.Merge(0, b.groups, len(b.steps)-1); err != nil {
		return false, err
	}
	b.results.Reset(f.call.Aggregate.Type, len(b.steps))
	if _, _, err := aggregate.Results(b.groups, 0, &b.results, unlimited); err != nil {
		return false, err
	}
	vec.Gather(out, &b.results, b.groupOf)
	return true, nil
}

// planSteps returns false if a frame that moves is long.
func (f *frameAggregator) planSteps(frames []extent) bool {
	b := f.batch
	b.steps, b.groupOf = b.steps[:0], vec.Resize(b.groupOf, len(frames))
	last, known := f.covered, f.holds
	for i, frame := range frames {
		switch {
		case i > 0 && frame == last:
		case known && frame.start == last.start && frame.end >= last.end:
			b.steps = append(b.steps, frameStep{extent{last.end, frame.end}, true})
		case f.needsBlocks(frame):
			return false
		default:
			b.steps = append(b.steps, frameStep{rows: frame})
		}
		b.groupOf[i], last, known = int32(len(b.steps)-1), frame, true
	}
	return true
}

// addSteps adds the rows of every step, reading each of their pages once.
func (f *frameAggregator) addSteps() (err error) {
	b := f.batch
	for row := int64(0); err == nil && f.window.err == nil; {
		next := int64(unlimited)
		for _, step := range b.steps {
			if start := max(step.rows.start, row); start < step.rows.end {
				next = min(next, start)
			}
		}
		if next == unlimited {
			return nil
		}
		page, at := f.tail.at(next)
		first := next - int64(at)
		row = first + int64(page.Len)
		for group := 0; group < len(b.steps) && err == nil; group++ {
			rows := b.steps[group].rows
			for i := max(rows.start, first); i < min(rows.end, row); i++ {
				b.rows, b.rowGroups = append(b.rows, int32(i-first)), append(b.rowGroups, int32(group))
			}
			if len(b.rows) >= vec.BatchRows || group == len(b.steps)-1 {
				err = f.addWaiting(page)
			}
		}
	}
	return cmp.Or(err, f.window.err)
}

func (f *frameAggregator) addWaiting(page *vec.Batch) error {
	b := f.batch
	for a, column := range f.call.Args {
		vec.Gather(b.args.Columns[a], page.Columns[column], b.rows)
	}
	groups := b.rowGroups
	b.rows, b.rowGroups = b.rows[:0], b.rowGroups[:0]
	return b.groups.Add(groups, b.args.Columns)
}
