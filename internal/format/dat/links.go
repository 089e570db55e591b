package dat

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/pldata-go/pldata/storage"
)

// No real file with a memo of several blocks has been seen, and other readers disagree on whether
// a link counts blocks from 1, as a slot's pointer does, or from 0. So each file is tried both ways.

// linking is what one way to count makes of a file's links.
type linking struct {
	shift  int64          // added to a link to give a block's number
	shared map[int64]bool // the blocks that are reached twice
	faults int            // the memos that reach such a block, or one that the file lacks
	tied   bool           // the other way fits as well
}

const tiedRemark = "the links between the blocks of long memos could count from 1 or from 0, and are taken to count from 1; check that a memo of over 252 characters reads well"

type lazyLinking struct {
	mu     sync.Mutex
	chosen *linking
}

// linking returns the way that fits the file. The first call reads both files whole.
func (r *Reader) linking() (*linking, error) {
	lazy := &r.memos.linking
	lazy.mu.Lock()
	defer lazy.mu.Unlock()
	if lazy.chosen != nil {
		return lazy.chosen, nil
	}
	links, err := r.memos.links()
	if err != nil {
		return nil, err
	}
	var pointers []uint32
	c := r.newCursor()
	for c.Scan(storage.AllRows(), false); ; {
		if n, err := c.Next(1024); err != nil {
			return nil, err
		} else if n == 0 {
			break
		}
		for _, record := range c.records {
			if pointer := pointerOf(record[recordLead:]); 0 < pointer && pointer <= int64(len(links)) {
				pointers = append(pointers, uint32(pointer))
			}
		}
	}
	fromOne, fromZero := follow(pointers, links, 0), follow(pointers, links, 1)
	if lazy.chosen = fromOne; fromZero.faults < fromOne.faults {
		lazy.chosen = fromZero
	}
	lazy.chosen.tied = fromZero.faults == fromOne.faults && slices.ContainsFunc(pointers, func(first uint32) bool { return links[first-1] != 0 })
	if lazy.chosen.tied {
		r.file.Warnf("%s", tiedRemark)
	} else if lazy.chosen.faults > 0 {
		r.file.Warnf("some memos are damaged, so it is not certain how the blocks of long ones are linked; they are read in the way that fits the most")
	}
	return lazy.chosen, nil
}

// links returns the link of each block.
func (m *memoFile) links() ([]uint32, error) {
	links, buffer := make([]uint32, 0, m.blocks), make([]byte, mostReadBytes)
	for int64(len(links)) < m.blocks {
		blocks, err := m.read(buffer[:min(int64(len(buffer)), (m.blocks-int64(len(links)))*blockSize)], int64(len(links))+1)
		if err != nil || len(blocks) == 0 {
			return links, err
		}
		for block := range slices.Chunk(blocks, blockSize) {
			links = append(links, binary.LittleEndian.Uint32(block))
		}
	}
	return links, nil
}

// follow walks the memos that start at pointers, each of which is a block of links.
func follow(pointers, links []uint32, shift int64) *linking {
	l, reached := &linking{shift: shift, shared: map[int64]bool{}}, make([]bool, len(links)+1)
	pointers = slices.DeleteFunc(slices.Clone(pointers), func(first uint32) (repeats bool) {
		repeats, reached[first] = reached[first], true // Two rows with one memo say nothing of the links.
		return repeats
	})
	for _, first := range pointers {
		for block := int64(first); links[block-1] != 0; reached[block] = true {
			if block = int64(links[block-1]) + shift; block > int64(len(links)) {
				l.faults++
				break
			} else if reached[block] {
				l.faults, l.shared[block] = l.faults+1, true
				break
			}
		}
	}
	return l
}
