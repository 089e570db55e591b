package exec

import (
	"github.com/pldata-go/pldata/internal/engine/exec/spill"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

const (
	// A batch is shortened until its values, over all expressions, are about this many.
	valuesPerBatch = 1 << 20
	// It is also shortened until the short texts of its widest row type could take only this much.
	shortTextsPerBatch = 8 << 20
	shortestBatch      = 16

	// crowdedSteps is the size of a plan whose operators are too many to keep at once.
	crowdedSteps = 1000
)

// demand is what the steps of a plan need of its memory.
type demand struct {
	steps, values int
	shortTexts    int // the most bytes that one step's rows can have in columns that are not measured

	// Of the steps that hold rows, some reserve memory from a pool, and the others each own a fixed share.
	pooled, fixed int
}

func (d *demand) add(n plan.Node) {
	d.fixed += ownShares(n)
	switch n := n.(type) {
	case *plan.Values:
		return // It works a value at a time.
	case *plan.Aggregate:
		d.pooled += min(len(n.Keys), 1)
		for _, call := range n.Calls {
			d.pooled += vec.Bit[int](call.Distinct != nil) + vec.Bit[int](call.Ranking != nil)
		}
	case *plan.Join, *plan.Sort, *plan.Distinct, *plan.Window, *plan.Shared:
		d.pooled++
	case *plan.Recursive:
		d.fixed++
	}
	d.steps, d.values = d.steps+1, d.values+len(columnsOf(n))
	for _, e := range n.Exprs() {
		d.values += e.Vectors()
	}
	d.shortTexts = max(d.shortTexts, shortTexts(columnsOf(n)), shortTexts(n.Exprs()))
}

func shortTexts(list []*expr.Expr) (bytes int) {
	for _, e := range list {
		if vec.IsText(e.Type) && !vec.IsLong(e.Type) {
			bytes += e.Type.Size
		}
	}
	return bytes
}

func (d *demand) divide(budget int64) spill.Limits {
	const leastBatchBytes = 16 << 10
	holders, limit := int64(max(d.pooled+d.fixed, 1)), max(budget, memory.LeastLimit)
	share := budget / 2 / holders // Half is left for growing slices and for garbage.
	rows := min(valuesPerBatch/(d.values+1), shortTextsPerBatch/(d.shortTexts+1))
	return spill.Limits{
		Share:      max(share, min(spill.SmallestShare, limit/2/holders)),
		Pool:       share * int64(d.pooled) * 3 / 4,
		BatchRows:  min(max(rows, shortestBatch), vec.BatchRows),
		BatchBytes: min(max(limit/4/int64(d.steps+1), leastBatchBytes), vec.BatchBytes),
	}
}

// ownShares counts the sets and sorted values that a step holds beside its rows. Each owns a fixed share of memory.
func ownShares(n plan.Node) (shares int) {
	for _, e := range n.Exprs() {
		e.Walk(func(part *expr.Expr) bool {
			shares += vec.Bit[int](part.Op == expr.InQuery)
			return part.Has(expr.HasQuery)
		})
	}
	switch n := n.(type) {
	case *plan.Recursive:
		shares += vec.Bit[int](n.Keys != nil)
	case *plan.Window:
		for _, call := range n.Calls {
			if a := call.Aggregate; a != nil {
				shares += vec.Bit[int](a.Ranking != nil) + vec.Bit[int](a.Distinct != nil)
			}
		}
	}
	return shares
}
