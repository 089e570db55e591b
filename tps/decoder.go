package tps

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// keptBuffer is the most memory that a buffer holds on to between calls.
const keptBuffer = 1 << 20

// decoder turns one column of some rows' records into a vector.
type decoder struct {
	table *Table

	// notice, if set, is told of every invalid cell, which then is NULL.
	notice func(column int, err error)

	padded []byte
	joined []byte // the values of a Text or Blob column, back to back
	ends   []int  // where each of them ends
	memos  memoReader
	words  map[int]*words // by column
}

func rowID(record []byte) storage.RowID { return binary.BigEndian.Uint32(record[tpsfile.PrefixSize:]) }

// cell returns a column's bytes, which are valid until the next call.
func (d *decoder) cell(c *column, record []byte) []byte {
	if c.end <= len(record) {
		return record[c.start:c.end]
	}
	return d.padCell(c, record)
}

// padCell reads what a short record lacks as zeros: 0, empty text or no date.
func (d *decoder) padCell(c *column, record []byte) []byte {
	t := d.table
	t.shortWarned.Do(func() {
		t.reader.warn("record %d of table %s is shorter than its definition; what such records lack is read as empty", rowID(record), t.info.Name)
	})
	d.padded = append(d.padded[:0], record[min(c.start, len(record)):]...)
	d.padded = append(d.padded, make([]byte, c.size()-len(d.padded))...)
	return d.padded
}

func (d *decoder) decode(index int, records [][]byte, dst *storage.Vector) error {
	c := &d.table.columns[index]
	dst.Reset(c.sqlType, len(records))
	if d.readWords(index, records, dst) {
		return nil
	}
	if c.form >= formText {
		return d.decodeJoined(index, c, records, dst)
	}
	for i := c.decodeUsual(records, dst); i < len(records); i++ {
		record := records[i]
		cell, found := d.cell(c, record), valid
		switch {
		case c.form == formInteger:
			dst.Ints[i] = integer(c.stored, cell)
		case c.form == formFloat:
			if dst.Floats[i] = float(cell); math.IsNaN(dst.Floats[i]) {
				found = null
			}
		case c.form != formDecimal:
			dst.Ints[i], found = c.moment(cell)
		case len(cell) <= longestShortDecimal:
			dst.Ints[i], found = packedUnits(cell)
		default:
			var number storage.Number
			number, found = packedNumber(cell, c.sqlType.Scale)
			dst.SetNumber(i, number)
		}
		if found != valid {
			if err := d.absent(index, record, found); err != nil {
				return err
			}
			dst.SetNull(i)
		}
	}
	return nil
}

// decodeJoined decodes a Text or Blob column, read as c, into parts of one string. Their ends stay in d.ends.
func (d *decoder) decodeJoined(index int, c *column, records [][]byte, dst *storage.Vector) error {
	d.joined, d.ends = d.joined[:0], d.ends[:0]
	for i, record := range records {
		var value []byte
		var found state
		switch c.form {
		case formText:
			value, found = textBytes(c.stored, d.cell(c, record))
		case formBytes:
			value = d.cell(c, record)
		default:
			var err error
			if value, found, err = d.memos.read(d.table, c, rowID(record)); err != nil {
				return err
			}
		}
		if found == valid && c.sqlType.Kind == storage.Blob {
			d.joined = append(d.joined, value...)
		} else if found == valid {
			found = d.appendText(value)
		}
		if d.ends = append(d.ends, len(d.joined)); found != valid {
			if err := d.absent(index, record, found); err != nil {
				return err
			}
			dst.SetNull(i)
		}
	}
	joined := string(d.joined)
	if cap(d.joined) > 8*keptBuffer {
		d.joined = nil
	}
	if cap(d.memos.value) > keptBuffer {
		d.memos.value = nil
	}
	start := 0
	for i, end := range d.ends {
		dst.Texts[i], start = joined[start:end], end
	}
	return nil
}

func (d *decoder) appendText(text []byte) state {
	if charset.IsASCII(text) {
		d.joined = append(d.joined, text...)
		return valid
	}
	r := d.table.reader
	if r.guessed {
		r.guessWarned.Do(r.warnOfGuess)
	}
	var ok bool
	d.joined, ok = r.charset.Decode(d.joined, text)
	return validIf(ok)
}

func (r *Reader) warnOfGuess() {
	r.warn("the file does not say what code page its text is in, so it is read as %s; if letters look wrong, set charset=", r.charset.Name())
}

// absent returns nil if a cell without a value is NULL, and otherwise its error.
func (d *decoder) absent(index int, record []byte, found state) error {
	t := d.table
	c := &t.columns[index]
	if found == null || c.lenient && d.notice == nil {
		return nil
	}
	problem, remedy := d.memos.problem, "invalid=null reads such cells as NULL"
	if !c.isMemo() {
		problem = fmt.Sprintf("the bytes % .24x are no %s", d.cell(c, record), value.Declaration(c.sqlType))
	}
	switch {
	case c.isMemo() && d.memos.cut:
		remedy = "recover=true reads what is left of it, and " + remedy
	case c.form == formClarionDate || c.form == formClarionTime:
		problem = fmt.Sprintf("the number %d is no Clarion %s", integer(c.stored, d.cell(c, record)), value.TypeName(c.sqlType))
		remedy = "leave the column out of dates= and times=, or " + remedy
	case c.sqlType.Kind == storage.Text && !t.reader.charset.SingleByte():
		remedy = "check that charset=" + t.reader.charset.Name() + " is right; " + remedy
	}
	err := fmt.Errorf("table %s, record %d, column %s: %s", t.info.Name, rowID(record), t.info.Columns[index].Name, problem)
	if d.notice != nil {
		d.notice(index, err)
		return nil
	}
	return errs.New(errs.Corrupt, "%s: %w; %s", errs.Path(t.reader.name()), err, remedy)
}
