package exec

import (
	"errors"
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// windowCall computes one function for a window's current row.
type windowCall struct {
	*plan.WindowCall
	window     *window
	result     storage.Type
	start, end frameEdge
	reader     rowReader
	frames     *frameAggregator
	skipper    *nullSkipper // nil without IGNORE NULLS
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

// frame returns the frame of the current row, which is row i of page.
func (c *windowCall) frame(page *vec.Batch, i int) extent {
	start := c.position(&c.start, page, i, 0)
	return extent{start, max(start, c.position(&c.end, page, i, 1))}
}

// position returns the first row at the edge or, with past = 1, the first after it.
func (c *windowCall) position(edge *frameEdge, page *vec.Batch, i, past int) int64 {
	w := c.window
	within := w.partition
	switch {
	case edge.Kind == syntax.UnboundedPreceding:
		return within.start
	case edge.Kind == syntax.UnboundedFollowing:
		return within.end
	case c.Unit == syntax.RowsFrame:
		return min(max(w.row+edge.offset+int64(past), within.start), within.end)
	case edge.Kind == syntax.CurrentRow && past == 0:
		return w.peers.start
	case edge.Kind == syntax.CurrentRow:
		return w.peers.end
	}
	before := func(row int64) bool {
		if c.Unit == syntax.GroupsFrame {
			return edge.reader.value(w.peerColumn(), row).Int < w.peer+edge.offset+int64(past)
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

func (c *windowCall) value(page *vec.Batch, i int) (storage.Value, error) {
	if c.frames != nil {
		return c.frames.over(c.frame(page, i))
	}
	w := c.window
	size, before := w.partition.end-w.partition.start, w.peers.start-w.partition.start
	switch c.Name {
	case "row_number":
		return value.Int(w.row - w.partition.start + 1), nil
	case "rank":
		return value.Int(before + 1), nil
	case "dense_rank":
		return value.Int(w.peer - w.firstPeers + 1), nil
	case "percent_rank":
		return value.Float(float64(before) / float64(max(size-1, 1))), nil
	case "cume_dist":
		return value.Float(float64(w.peers.end-w.partition.start) / float64(size)), nil
	case "ntile":
		tiles := page.Columns[c.Args[0]].Ints[i]
		if tiles < 1 {
			return storage.Value{}, c.notPositive()
		}
		return value.Int(tile(w.row-w.partition.start, size, tiles)), nil
	case "lag", "lead":
		return c.shifted(page, i), nil
	}
	return c.fromFrame(page, i)
}

func (c *windowCall) notPositive() error {
	return fmt.Errorf("the count given to %s must be at least 1", c.Name)
}

// tile returns the tile of a row; the first tiles take the rows left over.
func tile(row, rows, tiles int64) int64 {
	small, larger := rows/tiles, rows%tiles
	if inLarger := larger * (small + 1); row >= inLarger {
		return larger + (row-inLarger)/small + 1
	}
	return row/(small+1) + 1
}

// shifted is lag and lead, whose arguments are a value, a distance and a default.
func (c *windowCall) shifted(page *vec.Batch, i int) storage.Value {
	w, distances := c.window, page.Columns[c.Args[1]]
	distance := min(max(distances.Ints[i], -unlimited), unlimited)
	if c.Name == "lag" {
		distance = -distance
	}
	row := w.row + distance
	if c.skipper != nil && distance < 0 {
		row = c.skipper.nth(extent{w.partition.start, w.row}, distance)
	} else if c.skipper != nil && distance > 0 {
		row = c.skipper.nth(extent{w.row + 1, w.partition.end}, distance)
	}
	if !distances.IsNull(i) && row >= w.partition.start && row < w.partition.end {
		return c.reader.value(c.Args[0], row)
	}
	return page.Columns[c.Args[2]].Value(i)
}

// fromFrame is first_value, last_value and nth_value.
func (c *windowCall) fromFrame(page *vec.Batch, i int) (storage.Value, error) {
	frame := c.frame(page, i)
	row, n := frame.start, int64(1)
	switch c.Name {
	case "last_value":
		row, n = frame.end-1, -1
	case "nth_value":
		if n = page.Columns[c.Args[1]].Ints[i]; n < 1 {
			return storage.Value{}, c.notPositive()
		}
		row += min(n, unlimited) - 1
	}
	if c.skipper != nil {
		row = c.skipper.nth(frame, n)
	}
	if row < frame.start || row >= frame.end {
		return storage.Value{}, nil
	}
	return c.reader.value(c.Args[0], row), nil
}
