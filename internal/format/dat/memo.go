package dat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/fields"
)

const (
	memoHeader = 6
	blockSize  = 256
	linkSize   = 4
	blockText  = blockSize - linkSize

	// mostChain is several times the blocks of the longest memo.
	mostChain = 1024
)

// memoFile is the .MEM file.
type memoFile struct {
	data    io.ReaderAt
	blocks  int64
	problem string // why no memo can be read from it
	linking lazyLinking
}

func openMemos(data io.ReaderAt, size int64) (*memoFile, error) {
	m := &memoFile{data: data, blocks: max(size-memoHeader, 0) / blockSize}
	if data == nil {
		m.problem = "its .MEM file, which must lie beside it, is missing or cannot be opened"
		return m, nil
	}
	var magic [2]byte
	if _, err := data.ReadAt(magic[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(magic[:]) != "M3" {
		m.problem = "the .MEM file beside it does not start as a file of memos does"
	}
	return m, nil
}

// read fills dst with blocks from one on, and returns those that the file still has.
func (m *memoFile) read(dst []byte, block int64) ([]byte, error) {
	n, err := m.data.ReadAt(dst, memoHeader+(block-1)*blockSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return dst[:n-n%blockSize], err
}

// memoSize is the most bytes of a memo.
func (r *Reader) memoSize() int {
	if r.MemoSize == 0 {
		return math.MaxUint16
	}
	return int(r.MemoSize)
}

func pointerOf(slot []byte) int64 { return int64(binary.LittleEndian.Uint32(slot[1:])) }

// memoReader joins the blocks of memos.
type memoReader struct {
	reader *Reader

	window []byte // blocks from the one numbered start on
	start  int64

	text    []byte
	problem string // why the last one read is no value
}

// block returns a block, or nil if the file lacks it. It reads ahead while blocks are asked for in order.
func (m *memoReader) block(number int64) (_ []byte, err error) {
	const mostAhead = 256
	file, held := m.reader.memos, int64(len(m.window)/blockSize)
	if number < 1 || number > file.blocks {
		return nil, nil
	}
	if number < m.start || number >= m.start+held {
		n := int64(1)
		if number == m.start+held {
			n = min(2*held+1, mostAhead)
		}
		size := int(n) * blockSize
		if m.window, err = file.read(slices.Grow(m.window[:0], size)[:size], number); err != nil || len(m.window) == 0 {
			m.window = m.window[:0]
			return nil, err
		}
		m.start = number
	}
	return m.window[(number-m.start)*blockSize:][:blockSize], nil
}

// join makes m.text the text of the blocks of a memo, as they are stored, or sets m.problem.
func (m *memoReader) join(number int64) error {
	r := m.reader
	m.text, m.problem = m.text[:0], r.memos.problem
	for steps := int64(1); m.problem == ""; steps++ {
		block, err := m.block(number)
		if block == nil {
			m.problem = fmt.Sprintf("its memo needs block %d, at offset %d, which the .MEM file lacks", number, memoHeader+(number-1)*blockSize)
			return err
		}
		if len(m.text) < r.memoSize() {
			m.text = append(m.text, block[linkSize:]...)
		}
		link := int64(binary.LittleEndian.Uint32(block))
		if link == 0 {
			return nil
		}
		linking, err := r.linking()
		if err != nil {
			return err
		}
		from := number
		if number = link + linking.shift; linking.shared[number] || steps > mostChain {
			m.problem = fmt.Sprintf("its memo loops, or runs into another, where block %d of the .MEM file leads to block %d", from, number)
		}
	}
	return nil
}

// Memo implements [fields.Records].
func (c *cursor) Memo(column *fields.Column, record []byte) ([]byte, fields.State, error) {
	r, m, pointer := c.reader, &c.memo, pointerOf(record[recordLead:])
	if pointer == 0 && column.Form == fields.Memo {
		return nil, fields.Valid, nil
	} else if pointer == 0 {
		return nil, fields.Null, nil
	}
	if err := m.join(pointer); err != nil || m.problem != "" {
		return nil, fields.Invalid, err
	}
	if r.Flags&flagEncrypted != 0 {
		r.mask.apply(m.text) // Each block's text has an even size.
	}
	text := m.text[:min(len(m.text), r.memoSize())]
	if column.Form == fields.Memo {
		text = fields.TrimPadding(text)
	}
	return text, fields.Valid, nil
}

// MemoFault implements [fields.Records].
func (c *cursor) MemoFault() (problem, remedy string) {
	if c.memo.problem == "" {
		return "its bytes are not text", ""
	}
	return c.memo.problem, ""
}
