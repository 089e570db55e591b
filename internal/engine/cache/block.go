package cache

import (
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Block is a column's codes in a cursor's block. Its methods return those of
// rows that pass a test, which NULL never does: rows itself if the least and
// greatest values show that all do, and otherwise in the memory of dst. That has
// room for them all, and may be the memory of rows.
type Block struct {
	segment      *segment
	offset, rows int
}

// listed returns nil for all the block's rows, which spares a loop the look-ups.
func (b Block) listed(rows []int32) []int32 {
	if len(rows) == b.rows {
		return nil
	}
	return rows
}

// KeepRange keeps the whole numbers from low to high.
func (b Block) KeepRange(dst, rows []int32, low, high int64) []int32 {
	s := b.segment
	switch low, high = max(low, s.least), min(high, s.greatest); {
	case low > high:
		return dst[:0]
	case low == s.least && high == s.greatest && !s.hasNulls:
		return rows
	}
	return dst[:s.codes.keepRange(dst[:len(rows)], uint64(low-s.least), uint64(high-s.least), b.offset, b.listed(rows))]
}

// KeepKeys keeps the whole numbers that a filter passes.
func (b Block) KeepKeys(dst, rows []int32, f *vec.KeyFilter, scratch *storage.Vector) []int32 {
	s := b.segment
	if !f.Meets(s.least, s.greatest) {
		return dst[:0]
	}
	bits, low, size := f.Bits()
	if bits == nil {
		s.read(b.offset, b.listed(rows), len(rows), scratch)
		return f.Keep(dst, rows, scratch)
	}
	rows = dst[:s.codes.keepBits(dst[:len(rows)], bits, uint64(s.least-low), size, b.offset, b.listed(rows))]
	if null := s.greatest + 1; s.hasNulls && len(rows) > 0 && f.Meets(null, null) {
		return b.KeepRange(dst, rows, s.least, s.greatest)
	}
	return rows
}

// IsText reports whether the codes stand for the words of a dictionary.
func (b Block) IsText() bool { return b.segment.words != nil }
