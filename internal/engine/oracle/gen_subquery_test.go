package oracle

import (
	"fmt"
	"strings"
)

// outerAggregates puts an aggregate of the outer query in a subquery. SQLite gets it from a derived table.
func (g *generator) outerAggregates(from written, s scope) twins {
	key, k := pick(g.Rand, s.own...), g.kinds(1)[0]
	const mark = "\x00"
	call := "count(" + key.name + ")"
	if columns := ofKind(s.own, k); len(columns) > 0 {
		call = g.of("min(", "max(") + pick(g.Rand, columns...).name + ")"
	} else {
		k = intKind
	}
	outer := []column{{name: mark + "k", kind: key.kind}, {name: mark + "a", kind: k}}
	inner, rows := g.fromWhere(scope{outer: outer[:1], budget: s.budget})
	tail := g.leaf(scope{own: rows.own}, k) + g.comparison() + outer[1].name
	tail = inner.and(tail)
	test := g.of("EXISTS (SELECT 1"+tail+")", "NOT EXISTS (SELECT 1"+tail+")", "(SELECT count(*)"+tail+") > 1",
		outer[1].name+g.not()+"IN (SELECT "+g.leaf(scope{own: rows.own}, k)+tail+")")
	own := strings.NewReplacer(outer[0].name, key.name, outer[1].name, call).Replace(test)
	lite := strings.NewReplacer(outer[0].name, "g.k", outer[1].name, "g.a").Replace(test)
	groups, derived := from.sql+" GROUP BY "+key.name, " FROM (SELECT "+key.name+" AS k, "+call+" AS a"+from.sql+" GROUP BY 1 LIMIT -1) g"
	switch head := "SELECT " + key.name + " AS c1"; g.IntN(4) {
	case 0:
		return twins{head + ", " + own + " AS c2" + groups, "SELECT g.k AS c1, " + lite + " AS c2" + derived, []kind{key.kind, intKind}}
	case 1:
		return twins{head + groups + " ORDER BY " + own + ", 1 LIMIT 2", "SELECT * FROM (SELECT g.k AS c1" + derived + " ORDER BY " + lite + ", 1 LIMIT 2)", []kind{key.kind}}
	default:
		return twins{head + groups + g.of(" HAVING ", " QUALIFY count(*) OVER () > 0 AND ") + own, "SELECT g.k AS c1" + derived + " WHERE " + lite, []kind{key.kind}}
	}
}

// namedSubtotals names the keys of a CUBE by alias or number, and uses them inside other expressions.
func (g *generator) namedSubtotals(from written, s scope) twins {
	x := "(" + g.smallInt(s) + " + (" + pick(g.Rand, s.own...).name + " IS NULL))" // A constant is a key only as a whole item.
	a := fmt.Sprintf(g.of("(%s + 1)", "(%s > 2)", "(%s / 4.0)", "(%s IN (1, 2) OR %[1]s > 5)"), x)
	b := fmt.Sprintf(g.of("(%s * 3)", "(%s < 1)", "coalesce(%s, 0)"), a)
	use := g.of("(%s * 2 + 1)", "(NOT %s)", "round(%s, 1)", "(%s IS NULL)", "(%s OR NULL)")
	const list = "SELECT %s AS c1, %s AS c2, %s AS c3, count(*) AS c4"
	var arms []string
	for _, set := range [][3]string{{a, b, " GROUP BY 1, 2"}, {a, "NULL", " GROUP BY 1"}, {"NULL", b, " GROUP BY 2"}, {"NULL", "NULL", ""}} {
		arms = append(arms, fmt.Sprintf(list, set[0], set[1], "0 + "+fmt.Sprintf(use, set[0]))+from.sql+set[2])
	}
	own := fmt.Sprintf("SELECT key1 AS c1, key2 AS c2, c3, c4 FROM (SELECT %s AS key1, %s AS key2, 0 + %s AS c3, count(*) AS c4%s GROUP BY CUBE (%s, %s))",
		a, b, fmt.Sprintf(use, a), from.sql, g.of("1", "key1", a), g.of("2", "key2", b))
	return twins{own, strings.Join(arms, " UNION ALL "), []kind{decimalKind, decimalKind, decimalKind, intKind}}
}

// quotientKeys compares quotients with the keys that were made of them. SQLite compares the dividends.
func (g *generator) quotientKeys(from written, s scope) twins {
	with := "WITH v AS (SELECT " + g.smallInt(s) + " AS x" + from.sql + ") SELECT count(*) AS c1 FROM v"
	keys := g.of("SELECT DISTINCT x# AS q FROM v", "SELECT x# AS q FROM v GROUP BY q", "SELECT x# AS q FROM v GROUP BY 1 HAVING q > 1#",
		"SELECT x# AS q FROM v UNION SELECT 2#", "SELECT x# AS q FROM v EXCEPT SELECT 2#", "SELECT column1 AS q FROM (VALUES (1#), (2#))")
	query := with + g.of(" JOIN ("+keys+") d ON d.q"+g.comparison()+"v.x#", " WHERE x#"+g.not()+"IN ("+keys+")")
	lite := query
	if g.oneIn(4) {
		query, lite = with+" WHERE x#"+g.of(" > ", " <> ")+"ANY (ARRAY[x#, x#])", with+" WHERE false"
	}
	divide := func(query, by string) string { return with + strings.ReplaceAll(query[len(with):], "#", by) }
	return twins{divide(query, "/7.0"), divide(lite, ""), []kind{intKind}}
}

// guardedSubquery has a subquery that fails if it runs, where no row reaches it.
func (g *generator) guardedSubquery(from written, s scope) twins {
	left, outer := g.leftSide(from, s)
	inner, rows := g.fromWhere(scope{budget: s.budget})
	failing := "('x' || (" + pick(g.Rand, rows.own...).name + " IS NULL)) * 2"
	tie := inner.and(g.equality(rows.own, outer))
	query := g.of("(SELECT max("+failing+")"+tie+")", "(SELECT count(*)"+tie+" AND "+failing+" > 0)", "EXISTS (SELECT 1"+tie+" AND "+failing+" > 0)")
	always := "(l.c1 IS l.c1)"
	value := g.of("CASE WHEN NOT "+always+" THEN "+query+" ELSE 1 END", "coalesce(0 + "+always+", "+query+")", "("+always+" OR "+query+" > 0)")
	text := g.of("SELECT 0 + "+value+" AS c1"+left, "SELECT sum("+value+") AS c1"+left, "SELECT count(*) AS c1"+left+" WHERE "+value+" = 1")
	return twins{text, text, []kind{decimalKind}}
}

// randomSubquery has a subquery that picks a random row, in a test that holds for any one row.
func (g *generator) randomSubquery(from written, s scope) twins {
	left, _ := g.leftSide(from, s)
	picked := "FROM generate_series(1, 3) p(n)" + g.of("", " WHERE l.c1 IS l.c1") + " ORDER BY random() LIMIT 1)"
	tests := []string{
		"(SELECT n, -n " + picked + " IN ((1, -1), (2, -2), (3, -3))",
		"(1, 1) <= (SELECT n, n " + picked,
		"(SELECT 'a' || n " + picked + " LIKE ANY (ARRAY['a1', 'a2', 'a3'])",
		"(SELECT count(*) FROM generate_series(1, 3) q(m) WHERE m" + g.of(" = ALL ", " = ANY ") + "(SELECT n " + strings.Replace(picked, " WHERE l.c1 IS l.c1", "", 1) + ") = 1",
		"(1 <> ANY (SELECT nullif(n, 1) " + picked + ") IS NOT FALSE",
	}
	return twins{"SELECT count(*) AS c1" + left + " WHERE " + pick(g.Rand, tests...), "SELECT count(*) AS c1" + left, []kind{intKind}}
}
