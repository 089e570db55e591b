package concat

import "github.com/pldata-go/pldata/storage"

type cursor struct {
	*table
	cursors []storage.Cursor

	span    storage.Span
	step    int  // 1, or -1 in reverse
	part    int  // the part being scanned
	started bool // its cursor has been positioned

	block     []entry
	scanned   bool // the block is that of one part's cursor
	positions []int32
	scratch   storage.Vector
}

// entry is a row of the current block: a position in the block of a part's cursor.
type entry struct {
	part     int
	position int32
}

func (c *cursor) cursorOf(part int) storage.Cursor {
	if c.cursors[part] == nil {
		c.cursors[part] = c.parts[part].Table.Cursor()
	}
	return c.cursors[part]
}

func (c *cursor) Scan(span storage.Span, reverse bool) {
	c.span, c.step, c.part, c.started = span, 1, 0, false
	if reverse {
		c.step, c.part = -1, len(c.parts)-1
	}
}

func (c *cursor) Next(limit int) (int, error) {
	c.block, c.scanned = c.block[:0], false
	for ; 0 <= c.part && c.part < len(c.parts); c.part, c.started = c.part+c.step, false {
		base := c.base(c.part)
		if c.span.Last <= base || c.span.First > c.ends[c.part] || c.parts[c.part].omitted {
			continue
		}
		if err := c.parts[c.part].open(); err != nil {
			return 0, err
		}
		inner := c.cursorOf(c.part)
		if !c.started {
			inner.Scan(storage.Span{First: max(c.span.First, base) - base, Last: c.span.Last - base}, c.step < 0)
			c.started = true
		}
		n, err := inner.Next(limit)
		for i := range n {
			c.block = append(c.block, entry{c.part, int32(i)})
		}
		if c.scanned = n > 0; n > 0 || err != nil {
			return n, err
		}
	}
	return 0, nil
}

func (c *cursor) Fetch(ids []storage.RowID) (int, error) {
	c.block, c.scanned = c.block[:0], false
	wanted := map[int][]storage.RowID{}
	for _, id := range ids {
		if part := c.partOf(id); part < len(c.parts) && !c.parts[part].omitted {
			wanted[part] = append(wanted[part], id-c.base(part))
		}
	}
	fetched := make(map[int][]int64, len(wanted))
	for part, ids := range wanted {
		if err := c.parts[part].open(); err != nil {
			return 0, err
		}
		var found storage.Vector
		n, err := c.cursorOf(part).Fetch(ids)
		if n > 0 && err == nil {
			err = c.cursorOf(part).Read(storage.RowIDColumn, nil, &found)
		}
		if err != nil {
			return 0, err
		}
		fetched[part] = found.Ints
	}
	taken := make(map[int]int, len(wanted))
	for _, id := range ids {
		part := c.partOf(id)
		if next := taken[part]; next < len(fetched[part]) && fetched[part][next] == int64(id-c.base(part)) {
			c.block = append(c.block, entry{part, int32(next)})
			taken[part]++
		}
	}
	return len(c.block), nil
}

func (c *cursor) Read(column int, rows []int32, dst *storage.Vector) error {
	if inner, number := c.direct(column); inner != nil {
		return inner.Read(number, rows, dst)
	}
	n, at := len(c.block), func(i int) entry { return c.block[i] }
	if rows != nil {
		n, at = len(rows), func(i int) entry { return c.block[rows[i]] }
	}
	typ := storage.Type{Kind: storage.Int}
	if column != storage.RowIDColumn {
		typ = c.info.Columns[column].Type
	}
	dst.Reset(typ, n)
	for start := 0; start < n; start += len(c.positions) {
		part := at(start).part
		c.positions = c.positions[:0]
		for i := start; i < n && at(i).part == part; i++ {
			c.positions = append(c.positions, at(i).position)
		}
		if err := c.readRun(part, column, typ, dst, start); err != nil {
			return err
		}
	}
	return nil
}

// readRun copies the values of one part at c.positions into dst, from start on.
func (c *cursor) readRun(part, column int, typ storage.Type, dst *storage.Vector, start int) error {
	number := column
	if column != storage.RowIDColumn {
		source := c.parts[part].Columns[column]
		if number = source.Number; number < 0 {
			for i := range c.positions {
				dst.Set(start+i, source.Constant)
			}
			return nil
		}
	}
	if err := c.cursors[part].Read(number, c.positions, &c.scratch); err != nil {
		return err
	}
	for i := range c.positions {
		v := convert(typ, c.scratch.Value(i))
		if column == storage.RowIDColumn {
			v.Int += int64(c.base(part))
		}
		dst.Set(start+i, v)
	}
	return nil
}

// direct returns the cursor that has a column of the block just as it is wanted, and its number there; or nil.
func (c *cursor) direct(column int) (storage.Cursor, int) {
	if !c.scanned || column == storage.RowIDColumn {
		return nil, 0
	}
	at := c.block[0].part
	number := c.parts[at].Columns[column].Number
	if number < 0 || !isHeldAlike(c.parts[at].Table.Info().Columns[number].Type, c.info.Columns[column].Type) {
		return nil, 0
	}
	return c.cursors[at], number
}

func (c *cursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	if inner, number := c.direct(test.Column); inner != nil && number == test.Column {
		return inner.Sift(test, rows)
	}
	return rows, false, nil
}
