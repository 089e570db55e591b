package tps_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/tps"
)

func TestAHeaderThatLeadsToAnyOtherPageLosesNothing(t *testing.T) {
	var rows [][]any
	for i := range 60 {
		rows = append(rows, []any{i, nil})
	}
	table := func(name string) tpsgen.Table {
		return tpsgen.Table{Name: name, Fields: []tpsgen.Field{{Name: "A:ID", Type: tpsgen.Long}}, Memos: []tpsgen.Memo{{Name: "A:NOTE"}}, Rows: slices.Values(rows)}
	}
	data, err := tpsgen.File{Tables: []tpsgen.Table{table("a"), table("b"), table("c")}, PageSize: 100}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	root := binary.LittleEndian.Uint32(data[28:])
	for ref := range uint32((len(data) - tpsfile.HeaderSize) / tpsfile.PageAlignment) {
		binary.LittleEndian.PutUint32(data[28:], ref)
		if _, err := tps.NewReader(bytes.NewReader(data), int64(len(data)), tps.Options{}); ref != root && !errors.Is(err, tps.ErrCorrupt) || ref == root && err != nil {
			t.Fatalf("root %d of %d: %v", ref, root, err)
		}
		r, err := tps.NewReader(bytes.NewReader(data), int64(len(data)), tps.Options{Recover: true})
		if err != nil {
			t.Fatalf("root %d: %v", ref, err)
		}
		count := 0
		for _, table := range r.Tables() {
			for row, err := range table.Rows() {
				if count++; err != nil || row[1] != "" {
					t.Fatalf("root %d: %v, %v", ref, row, err)
				}
			}
		}
		if r.Close(); count != 3*len(rows) {
			t.Errorf("root %d: %d rows", ref, count)
		}
	}
}
