package syntax

import (
	"slices"

	"github.com/xwb1989/sqlparser"

	"github.com/pldata-go/pldata/storage"
)

// buildSelect fills in s from the library's reading of its outline.
func (p *parser) buildSelect(s *Select, parsed *sqlparser.Select, hasFrom bool) {
	for i, item := range parsed.SelectExprs {
		s.Items[i].Expr = p.buildItem(item)
	}
	if hasFrom {
		s.From = p.buildSource(parsed.From[0])
	}
	if parsed.Where != nil {
		s.Where = p.build(parsed.Where.Expr)
	}
	if parsed.Having != nil {
		s.Having = p.build(parsed.Having.Expr)
	}
}

func (p *parser) buildSource(parsed sqlparser.TableExpr) Source {
	p.descend()
	defer p.ascend()
	switch parsed := parsed.(type) {
	case *sqlparser.ParenTableExpr:
		return p.buildSource(parsed.Exprs[0])
	case *sqlparser.JoinTableExpr:
		left := p.buildSource(parsed.LeftExpr)
		join := p.take().node.(*Join)
		join.Left, join.Right = left, p.buildSource(parsed.RightExpr)
		join.On = p.build(parsed.Condition.On)
		return p.regroup(join)
	default:
		return p.take().node.(Source)
	}
}

func (p *parser) buildItem(item sqlparser.SelectExpr) Expr {
	return p.build(item.(*sqlparser.AliasedExpr).Expr)
}

func (p *parser) buildList(parsed []sqlparser.Expr) []Expr {
	list := slices.Grow([]Expr(nil), len(parsed))
	for _, e := range parsed {
		list = append(list, p.build(e))
	}
	return list
}

// build gives the marks of an expression the children that the library found.
func (p *parser) build(parsed sqlparser.Expr) Expr {
	p.descend()
	defer p.ascend()
	switch parsed := parsed.(type) {
	case nil:
		return nil
	case *sqlparser.AndExpr, *sqlparser.OrExpr:
		return p.buildLogical(parsed)
	case *sqlparser.NotExpr:
		return &Unary{Pos: p.take().pos, Op: Not, Operand: p.build(parsed.Expr)}
	case *sqlparser.BinaryExpr:
		return p.buildInfix(parsed)
	case *sqlparser.UnaryExpr:
		return p.buildPrefix(parsed)
	case *sqlparser.CollateExpr:
		operand := p.build(parsed.Expr)
		suffix := p.take().node
		if interval, ok := suffix.(*Interval); ok {
			return p.castToInterval(interval.Pos, operand)
		}
		return attach(suffix, operand)
	case *sqlparser.ParenExpr:
		p.take()
		return p.build(parsed.Expr)
	case sqlparser.ValTuple:
		return &Row{Pos: p.take().pos, Items: p.buildList(parsed)}
	case *sqlparser.FuncExpr:
		call := p.take().node.(*Call)
		for _, arg := range parsed.Exprs {
			call.Args = append(call.Args, p.buildItem(arg))
		}
		return call
	case *sqlparser.CaseExpr:
		c := &Case{Pos: p.take().pos, Operand: p.build(parsed.Expr)}
		for _, when := range parsed.Whens {
			c.Whens = append(c.Whens, When{p.build(when.Cond), p.build(when.Val)})
		}
		c.Else = p.build(parsed.Else)
		return c
	default:
		return p.take().node.(Expr)
	}
}

// buildLogical walks down a chain in a loop, as it may have any length.
func (p *parser) buildLogical(parsed sqlparser.Expr) Expr {
	op, _, _ := splitLogical(parsed)
	var rest []sqlparser.Expr
	for {
		next, left, right := splitLogical(parsed)
		if next != op {
			break
		}
		parsed, rest = left, append(rest, right)
	}
	chain := &Logical{Op: op, Terms: make([]Expr, 1, len(rest)+1)}
	chain.Terms[0] = p.build(parsed)
	chain.Pos = p.marks[p.taken].pos
	for _, term := range slices.Backward(rest) {
		if m := p.take(); m.node == nil {
			chain.Terms = append(chain.Terms, p.build(term))
		} else { // XOR binds tighter than the OR that stands in for it.
			last := &chain.Terms[len(chain.Terms)-1]
			*last = exclusive(m.pos, *last, p.build(term))
		}
	}
	if len(chain.Terms) == 1 {
		return chain.Terms[0]
	}
	return chain
}

// exclusive returns a XOR b, which is (NOT a) <> (NOT b).
func exclusive(pos Pos, a, b Expr) Expr {
	return &Binary{Pos: pos, Op: NotEqual, Left: &Unary{Pos: pos, Op: Not, Operand: a}, Right: &Unary{Pos: pos, Op: Not, Operand: b}}
}

func splitLogical(parsed sqlparser.Expr) (op Op, left, right sqlparser.Expr) {
	switch parsed := parsed.(type) {
	case *sqlparser.AndExpr:
		return And, parsed.Left, parsed.Right
	case *sqlparser.OrExpr:
		return Or, parsed.Left, parsed.Right
	}
	return "", nil, nil
}

// buildPrefix binds a sign tighter than COLLATE, as SQLite does and the
// library does not.
func (p *parser) buildPrefix(parsed *sqlparser.UnaryExpr) Expr {
	node := p.take().node
	operand := p.build(parsed.Expr)
	inner := parsed.Expr
	for prefix, ok := parsed, true; ok; prefix, ok = inner.(*sqlparser.UnaryExpr) {
		inner = prefix.Expr
	}
	hole := &operand
	for {
		suffix, bare := inner.(*sqlparser.CollateExpr)
		collate, ok := (*hole).(*Collate)
		if !bare || !ok {
			break
		}
		inner, hole = suffix.Expr, &collate.Operand
	}
	*hole = attach(node, *hole)
	return operand
}

func (p *parser) buildInfix(parsed *sqlparser.BinaryExpr) Expr {
	left := p.build(parsed.Left)
	m := p.take()
	var e Expr
	switch node := m.node.(type) {
	case *Binary:
		node.Left, node.Right = left, p.build(parsed.Right)
		e = withIntervals(node)
	case isTest:
		e = buildIs(m.pos, left, p.build(parsed.Right))
	case *Between:
		node.Operand, node.High = left, p.build(parsed.Right)
		e = node
	case *Like:
		node.Operand, node.Pattern = left, p.build(parsed.Right)
		node.Binary = node.Binary || p.isBinaryPrefix(left)
		e = node
	case escapeClause:
		node.of.Escape = p.build(parsed.Right)
		e = left
	case *Call:
		node.Args = append([]Expr{left, p.build(parsed.Right)}, node.Args...)
		if node.Name == "glob" {
			slices.Reverse(node.Args)
		}
		e = node
	default:
		// A suffix such as IN (…) has a stand-in for a right operand. Its result
		// takes that place, to be the left operand of any operator that follows.
		p.marks[p.taken].node = negateIf(m, attach(node, left))
		return p.build(parsed.Right)
	}
	return negateIf(m, e)
}

// isBinaryPrefix tells BINARY x, which makes a LIKE exact, from x COLLATE binary.
func (p *parser) isBinaryPrefix(e Expr) bool {
	collate, ok := e.(*Collate)
	return ok && p.upper[collate.Pos] == 'B'
}

// attach gives a prefix or a suffix its operand.
func attach(node any, operand Expr) Expr {
	switch node := node.(type) {
	case *Unary:
		node.Operand = operand
	case *Collate:
		node.Operand = operand
	case *Cast:
		node.Operand = operand
	case *In:
		node.Operand = operand
	case likeList:
		for _, like := range node.likes {
			like.Operand = operand
		}
		node.chain.Shared = operand
		return node.chain
	}
	return node.(Expr)
}

func negateIf(m mark, e Expr) Expr {
	if m.negated {
		return &Unary{Pos: m.pos, Op: Not, Operand: e}
	}
	return e
}

// buildIs reads IS as SQLite does: an operator on two operands, of which NULL,
// TRUE and FALSE are special cases.
func buildIs(pos Pos, left, right Expr) Expr {
	if literal, ok := right.(*Literal); ok {
		switch v := literal.Value; {
		case v.IsNull():
			return &Unary{Pos: pos, Op: IsNull, Operand: left}
		case v.Kind == storage.Bool && v.Int == storage.True:
			return &Unary{Pos: pos, Op: IsTrue, Operand: left}
		case v.Kind == storage.Bool:
			return &Unary{Pos: pos, Op: IsFalse, Operand: left}
		}
	}
	return &Binary{Pos: pos, Op: Same, Left: left, Right: right}
}
