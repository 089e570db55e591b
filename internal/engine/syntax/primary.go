package syntax

import (
	"strings"

	"github.com/pldata-go/pldata/internal/value"
)

// scanPrimary scans an operand without its prefixes and suffixes.
func (p *parser) scanPrimary() {
	pos := p.pos()
	switch t := p.peek(0); {
	case p.atBits():
		p.writeOperand(p.bitsLiteral())
	case p.is("{"):
		p.writeOperand(p.escape())
	case t.kind == numberToken, p.atNegativeNumber():
		p.writeOperand(p.numberLiteral())
	case t.kind == stringToken:
		p.writeOperand(p.stringLiteral())
	case t.kind == blobToken:
		p.writeOperand(p.blobLiteral())
	case t.kind == paramToken:
		p.at++
		p.writeOperand(&Param{Pos: pos, Index: int(t.param)})
	case t.kind == variableToken:
		p.writeOperand(p.variableOperand())
	case t.opensQuery:
		p.writeOperand(&Subquery{Pos: pos, Query: p.subquery()})
	case p.is("("):
		p.scanParentheses()
	case t.kind == wordToken && p.word(1) != "." && p.scanKeyword():
	case p.isName(0) && p.word(1) == "(", p.is("LIKE ("):
		p.scanCall()
	default:
		p.writeOperand(p.column())
	}
}

// scanKeyword scans a primary that starts with a keyword. It reports false if
// the word is a name here.
func (p *parser) scanKeyword() bool {
	pos := p.pos()
	switch word := p.word(0); word {
	case "NULL":
		p.at++
		p.writeOperand(&Literal{Pos: pos})
	case "TRUE", "FALSE":
		p.at++
		p.writeOperand(&Literal{Pos: pos, Value: value.Bool(word == "TRUE")})
	case "NOT": // a = NOT b
		p.writeOperand(p.lift(p.scanTerm))
	case "CASE":
		p.scanCase()
	case "ROW":
		if p.word(1) != "(" {
			return false
		}
		p.at++
		p.scanParentheses()
	default:
		e := p.liftKeyword(word)
		if e == nil {
			return false
		}
		p.writeOperand(e)
	}
	return true
}

// liftKeyword reads a primary that the library has no shape for, or returns nil.
func (p *parser) liftKeyword(word string) Expr {
	pos, called := p.pos(), p.word(1) == "("
	switch word {
	case "EXISTS":
		if called {
			p.at++
			return &Subquery{Pos: pos, Query: p.subquery(), Exists: true}
		}
	case "CURRENT_DATE", "CURRENT_TIME", "CURRENT_TIMESTAMP", "CURRENT_SCHEMA", "LOCALTIMESTAMP", "UTC_TIMESTAMP":
		if !called {
			p.at++
			return &Call{Pos: pos, Name: strings.ToLower(word)}
		}
	case "CURRENT_USER", "LOCALTIME", "UTC_DATE", "UTC_TIME":
		if !called && p.dialect.Has(MySQL8) {
			p.at++
			return &Call{Pos: pos, Name: strings.ToLower(word)}
		}
	case "INTERVAL":
		if p.atInterval() {
			return p.interval()
		}
	case "DATE", "TIME", "DATETIME", "TIMESTAMP", "TIMESTAMPTZ", "DECIMAL", "NUMERIC":
		if p.peek(1).kind == stringToken || p.matches(1, "WITHOUT TIME ZONE") || p.matches(1, "WITH TIME ZONE") {
			return &Cast{Pos: pos, Type: p.castType(), Operand: p.stringLiteral(), Form: TypedLiteral}
		}
	case "_UTF8", "_UTF8MB3", "_UTF8MB4", "_BINARY":
		if p.peek(1).kind == stringToken {
			return p.introducedLiteral()
		}
	default:
		if called {
			return p.specialCall(word)
		}
	}
	return nil
}

// scanParentheses scans one expression in parentheses, or a row value.
func (p *parser) scanParentheses() {
	p.writeMark("(", mark{pos: p.pos()})
	p.at++
	p.scanList()
	p.expect(")")
	p.write(")")
}

// scanList scans expressions with commas between them, and counts them.
func (p *parser) scanList() int {
	for count := 1; ; count++ {
		p.scanExpr()
		if !p.accept(",") {
			return count
		}
		p.write(",")
	}
}

func (p *parser) scanCase() {
	if p.endsItem(1) {
		p.expectedName("an expression")
	}
	p.writeMark("case", mark{pos: p.pos()})
	p.at++
	if !p.is("WHEN") {
		p.scanExpr()
	}
	p.expect("WHEN")
	for more := true; more; more = p.accept("WHEN") {
		p.write("when")
		p.scanExpr()
		p.expect("THEN")
		p.write("then")
		p.scanExpr()
	}
	if p.accept("ELSE") {
		p.write("else")
		p.scanExpr()
	}
	if !p.accept("END") {
		p.expected("the END of CASE")
	}
	p.write("end")
}

func (p *parser) column() *Column {
	if p.is("ORDER BY", "GROUP BY") {
		p.expected("an expression")
	}
	c := &Column{Pos: p.pos(), Name: p.name("an expression")}
	for c.Schema == "" && p.accept(".") {
		if p.is("*") {
			p.unsupported(c.Pos, "table.* inside an expression", "name a column")
		}
		c.Schema, c.Table, c.Name = c.Table, c.Name, p.anyName("a column name")
	}
	if p.is("(") && c.Table != "" {
		p.refuseForeign()
		p.unsupported(c.Pos, "a function with a schema", "call it by its name alone")
	}
	return c
}
