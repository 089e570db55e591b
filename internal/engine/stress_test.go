package engine_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/load"
)

// manyRows is enough for several spans, and so for several goroutines.
const manyRows = 70_000

// bigFolder holds the same rows as the TPS table big and the PLDATA table copy.big.
func bigFolder(t testing.TB, count int) string {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "big.tps")
	err := tpsgen.File{Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "id", Type: tpsgen.Long}, {Name: "k", Type: tpsgen.Long}, {Name: "s", Type: tpsgen.String, Size: 24}},
		Keys:   []tpsgen.Key{{Name: "by_id", Fields: []string{"id"}, Primary: true}},
		Rows: func(yield func([]any) bool) {
			for i := 1; i <= count && yield([]any{i, i % 1000, fmt.Sprint("row ", int64(i)*7919%int64(count))}); i++ {
			}
		},
	}}}.WriteFile(path)
	if err == nil {
		_, err = load.Import(context.Background(), filepath.Join(dir, "copy.pld"), []string{path}, load.Options{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// privateTemp points temporary files at a new folder.
func privateTemp(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	return dir
}

func TestManyGoroutinesLeaveNothingBehind(t *testing.T) {
	dir := bigFolder(t, manyRows)
	temp, before := privateTemp(t), runtime.NumGoroutine()
	db := probe.Open(t, dir+"?memory=1MiB&threads=3")
	queries := []struct {
		sql  string
		rows int
	}{
		{"SELECT id FROM %s", manyRows},
		{"SELECT id FROM %s WHERE id = 77", 1},
		{"SELECT id FROM %s ORDER BY s", manyRows},
		{"SELECT count(*) FROM %s GROUP BY k", 1000},
		{"SELECT count(*) FROM %s GROUP BY s", manyRows},
		{"SELECT a.id FROM %s a JOIN big b ON a.s = b.s WHERE a.k < 100", manyRows / 10},
		{"SELECT id FROM %s WHERE k = (SELECT max(k) FROM big) ORDER BY s LIMIT 5", 5},
	}
	var group sync.WaitGroup
	for seed := range uint64(64) {
		group.Go(func() {
			r := rand.New(rand.NewPCG(seed, 0))
			for range 2 {
				q := queries[r.IntN(len(queries))]
				text := fmt.Sprintf(q.sql, []string{"big", "copy.big"}[r.IntN(2)])
				if err := readSome(t.Context(), db, text, q.rows, r); err != nil {
					t.Errorf("%s: %v", text, err)
				}
			}
		})
	}
	group.Wait()
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	for wait := 0; runtime.NumGoroutine() > before && wait < 500; wait++ {
		time.Sleep(10 * time.Millisecond)
	}
	if left := runtime.NumGoroutine() - before; left > 0 {
		t.Errorf("%d goroutines are left", left)
	}
	if entries, err := os.ReadDir(temp); len(entries) > 0 || err != nil {
		t.Errorf("temporary files are left: %v, %v", entries, err)
	}
	if open := fixture.OpenFiles(t, dir) + fixture.OpenFiles(t, temp); open > 0 {
		t.Errorf("%d descriptors are left", open)
	}
}

// readSome reads a query to its end, closes it early, or cancels it, at random.
func readSome(ctx context.Context, db *sql.DB, query string, want int, r *rand.Rand) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	closeAt, cancelAt := -1, -1
	switch r.IntN(4) {
	case 0:
		closeAt = r.IntN(want)
	case 1:
		cancelAt = r.IntN(want)
	case 2:
		defer time.AfterFunc(time.Duration(r.IntN(50))*time.Millisecond, cancel).Stop()
	}
	got := 0
	rows, err := db.QueryContext(ctx, query)
	if err == nil {
		defer rows.Close()
		for ; rows.Next(); got++ {
			if got == closeAt {
				return rows.Close()
			}
			if got == cancelAt {
				cancel()
			}
		}
		err = rows.Err()
	}
	switch {
	case errors.Is(err, context.Canceled) && ctx.Err() != nil:
		return nil
	case err == nil && got != want:
		return fmt.Errorf("%d rows, want %d", got, want)
	}
	return err
}

// slowQueries would each run for minutes or for ever.
var slowQueries = []struct{ name, sql string }{
	{"cross join", "SELECT count(*) FROM big a, big b, big c WHERE a.k + b.k + c.k < 0"},
	{"sort", "SELECT a.s FROM big a, big b ORDER BY b.s DESC, a.k"},
	{"recursion", "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE (SELECT sum(k + n) FROM big) > 0) SELECT count(*) FROM c"},
	{"grouping", "SELECT count(*) FROM copy.big a, big b GROUP BY a.id, b.id"},
	{"series", "SELECT count(*) FROM generate_series(1, 9000000000000000000)"},
	{"lateral", "SELECT count(*) FROM big, generate_series(k, 9000000000000000000)"},
	{"median", "SELECT median(a.k + b.id) FROM big a, big b"},
	{"moving distinct", "SELECT max(x) FROM (SELECT count(DISTINCT s) OVER (ORDER BY id ROWS 50000 PRECEDING) AS x FROM big)"},
	{"not in", "SELECT count(*) FROM big WHERE id NOT IN (SELECT a.id * 100000 + b.id FROM big a, big b)"},
	{"regular expression", "SELECT regexp_like(repeat('a', 10000000), repeat('(a|aa)*', 300) || 'b')"},
	{"many matches", "SELECT regexp_replace(repeat('a', 1000000), 'a*b|a', 'x')"},
	{"glob", "SELECT glob(repeat('*[a]', 3000) || 'b', repeat('a', 10000000))"},
	{"like", "SELECT count(*) FROM big WHERE repeat('a', 30000000) LIKE '%' || repeat('a_', 2000) || k || '%'"},
	{"rows with NULLs", "SELECT count(*) FROM big, big b WHERE ((NULL, b.s || big.k) IN (SELECT id, s FROM big WHERE id < 9000)) IS NULL"},
	{"window", "SELECT max(x) FROM (SELECT sum(a.k) OVER (ORDER BY b.s) AS x FROM big a, big b)"},
}

// cancelled returns how long after its deadline a query came back, and its error.
func cancelled(db *sql.DB, query string, after time.Duration) (time.Duration, error) {
	deadline := time.Now().Add(after)
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	_, err := db.ExecContext(ctx, query)
	return time.Since(deadline), err
}

func TestCancellingEndsASlowQuery(t *testing.T) {
	db := probe.Open(t, bigFolder(t, manyRows)+"?memory=4MiB")
	for _, q := range slowQueries {
		if _, err := cancelled(db, q.sql, 100*time.Millisecond); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v, want the context's error", q.name, err)
		}
	}
	probe.WantCells(t, db, [][]any{{int64(manyRows)}}, "SELECT max(id) FROM big")
}

// BenchmarkCancel reports the longest wait between a deadline and the return.
func BenchmarkCancel(b *testing.B) {
	db := probe.Open(b, bigFolder(b, 1_000_000))
	r := rand.New(rand.NewPCG(1, 0))
	for _, q := range slowQueries {
		b.Run(q.name, func(b *testing.B) {
			var worst time.Duration
			for b.Loop() {
				late, err := cancelled(db, q.sql, time.Duration(r.IntN(1000))*time.Millisecond)
				if !errors.Is(err, context.DeadlineExceeded) {
					b.Fatal(err)
				}
				worst = max(worst, late)
			}
			b.ReportMetric(float64(worst)/1e6, "worst-ms")
		})
	}
}

// countingFS counts what is read from its files.
type countingFS struct {
	fs.FS
	reads, bytes atomic.Int64
}

type countedFile struct {
	*os.File
	counts *countingFS
}

func (c *countingFS) Open(name string) (fs.File, error) {
	file, err := c.FS.Open(name)
	if err != nil {
		return nil, err
	}
	return countedFile{file.(*os.File), c}, nil
}

func (f countedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.counts.reads.Add(1)
	f.counts.bytes.Add(int64(len(p)))
	return f.File.ReadAt(p, offset)
}

func TestAPointQueryReadsAHandfulOfPages(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes a million rows")
	}
	files := &countingFS{FS: os.DirFS(bigFolder(t, 1_000_000))}
	for _, path := range []string{"big.tps", "copy.pld"} {
		connector, err := pldata.NewConnector(&pldata.Config{FS: files, Path: path})
		if err != nil {
			t.Fatal(err)
		}
		db := sql.OpenDB(connector)
		probe.WantCells(t, db, [][]any{{int64(1)}}, "SELECT k FROM big WHERE id = 1")
		files.reads.Store(0)
		files.bytes.Store(0)
		probe.WantCells(t, db, [][]any{{int64(321)}}, "SELECT k FROM big WHERE id = 654321")
		if reads, bytes := files.reads.Load(), files.bytes.Load(); reads == 0 || bytes > 64<<10 {
			t.Errorf("%s: %d reads of %d bytes in all", path, reads, bytes)
		}
		db.Close()
	}
}

func repeatJoined(n int, separator string, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, separator)
}

func TestLargeStatementsBelowTheLimits(t *testing.T) {
	db := probe.Open(t, bigFolder(t, manyRows))
	even := func(i int) string { return fmt.Sprint(2 * i) }
	probe.WantCells(t, db, [][]any{{int64(manyRows / 2)}}, "SELECT count(*) FROM big WHERE id IN ("+repeatJoined(50_000, ",", even)+")")
	args := make([]any, 65_535)
	for i := range args {
		args[i] = -i + 10
	}
	probe.WantCells(t, db, [][]any{{int64(10)}}, "SELECT count(*) FROM copy.big WHERE id IN (?"+strings.Repeat(",?", len(args)-1)+")", args...)
	probe.WantCells(t, db, [][]any{{false}}, "SELECT ? LIKE ?", strings.Repeat("a", 100_000), strings.Repeat("%a", 2000)+"b")
	chain := repeatJoined(127, " ", func(i int) string { return fmt.Sprintf("JOIN big t%d ON t%[1]d.id = t%d.id + 1", i+1, i) })
	probe.WantCells(t, db, [][]any{{int64(132)}}, "SELECT t127.id FROM big t0 "+chain+" WHERE t0.id = 5")
}

func TestATableOf2000Columns(t *testing.T) {
	const columns, count = 2000, 300
	table := tpsgen.Table{}
	var want [][]any
	for c := range columns {
		table.Fields = append(table.Fields, tpsgen.Field{Name: fmt.Sprint("c", c), Type: tpsgen.Long})
	}
	for r := range count {
		want = append(want, make([]any, columns))
		for c := range columns {
			want[r][c] = int64(r * c)
		}
	}
	table.Rows = func(yield func([]any) bool) {
		for r := count - 1; r >= 0 && yield(want[r]); r-- {
		}
	}
	path := filepath.Join(t.TempDir(), "wide.tps")
	if err := (tpsgen.File{Tables: []tpsgen.Table{table}}).WriteFile(path); err != nil {
		t.Fatal(err)
	}
	got, err := probe.Cells(probe.Open(t, path+"?memory=1MiB").Query("SELECT DISTINCT * FROM wide ORDER BY c1999")) //nolint:rowserrcheck // Cells does.
	if err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %d rows and %v, want the %d rows in order", len(got), err, count)
	}
}

func TestPastALimit(t *testing.T) {
	db := probe.Open(t, "../../testdata/shop")
	doubling := repeatJoined(40, ", ", func(i int) string {
		return fmt.Sprintf("t%d AS (SELECT a.x + b.x + o.id AS x FROM t%d a, t%[2]d b)", i+1, i)
	})
	for name, query := range map[string]string{
		"nesting":      "SELECT " + strings.Repeat("abs(", 5000) + "1" + strings.Repeat(")", 5000),
		"tables":       "SELECT 1 FROM " + repeatJoined(129, ",", func(i int) string { return fmt.Sprint("orders t", i) }),
		"placeholders": "SELECT 1 IN (?" + strings.Repeat(",?", 300_000) + ")",
		"value":        "SELECT repeat('abc', 1000000000)",
		"recursion":    "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n FROM c) SELECT count(*) FROM c",
		"doubling":     "SELECT (WITH t0 AS (SELECT o.id AS x), " + doubling + " SELECT x FROM t40) FROM orders o",
	} {
		if testing.Short() && (name == "recursion" || name == "doubling") {
			continue
		}
		if _, err := db.Exec(query); !errors.Is(err, pldata.ErrLimit) {
			t.Errorf("%s: got %.200v, want ErrLimit", name, err)
		}
	}
}
