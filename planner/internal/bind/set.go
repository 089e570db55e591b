package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// align converts the columns of queries to common types, no narrower than atLeast.
func align(queries []*query, atLeast []storage.Type) ([]logical.Branch, []storage.Type, error) {
	rows, branches := make([][]*expr.Expr, len(queries)), make([]logical.Branch, len(queries))
	for i, q := range queries {
		if len(q.columns) != len(queries[0].columns) {
			return nil, nil, errs.New(errs.Syntax, "the queries that are combined have %d and %d columns; they need as many each",
				len(queries[0].columns), len(q.columns))
		}
		rows[i] = valuesOf(q.columns)
		branches[i] = logical.Branch{Rel: q.rel, Values: rows[i]}
	}
	types, err := commonTypes(rows, atLeast)
	if err != nil {
		return nil, nil, err
	}
	return branches, types, coerceRows(rows, types)
}

// operands lists what a set operation combines; a chain of unions counts as one.
func operands(op *syntax.SetOp) []syntax.Body {
	bodies := []syntax.Body{op.Right}
	left := op.Left
	for op.Kind == syntax.Union {
		earlier, ok := left.(*syntax.SetOp)
		if !ok || earlier.Kind != syntax.Union || op.All && !earlier.All {
			break
		}
		bodies, left = append(bodies, earlier.Right), earlier.Left
	}
	bodies = append(bodies, left)
	slices.Reverse(bodies)
	return bodies
}

func (b *binder) setOp(op *syntax.SetOp, at place) (*query, error) {
	if op.All && op.Kind != syntax.Union { // These count the copies of a row.
		at.asSet = false
	}
	var queries []*query
	for _, body := range operands(op) {
		q, err := b.body(body, at)
		if err != nil {
			return nil, err
		}
		queries = append(queries, q)
	}
	if op.Kind != syntax.Union || !op.All {
		roundAlike(queries)
	}
	if err := b.alignTexts(queries); err != nil {
		return nil, errs.At(op.Pos, err)
	}
	branches, types, err := align(queries, nil)
	if err != nil {
		return nil, errs.At(op.Pos, err)
	}
	columns, values := b.renumber(queries[0].columns, "", types)
	for i, c := range columns {
		c.source, c.written = nil, slices.Clip(c.written)
		arms := []*expr.Expr{queries[0].columns[i].value}
		for _, q := range queries[1:] {
			other := q.columns[i]
			c.nullable, c.written = c.nullable || other.nullable, append(c.written, other.written...)
			arms, values[i].Collation = append(arms, other.value), values[i].Collation.Or(other.value.Collation)
		}
		values[i].Shown = expr.CommonShown(types[i], arms...)
	}
	if op.Kind == syntax.Union {
		var union logical.Rel = &logical.Concat{Columns: values, Branches: branches}
		if !op.All {
			union = &logical.Distinct{Input: union, Keys: expr.Map(values, expr.Key)}
		}
		return &query{rel: union, columns: columns}, nil
	}
	_, others := b.renumber(columns, "", types)
	pair := &logical.BinaryJoin{Kind: plan.Semi, LeftKeys: expr.Map(values, expr.Key), RightKeys: expr.Map(others, expr.Key)}
	if op.Kind == syntax.Except {
		pair.Kind = plan.Anti
	}
	pair.Left.Rel, pair.Right.Rel = &logical.Concat{Columns: values, Branches: branches[:1]}, &logical.Concat{Columns: others, Branches: branches[1:]}
	if op.All { // The nth copy of a row meets the nth copy on the other side.
		pair.Left.Rel, pair.LeftKeys = b.numberCopies(pair.Left.Rel, pair.LeftKeys)
		pair.Right.Rel, pair.RightKeys = b.numberCopies(pair.Right.Rel, pair.RightKeys)
	} else {
		pair.Left.Rel = &logical.Distinct{Input: pair.Left.Rel, Keys: pair.LeftKeys}
	}
	return &query{rel: pair, columns: columns}, nil
}

// roundAlike makes keys of the quotients in some queries, so that rows which look the same are the same.
func roundAlike(queries []*query) {
	rows := expr.Map(queries, func(q *query) []*expr.Expr { return valuesOf(q.columns) })
	if slices.ContainsFunc(rows, func(row []*expr.Expr) bool { return len(row) != len(rows[0]) }) {
		return // align reports it.
	}
	types, _ := commonTypes(rows, nil) // Likewise.
	for i, shown := range commonShown(rows, types) {
		for k, q := range queries {
			q.replaceValue(i, expr.AsKeyShown(rows[k][i], shown))
		}
	}
}

// numberCopies adds a key that counts the rows with the same keys.
func (b *binder) numberCopies(input logical.Rel, keys []*expr.Expr) (logical.Rel, []*expr.Expr) {
	number := &logical.WindowCall{Name: "row_number", Column: b.NewColumn("row_number()", expr.IntType)}
	return &logical.Window{Input: input, Partition: ascending(keys), Calls: []*logical.WindowCall{number}}, append(keys, number.Column)
}

func ascending(values []*expr.Expr) []logical.OrderKey {
	return expr.Map(values, func(e *expr.Expr) logical.OrderKey { return logical.OrderKey{Value: e, NullsFirst: true} })
}
