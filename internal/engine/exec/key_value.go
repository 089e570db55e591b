package exec

import (
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// keyValue returns the value of a column's type that is nearest to v, a value
// that the column was compared with: not above it, or with up not below it.
func keyValue(v storage.Value, t storage.Type, up bool) (storage.Value, error) {
	mode := decimal.Floor
	if up {
		mode = decimal.Ceiling
	}
	switch {
	case v.Kind == t.Kind && (t.Kind != storage.Decimal || t.Scale == storage.VaryingScale):
		return v, nil
	case v.Kind == storage.Decimal:
		number, fits := decimal.Rescale(v.Number, t.Scale, mode)
		if fits && t.Kind == storage.Decimal {
			return storage.Value{Kind: t.Kind, Number: number}, nil
		}
		if units, small := decimal.Units(number); fits && small {
			return storage.Value{Kind: t.Kind, Int: units}, nil
		}
	case v.Kind == storage.Float && math.Abs(v.Float) < 1<<53: // Past that, many integers equal one float.
		if up {
			return storage.Value{Kind: t.Kind, Int: int64(math.Ceil(v.Float))}, nil
		}
		return storage.Value{Kind: t.Kind, Int: int64(math.Floor(v.Float))}, nil
	case v.Kind == storage.DateTime:
		day, nanos := civil.Split(v.Int)
		if up && nanos > 0 {
			day++
		}
		return storage.Value{Kind: t.Kind, Int: day}, nil
	}
	return v, storage.ErrKeyUnusable
}

// rangeEnd returns the included end of a range, or NULL if no row can match.
func rangeEnd(end *expr.Single, t storage.Type, isHigh, excluded bool) (storage.Value, error) {
	v, err := seekValue(end)
	if err != nil || v.IsNull() {
		return storage.Value{}, err
	}
	if t.Kind != storage.Int && t.Kind != storage.Date {
		return keyValue(v, t, !isHigh)
	}
	// Among whole numbers the end is exact: "> 2.5" and "> 2" are both ">= 3".
	if v, err = keyValue(v, t, isHigh == excluded); err != nil {
		return v, err
	}
	step := vec.Bit[int64](excluded)
	if isHigh {
		step = -step
	}
	if end, err := expr.Arithmetic(expr.Add, t.Kind, v, storage.Value{Kind: storage.Int, Int: step}); err == nil {
		return end, nil
	}
	return v, storage.ErrKeyUnusable // It lies outside the type.
}

// least returns a value that no value of the type is below.
func least(t storage.Type) storage.Value {
	v := storage.Value{Kind: t.Kind}
	switch t.Kind {
	case storage.Int:
		v.Int = math.MinInt64
	case storage.Float:
		v.Float = math.Inf(-1)
	case storage.Date:
		v.Int = civil.MinDay
	case storage.DateTime:
		v.Int = civil.MinDay * civil.TicksPerDay
	case storage.Decimal:
		nines, _ := decimal.Parse("-99999999999999999999999999999999999999")
		high, low := decimal.Words(nines)
		v.Number = decimal.FromWords(high, low, max(t.Scale, 0))
	}
	return v
}

// caseVariants returns every spelling, in any letter case, of as much of the
// start of text as keeps them few.
func caseVariants(text string) []string {
	const most = 64
	spellings := []string{""}
	for _, r := range text {
		variants := fold.Variants(r)
		if len(spellings)*len(variants) > most || len(spellings[0]) > most {
			break
		}
		var longer []string
		for _, spelling := range spellings {
			for _, variant := range variants {
				longer = append(longer, spelling+string(variant))
			}
		}
		spellings = longer
	}
	return spellings
}

// rowIDCursor shows a table's stored order as a key on _recno.
type rowIDCursor struct {
	table  storage.Table
	cursor storage.Cursor
	ids    storage.Vector

	first, last int64 // of the ids still to come
}

func (c *rowIDCursor) Seek(r *storage.Range, reverse bool) error {
	c.first, c.last = 0, math.MaxUint32
	low, high := r.Low, r.High
	if len(r.Equal) > 0 {
		if low, high = r.Equal[0], r.Equal[0]; low.IsNull() {
			c.last = -1
		}
	}
	if !low.IsNull() {
		c.first = max(c.first, low.Int)
	}
	if !high.IsNull() {
		c.last = min(c.last, high.Int)
	}
	if c.first < c.last {
		if c.cursor == nil {
			c.cursor = c.table.Cursor()
		}
		c.cursor.Scan(storage.Span{First: storage.RowID(c.first), Last: storage.RowID(c.last)}, reverse)
	}
	return nil
}

func (c *rowIDCursor) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	if c.first >= c.last {
		if c.first == c.last {
			ids, c.last = append(ids, storage.RowID(c.first)), -1
		}
		return ids, nil
	}
	n, err := c.cursor.Next(limit)
	if n == 0 || err != nil {
		return ids, err
	}
	if err := c.cursor.Read(storage.RowIDColumn, nil, &c.ids); err != nil {
		return ids, err
	}
	return vec.AppendIDs(ids, c.ids.Ints), nil
}
