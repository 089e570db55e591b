// Package dat reads the .DAT files of Clarion programs from before TopSpeed, with their
// memos. docs/dat.md says which parts of the format real files have confirmed.
//
// A file holds one table. Numbers are little-endian, and numbering starts at 1.
//
//	.DAT  header (85 bytes), descriptors of fields, keys, pictures and arrays, slots
//	slot  status (1), pointer (4), the fields
//	.MEM  "M3", the first free block (4), blocks
//	block link to the next (4), text (252)
//
// A live slot's pointer is the first block of its memo. The key files are never read,
// since nothing ties one to the state of its data.
package dat

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// defaultCodePage is that of DOS. Nothing in a file records its own.
const defaultCodePage = 437

// Options says how to read a file.
type Options struct {
	fields.Options
	Passwords []string // tried in turn if the file has an owner
	Recover   bool     // read the slots that a cut file still has

	Memos     io.ReaderAt // the .MEM file; nil if there is none
	MemosSize int64
}

// Reader is a file as it was when opened. It is a [storage.Source], and its own one table.
type Reader struct {
	data   io.ReaderAt
	size   int64
	stored [headerSize]byte // the header as the file has it
	header
	mask    mask
	slotPad []byte // what unmasks a slot; nil unless they are encrypted

	file  *fields.File
	table *fields.Table
	info  storage.TableInfo
	memos *memoFile // nil unless the table has a memo

	heldWarned, statusWarned sync.Once
}

// Open reads the header and the descriptors of a file of the given size.
func Open(data io.ReaderAt, size int64, options Options) (_ *Reader, err error) {
	r := &Reader{data: data, size: size}
	if r.file, err = fields.NewFile(options.Options); err != nil {
		return nil, err
	}
	d, err := r.readDefinition(options.Passwords)
	if err != nil {
		return nil, err
	}
	if err := r.checkCounts(options.Recover); err != nil {
		return nil, err
	}
	if r.file.Guessed = r.file.Charset == nil; r.file.Guessed {
		r.file.Charset, _ = charset.ForCodePage(defaultCodePage)
	}
	if err := r.describe(d); err != nil {
		return nil, err
	}
	if r.Flags&flagEncrypted != 0 {
		r.slotPad = make([]byte, r.SlotSize)
		r.mask.apply(r.slotPad[slotHeader:])
	}
	if r.Flags&flagMemo != 0 {
		if r.memos, err = openMemos(options.Memos, options.MemosSize); err != nil {
			return nil, err
		}
	}
	if r.Flags&flagLocked != 0 {
		r.file.Warnf("%s; it is read as it stands", lockedRemark)
	}
	return r, nil
}

const lockedRemark = "the file is marked as locked, so a transaction is under way or its program crashed"

func (r *Reader) damage(format string, args ...any) error {
	return errs.New(errs.Corrupt, "%s is damaged: %w", errs.Path(r.file.Name()), errs.New(errs.Corrupt, format, args...))
}

// readAt fills dst, or fails.
func (r *Reader) readAt(dst []byte, offset int64) error {
	n, err := r.data.ReadAt(dst, offset)
	if n == len(dst) {
		return nil
	} else if errors.Is(err, io.EOF) {
		return r.damage("it ends at offset %d, short of the %d bytes that it had", offset+int64(n), r.size)
	}
	return err
}

func (r *Reader) offsetOf(id int64) int64 { return int64(r.DataOffset) + (id-1)*int64(r.SlotSize) }

// room returns how many whole slots the file has.
func (r *Reader) room() int64 { return (r.size - int64(r.DataOffset)) / int64(r.SlotSize) }

func (r *Reader) checkCounts(recovering bool) error {
	switch room := r.room(); {
	case int64(r.Slots) > room && recovering:
		r.file.Warnf("the file is damaged, and only %d of its %d records are left", room, r.Slots)
		r.Slots, r.Deleted = uint32(room), 0
	case int64(r.Slots) > room:
		return r.damage("it ends at offset %d, in record %d of the %d that its header counts; %s", r.size, room+1, r.Slots, errs.Remedy("recover=true reads what is left"))
	case r.Deleted > r.Slots && !recovering:
		return r.damage("its header, at offset 9, counts %d deleted records of %d in all; %s", r.Deleted, r.Slots, errs.Remedy("recover=true reads it even so"))
	case int64(r.Slots) < room:
		var next [1]byte
		if err := r.readAt(next[:], r.offsetOf(int64(r.Slots)+1)); err != nil {
			return err
		}
		if isKnown(next[0]) && next[0]&statusDeleted == 0 {
			r.file.Warnf("more seems to follow the %d records that the header counts, and is not read; a program may have crashed while it added one", r.Slots)
		}
	}
	return nil
}

// Encrypted reports whether the file needed a password.
func (r *Reader) Encrypted() bool { return r.Flags&flagOwned != 0 }

// UnusedHints returns the globs of Dates and Times that match no integer column.
func (r *Reader) UnusedHints() []string { return r.file.UnusedHints() }

// Schemas returns one schema, which has no name.
func (r *Reader) Schemas() []storage.Schema {
	return []storage.Schema{{CodePage: r.file.Charset.CodePage(), Tables: []storage.Table{r}}}
}

// Changed compares the header. A row that is updated in place may leave it as it was.
func (r *Reader) Changed() (bool, error) {
	var now [headerSize]byte
	if _, err := r.data.ReadAt(now[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return false, err
	}
	return !bytes.Equal(now[:], r.stored[:]), nil
}

// Close has nothing to free.
func (r *Reader) Close() error { return nil }

// Info describes the table.
func (r *Reader) Info() *storage.TableInfo { return &r.info }

// Spans splits the slots evenly.
func (r *Reader) Spans() ([]storage.Span, error) {
	const each = 1 << 15
	spans := []storage.Span{storage.AllRows()}
	for last := int64(each); last < int64(r.Slots); last += each {
		spans[len(spans)-1].Last = storage.RowID(last)
		spans = append(spans, storage.Span{First: storage.RowID(last + 1), Last: storage.AllRows().Last})
	}
	return spans, nil
}

// KeyCursor declines every range, as no key is Seekable.
func (r *Reader) KeyCursor(int) storage.KeyCursor { return noKey{} }

type noKey struct{}

func (noKey) Seek(*storage.Range, bool) error                          { return storage.ErrKeyUnusable }
func (noKey) Next(ids []storage.RowID, _ int) ([]storage.RowID, error) { return ids, nil }
