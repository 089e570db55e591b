package oracle

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// subqueryFilters are conditions on the table x that the optimizer turns into joins; see passShapes.
var subqueryFilters = []string{
	"x.id IN (SELECT 7 UNION ALL SELECT 3 UNION ALL SELECT $k)",
	"x.a IN (SELECT y.id FROM $Y y WHERE y.id < $k * 3)",
	"x.id IN (SELECT y.a FROM $Y y WHERE $own(y))",
	"(x.b, x.s) IN (SELECT y.b, y.s FROM $Y y WHERE y.id < $k) AND x.a IN (SELECT z.a FROM $Z z)",
	"$not EXISTS (SELECT 1 FROM $Y y WHERE y.a = x.id AND $own(y))",
	"$not EXISTS (SELECT 1 FROM $Y y WHERE y.a = x.a AND $cmp(x,y))",
	"x.b $op (SELECT $agg (y.b) FROM $Y y WHERE y.a = x.a) AND $own(x)",
	"(x.b < 9 OR EXISTS (SELECT 1 FROM $Y y WHERE y.id = x.a AND y.s = x.s))",
	"$own(x)",
}

// orderedForms have rows in an order that docs/sql.md promises. @ is a filter, and SQLite is told the order by what is in braces.
var orderedForms = []string{
	"SELECT id FROM $X x WHERE @ {ORDER BY _recno}",
	"SELECT id FROM $X x WHERE @ {ORDER BY _recno} LIMIT $k OFFSET 1",
	"SELECT id FROM $X x WHERE @ ORDER BY skewed % 2 {, _recno} LIMIT $k",
	"SELECT id FROM $X x WHERE @ ORDER BY $column DESC {, _recno} LIMIT $k",
	"SELECT id, (SELECT count(*) FROM $Z z WHERE z.a = x.id) FROM $X x WHERE @ ORDER BY b {, _recno}",
	"SELECT id FROM (SELECT * FROM $X ORDER BY d DESC, id) x WHERE @ {ORDER BY d DESC, id}",
	"SELECT group_concat(id {ORDER BY f, id}) FROM (SELECT * FROM $X ORDER BY f, id LIMIT 9000) x WHERE @",
	"WITH w AS (SELECT * FROM $X ORDER BY s, id) SELECT id FROM w x WHERE @ AND id <> (SELECT max(id) FROM w) {ORDER BY s, id} LIMIT 99",
	"SELECT id, (SELECT z.id FROM $Z z WHERE z.a = x.a {ORDER BY z._recno} LIMIT 1) FROM $X x WHERE @ {ORDER BY _recno} LIMIT 99",
	"SELECT id, (SELECT z.id FROM $Z z WHERE z.a = x.a OR z.id = x.b ORDER BY z.l {, z._recno} LIMIT 1) FROM $X x WHERE @ {ORDER BY _recno} LIMIT 9",
	"SELECT b FROM $X x WHERE @ GROUP BY b HAVING b IN (SELECT id FROM $Z) ORDER BY count(*) % 2 {, b} LIMIT $k",
	"SELECT id FROM (SELECT * FROM $X x WHERE @) x WHERE id IN (SELECT a FROM $Z) ORDER BY l DESC {, (SELECT _recno FROM $X z WHERE z.id = x.id)} LIMIT $k",
	"SELECT id, row_number() OVER ({ORDER BY _recno}) FROM $X x WHERE @ {ORDER BY _recno} LIMIT 99",
}

// The table "more" is large enough for a join with it to spill in one of everyWay.
func TestSubqueriesKeepTheOrderOfRows(t *testing.T) {
	t.Parallel()
	w := newWorld(t, generatedPLDATA(t, shape{"few", 70, 30, 10}, shape{"some", 1500, 900, 15}, shape{"more", 20000, 15000, 5}), everyWay...)
	for _, table := range w.tables {
		for _, key := range []string{"id", "a"} {
			mustFetch(t, w.lite, "CREATE INDEX "+strings.Trim(table.name, `"`)+"_"+key+" ON "+table.name+" ("+key+")")
		}
	}
	w.askRandom(t, 160, func(r *rand.Rand) []question {
		text := fillShape(r, strings.Replace(pick(r, orderedForms...), "@", pick(r, subqueryFilters...), 1))
		return []question{{sql: inBraces.ReplaceAllString(text, ""), lite: inBraces.ReplaceAllString(text, "$1"), ordered: true}}
	})
	if w.answered < w.asked/2 {
		t.Errorf("only %d of %d answers have rows", w.answered, w.asked)
	}
}

var inBraces = regexp.MustCompile(`\{(.*?)\}`)
