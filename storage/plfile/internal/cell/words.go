package cell

import (
	"math/bits"

	"github.com/pldata-go/pldata/storage"
)

const (
	mostWords = 512
	// fewestWordRows keeps point queries from setting up a table.
	fewestWordRows = 64
)

// Words reads a short text field that has few distinct values, such as a
// status. It knows a cell by its raw bytes and gives the same string each time,
// so nothing is trimmed, decoded or allocated twice. The zero value is ready,
// and serves one field.
type Words struct {
	slots   []word
	count   int
	tooMany bool
}

type word struct {
	raw        [Margin / 8]uint64
	text       string
	used, null bool
}

// Read does what [Codec.Read] does, or returns false to leave the batch to it.
func (w *Words) Read(c *Codec, b Batch, dst *storage.Vector) bool {
	if w.tooMany || !c.InlineText() || c.Size > Margin || len(b.Rows) < fewestWordRows && w.slots == nil {
		return false
	}
	if w.slots == nil {
		w.slots = make([]word, 32)
	}
	dst.Reset(c.Type, len(b.Rows))
	last, middle, first := lastLanes(c.Size), lastLanes(c.Size-8), lastLanes(c.Size-16)
	texts, end := dst.Texts[:len(b.Rows)], b.Offset+c.Size
	for i, row := range b.Rows {
		cell := ending(b.Data, int(row)+end)
		x, y, z := load(cell, 8)&first, load(cell, 16)&middle, load(cell, 24)&last
		slot := &w.slots[w.home(x, y, z)]
		if (slot.raw[0]^x)|(slot.raw[1]^y)|(slot.raw[2]^z) != 0 || !slot.used {
			if slot = w.find(c, c.Cell(b, i), [...]uint64{x, y, z}); slot == nil {
				return false
			}
		}
		if texts[i] = slot.text; slot.null {
			dst.SetNull(i)
		}
	}
	return true
}

func (w *Words) home(x, y, z uint64) int {
	high, low := bits.Mul64(x+bits.RotateLeft64(y, 29)^0x9e3779b97f4a7c15, z^0xd6e8feb86659fd93)
	return int(high^low>>32) & (len(w.slots) - 1)
}

func (w *Words) slotFor(raw [3]uint64) *word {
	at := w.home(raw[0], raw[1], raw[2])
	for w.slots[at].used && w.slots[at].raw != raw {
		at = (at + 1) & (len(w.slots) - 1)
	}
	return &w.slots[at]
}

// find returns a cell's word, adding it if need be. It returns nil for an
// invalid cell, and once there are too many.
func (w *Words) find(c *Codec, cell []byte, raw [3]uint64) *word {
	if slot := w.slotFor(raw); slot.used {
		return slot
	}
	value, ok := c.Decode(cell)
	if w.count++; !ok || w.count > mostWords {
		w.slots, w.tooMany = nil, true
		return nil
	}
	if old := w.slots; 4*w.count > len(old) { // Sparse, so that most words are at home.
		w.slots = make([]word, 2*len(old))
		for _, moved := range old {
			if moved.used {
				*w.slotFor(moved.raw) = moved
			}
		}
	}
	slot := w.slotFor(raw)
	*slot = word{raw: raw, text: value.Text, used: true, null: value.IsNull()}
	return slot
}
