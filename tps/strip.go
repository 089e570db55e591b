package tps

import (
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/storage"
)

// mostWords is the most distinct texts that a strip lists once each.
const mostWords = 32

// strip is one column of a chunk, decoded, in as little memory as is quick to
// read. It never changes. Only one of its forms is set.
type strip struct {
	nulls []bool // empty if there are none

	bytes  []uint8
	narrow []int32
	wide   []int64
	floats []float64

	text   string   // every value, back to back
	bounds []uint32 // where each starts, and the last ends

	words []string // the distinct values, which bytes then picks from
}

func (c *column) suitsStrips() bool {
	return c.form <= formText && (c.form != formDecimal || c.size() <= longestShortDecimal)
}

// newStrip decodes a column through scratch. It returns nil if a cell is
// invalid, which must fail only the reads that include it.
func (d *decoder) newStrip(column int, records [][]byte, scratch *storage.Vector) *strip {
	c, s := &d.table.columns[column], new(strip)
	if c.form == formText {
		scratch.Reset(c.sqlType, len(records))
		joined, err := d.join(column, records, scratch)
		if err != nil {
			return nil
		}
		s.setText(joined, d.ends)
	} else if d.decode(column, records, scratch) != nil {
		return nil
	} else if c.form == formFloat {
		s.floats = slices.Clone(scratch.Floats)
	} else {
		s.setInts(scratch.Ints)
	}
	if len(scratch.Nulls) > 0 {
		s.nulls = slices.Clone(scratch.Nulls)
	}
	return s
}

func (s *strip) setInts(values []int64) {
	var least, greatest int64
	for _, v := range values {
		least, greatest = min(least, v), max(greatest, v)
	}
	switch {
	case least == 0 && greatest <= math.MaxUint8:
		s.bytes = convert[uint8](values)
	case least >= math.MinInt32 && greatest <= math.MaxInt32:
		s.narrow = convert[int32](values)
	default:
		s.wide = slices.Clone(values)
	}
}

// convert returns values as another type, in a slice whose capacity is all
// that was allocated.
func convert[To uint8 | int32](values []int64) []To {
	converted := slices.Grow([]To(nil), len(values))[:len(values)]
	for i, v := range values {
		converted[i] = To(v)
	}
	return converted
}

func (s *strip) setText(joined string, ends []int) {
	if s.setWords(joined, ends) {
		return
	}
	s.text, s.bounds = joined, slices.Grow(s.bounds, len(ends)+1)[:len(ends)+1]
	for i, end := range ends {
		s.bounds[i+1] = uint32(end)
	}
}

// setWords lists the distinct texts, and reports whether they are few.
func (s *strip) setWords(joined string, ends []int) bool {
	var words [mostWords]string
	var hashed [256]uint8 // the word last seen with each hash
	var picks []uint8
	count, start := 0, 0
	for i, end := range ends {
		value := joined[start:end]
		hash := uint8(len(value))
		if value != "" {
			hash += 7*value[0] + 31*value[len(value)-1]
		}
		pick := int(hashed[hash])
		if pick >= count || words[pick] != value {
			if pick = slices.Index(words[:count], value); pick < 0 && count == mostWords {
				return false
			} else if pick < 0 {
				pick, words[count] = count, value
				count++
			}
			hashed[hash] = uint8(pick)
		}
		if i == 2*mostWords { // Most columns have failed by now.
			picks = slices.Grow(picks, len(ends)-i)
		}
		picks, start = append(picks, uint8(pick)), end
	}
	s.bytes, s.words = picks, make([]string, count)
	for i := range s.words {
		s.words[i] = strings.Clone(words[i])
	}
	return true
}

func (s *strip) heapSize() int {
	if s == nil {
		return 0
	}
	text := len(s.text)
	for _, word := range s.words {
		text += len(word) + 32
	}
	// The allocator rounds a small string up by an eighth, and a big one to 8 KiB.
	text += min(text/4, 8<<10)
	return int(unsafe.Sizeof(*s)) + text + cap(s.nulls) + cap(s.bytes) +
		4*(cap(s.narrow)+cap(s.bounds)) + 8*(cap(s.wide)+cap(s.floats))
}

// read fills dst, which has been reset, from the block that starts at offset.
func (s *strip) read(offset int, rows []int32, dst *storage.Vector) {
	switch {
	case s.words != nil && rows == nil:
		for i, pick := range s.bytes[offset : offset+dst.Len] {
			dst.Texts[i] = s.words[pick]
		}
	case s.words != nil:
		for i, row := range rows {
			dst.Texts[i] = s.words[s.bytes[offset+int(row)]]
		}
	case s.bounds != nil:
		s.readText(s.bounds[offset:], rows, dst.Texts)
	case s.bytes != nil:
		widen(dst.Ints, s.bytes[offset:], rows)
	case s.narrow != nil:
		widen(dst.Ints, s.narrow[offset:], rows)
	case s.wide != nil:
		gather(dst.Ints, s.wide[offset:], rows)
	default:
		gather(dst.Floats, s.floats[offset:], rows)
	}
	if s.nulls != nil {
		dst.Nulls = slices.Grow(dst.Nulls, dst.Len)[:dst.Len]
		gather(dst.Nulls, s.nulls[offset:], rows)
	}
}

func (s *strip) readText(bounds []uint32, rows []int32, dst []string) {
	if rows == nil {
		for i := range dst {
			dst[i] = s.text[bounds[i]:bounds[i+1]]
		}
		return
	}
	// A few values must not keep the whole strip alive, so these are copied.
	size := 0
	for _, row := range rows {
		size += int(bounds[row+1] - bounds[row])
	}
	var copied strings.Builder
	copied.Grow(size)
	for i, row := range rows {
		start := copied.Len()
		copied.WriteString(s.text[bounds[row]:bounds[row+1]])
		dst[i] = copied.String()[start:]
	}
}

// widen fills dst from src at rows, or from its start if rows is nil.
func widen[T uint8 | int32 | uint32](dst []int64, src []T, rows []int32) {
	if rows == nil {
		for i, v := range src[:len(dst)] {
			dst[i] = int64(v)
		}
		return
	}
	for i, row := range rows {
		dst[i] = int64(src[row])
	}
}

// gather is widen within one type.
func gather[T any](dst, src []T, rows []int32) {
	if rows == nil {
		copy(dst, src)
		return
	}
	for i, row := range rows {
		dst[i] = src[row]
	}
}
