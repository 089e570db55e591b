package oracle

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

// largeQueries each take the engine down a path that only many rows reach.
// Those that end in ORDER BY have one right order.
var largeQueries = []string{
	// Scans and sorts.
	"SELECT id, s FROM big WHERE s LIKE '%b1%' AND a % 3 = 1 ORDER BY _recno",
	"SELECT id FROM big WHERE b = 7 ORDER BY _recno LIMIT 20 OFFSET 500",
	"SELECT id, u FROM big ORDER BY u COLLATE nocase DESC, n NULLS LAST, v, id",
	"SELECT id FROM big ORDER BY b DESC, s, id LIMIT 9000 OFFSET 9000",
	"SELECT id FROM big ORDER BY a + b, id LIMIT 10",
	"SELECT _recno, l, s FROM big ORDER BY l, b % 2 DESC, _recno",
	"SELECT id FROM big ORDER BY 'a long start that all share' || s DESC NULLS FIRST, f, id",
	// Reads in key order, some of which find too few rows and scan instead.
	"SELECT id FROM big WHERE id % 9000 = 5 ORDER BY a DESC, id LIMIT 4",
	"SELECT id FROM big WHERE f < 0 ORDER BY d, id LIMIT 30",
	"SELECT id FROM big WHERE skewed > 0 ORDER BY skewed, id DESC LIMIT 3",
	"SELECT min(a), max(a), max(s) FROM big WHERE id % 9000 = 7",
	"SELECT count(*), sum(id) FROM big WHERE a > 10 AND d > '2020-02-01' OR skewed = 1",
	// Groups and DISTINCT.
	"SELECT b, count(*), count(a), sum(a), avg(a), total(f), min(s), max(d), min(t), sum(n) + 0e0, max(v) + 0e0 FROM big GROUP BY b",
	"SELECT a, s, count(*), max(u), sum(n) + 0e0 FROM big GROUP BY a, s",
	"SELECT v + 0e0, count(*) FROM big GROUP BY v HAVING count(*) > 1",
	"SELECT a, id, max(id * 2) FROM big GROUP BY a",
	"SELECT count(DISTINCT a), count(DISTINCT s COLLATE nocase), sum(DISTINCT id), count(DISTINCT v) FROM big",
	"SELECT skewed, count(DISTINCT s), sum(DISTINCT a) FILTER (WHERE b > 9) FROM big GROUP BY skewed",
	"SELECT a, group_concat(id ORDER BY id DESC), group_concat(DISTINCT s ORDER BY s) FROM big GROUP BY a",
	"SELECT group_concat(s, '/' ORDER BY d DESC, id) FROM big",
	"SELECT DISTINCT s, b FROM big",
	"SELECT a, s FROM big UNION SELECT b, u FROM big",
	"SELECT a, b FROM big EXCEPT SELECT skewed, b FROM big",
	"SELECT s FROM big INTERSECT SELECT u FROM big",
	// Windows.
	"SELECT id, row_number() OVER w, lag(s, 3000) OVER w, sum(a) OVER w, ntile(7) OVER w FROM big WINDOW w AS (ORDER BY s, id)",
	"SELECT id, sum(a) OVER w, count(s) OVER w, max(u) OVER w, total(f) OVER w, min(n) OVER w + 0e0 FROM big WINDOW w AS (PARTITION BY b % 2 ORDER BY id ROWS BETWEEN 700 PRECEDING AND 90 FOLLOWING)",
	"SELECT id, rank() OVER w, sum(b) OVER (w RANGE BETWEEN 50 PRECEDING AND 5 FOLLOWING), count(*) OVER (w GROUPS 2 PRECEDING) FROM big WINDOW w AS (ORDER BY skewed DESC)",
	"SELECT id, group_concat(s) OVER (ORDER BY id ROWS 70 PRECEDING) FROM mid",
	"SELECT id, sum(b) OVER w, dense_rank() OVER w, lead(s) OVER (w2), avg(a) OVER (w2 ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING) FROM big WINDOW w AS (PARTITION BY skewed ORDER BY b), w2 AS (PARTITION BY skewed ORDER BY id)",
	"SELECT b, count(*), sum(r) FROM (SELECT b, row_number() OVER (PARTITION BY s ORDER BY a DESC, id) AS r FROM big) WHERE r <= 2 GROUP BY b",
	"SELECT b, sum(t) FROM (SELECT b, a - min(a) OVER (PARTITION BY s, l) AS t FROM big) GROUP BY b",
	// Hash joins, with a key that one row in five shares.
	"SELECT x.id, y.id, y.s FROM big x JOIN big y ON x.a = y.a + 0 AND x.b < y.b",
	"SELECT x.id, y.id, y.u FROM mid x LEFT JOIN big y ON x.id + 0 = y.skewed + 0 AND y.b <> 3",
	"SELECT x.id, y.id, y.u FROM mid x FULL JOIN big y ON x.id + 0 = y.skewed + 0 AND y.b <> 3",
	"SELECT x.id, y.id FROM big x RIGHT JOIN big y ON x.s = y.u AND x.b > y.b",
	"SELECT x.id, y.id FROM big x JOIN big y ON x.n = y.v",
	"SELECT x.b, count(*), sum(y.a), max(z.s) FROM big x JOIN big y ON y._recno * 9 = x.a * 9 LEFT JOIN big z ON z.id + 0 = y.id + 1 GROUP BY 1",
	"SELECT id FROM big x WHERE EXISTS (SELECT 1 FROM big y WHERE y.skewed + 0 = x.id + 0 AND +y.s > x.s)",
	"SELECT id FROM big x WHERE NOT EXISTS (SELECT 1 FROM big y WHERE y.skewed + 0 = x.id + 0 AND +y.s > x.s)",
	"SELECT id FROM big WHERE (a, b) IN (SELECT skewed, b FROM big)",
	"SELECT count(*), sum(x.id) FROM few x LEFT JOIN big y ON x.a > y.a + y.b",
	"SELECT x.b, count(*), max(z.s) FROM big x JOIN big y ON y.id = x.a JOIN mid z ON z.id = y.b GROUP BY 1",
	// Look-ups, some of which turn into hash joins.
	"SELECT x.id, y.id FROM few x JOIN big y ON y.skewed = x.id",
	"SELECT x.id, y.s FROM big x LEFT JOIN big y ON y.id = x.a WHERE x.b + 0 = x.b + 0 AND x.id + 0 = x.id AND x.t || '' = x.t || ''",
	"SELECT x.id, y.s FROM big x JOIN mid y ON y.id = x.a AND y.b = 3 ORDER BY x.id LIMIT 3000",
	"SELECT x.id, y.id FROM mid x LEFT JOIN big y ON y.a = x.id ORDER BY x.s, 1, 2 LIMIT 5000",
	// Decimals past int64 among smaller ones, scattered integers and long texts.
	"SELECT id FROM big ORDER BY n * 100000000000000.0 DESC, id",
	"SELECT min(id), count(*), count(DISTINCT v * 1000000000000000.0) FROM big GROUP BY n * 100000000000000.0",
	"SELECT x.id, y.id FROM mid x JOIN big y ON x.n * 1000000000000000 = y.v * 1000000000000000",
	"SELECT id FROM big WHERE n * 1000000000000000 IN (SELECT a * 1000000000000000.0 FROM mid)",
	"SELECT id, CAST(max(n * 10000000000000000) OVER (ORDER BY id ROWS 99 PRECEDING) / 10000000000000000 + 0.001 AS INTEGER) FROM mid",
	"SELECT _recno / 9 * iif(_recno > 30000, _recno / 9, 1), count(*) FROM big GROUP BY 1",
	"SELECT id, length(long) FROM (SELECT DISTINCT id, hex(zeroblob(id % 7 * 700)) || s AS long FROM mid ORDER BY 2, 1 LIMIT 2000)",
	// Values so wide that batches are cut up.
	"SELECT x.id, y.id FROM mid x FULL JOIN mid y ON hex(zeroblob(1500)) || x.a = hex(zeroblob(1500)) || y.id WHERE coalesce(x.b, 0) < 40",
	"SELECT id, length(w), substr(w, -9) FROM (SELECT id, lag(hex(zeroblob(id % 3 * 1500)) || s, 700) OVER (ORDER BY id) AS w FROM mid)",
	"SELECT id FROM mid WHERE length(hex(zeroblob(iif(id % 500 = 0, 900000, id))) || s) % 7 = 3",
	// Subqueries and WITH tables.
	"SELECT id, (SELECT max(s) FROM big y WHERE y.a = x.a) FROM big x WHERE id < 500",
	"SELECT id, (SELECT count(*) FROM big y WHERE y.a + 0 = x.id) FROM few x",
	"SELECT id FROM big WHERE a NOT IN (SELECT skewed FROM big WHERE skewed IS NOT NULL) AND b > (SELECT avg(b) FROM big)",
	"SELECT id, s || 'x' || u IN (SELECT s || 'x' || u FROM big WHERE b < 40), n * 2 NOT IN (SELECT v FROM big WHERE v IS NOT NULL) FROM mid",
	"SELECT id, (s, a) IN (SELECT u, skewed FROM big) FROM mid WHERE id < 200",
	"SELECT sum(length(long)), max(substr(long, 3000)) FROM (SELECT hex(zeroblob(1500)) || s AS long FROM mid ORDER BY a, id LIMIT 2999)",
	"WITH c AS (SELECT id, a, s FROM big WHERE b > 2) SELECT x.id, y.s FROM c x JOIN c y ON x.a = y.id",
	"WITH RECURSIVE r(id, s, n) AS (SELECT id, s, 0 FROM big UNION SELECT a, r.s, r.n + 1 FROM r JOIN big USING (id) WHERE r.n < 2) SELECT n, count(*), max(s) FROM r GROUP BY n",
}

// largeReports spill in the steps that SQLite lacks, so each has a twin for it.
var largeReports = []twins{
	{own: "SELECT a, s, count(*), sum(b), avg(b) FROM big GROUP BY ROLLUP (a, s)",
		lite: `SELECT a, s, count(*), sum(b), avg(b) FROM big GROUP BY a, s UNION ALL SELECT a, NULL, count(*), sum(b), avg(b) FROM big GROUP BY a
			UNION ALL SELECT NULL, NULL, count(*), sum(b), avg(b) FROM big`},
	{own: "SELECT b, count(DISTINCT s) FROM big GROUP BY b WITH ROLLUP", lite: "SELECT b, count(DISTINCT s) FROM big GROUP BY b UNION ALL SELECT NULL, count(DISTINCT s) FROM big"},
	{own: "SELECT median(a), mode(a) FROM big", lite: "SELECT interpolated(group_concat(a), 0.5, false), commonest(group_concat(a), false) FROM big"},
	{own: "SELECT b % 3, median(a), median(f * 2), percentile_cont(0.9) WITHIN GROUP (ORDER BY id DESC) FROM big GROUP BY 1",
		lite: "SELECT b % 3, interpolated(group_concat(a), 0.5, false), interpolated(group_concat(CAST(f * 2 AS INTEGER)), 0.5, false), interpolated(group_concat(id), 0.9, true) FROM big GROUP BY 1"},
	{own: "SELECT skewed, median(a) FROM big GROUP BY 1", lite: "SELECT skewed, interpolated(group_concat(a), 0.5, false) FROM big GROUP BY 1"},
	{own: "SELECT DISTINCT b % 2, median(a) OVER w, count(DISTINCT s) OVER w FROM big WINDOW w AS (PARTITION BY b % 2)",
		lite: "SELECT b % 2, interpolated(group_concat(a), 0.5, false), count(DISTINCT s) FROM big GROUP BY 1"},
	{own: "SELECT id, median(a) OVER (ORDER BY id ROWS 600 PRECEDING) FROM mid WHERE id < 800",
		lite: "SELECT id, interpolated(group_concat(a) OVER (ORDER BY id ROWS 600 PRECEDING), 0.5, false) FROM mid WHERE id < 800"},
	{own: "SELECT id, last_value(iif(id % 9000 = 7, id) IGNORE NULLS) OVER (ORDER BY id) FROM big", lite: "SELECT id, max(iif(id % 9000 = 7, id, NULL)) OVER (ORDER BY id) FROM big"},
	{own: "SELECT DISTINCT ON (s) id FROM big ORDER BY id DESC", lite: "SELECT max(id) FROM big GROUP BY s ORDER BY 1 DESC"},
	{own: "SELECT x.id, y.id FROM few x LEFT JOIN LATERAL (SELECT id FROM big WHERE skewed = x.id) y ON true", lite: "SELECT x.id, y.id FROM few x LEFT JOIN big y ON y.skewed = x.id"},
	{own: "SELECT id, round(x * 7, 6) FROM (SELECT id, a / 7.0 AS x FROM big ORDER BY x, id LIMIT 60000)", kinds: []kind{intKind, decimalKind}},
}

func TestLargeTables(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	big := shape{"big", 70_000, 40_000, 3}
	if *scale == 0 { // Still enough to spill, and to start workers.
		big.rows, big.distinct = 21_000, 12_000
	}
	path := generatedPLDATA(t, shape{"few", 4, 4, 20}, shape{"mid", 3000, 2000, 5}, big)
	w := newWorld(t, path, "threads=4", "threads=4&memory=1MiB&cache=256KiB", "keys=false&threads=1&memory=1MiB&cache=off")
	w.exactSums = true
	for i, columns := range []string{"id", "a", "s", "u", "v", "skewed + 0", "id + 0", "_recno * 9", "v * 1000000000000000"} { // SQLite would take minutes without them.
		mustFetch(t, w.lite, fmt.Sprintf("CREATE INDEX i%d ON big (%s)", i, columns))
	}
	for _, query := range largeQueries {
		if failure := w.disagreement(t, question{sql: query, ordered: endsOrdered(query)}); failure != "" {
			t.Error(failure)
		}
	}
	for _, report := range largeReports {
		if failure := w.disagreement(t, question{sql: report.own, lite: report.lite, kinds: report.kinds, ordered: endsOrdered(report.own)}); failure != "" {
			t.Error(failure)
		}
	}
	w.askRandom(t, 3, func(r *rand.Rand) []question { return w.randomQuery(r, 150_000) })
}

func TestLargeRealTable(t *testing.T) {
	t.Parallel()
	if *scale == 0 {
		t.Skip("runs with -scale 1")
	}
	w := newWorld(t, sharedtest.Path(t, "tps/knapsack/INVOICES.TPS"), everyWay...)
	w.askRandom(t, 3, func(r *rand.Rand) []question { return w.randomQuery(r, 50_000) })
}
