package syntax

import (
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/errs"
)

// maxRecursion bounds the parser's own stack. It lies above MaxDepth because
// parentheses take stack and add no depth.
const maxRecursion = 3 * MaxDepth

// maxNodes bounds a tree whose named windows multiply as they are filled in.
// No other tree has more nodes than its text has bytes.
const maxNodes = MaxLength

func (l *lexer) tooDeep(pos Pos) {
	l.fail(errs.Limit, pos, "the query is nested too deeply",
		"the limit is "+strconv.Itoa(MaxDepth)+" levels, and each operator, join or UNION of a chain is one")
}

func (l *lexer) tooLarge(pos Pos) {
	l.fail(errs.Limit, pos, "the statement has more than 4 million parts,", "split it up")
}

func (p *parser) descend() {
	if p.recursion++; p.recursion > maxRecursion {
		p.tooDeep(p.pos())
	}
}

func (p *parser) ascend() { p.recursion-- }

// checkChain stops a chain that is already too deep, before the library is
// made to read all of it.
func (p *parser) checkChain(links int) {
	if links > MaxDepth {
		p.tooDeep(p.pos())
	}
}

// finisher walks the whole tree to hold it to MaxDepth, and on its way flattens
// the chains of AND and OR that parentheses had split.
type finisher struct {
	*lexer
	depth, setOps, nodes int
}

func (f *finisher) enter(pos Pos) {
	if f.depth++; f.depth > MaxDepth {
		f.tooDeep(pos)
	}
	if f.nodes++; f.nodes > maxNodes {
		f.fail(errs.Limit, pos, "the query is too large once its named windows are filled in,", "")
	}
}

func (f *finisher) leave() { f.depth-- }

func (f *finisher) statement(s Statement) {
	switch s := s.(type) {
	case *Query:
		f.body(s)
	case *Explain:
		f.body(s.Query)
	case *Show:
		f.exprs(s.Like, s.Where)
	case *Kill:
		f.exprs(s.ID)
	case *Set:
		for _, a := range s.Assignments {
			f.exprs(a.Value)
		}
	}
}

func (f *finisher) body(b Body) {
	switch b := b.(type) {
	case *Query:
		f.enter(b.Pos)
		for _, cte := range b.With {
			f.body(cte.Query)
		}
		f.body(b.Body)
		f.orderBy(b.OrderBy)
		f.exprs(b.Limit, b.Offset)
		f.leave()
	case *SetOp:
		if f.setOps++; f.setOps > MaxDepth {
			f.tooDeep(b.Pos)
		}
		f.body(b.Left)
		f.body(b.Right)
		f.setOps--
	case *Values:
		for _, row := range b.Rows {
			f.exprs(row...)
		}
	case *Select:
		for _, item := range b.Items {
			f.exprs(item.Expr)
		}
		f.source(b.From)
		f.exprs(b.Where, b.Having, b.Qualify)
		f.exprs(b.DistinctOn...)
		f.exprs(b.GroupBy...)
	}
}

func (f *finisher) source(s Source) {
	switch s := s.(type) {
	case *Derived:
		f.body(s.Query)
	case *TableFunction:
		f.exprs(s.Args...)
	case *Join:
		f.enter(s.Pos)
		f.source(s.Left)
		f.source(s.Right)
		f.exprs(s.On)
		f.leave()
	}
}

func (f *finisher) orderBy(terms []Order) {
	for _, term := range terms {
		f.exprs(term.Expr)
	}
}

func (f *finisher) exprs(list ...Expr) {
	for _, e := range list {
		if e != nil {
			f.enter(e.Position())
			f.children(e)
			f.leave()
		}
	}
}

func (f *finisher) children(e Expr) {
	switch e := e.(type) {
	case *Unary:
		f.exprs(e.Operand)
	case *Binary:
		f.exprs(e.Left, e.Right)
	case *Logical:
		if slices.ContainsFunc(e.Terms, e.continuedBy) {
			e.Terms = e.appendTerms(nil)
		}
		f.exprs(e.Terms...)
	case *Between:
		f.exprs(e.Operand, e.Low, e.High)
	case *In:
		f.exprs(e.Operand)
		f.exprs(e.List...)
		if e.Query != nil {
			f.body(e.Query)
		}
	case *Like:
		f.exprs(e.Operand, e.Pattern, e.Escape)
	case *Case:
		f.exprs(e.Operand, e.Else)
		for _, when := range e.Whens {
			f.exprs(when.Condition, when.Result)
		}
	case *Cast:
		f.exprs(e.Operand)
	case *Collate:
		f.exprs(e.Operand)
	case *Row:
		f.exprs(e.Items...)
	case *Subquery:
		f.body(e.Query)
	case *Interval:
		f.exprs(e.Amount)
	case *Call:
		f.exprs(e.Args...)
		f.orderBy(e.OrderBy)
		f.exprs(e.Filter)
		if w := e.Over; w != nil {
			f.exprs(w.PartitionBy...)
			f.orderBy(w.OrderBy)
			if w.Frame != nil {
				f.exprs(w.Frame.Start.Offset, w.Frame.End.Offset)
			}
		}
	}
}

func (chain *Logical) continuedBy(term Expr) bool {
	inner, ok := term.(*Logical)
	return ok && inner.Op == chain.Op && inner.Shared == nil
}

func (chain *Logical) appendTerms(terms []Expr) []Expr {
	for _, term := range chain.Terms {
		if chain.continuedBy(term) {
			terms = term.(*Logical).appendTerms(terms)
		} else {
			terms = append(terms, term)
		}
	}
	return terms
}
