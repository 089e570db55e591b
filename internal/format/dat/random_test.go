package dat_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/format/dat"
	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/storagetest"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

func open(data, memos []byte, password string) (*dat.Reader, error) {
	options := dat.Options{Passwords: []string{password}, Options: fields.Options{Name: "t.dat"}}
	if memos != nil {
		options.Memos, options.MemosSize = bytes.NewReader(memos), int64(len(memos))
	}
	return dat.Open(bytes.NewReader(data), int64(len(data)), options)
}

// maker draws a file.
type maker struct {
	*rand.Rand
	named int
}

// fields returns some fields, and the field of each value of a row.
func (m *maker) fields(depth int) (all, cells []field) {
	for range 1 + m.IntN(4) {
		m.named++
		f := field{Name: "T:F" + strconv.Itoa(m.named), Type: datgen.Type(1 + m.IntN(8))}
		own := []field{f}
		switch {
		case f.Type == datgen.Group && depth < 2:
			f.Fields, own = m.fields(depth + 1)
		case f.Type == datgen.Decimal:
			f.Size = 1 + m.IntN(21)
			f.Places = m.IntN(f.Size)
			own = []field{f}
		case f.Type == datgen.Group, f.Type == datgen.String, f.Type == datgen.Picture:
			if f.Size = 1 + m.IntN(40); f.Type != datgen.String {
				f.Type, f.Picture = datgen.Picture, "@s"+strconv.Itoa(f.Size)
			}
			own = []field{f}
		}
		elements := 1
		for m.IntN(4) == 0 && len(f.Dim) < 2 {
			f.Dim = append(f.Dim, 1+m.IntN(3))
			elements *= f.Dim[len(f.Dim)-1]
		}
		for _, cell := range own {
			cells = append(cells, slices.Repeat([]field{cell}, elements)...)
		}
		all = append(all, f)
	}
	return all, cells
}

func (m *maker) text(longest int) string {
	text := make([]byte, m.IntN(longest+1))
	for i := range text {
		text[i] = "ab Z\x82"[m.IntN(5)]
	}
	return strings.TrimRight(string(text), " ")
}

// value returns a value for the generator, and its text as it must be read.
func (m *maker) value(f field) (any, string) {
	var n int
	switch f.Type {
	case datgen.Real:
		x := m.NormFloat64()
		return x, fmt.Sprint(x)
	case datgen.String, datgen.Picture:
		text := m.text(f.Size)
		return text, strings.ReplaceAll(text, "\x82", "é")
	case datgen.Decimal:
		n = m.IntN(int(decimal.PowersOfTen[min(f.Size, 9)])) * (1 - 2*m.IntN(2))
		return n, decimal.New(int64(n), f.Places).String()
	case datgen.Byte:
		n = m.IntN(256)
	case datgen.Short:
		n = int(int16(m.Uint32()))
	default:
		n = int(int32(m.Uint32()))
	}
	return n, strconv.Itoa(n)
}

// draw returns a file, and the text of each of its rows after its number.
func draw(seed uint64) (file datgen.File, want []string) {
	m := &maker{Rand: rand.New(rand.NewPCG(26, seed))}
	var cells []field
	file.Fields, cells = m.fields(0)
	file.Keys = []datgen.Key{{Fields: []string{file.Fields[0].Name}}}
	file.LinksFromZero, file.PlainArrays = m.IntN(2) == 0, m.IntN(2) == 0
	if m.IntN(2) == 0 {
		file.Password, file.Encrypted = "pass"+strconv.Itoa(m.IntN(1000)), m.IntN(3) > 0
	}
	var all [][]any
	if m.IntN(2) == 0 { // The first memo settles how the links count.
		file.Memo, file.MemoSize = "NOTE", 900
	}
	for id := range m.IntN(150) {
		if id > 0 && m.IntN(5) == 0 {
			all = append(all, nil)
			continue
		}
		row, texts := []any(nil), []string{strconv.Itoa(id + 1)}
		for _, f := range cells {
			v, text := m.value(f)
			row, texts = append(row, v), append(texts, text)
		}
		if text := m.text(900); file.Memo != "" {
			if id == 0 {
				text = strings.Repeat("x", 300)
			}
			row, texts = append(row, text), append(texts, strings.ReplaceAll(text, "\x82", "é"))
		}
		all, want = append(all, row), append(want, strings.Join(texts, "|"))
	}
	file.Rows = slices.Values(all)
	return file, want
}

func textOf(info *storage.TableInfo, row storagetest.Row) string {
	texts := []string{fmt.Sprint(row.ID)}
	for i, v := range row.Values {
		if !info.Columns[i].Hidden {
			texts = append(texts, fmt.Sprint(map[storage.Kind]any{storage.Int: v.Int, storage.Float: v.Float, storage.Text: v.Text, storage.Decimal: v.Number}[v.Kind]))
		}
	}
	return strings.Join(texts, "|")
}

func TestRoundTrips(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			file, want := draw(seed)
			data, memos := file.Bytes()
			r, err := open(data, memos, file.Password)
			if err != nil {
				t.Fatal(err)
			}
			got, err := storagetest.ReadAll(r)
			if err != nil || len(got) != len(want) {
				t.Fatalf("%d rows, want %d: %v", len(got), len(want), err)
			}
			for i, row := range got {
				if text := textOf(r.Info(), row); text != want[i] {
					t.Fatalf("got %s\nwant %s", text, want[i])
				}
			}
			if err := r.Check(t.Context(), func(f storage.Finding) { t.Error(f.Message) }); err != nil {
				t.Error(err)
			}
			if seed%3 == 0 {
				storagetest.Source(t, r)
			}
		})
	}
}

func TestContractOverSeveralSpans(t *testing.T) {
	data, _ := datgen.File{Fields: []field{{Name: "T:ID", Type: datgen.Long}}, Rows: func(yield func([]any) bool) {
		for id := 0; id < 70_000 && yield(map[bool][]any{true: {id}}[id%20_000 < 1000]); id++ {
		}
	}}.Bytes()
	r, err := open(data, nil, "")
	if err != nil {
		t.Fatal(err)
	}
	if spans, _ := r.Spans(); len(spans) != 3 {
		t.Errorf("the spans are %v", spans)
	}
	storagetest.Source(t, r)
}

// FuzzOpen wants any bytes to be read, or refused with one of the driver's errors.
func FuzzOpen(f *testing.F) {
	for seed := range uint64(12) {
		file, _ := draw(seed)
		file.Rows, file.Password, file.Encrypted = slices.Values(slices.Collect(file.Rows)[:min(4, len(slices.Collect(file.Rows)))]), "", false
		data, memos := file.Bytes()
		f.Add(data, memos)
	}
	f.Fuzz(func(t *testing.T, data, memos []byte) {
		r, err := open(data, memos, "pw")
		if err == nil {
			if err := r.Check(t.Context(), func(storage.Finding) {}); err != nil {
				t.Fatal(err)
			}
			_, err = storagetest.ReadAll(r)
		}
		if err != nil && !slices.ContainsFunc([]error{pldata.ErrCorrupt, pldata.ErrAccess, pldata.ErrUnsupported, pldata.ErrLimit}, func(kind error) bool { return errors.Is(err, kind) }) {
			t.Fatal(err)
		}
	})
}
