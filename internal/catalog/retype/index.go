package retype

import (
	"errors"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// mostIndexed is the rows of the largest table that gets an index, which takes
// eight bytes for each. docs/reference/limits.md states it.
const mostIndexed = 4 << 20

// index is a column's rows in the order of their values: each is a rank and then
// a row id, in 32 bits apiece. It is nil where the table must be scanned.
type index []uint64

// rank numbers the column's values from 1, leaving 0 for NULL. A value between
// two of them gets the rank of the lower.
func (c *conversion) rank(n int64) uint64 {
	switch c.to.Kind {
	case storage.Date:
		n = min(n, civil.MaxDay) - civil.MinDay
	case storage.Time:
		n /= nanosPerHundredth
	}
	return uint64(min(max(n, 0), math.MaxInt32) + 1)
}

func (c *conversion) buildIndex() (index, error) {
	if c.table.info.Rows > mostIndexed {
		return nil, nil
	}
	entries := make(index, 0, c.table.info.Rows)
	var ids, cells storage.Vector
	err := scan(c.table, func(cursor storage.Cursor) error {
		if err := errors.Join(cursor.Read(storage.RowIDColumn, nil, &ids), cursor.Read(c.column, nil, &cells)); err != nil {
			return err
		}
		for i, id := range ids.Ints[:ids.Len] {
			entry := uint64(id)
			if !cells.IsNull(i) {
				entry |= c.rank(cells.Ints[i]) << 32
			}
			entries = append(entries, entry)
		}
		return nil
	})
	if errors.Is(err, errs.Corrupt) {
		return nil, nil // A scan reports it, if it gets that far.
	}
	slices.Sort(entries)
	return entries, err
}

// indexCursor seeks by a key's first part alone.
type indexCursor struct {
	*conversion
	descending bool

	left      index
	backwards bool
}

func (c *indexCursor) Seek(r *storage.Range, reverse bool) error {
	entries, err := c.index.get(c.buildIndex)
	if err != nil {
		return err
	} else if entries == nil {
		return storage.ErrKeyUnusable
	}
	low, high := r.Low, r.High
	if len(r.Equal) > 0 {
		low, high = r.Equal[0], r.Equal[0]
	}
	from, to := uint64(1), uint64(math.MaxInt32+1)
	if !low.IsNull() {
		from = c.rank(low.Int)
	}
	if !high.IsNull() {
		to = c.rank(high.Int)
	}
	if low.IsNull() && high.IsNull() {
		if from = 0; len(r.Equal) > 0 {
			to = 0
		}
	}
	first, _ := slices.BinarySearch(entries, from<<32)
	end, _ := slices.BinarySearch(entries, (to+1)<<32)
	c.left, c.backwards = entries[first:max(first, end)], reverse != c.descending
	return nil
}

func (c *indexCursor) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	for range min(limit, len(c.left)) {
		if last := len(c.left) - 1; c.backwards {
			ids, c.left = append(ids, storage.RowID(c.left[last])), c.left[:last]
		} else {
			ids, c.left = append(ids, storage.RowID(c.left[0])), c.left[1:]
		}
	}
	return ids, nil
}
