package syntax

import "github.com/pldata-go/pldata/storage"

// subquery reads a query in parentheses.
func (p *parser) subquery() *Query {
	p.expect("(")
	q := p.query()
	p.expect(")")
	return q
}

func (p *parser) query() *Query {
	p.descend()
	defer p.ascend()
	outer := p.windows
	p.windows = &windowScope{}

	q := &Query{Pos: p.pos(), With: p.with()}
	bare := p.is("SELECT")
	q.Body = p.body()
	for count := 1; p.is("UNION", "INTERSECT", "EXCEPT"); count++ {
		p.checkChain(count)
		p.closeWindows()
		q.Body = p.setOp(q.Body)
	}
	if top, ok := q.Body.(*Query); ok && bare { // TOP counts after the ORDER BY.
		top.Pos, top.With, q = q.Pos, q.With, top
	}
	q.OrderBy = p.orderBy()
	p.closeWindows()
	p.limit(q)
	if q.WithTies && q.OrderBy == nil {
		p.syntaxError(q.Limit.Position(), "WITH TIES needs an ORDER BY")
	}
	p.skipLocking()
	if p.is("UNION", "INTERSECT", "EXCEPT") {
		p.syntaxError(p.pos(), "ORDER BY and LIMIT go after the last query of a %s; or put their query in parentheses", p.word(0))
	}

	p.closeWindows()
	p.windows = outer
	return q
}

func (p *parser) with() []*CTE {
	if !p.accept("WITH") {
		return nil
	}
	if p.isName(1) {
		p.accept("RECURSIVE")
	}
	var tables []*CTE
	for more := true; more; more = p.accept(",") {
		cte := &CTE{Pos: p.pos(), Name: p.name("a name for the query")}
		if p.is("(") && !p.peek(0).opensQuery {
			cte.Columns = p.names("a column name")
		}
		p.expect("AS")
		p.accept("MATERIALIZED", "NOT MATERIALIZED")
		cte.Query = p.subquery()
		tables = append(tables, cte)
	}
	return tables
}

func (p *parser) body() Body {
	switch p.word(0) {
	case "SELECT":
		return p.selectBody()
	case "VALUES":
		return p.values()
	case "(":
		return p.subquery()
	case "TABLE":
		p.unsupported(p.pos(), "TABLE as a query", "use SELECT * FROM")
	}
	p.expected("SELECT")
	return nil
}

func (p *parser) setOp(left Body) *SetOp {
	op := &SetOp{Pos: p.pos(), Left: left, Kind: map[string]SetOpKind{"UNION": Union, "INTERSECT": Intersect, "EXCEPT": Except}[p.word(0)]}
	p.at++
	if op.All = p.accept("ALL"); !op.All {
		p.accept("DISTINCT")
	}
	op.Right = p.body()
	for count := 1; p.dialect.Has(MySQL8) && op.Kind != Intersect && p.is("INTERSECT"); count++ { // There it binds tighter.
		p.checkChain(count)
		p.closeWindows()
		op.Right = p.setOp(op.Right)
	}
	return op
}

func (p *parser) values() *Values {
	values := &Values{Pos: p.pos()}
	p.at++
	for more := true; more; more = p.accept(",") {
		pos := p.pos()
		p.accept("ROW")
		p.expect("(")
		row := p.liftList()
		p.expect(")")
		if values.Rows = append(values.Rows, row); len(row) != len(values.Rows[0]) {
			p.syntaxError(pos, "this row has %d values and the first has %d", len(row), len(values.Rows[0]))
		}
	}
	return values
}

// orderBy reads an ORDER BY, if there is one.
func (p *parser) orderBy() []Order {
	if !p.acceptBy("ORDER") {
		return nil
	}
	var terms []Order
	for more := true; more; more = p.accept(",") {
		term := Order{Expr: p.liftExpr(), Descending: p.is("DESC")}
		p.accept("ASC", "DESC")
		term.NullsFirst = !term.Descending
		if p.accept("NULLS") {
			term.NullsFirst = p.is("FIRST")
			p.expect("FIRST", "LAST")
		}
		terms = append(terms, term)
	}
	return terms
}

// limit reads LIMIT or FETCH, and OFFSET, in either order.
func (p *parser) limit(q *Query) {
	for limited := q.Limit != nil; ; {
		switch {
		case q.Offset == nil && p.accept("OFFSET"):
			q.Offset = p.liftExpr()
			p.accept("ROWS", "ROW")
		case !limited && p.accept("LIMIT ALL"):
			limited = true
		case !limited && p.accept("LIMIT"):
			limited, q.Limit = true, p.liftExpr()
			if q.Offset == nil && p.accept(",") {
				q.Offset, q.Limit = q.Limit, p.liftExpr()
			}
		case !limited && p.accept("FETCH"):
			limited = true
			p.fetch(q)
		default:
			return
		}
	}
}

func (p *parser) fetch(q *Query) {
	p.expect("FIRST", "NEXT")
	q.Limit = &Literal{Pos: p.pos(), Value: storage.Value{Kind: storage.Int, Int: 1}}
	if !p.is("ROW", "ROWS") {
		q.Limit, q.Percent = p.liftExpr(), p.accept("PERCENT")
	}
	p.expect("ROWS", "ROW")
	if q.WithTies = p.accept("WITH TIES"); !q.WithTies {
		p.expect("ONLY")
	}
}

// skipLocking skips FOR UPDATE and its like: a reader has nothing to lock.
func (p *parser) skipLocking() {
	for p.accept("FOR UPDATE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR KEY SHARE", "FOR READ ONLY", "LOCK IN SHARE MODE") {
		for more := p.accept("OF"); more; more = p.accept(",") {
			p.tableName()
		}
		p.accept("NOWAIT", "SKIP LOCKED")
	}
}
