package oracle

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

// passShapes are the queries that the optimizer's passes are for. $X, $Y and $Z
// become tables. $eq(x,y) becomes an equality between columns of two aliases,
// $cmp(x,y) any comparison, $own(x) a filter on one, and $k a small number.
var passShapes = []string{
	// Order of joins, and keys passed to scans.
	"SELECT x.id, y.id, z.id FROM $X x, $Y y, $Z z WHERE $eq(x,y) AND $eq(y,z) AND $own(x) AND $own(z)",
	"SELECT count(*), sum(z.id) FROM $X x, $Y y, $Z z, $X w WHERE x.a = y.a AND y.a = z.id AND w.id = x.a AND $own(w) AND $cmp(x,z)",
	"SELECT x.id, y.id, z.id FROM $X x JOIN $Y y ON x.a = y.id AND x.b = y.id LEFT JOIN $Z z ON $eq(y,z) AND $own(z) WHERE $own(y)",
	"SELECT x.id, y.id FROM $X x LEFT JOIN $Y y ON $eq(x,y) AND $own(x) WHERE x.id < $k * 4 AND (y.id IS NULL OR $own(y))",
	"SELECT x.id, g.n FROM $X x JOIN (SELECT a, s, count(*) AS n FROM $Y GROUP BY a, s) g ON g.a = x.a AND g.s = x.s WHERE $own(x)",
	"SELECT x.id, g.a FROM $X x JOIN (SELECT a FROM $Y y WHERE $own(y) UNION ALL SELECT id FROM $Z) g ON g.a = x.id WHERE $own(x)",
	"SELECT x.id, g.id FROM $X x JOIN (SELECT id FROM $Y ORDER BY id LIMIT 40) g ON g.id = x.a WHERE $own(x)",
	"SELECT x.id, g.b FROM $X x JOIN (SELECT DISTINCT y.a, z.b FROM $Y y LEFT JOIN $Z z ON z.id = y.a) g ON g.a = x.id WHERE $own(x)",
	// Range and OR joins.
	"SELECT count(*), sum(y.id) FROM $X x JOIN $Y y ON y.a BETWEEN x.a - $k AND x.a + 1 WHERE $own(x)",
	"SELECT count(*), sum(y.id) FROM $X x LEFT JOIN $Y y ON x.n >= y.n AND x.n < y.n + y.b / 9 WHERE $own(x)",
	"SELECT count(*), sum(y.id), sum(x.id) FROM $X x FULL JOIN $Y y ON $cmp(x,y) AND x.id < $k",
	"SELECT count(*), sum(y.id) FROM $X x JOIN $Y y ON x.l = y.l AND $cmp(x,y) AND $cmp(x,y) WHERE x.id < $k * 9",
	"SELECT x.id, y.id FROM $X x JOIN $Y y ON y.d > x.d AND y.d <= date(x.d, '+$k days') WHERE x.id < $k",
	"SELECT x.id, y.id FROM $X x LEFT JOIN $Y y ON $eq(x,y) OR $eq(x,y) AND $own(y) OR x.id = y.id - $k WHERE $own(x)",
	"SELECT count(*), sum(y.id) FROM $X x JOIN $Y y ON $eq(x,y) WHERE $own(x) AND $own(y) OR $own(x) AND $own(y) AND $own(y)",
	"SELECT id FROM $X x WHERE $own(x) AND $own(x) OR $own(x) AND $own(x) AND $own(x)",
	// Subqueries.
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $cmp(x,y) AND $own(y))",
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y WHERE $cmp(x,y) AND $own(y)) AND $own(x)",
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $cmp(x,y) AND $cmp(x,y)) AND $own(x)",
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y JOIN $Z z ON z.id = y.a WHERE $eq(x,y) AND $own(z) AND $own(x))",
	"SELECT id FROM $X x WHERE $own(x) OR $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $own(y))",
	"SELECT id FROM $X x WHERE a $op (SELECT $agg (y.a) + x.b FROM $Y y WHERE $eq(x,y) AND $own(y)) AND $own(x)",
	"SELECT id FROM $X x WHERE $k % 3 $op (SELECT $agg (y.b) FROM $Y y, $Z z WHERE z.id = y.id AND $eq(x,y) AND $eq(x,z) AND $own(x))",
	"SELECT id, (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y)), (SELECT $agg (y.a) FROM $Y y WHERE $cmp(x,y) AND y.id < 30) FROM $X x WHERE $own(x) ORDER BY id",
	"SELECT b, count(*), (SELECT $agg (y.a) FROM $Y y WHERE y.b = x.b) FROM $X x GROUP BY b",
	"SELECT id, (SELECT y.id FROM $Y y WHERE $eq(x,y) ORDER BY y.d DESC, y.id LIMIT 1) FROM $X x WHERE $own(x)",
	"SELECT id, (SELECT y.s || y.id FROM $Y y WHERE $eq(x,y) AND $own(y) AND $own(x) ORDER BY y.$column NULLS $first, y.id LIMIT $k % 3 OFFSET $k % 2) FROM $X x ORDER BY id",
	"SELECT id FROM $X x WHERE b $op (SELECT y.b FROM $Y y JOIN $Z z ON z.id = y.id WHERE $eq(x,y) AND $eq(x,z) ORDER BY z.$column DESC, z.id) OR $own(x)",
	"SELECT id, iif($own(x), (SELECT y.id FROM $Y y WHERE $eq(x,y) ORDER BY y.b, y.id LIMIT 1 OFFSET 1), 0) FROM $X x",
	"SELECT id FROM $X x WHERE a $not IN (SELECT y.a FROM $Y y WHERE $eq(x,y) AND $own(y))",
	"SELECT id FROM $X x WHERE (a, s) NOT IN (SELECT y.b, y.u FROM $Y y WHERE $eq(x,y)) AND b $not IN (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y))",
	"SELECT b, sum(CASE WHEN $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $own(y)) THEN id END), count(DISTINCT (SELECT $agg (z.a) FROM $Z z WHERE $eq(x,z))) FROM $X x GROUP BY b",
	"SELECT id, EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $cmp(x,y) AND $own(x)) FROM $X x",
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND $own(y) GROUP BY y.b % 3 HAVING count(*) > $k % 3 AND $agg (y.a) $op x.b)",
	"SELECT id FROM $X x WHERE a $not IN (SELECT y.a FROM $Y y WHERE $eq(x,y) AND $own(x) ORDER BY y.$column DESC, y.id LIMIT 2)",
	"SELECT id FROM $X x WHERE b $not IN (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y) GROUP BY y.l)",
	"SELECT id FROM $X x WHERE NOT EXISTS (SELECT 1 FROM (SELECT DISTINCT b % 2 AS r FROM $Z) z WHERE NOT EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND y.b % 2 = z.r))",
	"SELECT id, (SELECT y.b % 5 FROM $Y y WHERE $eq(x,y) GROUP BY 1 ORDER BY count(*) DESC, 1) FROM $X x",
	"SELECT id FROM $X x WHERE $not EXISTS (SELECT 1 FROM $Y y WHERE $eq(x,y) AND EXISTS (SELECT 1 FROM $Z z LEFT JOIN $X w ON w.id = z.a WHERE $eq(y,z) AND $cmp(x,z) AND $own(w)))",
	"SELECT id FROM $X x WHERE a $not IN (SELECT y.a FROM $Y y WHERE $eq(x,y) AND $not EXISTS (SELECT 1 FROM $Z z WHERE $eq(y,z) AND $eq(x,z)))",
	"SELECT id, EXISTS (SELECT count(*) FROM $Y y WHERE $eq(x,y) HAVING $agg (y.b) $op x.b % 3) FROM $X x",
	"SELECT (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y)) % 4, EXISTS (SELECT 1 FROM $Z z WHERE $eq(x,z) AND $own(z)), count(*) FROM $X x GROUP BY 1, 2",
	"SELECT id, (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y)) AS n FROM $X x WHERE $own(x) ORDER BY n DESC, id LIMIT $k",
	"SELECT b, sum(n) FROM (SELECT b, (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y)) AS n FROM $X x WHERE $own(x)) WHERE n > 1 AND b < 30 GROUP BY b",
	"SELECT * FROM (SELECT id, (SELECT y.b FROM $Y y WHERE $eq(x,y) ORDER BY y.id) AS n FROM $X x WHERE n > $k) WHERE n < 40",
	// WITH tables, pages and the first rows of partitions.
	"WITH c AS (SELECT a, s, d, b, n, id, u, m, f, v, skewed FROM $X) SELECT x.id, y.id FROM c x JOIN c y ON $eq(x,y) WHERE $own(x) AND $own(y) AND x.b < $k AND y.b > 40",
	"WITH c AS (SELECT b, s, count(*) AS n FROM $X GROUP BY b, s) SELECT s, n FROM c WHERE b = $k UNION ALL SELECT s, n FROM c WHERE b > 30 AND n < (SELECT max(n) FROM c WHERE b < 20)",
	"WITH c AS (SELECT * FROM $X x WHERE $own(x)) SELECT (SELECT count($column) FROM c), (SELECT count(*) FROM c x WHERE $own(x)), (SELECT count(*) FROM c)",
	"WITH c AS (SELECT DISTINCT a, b FROM $X) SELECT count(*) FROM c UNION ALL SELECT count(*) + $k FROM c",
	"SELECT id, s, d FROM $X x WHERE $own(x) OR id > 9 ORDER BY $column DESC, id LIMIT $k OFFSET 257",
	"SELECT id, r FROM (SELECT id, row_number() OVER (PARTITION BY b ORDER BY $column DESC NULLS $first, id) AS r FROM $X) WHERE r <= $k",
	"SELECT id, r FROM (SELECT id, rank() OVER (PARTITION BY l, skewed ORDER BY $column NULLS $first) AS r FROM $X) WHERE r = $k % 2 + 1 AND r < 3",

	// Subtotals below joins.
	"SELECT y.s, count(*), $agg (x.a), min(x.s) FROM $X x JOIN $Y y ON y.id = x.b GROUP BY y.s",
	"SELECT y.s, y.u, x.l, sum(x.a * x.b), count(x.d), avg(x.a) FROM $X x LEFT JOIN $Y y ON y.b = x.b AND $own(y) WHERE $own(x) GROUP BY 1, 2, 3",
	"SELECT z.s || y.u, x.a % 2, $agg (x.id) FILTER (WHERE $own(x)) FROM $X x JOIN $Y y ON y.id = x.skewed JOIN $Z z ON z.id = y.a AND z.b >= x.l GROUP BY 1, 2 HAVING count(*) > 1",
	"SELECT y.s, count(*) FROM $X x JOIN $Y y ON y.id BETWEEN x.b AND x.b + 2 WHERE $not EXISTS (SELECT 1 FROM $Z z WHERE z.id = x.b AND $own(z)) GROUP BY 1",
	"SELECT y.s FROM $X x JOIN $Y y ON y.id = x.b WHERE $own(y) GROUP BY 1",
	"SELECT w.id, g.n FROM $Z w JOIN (SELECT y.s, x.l, sum(x.a) AS n FROM $X x JOIN $Y y ON y.id = x.b GROUP BY 1, 2) g ON g.s = w.s AND g.l = w.l WHERE $own(w)",

	// The totals of partitions.
	"SELECT id, $agg (a) OVER (PARTITION BY $column), max(s) OVER (PARTITION BY b, l), sum(b) OVER () FROM $X x WHERE $own(x) ORDER BY id",
	"SELECT b, count(*), sum(t) FROM (SELECT b, a - $agg (a) FILTER (WHERE $own(x)) OVER (PARTITION BY $column, l) AS t FROM $X x) WHERE t > 0 GROUP BY b",
	"SELECT x.id, t.n FROM $X x JOIN (SELECT id, a, rank() OVER (PARTITION BY a ORDER BY b) AS n FROM $Y) t ON t.a = x.a WHERE $own(x)",
}

// tiedShapes leave ties in their order, or have none. The rows must then come as they do without any pass.
var tiedShapes = []string{
	"SELECT id, sum(a) OVER (PARTITION BY $column), count(*) OVER (PARTITION BY l) FROM $X x WHERE $own(x) ORDER BY b % 3 LIMIT 200",
	"SELECT * FROM (SELECT id, b, max(a) OVER (PARTITION BY s) AS m, row_number() OVER (PARTITION BY l ORDER BY d) FROM $X) WHERE m > 3 ORDER BY b / 9 DESC",
	"SELECT id, count(DISTINCT s) OVER (PARTITION BY $column), avg(n) OVER (), median(n) OVER () FROM $X",
	"SELECT y.s, avg(x.n), avg(x.n) * 3, sum(x.n) / count(*), avg(x.a), $agg (x.n), max(x.l), min(x.d), bool_or(x.a > $k) FROM $X x JOIN $Y y ON y.id = x.b GROUP BY 1",
	"SELECT y.s, $agg (x.n) FROM $X x JOIN $Y y ON $eq(x,y) AND y.id < 40 GROUP BY ROLLUP (y.s, x.l)",
	"SELECT x.id, (SELECT y.id FROM $Y y WHERE $eq(x,y) ORDER BY y.b / 9 DESC) FROM $X x",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT y.id, y.n * 2 FROM $Y y WHERE $eq(x,y) AND $own(y) ORDER BY y.b % 4 LIMIT $k) t WHERE $own(x)",
	"SELECT x.id, t.* FROM $X x LEFT JOIN LATERAL (SELECT y.id, 7 FROM $Y y WHERE $eq(x,y) AND $own(x) ORDER BY y.$column DESC LIMIT 2 OFFSET $k) t ON true",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT count(*), $agg (y.a) + x.b, avg(y.n) FROM $Y y WHERE $eq(x,y) AND $own(y)) t",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT x.a + x.b AS total, upper(x.s)) t WHERE t.total > $k",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT y.id, y.s FROM $Y y WHERE $eq(x,y) AND $cmp(x,y) AND $own(y)) t WHERE $own(x)",
	"SELECT x.id, t.* FROM $X x LEFT JOIN LATERAL (SELECT y.id, 1, y.b FROM $Y y WHERE $eq(x,y) ORDER BY y.b / 9) t ON t.b > x.b",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT DISTINCT y.b % 4 FROM $Y y WHERE $eq(x,y) AND $own(x) ORDER BY 1) t",
	"SELECT x.id, t.* FROM $X x LEFT JOIN LATERAL (SELECT y.l, count(*) AS n, $agg (y.n) FROM $Y y WHERE $eq(x,y) GROUP BY 1 ORDER BY 2 DESC LIMIT $k % 3) t ON t.n < x.b",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT * FROM (SELECT y.b / 9 AS g, max(y.s) FROM $Y y WHERE $eq(x,y) GROUP BY 1) WHERE g = x.b / 9) t",
	"SELECT x.id, t.* FROM $X x, LATERAL (VALUES ('a', x.a, x.n), ('b', x.b, x.n / 3), (x.s, NULL, x.v)) t(k, v, w) WHERE $own(x)",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT x.s AS k, x.n / 7 AS v UNION ALL SELECT x.u, x.a) t WHERE t.v > $k",
	"SELECT x.id, t.* FROM $X x, LATERAL (VALUES (x.d, x.f)) t",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT y.a - x.b, x.s FROM $Y y WHERE $eq(x,y) ORDER BY y.b LIMIT 2) t",
	"SELECT x.id, t.* FROM $X x LEFT JOIN LATERAL (SELECT coalesce(y.a, x.b) FROM $Y y WHERE $eq(x,y) ORDER BY y.b LIMIT 2) t ON true",
	"SELECT x.id, t.* FROM $X x, LATERAL (SELECT median(y.n), mode(y.s), count(*) FROM $Y y WHERE $eq(x,y)) t",
	"SELECT id, b <= ALL (SELECT y.b FROM $Y y WHERE $eq(x,y)), n > ANY (SELECT y.v FROM $Y y WHERE $eq(x,y) AND $own(y)) FROM $X x",
	"SELECT * FROM (SELECT id, (SELECT $agg (y.b) FROM $Y y WHERE $eq(x,y)) AS n FROM $X x) WHERE n % 2 = 1 ORDER BY n / 9",
}

func TestPassesKeepTheOrderOfTies(t *testing.T) {
	t.Parallel()
	path := generatedPLDATA(t, shape{"few", 70, 30, 10}, shape{"some", 400, 200, 15}, shape{"more", 1300, 900, 5})
	plain, others := openWithout(t, path, "threads=1", plan.AllPasses), expr.Map(everyWay, func(options string) *sql.DB { return open(t, path, options) })
	for seed := *firstSeed; seed < *firstSeed+uint64(scaled(24)); seed++ {
		r := rand.New(rand.NewPCG(seed, 0))
		for _, shape := range tiedShapes {
			query := fillShape(r, shape)
			want := mustFetch(t, plain, query)
			for i, db := range others {
				if diff := cmp.Diff(want, mustFetch(t, db, query)); diff != "" {
					t.Fatalf("seed %d, %s: %s (-want +got):\n%s", seed, everyWay[i], query, diff)
				}
			}
		}
	}
}

var placeholder = regexp.MustCompile(`\$(\w+)(?:\((\w)(?:,(\w))?\))?`)

func fillShape(r *rand.Rand, shape string) string {
	tables := map[string]string{}
	of := func(choices ...string) string { return pick(r, choices...) }
	pair := func(x, y, op string) string {
		kin := pick(r, []string{"id", "a", "skewed", "a + 1"}, []string{"id", "a"}, []string{"s", "u"}, []string{"n", "v", "a"}, []string{"d"}, []string{"m"}, []string{"f"})
		return fmt.Sprintf("%s.%s %s %s.%s", x, of(kin...), op, y, of(kin...))
	}
	return placeholder.ReplaceAllStringFunc(shape, func(match string) string {
		parts, k := placeholder.FindStringSubmatch(match), fmt.Sprint(1+r.IntN(12))
		switch name, x, y := parts[1], parts[2], parts[3]; name {
		case "X", "Y", "Z":
			if tables[name] == "" {
				tables[name] = of("few", "some", "some", "more")
			}
			return tables[name]
		case "eq":
			return pair(x, y, "=")
		case "cmp":
			return pair(x, y, of("<", "<=", ">", ">=", "<>"))
		case "own":
			return strings.NewReplacer("@", x+".", "#", k).Replace(of("@a < # * 9", "@b = #", "@b BETWEEN # AND 30", "@a > #.5", "@n <= #.3", "@n = #.25",
				"@s IN ('a', 'я', 'ab#')", "@u LIKE 'a%'", "@s >= 'b'", "@d < '2020-02-0' || (# % 9 + 1)", "@d IS NULL", "coalesce(@b, 0) % 3 = 0",
				"@b NOT IN (#, 2, 3)", "@m >= '2020-01-15'", "@id > # * 20", "@s IS NOT NULL", "@f < #"))
		case "op":
			return of("<", ">=", "=", "<>")
		case "agg":
			return of("count", "sum", "min", "max")
		case "not":
			return of("", "NOT")
		case "column":
			return of("a", "s", "n", "v", "d", "f")
		case "first":
			return of("FIRST", "LAST")
		}
		return k
	})
}

func TestPassesChangeNoAnswer(t *testing.T) {
	t.Parallel()
	w := newWorld(t, generatedPLDATA(t, shape{"few", 70, 30, 10}, shape{"some", 400, 200, 15}, shape{"more", 1300, 900, 5}), everyWay...)
	w.everyPass = true
	w.askShapes(t, 6, passShapes)
}
