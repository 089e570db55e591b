package pldata_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

var leapDay = time.Date(2020, time.February, 29, 0, 0, 0, 0, time.UTC)

func everyType(t *testing.T) *sql.DB {
	t.Helper()
	data, err := tpsgen.File{Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{
			{Name: "n", Type: tpsgen.Long}, {Name: "f", Type: tpsgen.SReal}, {Name: "d", Type: tpsgen.Decimal, Size: 7, Places: 2},
			{Name: "s", Type: tpsgen.String, Size: 12}, {Name: "day", Type: tpsgen.Date}, {Name: "at", Type: tpsgen.Time},
		},
		Memos: []tpsgen.Memo{{Name: "b", Blob: true}},
		Rows: slices.Values([][]any{
			{-7, 0.1, "12.10", "Grüße", leapDay, 90*time.Minute + 50*time.Millisecond, []byte{1, 2}},
			{300, 2.5, "-0.05", "", nil, nil, nil},
		}),
	}}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return probe.Open(t, fixture.Write(t, t.TempDir(), "t.tps", data))
}

func TestCellsHaveTheirGoTypes(t *testing.T) {
	probe.WantCells(t, everyType(t), [][]any{
		{int64(-7), 0.1, "12.10", "Grüße", leapDay, "01:30:00.05", []byte{1, 2}, false},
		{int64(300), 2.5, "-0.05", "", nil, "00:00:00", nil, true},
	}, "SELECT *, n > 0 FROM t")
}

// Cells share blocks of memory, which must not show.
func TestCellsOutliveTheirRows(t *testing.T) {
	const count = 5000
	//nolint:rowserrcheck // Cells does.
	got, err := probe.Cells(everyType(t).Query(`WITH RECURSIVE c(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM c LIMIT ?)
		SELECT i, CAST(i AS REAL), 'v' || i, i * 0.01, DATE '2020-02-29' + i FROM c`, count))
	if err != nil {
		t.Fatal(err)
	}
	runtime.GC()
	var want [][]any
	for i := range count {
		want = append(want, []any{int64(i), float64(i), fmt.Sprint("v", i), fmt.Sprintf("%d.%02d", i/100, i%100), leapDay.AddDate(0, 0, i)})
	}
	if !reflect.DeepEqual(want, got) {
		t.Errorf("the cells differ (-want +got):\n%.2000s", cmp.Diff(want, got))
	}
}

func TestColumnTypesBeforeTheFirstRow(t *testing.T) {
	rows, err := everyType(t).Query("SELECT *, count(*) OVER () AS Total FROM t WHERE FALSE")
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err = errors.Join(err, rows.Err()); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range types {
		text := fmt.Sprint(c.Name(), " ", c.DatabaseTypeName(), " ", c.ScanType())
		if length, ok := c.Length(); ok {
			text += fmt.Sprint(" length ", length)
		}
		if precision, scale, ok := c.DecimalSize(); ok {
			text += fmt.Sprintf(" (%d,%d)", precision, scale)
		}
		if nullable, ok := c.Nullable(); nullable || !ok {
			text += " null"
		}
		got = append(got, text)
	}
	want := []string{
		"n INT int64", "f FLOAT sql.NullFloat64 null", "d DECIMAL string (7,2)", "s VARCHAR string length 12",
		"day DATE sql.NullTime null", "at TIME string (2,2)", fmt.Sprint("b BLOB []uint8 length ", int64(math.MaxInt64), " null"), "Total BIGINT int64",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// hundredths is a decimal as libraries hand them to database/sql.
type hundredths struct{ units byte }

func (h *hundredths) Decompose([]byte) (form byte, negative bool, coefficient []byte, exponent int32) {
	return 0, true, []byte{h.units}, -2
}

type customID int32

func TestArguments(t *testing.T) {
	db := everyType(t)
	moscow := time.FixedZone("", 3*3600)
	clock, _ := time.Parse("15:04:05.00", "01:30:00.05")
	for _, c := range []struct {
		where string
		args  []any
		want  int64
	}{
		{"n = ?", []any{customID(300)}, 300},
		{"n = ?", []any{"300"}, 300},
		{"n = ?", []any{sql.NullInt64{Int64: -7, Valid: true}}, -7},
		{"n < ? AND n > 0", []any{uint64(math.MaxUint64)}, 300},
		{"f = ?", []any{float32(0.1)}, -7},
		{"d = ?", []any{12.1}, -7},
		{"d = ?", []any{&hundredths{5}}, 300},
		{"day IS ?", []any{(*hundredths)(nil)}, 300},
		{"day = ?", []any{time.Date(2020, time.February, 29, 0, 0, 0, 0, moscow)}, -7},
		{"at = ?", []any{clock}, -7},
		{"b = ?", []any{[]byte{1, 2}}, -7},
		{"(n > 0) = ?", []any{true}, 300},
		{"n BETWEEN $2 AND $1", []any{0, -10}, -7},
		{"n > :low AND n < @high AND n <> :low", []any{sql.Named("high", 500), sql.Named("low", 0)}, 300},
		{"n > ? AND n < :high", []any{sql.Named("high", 500), 0}, 300},
	} {
		probe.WantCells(t, db, [][]any{{c.want}}, "SELECT n FROM t WHERE "+c.where, c.args...)
	}
	for message, args := range map[string][]any{
		"takes 2 arguments but was given 1": {1},
		"no placeholder :c":                 {sql.Named("a", 1), sql.Named("c", 1)},
		":a is given twice":                 {sql.Named("a", 1), sql.Named("a", 1)},
		"not UTF-8":                         {"\xff", 1},
		"outside the years":                 {leapDay.AddDate(9000, 0, 0), 1},
		"unsupported type":                  {struct{}{}, 1},
	} {
		if _, err := db.Exec("SELECT :a, :b", args...); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestPreparedStatementTakesOtherTypesEachTime(t *testing.T) {
	statement, err := everyType(t).Prepare("SELECT ?")
	if err != nil {
		t.Fatal(err)
	}
	defer statement.Close()
	for range 2 {
		for _, value := range []any{int64(1), "a", 1.5, nil, true, []byte{0}, leapDay, math.Inf(1), int64(1 << 60), int64(2)} {
			got, err := probe.Cells(statement.Query(value)) //nolint:rowserrcheck // Cells does.
			if diff := cmp.Diff([][]any{{value}}, got); diff != "" || err != nil {
				t.Errorf("%v (-want +got):\n%s", err, diff)
			}
		}
	}
}

func TestPrepareReportsWrongNames(t *testing.T) {
	if _, err := everyType(t).Prepare("SELECT missing FROM t WHERE n = ?"); !errors.Is(err, pldata.ErrNotFound) {
		t.Errorf("got %v, want ErrNotFound", err)
	}
}

func TestWritesAreRefusedOnEveryRoute(t *testing.T) {
	db := everyType(t)
	tx, err := db.Begin()
	if err != nil {
		t.Fatal(err)
	}
	for _, write := range []string{"INSERT INTO t VALUES (1)", "UPDATE t SET n = 1", "WITH x AS (SELECT 1) DELETE FROM t", "DROP TABLE t"} {
		_, viaQuery := probe.Cells(db.Query(write)) //nolint:rowserrcheck // Cells does.
		_, viaExec := db.Exec(write)
		_, viaPrepare := db.Prepare(write)
		_, viaTx := tx.Exec(write)
		for _, err := range []error{viaQuery, viaExec, viaPrepare, viaTx} {
			if !errors.Is(err, pldata.ErrReadOnly) {
				t.Errorf("%s: got %v, want ErrReadOnly", write, err)
			}
		}
	}
	if _, err := tx.Exec("SAVEPOINT a"); errors.Join(err, tx.Commit()) != nil {
		t.Errorf("a transaction that only reads failed: %v", err)
	}
}

func TestRepeatableReadNoticesAChange(t *testing.T) {
	for level, want := range map[sql.IsolationLevel]error{sql.LevelDefault: nil, sql.LevelRepeatableRead: pldata.ErrChanged} {
		dir := t.TempDir()
		tx, err := probe.Open(t, fixture.Age(t, fixture.TPS(t, dir, "t.tps", "old"))).BeginTx(t.Context(), &sql.TxOptions{Isolation: level})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := tx.Exec("SELECT v FROM t"); err != nil {
			t.Fatal(err)
		}
		fixture.TPS(t, dir, "t.tps", "new")
		if _, err := tx.Exec("SELECT v FROM t"); !errors.Is(err, want) {
			t.Errorf("%v: got %v, want %v", level, err, want)
		}
		if err := tx.Rollback(); err != nil {
			t.Error(err)
		}
	}
}

func TestRowsShareAConnectionAndOutliveIt(t *testing.T) {
	connector, err := pldata.NewConnector(&pldata.Config{Path: "testdata/shop"})
	if err != nil {
		t.Fatal(err)
	}
	conn, err := connector.Connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	statement, err := conn.Prepare("SELECT a.id + ?, NULL FROM orders a, orders b")
	if err != nil {
		t.Fatal(err)
	}
	var open []driver.Rows
	for i := range int64(3) {
		rows, err := statement.(driver.StmtQueryContext).QueryContext(t.Context(), []driver.NamedValue{{Ordinal: 1, Value: i}})
		if err != nil {
			t.Fatal(err)
		}
		open = append(open, rows)
	}
	if err := errors.Join(statement.Close(), conn.Close(), connector.(io.Closer).Close()); err != nil {
		t.Fatal(err)
	}
	sums := make([]int64, len(open))
	for range 200 * 200 {
		for i, rows := range open {
			dest := []driver.Value{"stale", "stale"}
			if err := rows.Next(dest); err != nil || dest[1] != nil {
				t.Fatalf("got %v, %v", dest, err)
			}
			sums[i] += dest[0].(int64)
		}
	}
	const ids = 200 * 200 * (1001 + 1200) / 2
	if diff := cmp.Diff([]int64{ids, ids + 40_000, ids + 80_000}, sums); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	for _, rows := range open {
		if err := rows.Next(make([]driver.Value, 2)); err != io.EOF || rows.Close() != nil { //nolint:errorlint // It must be bare.
			t.Errorf("got %v at the end, want a bare io.EOF", err)
		}
	}
}

func TestAFailureAfterSomeRowsIsNotTheEnd(t *testing.T) {
	rows, err := probe.Open(t, "testdata/shop").QueryContext(context.Background(),
		"WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n * 2 FROM c) SELECT n FROM c")
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	count := 0
	for rows.Next() {
		count++
	}
	if err := rows.Err(); count != 63 || err == nil || !strings.Contains(err.Error(), "column 53") || !strings.Contains(err.Error(), "overflow") {
		t.Errorf("got %d rows and %v, want 63 and the overflow at its place", count, err)
	}
}

func TestManyStatementsStayRight(t *testing.T) {
	db := everyType(t)
	for i := range int64(1500) { // More than the cache holds.
		probe.WantCells(t, db, [][]any{{300 + i%700}}, fmt.Sprintf("SELECT max(n) + %d FROM t", i%700))
	}
}
