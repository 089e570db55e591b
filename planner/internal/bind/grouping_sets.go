package bind

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// groupingCall is a call of grouping(), whose value each grouping set fixes.
type groupingCall struct {
	column *expr.Expr
	args   []*expr.Expr
	keys   []int // which key each argument is, once they are bound
}

func isGrouping(call *syntax.Call) bool { return call.Name == "grouping" || call.Name == "grouping_id" }

func (c *clause) groupingCall(call *syntax.Call, forget func()) (*expr.Expr, error) {
	const mostArgs = 63
	if len(call.Args) > mostArgs {
		return nil, invalid(call.Pos, "grouping takes at most %d arguments", mostArgs)
	}
	args, err := c.within("the argument of grouping", nil).exprs(call.Args)
	switch {
	case err != nil:
		return nil, err
	case readOnlyOuter(args):
		return c.outerAggregate(call, args, forget)
	case c.grouping == nil:
		return nil, c.misplacedAggregate(call.Pos, call.Name)
	}
	column := c.NewColumn("grouping("+expr.List(args)+")", expr.IntType)
	bound, g := &groupingCall{column: column, args: args}, c.grouping
	if i := g.groupingIndex.Find(g.groupingCalls, bound); i >= 0 {
		return g.groupingCalls[i].column, nil
	}
	c.summaries.aggregates.Add(column.ID)
	g.groupingCalls = append(g.groupingCalls, bound)
	return column, nil
}

func (call *groupingCall) Hash() uint64 { return expr.HashOf(call.args) }

func (call *groupingCall) Equals(other *groupingCall) bool {
	return slices.EqualFunc(call.args, other.args, (*expr.Expr).Equals)
}

// resolveGroupingCalls finds the key that each argument of grouping() names.
func (g *grouping) resolveGroupingCalls() error {
	var index expr.Index[*expr.Expr]
	names := slices.Concat(g.terms, g.shown)
	for _, call := range g.groupingCalls {
		for _, arg := range call.args {
			i := index.Find(names, arg)
			if i < 0 {
				return invalid(arg.Pos, "grouping takes only what GROUP BY lists")
			}
			call.keys = append(call.keys, i%len(g.terms))
		}
	}
	return nil
}

func inSet(sorted []int, key int) bool {
	_, found := slices.BinarySearch(sorted, key)
	return found
}

// valueIn has a bit for each argument, which is 1 if the set leaves it out.
func (call *groupingCall) valueIn(set []int) *expr.Expr {
	var bits int64
	for _, key := range call.keys {
		bits = bits<<1 | vec.Bit[int64](!inSet(set, key))
	}
	return expr.NewInt(bits)
}

// groupBySets returns the groups of each grouping set, one set after another,
// and the values that put each subtotal after the rows that it sums up.
func (sel *selection) groupBySets(input logical.Rel) (groups logical.Rel, order []*expr.Expr, err error) {
	g := &sel.grouping
	keyColumns := g.keyColumns
	if len(g.sets)*len(g.keys) > expr.MaxSize/2 { // Each set has a value and a flag for each key.
		return nil, nil, errs.At(sel.pos, logical.ErrTooLarge)
	}
	swapKey := swapFor(slices.Concat(g.keys, g.terms, g.shown), slices.Concat(keyColumns, g.shown, g.shown))
	sel.replace(func(e *expr.Expr) *expr.Expr {
		key := swapKey(e)
		if key == nil && e.Op == expr.Column && sel.isBare(e.ID) && err == nil {
			err = invalid(e.Pos, "%s has no one value in a subtotal; list it in GROUP BY, or use min or max", e.Name)
		}
		return key
	})
	if err != nil {
		return nil, nil, err
	}
	for _, result := range sel.results {
		result.nullable = result.nullable || expr.ReadsAny(result.value, sel.isBare)
	}

	flags := slices.Clone(g.groupingCalls)
	for k, key := range keyColumns {
		flag := &groupingCall{column: sel.NewColumn("grouping("+key.Name+")", expr.IntType), keys: []int{k}}
		flags, order = append(flags, flag), append(order, flag.column, key)
	}
	all := &logical.Concat{Columns: slices.Concat(keyColumns, g.columns, expr.Map(flags, func(flag *groupingCall) *expr.Expr { return flag.column }))}
	if all.Branches, err = sel.groupEachSet(input); err != nil {
		return nil, nil, err
	}
	for i, set := range g.sets {
		if err := sel.grow(sel.pos); err != nil {
			return nil, nil, err
		}
		values := all.Branches[i].Values
		for k, shown := range g.shown {
			if shown != keyColumns[k] && !inSet(set, k) {
				values[slices.Index(all.Columns, shown)] = expr.NewNull(shown.Type)
			}
		}
		for _, flag := range flags {
			values = append(values, flag.valueIn(set))
		}
		all.Branches[i].Values = values
	}
	return all, order, nil
}

// groupEachSet returns for each set its groups, as all the keys and then the calls.
func (sel *selection) groupEachSet(input logical.Rel) ([]logical.Branch, error) {
	g := &sel.grouping
	var stages []aggregate.Stages
	for _, call := range g.calls {
		if s, ok := call.Stages(); ok {
			stages = append(stages, s)
		}
	}
	shares := sel.isFixed && len(g.sets) > 1
	if shares && len(stages) == len(g.calls) {
		return sel.groupInStages(input, stages)
	}
	var rows *logical.CTE
	if shares {
		rows = &logical.CTE{Name: "rows to group", Branch: logical.Branch{Rel: input, Values: g.columnsRead()}}
	}
	branches := make([]logical.Branch, len(g.sets))
	for i, set := range g.sets {
		if err := sel.grow(sel.pos); err != nil {
			return nil, err
		}
		if shares {
			input = sel.mentionAs(rows, rows.Values)
		}
		groups := sel.groupSet(input, set, g.keys, g.calls)
		branches[i] = logical.Branch{Rel: groups, Values: append(g.spreadKeys(set, groups.KeyColumns), groups.CallColumns...)}
	}
	return branches, nil
}

// columnsRead lists the columns that the keys and the calls read.
func (g *grouping) columnsRead() (columns []*expr.Expr) {
	var seen logical.IDSet
	for _, e := range (&plan.Aggregate{Keys: g.keys, Calls: g.calls}).Exprs() {
		e.Columns(func(column *expr.Expr) {
			if !seen.Has(column.ID) {
				seen.Add(column.ID)
				columns = append(columns, column)
			}
		})
	}
	return columns
}

func (b *binder) mentionAs(body *logical.CTE, columns []*expr.Expr) logical.Rel {
	body.Mentions++
	return &logical.CTERef{Columns: columns, Body: body}
}

func (b *binder) groupSet(input logical.Rel, set []int, keys []*expr.Expr, calls []*aggregate.Call) *logical.Group {
	keys = expr.Map(set, func(k int) *expr.Expr { return keys[k] })
	return &logical.Group{Input: input, Keys: keys, KeyColumns: expr.Map(keys, b.ColumnFor), Calls: calls, CallColumns: expr.Map(calls, b.callColumn)}
}

// spreadKeys returns a value for every key: a set's columns, and NULL for the others.
func (g *grouping) spreadKeys(set []int, columns []*expr.Expr) []*expr.Expr {
	values := expr.Map(expr.Types(g.keys), expr.NewNull)
	for i, k := range set {
		values[k] = columns[i]
	}
	return values
}

// level is the groups of one set, from which coarser ones are computed.
type level struct {
	set  []int
	body *logical.CTE // the set's keys, then the parts of the calls
}

func (l level) covers(set []int) bool {
	return !slices.ContainsFunc(set, func(k int) bool { return !inSet(l.set, k) })
}

// groupInStages groups the rows once, by all the keys, and then each set from
// the groups of the smallest set that has its keys.
func (sel *selection) groupInStages(input logical.Rel, stages []aggregate.Stages) ([]logical.Branch, error) {
	g := &sel.grouping
	parts := slices.Concat(expr.Map(stages, func(s aggregate.Stages) []*aggregate.Call { return s.Parts })...)
	var levels []level
	add := func(set []int, groups *logical.Group) {
		body := &logical.CTE{Name: "groups", Branch: logical.Branch{Rel: groups, Values: slices.Concat(groups.KeyColumns, groups.CallColumns)}}
		levels = append(levels, level{set, body})
	}
	smallestOver := func(set []int) level {
		i := len(levels) - 1
		for !levels[i].covers(set) {
			i--
		}
		return levels[i]
	}
	every := make([]int, len(g.keys))
	for k := range every {
		every[k] = k
	}
	add(every, sel.groupSet(input, every, g.keys, parts))
	for _, set := range slices.SortedStableFunc(slices.Values(g.sets), func(a, b []int) int { return cmp.Compare(len(b), len(a)) }) {
		if err := sel.grow(sel.pos); err != nil {
			return nil, err
		}
		finer := smallestOver(set)
		if len(finer.set) == len(set) {
			continue
		}
		columns := finer.body.Values
		again := make([]*aggregate.Call, len(parts))
		for i, part := range parts {
			again[i] = part.Again(columns[len(finer.set)+i])
		}
		groups := sel.groupSet(sel.mentionAs(finer.body, columns), set, g.spreadKeys(finer.set, columns), again)
		for i, column := range groups.CallColumns {
			column.Name = columns[len(finer.set)+i].Name
		}
		add(set, groups)
	}

	branches := make([]logical.Branch, len(g.sets))
	for i, set := range g.sets {
		own := smallestOver(set)
		results, err := aggregate.FinishAll(stages, own.body.Values[len(set):])
		if err != nil {
			return nil, err
		}
		values := append(g.spreadKeys(own.set, own.body.Values), results...)
		branches[i] = logical.Branch{Rel: sel.mentionAs(own.body, own.body.Values), Values: values}
	}
	return branches, nil
}
