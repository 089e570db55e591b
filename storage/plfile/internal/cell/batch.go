package cell

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Margin is how many bytes [Batch.Data] must have before its first row.
const Margin = 24

// Batch is one field's cells in some rows.
type Batch struct {
	Data   []byte
	Rows   []uint32 // where each row starts in Data
	Offset int      // where the field starts in a row
}

// Cell returns the bytes of cell i.
func (c *Codec) Cell(b Batch, i int) []byte { return b.Data[int(b.Rows[i])+b.Offset:][:c.Size] }

// Prefetch asks for the memory of every cell of so many bytes. A loop this short lets the
// processor wait for many rows at once, where decoding would wait for each in turn.
//
//go:noinline
func (b Batch) Prefetch(size int) (sum byte) {
	first, last := b.Data[b.Offset:], b.Data[b.Offset+max(size, 1)-1:]
	for _, row := range b.Rows {
		sum += first[row] + last[row]
	}
	return sum
}

// Texts gathers the values of a vector so that they share one allocation.
type Texts struct {
	Bytes []byte
	ends  []int
}

// Reset starts a new vector.
func (t *Texts) Reset() { t.Bytes, t.ends = t.Bytes[:0], t.ends[:0] }

// End closes a value: all that Bytes has gained since the last one.
func (t *Texts) End() { t.ends = append(t.ends, len(t.Bytes)) }

// largestKept is the most memory that a Texts holds on to between vectors.
const largestKept = 1 << 20

// Store sets the values of dst.
func (t *Texts) Store(dst *storage.Vector) {
	var all string
	if cap(t.Bytes) > largestKept {
		all, t.Bytes = unsafe.String(unsafe.SliceData(t.Bytes), len(t.Bytes)), nil
	} else {
		all = string(t.Bytes)
	}
	start, texts := 0, dst.Texts[:len(t.ends)]
	for i, end := range t.ends {
		texts[i], start = all[start:end], end
	}
}

// Read decodes a batch into dst, which keeps no reference to it. It returns the
// index of the first invalid cell, or -1; if lenient, such cells are NULL.
func (c *Codec) Read(b Batch, dst *storage.Vector, scratch *Texts, lenient bool) (invalid int) {
	dst.Reset(c.Type, len(b.Rows))
	if c.Type.Kind == storage.Text || c.Type.Kind == storage.Blob {
		return c.readTexts(b, dst, scratch, lenient)
	}
	if c.Type.Scale == storage.VaryingScale {
		dst.Scale = c.firstScale(b)
	}
	for i := 0; ; i++ {
		if len(dst.Numbers) == 0 {
			i += c.readUsual(b.Data, b.Rows[i:], b.Offset+c.Size, dst, i)
		}
		if i == len(b.Rows) {
			return -1
		}
		cell := c.Cell(b, i)
		if Blank(cell) {
			dst.SetNull(i)
		} else if v, ok := c.Decode(cell); ok {
			dst.Set(i, v)
		} else if lenient {
			dst.SetNull(i)
		} else {
			return i
		}
	}
}

// firstScale returns the places of the first number, which most columns keep to.
func (c *Codec) firstScale(b Batch) uint8 {
	for i := range b.Rows {
		cell := c.Cell(b, i)
		if point := bytes.LastIndexByte(cell, '.'); point >= 0 {
			return uint8(min(len(cell)-point-1, decimal.MaxDigits))
		} else if !Blank(cell) {
			break
		}
	}
	return 0
}

// readUsual decodes into dst from index at until it meets a cell that has no
// fast path, and returns how many cells it did. end is where a row's cell ends.
func (c *Codec) readUsual(data []byte, rows []uint32, end int, dst *storage.Vector, at int) int {
	switch kind := c.Type.Kind; {
	case c.Physical == 'H' && kind == storage.Int && c.Size <= 8:
		return readShortHex(data, rows, end, c.Size, c.Logical == 'I', dst.Ints[at:])
	case c.Physical == 'H' && kind == storage.Int:
		return readLongHex(data, rows, end, c.Size, c.Logical == 'I', dst.Ints[at:])
	case kind == storage.Float && c.Size == 16:
		return readFloats(data, rows, end, dst.Floats[at:])
	case c.Physical == 'N':
		return readDigits(data, rows, end, c.Size, int(dst.Scale), dst.Ints[at:])
	case kind == storage.Date && c.Size == dateSize:
		return readDates(data, rows, end, dst.Ints[at:])
	case kind == storage.Logic:
		return readLogic(data, rows, end, dst.Ints[at:])
	case kind == storage.Time || kind == storage.DateTime:
		for i, row := range rows {
			n, ok := c.decodeMoment(data[int(row)+end-c.Size : int(row)+end])
			if !ok {
				return i
			}
			dst.Ints[at+i] = n
		}
		return len(rows)
	}
	return 0
}

func (c *Codec) readTexts(b Batch, dst *storage.Vector, texts *Texts, lenient bool) (invalid int) {
	texts.Reset()
	if c.Physical == 'C' && c.Size <= shortText && c.readASCII(b, dst, texts) {
		texts.Store(dst)
		return -1
	}
	texts.Reset()
	for i := range b.Rows {
		if c.Physical == 'B' {
			texts.Bytes = append(texts.Bytes, c.Cell(b, i)...)
		} else if text, null := c.content(b.Data, int(b.Rows[i])+b.Offset); null {
			dst.SetNull(i)
		} else if decoded, ok := c.appendText(texts.Bytes, text); ok {
			texts.Bytes = decoded
		} else if lenient {
			dst.SetNull(i)
		} else {
			return i
		}
		texts.End()
	}
	texts.Store(dst)
	return -1
}

const shortText = 96

// readASCII gathers the cells of a short C field undecoded, and reports whether that
// was right because they are all ASCII.
func (c *Codec) readASCII(b Batch, dst *storage.Vector, texts *Texts) bool {
	data, size, used := b.Data, c.Size, 0
	all, ends := slices.Grow(texts.Bytes, size*len(b.Rows)), slices.Grow(texts.ends, len(b.Rows))[:len(b.Rows)]
	all = all[:cap(all)]
	unspaced(data, b.Rows, b.Offset+size, size, ends)
	for i, row := range b.Rows {
		start, n := int(row)+b.Offset, ends[i]
		if data[start+n-1] == 0 {
			text, null := c.content(data, start)
			if n = len(text); null {
				dst.SetNull(i)
			}
		}
		// The padding is copied too, and then written over: a copy of a fixed size is quicker.
		copy(all[used:], data[start:start+size])
		used += n
		ends[i] = used
	}
	texts.Bytes, texts.ends = all[:used], ends
	return charset.IsASCII(texts.Bytes)
}

// content trims the text cell at start, a word at a time.
func (c *Codec) content(data []byte, start int) (text []byte, null bool) {
	partial := c.unit() - 1
	spaced := (unpadded(data, start+c.Size, c.Size, c.spaces()) + partial) &^ partial
	n := (unpadded(data, start+spaced, spaced, 0) + partial) &^ partial
	return data[start : start+n], n == 0 && spaced == c.Size
}
