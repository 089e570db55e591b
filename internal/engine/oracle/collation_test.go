package oracle

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

// SQLite has no such option, so these answers are held to each other.
func TestRandomQueriesUnderACollation(t *testing.T) {
	t.Parallel()
	generated := generatedPLDATA(t, shape{"few", 4, 4, 20}, shape{"twins", 12, 2, 5}, shape{"mixed", 30, 21, 15}, shape{"some", 150, 21, 10}, shape{"more", 2500, 100, 10})
	for name, dsn := range map[string]func(*testing.T) string{
		"nocase":   func(*testing.T) string { return generated + "?collation=nocase" },
		"noaccent": func(*testing.T) string { return generated + "?collation=noaccent" },
		"tps":      func(t *testing.T) string { return sharedtest.Path(t, "tps/school") + "?collation=nocase" },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, dsn(t), everyWay...)
			w.askRandom(t, 160, func(r *rand.Rand) []question {
				questions := slices.Concat(w.randomQuery(r, 5000), w.randomReport(r, 1000))
				for i := range questions {
					questions[i].ownOnly = true
				}
				return questions
			})
			if w.answered < w.asked/3 {
				t.Error("too many answers are empty to prove much")
			}
		})
	}
}

// Under nocase a query must give what it gives without, on text that is all in one case.
func TestNoCaseIsExactComparisonOfFoldedText(t *testing.T) {
	t.Parallel()
	path := generatedPLDATA(t, shape{"l", 40, 21, 15}, shape{"r", 600, 21, 10})
	exact := open(t, path, "")
	const folded = "WITH l AS (SELECT id, a, d, lower(upper(s)) AS s, lower(upper(u)) AS u FROM main.l), r AS (SELECT id, a, d, lower(upper(s)) AS s, lower(upper(u)) AS u FROM main.r) "
	for _, query := range []string{
		"SELECT id FROM r WHERE s = 'ab'",
		"SELECT id FROM r WHERE u = 'я' AND d > '2020-01-03'",
		"SELECT id FROM r WHERE u IN ('a', 'ёж', 'i') OR s NOT IN ('b', 'k')",
		"SELECT id FROM r WHERE s BETWEEN 'a' AND 'b' AND u <> 'ab' AND u < 'я'",
		"SELECT id FROM r WHERE (s, u) > ('a', 'b') AND s || '' IS DISTINCT FROM trim(u)",
		"SELECT id, CASE s WHEN 'a' THEN 1 WHEN u THEN 2 END, nullif(u, 'b'), greatest(s, u), least(s, 'b'), coalesce(s, u) = 'a' FROM l",
		"SELECT id, instr(s, 'b'), locate(u, s), starts_with(s, 'a'), ends_with(u, 'ж'), strcmp(s, u), find_in_set(s, 'a,b'), field(s, 'a', u), s REGEXP '^a' FROM r",
		"SELECT s, count(*), count(DISTINCT u), min(u), max(u) FROM r GROUP BY s HAVING s > 'a'",
		"SELECT substr(s, 1, 1), u, count(DISTINCT s, u) FROM l GROUP BY ROLLUP (1, u)",
		"SELECT DISTINCT s, u FROM l",
		"SELECT DISTINCT * FROM (SELECT s FROM l UNION ALL VALUES ('a'), ('z'))",
		"SELECT s FROM l UNION SELECT u FROM r",
		"SELECT s FROM l WHERE id < 9 INTERSECT SELECT u FROM l WHERE id > 30",
		"SELECT s FROM r EXCEPT ALL SELECT u FROM r",
		"SELECT l.id, r.id FROM l JOIN r ON r.u = l.s WHERE l.id = 3",
		"SELECT l.id, r.id FROM l LEFT JOIN r ON r.u = l.u AND r.d = l.d",
		"SELECT count(*) FROM l JOIN r USING (s)",
		"SELECT s, count(*) FROM l FULL JOIN (SELECT s FROM r WHERE id < 9) USING (s) GROUP BY s",
		"SELECT id, (SELECT count(*) FROM r WHERE r.s = l.u), (SELECT max(u) FROM r WHERE r.a = l.a) = s, s > ALL (SELECT u FROM r WHERE id < 4) FROM l",
		"SELECT id FROM l WHERE s IN (SELECT u FROM r WHERE id < 5) OR NOT EXISTS (SELECT 1 FROM r WHERE r.u = l.s AND r.id < 20)",
		"SELECT id, rank() OVER (ORDER BY s), count(*) OVER (PARTITION BY u), max(s) OVER (PARTITION BY a) FROM l",
		"SELECT id FROM r ORDER BY s, u DESC, id LIMIT 50",
		"SELECT max(s), min(u), mode(s) FROM r",
		"SELECT group_concat(id ORDER BY s, id) FROM l",
	} {
		q := question{ordered: strings.Contains(query, "LIMIT")}
		want := q.canonical(mustFetch(t, exact, folded+query))
		for _, way := range everyWay {
			rows := mustFetch(t, open(t, path+"?collation=nocase", way), query)
			for _, row := range rows {
				for i, cell := range row {
					if text, ok := cell.(string); ok {
						row[i] = strings.ToLower(strings.ToUpper(text))
					}
				}
			}
			if got := q.canonical(rows); !slices.Equal(got, want) || len(want) == 0 {
				t.Errorf("%s\nwith %s gives %.300v\nwant %.300v", query, way, strings.Join(got, " "), strings.Join(want, " "))
			}
		}
	}
}
