package syntax

import "slices"

// rank is how tightly an operator binds in SQLite; see also mysqlRank. OR, AND and NOT lie below
// these, and the prefixes and suffixes of an operand above.
type rank uint8

const (
	noRank       rank = iota
	equalityRank      // = <> IS IN LIKE BETWEEN and their like
	orderRank         // < <= > >=
	bitOrRank         // | in MySQL
	bitAndRank        // & in MySQL
	bitRank           // & | << >>
	sumRank           // + -
	productRank       // * / %
	concatRank        // || ^
)

// standIns has an operator of the library's for each rank, in the same order.
// Its own comparisons are of no use: they share one rank and cannot be chained.
// It has too few, so the right operand of MySQL's | and & is lifted.
var standIns = [...]string{
	equalityRank: "|", orderRank: "&", bitOrRank: "<<", bitAndRank: "<<", bitRank: "<<", sumRank: "+", productRank: "*", concatRank: "^",
}

// The marks of the operators that have no node of their own.
type (
	isTest       struct{}
	exclusiveOr  struct{}
	escapeClause struct{ of *Like }
)

func (p *parser) scanExpr() {
	for {
		p.scanTerm()
		switch word := p.word(0); {
		case word == "AND", word == "&&" && p.dialect.Has(MySQL):
			p.writeMark("and", mark{pos: p.pos()})
		case word == "OR", word == "||" && p.dialect.pipesMeanOr():
			p.writeMark("or", mark{pos: p.pos()})
		case word == "XOR" && (p.operandFollows() || slices.Contains([]string{"NOT", "-", "+", "~", "!"}, p.word(1))):
			p.writeMark("or", mark{pos: p.pos(), node: exclusiveOr{}})
		default:
			return
		}
		p.at++
	}
}

// scanTerm scans what lies between one AND or OR and the next.
func (p *parser) scanTerm() {
	for count := 1; p.is("NOT") && p.word(1) != "."; count++ {
		p.checkChain(count)
		p.writeMark("not", mark{pos: p.pos()})
		p.at++
	}
	p.scanChain(equalityRank)
}

// scanChain scans operands and the operators of at least the lowest rank.
func (p *parser) scanChain(lowest rank) {
	var run [len(standIns)]int // operators of each rank since one of a lower
	var like *Like             // one that may yet take an ESCAPE
	p.scanOperand()
	for {
		m := mark{pos: p.pos()}
		op, r := p.plainOperator()
		if p.dialect.Has(MySQL8) {
			r = mysqlRank(op, r)
		}
		switch {
		case r >= lowest:
			p.at++
			m.node = &Binary{Pos: m.pos, Op: op}
			p.readQuantifier(&m, op)
		case lowest > equalityRank:
			return
		case like != nil && p.accept("ESCAPE", "{ ESCAPE"):
			m.node = escapeClause{like}
			r = p.predicateRank(m)
		default:
			if m = p.readPredicate(); m.node == nil {
				return
			}
			r = p.predicateRank(m)
		}
		if r <= p.predicateRank(m) {
			like, _ = m.node.(*Like)
		}
		run[r]++
		clear(run[r+1:])
		p.checkChain(run[r])

		p.writeMark(standIns[r], m)
		switch m.node.(type) {
		case *In, *Unary, likeList:
			p.writeOperand(nil)
			p.scanSuffixes()
		case isTest:
			p.scanAfterIs()
		case escapeClause:
			p.scanLikeEscape()
		default:
			if r == bitOrRank || r == bitAndRank {
				p.writeOperand(p.lift(func() { p.scanChain(r + 1) }))
			} else {
				p.scanOperand()
			}
		}
	}
}

// plainOperator returns the current token's meaning as a Binary.
func (p *parser) plainOperator() (Op, rank) {
	switch word := p.word(0); word {
	case "=", "==":
		return Equal, equalityRank
	case "<>", "!=":
		return NotEqual, equalityRank
	case "<=>":
		return Same, equalityRank
	case "<", "<=", ">", ">=":
		return Op(word), orderRank
	case "&", "|", "<<", ">>":
		return Op(word), bitRank
	case "+", "-":
		return Op(word), sumRank
	case "*", "%":
		return Op(word), productRank
	case "/":
		if p.dialect.Has(MySQL) {
			return DivideReal, productRank
		}
		return Divide, productRank
	case "DIV":
		if !p.endsItem(1) {
			return DivideInt, productRank
		}
	case "MOD":
		if !p.endsItem(1) {
			return Modulo, productRank
		}
	case "^":
		return BitXor, concatRank
	case "||":
		if !p.dialect.pipesMeanOr() {
			return Concat, concatRank
		}
	}
	return "", noRank
}

// readPredicate reads an operator made of words, up to its last operand. The
// mark has no node if there is none.
func (p *parser) readPredicate() mark {
	m := mark{pos: p.pos()}
	if p.accept("~", "!~") { // PostgreSQL's REGEXP. A star makes it ignore letter case.
		flags := textLiteral(m.pos, "c")
		if m.negated = p.word(-1) == "!~"; p.accept("*") {
			flags = textLiteral(m.pos, "i")
		}
		m.node = &Call{Pos: m.pos, Name: "regexp_like", Args: []Expr{flags}}
		return m
	}
	if p.peek(0).kind != wordToken {
		return m
	}
	start := p.at
	m.negated = p.accept("NOT")
	word := p.word(0)
	p.at++
	switch {
	case word == "IN":
		m.node = p.readIn(m.pos)
	case word == "BETWEEN":
		m.node = &Between{Pos: m.pos, Low: p.lift(p.scanTerm)}
		if !p.accept("AND") {
			p.expected("the AND of BETWEEN")
		}
	case word == "IS" && !m.negated:
		m.node, m.negated = isTest{}, p.accept("NOT")
		if p.accept("DISTINCT FROM") {
			m.node, m.negated = &Binary{Pos: m.pos, Op: Same}, !m.negated
		}
	case word == "NULL" && m.negated, word == "ISNULL" && !m.negated, word == "NOTNULL" && !m.negated:
		m.node, m.negated = &Unary{Pos: m.pos, Op: IsNull}, word != "ISNULL"
	case word == "LIKE", word == "ILIKE" && !p.endsItem(0):
		if p.atQuantifier() {
			p.readLikeList(&m)
			break
		}
		like := p.newLike(m.pos)
		m.node, like.Binary = like, p.operandFollows() && p.accept("BINARY")
	case (word == "REGEXP" || word == "RLIKE") && !p.endsItem(0):
		m.node = &Call{Pos: m.pos, Name: "regexp_like"}
	case word == "GLOB" && !p.endsItem(0):
		m.node = &Call{Pos: m.pos, Name: "glob"}
	default:
		p.at = start
	}
	return m
}

func (p *parser) readIn(pos Pos) *In {
	in := &In{Pos: pos}
	switch {
	case p.peek(0).opensQuery:
		in.Query = p.subquery()
	case p.accept("( )"):
	case p.accept("("):
		in.List = p.liftList()
		p.expect(")")
	default:
		p.expected("a list or a query in parentheses")
	}
	return in
}

func (p *parser) newLike(pos Pos) *Like {
	like := &Like{Pos: pos}
	if p.dialect.backslashEscapes() {
		like.Escape = textLiteral(pos, `\`)
	}
	return like
}

func (p *parser) scanAfterIs() {
	if pos := p.pos(); p.word(1) != "." && p.accept("UNKNOWN") {
		p.writeOperand(&Literal{Pos: pos})
		return
	}
	p.scanOperand()
}

// scanOperand scans a primary with its prefixes and suffixes.
func (p *parser) scanOperand() {
	p.descend()
	defer p.ascend()
	if p.nesting == maxInlineNesting {
		p.writeOperand(p.lift(p.scanOperand))
		return
	}
	for count := 1; p.scanPrefix(); count++ {
		p.checkChain(count)
	}
	p.nesting++
	p.scanPrimary()
	p.nesting--
	p.scanSuffixes()
}

func (p *parser) scanPrefix() bool {
	var node Expr
	switch word := p.word(0); {
	case word == "-" && !p.atNegativeNumber(), word == "+", word == "~":
		node = &Unary{Pos: p.pos(), Op: Op(word)}
	case word == "!":
		node = &Unary{Pos: p.pos(), Op: Not}
	case word == "BINARY" && p.operandFollows():
		node = &Collate{Pos: p.pos(), Name: "binary"}
	default:
		return false
	}
	p.at++
	p.writeMark("~", mark{node: node})
	return true
}

func (p *parser) scanSuffixes() {
	for count := 1; ; count++ {
		var node Expr
		switch pos := p.pos(); {
		case p.accept("COLLATE"):
			node = &Collate{Pos: pos, Name: p.nameOrString("a collation")}
		case p.accept(":: INTERVAL"):
			node = &Interval{Pos: pos}
		case p.accept("::"):
			node = p.castTo(pos, nil)
		default:
			return
		}
		p.checkChain(count)
		p.writeMark("collate c", mark{node: node})
	}
}
