package tps

import (
	"encoding/binary"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/storage"
)

// memoBlock is the size of every block of a memo but its last.
const memoBlock = 256

// longMemo is the size past which only some of the pages of memos and BLOBs are cached.
const longMemo = 32 << 10

// blobHeader is the size of the length that starts a BLOB.
const blobHeader = 4

// memoReader joins the blocks of MEMOs and BLOBs. It is a [fields.Records].
type memoReader struct {
	table   *Table
	cursor  tpsfile.Cursor
	prefix  [tpsfile.MemoHeaderSize]byte
	value   []byte
	problem string // why the last one read is no value
	cut     bool   // the reason is one that Recover mends
}

func (m *memoReader) RowID(record []byte) storage.RowID { return rowID(record) }

func (m *memoReader) MemoFault() (problem, remedy string) {
	if m.cut {
		remedy = "recover=true reads what is left of it"
	}
	return m.problem, remedy
}

func (m *memoReader) Memo(c *fields.Column, record []byte) ([]byte, fields.State, error) {
	value, found, err := m.read(m.table, c, rowID(record))
	if cap(m.value) > fields.KeptBuffer {
		m.value = nil
	}
	return value, found, err
}

func (m *memoReader) read(t *Table, c *fields.Column, row storage.RowID) ([]byte, fields.State, error) {
	file := t.reader.file
	prefix := append(binary.BigEndian.AppendUint32(appendPrefix(m.prefix[:0], t.number, tpsfile.KindMemo), row), c.MemoNumber)
	m.value, m.problem, m.cut = m.value[:0], "its bytes are not text", false
	m.cursor.SetBulk(false)
	m.cursor.Seek(file, prefix, prefix, false)
	blocks, gap := 0, false
	for record, ok := m.cursor.Next(); ok; record, ok = m.cursor.Next() {
		if gap = len(record) < tpsfile.MemoHeaderSize || int(binary.BigEndian.Uint16(record[len(prefix):])) != blocks; gap {
			break
		}
		if cap(m.value)-len(m.value) < len(record) { // append would copy a long value many times over.
			m.value = slices.Grow(m.value, len(m.value)+len(record))
		}
		m.value = append(m.value, record[tpsfile.MemoHeaderSize:]...)
		if blocks++; blocks == 1 && c.Form == fields.Blob && len(m.value) >= blobHeader {
			stated := binary.LittleEndian.Uint32(m.value)
			m.cursor.SetBulk(stated > longMemo)
		} else if len(m.value) > longMemo {
			m.cursor.SetBulk(true)
		}
	}
	if err := m.cursor.Err(); err != nil {
		return nil, fields.Invalid, err
	}
	if gap {
		m.problem = "a block of it is missing"
	}
	if c.Form == fields.Blob && (blocks > 0 || gap) {
		if !gap {
			m.problem = "the BLOB is shorter than its stated length"
		}
		if len(m.value) < blobHeader {
			return nil, fields.Invalid, nil
		}
		size, data := int64(binary.LittleEndian.Uint32(m.value)), m.value[blobHeader:]
		if size > int64(len(data)) {
			return data, m.keepPart(t, c, row, len(data)), nil
		}
		return data[:size], fields.Valid, nil
	}
	found := fields.Valid
	switch {
	case (gap || len(m.value)%memoBlock == 0) && !file.Accounts(binary.BigEndian.AppendUint16(prefix, uint16(blocks))):
		m.problem = "it lay, or may have gone on, in a page that is lost"
		return nil, fields.Invalid, nil
	case gap && blocks == 0:
		return nil, fields.Invalid, nil
	case gap:
		found = m.keepPart(t, c, row, len(m.value))
	}
	switch {
	case c.Form == fields.Memo:
		return fields.TrimPadding(m.value), found, nil
	case blocks == 0:
		return nil, fields.Null, nil
	}
	return m.value, found, nil
}

// keepPart says whether the start of a value, which is all that is left, passes for it.
func (m *memoReader) keepPart(t *Table, c *fields.Column, row storage.RowID, size int) fields.State {
	const mostWarnings = 10
	r := t.reader
	if m.cut = !r.options.Recover; m.cut {
		return fields.Invalid
	}
	if n := r.cutMemos.Add(1); n <= mostWarnings {
		name := ""
		for i := range t.columns {
			if &t.columns[i] == c {
				name = t.info.Columns[i].Name
			}
		}
		r.warn("table %s, record %d, column %s: %s; only its first %d bytes are left", t.info.Name, row, name, m.problem, size)
	} else if n == mostWarnings+1 {
		r.warn("more memos or BLOBs may be cut short; `pldata check` without recover=true lists them")
	}
	return fields.Valid
}
