package exec

import (
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// number computes the functions that tell a row's place in its partition.
func (c *windowCall) number(page *vec.Batch, from, to int, out *storage.Vector) error {
	w := c.window
	for i := from; i < to; i++ {
		partition, peers := w.partitions[i], w.peers[i]
		place, size := w.row+int64(i)-partition.start, partition.end-partition.start
		switch c.Name {
		case "row_number":
			out.Ints[i] = place + 1
		case "rank":
			out.Ints[i] = peers.start - partition.start + 1
		case "dense_rank":
			out.Ints[i] = page.Columns[w.peerColumn()].Ints[i]
		case "percent_rank":
			out.Floats[i] = float64(peers.start-partition.start) / float64(max(size-1, 1))
		case "cume_dist":
			out.Floats[i] = float64(peers.end-partition.start) / float64(size)
		default:
			tiles := page.Columns[c.Args[0]].Ints[i]
			if tiles < 1 {
				return c.notPositive()
			}
			out.Ints[i] = tile(place, size, tiles)
		}
	}
	return nil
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

// shift is lag and lead, whose arguments are a value, a distance and a default.
func (c *windowCall) shift(page *vec.Batch, from, to int, out *storage.Vector) {
	w, distances, direction := c.window, page.Columns[c.Args[1]], 1-2*vec.Bit[int64](c.Name == "lag")
	for i := from; i < to; i++ {
		own, partition := w.row+int64(i), w.partitions[i]
		distance := direction * min(max(distances.Ints[i], -unlimited), unlimited)
		row := own + distance
		if c.skipper != nil && distance < 0 {
			row = c.skipper.nth(extent{partition.start, own}, distance)
		} else if c.skipper != nil && distance > 0 {
			row = c.skipper.nth(extent{own + 1, partition.end}, distance)
		}
		if !distances.IsNull(i) && row >= partition.start && row < partition.end {
			other, j := c.reader.at(row)
			vec.CopyValue(out, i, other.Columns[c.Args[0]], j)
		} else {
			vec.CopyValue(out, i, page.Columns[c.Args[2]], i)
		}
	}
}

// pickFromFrame is first_value, last_value and nth_value.
func (c *windowCall) pickFromFrame(page *vec.Batch, from, to int, out *storage.Vector) error {
	for k, frame := range c.framesOf(page, from, to) {
		i, row, n := from+k, frame.start, int64(1)
		switch c.Name {
		case "last_value":
			row, n = frame.end-1, -1
		case "nth_value":
			if n = page.Columns[c.Args[1]].Ints[i]; n < 1 {
				return c.notPositive()
			}
			row += min(n, unlimited) - 1
		}
		if c.skipper != nil {
			row = c.skipper.nth(frame, n)
		}
		if row < frame.start || row >= frame.end {
			out.SetNull(i)
		} else {
			other, j := c.reader.at(row)
			vec.CopyValue(out, i, other.Columns[c.Args[0]], j)
		}
	}
	return nil
}
