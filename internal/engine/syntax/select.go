package syntax

import (
	"strconv"

	"github.com/pldata-go/pldata/internal/errs"
)

// selectBody outlines one SELECT up to its ORDER BY, and has the library parse it.
// With TOP it returns a query that holds the SELECT and its limit.
func (p *parser) selectBody() Body {
	s := &Select{Pos: p.pos()}
	start := p.beginPart()
	p.at++
	p.skipSelectOptions()
	s.Distinct = p.distinct()
	if s.Distinct && p.accept("ON (") {
		s.Distinct, s.DistinctOn = false, p.liftList()
		p.expect(")")
	}
	p.skipSelectOptions()
	top := p.top(s)
	for {
		if len(s.Items) == MaxItems {
			p.fail(errs.Limit, p.pos(), "a SELECT has more than "+strconv.Itoa(MaxItems)+" columns,", "name those that you need")
		}
		s.Items = append(s.Items, p.scanItem())
		if !p.accept(",") {
			break
		}
		p.write(",")
	}
	hasFrom := p.accept("FROM") && !p.acceptDual()
	if hasFrom {
		p.write("from")
		p.scanJoins("", 0)
	}
	if p.accept("WHERE") {
		p.write("where")
		p.scanExpr()
	}
	if p.acceptBy("GROUP") {
		p.groupBy(s)
	}
	if p.accept("HAVING") {
		p.write("having")
		p.scanExpr()
	}
	p.qualify(s)
	p.windowClause()
	p.qualify(s)
	p.buildSelect(s, p.parsePart(start), hasFrom)
	p.endPart(start)
	if top != nil {
		return top
	}
	return s
}

// top reads SQL Server's TOP, if there is one, as a query around s.
func (p *parser) top(s *Select) *Query {
	if next := p.peek(1).kind; !p.is("TOP") || next != numberToken && next != paramToken && p.word(1) != "(" {
		return nil
	}
	p.at++
	q := &Query{Pos: s.Pos, Body: s, Limit: p.lift(p.scanPrimary)}
	q.Percent = (p.word(1) == "*" || p.word(1) == "WITH" || p.operandFollows()) && p.accept("PERCENT")
	q.WithTies = p.accept("WITH TIES")
	return q
}

// skipSelectOptions skips MySQL's hints, and refuses the options that would
// change the answer.
func (p *parser) skipSelectOptions() {
	for {
		switch word := p.word(0); word {
		case "SQL_NO_CACHE", "SQL_CACHE", "SQL_SMALL_RESULT", "SQL_BIG_RESULT", "SQL_BUFFER_RESULT", "HIGH_PRIORITY", "STRAIGHT_JOIN":
			if next := p.word(1); next != "*" && next != "DISTINCT" && !p.operandFollows() {
				return
			}
			p.at++
		case "SQL_CALC_FOUND_ROWS":
			p.unsupported(p.pos(), word, "use count(*) OVER ()")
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
	if last := p.peek(-1); p.dialect.Has(MySQL8) && last.kind == stringToken && Pos(last.start) == start {
		p.at-- // MySQL labels a string by what it holds.
		item.Text = p.stringValue()
	}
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
	if p.at++; p.word(1) == "(" && p.accept("EXCLUDE") {
		star.Exclude = p.names("a column name")
	}
	return star
}

// alias reads the alias of an item or a table, if there is one.
func (p *parser) alias() string {
	if p.accept("AS") {
		return p.nameOrString("an alias")
	}
	if p.peek(0).kind != stringToken && (!p.isName(0) || startsClause(p.word(0)) || p.atQualify()) {
		return ""
	}
	if p.word(0)[0] == '[' && p.peek(-1).end == p.peek(0).start {
		p.unsupported(p.pos(), "a subscript", "each element of an array is a column of its own; for an alias, write AS")
	}
	p.bareAlias = p.at + 1
	return p.nameOrString("an alias")
}

// atQualify tells the clause QUALIFY from an alias of that name.
func (p *parser) atQualify() bool {
	if !p.is("QUALIFY") {
		return false
	}
	switch word := p.word(1); p.peek(1).kind {
	case endToken:
		return false
	case symbolToken:
		return word == "-" || word == "+" || word == "(" && !p.atColumnNames(1)
	case wordToken:
		p.at++
		defer func() { p.at-- }()
		isCall := p.is("LEFT (", "RIGHT (")
		return !p.atIndexHint() && (p.is("CASE", "NULL", "NOT") || isCall || !isReserved(word) && !startsClause(word) && word != "QUALIFY")
	}
	return true
}

// atColumnNames reports whether a list of names lies ahead, with nothing after it to make it an operand.
func (p *parser) atColumnNames(ahead int) bool {
	for more := true; more; more = p.word(ahead) == "," {
		if !p.isName(ahead+1) && p.peek(ahead+1).kind != stringToken {
			return false
		}
		ahead += 2
	}
	switch p.word(ahead + 1) {
	case "AND", "OR", "IN", "IS", "BETWEEN", "LIKE", "NOT":
		return false
	case ",", ")", ";":
	default:
		if p.peek(ahead+1).kind == symbolToken {
			return false
		}
	}
	return p.word(ahead) == ")"
}

// qualify reads a QUALIFY, if there is one.
func (p *parser) qualify(s *Select) {
	if s.Qualify == nil && p.accept("QUALIFY") {
		s.Qualify = p.liftExpr()
	}
}
