package plfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
)

const (
	// A blob of up to smallBlob bytes shares its allocation with others.
	smallBlob = 4 << 10

	// A larger blob is not read through the mapping, whose pages would stay resident.
	largestMapped = 64 << 10

	// readAhead is how much is read at once where small blobs follow each other.
	readAhead = 64 << 10
)

// blobReader finds and reads the blobs of a table for one goroutine. Its
// callers guard the mapping.
type blobReader struct {
	table   *table
	blocks  []catalogueBlock
	entries []blobEntry // of the block last used
	buffer  []byte

	window   []byte // the bytes from windowAt
	windowAt int64
}

// locate returns the entry of the blob that an R cell names. The cell is not blank.
func (b *blobReader) locate(f *field, row storage.RowID, raw []byte) (blobEntry, error) {
	id, ok := cell.ParseHex(raw)
	if !ok {
		return blobEntry{}, f.invalidBecause(row, fmt.Sprintf("%q is not the id of a blob", raw))
	}
	if len(b.entries) == 0 || uint32(id) < b.entries[0].id || uint32(id) > b.entries[len(b.entries)-1].id {
		if err := b.loadBlock(uint32(id)); err != nil {
			return blobEntry{}, err
		}
	}
	if i, found := slices.BinarySearchFunc(b.entries, uint32(id), func(e blobEntry, id uint32) int { return cmp.Compare(e.id, id) }); found {
		return b.entries[i], b.table.checkBlob(b.entries[i])
	}
	// The cell is to blame only if the whole catalogue is in order.
	if _, err := b.table.blocksUpTo(math.MaxUint32); err != nil {
		return blobEntry{}, err
	}
	return blobEntry{}, f.invalidBecause(row, fmt.Sprintf("the catalogue has no blob %08X", id))
}

func (b *blobReader) loadBlock(id uint32) (err error) {
	b.entries = b.entries[:0]
	if len(b.blocks) == 0 || id > b.blocks[len(b.blocks)-1].lastID {
		if b.blocks, err = b.table.blocksUpTo(id); err != nil {
			return err
		}
	}
	i, _ := slices.BinarySearchFunc(b.blocks, id, func(block catalogueBlock, id uint32) int { return cmp.Compare(block.lastID, id) })
	if i < len(b.blocks) {
		b.entries, _, err = b.table.readCatalogueBlock(int64(b.blocks[i].at), b.entries, &b.buffer)
	}
	return err
}

// append appends a blob's bytes.
func (b *blobReader) append(dst []byte, e blobEntry) ([]byte, error) {
	file, start, size := b.table.reader.file, int64(e.start), int64(e.size)
	switch windowEnd := b.windowAt + int64(len(b.window)); {
	case size == 0:
		return dst, nil
	case size+int64(len(dst)) > math.MaxInt:
		return dst, errs.New(errs.Limit, "%s: blob %08X of %s is too large for a 32-bit program", errs.Path(file.Name), e.id, b.table)
	case file.Mapping != nil && size <= largestMapped:
		return append(dst, file.Mapping[start:start+size]...), nil
	case size > smallBlob:
		dst = slices.Grow(dst, int(size))
		return dst[:len(dst)+int(size)], file.Read(dst[len(dst):][:size], start)
	case start < b.windowAt || start+size > windowEnd:
		length := size
		if start >= b.windowAt && start <= windowEnd+smallBlob {
			length = min(readAhead, file.Size-start)
		}
		b.windowAt = start
		if _, err := file.ViewSmall(start, int(length), &b.window); err != nil {
			b.window = b.window[:0]
			return dst, err
		}
	}
	return append(dst, b.window[start-b.windowAt:][:size]...), nil
}

// largeBlobs holds the large blobs of one vector, each read once however many
// rows have it.
type largeBlobs struct {
	byID  map[uint32]string
	byRow map[int]string
	total int64
}

func (l *largeBlobs) read(b *blobReader, e blobEntry) (string, error) {
	if blob, ok := l.byID[e.id]; ok {
		return blob, nil
	}
	if l.total += int64(e.size); l.total > b.table.reader.file.Size {
		return "", b.table.reader.file.Corrupt("blob %08X of %s overlaps others", e.id, b.table)
	}
	raw, err := b.append(nil, e)
	if l.byID == nil {
		l.byID, l.byRow = make(map[uint32]string), make(map[int]string)
	}
	l.byID[e.id] = asString(raw)
	return l.byID[e.id], err
}

// asString takes over bytes that nothing else refers to.
func asString(raw []byte) string { return unsafe.String(unsafe.SliceData(raw), len(raw)) }

func (c *cursor) readBlobs(f *field, batch cell.Batch, picks []int32, dst *storage.Vector) error {
	if c.blobs == nil {
		c.blobs = &blobReader{table: c.table}
	}
	dst.Reset(f.codec.Type, len(batch.Rows))
	c.texts.Reset()
	var large largeBlobs
	for i := range batch.Rows {
		if raw := f.codec.Cell(batch, i); cell.Blank(raw) {
			dst.SetNull(i)
		} else if err := c.readBlob(f, c.id(picks, i), raw, i, &large); err != nil {
			if !c.lenient || !isInvalidCell(err) {
				return err
			}
			dst.SetNull(i)
		}
		c.texts.End()
	}
	c.texts.Store(dst)
	for i, blob := range large.byRow {
		dst.Texts[i] = blob
	}
	return nil
}

// readBlob adds value i of a vector to c.texts or to large.
func (c *cursor) readBlob(f *field, row storage.RowID, raw []byte, i int, large *largeBlobs) error {
	e, err := c.blobs.locate(f, row, raw)
	if err != nil {
		return err
	}
	if e.size > smallBlob {
		blob, err := large.read(c.blobs, e)
		if err != nil {
			return err
		}
		if f.Logical != LongText || utf8.ValidString(blob) {
			large.byRow[i] = blob
			return nil
		}
	} else {
		all, err := c.blobs.append(c.texts.Bytes, e)
		if err != nil {
			return err
		}
		if f.Logical != LongText || utf8.Valid(all[len(c.texts.Bytes):]) {
			c.texts.Bytes = all
			return nil
		}
	}
	return f.invalidBecause(row, "the long text is not UTF-8")
}
