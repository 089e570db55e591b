package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// bestPerPartition tells a window's sort that only the first rows of each
// partition are wanted, if it only numbers them and a filter above says so.
func (*optimizer) bestPerPartition(sort *plan.Sort, r *logical.Window, filters []*expr.Expr) {
	const mostRows = 16
	if len(r.Order) == 0 ||
		slices.ContainsFunc(r.Calls, func(call *logical.WindowCall) bool { return call.Name != "row_number" && call.Name != "rank" }) {
		return
	}
	for _, e := range filters {
		if e = columnFirst(e); e.Op != expr.Equal && e.Op != expr.Less && e.Op != expr.LessEqual {
			continue
		}
		numbered := slices.ContainsFunc(r.Calls, func(call *logical.WindowCall) bool { return call.Column.Equals(e.Args[0]) })
		if most := e.Args[1]; numbered && most.Op == expr.Constant && most.Value.Kind == storage.Int && most.Value.Int >= 1 && most.Value.Int <= mostRows {
			sort.Best = int(most.Value.Int)
			return
		}
	}
}
