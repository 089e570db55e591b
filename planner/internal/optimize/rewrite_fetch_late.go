package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// fetchLate plans a page of one table that may lie deep in its order: only the
// keys and the ids are sorted, and the page's rows are then fetched. It returns
// nil for anything else.
func (o *optimizer) fetchLate(relation logical.Rel, d demand) plan.Node {
	const shallow = 256
	r, ok := relation.(*logical.Order)
	if !ok {
		return nil
	}
	from, ok := r.Input.(*logical.Join)
	offset := r.Bounds.Offset
	if !ok || len(from.Members) != 1 || len(r.Keys) == 0 || r.Bounds.Limit == nil ||
		offset == nil || offset.Op == expr.Constant && offset.Value.Int < shallow || len(d.filters) > 0 {
		return nil
	}
	table, ok := from.Members[0].Rel.(*logical.Table)
	if !ok {
		return nil
	}
	if _, partitioned := table.Table.(plan.Partitioned); partitioned { // The second scan has no filters to spare it any partition.
		return nil
	}
	rowID := table.Columns[len(table.Columns)-1]
	sorted := logical.IDSet(nil).With(logical.KeyValues(r.Keys), []*expr.Expr{rowID})
	early, late := split(d.need.Of(table.Columns), func(column *expr.Expr) bool { return sorted.Has(column.ID) })
	if len(late) == 0 {
		return nil
	}
	page := o.plan(r, d.whole(logical.IDSet(nil).With(early, []*expr.Expr{rowID}), nil))
	rest, again := o.scan(table, logical.IDSet(nil).With(late), nil), o.NewColumn(logical.RowIDName, expr.IntType)
	rest.Fields[again.ID], rest.Columns = storage.RowIDColumn, append(rest.Columns, again)
	join := &plan.Join{Left: page, Right: rest, LeftKeys: []*expr.Expr{rowID}, RightKeys: []*expr.Expr{again},
		Lookup: &plan.Lookup{Key: plan.RowIDKey, Values: []*expr.Expr{rowID}, Estimate: 1, Only: true}}
	return finish(o, join, slices.Concat(early, late), page.Base().Estimate)
}
