package cache

import (
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// segment is one column of a chunk, in as little memory as is quick to read. It
// never changes. It has one of three forms: codes, floats or joined text.
type segment struct {
	used   budget.Use
	column *column
	slot   *slot
	rows   int

	// A whole number's code is how far it lies above least, and NULL's is one more
	// than any other. A text's code is its place in words, and NULL's is 0.
	codes           codes
	least, greatest int64
	scale           uint8
	hasNulls        bool
	words           *dictionary
	wordBytes       int // what the segment added to them

	floats []float64
	text   string   // every value, back to back
	bounds []uint32 // where each starts, and the last ends
	nulls  []bool   // of floats or text; empty if there are none
}

func (s *segment) LastUse() *budget.Use { return &s.used }

func (s *segment) Evict() {
	s.slot.segment.Store(nil)
	s.column.keptRows.Add(-int64(s.rows))
}

// newSegment returns nil for values that have no compact form. It spoils v.
func newSegment(c *column, v *storage.Vector) *segment {
	s := &segment{column: c, rows: v.Len, scale: v.Scale, hasNulls: slices.Contains(v.Nulls, true)}
	switch vec.FormOf(v) {
	case vec.Numbers:
		return nil
	case vec.Ints:
		if !s.setInts(v) {
			return nil
		}
	case vec.Floats:
		s.floats = slices.Clone(v.Floats)
	case vec.Texts:
		if !c.words.encode(s, v) {
			s.setText(v.Texts)
		}
	}
	if s.hasNulls && s.codes == nil {
		s.nulls = slices.Clone(v.Nulls)
	}
	return s
}

func (s *segment) setInts(v *storage.Vector) bool {
	least, greatest := int64(math.MaxInt64), int64(math.MinInt64)
	if !s.hasNulls {
		for _, x := range v.Ints {
			least, greatest = min(least, x), max(greatest, x)
		}
		s.least, s.greatest, s.codes = least, greatest, newCodes(v.Ints, least, uint64(greatest-least))
		return true
	}
	for i, x := range v.Ints {
		if !v.Nulls[i] {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	if least > greatest {
		least, greatest = 1, 0
	} else if greatest == math.MaxInt64 {
		return false
	}
	for i, null := range v.Nulls {
		if null {
			v.Ints[i] = greatest + 1
		}
	}
	s.least, s.greatest, s.codes = least, greatest, newCodes(v.Ints, least, uint64(greatest+1-least))
	return true
}

func (s *segment) setText(texts []string) {
	s.bounds = slices.Grow(s.bounds, len(texts)+1)[:len(texts)+1]
	for i, text := range texts {
		s.bounds[i+1] = s.bounds[i] + uint32(len(text))
	}
	s.text = strings.Join(texts, "")
	if len(texts) == 1 {
		s.text = strings.Clone(s.text)
	}
}

func (s *segment) heapSize() int {
	// The allocator rounds a small string up by an eighth, and a big one to 8 KiB.
	size := int(unsafe.Sizeof(*s)) + len(s.text) + min(len(s.text)/4, 8<<10) + s.wordBytes + cap(s.nulls) + 4*cap(s.bounds) + 8*cap(s.floats)
	if s.codes != nil {
		size += s.codes.heapSize()
	}
	return size
}

// read fills dst with n rows of the block that starts at offset: those given, or its first.
func (s *segment) read(offset int, rows []int32, n int, dst *storage.Vector) {
	dst.Reset(s.column.typ, n)
	dst.Scale = s.scale
	if s.hasNulls {
		dst.Nulls = vec.Resize(dst.Nulls, n)
	}
	switch {
	case s.words != nil:
		s.codes.lookUp(dst, s.words.list(), offset, rows)
	case s.codes != nil:
		if s.codes.widen(dst.Ints, s.least, offset, rows); s.hasNulls {
			s.findNulls(dst)
		}
	case s.bounds != nil:
		bounds := s.bounds[offset:]
		if rows == nil {
			rows = vec.All(n)
		}
		for i, row := range rows {
			dst.Texts[i] = s.text[bounds[row]:bounds[row+1]]
		}
	default:
		pick(dst.Floats, s.floats[offset:], rows)
	}
	if s.nulls != nil {
		pick(dst.Nulls, s.nulls[offset:], rows)
	}
}

// findNulls turns the number that stands for NULL into NULL.
func (s *segment) findNulls(dst *storage.Vector) {
	null, found := s.greatest+1, int64(0)
	ints, nulls := dst.Ints, dst.Nulls[:len(dst.Ints)]
	for i, x := range ints {
		is := vec.Bit[int64](x == null)
		ints[i], nulls[i], found = x&(is-1), x == null, found|is
	}
	if found == 0 {
		dst.Nulls = dst.Nulls[:0]
	}
}

// pick fills dst from src at rows, or from its start if rows is nil.
func pick[T any](dst, src []T, rows []int32) {
	if rows == nil {
		copy(dst, src)
	}
	for i, row := range rows {
		dst[i] = src[row]
	}
}
