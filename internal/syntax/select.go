package syntax

import (
	"strconv"

	"github.com/pldata-go/pldata/internal/errs"
)

// selectBody outlines one SELECT up to its ORDER BY, and has the library parse it.
func (p *parser) selectBody() *Select {
	s := &Select{Pos: p.pos()}
	start := p.beginPart()
	p.at++
	s.Distinct = p.distinct()
	p.skipSelectOptions()
	for {
		s.Items = append(s.Items, p.scanItem())
		if !p.accept(",") {
			break
		}
		p.write(",")
	}
	hasFrom := p.accept("FROM") && !p.acceptDual()
	if hasFrom {
		p.write("from")
		p.scanJoins(0)
	}
	if p.accept("WHERE") {
		p.write("where")
		p.scanExpr()
	}
	if p.accept("GROUP") {
		p.expect("BY")
		p.write("group by")
		p.scanGroupBy()
	}
	if p.accept("HAVING") {
		p.write("having")
		p.scanExpr()
	}
	p.windowClause()
	p.buildSelect(s, p.parsePart(start), hasFrom)
	p.endPart(start)
	return s
}

// skipSelectOptions skips MySQL's hints, and refuses the options that would
// change the answer.
func (p *parser) skipSelectOptions() {
	for {
		switch word := p.word(0); word {
		case "SQL_NO_CACHE", "SQL_CACHE", "SQL_SMALL_RESULT", "SQL_BIG_RESULT", "SQL_BUFFER_RESULT", "HIGH_PRIORITY", "STRAIGHT_JOIN":
			if p.word(1) != "*" && !p.startsOperand(1) {
				return
			}
			p.at++
		case "SQL_CALC_FOUND_ROWS":
			p.unsupported(p.pos(), word, "use count(*) OVER ()")
		case "TOP":
			if next := p.peek(1).kind; next == numberToken || next == paramToken || p.word(1) == "(" {
				p.unsupported(p.pos(), "TOP", "put LIMIT n at the end of the query")
			}
			return
		default:
			return
		}
	}
}

// scanItem returns a select item without its expression, which it outlines.
func (p *parser) scanItem() Item {
	start := p.pos()
	star := p.star()
	if star != nil {
		p.writeOperand(star)
	} else {
		p.scanExpr()
	}
	item := Item{Text: p.text[start:p.peek(-1).end]}
	switch {
	case star != nil:
	case p.peek(0).kind == wordToken && startsClause(p.word(0)) && p.endsItem(1),
		p.is("AS") && (p.endsItem(2) || p.word(2) == ")" || p.word(2) == "") && isReserved(p.word(1)):
		p.accept("AS")
		item.Alias = p.anyName("an alias")
	default:
		item.Alias = p.alias()
	}
	return item
}

// star reads *, table.* or schema.table.*, if one comes next.
func (p *parser) star() *Star {
	qualifiers := 0
	for qualifiers < 2 && p.word(2*qualifiers+1) == "." {
		qualifiers++
	}
	if p.word(2*qualifiers) != "*" {
		return nil
	}
	star := &Star{Pos: p.pos()}
	for range qualifiers {
		star.Schema, star.Table = star.Table, p.anyName("a table name")
		p.at++
	}
	p.at++
	return star
}

// alias reads the alias of an item or a table, if there is one.
func (p *parser) alias() string {
	if p.accept("AS") {
		return p.nameOrString("an alias")
	}
	if p.peek(0).kind != stringToken && (!p.isName(0) || startsClause(p.word(0))) {
		return ""
	}
	if p.word(0)[0] == '[' && p.peek(-1).end == p.peek(0).start {
		p.unsupported(p.pos(), "a subscript", "each element of an array is a column of its own; for an alias, write AS")
	}
	p.bareAlias = p.at + 1
	return p.nameOrString("an alias")
}

func (p *parser) scanGroupBy() {
	for {
		if p.is("ROLLUP (", "CUBE (") {
			p.unsupported(p.pos(), p.word(0), "join the groupings with UNION ALL")
		}
		if p.is("( )") {
			p.unsupported(p.pos(), "an empty grouping", "leave GROUP BY out")
		}
		p.scanExpr()
		if !p.accept(",") {
			return
		}
		p.write(",")
	}
}

// acceptDual takes DUAL when it is all that follows FROM.
func (p *parser) acceptDual() bool {
	switch p.word(1) {
	case "", ";", ")", "WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "OFFSET", "FETCH", "FOR", "UNION", "INTERSECT", "EXCEPT":
		return p.accept("DUAL")
	}
	return false
}

// scanJoins outlines every join, a comma too, as a plain JOIN, which the
// library groups from left to right. nesting counts the parentheses around it.
func (p *parser) scanJoins(nesting int) {
	p.scanTable(nesting)
	for count := 1; ; count++ {
		join := p.joinOperator()
		if join == nil {
			return
		}
		p.checkChain(count)
		p.writeMark("join", mark{node: join})
		p.scanTable(nesting)
		switch {
		case join.Natural && p.is("ON", "USING"):
			p.syntaxError(p.pos(), "a NATURAL join takes no ON or USING")
		case p.accept("ON"):
			p.write("on")
			p.scanExpr()
		case p.accept("USING"):
			join.Using = p.names("a column name")
		}
	}
}

func (p *parser) joinOperator() *Join {
	pos, start := p.pos(), p.at
	if p.accept(",", "STRAIGHT_JOIN") {
		return &Join{Pos: pos}
	}
	natural, kind := p.accept("NATURAL"), InnerJoin
	switch {
	case p.accept("LEFT OUTER", "LEFT"):
		kind = LeftJoin
	case p.accept("RIGHT OUTER", "RIGHT"):
		kind = RightJoin
	case p.accept("FULL OUTER", "FULL"):
		kind = FullJoin
	default:
		p.accept("INNER", "CROSS")
	}
	if p.at == start && !p.is("JOIN") {
		return nil
	}
	p.refuseForeignJoin()
	p.expect("JOIN")
	return &Join{Pos: pos, Kind: kind, Natural: natural}
}

func (p *parser) refuseForeignJoin() {
	if p.is("SEMI JOIN", "ANTI JOIN", "ASOF JOIN", "ASOF LEFT JOIN", "POSITIONAL JOIN") {
		p.unsupported(p.pos(), p.word(0)+" JOIN", "use a subquery")
	}
}

func (p *parser) scanTable(nesting int) {
	switch pos := p.pos(); {
	case p.peek(0).opensQuery:
		derived := &Derived{Pos: pos, Query: p.subquery(), Alias: p.tableAlias()}
		if derived.Alias != "" && p.is("(") {
			p.refuseForeign()
			derived.Columns = p.names("a column name")
		}
		p.writeMark("t", mark{node: derived})
	case p.accept("("):
		if nesting == MaxJoinNesting {
			p.fail(errs.Limit, pos, "joins are nested too deeply", "the limit is "+strconv.Itoa(MaxJoinNesting)+" parentheses")
		}
		p.write("(")
		p.scanJoins(nesting + 1)
		p.expect(")")
		p.write(")")
		if p.tableAlias() != "" {
			p.unsupported(pos, "an alias after tables in parentheses", "write (SELECT … FROM …) AS alias")
		}
	default:
		table := &TableName{Pos: pos}
		table.Schema, table.Name = p.tableName()
		if p.is("(") {
			p.refuseForeign()
			p.unsupported(pos, "the table function "+table.Name, "")
		}
		table.Alias = p.tableAlias()
		p.skipIndexHints()
		p.writeMark("t", mark{node: table})
	}
}

func (p *parser) tableName() (schema, name string) {
	if p.is("ORDER BY", "GROUP BY") {
		p.expected("a table name")
	}
	name = p.nameOrString("a table name")
	if p.accept(".") {
		return name, p.anyName("a table name")
	}
	return "", name
}

func (p *parser) tableAlias() string {
	if p.refuseForeignJoin(); p.atIndexHint() {
		return ""
	}
	return p.alias()
}

func (p *parser) atIndexHint() bool {
	return p.is("USE", "FORCE", "IGNORE") && (p.word(1) == "INDEX" || p.word(1) == "KEY") || p.is("INDEXED BY", "NOT INDEXED")
}

// skipIndexHints skips the hints of MySQL and SQLite; the planner picks the key.
func (p *parser) skipIndexHints() {
	for p.atIndexHint() {
		p.at += 2
		switch p.word(-1) {
		case "BY":
			p.name("an index")
		case "INDEX", "KEY":
			p.accept("FOR JOIN", "FOR ORDER BY", "FOR GROUP BY")
			if !p.accept("( )") {
				p.names("an index")
			}
		}
	}
}
