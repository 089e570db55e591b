package retype

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// Clarion's times count hundredths of a second, from 1.
const (
	nanosPerHundredth = 10_000_000
	hundredthsPerDay  = 24 * 60 * 60 * 100
)

var types = map[description.Type]storage.Type{
	description.Date: {Kind: storage.Date}, description.Time: {Kind: storage.Time, Scale: 2}, description.Boolean: {Kind: storage.Bool},
	description.Blob: {Kind: storage.Blob}, description.Text: {Kind: storage.Text},
}

// Has reports whether a stored kind is already of a type.
func Has(stored storage.Kind, t description.Type) bool {
	return t == description.AsStored || stored == types[t].Kind || stored == storage.Logic && t == description.Boolean
}

// Converts reports whether a column of this kind can be given a type.
func Converts(stored storage.Kind, t description.Type) bool {
	switch t {
	case description.Blob:
		return stored == storage.Text
	case description.Text:
		return stored == storage.Blob
	}
	return stored == storage.Int || stored == storage.Decimal || stored == storage.Float || stored == storage.Text
}

// state is what a cell turns out to hold.
type state uint8

const (
	valid state = iota
	null
	invalid
	doubtful // a date whose parts can be read in several orders
)

func validIf(ok bool) state {
	if ok {
		return valid
	}
	return invalid
}

// conversion is how one column is read.
type conversion struct {
	table    *table
	column   int
	from, to storage.Type
	picture  picture.Picture
	stated   string // the picture, as the description has it

	orders lazy[spelling.Order]
	index  lazy[index]
}

func newConversion(t *table, change Change) (c *conversion, err error) {
	c = &conversion{table: t, column: change.Column, from: t.info.Columns[change.Column].Type, to: types[change.Type], stated: change.Picture}
	if c.to.Kind == storage.Text {
		c.to.Size = c.from.Size
	}
	usual := picture.AnyDate
	if change.Type == description.Time {
		usual = picture.AnyTime
	}
	c.picture, err = picture.Parse(cmp.Or(change.Picture, usual))
	return c, err
}

func (c *conversion) read(v *storage.Vector, i int) (int64, state) {
	switch {
	case v.IsNull(i):
		return 0, null
	case v.Kind == storage.Int:
		return c.fromNumber(v.Ints[i], true)
	case v.Kind == storage.Float:
		f := v.Floats[i]
		return c.fromNumber(int64(min(max(f, math.MinInt32), math.MaxInt32)), f == math.Trunc(f))
	case v.Kind == storage.Decimal:
		whole, _ := decimal.Rescale(v.Number(i), 0, decimal.TowardZero)
		n, fits := decimal.Units(whole)
		return c.fromNumber(n, fits && decimal.Compare(whole, v.Number(i)) == 0)
	}
	return c.fromText(v.Texts[i])
}

// fromNumber reads a number as Clarion does. Unless it is whole, n is not the number.
func (c *conversion) fromNumber(n int64, whole bool) (int64, state) {
	switch {
	case c.to.Kind == storage.Bool && (n != 0 || !whole):
		return 1, valid
	case c.to.Kind == storage.Bool:
		return 0, valid
	case !whole:
		return 0, invalid
	case n == 0:
		return 0, null
	case c.to.Kind == storage.Date:
		return n + civil.ClarionEpoch, validIf(civil.MinDay-civil.ClarionEpoch <= n && n <= civil.MaxDay-civil.ClarionEpoch)
	}
	return (n - 1) * nanosPerHundredth, validIf(0 < n && n <= hundredthsPerDay)
}

func (c *conversion) fromText(text string) (int64, state) {
	switch {
	case c.to.Kind == storage.Bool:
		truth, ok := spelling.LooseBool(cmp.Or(strings.TrimSpace(text), "0")) // Clarion leaves a box that was never ticked blank.
		if truth {
			return 1, valid
		}
		return 0, validIf(ok)
	case c.picture.IsBlank(text), c.to.Kind == storage.Time && c.stated == "" && strings.TrimSpace(text) == "0":
		return 0, null
	}
	if n, ok := c.picture.Number(text); ok {
		return c.fromNumber(n, true)
	}
	if c.to.Kind == storage.Time {
		nanos, ok := c.picture.Read(text)
		return nanos, validIf(ok)
	}
	readings := c.picture.Readings(text)
	day, ok := readings.Only()
	if !ok && readings.Valid != [spelling.Orders]bool{} {
		return 0, doubtful
	}
	return day, validIf(ok)
}

// order returns the one order in which all of the column's dates can be read, or
// spelling.Orders if there is not exactly one.
func (c *conversion) order() (spelling.Order, error) {
	return c.orders.get(func() (spelling.Order, error) {
		var refuted [spelling.Orders]bool
		var cells storage.Vector
		err := scan(c.table.Table, func(cursor storage.Cursor) error {
			if err := cursor.Read(c.column, nil, &cells); err != nil {
				return err
			}
			for _, text := range cells.Texts[:cells.Len] {
				if allowed := c.picture.Readings(text).Valid; allowed != [spelling.Orders]bool{} {
					for order := range refuted {
						refuted[order] = refuted[order] || !allowed[order]
					}
				}
			}
			return nil
		})
		only := spelling.Orders
		for order := range spelling.Orders {
			if !refuted[order] && only != spelling.Orders {
				return spelling.Orders, err
			} else if !refuted[order] {
				only = order
			}
		}
		return only, err
	})
}

func (c *conversion) readInOrder(text string, order spelling.Order) (int64, state) {
	if order == spelling.Orders {
		return 0, doubtful
	}
	return c.picture.Readings(text).Days[order], valid
}

// fault says what is wrong with a cell, and what to do.
func (c *conversion) fault(cell storage.Value, found state) string {
	const longestShown = 40
	text := fmt.Sprintf("%.*q", longestShown, cell.Text)
	switch cell.Kind {
	case storage.Int:
		text = strconv.FormatInt(cell.Int, 10)
	case storage.Float:
		text = strconv.FormatFloat(cell.Float, 'g', -1, 64)
	case storage.Decimal:
		text = cell.Number.String()
	}
	if found == doubtful {
		return text + " can be read as several dates, and the column's other cells do not settle which; " +
			`in the description, give it the picture "@d2" for month first, "@d6" for day first or "@d10" for year first`
	}
	what := map[storage.Kind]string{storage.Date: "date", storage.Time: "time", storage.Bool: "truth value"}[c.to.Kind]
	if c.to.Kind == storage.Text {
		what = "text in " + c.table.options.Charset.Name()
	}
	if cell.Kind == storage.Text && c.stated != "" {
		what += " of the picture " + c.stated
	}
	return text + " is no " + what + "; correct the description, or read such cells as NULL with invalid=null"
}

// lazy is a value that is worked out when it is first needed, and again after a failure.
type lazy[T any] struct {
	mu    sync.Mutex
	known bool
	value T
}

func (l *lazy[T]) get(work func() (T, error)) (_ T, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.known {
		l.value, err = work()
		l.known = err == nil
	}
	return l.value, err
}
