package oracle

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// shape says how to fill a generated table.
type shape struct {
	name     string
	rows     int
	distinct int // about how many values a column has
	nulls    int // per cent
}

var words = []string{"a", "A", "ab", "", "b", "Ab", "я", "Я", "abc", "a b", "B", "ёж", "Ёж", "z", "a ", "ı", "İ", "K", "ſ", "_", "%"}

// generatedPLDATA writes tables with a column and a key of every kind. One value in five of "skewed" is 1.
func generatedPLDATA(t *testing.T, shapes ...shape) (path string) {
	fields := []plfile.Field{
		{Name: "id", Type: plfile.Hex, Size: 8, Logical: plfile.Integer},
		{Name: "a", Type: plfile.Hex, Size: 16, Logical: plfile.Integer, Mask: plfile.IndexPlain},
		{Name: "b", Type: plfile.Digits, Size: 7, Logical: plfile.Integer},
		{Name: "skewed", Type: plfile.Hex, Size: 6, Mask: plfile.IndexPlain},
		{Name: "s", Type: plfile.Chars, Size: 16, Mask: plfile.IndexPlain},
		{Name: "u", Type: plfile.UTF16, Size: 24, Mask: plfile.IndexNoCase},
		{Name: "f", Type: plfile.Hex, Size: 16, Logical: plfile.Real, Mask: plfile.IndexPlain},
		{Name: "n", Type: plfile.Digits, Size: 10, Logical: plfile.Numeric, Places: 2, Mask: plfile.IndexPlain},
		{Name: "v", Type: plfile.Digits, Size: 10, Mask: plfile.IndexPlain},
		{Name: "d", Type: plfile.Date, Size: 8, Mask: plfile.IndexPlain},
		{Name: "t", Type: plfile.Time, Size: 6, Mask: plfile.IndexPlain},
		{Name: "m", Type: plfile.Date, Size: 14, Mask: plfile.IndexPlain},
		{Name: "l", Type: plfile.Logic, Size: 1, Mask: plfile.IndexPlain},
	}
	keys := []plfile.Key{
		{Name: "by_id", Parts: []plfile.KeyPart{{Field: "id"}}, Primary: true},
		{Name: "by_b_s", Parts: []plfile.KeyPart{{Field: "b"}, {Field: "s"}, {Field: "a"}}},
		{Name: "by_u_d", Parts: []plfile.KeyPart{{Field: "u", NoCase: true}, {Field: "d"}}},
	}
	r := rand.New(rand.NewPCG(1, 2))
	var tables []filled
	for _, s := range shapes {
		table := filled{Table: plfile.Table{Name: s.name, Fields: fields, Keys: keys}}
		number := func() int64 { return int64(r.IntN(s.distinct) - 1) }
		word := func() storage.Value {
			i := r.IntN(s.distinct)
			return value.Text(words[i%len(words)] + strings.TrimPrefix(fmt.Sprint(i/len(words)), "0"))
		}
		for _, id := range r.Perm(s.rows) {
			row := []storage.Value{value.Int(int64(id)), value.Int(number()), value.Int(number() % 50), value.Int(number() + 1),
				word(), word(), value.Float(float64(number()) / 2),
				{Kind: storage.Decimal, Number: decimal.New(25*number(), 2)},
				{Kind: storage.Decimal, Number: pick(r, decimal.New(number(), 0), decimal.New(5*number(), 1), decimal.New(100*number(), 2))},
				{Kind: storage.Date, Int: 18262 + number()}, {Kind: storage.Time, Int: (number() + 1) % 86400 * 1e9},
				{Kind: storage.DateTime, Int: (18262*86400 + number()*21600 + 1) * 1e7}, {Kind: storage.Logic, Int: r.Int64N(4)}}
			if r.IntN(5) == 0 {
				row[3] = value.Int(1)
			}
			for i := 1; i < len(row); i++ {
				if r.IntN(100) < s.nulls {
					row[i] = storage.Value{}
				}
			}
			table.rows = append(table.rows, row)
		}
		tables = append(tables, table)
	}
	return writePLDATA(t, tables)
}

// fieldEdges has, for a field of each type, values at the ends of its range and around its blank.
var fieldEdges = []struct {
	tpsgen.Field
	values []any
}{
	{tpsgen.Field{Name: "B", Type: tpsgen.Byte}, []any{0, 1, 2, 127, 128, 255}},
	{tpsgen.Field{Name: "SH", Type: tpsgen.Short}, []any{0, -32768, -1, 1, 256, 32767}},
	{tpsgen.Field{Name: "US", Type: tpsgen.UShort}, []any{0, 1, 255, 256, 32768, 65535}},
	{tpsgen.Field{Name: "L", Type: tpsgen.Long}, []any{0, -1 << 31, -1, 1, 2, 65536, 1<<31 - 1}},
	{tpsgen.Field{Name: "UL", Type: tpsgen.ULong}, []any{0, 1, 2, int64(1 << 31), int64(1<<32 - 1)}},
	{tpsgen.Field{Name: "SR", Type: tpsgen.SReal}, []any{0.0, []byte{0, 0, 0, 0x80}, 0.1, -0.1, 2.5, -3e38, []byte{0, 0, 0xC0, 0x7F}}},
	{tpsgen.Field{Name: "R", Type: tpsgen.Real}, []any{0.0, []byte{0, 0, 0, 0, 0, 0, 0, 0x80}, 0.1, -2.5, 1e300, 5e-324, 2.0}},
	{tpsgen.Field{Name: "N", Type: tpsgen.Decimal, Size: 5, Places: 2}, []any{"0.00", "0.01", "-0.01", "2.50", "999.99", "-999.99"}},
	{tpsgen.Field{Name: "D", Type: tpsgen.Date}, []any{nil, "0001-01-01", "1999-12-31", "2020-01-01", "2020-02-29", "9999-12-31"}},
	{tpsgen.Field{Name: "T", Type: tpsgen.Time}, []any{time.Duration(0), 10 * time.Millisecond, 750 * time.Minute, 24*time.Hour - 10*time.Millisecond}},
	{tpsgen.Field{Name: "DAY", Type: tpsgen.Long}, []any{0, 4, 61730, 79992, 79993}},
	{tpsgen.Field{Name: "CLOCK", Type: tpsgen.Long}, []any{0, 1, 2, 4500001, 8640000}},
	{tpsgen.Field{Name: "S", Type: tpsgen.String, Size: 4}, nil},
	{tpsgen.Field{Name: "CS", Type: tpsgen.CString, Size: 5}, nil},
	{tpsgen.Field{Name: "PS", Type: tpsgen.PString, Size: 5}, nil},
}

var edgeTexts = map[int][]any{
	0:    {"", "a", "A", "ab", "aB", "a b", "a\t", "\t", " a", "a ", "abcd", "ABCD", "é", "É", "€", "ÿ", "Ÿ", "_", "[", "z", "i", "ß"},
	1251: {"", "a", "A", "я", "Я", "ёж", "Ёж", "ЕЖ", "еж", "яяяя", "ЯЯЯЯ", "я ", "я\t", "№", "ї", "Ї", "_", "z", "і"},
}

// generatedTPS writes a table with a key like this one on each field, and some on several.
func generatedTPS(t *testing.T, like tpsgen.Key, descending bool, codePage, rows int) (dsn string) {
	r := rand.New(rand.NewPCG(3, 4))
	table := tpsgen.Table{Rows: func(yield func([]any) bool) {
		for range rows {
			var row []any
			for _, field := range fieldEdges {
				if field.values == nil {
					field.values = edgeTexts[codePage]
				}
				row = append(row, pick(r, field.values...))
			}
			if r.IntN(10) == 0 && !yield(nil) || !yield(row) {
				return
			}
		}
	}}
	parts := [][]string{{"B", "S"}, {"S", "-L"}, {"SH", "D", "CS"}, {"PS", "N"}, {"R", "B"}}
	for _, field := range fieldEdges {
		table.Fields, parts = append(table.Fields, field.Field), append(parts, []string{field.Name})
	}
	for i, fields := range parts {
		key := like
		if key.Name, key.Fields, key.Dup = fmt.Sprint("K", i), fields, true; descending {
			fields[0] = "-" + fields[0]
		}
		table.Keys = append(table.Keys, key)
	}
	path := filepath.Join(t.TempDir(), "edges.tps")
	must(t, tpsgen.File{Tables: []tpsgen.Table{table}, CodePage: codePage, PageSize: 600}.WriteFile(path))
	return path + "?dates=day&times=clock"
}
