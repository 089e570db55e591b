package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// addRuntimeFilters lets the scans of one side of a join drop the rows whose keys the other side lacks.
func (o *optimizer) addRuntimeFilters(join *plan.Join, t *joinTree, _ func(id int) bool) {
	const dropsTooFew, fewLeftRows, mostKeys = 0.97, 64, 32
	if join.Right.Base().Varies {
		return
	}
	leftFirst := t.method == byLeftFirst
	keysVary := slices.ContainsFunc(join.LeftKeys, varies)
	for i, left := range join.LeftKeys[:min(len(join.LeftKeys), mostKeys)] {
		right := join.RightKeys[i]
		switch {
		case !canFilter(left, right) || keysVary:
		case leftFirst:
			o.addRuntimeFilter(&plan.RuntimeFilter{Join: join, OfLeft: true, Key: i}, join.Right, right)
		case (join.Kind == plan.Inner || join.Kind == plan.Semi) && (t.leftShare < dropsTooFew || t.right.input == nil || t.right.input.scan == nil || len(t.right.input.scan.Filters) > 0):
			o.addRuntimeFilter(&plan.RuntimeFilter{Join: join, Key: i}, join.Left, left)
		}
	}
	if r := join.Range; r != nil && !t.varies && t.left.rows <= fewLeftRows {
		if ends := expr.Present(r.AtMost.Right, r.AtLeast.Right); ends[0].Equals(ends[len(ends)-1]) && isWhole(ends[0].Type) {
			o.addRuntimeFilter(&plan.RuntimeFilter{Join: join, OfLeft: true, Key: plan.RangeKey}, join.Right, ends[0])
		}
	}
	if slices.ContainsFunc(join.RuntimeFilters, func(p *plan.RuntimeFilter) bool { return p.OfLeft }) {
		left := join.Left.Base()
		held := finish(o, &plan.Shared{Unary: plan.Unary{Input: join.Left}, Name: "for its keys"}, left.Columns, left.Estimate)
		join.Left = held
		o.ownShared[held] = true
	}
}

func canFilter(a, b *expr.Expr) bool {
	return a.Type.Kind == b.Type.Kind && (isWhole(a.Type) || a.Type.Kind == storage.Text)
}

func (o *optimizer) addRuntimeFilter(p *plan.RuntimeFilter, side plan.Node, key *expr.Expr) {
	o.pushFilter(side, key, p)
	if p.Rows > 0 {
		p.Join.RuntimeFilters = append(p.Join.RuntimeFilters, p)
	}
}

// pushFilter follows a column down to the scans that it comes from, through the
// steps for which dropping a row early only drops the rows that come of it.
func (o *optimizer) pushFilter(n plan.Node, column *expr.Expr, by *plan.RuntimeFilter) {
	at := o.position(n, column.ID)
	if column.Op != expr.Column || at < 0 {
		return
	}
	switch n := n.(type) {
	case *plan.Scan:
		o.pushFilterToScan(n, column, by)
	case *plan.Sort:
		if n.Limit == nil && (n.Best == 0 || isPartitionKey(at, n.Keys[:n.PartitionKeys])) {
			o.pushFilter(n.Input, column, by)
		}
	case *plan.Window:
		if isPartitionKey(at, n.Partition) {
			o.pushFilter(n.Input, column, by)
		}
	case *plan.Project:
		o.pushFilter(n.Input, n.Values[at], by)
	case *plan.Aggregate:
		if at < len(n.Keys) {
			o.pushFilter(n.Input, n.Keys[at], by)
		}
	case *plan.Distinct:
		if slices.ContainsFunc(n.Keys, column.Equals) {
			o.pushFilter(n.Input, column, by)
		}
	case *plan.Filter, *plan.Concat:
		for _, input := range n.Inputs() {
			o.pushFilter(input, column, by)
		}
	case *plan.Shared:
		if o.ownShared[n] {
			o.pushFilter(n.Input, column, by)
		}
	case *plan.Join:
		o.pushFilterThroughJoin(n, column, by)
	}
}

func isPartitionKey(column int, partition []vec.SortKey) bool {
	return slices.ContainsFunc(partition, func(key vec.SortKey) bool { return key.Column == column })
}

func (o *optimizer) pushFilterThroughJoin(n *plan.Join, column *expr.Expr, by *plan.RuntimeFilter) {
	own, other, ownKeys, otherKeys := n.Left, n.Right, n.LeftKeys, n.RightKeys
	if o.position(own, column.ID) < 0 {
		own, other, ownKeys, otherKeys = other, own, otherKeys, ownKeys
	}
	if n.Kind == plan.Full || own == n.Right && n.Kind != plan.Inner {
		return
	}
	o.pushFilter(own, column, by)
	if i := slices.IndexFunc(ownKeys, column.Equals); i >= 0 && canFilter(column, otherKeys[i]) {
		o.pushFilter(other, otherKeys[i], by)
	}
}

func (o *optimizer) pushFilterToScan(scan *plan.Scan, column *expr.Expr, by *plan.RuntimeFilter) {
	const fewRows = 64
	rows := scan.Table.Info().Rows
	if rows < fewRows {
		return
	}
	target := plan.FilteredColumn{Column: column, By: by, Key: plan.NoKey}
	for _, k := range usableKeys(scan.Table) {
		if first := k.Parts[0]; o.useKeys && first.Column == scan.Field(column.ID) && (target.Key == plan.NoKey || len(k.Parts) == 1) {
			target.Key, target.RowsPerSeek = k.number, o.rowsEqual(scan.Table, k, 1, float64(rows))
		}
	}
	scan.RuntimeFilters, by.Rows = append(scan.RuntimeFilters, target), max(by.Rows, rows)
}
