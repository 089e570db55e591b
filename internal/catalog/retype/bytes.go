package retype

import (
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// storedReader is a cursor of a format whose text has padding and a code page.
type storedReader interface {
	// ReadStored is Read for the bytes of a text column's cells, as a Blob.
	ReadStored(column int, rows []int32, dst *storage.Vector) error
}

// isBytes reports whether the conversion is between text and bytes.
func (c *conversion) isBytes() bool { return c.to.Kind == storage.Text || c.to.Kind == storage.Blob }

// readBytes reads text as its bytes, or bytes as text.
func (c *cursor) readBytes(conversion *conversion, rows []int32, dst *storage.Vector) error {
	read := c.Cursor.Read
	if stored, ok := c.Cursor.(storedReader); ok && conversion.to.Kind == storage.Blob {
		read = stored.ReadStored
	}
	if err := read(conversion.column, rows, &c.stored); err != nil {
		return err
	}
	dst.Reset(conversion.to, c.stored.Len)
	var text []byte
	for i, cell := range c.stored.Texts[:c.stored.Len] {
		ok := !c.stored.IsNull(i)
		if ok && conversion.to.Kind == storage.Text {
			text, ok = c.table.options.Charset.Decode(text[:0], []byte(strings.TrimRight(cell, " \x00")))
			if cell = string(text); !ok && !c.table.options.InvalidAsNull {
				return c.refusal(conversion, rows, i, invalid)
			}
		}
		if ok {
			dst.Texts[i] = cell
		} else {
			dst.SetNull(i)
		}
	}
	return nil
}
