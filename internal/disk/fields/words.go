package fields

import (
	"encoding/binary"

	"github.com/pldata-go/pldata/storage"
)

const (
	longestWord = 32
	wordBits    = 7
)

// words remembers the texts of a short column by their stored bytes. Where few
// repeat again and again, as codes do, each is then decoded and allocated once.
type words struct {
	slots [1 << wordBits]word
	rest  int // blocks to pass over, after one in which few repeated
}

type word struct {
	stored [longestWord / 8]uint64
	text   string
	known  bool
}

// readWords fills dst through the column's words, or returns false to have it decoded plainly.
func (d *Decoder) readWords(index int, records [][]byte, dst *storage.Vector) bool {
	const fewRecords, restBlocks = 64, 64
	c := &d.Table.Columns[index]
	if c.Form != Text || c.Size() > longestWord || c.Size() == 0 || len(records) < fewRecords {
		return false
	}
	if d.words == nil {
		d.words = map[int]*words{}
	}
	if d.words[index] == nil {
		d.words[index] = new(words)
	}
	w, misses := d.words[index], 0
	if w.rest--; w.rest >= 0 {
		return false
	}
	// The last piece ends with the cell, and is shifted to leave out what lies before it.
	pieces, shift := (c.Size()-1)/8, 8*max(8-c.Size(), 0)
	for i, record := range records {
		if c.End > len(record) {
			return false
		}
		var stored [longestWord / 8]uint64
		stored[0] = binary.LittleEndian.Uint64(record[c.End-8:]) >> shift
		hash := stored[0]
		for piece := range pieces {
			stored[(piece+1)%len(stored)] = binary.LittleEndian.Uint64(record[c.Start+8*piece:])
			hash = hash*31 + stored[(piece+1)%len(stored)]
		}
		slot := &w.slots[hash*0x9e3779b97f4a7c15>>(64-wordBits)]
		if was := &slot.stored; (was[0]^stored[0])|(was[1]^stored[1])|(was[2]^stored[2])|(was[3]^stored[3]) != 0 || !slot.known {
			text, found := TextBytes(c.Stored, record[c.Start:c.End])
			if d.joined = d.joined[:0]; found == Valid {
				found = d.appendText(text)
			}
			if misses++; found != Valid || misses > len(w.slots)/2+i/4 {
				w.rest = restBlocks
				return false
			}
			*slot = word{stored, string(d.joined), true}
		}
		dst.Texts[i] = slot.text
	}
	return true
}
