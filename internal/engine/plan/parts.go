package plan

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
)

// The inputs and expressions of each kind of step, as Node describes them.

func (*Scan) Inputs() []Node        { return nil }
func (*Values) Inputs() []Node      { return nil }
func (*LastRound) Inputs() []Node   { return nil }
func (*Series) Inputs() []Node      { return nil }
func (n *Lateral) Inputs() []Node   { return []Node{n.Left, n.Right} }
func (n *Join) Inputs() []Node      { return []Node{n.Left, n.Right} }
func (n *Concat) Inputs() []Node    { return n.Parts }
func (n *Recursive) Inputs() []Node { return []Node{n.Anchor, n.Step} }

func (n *Scan) Exprs() []*expr.Expr     { return n.Filters } // A seek's are parts of these.
func (n *Values) Exprs() []*expr.Expr   { return slices.Concat(n.Rows...) }
func (n *Filter) Exprs() []*expr.Expr   { return n.Conditions }
func (n *Project) Exprs() []*expr.Expr  { return n.Values }
func (n *Distinct) Exprs() []*expr.Expr { return n.Keys }
func (n *Limit) Exprs() []*expr.Expr    { return expr.Present(n.Limit, n.Offset) }
func (n *Sort) Exprs() []*expr.Expr     { return expr.Present(n.Limit, n.Offset) }
func (n *Lateral) Exprs() []*expr.Expr  { return n.Args }
func (n *Series) Exprs() []*expr.Expr   { return []*expr.Expr{n.Start, n.Stop, n.Step, n.Next} }
func (n *Join) Exprs() []*expr.Expr     { return slices.Concat(n.LeftKeys, n.RightKeys, n.Conditions) } // Range and Either are parts of these.

func (n *Aggregate) Exprs() []*expr.Expr {
	all := slices.Clone(n.Keys)
	for _, call := range n.Calls {
		all = append(append(all, call.Args...), expr.Present(call.Distinct)...)
	}
	return all
}

func (n *Window) Exprs() (all []*expr.Expr) {
	for _, call := range n.Calls {
		all = append(all, expr.Present(call.Start.Offset, call.End.Offset)...)
	}
	return all
}
