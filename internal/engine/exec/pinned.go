package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// pinnedColumns says which of some values over a step's rows are texts that the run
// holds to its end anyway, so that a buffer need not copy them. That stops being
// so once any rows have been encoded.
func (r *Run) pinnedColumns(n plan.Node, values []*expr.Expr) *vec.Pinned {
	pinned := &vec.Pinned{Columns: make([]bool, len(values)), Ended: &r.store.Encoded}
	for i, e := range values {
		pinned.Columns[i] = e.Type.Kind == storage.Text && !n.Base().Varies && isHeld(n, e)
	}
	return pinned
}

func isHeld(n plan.Node, e *expr.Expr) bool {
	at := slices.IndexFunc(columnsOf(n), func(column *expr.Expr) bool { return column.ID == e.ID })
	if e.Op != expr.Column || at < 0 {
		return e.Op == expr.Constant
	}
	switch n := n.(type) {
	case *plan.Aggregate, *plan.Shared, *plan.Window:
		return true
	case *plan.Sort:
		return n.Limit == nil
	case *plan.Project:
		return isHeld(n.Input, n.Values[at])
	case *plan.Filter, *plan.Distinct, *plan.Limit:
		return isHeld(n.Inputs()[0], e)
	case *plan.Concat:
		return !slices.ContainsFunc(n.Parts, func(part plan.Node) bool { return !isHeld(part, e) })
	case *plan.Join:
		return isHeld(n.Left, e) || n.Lookup == nil && slices.ContainsFunc(columnsOf(n.Right), e.Equals)
	}
	return false
}
