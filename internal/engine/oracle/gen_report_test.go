package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// twins is a query with a construct that SQLite lacks, and one without it that has the same answer.
type twins struct {
	own, lite string
	kinds     []kind
}

var reportForms = []func(*generator, written, scope) twins{
	(*generator).groupingSets, (*generator).groupingSets, (*generator).qualify, (*generator).distinctOn, (*generator).quantified,
	(*generator).withTies, (*generator).lateralRows, (*generator).lateralSummary, (*generator).series, (*generator).rankedGroups,
	(*generator).framedValues, (*generator).framedValues, (*generator).quotients,
	(*generator).outerAggregates, (*generator).outerAggregates, (*generator).namedSubtotals, (*generator).quotientKeys,
	(*generator).guardedSubquery, (*generator).randomSubquery,
}

func (w *world) randomReport(r *rand.Rand, budget int) []question {
	g := &generator{Rand: r, world: w}
	from, s := g.fromWhere(scope{budget: budget, nesting: pick(r, 0, 0, 1, 2)})
	t := pick(r, reportForms...)(g, from, s)
	if g.oneIn(3) { // The planner moves a filter as far in as it may.
		where := ") WHERE " + g.condition(scope{own: resultColumns(t.kinds)}, 1)
		t.own, t.lite = "SELECT * FROM ("+t.own+where, "SELECT * FROM ("+t.lite+" LIMIT -1"+where
	}
	q := question{sql: t.own, lite: t.lite, kinds: t.kinds}
	for _, draw := range g.params {
		q.args = append(q.args, draw())
	}
	return []question{q}
}

// selectList names values c1, c2 and so on.
func selectList(values ...column) (list string, kinds []kind) {
	items := make([]string, len(values))
	for i, value := range values {
		items[i], kinds = fmt.Sprintf("%s AS c%d", value.name, i+1), append(kinds, value.kind)
	}
	return strings.Join(items, ", "), kinds
}

func namesOf(columns []column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

func commas(columns []column) string { return strings.Join(namesOf(columns), ", ") }

// someColumns returns from one to so many different columns.
func (g *generator) someColumns(s scope, most int) (columns []column) {
	for range 1 + g.IntN(most) {
		if c := pick(g.Rand, s.own...); !slices.Contains(namesOf(columns), c.name) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (g *generator) orderOf(columns []column) string {
	terms := namesOf(columns)
	for i := range terms {
		terms[i] += g.direction()
	}
	return " ORDER BY " + strings.Join(terms, ", ")
}

// subtotals returns a way to group by keys, and its sets, each with a bit for every key that it leaves out.
func (g *generator) subtotals(keys []column) (clause string, sets []int) {
	all := 1<<len(keys) - 1
	switch g.IntN(4) {
	case 0:
		for set := range all + 1 {
			sets = append(sets, set)
		}
		return "CUBE (" + commas(keys) + ")", sets
	case 1:
		var first string // Every key must be in some set.
		for i, key := range keys {
			first, sets = first+key.name+", ", append(sets, all&^(1<<(len(keys)-1-i)))
		}
		return "GROUPING SETS (" + first + g.list(1, 3, func() string {
			sets = append(sets, g.IntN(all+1))
			return "(" + commas(keptBy(sets[len(sets)-1], keys)) + ")"
		}) + ")", sets
	}
	for n := range len(keys) + 1 {
		sets = append(sets, 1<<n-1)
	}
	if len(keys) > 1 && g.oneIn(3) {
		return keys[0].name + ", ROLLUP (" + commas(keys[1:]) + ")", sets[:len(keys)]
	}
	return g.of("ROLLUP ("+commas(keys)+")", commas(keys)+" WITH ROLLUP"), sets
}

func keptBy(set int, keys []column) (kept []column) {
	for i, key := range keys {
		if set>>(len(keys)-1-i)&1 == 0 {
			kept = append(kept, key)
		}
	}
	return kept
}

func (g *generator) groupingSets(from written, s scope) (t twins) {
	keys := g.someColumns(s, 3)
	clause, sets := g.subtotals(keys)
	var calls []column
	for _, k := range g.kinds(3) {
		calls = append(calls, column{name: g.aggregate(s, k, g.oneIn(2)), kind: k})
	}
	having := g.of("", "", " HAVING count(*) > 1")
	list, kinds := selectList(slices.Concat(keys, calls, []column{{name: "grouping(" + commas(keys) + ")"}})...)
	var arms []string
	for _, set := range sets {
		kept, shown, groupBy := keptBy(set, keys), slices.Clone(keys), ""
		for i := range shown {
			if !slices.Contains(namesOf(kept), shown[i].name) {
				shown[i].name = "NULL"
			}
		}
		if kept != nil {
			groupBy = " GROUP BY " + commas(kept)
		}
		items, _ := selectList(slices.Concat(shown, calls, []column{{name: fmt.Sprint(set)}})...)
		arms = append(arms, "SELECT "+items+from.sql+groupBy+having)
	}
	return twins{"SELECT " + list + from.sql + " GROUP BY " + clause + having, strings.Join(arms, " UNION ALL "), kinds}
}

// filtered returns the rows whose further value, w, meets a test.
func filtered(columns []column, value string, from written, test string) string {
	list, kinds := selectList(columns...)
	return "SELECT " + commas(resultColumns(kinds)) + " FROM (SELECT " + list + ", " + value + " AS w" + from.sql + ") WHERE w" + test
}

func (g *generator) qualify(from written, s scope) twins {
	columns := g.someColumns(s, 3)
	list, kinds := selectList(columns...)
	call, test := (&windows{generator: g, scope: s}).call(intKind), g.of(" = 1", " <= 2", " > 0", " IS NULL")
	return twins{"SELECT " + list + from.sql + " QUALIFY " + call + test, filtered(columns, call, from, test), kinds}
}

func (g *generator) distinctOn(from written, s scope) twins {
	columns := g.someColumns(s, 4)
	on, order := commas(columns[g.IntN(len(columns)):][:1]), g.orderOf(columns)
	list, kinds := selectList(columns...)
	return twins{"SELECT DISTINCT ON (" + on + ") " + list + from.sql + order,
		filtered(columns, "row_number() OVER (PARTITION BY "+on+order+")", from, " = 1"), kinds}
}

func (g *generator) withTies(from written, s scope) twins {
	columns, order, n := g.someColumns(s, 3), g.orderOf(g.someColumns(s, 2)), g.of("0", "1", "2", "5")
	list, kinds := selectList(columns...)
	own := g.of("SELECT TOP "+n+" WITH TIES "+list+from.sql+order, "SELECT "+list+from.sql+order+" FETCH FIRST "+n+" ROWS WITH TIES")
	return twins{own, filtered(columns, "rank() OVER ("+order+")", from, " <= "+n), kinds}
}

func (g *generator) quantified(from written, s scope) twins {
	c, op, all := pick(g.Rand, s.own...), g.of(" = ", " <> ", " < ", " <= ", " > ", " >= "), g.oneIn(2)
	s.nesting = 1
	query := g.query(s.inner(), []kind{c.kind}).sql
	some := func(truth string) string {
		return "EXISTS (SELECT 1 FROM (" + query + ") q WHERE (" + c.name + op + "q.c1) IS " + truth + ")"
	}
	own, lite := c.name+op+g.of("ANY", "SOME"), "CASE WHEN "+some("1")+" THEN 1 WHEN NOT "+some("NULL")+" THEN 0 END"
	if all {
		own, lite = c.name+op+"ALL", "CASE WHEN "+some("0")+" THEN 0 WHEN NOT "+some("NULL")+" THEN 1 END"
	}
	ownList, kinds := selectList(c, column{name: own + " (" + query + ")"})
	liteList, _ := selectList(c, column{name: lite})
	return twins{"SELECT " + ownList + from.sql, "SELECT " + liteList + from.sql, kinds}
}

// leftSide returns some columns of from as the table l.
func (g *generator) leftSide(from written, s scope) (sql string, columns []column) {
	list, kinds := selectList(g.someColumns(s, 3)...)
	return " FROM (SELECT " + list + from.sql + ") l", qualified("l", resultColumns(kinds))
}

func (g *generator) lateralRows(from written, s scope) twins {
	left, outer := g.leftSide(from, s)
	tables := slices.DeleteFunc(slices.Clone(g.world.tables), func(t *table) bool { return t.rows > max(s.budget, 4) })
	if len(tables) == 0 {
		return g.lateralSummary(from, s)
	}
	table := pick(g.Rand, tables...)
	inner, right := qualified("i", table.columns), qualified("r", table.columns)
	tie, on := g.equality(inner, outer), "true"
	if g.oneIn(2) {
		tie = g.condition(scope{own: inner, outer: outer}, 1)
	}
	if g.oneIn(2) {
		on = g.condition(scope{own: slices.Concat(outer, right)}, 1)
	}
	rest := " FROM " + table.name + " i WHERE " + tie +
		" ORDER BY " + pick(g.Rand, inner...).name + g.direction() + ", i._recno" + g.limit() + ")"
	join := g.of(" JOIN ", " LEFT JOIN ")
	list, kinds := selectList(slices.Concat(outer, right[:1], g.someColumns(scope{own: right}, 2))...)
	return twins{"SELECT " + list + left + join + "LATERAL (SELECT " + commas(inner) + rest + " r ON " + on,
		"SELECT " + list + left + join + table.name + " r ON (" + on + ") AND r._recno IN (SELECT i._recno" + rest, kinds}
}

func (g *generator) lateralSummary(from written, s scope) twins {
	left, outer := g.leftSide(from, s)
	inner, rows := g.fromWhere(scope{outer: outer, budget: s.budget})
	k := g.kinds(1)[0]
	query := "(SELECT " + g.aggregate(rows, k, true) + " AS x" + inner.sql + ")"
	ownList, kinds := selectList(append(outer, column{name: "r.x", kind: k})...)
	liteList, _ := selectList(append(outer, column{name: query})...)
	return twins{"SELECT " + ownList + left + g.of(", LATERAL ", " CROSS JOIN LATERAL ", " OUTER APPLY ") + query + " r", "SELECT " + liteList + left, kinds}
}

func (g *generator) series(from written, s scope) twins {
	left := fmt.Sprintf(" FROM (SELECT (%s + 0) %% 9 AS a, (%s + 0) %% 9 AS b%s) l", g.leaf(s, intKind), g.leaf(s, intKind), from.sql)
	step, join := pick(g.Rand, 1, 2, -1, -3), g.of(" JOIN ", " LEFT JOIN ")
	const numbers = "(WITH RECURSIVE w(n) AS (SELECT -9 UNION ALL SELECT n + 1 FROM w WHERE n < 9) SELECT n FROM w) g"
	head := "SELECT a AS c1, b AS c2, n AS c3" + left + join
	return twins{head + fmt.Sprintf("generate_series(a, b, %d) g(n) ON true", step),
		head + numbers + fmt.Sprintf(" ON (n - a) * %d >= 0 AND (b - n) * %[1]d >= 0 AND (n - a) %% %[1]d = 0", step), make([]kind, 3)}
}
