package cell

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// space and nul are cut to the length of a unit where they are used.
var space, nul = []byte{' ', 0, 0, 0}, []byte{0, 0, 0, 0}

// trim drops a text cell's trailing spaces, then its trailing NULs.
func (c *Codec) trim(cell []byte) []byte {
	unit := c.unit()
	for bytes.HasSuffix(cell, space[:unit]) {
		cell = cell[:len(cell)-unit]
	}
	for bytes.HasSuffix(cell, nul[:unit]) {
		cell = cell[:len(cell)-unit]
	}
	return cell
}

// appendText appends a trimmed cell as UTF-8. If the cell is not text, it
// returns dst as it was and false.
func (c *Codec) appendText(dst, cell []byte) ([]byte, bool) {
	if c.Physical == 'C' {
		return c.Charset.Decode(dst, cell)
	}
	wide := charset.UTF16LE
	if c.Physical == 'U' {
		wide = charset.UTF32LE
	}
	if text, used := wide.Decode(dst, cell); used == len(cell) {
		return text, true
	}
	return dst, false
}

// appendEncoded appends text in the field's encoding, if that can hold it.
func (c *Codec) appendEncoded(dst []byte, text string) ([]byte, bool) {
	if c.Physical == 'C' {
		return c.Charset.Encode(dst, text)
	}
	for _, r := range text {
		switch {
		case c.Physical == 'U':
			dst = binary.LittleEndian.AppendUint32(dst, uint32(r))
		case utf16.RuneLen(r) == 2:
			high, low := utf16.EncodeRune(r)
			dst = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(dst, uint16(high)), uint16(low))
		default:
			dst = binary.LittleEndian.AppendUint16(dst, uint16(r))
		}
	}
	return dst, utf8.ValidString(text)
}

// spaces returns a word of the field's padding.
func (c *Codec) spaces() uint64 {
	switch c.Physical {
	case 'S':
		return 0x0020002000200020
	case 'U':
		return 0x0000002000000020
	}
	return lanes * ' '
}
