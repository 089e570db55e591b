package oracle

import (
	"fmt"
	"strings"
)

// rankedCall returns an aggregate of x, and the function of reference_test.go that computes it from a list.
func (g *generator) rankedCall(x string) (call, reference string, k kind) {
	fraction := g.of("0", "0.25", "0.5", "0.875", "1")
	within := g.of("", " DESC")
	reversed := fmt.Sprint(", ", within != "")
	within = " WITHIN GROUP (ORDER BY " + x + within + ")"
	switch g.IntN(6) {
	case 0:
		return "median(" + x + ")", "interpolated(%s, 0.5, false)", floatKind
	case 1:
		return "percentile_cont(" + fraction + ")" + within, "interpolated(%s, " + fraction + " + 0.0" + reversed + ")", floatKind
	case 2:
		return "percentile_disc(" + fraction + ")" + within, "reaching(%s, " + fraction + " + 0.0" + reversed + ")", intKind
	case 3:
		return "mode()" + within, "commonest(%s" + reversed + ")", intKind
	case 4:
		return "count(DISTINCT " + x + ")", "different(%s)", intKind
	}
	return "round(covar_pop(" + x + ", 1 - " + x + ") * count(" + x + ") * count(" + x + "))", "0.0 - scatter(%s)", floatKind
}

func (g *generator) smallInt(s scope) string {
	s.nesting = 0
	return "((" + g.expr(s, intKind, 1) + " + 0) % 1000)"
}

func (g *generator) rankedGroups(from written, s scope) twins {
	keys, x := g.someColumns(s, 2), g.smallInt(s)
	groupBy := " GROUP BY " + commas(keys)
	if g.oneIn(3) {
		keys, groupBy = nil, ""
	}
	call, reference, k := g.rankedCall(x)
	ownList, kinds := selectList(append(keys, column{name: call, kind: k})...)
	liteList, _ := selectList(append(keys, column{name: fmt.Sprintf(reference, "group_concat("+x+")")})...)
	return twins{"SELECT " + ownList + from.sql + groupBy, "SELECT " + liteList + from.sql + groupBy, kinds}
}

func (g *generator) framedValues(from written, s scope) twins {
	columns, x := g.someColumns(s, 3), g.smallInt(s)
	list, kinds := selectList(columns...)
	left := " FROM (SELECT " + x + " AS x, " + list + from.sql + ")"
	x, columns = "x", resultColumns(kinds)
	order := " OVER (" + g.of("", "PARTITION BY c1") + g.orderOf(columns) + ", x"
	frame := (&windows{generator: g}).frame(g.of("ROWS", "GROUPS"))
	call, reference, k := g.rankedCall(x)
	liteFrame, n := frame, 1+g.IntN(3)
	if strings.HasPrefix(call, "round") || g.oneIn(2) {
		var place int
		switch k = intKind; g.IntN(5) {
		case 0:
			call, place = "first_value("+x+")", 1
		case 1:
			call, place = "last_value("+x+")", -1
		case 2:
			call, place = fmt.Sprintf("nth_value(%s, %d)", x, n), n
		case 3:
			call, place, frame, liteFrame = fmt.Sprintf("lag(%s, %d)", x, n), -n, "", " ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING"
		default:
			call, place, frame, liteFrame = fmt.Sprintf("lead(%s, %d)", x, n), n, "", " ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING"
		}
		call, reference = call+" IGNORE NULLS", fmt.Sprintf("item(%%s, %d)", place)
	}
	ownList, kinds := selectList(append(columns, column{name: call + order + frame + ")", kind: k})...)
	liteList, _ := selectList(append(columns, column{name: fmt.Sprintf(reference, "group_concat("+x+")"+order+liteFrame+")")})...)
	return twins{"SELECT " + ownList + left, "SELECT " + liteList + left, kinds}
}

// quotients divides by numbers that leave no result halfway between two roundings, so that SQLite's floats round alike.
func (g *generator) quotients(from written, s scope) twins {
	x, y := g.smallInt(s), g.smallInt(s)
	value := fmt.Sprintf(g.of("%s/7.0*%s", "%s/7.0 + %s/13.0", "abs(%s/7.0)/3*%s", "coalesce(%s/7.0, %s)*3", "(%s/7.0 - 1)*(%s/13.0 + 1)"), x, y)
	value = fmt.Sprintf(g.of("%s", "sum(%s)*3", "max(%s)/13.0", "sum(%s) OVER ()", "(SELECT %s)*3"), value)
	query := "SELECT round(" + value + ", 7) AS c1" + from.sql
	return twins{query, query, []kind{decimalKind}}
}
