// Package exporttest holds what the tests of every export format share: values
// that formats tend to change, and real servers to load dumps into.
package exporttest

import (
	"math"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Table is a table in memory.
type Table struct {
	Columns []result.Column
	Rows    []result.Row
}

// Source returns the table's rows.
func (t *Table) Source() result.Source {
	return func(use func(result.Set) error) error {
		return use(result.Set{Columns: t.Columns, Batches: func(yield func(*vec.Batch, error) bool) {
			batch := vec.NewBatch(len(t.Columns))
			batch.Len = 1
			for _, row := range t.Rows {
				for i, cell := range row {
					batch.Columns[i].Reset(t.Columns[i].Type, 1)
					batch.Columns[i].Set(0, cell)
				}
				if !yield(batch, nil) {
					return
				}
			}
		}})
	}
}

// Value returns the value that the driver gives as cell in a column of type t.
func Value(t storage.Type, cell any) storage.Value {
	switch v := cell.(type) {
	case int64:
		return value.Int(v)
	case float64:
		return value.Float(v)
	case bool:
		return value.Bool(v)
	case []byte:
		return value.Blob(string(v))
	case time.Time:
		ticks, _ := civil.Ticks(v)
		if t.Kind == storage.Date {
			return value.Date(ticks / civil.TicksPerDay)
		}
		return value.DateTime(ticks)
	case string:
		if number, ok := decimal.Parse(v); ok && t.Kind == storage.Decimal {
			return value.Decimal(number)
		}
		if clock, err := time.Parse(time.TimeOnly, v); err == nil && t.Kind == storage.Time {
			return value.Time(int64(clock.Sub(clock.Truncate(24 * time.Hour))))
		}
		return value.Text(v)
	}
	return storage.Value{}
}

// Add adds a nullable column. It pads the column, or the others, with NULL.
func (t *Table) Add(name string, typ storage.Type, cells ...any) *Table {
	for len(t.Rows) < len(cells) {
		t.Rows = append(t.Rows, make(result.Row, len(t.Columns)))
	}
	t.Columns = append(t.Columns, result.Column{Name: name, Type: typ, Nullable: true})
	for i := range t.Rows {
		var cell storage.Value
		if i < len(cells) {
			cell = Value(typ, cells[i])
		}
		t.Rows[i] = append(t.Rows[i], cell)
	}
	return t
}

// Awkward returns a table of every type, with the values at each one's edges.
// Its first column numbers the rows.
func Awkward() *Table {
	at := func(text string) time.Time {
		t, err := time.Parse(time.DateTime, text)
		if err != nil {
			panic(err)
		}
		return t
	}
	texts := []any{
		"", " padded ", "it's \"quoted\"", `C:\new\table\`, "'); DROP TABLE t; --", "one\r\n.quit\n\\q\ntwo\r",
		"Привет, 世界 😀", "=1+1", "\x1b[2J\x1a\x7f\u0085\u202e", "_x0041_ _x005F_ _x0041\x01", "<a>&amp;\uffff", "007", nil,
	}
	ids := make([]any, len(texts))
	for i := range ids {
		ids[i] = int64(i + 1)
	}
	type typ = storage.Type
	return new(Table).
		Add("id", typ{Kind: storage.Int, Size: 4}, ids...).
		Add("text", typ{Kind: storage.Text, Size: 40}, texts...).
		Add("nul", typ{Kind: storage.Text, Size: 5}, "a\x00b", "\x00", "", "я").
		Add("memo", typ{Kind: storage.Text}, strings.Repeat("é😀\n", 20_000), "short").
		Add("small", typ{Kind: storage.Int, Size: 2}, int64(math.MinInt16), int64(math.MaxInt16)).
		Add("big", typ{Kind: storage.Int}, int64(math.MinInt64), int64(math.MaxInt64), int64(1<<53+1), int64(0)).
		Add("float", typ{Kind: storage.Float}, 0.1, 1.0/3, math.MaxFloat64, math.SmallestNonzeroFloat64, -2.5e-300, 1e21, 3.0).
		Add("infinite", typ{Kind: storage.Float}, math.Inf(1), math.Inf(-1), 1.5).
		Add("money", typ{Kind: storage.Decimal, Size: 11, Scale: 2}, "12.50", "-999999999.99", "0.00", "0.07").
		Add("huge", typ{Kind: storage.Decimal, Size: 31, Scale: 4}, "999999999999999999999999999.9999", "-123456789012345678901234567.0001", "1.0000").
		Add("fraction", typ{Kind: storage.Decimal, Size: 31, Scale: 31}, "0."+strings.Repeat("3", 31)).
		Add("varying", typ{Kind: storage.Decimal, Scale: storage.VaryingScale}, "1", "-2.125", "30000.5").
		Add("extremes", typ{Kind: storage.Decimal, Scale: storage.VaryingScale}, strings.Repeat("9", 38), "0."+strings.Repeat("1", 37)).
		Add("flag", typ{Kind: storage.Bool}, true, false).
		Add("blob", typ{Kind: storage.Blob}, []byte{0, 0xFF, '\'', '\\'}, []byte{}, []byte(strings.Repeat("\x80ab", 9000))).
		Add("day", typ{Kind: storage.Date}, at("0001-01-01 00:00:00"), at("1800-12-28 00:00:00"), at("1900-02-28 00:00:00"),
			at("1900-03-01 00:00:00"), at("2024-02-29 00:00:00"), at("9999-12-31 00:00:00")).
		Add("clock", typ{Kind: storage.Time, Scale: 2}, "00:00:00", "23:59:59.99", "12:30:00.50").
		Add("fine_clock", typ{Kind: storage.Time, Scale: 9}, "23:59:59.999999999").
		Add("moment", typ{Kind: storage.DateTime, Scale: 3}, at("1969-12-31 23:59:59.125"), at("1600-01-01 12:00:00"), at("2024-02-29 00:00:00")).
		Add("fine_moment", typ{Kind: storage.DateTime, Scale: 7}, at("2020-01-02 03:04:05.1234567")).
		Add("fine_and_old", typ{Kind: storage.DateTime, Scale: 7}, at("1200-01-02 03:04:05.1234567")).
		Add("nothing", typ{})
}
