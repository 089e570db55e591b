package cache_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/testkit/storagetest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/tps"
)

// varied has a column for each form of segment, and gaps in its ids.
func varied(t *testing.T, rows int) storage.Source {
	r := rand.New(rand.NewPCG(1, 2))
	data, err := tpsgen.File{Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{
			{Name: "id", Type: tpsgen.Long}, {Name: "small", Type: tpsgen.Byte}, {Name: "wide", Type: tpsgen.Decimal, Size: 17, Places: 2},
			{Name: "huge", Type: tpsgen.Decimal, Size: 31}, {Name: "day", Type: tpsgen.Date}, {Name: "real", Type: tpsgen.Real},
			{Name: "word", Type: tpsgen.String, Size: 8}, {Name: "note", Type: tpsgen.String, Size: 20}, {Name: "parent", Type: tpsgen.Long},
		},
		Memos: []tpsgen.Memo{{Name: "memo"}},
		Rows: func(yield func([]any) bool) {
			for id := range rows {
				row := []any{id, r.IntN(7), r.Int64N(1e16) - 5e15, strings.Repeat("9", 1+r.IntN(31)), nil, math.NaN(),
					fmt.Sprint("w", r.IntN(300)), fmt.Sprint("note ", r.Int32()), id / 4 * 10, nil}
				if r.IntN(5) > 0 {
					row[4], row[5] = fmt.Sprintf("2020-01-%02d", 1+r.IntN(31)), r.Float64()
				}
				if r.IntN(50) == 0 {
					row[9] = fmt.Sprint("memo ", id)
				}
				if id > rows/2 && id%100 == 0 && !yield(nil) || !yield(row) {
					return
				}
			}
		},
	}}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	stored, err := tps.NewReader(bytes.NewReader(data), int64(len(data)), tps.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { stored.Close() })
	return stored
}

func tableOf(s storage.Source) storage.Table { return s.Schemas()[0].Tables[0] }

func TestCachedTableKeepsTheContract(t *testing.T) {
	stored := varied(t, 4000)
	want, err := storagetest.ReadAll(tableOf(stored))
	if err != nil {
		t.Fatal(err)
	}
	for name, within := range map[string]*budget.Budget{"off": nil, "tiny": budget.New(40 << 10), "large": budget.New(64 << 20)} {
		t.Run(name, func(t *testing.T) {
			table := tableOf(cache.Wrap(stored, within))
			for range 3 {
				got, err := storagetest.ReadAll(table)
				if diff := storagetest.Diff(want, got); diff != "" || err != nil {
					t.Fatal(diff, err)
				}
			}
			if storagetest.Table(t, table); within != nil && (within.InUse() == 0 || within.InUse() > within.Limit()) {
				t.Errorf("the cache holds %d bytes", within.InUse())
			}
		})
	}
}

func TestSamplesTellOfValues(t *testing.T) {
	const rows = 80_000
	table := tableOf(cache.Wrap(varied(t, rows), nil))
	for column, want := range map[int]struct{ distinct, nulls float64 }{
		0: {rows, 0}, 1: {7, 0}, 4: {31, 0.2}, 6: {300, 0}, 7: {rows, 0}, 8: {rows / 4, 0},
	} {
		got := cache.SampleOf(table, column)
		if math.Abs(got.Distinct/want.distinct-1) > 0.25 || math.Abs(got.NullShare-want.nulls) > 0.05 {
			t.Errorf("column %d: %.0f values and a share of %.2f NULL, want %v", column, got.Distinct, got.NullShare, want)
		}
	}
	if ids := cache.SampleOf(table, 0); ids.Low > rows/100 || ids.High < rows-rows/100 {
		t.Errorf("the ids go from %v to %v", ids.Low, ids.High)
	}
}
