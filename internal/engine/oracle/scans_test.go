package oracle

import (
	"math/rand/v2"
	"testing"
)

// scanShapes reach the filters that work on the cache's segments, and the runtime
// filters that joins make. They are written like passShapes.
var scanShapes = []string{
	// Texts that hardly repeat are searched as one string; others by their dictionary.
	"SELECT id FROM sparse WHERE s LIKE '%b$k%'",
	"SELECT id FROM sparse WHERE u LIKE '%Ж$k%' AND b < $k",
	"SELECT id FROM sparse WHERE id % 9 = 1 AND s LIKE '%$k$k%' AND u LIKE '%a%$k'",
	"SELECT id FROM sparse x WHERE s IN ('a', 'ab$k', (SELECT max(s) FROM sparse)) OR $own(x)",
	"SELECT id FROM sparse WHERE s = (SELECT s FROM sparse WHERE id = $k)",
	"SELECT id FROM dense x WHERE s LIKE '%b%' AND $own(x) AND $own(x)",
	// Ranges and remembered conditions on codes.
	"SELECT id FROM sparse WHERE a > $k * 9000.5 AND n <= $k * 4000.255 AND t < '12:00:00'",
	"SELECT id FROM dense WHERE d > '2020-01-15 12:00:00' AND a >= (SELECT max(a) FROM few WHERE b > $k * 5)",
	"SELECT id FROM sparse WHERE a % $k = 0 AND coalesce(b, 7) IN (7, $k) AND abs(id - 2000) < $k * 90",
	// Runtime filters of the right side: dense numbers, scattered ones, and texts.
	"SELECT x.id, y.id FROM dense x JOIN few y ON $eq(x,y) WHERE $own(y)",
	"SELECT x.id, y.id FROM sparse x JOIN sparse y ON $eq(x,y) WHERE y.b = $k AND $own(x)",
	"SELECT x.id, y.id FROM sparse x JOIN sparse y ON x.m = y.m WHERE y.b < $k",
	"SELECT id FROM dense WHERE s IN (SELECT u FROM few y WHERE $own(y)) AND u LIKE '%$k'",
	// Runtime filters of the left side: its keys, and its range.
	"SELECT x.id, g.n FROM few x LEFT JOIN (SELECT a, count(*) AS n FROM dense GROUP BY a) g ON g.a = x.a WHERE x.id < $k",
	"SELECT x.id, g.n FROM few x LEFT JOIN (SELECT u, max(id) AS n FROM dense GROUP BY u) g ON g.u = x.s WHERE x.id < $k",
	"SELECT id, (SELECT $agg (y.id) FROM dense y WHERE y.b = x.b AND y.s = x.s) FROM few x WHERE $own(x)",
	"SELECT x.id, count(y.id) FROM few x LEFT JOIN dense y ON y.b BETWEEN x.b AND x.b + $k WHERE x.id < $k GROUP BY 1",
	"SELECT x.id, count(y.id) FROM few x LEFT JOIN sparse y ON y.a > x.a AND y.a <= x.a + $k * 99 WHERE x.id < $k GROUP BY 1",
	"SELECT x.id, count(y.id) FROM few x LEFT JOIN dense y ON y.d < x.d WHERE x.id < $k GROUP BY 1",
	"SELECT x.id, count(y.id) FROM few x LEFT JOIN sparse y ON y.id >= x.a + 3900 WHERE x.id < $k GROUP BY 1",
}

func TestFiltersOfScans(t *testing.T) {
	t.Parallel()
	w := newWorld(t, generatedPLDATA(t, shape{"few", 70, 30, 10}, shape{"dense", 2500, 200, 5}, shape{"sparse", 4000, 200_000, 1}), everyWay...)
	w.askShapes(t, 12, scanShapes)
}

// askShapes asks a query of each shape for each seed.
func (w *world) askShapes(t *testing.T, seeds int, shapes []string) {
	w.askRandom(t, seeds, func(r *rand.Rand) (questions []question) {
		for _, shape := range shapes {
			query := fillShape(r, shape)
			questions = append(questions, question{sql: query, ordered: endsOrdered(query)})
		}
		return questions
	})
	if w.answered < w.asked/2 {
		t.Errorf("only %d of %d answers have rows", w.answered, w.asked)
	}
}
