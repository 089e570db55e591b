package engine_test

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

const (
	pictureBytes = 400_000
	pictureCount = 150 // So many pictures take far more than mostLive.
	mostLive     = 16 << 20
)

// pictureFolder adds to bigFolder the table pics, whose last rows alone have a picture that is long.
func pictureFolder(t *testing.T) string {
	const shortRows = 1500
	dir := bigFolder(t, 2000)
	err := tpsgen.File{Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "id", Type: tpsgen.Long}},
		Memos:  []tpsgen.Memo{{Name: "pic", Blob: true}},
		Keys:   []tpsgen.Key{{Name: "by_id", Fields: []string{"id"}, Primary: true}},
		Rows: func(yield func([]any) bool) {
			for id := -shortRows + 1; id <= pictureCount; id++ {
				picture := []byte{1}
				if id > 0 {
					picture = bytes.Repeat([]byte{byte(id)}, pictureBytes)
				}
				if !yield([]any{id, picture}) {
					return
				}
			}
		},
	}}}.WriteFile(filepath.Join(dir, "pics.tps"))
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// peakLive returns how much more memory was alive, at the most, at any collection while f ran.
func peakLive(f func()) int64 {
	live := func() int64 {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return int64(sample[0].Value.Uint64())
	}
	ballast := make([]byte, 8<<20) // It makes collections fewer, and the test quicker.
	defer runtime.KeepAlive(ballast)
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var peak atomic.Int64
	var ended atomic.Bool
	var watch func(int)
	watch = func(int) {
		if peak.Store(max(peak.Load(), live())); !ended.Load() {
			runtime.AddCleanup(new([64]byte), watch, 0)
		}
	}
	before := live()
	watch(0)
	f()
	ended.Store(true)
	return max(peak.Load(), live()) - before
}

// measure returns the rows of a query and the bytes in its last column.
func measure(db *sql.DB, query string) (count, size int, err error) {
	rows, err := db.Query(query)
	if err != nil {
		return 0, 0, err
	}
	defer rows.Close()
	columns, _ := rows.Columns() // It fails only for closed rows.
	var cell sql.RawBytes
	targets := make([]any, len(columns))
	for i := range targets {
		targets[i] = new(any)
	}
	for targets[len(targets)-1] = &cell; rows.Next(); count++ {
		if err := rows.Scan(targets...); err != nil {
			return 0, 0, err
		}
		size += len(cell)
	}
	return count, size, rows.Err()
}

func numbered(n int, separator, item string) string {
	return repeatJoined(n, separator, func(i int) string { return strings.ReplaceAll(item, "#", fmt.Sprint(i+1)) })
}

func TestWideValuesTakeLittleMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("it moves gigabytes, a little at a time")
	}
	// A collector that runs beside the program counts some garbage as alive, and more on a busy machine.
	if setting := "gcstoptheworld=1"; os.Getenv("GODEBUG") != setting {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "GODEBUG="+setting)
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	db := probe.Open(t, pictureFolder(t)+"?memory=2MiB&cache=48MiB&threads=1")
	const (
		all   = pictureCount * pictureBytes
		some  = "(SELECT id FROM big WHERE id <= 150) b"
		built = "(SELECT n, repeat(char(64 + n % 2), 399990) || printf('%010d', n) AS s FROM generate_series(1, 150) g(n))"
	)
	for _, c := range []struct {
		name, sql  string
		rows, size int
	}{
		{"scan", "SELECT pic FROM pics", 1650, all + 1500},
		{"filter", "SELECT 1 FROM pics WHERE octet_length(pic) > id + 2000", 150, 150},
		{"look-up", "SELECT pic FROM " + some + " JOIN pics USING (id)", 150, all},
		{"projection", "SELECT s FROM " + built, 150, all},
		{"subquery", "SELECT (SELECT pic FROM pics WHERE id > b.k LIMIT 1) FROM (SELECT id % 10 AS k FROM big LIMIT 150) b", 150, all},
		{"sort", "SELECT s FROM " + built + " ORDER BY n DESC", 150, all},
		{"repeated row in a spilled join", "SELECT x.s FROM " + some + " JOIN " + built + " x ON x.n = b.id / 200 + 1 LIMIT 200", 150, all},
		{"repeated row", "SELECT pic FROM " + some + ", pics WHERE pics.id = 1 ORDER BY b.id % 7", 150, all},
		{"lateral", "SELECT pic FROM pics, generate_series(id, 150) g(n) WHERE id = 1 ORDER BY n % 7", 150, all},
		{"window", "SELECT lag(s, 70, s) OVER (ORDER BY n) FROM " + built, 150, all},
		{"running group_concat", "SELECT group_concat(repeat('x', 100), '') OVER (ORDER BY id) FROM big WHERE id <= 1000", 1000, 50_050_000},
		{"sliding group_concat", "SELECT group_concat(repeat('x', 1000), '') OVER (ORDER BY id ROWS 69 PRECEDING) FROM big WHERE id <= 1000", 1000, 67_585_000},
		{"ordered group_concat", "SELECT group_concat(k % 2, repeat('x', 399998) ORDER BY id) FROM big WHERE id <= 30 GROUP BY id % 15", 15, all / 10},
		{"distinct", "SELECT DISTINCT s FROM " + built, 150, all},
		{"groups", "SELECT max(s) FROM " + built + " GROUP BY n", 150, all},
		{"percentile", "SELECT percentile_disc(DISTINCT s, 0.5) FROM " + built, 1, pictureBytes},
		{"join keys", "SELECT 1 FROM big a JOIN big b ON repeat(a.id || ' ', 99999) = repeat(b.id || ' ', 99999) WHERE a.id <= 150 AND b.id <= 150", 150, 150},
		{"IN", "SELECT s IN (SELECT s FROM " + built + " WHERE n > 1) FROM " + built + " WHERE n <= 2", 2, len("false" + "true")},
		{"recursion", "WITH RECURSIVE r(n, s) AS (SELECT id, '' FROM " + some + " UNION SELECT n, repeat('x', 400000) FROM r WHERE s = '') SELECT s FROM r", 300, all},
		{"many subqueries", "SELECT " + numbered(150, " + ", "(SELECT octet_length(pic) FROM pics WHERE id = #)"), 1, len(fmt.Sprint(all))},
		{"many parts", numbered(150, " UNION ALL ", "SELECT pic FROM pics WHERE id = #"), 150, all},
		{"many branches", "SELECT CASE id " + numbered(150, " ", "WHEN # THEN repeat('x', 400000 + id - #)") + " END FROM " + some, 150, all},
	} {
		var rows, size int
		var err error
		live := peakLive(func() { rows, size, err = measure(db, c.sql) })
		if rows != c.rows || size != c.size || err != nil || live > mostLive {
			t.Errorf("%s: %d rows of %d bytes in %d MiB, and %v; want %d of %d in %d MiB", c.name, rows, size, live>>20, err, c.rows, c.size, mostLive>>20)
		}
	}
}

func TestWhatCannotSpillEndsAtTheLimit(t *testing.T) {
	db := probe.Open(t, bigFolder(t, 2000)+"?memory=1MiB")
	for name, query := range map[string]string{
		"one value":           "SELECT length(lpad('a', 40000000))",
		"constants":           "SELECT " + numbered(100, ", ", "repeat('a', 1000000 + #)"),
		"a computed row":      "SELECT " + numbered(20, ", ", "repeat('a', 1000000 + # + id)") + " FROM big",
		"one value, repeated": "SELECT " + numbered(100, ", ", "s") + " FROM (SELECT repeat('a', 1000000 + id) AS s FROM big LIMIT 2)",
		"answers":             "SELECT " + numbered(100, " + ", "length((SELECT repeat('a', 1000000 + id) FROM big WHERE id = #))"),
		"group_concat":        "SELECT group_concat(repeat('a', 100000)) FROM big",
		"many group_concats":  "SELECT group_concat(repeat('a', 100000)) FROM big GROUP BY id % 10",
		"ordered":             "SELECT group_concat(repeat('a', 100000 + id) ORDER BY s) FROM big",
		"doubling":            "WITH RECURSIVE r(s) AS (SELECT s FROM big WHERE id = 1 UNION ALL SELECT s || s FROM r) SELECT count(s) FROM r",
		"LIKE":                "SELECT count(*) FROM big WHERE s LIKE repeat('%a', 1000000)",
		"GLOB":                "SELECT glob(repeat('[a]', 1000000), 'a')",
		"repeats":             "SELECT regexp_like('a', repeat('(a{1000})', 3000))",
		"classes":             `SELECT regexp_like('a', repeat('\pL', 30000))`,
		"many patterns":       "SELECT " + numbered(100, " OR ", "s LIKE repeat('%a', 2000 + #)") + " FROM big",
		"sort key":            `SELECT repeat('я', 2000000 + id) COLLATE "ru" < 'a' FROM big`,
	} {
		if _, _, err := measure(db, query); !errors.Is(err, pldata.ErrLimit) {
			t.Errorf("%s: got %.200v, want ErrLimit", name, err)
		}
	}
	probe.WantCells(t, db, [][]any{{int64(20_000_000)}}, "SELECT length(group_concat(repeat('a', 10000), '')) FROM big")
	probe.WantCells(t, probe.Open(t, "../../testdata/shop"), [][]any{{int64(40_000_000)}}, "SELECT octet_length(space(40000000))")
}
