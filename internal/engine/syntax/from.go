package syntax

import (
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// acceptDual takes DUAL when it is all that follows FROM.
func (p *parser) acceptDual() bool {
	switch p.word(1) {
	case "", ";", ")", "WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "OFFSET", "FETCH", "FOR", "UNION", "INTERSECT", "EXCEPT":
		return p.accept("DUAL")
	}
	return false
}

// scanJoins outlines every join, a comma too, as a plain JOIN, which the
// library groups from left to right. It stops at the word end, if that is not
// empty. nesting counts the parentheses around it.
func (p *parser) scanJoins(end string, nesting int) {
	p.scanTable(nesting)
	var open []*Join // those that may yet get an ON
	for count := 1; p.word(0) != end; count++ {
		join := p.joinOperator()
		if join == nil {
			return
		}
		p.checkChain(count)
		takesOn := p.word(-1) == "JOIN" && p.word(-2) != "CROSS" && !join.Natural
		p.writeMark("join", mark{node: join})
		if p.commaBindsLoosely() {
			open = nil
			p.write("(")
			p.scanJoins(",", nesting)
			p.write(")")
			continue
		}
		p.scanTable(nesting)
		switch {
		case join.Natural && p.is("ON", "USING"):
			p.syntaxError(p.pos(), "a NATURAL join takes no ON or USING")
		case p.accept("ON"):
			p.write("on")
			p.scanExpr()
		case p.accept("USING"):
			join.Using = p.names("a column name")
		case takesOn:
			open = append(open, join)
		}
		for ; len(open) > 0 && p.accept("ON"); open = open[:len(open)-1] {
			if p.lateOns == nil {
				p.lateOns = map[*Join][]lateOn{}
			}
			p.lateOns[join] = append(p.lateOns[join], lateOn{open[len(open)-1], p.liftExpr()})
		}
	}
}

// lateOn is the second ON of a JOIN b JOIN c ON … ON …, as query designers write it.
type lateOn struct {
	of *Join
	on Expr
}

// regroup makes all that lies between a join and its late ON that join's right side.
func (p *parser) regroup(last *Join) *Join {
	top := last
	for _, late := range p.lateOns[last] {
		next := top
		for next.Left != Source(late.of) {
			next = next.Left.(*Join)
		}
		next.Left, late.of.Right, late.of.On, top = late.of.Right, top, late.on, late.of
	}
	return top
}

func (p *parser) joinOperator() *Join {
	pos, start := p.pos(), p.at
	if p.accept(",", "STRAIGHT_JOIN", "CROSS APPLY") {
		return &Join{Pos: pos}
	}
	if p.accept("OUTER APPLY") {
		return &Join{Pos: pos, Kind: LeftJoin}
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
	lateral := p.word(-1) == "APPLY" || (p.word(1) == "(" || p.matches(1, "GENERATE_SERIES (")) && p.accept("LATERAL")
	switch pos := p.pos(); {
	case p.peek(0).opensQuery:
		derived := &Derived{Pos: pos, Query: p.subquery(), Lateral: lateral}
		derived.Alias, derived.Columns = p.aliasAndColumns()
		p.writeMark("t", mark{node: derived})
	case p.accept("(", "{ OJ"):
		closer := ")"
		if p.word(-1) != "(" {
			closer = "}"
		}
		if nesting == MaxJoinNesting {
			p.fail(errs.Limit, pos, "joins are nested too deeply", "the limit is "+strconv.Itoa(MaxJoinNesting)+" parentheses")
		}
		p.write("(")
		p.scanJoins("", nesting+1)
		p.expect(closer)
		p.write(")")
		if p.tableAlias() != "" {
			p.unsupported(pos, "an alias after tables in parentheses", "write (SELECT … FROM …) AS alias")
		}
	default:
		table := &TableName{Pos: pos}
		table.Schema, table.Name = p.tableName()
		if p.is("(") {
			p.refuseForeign()
			p.writeMark("t", mark{node: p.tableFunction(table)})
			return
		}
		table.Alias = p.tableAlias()
		p.skipIndexHints()
		p.writeMark("t", mark{node: table})
	}
}

// tableFunction reads what follows the name of a function in FROM.
func (p *parser) tableFunction(name *TableName) *TableFunction {
	f := &TableFunction{Pos: name.Pos, Name: strings.ToLower(name.Name)}
	if f.Name != SeriesFunction || name.Schema != "" {
		p.unsupported(f.Pos, "the table function "+name.Name, "there is only "+SeriesFunction)
	}
	p.expect("(")
	f.Args = p.liftList()
	p.expect(")")
	f.Alias, f.Columns = p.aliasAndColumns()
	return f
}

func (p *parser) aliasAndColumns() (alias string, columns []string) {
	if alias = p.tableAlias(); alias != "" && p.is("(") {
		p.refuseForeign()
		columns = p.names("a column name")
	}
	return alias, columns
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
