// Package datgen makes Clarion .DAT and .MEM files for tests and benchmarks.
//
//	file := datgen.File{
//		Fields: []datgen.Field{{Name: "CUS:ID", Type: datgen.Long}, {Name: "CUS:NAME", Type: datgen.String, Size: 30}},
//		Rows:   slices.Values([][]any{{1, "Ada"}, {2, "Grace"}}),
//	}
//	err := file.WriteFile("customer.dat")
//
// It shares no code with the reader. Its test compares its descriptors, slots and masks with those of real files.
package datgen

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// File describes a file. The same description always gives the same bytes.
type File struct {
	Fields []Field
	Keys   []Key

	Memo     string // its name; empty for none
	MemoSize int

	// Rows yields the values of each row in the order of SELECT *, but for fields that lie over
	// others. A nil row is a deleted slot. Text is a string of the bytes to store, a Decimal an int of
	// its least units, a Real a float64, and any other number an int.
	Rows iter.Seq[[]any]

	Password  string // if set, the file is owned
	Encrypted bool   // and its rows are masked too

	// What no real file has settled.
	LinksFromZero bool
	PlainArrays   bool // their descriptors and the pictures are not masked
}

// Type is the type of a field.
type Type uint8

// The types, by their Clarion names.
const (
	Long Type = iota + 1
	Real
	String
	Picture
	Byte
	Short
	Group
	Decimal
)

// Field describes a field.
type Field struct {
	Name    string // as stored, with its prefix; it is cut to 16 bytes
	Type    Type
	Size    int // the bytes of a string, or the digits of a Decimal
	Places  int
	Dim     []int
	Over    string  // the name of an earlier field whose bytes it shares
	Picture string  // of a Picture
	Fields  []Field // the members of a Group
}

// Key describes a key. No key file is written.
type Key struct {
	Name                    string
	Fields                  []string
	Dup, NoCase, Opt, Index bool
}

const blockText = 252

var le = binary.LittleEndian

// WriteFile writes the file at path, and its memos beside it.
func (f File) WriteFile(path string) error {
	data, memos := f.Bytes()
	if memos != nil {
		if err := os.WriteFile(strings.TrimSuffix(path, filepath.Ext(path))+".mem", memos, 0o666); err != nil {
			return err
		}
	}
	return os.WriteFile(path, data, 0o666)
}

// Bytes returns the content of the .DAT file, and that of the .MEM file or nil. It panics if a value does not suit its field.
func (f File) Bytes() (data, memos []byte) {
	l := new(layout)
	size := l.add(f.Fields, 0, nil, false)
	data = slices.Concat(make([]byte, 85), f.descriptors(l))
	start, slots, deleted, free := len(data), 0, 0, 0
	if f.Memo != "" {
		memos = []byte("M3\x00\x00\x00\x00")
	}
	for row := range f.Rows {
		data = append(data, make([]byte, 5+size)...)
		slot := data[len(data)-5-size:]
		if slots++; row == nil {
			slot[0] = 0x10
			le.PutUint32(slot[1:], uint32(free))
			deleted, free = deleted+1, slots
			continue
		}
		slot[0] = 0x01
		for i, c := range l.cells {
			c.field.put(slot[5+c.offset:][:c.field.size()], row[i])
		}
		if f.Encrypted {
			f.mask(slot[5:])
		}
		if f.Memo != "" && row[len(l.cells)] != "" {
			le.PutUint32(slot[1:], uint32((len(memos)-6)/256+1))
			memos = f.appendMemo(memos, row[len(l.cells)].(string))
		}
	}
	prefix, _, _ := strings.Cut(f.Fields[0].Name, ":")
	head := pack([]byte("C3"), f.flags(), uint8(len(f.Keys)), uint32(slots), uint32(deleted),
		uint16(len(l.fields)), uint16(len(l.pictures)), uint16(len(l.arrays)), uint16(5+size),
		uint32(start), uint32(slots), uint32(1), uint32(free),
		padded("RECORD", 12), padded(f.Memo, 12), padded(prefix, 3), padded("", 3), uint16(f.MemoSize), make([]byte, 16))
	if f.Password != "" {
		sum := 0
		for _, b := range head {
			sum += int(b)
		}
		le.PutUint16(head[83:], uint16(sum))
		f.mask(head[4:])
	}
	copy(data, head)
	return data, memos
}

func (f File) flags() uint16 {
	return 0x20 | bit(f.Password != "", 0x02) | bit(f.Encrypted, 0x04) | bit(f.Memo != "", 0x08)
}

func bit(set bool, flag uint16) uint16 {
	if set {
		return flag
	}
	return 0
}

// mask masks a piece in place if the file has a password.
func (f File) mask(piece []byte) []byte {
	word := uint16(0x7F7F)
	for i := 1; i < len(f.Password); i += 2 {
		word += uint16(f.Password[i-1]) | uint16(f.Password[i])<<8
	}
	for i := 0; i+1 < len(piece) && f.Password != ""; i += 2 {
		le.PutUint16(piece[i:], le.Uint16(piece[i:])^word)
	}
	return piece
}

func (f File) appendMemo(memos []byte, text string) []byte {
	for text != "" {
		block, number := make([]byte, 256), (len(memos)-6)/256+1
		if text = text[copy(block[4:], text):]; text != "" {
			le.PutUint32(block, uint32(number+1)-uint32(bit(f.LinksFromZero, 1)))
		}
		if f.Encrypted {
			f.mask(block[4:][:blockText])
		}
		memos = append(memos, block...)
	}
	return memos
}

func pack(values ...any) (packed []byte) {
	for _, v := range values {
		packed, _ = binary.Append(packed, le, v)
	}
	return packed
}

func padded(text string, size int) []byte {
	field := bytes.Repeat([]byte(" "), size)
	copy(field, text)
	return field
}

// size is that of one element of a field that is no Group.
func (f *Field) size() int {
	return cmp.Or([...]int{Long: 4, Real: 8, Byte: 1, Short: 2, Decimal: f.Size/2 + 1}[f.Type], f.Size)
}

func (f *Field) put(cell []byte, v any) {
	switch f.Type {
	case String, Picture:
		for i := copy(cell, v.(string)); i < len(cell); i++ {
			cell[i] = ' '
		}
	case Real:
		le.PutUint64(cell, math.Float64bits(v.(float64)))
	case Decimal:
		n := v.(int)
		digits := fmt.Sprintf("%0*d", 2*len(cell), max(n, -n))
		for i := range cell {
			cell[i] = digits[2*i]&15<<4 | digits[2*i+1]&15
		}
		cell[0] |= byte(bit(n < 0, 0x80))
	default:
		for i := range cell {
			cell[i] = byte(v.(int) >> (8 * i))
		}
	}
}
