package tpsfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
)

// pageBytes is how many bytes of records fill a page that we write.
const pageBytes = 4000

// treeWriter writes leaves in any order, and then a tree over them.
type treeWriter struct {
	out    io.Writer
	cipher *Cipher
	size   int64
	leaves []entry
	err    error

	body, packed, page []byte
}

// entry is a page as its parent has it.
type entry struct {
	separator []byte
	ref       uint32
}

func newTreeWriter(out io.Writer, cipher *Cipher) *treeWriter {
	w := &treeWriter{out: out, cipher: cipher}
	w.write(make([]byte, HeaderSize))
	w.addRun([][]byte{nil}) // Every file starts with an empty record.
	return w
}

func (w *treeWriter) write(data []byte) {
	if w.cipher != nil {
		w.cipher.Encrypt(data)
	}
	if w.size += int64(len(data)); w.err == nil && w.size > math.MaxUint32 {
		w.err = errs.New(errs.Limit, "a copy of it would pass 4 GiB")
	}
	if w.err == nil {
		_, w.err = w.out.Write(data)
	}
}

// addRun adds records, in order, among which no other will lie.
func (w *treeWriter) addRun(records [][]byte) {
	w.leaves = append(w.leaves, w.writePages(0, records, nil)...)
}

// writePages cuts records into pages. Above level 0 each has a ref.
func (w *treeWriter) writePages(level uint8, records [][]byte, refs []uint32) (written []entry) {
	for len(records) > 0 {
		n, size := 1, len(records[0])
		for ; n < len(records) && size+len(records[n])+4*n <= pageBytes; n++ {
			size += len(records[n])
		}
		separator, _ := identity(records[0])
		written = append(written, entry{bytes.Clone(separator[:min(len(separator), longestSeparator)]), uint32((w.size - HeaderSize) / PageAlignment)})
		w.writePage(level, records[:n], refs[:min(n, len(refs))])
		records, refs = records[n:], refs[min(n, len(refs)):]
	}
	return written
}

func (w *treeWriter) writePage(level uint8, records [][]byte, refs []uint32) {
	le := binary.LittleEndian
	start := PageHeaderSize + 4*len(refs)
	full := start
	var before []byte
	w.body = w.body[:0]
	for _, record := range records {
		shared := min(commonPrefix(before, record), 0x3F)
		w.body = append(le.AppendUint16(append(w.body, 0x80|byte(shared)), uint16(len(record))), record[shared:]...)
		before, full = record, full+5+len(record)
	}
	stored := w.body
	if w.packed = pack(w.packed[:0], w.body); len(w.packed) < len(w.body) {
		stored = w.packed
	}
	page := le.AppendUint32(w.page[:0], uint32(w.size))
	for _, n := range []int{start + len(stored), start + len(w.body), full, len(records)} {
		page = le.AppendUint16(page, uint16(n))
	}
	page = append(page, level)
	for _, ref := range refs {
		page = le.AppendUint32(page, ref)
	}
	for page = append(page, stored...); len(page)%PageAlignment != 0; {
		page = append(page, Padding)
	}
	w.page = page
	w.write(page)
}

// pack alternates literal bytes with a count of repeats of their last, which unpack undoes.
func pack(dst, src []byte) []byte {
	const shortestRun, longestCount = 4, 1<<15 - 1
	count := func(n int) {
		if n < 128 {
			dst = append(dst, byte(n))
		} else {
			dst = append(dst, byte(n)|128, byte(n>>7))
		}
	}
	for len(src) > 0 {
		window := src[:min(len(src), longestCount)]
		literal, repeats := 0, 0
		for literal+repeats < len(window) && repeats < shortestRun {
			literal += repeats + 1
			for repeats = 0; literal+repeats < len(window) && window[literal+repeats] == window[literal-1]; {
				repeats++
			}
		}
		count(literal)
		if dst = append(dst, src[:literal]...); literal < len(src) {
			count(repeats)
		}
		src = src[literal+repeats:]
	}
	return dst
}

// finish writes the inner pages, and returns the header.
func (w *treeWriter) finish() ([]byte, error) {
	pages := w.leaves
	slices.SortFunc(pages, func(a, b entry) int { return bytes.Compare(a.separator, b.separator) })
	for level := uint8(1); len(pages) > 1; level++ {
		separators, refs := make([][]byte, len(pages)), make([]uint32, len(pages))
		for i, page := range pages {
			separators[i], refs[i] = page.separator, page.ref
		}
		pages = w.writePages(level, separators, refs)
	}
	le, header := binary.LittleEndian, make([]byte, HeaderSize)
	le.PutUint16(header[4:], HeaderSize)
	le.PutUint32(header[6:], uint32(w.size))
	le.PutUint32(header[10:], uint32(w.size))
	copy(header[14:], Magic)
	le.PutUint32(header[28:], pages[0].ref)
	if w.cipher != nil {
		w.cipher.Encrypt(header)
	}
	return header, w.err
}
