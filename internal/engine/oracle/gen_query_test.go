package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// written is a query or a FROM clause, with an upper guess of its rows.
type written struct {
	sql      string
	columns  []column
	rows     int
	ordered  bool // its ORDER BY leaves no choice
	hasWhere bool
}

// and returns a FROM and WHERE with one more condition.
func (w written) and(condition string) string {
	if w.hasWhere {
		return w.sql + " AND " + condition
	}
	return w.sql + " WHERE " + condition
}

// randomQuery returns a query, twice if it takes arguments, so that a cached plan meets new ones.
func (w *world) randomQuery(r *rand.Rand, budget int) []question {
	g := &generator{Rand: r, world: w}
	kinds := g.kinds(4)
	q := g.query(scope{budget: budget, nesting: pick(r, 0, 1, 1, 2, 2, 3)}, kinds)
	questions := make([]question, 1+min(len(g.params), 2))
	for i := range questions {
		questions[i] = question{sql: q.sql, ordered: q.ordered, kinds: kinds}
		for _, draw := range g.params {
			questions[i].args = append(questions[i].args, draw())
		}
	}
	return questions
}

func (g *generator) kinds(most int) []kind {
	kinds := make([]kind, 1+g.IntN(most))
	for i := range kinds {
		kinds[i] = pick(g.Rand, pick(g.Rand, g.world.tables...).columns...).kind
	}
	return kinds
}

func (g *generator) query(s scope, kinds []kind) written {
	with := ""
	if s.nesting > 0 && g.oneIn(6) {
		with = "WITH RECURSIVE " + g.list(1, 2, func() string { return g.cte(&s) }) + " "
	}
	q := g.selection(s, kinds)
	for g.oneIn(7) {
		operator, other := g.of(" UNION ", " UNION ALL ", " INTERSECT ", " EXCEPT "), g.selection(s, kinds)
		q.sql, q.rows = q.sql+operator+other.sql, q.rows+other.rows
	}
	if q.sql = with + q.sql; g.oneIn(3) {
		q.sql, q.ordered = q.sql+g.orderBy(kinds)+g.limit(), true
	}
	return q
}

func (g *generator) direction() string {
	return g.of("", "", " DESC") + g.of("", "", "", " NULLS FIRST", " NULLS LAST")
}

// orderBy orders by every column, so that ties are equal rows.
func (g *generator) orderBy(kinds []kind) string {
	var terms []string
	for _, i := range g.Perm(len(kinds)) {
		if kinds[i] == textKind && g.oneIn(4) {
			terms = append(terms, fmt.Sprintf("%d COLLATE nocase%s", i+1, g.direction()))
		}
		terms = append(terms, g.of("", "c")+strconv.Itoa(i+1)+g.direction())
	}
	return " ORDER BY " + strings.Join(terms, ", ")
}

func (g *generator) limit() string {
	count := func() string {
		if g.oneIn(5) {
			return g.param(func() any { return g.IntN(6) - 1 })
		}
		return g.of("0", "1", "1", "2", "3", "7", "40")
	}
	switch g.IntN(4) {
	case 0:
		return ""
	case 1:
		return " LIMIT " + count() + " OFFSET " + count()
	}
	return " LIMIT " + count()
}

// scalarQuery returns a query whose first row is certain.
func (g *generator) scalarQuery(s scope, kinds []kind) string {
	if g.oneIn(2) {
		return g.selection(s, kinds).sql + g.orderBy(kinds) + g.of("", " LIMIT 1", " LIMIT 1 OFFSET 1")
	}
	from, rows := g.fromWhere(s)
	var items []string
	for _, k := range kinds {
		items = append(items, g.aggregate(rows, k, true))
	}
	return "SELECT " + strings.Join(items, ", ") + from.sql
}

func resultColumns(kinds []kind) (columns []column) {
	for i, k := range kinds {
		columns = append(columns, column{name: "c" + strconv.Itoa(i+1), kind: k})
	}
	return columns
}

// cte adds a WITH table to the scope and returns its definition.
func (g *generator) cte(s *scope) string {
	inner, kinds := *s, g.kinds(3)
	inner.nesting, inner.budget = s.nesting-1, min(s.budget, 200)
	made := &table{name: g.name("w"), columns: resultColumns(kinds)}
	defer func() { s.ctes = append(slices.Clip(s.ctes), made) }()
	if !g.oneIn(3) {
		q := g.query(inner, kinds)
		made.rows = q.rows
		return made.name + " AS (" + q.sql + ")"
	}
	inner.budget = 12
	anchor := g.selection(inner, kinds)
	last := qualified("r", made.columns)
	step := scope{own: last, outer: s.outer}
	source := made.name + " r"
	if made.rows = 3 * anchor.rows; g.oneIn(2) {
		other := g.source(scope{budget: 12})
		source = g.of(source+" JOIN "+other.sql, other.sql+" JOIN "+source, source+" LEFT JOIN "+other.sql) + " ON " + g.equality(last, other.columns)
		step.own, made.rows = slices.Concat(last, other.columns), made.rows*(1+other.rows)
	}
	var names, values []string
	for _, c := range made.columns {
		names, values = append(names, c.name), append(values, g.expr(step, c.kind, 1))
	}
	made.columns = append(made.columns, column{name: "depth"})
	return fmt.Sprintf("%s(%s, depth) AS (SELECT *, 0 FROM (%s) UNION%s SELECT %s, r.depth + 1 FROM %s WHERE r.depth < 2 AND %s)",
		made.name, strings.Join(names, ", "), anchor.sql, g.of("", " ALL"), strings.Join(values, ", "), source, g.condition(step, 0))
}

func qualified(alias string, columns []column) []column {
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].name = alias + "." + columns[i].name
	}
	return columns
}

// source returns one table of a FROM clause.
func (g *generator) source(s scope) written {
	alias := g.name("t")
	tables := slices.Concat(g.world.tables, s.ctes, s.ctes, s.ctes)
	tables = slices.DeleteFunc(tables, func(t *table) bool { return t.rows > max(s.budget, 4) })
	if s.nesting > 0 && g.oneIn(4) {
		kinds := g.kinds(3)
		s.nesting--
		q := g.query(s, kinds)
		return written{sql: "(" + q.sql + ") " + alias, columns: qualified(alias, resultColumns(kinds)), rows: q.rows}
	}
	if len(tables) == 0 || g.oneIn(30) {
		columns := []column{{name: "column1"}, {name: "column2", kind: textKind}}
		rows := g.list(1, 3, func() string { return g.fill("({i}, {t})", scope{}, 0, 0) })
		return written{sql: "(VALUES " + rows + ") " + alias, columns: qualified(alias, columns), rows: 3}
	}
	t := pick(g.Rand, tables...)
	if other := pick(g.Rand, tables...); other.rows > t.rows && g.oneIn(2) {
		t = other
	}
	columns := slices.Concat(t.columns, slices.Concat(t.keys...))
	return written{sql: t.name + " " + alias, columns: qualified(alias, columns), rows: t.rows}
}

func (g *generator) equality(left, right []column) string {
	a := pick(g.Rand, left...)
	b := column{name: g.leaf(scope{own: right}, a.kind)}
	if g.oneIn(2) {
		a, b = b, a
	}
	return a.name + " = " + b.name
}

var joins = []string{" JOIN ", " JOIN ", " LEFT JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN "}

func (g *generator) joined(s scope, tables int) written {
	if tables == 1 {
		return g.source(s)
	}
	if tables == 2 && len(s.outer) == 0 && g.oneIn(6) {
		return g.joinedByName(s)
	}
	inRight := 1
	if g.oneIn(4) {
		inRight += g.IntN(tables - 1)
	}
	left := g.joined(s, tables-inRight)
	s.budget /= max(left.rows, 1)
	right := g.joined(s, inRight)
	if inRight > 1 {
		right.sql = "(" + right.sql + ")"
	}
	both := written{columns: slices.Concat(left.columns, right.columns), rows: max(left.rows, 1) * max(right.rows, 1)}
	s.own, s.budget = both.columns, s.budget/max(right.rows, 1)
	on := g.equality(left.columns, right.columns)
	switch g.IntN(8) {
	case 0:
		both.sql = left.sql + g.of(", ", " CROSS JOIN ") + right.sql
		return both
	case 1:
		on = g.condition(s, 1)
	case 2, 3:
		on += g.of(" AND ", " AND ", " OR ") + g.condition(s, 1)
	case 4:
		on += " AND " + g.equality(left.columns, right.columns)
	}
	both.sql = left.sql + g.of(joins...) + right.sql + " ON " + on
	return both
}

// joinedByName returns a chain of USING or NATURAL joins.
func (g *generator) joinedByName(s scope) written {
	shared := column{name: g.name("k"), kind: g.kinds(1)[0]}
	all := written{columns: []column{shared}, rows: 1}
	for i := range 2 + g.IntN(2) {
		from, alias, own := g.source(s), g.name("t"), g.name("v")
		value := pick(g.Rand, from.columns...)
		side := fmt.Sprintf("(SELECT %s AS %s, %s AS %s FROM %s) %s", value.name, own, g.leaf(scope{own: from.columns}, shared.kind), shared.name, from.sql, alias)
		switch value.name = own; {
		case i == 0:
			all.sql = side
		case g.oneIn(2):
			all.sql += " NATURAL" + g.of(joins...) + side
		default:
			all.sql += g.of(joins...) + side + " USING (" + shared.name + ")"
		}
		all.columns = append(all.columns, value, column{name: alias + "." + shared.name, kind: shared.kind})
		all.rows, s.budget = all.rows*max(from.rows, 1), s.budget/max(from.rows, 1)
	}
	return all
}

// fromWhere returns FROM and WHERE, and the scope of their rows.
func (g *generator) fromWhere(s scope) (written, scope) {
	from := g.joined(s, pick(g.Rand, 1, 1, 1, 1, 2, 2, 3, 4-min(len(s.outer), 3)))
	s.own, s.budget = from.columns, s.budget/max(from.rows, 1)
	var conditions []string
	if len(s.outer) > 0 && !g.oneIn(3) {
		conditions = append(conditions, g.equality(s.own, s.outer))
	}
	for range pick(g.Rand, 0, 0, 1, 1, 2) {
		conditions = append(conditions, g.condition(s, 2))
	}
	if from.sql = " FROM " + from.sql; conditions != nil {
		from.sql, from.hasWhere = from.sql+" WHERE "+strings.Join(conditions, " AND "), true
	}
	return from, s
}

func (g *generator) selection(s scope, kinds []kind) written {
	q, s := g.fromWhere(s)
	if g.oneIn(4) {
		q.sql += g.groupBy(&s)
	}
	items, windows := make([]string, len(kinds)), windows{generator: g, scope: s}
	for i, k := range kinds {
		switch {
		case s.rows != nil && s.own == nil && i == 0: // This is what makes it one group.
			items[i] = g.aggregate(*s.rows, k, true)
		case g.oneIn(7):
			items[i] = windows.call(k)
		default:
			items[i] = g.expr(s, k, g.IntN(3))
		}
		items[i] += " AS c" + strconv.Itoa(i+1)
	}
	q.sql = "SELECT " + g.of("", "", "", "", "DISTINCT ") + strings.Join(items, ", ") + q.sql
	return q
}

// groupBy returns GROUP BY and HAVING, and makes s the scope of the groups.
func (g *generator) groupBy(s *scope) (clauses string) {
	rows := *s
	s.rows, s.own = &rows, nil
	if !g.oneIn(4) {
		clauses = " GROUP BY " + g.list(1, 2, func() string {
			key := pick(g.Rand, rows.own...)
			if key.kind == intKind && g.oneIn(4) {
				key.name, s.nesting = "("+key.name+" % 3)", 0 // SQLite would let a subquery read any row's column.
			}
			s.own = append(s.own, key)
			return key.name
		})
	}
	if g.oneIn(3) {
		clauses += " HAVING " + g.condition(*s, 1)
	}
	return clauses
}
