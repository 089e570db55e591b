package fields

import (
	"fmt"
	"math"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// KeptBuffer is the most memory that a buffer holds on to between calls.
const KeptBuffer = 1 << 20

// Records is what only a format knows of the records that it hands to a [Decoder].
type Records interface {
	RowID(record []byte) storage.RowID

	// Memo returns a memo's bytes, which are valid until the next call. Those of the form Memo are trimmed.
	Memo(c *Column, record []byte) ([]byte, State, error)

	// MemoFault says why the last memo was Invalid, or was no text. The remedy may be empty.
	MemoFault() (problem, remedy string)
}

// Decoder turns one column of some rows' records into a vector. It is for one cursor.
type Decoder struct {
	Table   *Table
	Records Records

	// MemoBytes grows by the size of each memo that is decoded.
	MemoBytes int

	notice func(column int, err error) // if set, is told of every invalid cell, which then is NULL
	picked [][]byte
	padded []byte
	joined []byte         // the values of a Text or Blob column, back to back
	ends   []int          // where each of them ends
	words  map[int]*words // by column
}

// Pick returns the records of some rows of a block, or all of them for nil. The result is valid until the next call.
func (d *Decoder) Pick(records [][]byte, rows []int32) [][]byte {
	if rows == nil {
		return records
	}
	d.picked = d.picked[:0]
	for _, row := range rows {
		d.picked = append(d.picked, records[row])
	}
	return d.picked
}

// Cell returns a column's bytes, which are valid until the next call.
func (d *Decoder) Cell(c *Column, record []byte) []byte {
	if c.End <= len(record) {
		return record[c.Start:c.End]
	}
	return d.padCell(c, record)
}

// padCell reads what a short record lacks as zeros: 0, empty text or no date.
func (d *Decoder) padCell(c *Column, record []byte) []byte {
	t := d.Table
	t.shortWarned.Do(func() {
		t.File.Warnf("record %d of table %s is shorter than its definition; what such records lack is read as empty", d.Records.RowID(record), t.Name)
	})
	d.padded = append(d.padded[:0], record[min(c.Start, len(record)):]...)
	d.padded = append(d.padded, make([]byte, c.Size()-len(d.padded))...)
	return d.padded
}

// Decode fills dst with a column of some records.
func (d *Decoder) Decode(index int, records [][]byte, dst *storage.Vector) error {
	c := &d.Table.Columns[index]
	dst.Reset(c.Type, len(records))
	if d.readWords(index, records, dst) {
		return nil
	}
	if c.Form >= Text {
		return d.decodeJoined(index, c, records, dst)
	}
	for i := c.decodeUsual(records, dst); i < len(records); i++ {
		record := records[i]
		cell, found := d.Cell(c, record), Valid
		switch {
		case c.Form == Integer:
			dst.Ints[i] = integer(c.Stored, cell)
		case c.Form == Float:
			if dst.Floats[i] = FloatOf(cell); math.IsNaN(dst.Floats[i]) {
				found = Null
			}
		case c.Form != Decimal:
			dst.Ints[i], found = c.moment(cell)
		case len(cell) <= longestShortDecimal:
			dst.Ints[i], found = packedUnits(cell)
		default:
			var number storage.Number
			number, found = packedNumber(cell, c.Type.Scale)
			dst.SetNumber(i, number)
		}
		if found != Valid {
			if err := d.absent(index, record, found); err != nil {
				return err
			}
			dst.SetNull(i)
		}
	}
	return nil
}

// DecodeStored is Decode for the bytes of a text column's cells, with their padding, as a Blob.
func (d *Decoder) DecodeStored(index int, records [][]byte, dst *storage.Vector) error {
	c := d.Table.Columns[index]
	if c.Form, c.Type.Kind = Bytes, storage.Blob; d.Table.Columns[index].IsMemo() {
		c.Form = BinaryMemo
	}
	dst.Reset(c.Type, len(records))
	return d.decodeJoined(index, &c, records, dst)
}

// decodeJoined decodes a Text or Blob column, read as c, into parts of one string.
func (d *Decoder) decodeJoined(index int, c *Column, records [][]byte, dst *storage.Vector) error {
	d.joined, d.ends = d.joined[:0], d.ends[:0]
	for i, record := range records {
		var value []byte
		var found State
		switch c.Form {
		case Text:
			value, found = TextBytes(c.Stored, d.Cell(c, record))
		case Bytes:
			value = d.Cell(c, record)
		default:
			var err error
			if value, found, err = d.Records.Memo(c, record); err != nil {
				return err
			}
		}
		if found == Valid && c.Type.Kind == storage.Blob {
			d.joined = append(d.joined, value...)
		} else if found == Valid {
			found = d.appendText(value)
		}
		if d.ends = append(d.ends, len(d.joined)); found != Valid {
			if err := d.absent(index, record, found); err != nil {
				return err
			}
			dst.SetNull(i)
		}
	}
	joined := string(d.joined)
	if cap(d.joined) > 8*KeptBuffer {
		d.joined = nil
	}
	if c.IsMemo() {
		d.MemoBytes += len(joined)
	}
	start := 0
	for i, end := range d.ends {
		dst.Texts[i], start = joined[start:end], end
	}
	return nil
}

func (d *Decoder) appendText(text []byte) State {
	if charset.IsASCII(text) {
		d.joined = append(d.joined, text...)
		return Valid
	}
	f := d.Table.File
	if f.Guessed {
		f.guessWarned.Do(f.warnOfGuess)
	}
	var ok bool
	d.joined, ok = f.Charset.Decode(d.joined, text)
	return validIf(ok)
}

func (f *File) warnOfGuess() {
	f.Warnf("%w", errs.New(errs.NoCodePage, "the file does not say what code page its text is in, so it is read as %s; if letters look wrong, %s",
		f.Charset.Name(), errs.Remedy("set charset=")))
}

// absent returns nil if a cell without a value is NULL, and otherwise its error.
func (d *Decoder) absent(index int, record []byte, found State) error {
	t := d.Table
	c := &t.Columns[index]
	if found == Null || c.Lenient && d.notice == nil {
		return nil
	}
	var problem, memoRemedy string
	remedy := "invalid=null reads such cells as NULL"
	if c.IsMemo() {
		problem, memoRemedy = d.Records.MemoFault()
	} else {
		problem = fmt.Sprintf("the bytes % .24x are no %s", d.Cell(c, record), value.Declaration(c.Type))
	}
	switch {
	case memoRemedy != "":
		remedy = memoRemedy + ", and " + remedy
	case c.Form == ClarionDate || c.Form == ClarionTime:
		problem = fmt.Sprintf("the number %d is no Clarion %s", integer(c.Stored, d.Cell(c, record)), value.TypeName(c.Type))
		remedy = "leave the column out of dates= and times=, or " + remedy
	case c.Type.Kind == storage.Text && !t.File.Charset.SingleByte():
		remedy = "check that charset=" + t.File.Charset.Name() + " is right; " + remedy
	}
	err := fmt.Errorf("table %s, record %d, column %s: %s", t.Name, d.Records.RowID(record), t.Info[index].Name, problem)
	if d.notice != nil {
		d.notice(index, err)
		return nil
	}
	return errs.New(errs.Corrupt, "%s: %w; %s", errs.Path(t.File.Name()), err, errs.Remedy(remedy))
}
