package optimize

import (
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// prunePartitions leaves a scan of a partitioned table only the partitions that can pass its filters.
func (o *optimizer) prunePartitions(scan *plan.Scan) {
	table, ok := scan.Table.(plan.Partitioned)
	if !ok {
		return
	}
	column, values := table.Partitions()
	wanted := slices.Repeat([]bool{true}, len(values))
	for _, filter := range scan.Filters {
		if column < 0 || !filter.Has(expr.PerRow) || !isFixed(filter) || !expr.ReadsOnly(filter, func(id int) bool { return scan.Fields[id] == column }) {
			continue
		}
		env := &expr.Env{Run: 1, OuterRun: 1, Stop: func() error { return nil }}
		if filter.Has(expr.UsesRun) {
			env.Params, env.Now = o.args(), time.Now()
		}
		condition := (&expr.Compiler{Env: env, Position: func(int) int { return 0 }}).Compile(filter)
		for i, value := range values {
			var cell storage.Vector
			cell.Reset(scan.Table.Info().Columns[column].Type, 1)
			cell.Set(0, value)
			kept, err := expr.Keep(nil, condition, &vec.Batch{Len: 1, Columns: []*storage.Vector{&cell}}, vec.All(1))
			wanted[i] = wanted[i] && (len(kept) > 0 || err != nil) // The scan reports a failure, if a row gets that far.
		}
	}
	scan.Table = table.Only(wanted)
}

// isFixed reports whether e depends on nothing but its columns and the statement's arguments.
// A call that has neither, and has not been folded, reads the clock.
func isFixed(e *expr.Expr) bool {
	isParam := func(part *expr.Expr) bool { return part.Op == expr.Param }
	return !e.Has(expr.UsesOuter|expr.Volatile|expr.HasQuery) && !e.Contains(expr.HasCall, func(part *expr.Expr) bool {
		return part.Op == expr.Call && !part.Has(expr.PerRow) && !part.Contains(expr.UsesRun, isParam)
	})
}
