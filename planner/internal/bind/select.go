package bind

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// selection is a SELECT whose clauses are bound but not yet put together.
type selection struct {
	*binder
	pos        syntax.Pos
	from       *from
	results    []*column
	grouping   grouping
	having     []*expr.Expr
	windowing  windowing
	qualify    []*expr.Expr
	distinctOn []*expr.Expr
	order      []logical.OrderKey
	summaries  summaries

	isFixed bool // it reads neither an outer row nor a recursion's last round
}

func (b *binder) selection(s *syntax.Select, at place, orderBy []syntax.Order, bounds rowLimit) (*query, error) {
	defer b.enter(s)()
	captured, roundsRead, volatiles := at.captured(), b.roundsRead, b.volatiles
	from, err := b.from(s.From, place{correlation: at.correlation, ctes: at.ctes})
	if err != nil {
		return nil, err
	}
	from.rel.Uncorrelated = at.captured() == captured
	randomRows := b.volatiles != volatiles
	sel := &selection{binder: b, pos: s.Pos, from: from}
	if err := sel.bindClauses(s, at, from.scope, orderBy); err != nil {
		return nil, err
	}
	sel.isFixed = at.captured() == captured && b.roundsRead == roundsRead
	if !sel.isFixed && len(sel.grouping.sets) > 1 && (randomRows || slices.ContainsFunc(sel.from.rel.Where, expr.IsVolatile)) { // Each set would draw its own rows.
		return nil, unsupported(s.Pos, "grouping sets over random rows, in a query that reads an outer row,")
	}
	grouped := sel.grouping.exists()
	q := &query{rel: sel.from.rel, summarizes: grouped || len(sel.windowing.windows) > 0}
	if q.summarizes && sel.from != from {
		return nil, unsupported(s.Pos, "%s in a select list beside aggregates or window functions", syntax.SeriesFunction)
	}
	if !q.summarizes && from.rel.Uncorrelated && bounds == (rowLimit{}) && sel.from == from && s.Qualify == nil && s.DistinctOn == nil {
		q.core = from.rel
	}
	distinct := s.Distinct && !at.asSet
	if grouped {
		if q.rel, err = sel.group(q.rel, distinct || bounds.withTies); err != nil {
			return nil, err
		}
	}
	for _, window := range slices.Backward(sel.windowing.windows) { // As in SQLite, the first one written runs last, and so decides the order of the rows.
		window.Input, q.rel = q.rel, window
	}
	q.rel = where(q.rel, sel.qualify)
	if s.Distinct {
		sel.results = mapValues(sel.results, expr.AsKey)
	}
	if at.asSet && s.DistinctOn == nil {
		sel.order = nil
	}
	q.rel = sel.finish(q.rel, distinct, bounds)
	q.columns = sel.results
	return q, nil
}

func (sel *selection) bindClauses(s *syntax.Select, at place, scope *scope, orderBy []syntax.Order) (err error) {
	var keys *groupKeys
	in := func(name string, g *grouping, w *windowing) *clause {
		return &clause{binder: sel.binder, place: at, name: name, scope: scope, results: sel.results,
			grouping: g, windowing: w, summaries: &sel.summaries, keys: keys}
	}
	items := in("SELECT", &sel.grouping, &sel.windowing)
	items.expandable = &sel.from
	if sel.results, err = items.items(s.Items, nil); err != nil {
		return err
	}
	where, err := in("WHERE", nil, nil).conditions(s.Where)
	if err != nil {
		return err
	}
	sel.from.rel.Where = append(slices.Clip(sel.from.rel.Where), where...)
	if keys, err = sel.bindGroupBy(s, in("GROUP BY", nil, nil), items); err != nil {
		return err
	}
	if sel.having, err = in("HAVING", &sel.grouping, nil).conditions(s.Having); err != nil {
		return err
	}
	grouped := sel.grouping.exists()
	if s.Having != nil && !grouped { // As in MySQL, it is a WHERE that sees aliases.
		if !sel.mysql8 && !slices.ContainsFunc(sel.having, expr.ReadsColumn) {
			return invalid(s.Having.Position(), "HAVING needs a GROUP BY or an aggregate; use WHERE")
		}
		sel.from.rel.Where, sel.having = append(sel.from.rel.Where, sel.having...), nil
	}
	if sel.qualify, err = in("QUALIFY", &sel.grouping, &sel.windowing).conditions(s.Qualify); err != nil {
		return err
	}
	for _, term := range s.DistinctOn {
		value, err := in("DISTINCT ON", &sel.grouping, &sel.windowing).term(term, sel.results, true)
		if err != nil {
			return err
		}
		sel.distinctOn = append(sel.distinctOn, expr.Key(expr.Settle(value)))
	}
	if !grouped && sel.grouping.exists() {
		return invalid(s.Pos, "QUALIFY or DISTINCT ON has an aggregate, but the query has no GROUP BY")
	}
	sel.order, err = in("ORDER BY", &sel.grouping, &sel.windowing).orderKeys(orderBy, sel.results)
	if err == nil && !grouped && sel.grouping.exists() {
		return invalid(orderBy[0].Expr.Position(), "ORDER BY has an aggregate, but the query has no GROUP BY")
	}
	return cmp.Or(err, sel.grouping.resolveGroupingCalls())
}

// replace applies swap to everything that is computed after the grouping.
func (sel *selection) replace(swap func(*expr.Expr) *expr.Expr) {
	for _, result := range sel.results {
		result.value = result.value.Replace(swap).Under(result.value.Collation)
	}
	expr.ReplaceAll(sel.having, swap)
	expr.ReplaceAll(sel.qualify, swap)
	expr.ReplaceAll(sel.distinctOn, swap)
	replaceKeys(sel.order, swap)
	for _, window := range sel.windowing.windows {
		replaceInWindow(window, swap)
	}
}

func replaceKeys(keys []logical.OrderKey, swap func(*expr.Expr) *expr.Expr) {
	for i, key := range keys {
		keys[i].Value = key.Value.Replace(swap)
	}
}

// finish adds DISTINCT, ORDER BY and LIMIT. The results are computed after
// them where they can be, and so only for the rows that are left.
func (sel *selection) finish(input logical.Rel, distinct bool, bounds rowLimit) logical.Rel {
	early := append(logical.KeyValues(sel.order), sel.distinctOn...)
	if distinct {
		early = append(early, valuesOf(sel.results)...)
	}
	early = slices.DeleteFunc(early, func(e *expr.Expr) bool { return e.Op == expr.Column || !e.Has(expr.PerRow) })
	if len(early) > 0 {
		var columns []*expr.Expr
		input, columns = sel.compute(input, early)
		sel.having, sel.windowing.windows, sel.qualify = nil, nil, nil // These are computed before the new columns, and must not read them.
		sel.replace(swapFor(early, columns))
	}
	if distinct {
		input = &logical.Distinct{Input: input, Keys: expr.Map(valuesOf(sel.results), expr.Key)}
	}
	if sel.distinctOn != nil {
		// The rows that are kept are sorted again, since a DISTINCT that spills changes their order.
		if len(sel.order) > 0 {
			input = &logical.Order{Input: input, Keys: sel.order}
		}
		if input = (&logical.Distinct{Input: input, Keys: sel.distinctOn}); !bounds.withTies {
			sel.order = slices.Concat(sel.order, ascending(sel.distinctOn))
		}
	}
	if len(sel.order) > 0 || bounds != (rowLimit{}) {
		input = sel.ordered(input, sel.order, bounds)
	}
	return input
}

// swapFor returns a function for Expr.Replace that replaces each of values by the column that holds it.
func swapFor(values, columns []*expr.Expr) func(*expr.Expr) *expr.Expr {
	var index expr.Index[*expr.Expr]
	return func(e *expr.Expr) *expr.Expr {
		if !e.Has(expr.PerRow) {
			return e
		}
		if i := index.Find(values, e); i >= 0 {
			return columns[i]
		}
		return nil
	}
}
