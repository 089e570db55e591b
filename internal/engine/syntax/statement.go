package syntax

// onlyStatement reads the statement, which must be all that the text holds.
func (p *parser) onlyStatement() Statement {
	p.windows = &windowScope{}
	p.skipSemicolons()
	if p.at == len(p.tokens) {
		p.syntaxError(p.pos(), "there is no statement")
	}
	statement := p.statement()
	if p.at < len(p.tokens) && !p.is(";") {
		p.expected("the end of the statement")
	}
	if p.skipSemicolons(); p.at < len(p.tokens) {
		p.syntaxError(p.pos(), "a second statement starts here; send one at a time")
	}
	p.closeWindows()
	(&finisher{lexer: &p.lexer}).statement(statement)
	return statement
}

func (p *parser) skipSemicolons() {
	for p.is(";") {
		p.at++
	}
}

func (p *parser) statement() Statement {
	switch word := p.word(0); word {
	case "EXPLAIN", "DESCRIBE", "DESC":
		return p.explain()
	case "SHOW":
		return p.show()
	case "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "SAVEPOINT", "RELEASE":
		return p.transaction()
	case "SET":
		return p.set()
	case "USE":
		p.at++
		return &Use{Schema: p.anyName("a schema")}
	case "LOCK", "UNLOCK":
		return p.lock()
	case "FLUSH":
		return p.flush()
	case "KILL":
		return p.kill()
	case "DO":
		if p.peek(1).kind != numberToken {
			p.unsupported(p.pos(), word, "use SELECT")
		}
		p.at += 2 // Pools test a connection with DO 1.
		return &NoOp{}
	case "PRAGMA":
		p.unsupported(p.pos(), word, "use SHOW or information_schema")
	case "ATTACH", "CALL", "DEALLOCATE", "DECLARE", "DETACH", "EXEC", "EXECUTE", "PREPARE":
		p.unsupported(p.pos(), word, "")
	}
	return p.query()
}

// explain reads EXPLAIN and DESCRIBE, which MySQL takes for the same word.
func (p *parser) explain() Statement {
	pos := p.pos()
	p.at++
	explain := &Explain{Analyze: p.accept("ANALYZE", "( ANALYZE )")}
	switch {
	case explain.Analyze, p.accept("QUERY PLAN"), p.startsQuery(0), p.peek(0).opensQuery:
		explain.Query = p.query()
		return explain
	case p.is("(", "FORMAT =", "VERBOSE SELECT", "EXTENDED SELECT"):
		p.unsupported(p.pos(), "this option of EXPLAIN", "use EXPLAIN or EXPLAIN ANALYZE")
	}
	if p.isName(1) {
		p.accept("TABLE")
	}
	show := &Show{Pos: pos, Kind: ShowColumns}
	show.Schema, show.Table = p.tableName()
	p.bareAlias = p.at + 1 // the table may be a misspelt SELECT
	if p.isName(0) || p.peek(0).kind == stringToken {
		show.Like = textLiteral(p.pos(), p.nameOrString("a column name"))
	}
	return show
}
