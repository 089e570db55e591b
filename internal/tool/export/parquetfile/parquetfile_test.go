package parquetfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

func build(t *testing.T, table *exporttest.Table) *parquet.File {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, "t", table.Source(), func(string) {}); err != nil {
		t.Fatal(err)
	}
	file, err := parquet.OpenFile(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// decode reads a value by what the file says of its type, and nothing else.
func decode(typ parquet.Type, v parquet.Value) string {
	name := typ.String()
	nanos := int64(1000)
	if strings.Contains(name, "NANOS") {
		nanos = 1
	}
	moment := time.Unix(v.Int64()/(1e9/nanos), v.Int64()%(1e9/nanos)*nanos).UTC()
	var digits, places int64
	if n, _ := fmt.Sscanf(name, "DECIMAL(%d,%d)", &digits, &places); n == 2 {
		units := big.NewInt(v.Int64())
		if v.Kind() == parquet.Int32 {
			units.SetInt64(int64(v.Int32()))
		}
		if v.Kind() == parquet.FixedLenByteArray {
			if units.SetBytes(v.ByteArray()); v.ByteArray()[0] >= 0x80 {
				units.Sub(units, new(big.Int).Lsh(big.NewInt(1), 128))
			}
		}
		return new(big.Rat).SetFrac(units, new(big.Int).Exp(big.NewInt(10), big.NewInt(places), nil)).String()
	}
	switch {
	case name == "DATE":
		return time.Unix(int64(v.Int32())*86_400, 0).UTC().Format(time.DateOnly)
	case strings.HasPrefix(name, "TIMESTAMP"):
		return moment.Format("2006-01-02 15:04:05.999999999")
	case strings.HasPrefix(name, "TIME"):
		return moment.Format("15:04:05.999999999")
	case name == "BYTE_ARRAY":
		return fmt.Sprintf("0x%x", v.ByteArray())
	case name == "DOUBLE":
		return fmt.Sprint(v.Double())
	}
	return v.String()
}

func expect(t *testing.T, file *parquet.File, table *exporttest.Table) {
	t.Helper()
	reader, batch := parquet.NewReader(file), make([]parquet.Row, 1)
	if file.NumRows() != int64(len(table.Rows)) {
		t.Fatalf("%d rows, want %d", file.NumRows(), len(table.Rows))
	}
	for r, row := range table.Rows {
		if n, err := reader.ReadRows(batch); n != 1 || err != nil && !errors.Is(err, io.EOF) {
			t.Fatalf("row %d: %v", r+1, err)
		}
		for i, cell := range row {
			column, value := table.Columns[i], batch[0][i]
			if value.IsNull() && cell.IsNull() {
				continue
			}
			got, want := decode(file.Schema().Fields()[i].Type(), value), result.Text(column.Type, cell)
			if value.IsNull() || cell.IsNull() || exporttest.Canonical(column.Type, got) != exporttest.Canonical(column.Type, want) {
				t.Errorf("row %d, %s: got %.60q, want %.60q", r+1, column.Name, got, want)
			}
		}
	}
}

func TestValuesAndTypesReadBackEqual(t *testing.T) {
	table := exporttest.Awkward().Add("ID", storage.Type{Kind: storage.Bool}, true)
	file := build(t, table)
	expect(t, file, table)
	var got []string
	for _, field := range file.Schema().Fields() {
		got = append(got, field.Name()+" "+strings.ReplaceAll(field.Type().String(), "isAdjustedToUTC=false,unit=", ""))
	}
	want := []string{
		"id INT(32,true)", "text STRING", "nul STRING", "memo STRING", "small INT(32,true)", "big INT(64,true)", "float DOUBLE",
		"infinite DOUBLE", "money DECIMAL(11,2)", "huge DECIMAL(31,4)", "fraction DECIMAL(31,31)", "varying DECIMAL(8,3)",
		"extremes STRING", "flag BOOLEAN", "blob BYTE_ARRAY", "day DATE", "clock TIME(MICROS)", "fine_clock TIME(NANOS)",
		"moment TIMESTAMP(MICROS)", "fine_moment TIMESTAMP(NANOS)", "fine_and_old STRING", "nothing STRING", "ID_2 BOOLEAN",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLargeResultsTakeSeveralRowGroups(t *testing.T) {
	var cells []any
	for i := range 300 {
		cells = append(cells, strings.Repeat(fmt.Sprintf("%05d", i), groupBytes/1000))
	}
	table := new(exporttest.Table).Add("memo", storage.Type{Kind: storage.Text}, cells...)
	file := build(t, table)
	expect(t, file, table)
	if groups := len(file.RowGroups()); groups != 2 {
		t.Errorf("%d row groups, want 2", groups)
	}
}

func TestNoRows(t *testing.T) {
	table := new(exporttest.Table).Add("n", storage.Type{Kind: storage.Decimal, Scale: storage.VaryingScale})
	expect(t, build(t, table), table)
}
