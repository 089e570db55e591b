package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"
)

// generator writes a query that has one right answer, the same here and in SQLite.
type generator struct {
	*rand.Rand
	world  *world
	names  int
	params []func() any // each draws an argument
}

// scope is what an expression may use.
type scope struct {
	own, outer []column
	ctes       []*table
	budget     int // the rows that a subquery may read
	nesting    int // how many more levels of subqueries there may be

	rows *scope // in a grouped query, the scope of its aggregates' arguments
}

func pick[T any](r *rand.Rand, list ...T) T { return list[r.IntN(len(list))] }

func (g *generator) of(choices ...string) string { return pick(g.Rand, choices...) }
func (g *generator) oneIn(n int) bool            { return g.IntN(n) == 0 }

func (g *generator) name(prefix string) string {
	g.names++
	return prefix + strconv.Itoa(g.names)
}

func (g *generator) list(least, most int, item func() string) string {
	items := make([]string, least+g.IntN(most-least+1))
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, ", ")
}

func ofKind(columns []column, k kind) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != k })
}

// anyColumn returns a column of the scope, or a constant if it has none.
func (g *generator) anyColumn(s scope) column {
	switch {
	case len(s.outer) > 0 && (len(s.own) == 0 || g.oneIn(4)):
		return pick(g.Rand, s.outer...)
	case len(s.own) > 0:
		return pick(g.Rand, s.own...)
	}
	return column{name: "(1 + 1)"}
}

var plainValues = [kindCount][]any{
	intKind:     {int64(-1), int64(0), int64(1), int64(2), int64(3), int64(5)},
	textKind:    {"", "a", "A", "ab", "b", "Я"},
	floatKind:   {0.0, 0.5, -1.25, 2.0},
	decimalKind: {"0.00", "0.5", "1.25", "-2.0"},
	dateKind:    {"2020-01-01", "1999-12-31"},
	timeKind:    {"00:00:00", "12:30:00"},
	momentKind:  {"2020-01-01 00:00:01", "2020-01-02 12:00:00"},
}

// valueFor returns a value that is likely to be in the column.
func (g *generator) valueFor(c column) any {
	if len(c.sample) == 0 || g.oneIn(5) {
		return pick(g.Rand, plainValues[c.kind]...)
	}
	return pick(g.Rand, c.sample...)
}

func literal(k kind, v any) string {
	switch k {
	case textKind, dateKind, timeKind, momentKind:
		return "'" + strings.ReplaceAll(strings.ReplaceAll(v.(string), "\x00", ""), "'", "''") + "'"
	case floatKind:
		return "(" + strconv.FormatFloat(v.(float64), 'e', -1, 64) + ")"
	case decimalKind:
		if !strings.Contains(v.(string), ".") {
			return fmt.Sprintf("(%s.0)", v)
		}
	}
	return fmt.Sprintf("(%v)", v)
}

func (g *generator) param(draw func() any) string {
	g.params = append(g.params, draw)
	return "?" + strconv.Itoa(len(g.params))
}

// comparand returns a literal or a placeholder to compare with a column.
func (g *generator) comparand(c column) string {
	switch {
	case g.oneIn(15):
		return "NULL"
	case !g.oneIn(4):
		return literal(c.kind, g.valueFor(c))
	}
	return g.param(func() any {
		switch v := g.valueFor(c); {
		case g.oneIn(8):
			return nil
		case c.kind == decimalKind:
			f, _ := strconv.ParseFloat(v.(string), 64)
			return pick[any](g.Rand, f, f, int64(f))
		case c.kind == intKind && g.oneIn(4):
			return float64(v.(int64)) + pick(g.Rand, 0, 0.5)
		case c.kind == dateKind && g.oneIn(2):
			day, _ := time.Parse(time.DateOnly, v.(string))
			return day
		default:
			return v
		}
	})
}

func (g *generator) leaf(s scope, k kind) string {
	own, outer := ofKind(s.own, k), ofKind(s.outer, k)
	switch {
	case s.rows != nil && (len(own) == 0 || g.oneIn(2)):
		return g.aggregate(*s.rows, k, true)
	case len(own)+len(outer) > 0 && !g.oneIn(8):
		return g.anyColumn(scope{own: own, outer: outer}).name
	case g.oneIn(6):
		return "NULL"
	}
	return literal(k, g.valueFor(column{kind: k}))
}

// forms are expressions of each kind. {x} is an operand of that same kind, {i}
// an integer, {t} a text and {c} a condition.
var forms = [kindCount][]string{
	intKind: {"({x} + {x})", "({x} - {x})", "({x} * 3)", "({x} / {x})", "({x} % {x})", "(- {x})", "(+ {x})", "abs({x})", "({x} & {x})",
		"length({t})", "instr({t}, {t})", "({c})", "CAST({x} / 2e0 AS INTEGER)", "CAST(CAST({x} AS TEXT) AS INTEGER)", "max({x}, {x})"},
	textKind: {"({x} || {x})", "upper({x})", "lower({x})", "substr({x}, 1, 2)", "substr({x}, 2)", "trim({x})", "CAST({i} + 0 AS TEXT)",
		"replace({x}, 'a', 'b')", "min({x}, {x})"},
	floatKind:   {"({x} + {x})", "({x} * 0.5e0)", "({i} / 4e0)", "CAST({i} AS REAL)", "(- {x})"},
	decimalKind: {"(- {x})", "abs({x})"},
}

var commonForms = []string{"coalesce({x}, {x})", "nullif({x}, {x})", "CASE WHEN {c} THEN {x} END", "iif({c}, {x}, {x})",
	"CASE WHEN {c} THEN {x} WHEN {c} THEN {x} ELSE {x} END", "CASE {i} WHEN {i} THEN {x} WHEN 1 THEN {x} ELSE {x} END"}

func (g *generator) fill(form string, s scope, k kind, depth int) string {
	before, rest, found := strings.Cut(form, "{")
	if !found {
		return form
	}
	if rest[0] == 'c' {
		before += g.condition(s, depth)
	} else {
		before += g.expr(s, map[byte]kind{'x': k, 'i': intKind, 't': textKind}[rest[0]], depth)
	}
	return before + g.fill(rest[2:], s, k, depth)
}

func (g *generator) expr(s scope, k kind, depth int) string {
	switch {
	case depth <= 0 || g.oneIn(2):
		return g.leaf(s, k)
	case s.nesting > 0 && g.oneIn(4):
		return "(" + g.scalarQuery(s.inner(), []kind{k}) + ")"
	case k == textKind: // SQLite would give the result a collation from deep in a condition, where we give it none.
		return strings.ReplaceAll(g.fill(g.of(pick(g.Rand, forms[k], forms[k], commonForms)...), s, k, depth-1), " COLLATE nocase", "")
	case forms[k] == nil || g.oneIn(3):
		return g.fill(g.of(commonForms...), s, k, depth-1)
	}
	return g.fill(g.of(forms[k]...), s, k, depth-1)
}

// inner returns the scope around a subquery.
func (s scope) inner() scope {
	return scope{outer: slices.Concat(s.own, s.own, s.outer), ctes: s.ctes, budget: s.budget, nesting: s.nesting - 1}
}

func (g *generator) comparison() string {
	return g.of(" = ", " = ", " = ", " <> ", " < ", " <= ", " > ", " >= ", " IS ", " IS NOT ", " IS DISTINCT FROM ")
}

func (g *generator) not() string { return g.of(" ", " ", " NOT ") }

func (g *generator) condition(s scope, depth int) string {
	c, d := g.anyColumn(s), g.anyColumn(s)
	pair := "(" + c.name + ", " + d.name + ")"
	switch choice := g.IntN(20); {
	case choice < 4 && depth > 0:
		return g.fill(g.of("({c} AND {c})", "({c} OR {c})", "({c} OR {c} OR {c})", "(NOT {c})", "(({c}) IS NOT TRUE)", "(({c}) IS FALSE)"), s, 0, depth-1)
	case choice < 8 && s.nesting > 0 && depth > 0:
		return g.subqueryCondition(s, c, d)
	case choice < 10:
		return g.expr(s, c.kind, depth) + g.comparison() + g.expr(s, c.kind, depth-1)
	case choice == 10:
		return g.expr(s, c.kind, depth-1) + g.of(" IS NULL", " IS NOT NULL")
	case choice == 11:
		return g.expr(s, c.kind, depth-1) + g.not() + "BETWEEN " + g.comparand(c) + " AND " + g.expr(s, c.kind, depth-1)
	case choice == 12:
		return c.name + g.not() + "IN (" + g.list(0, 4, func() string { return g.comparand(c) }) + ")"
	case choice == 13:
		return g.expr(s, c.kind, depth-1) + g.not() + "IN (" + g.list(1, 3, func() string { return g.leaf(s, c.kind) }) + ")"
	case choice == 14:
		return pair + g.comparison() + "(" + g.leaf(s, c.kind) + ", " + g.comparand(d) + ")"
	case choice == 15:
		return pair + g.not() + "IN (" + g.list(1, 3, func() string { return "(" + g.comparand(c) + ", " + g.comparand(d) + ")" }) + ")"
	case c.kind == textKind && choice == 16:
		return c.name + g.not() + "LIKE " + g.pattern(c)
	case c.kind == textKind && choice == 17:
		return c.name + " COLLATE nocase" + g.comparison() + g.expr(s, textKind, 0)
	case c.kind != textKind && c.kind <= decimalKind && choice == 16:
		return c.name + g.comparison() + g.expr(s, pick(g.Rand, intKind, floatKind, decimalKind), depth-1)
	}
	return c.name + g.comparison() + g.comparand(c)
}

func (g *generator) pattern(c column) string {
	draw := func() any {
		text := []rune(g.valueFor(c).(string))
		part := string(text[:g.IntN(min(len(text), 4)+1)])
		return g.of("", "", "", "%", "_") + g.of(part, strings.ToUpper(part), strings.ToLower(part)) + g.of("%", "%", "", "_%")
	}
	if g.oneIn(4) {
		return g.param(draw)
	}
	return literal(textKind, draw())
}

func (g *generator) subqueryCondition(s scope, c, d column) string {
	pair, kinds := "("+c.name+", "+d.name+")", []kind{c.kind, d.kind}
	switch g.IntN(8) {
	case 0:
		return pair + g.not() + "IN (" + g.query(s.inner(), kinds).sql + ")"
	case 1:
		return pair + g.comparison() + "(" + g.scalarQuery(s.inner(), kinds) + ")"
	case 2, 3, 4:
		return g.expr(s, c.kind, 0) + g.not() + "IN (" + g.query(s.inner(), kinds[:1]).sql + ")"
	}
	query := g.query(s.inner(), kinds[:1]).sql
	if strings.Contains(query, "DISTINCT") && strings.Contains(query, "OFFSET") { // SQLite would drop the DISTINCT.
		query = "SELECT 1 FROM (" + query + ")"
	}
	return "(" + g.not() + "EXISTS (" + query + "))"
}

// aggregate returns a call over the rows of s. Its argument reads no outer
// query alone, which would make it that query's aggregate.
func (g *generator) aggregate(s scope, k kind, mayBeDistinct bool) string {
	s.outer, s.ctes = nil, nil
	distinct := ""
	if mayBeDistinct && g.oneIn(4) {
		distinct = "DISTINCT "
	}
	call := g.of("min(", "max(") + distinct + "{x})"
	switch sums := !g.oneIn(3); {
	case sums && k == intKind:
		call = g.of("count(*)", "count("+distinct+"{t} COLLATE nocase)", "count("+distinct+"{x})", "sum("+distinct+"{x})", "sum({x})")
	case sums && k == floatKind:
		call = g.of("avg("+distinct+"{i})", "total({i})", "sum("+distinct+"{i} / 4e0)")
	case sums && k == decimalKind && g.world.exactSums:
		call = "sum(" + distinct + "{x})"
	case sums && k == textKind && mayBeDistinct && s.budget > 10:
		value := g.expr(s, textKind, 0)
		call = "group_concat(" + distinct + value + " ORDER BY " + value + g.of("", " DESC") + ")"
		return call + g.fill(g.of("", "", " FILTER (WHERE {c})"), s, k, 0)
	}
	return g.fill(call+g.of("", "", "", " FILTER (WHERE {c})"), s, k, 1)
}
