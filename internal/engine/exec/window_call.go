package exec

import (
	"errors"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// windowCall computes one function for the rows that a window has in hand.
type windowCall struct {
	*plan.WindowCall
	window     *window
	result     storage.Type
	start, end frameEdge
	reader     rowReader
	frames     *frameAggregator
	skipper    *nullSkipper // nil without IGNORE NULLS
	extents    []extent     // the frames of some rows
}

// frameEdge follows one end of a frame as the current row moves on.
type frameEdge struct {
	plan.FrameBound
	offset int64 // in rows or groups; negative for Preceding
	at     int64
	reader rowReader
}

func (w *window) newCall(n *plan.WindowCall, result storage.Type) (*windowCall, error) {
	c := &windowCall{WindowCall: n, window: w, result: result, reader: w.newReader()}
	if n.Aggregate != nil {
		c.frames = newFrameAggregator(w, n)
	} else if n.IgnoresNulls && len(n.Args) > 0 {
		c.skipper = w.newNullSkipper(n.Args[0])
	}
	var errStart, errEnd error
	c.start, errStart = w.newEdge(n.Unit, n.Start)
	c.end, errEnd = w.newEdge(n.Unit, n.End)
	return c, errors.Join(errStart, errEnd)
}

func (w *window) newEdge(unit syntax.FrameUnit, bound plan.FrameBound) (edge frameEdge, err error) {
	edge = frameEdge{FrameBound: bound, reader: w.newReader()}
	if bound.Offset == nil {
		return edge, nil
	}
	var negative bool
	if unit == syntax.RangeFrame {
		var offset storage.Value
		offset, err = w.worker.compiler().Single(bound.Offset).Value()
		negative = scalar.Compare(offset, storage.Value{Kind: bound.Offset.Type.Kind}) < 0 || offset.IsNull()
	} else {
		edge.offset, err = w.worker.newCounter("a frame's offset", bound.Offset).value(0)
		negative = edge.offset < 0
	}
	if err == nil && negative {
		err = errs.At(bound.Offset.Pos, errors.New("a frame's offset must not be negative or NULL"))
	}
	if bound.Kind == syntax.Preceding {
		edge.offset = -edge.offset
	}
	return edge, err
}

// framesOf returns the frames of some rows of the page in hand.
func (c *windowCall) framesOf(page *vec.Batch, from, to int) []extent {
	w := c.window
	toEnd := c.End.Kind == syntax.UnboundedFollowing || c.End.Kind == syntax.CurrentRow && c.Unit != syntax.RowsFrame && len(w.node.Order) == 0
	if c.Start.Kind == syntax.UnboundedPreceding && toEnd {
		return w.partitions[from:to]
	}
	c.extents = vec.Resize(c.extents, to-from)
	for i := from; i < to; i++ {
		start := c.position(&c.start, page, i, 0)
		c.extents[i-from] = extent{start, max(start, c.position(&c.end, page, i, 1))}
	}
	return c.extents
}

// position returns the first row at the edge of row i's frame or, with past = 1, the first after it.
func (c *windowCall) position(edge *frameEdge, page *vec.Batch, i, past int) int64 {
	w := c.window
	switch within := w.partitions[i]; {
	case edge.Kind == syntax.UnboundedPreceding:
		return within.start
	case edge.Kind == syntax.UnboundedFollowing:
		return within.end
	case c.Unit == syntax.RowsFrame:
		return min(max(w.row+int64(i+past)+edge.offset, within.start), within.end)
	case edge.Kind == syntax.CurrentRow && past == 0:
		return w.peers[i].start
	case edge.Kind == syntax.CurrentRow:
		return w.peers[i].end
	}
	return c.seek(edge, page, i, past)
}

// seek is position for an edge that lies so many groups, or so far in value, from the row.
func (c *windowCall) seek(edge *frameEdge, page *vec.Batch, i, past int) int64 {
	w := c.window
	within := w.partitions[i]
	before := func(row int64) bool {
		if c.Unit == syntax.GroupsFrame {
			return edge.reader.value(w.peerColumn(), row).Int < page.Columns[w.peerColumn()].Ints[i]+edge.offset+int64(past)
		}
		other, j := edge.reader.at(row)
		return w.node.Order[0].Compare(other.Columns[edge.Key], j, page.Columns[edge.Edge], i) < past
	}
	edge.at = max(edge.at, within.start)
	for edge.at > within.start && w.err == nil && !before(edge.at-1) { // Months of unequal length can move it back.
		edge.at--
	}
	for edge.at < within.end && w.err == nil && before(edge.at) {
		edge.at++
	}
	return edge.at
}

// compute sets the values of out, which has one for each row of page, from one row up to another.
func (c *windowCall) compute(page *vec.Batch, from, to int, out *storage.Vector) error {
	switch {
	case c.frames != nil:
		return c.aggregate(page, from, to, out)
	case c.Name == "lag" || c.Name == "lead":
		c.shift(page, from, to, out)
		return nil
	case c.Name == "first_value" || c.Name == "last_value" || c.Name == "nth_value":
		return c.pickFromFrame(page, from, to, out)
	}
	return c.number(page, from, to, out)
}

func (c *windowCall) aggregate(page *vec.Batch, from, to int, out *storage.Vector) error {
	frames := c.framesOf(page, from, to)
	if len(frames) == out.Len {
		if done, err := c.frames.overAll(frames, out); done || err != nil {
			return err
		}
	}
	for i, frame := range frames {
		value, err := c.frames.over(frame)
		if err != nil {
			return err
		}
		out.Set(from+i, value)
	}
	return nil
}
