package exec

import (
	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// block is a cursor's current rows as the input of expressions. A column that
// was decoded for all of them is not decoded again.
type block struct {
	cursor  storage.Cursor
	rows    int
	serial  uint64
	columns []*blockColumn
	byField map[int]int
	table   *storage.TableInfo
	meter   *memory.Meter // of whoever is reading; may be nil
}

type blockColumn struct {
	field     int
	serial    uint64 // the block that all belongs to
	all, some storage.Vector

	// A column of memos or BLOBs is read so many rows at a time. It is 0 for any other.
	step int
	part storage.Vector
}

func (b *block) position(field int) int {
	position, ok := b.byField[field]
	if !ok {
		if b.byField == nil {
			b.byField = map[int]int{}
		}
		c := &blockColumn{field: field}
		if field != storage.RowIDColumn && cache.IsUnbounded(b.table.Columns[field].Type) {
			c.step = 1
		}
		position = len(b.columns)
		b.byField[field], b.columns = position, append(b.columns, c)
	}
	return position
}

func (b *block) set(rows int, err error) error {
	b.rows = rows
	b.serial++
	return err
}

func (b *block) Rows() int { return b.rows }

func (b *block) Read(position int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	c := b.columns[position]
	switch whole, decoded := len(rows) == b.rows, c.serial == b.serial; {
	case whole && decoded:
		return &c.all, nil
	case whole:
		err := b.read(c, nil, &c.all)
		if err == nil {
			c.serial = b.serial
		}
		return &c.all, err
	case decoded:
		vec.Gather(scratch, &c.all, rows)
		return scratch, nil
	}
	return scratch, b.read(c, rows, scratch)
}

// read reads long values a few at a time, so that the meter can stop it in time.
func (b *block) read(c *blockColumn, rows []int32, dst *storage.Vector) error {
	if c.step == 0 || b.meter == nil {
		return b.cursor.Read(c.field, rows, dst)
	}
	if rows == nil {
		rows = vec.All(b.rows)
	}
	dst.Reset(b.table.Columns[c.field].Type, len(rows))
	longestStep := int64(16)
	if dst.Kind == storage.Blob { // A run of short ones says little about the next.
		longestStep = 4
	}
	defer c.part.Reset(vec.TypeOf(dst), 0)
	for done, bytes := 0, int64(0); done < len(rows); {
		n := min(c.step, len(rows)-done)
		if err := b.cursor.Read(c.field, rows[done:done+n], &c.part); err != nil {
			return err
		}
		vec.Scatter(dst, &c.part, vec.All(done + n)[done:])
		more := vec.TextBytes(c.part.Texts)
		c.step = int(max(min(b.meter.BatchBytes*int64(n)/(more+1), int64(2*c.step), longestStep), 1))
		if done, bytes = done+n, bytes+more; done < len(rows) {
			if err := b.meter.Expect(bytes); err != nil {
				return err
			}
		}
	}
	return nil
}

// forget lets go of the long values that were read.
func (b *block) forget() {
	for _, c := range b.columns {
		if c.step > 0 {
			c.serial, c.all, c.some = 0, storage.Vector{}, storage.Vector{}
		}
	}
}
