package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/syntax"
)

// grouping collects the GROUP BY and the aggregates of one SELECT.
type grouping struct {
	terms      []*expr.Expr // as written
	keys       []*expr.Expr // what the rows are grouped by, for each term
	keyColumns []*expr.Expr
	shown      []*expr.Expr // the column that shows each term: that of its key, unless that is a collation's
	sets       [][]int      // of indexes into keys; nil for a plain GROUP BY
	termIndex  expr.Index[*expr.Expr]

	calls     []*aggregate.Call
	columns   []*expr.Expr // of the calls
	callIndex expr.Index[*aggregate.Call]

	groupingCalls []*groupingCall
	groupingIndex expr.Index[*groupingCall]
}

func (g *grouping) exists() bool { return len(g.keys)+len(g.sets)+len(g.calls) > 0 }

// bindGroupBy binds a GROUP BY, and returns the keys for the later clauses to be bound with, or nil.
// GROUP BY needs the select list for its aliases. If the list in turn needs those keys, it is bound again.
func (sel *selection) bindGroupBy(s *syntax.Select, groupBy, items *clause) (*groupKeys, error) {
	g := &sel.grouping
	texts, err := groupBy.groupBy(s, g)
	if err != nil {
		return nil, err
	}
	hasSeries := items.expandable == nil // That is refused beside groups, later and with a better message.
	if hasSeries || !slices.ContainsFunc(g.terms, g.differsFromRows) {
		sel.showKeys(g)
		return nil, nil
	}
	*g, sel.windowing = grouping{terms: g.terms, keys: g.keys, keyColumns: g.keyColumns, sets: g.sets}, windowing{}
	sel.showKeys(g)
	if err := groupBy.findKeys(g, texts); err != nil {
		return nil, err
	}
	items.keys, items.earlier = groupBy.keys, nil
	sel.results, err = items.items(s.Items, sel.results)
	return items.keys, err
}

// groupBy binds the keys and the sets of a GROUP BY. It returns the text of each
// term, which for an alias or a number is that of the select item.
func (c *clause) groupBy(s *syntax.Select, g *grouping) (texts []syntax.Expr, err error) {
	terms, results := c.groupTerms(s), valuesOf(c.results)
	keyOf := make([]int, len(terms))
	var resultIndex, keyIndex expr.Index[*expr.Expr]
	for i, text := range terms {
		term, err := c.term(text, c.results, false)
		if err != nil {
			return nil, err
		}
		if r := resultIndex.Find(results, term); r >= 0 {
			text = c.results[r].written[0]
		}
		key := expr.Key(expr.AsKey(term))
		switch {
		case s.GroupingSets == nil:
			keyOf[i] = -1
		case term.Has(expr.HasQuery): // Two bindings of a subquery are never equal.
			keyOf[i] = slices.IndexFunc(texts, func(other syntax.Expr) bool { return syntax.Identical(text, other) })
		default:
			keyOf[i] = keyIndex.Find(g.keys, key)
		}
		if keyOf[i] < 0 {
			keyOf[i], g.terms, g.keys, texts = len(g.keys), append(g.terms, term), append(g.keys, key), append(texts, text)
		}
	}
	for _, written := range s.GroupingSets {
		set := expr.Map(written, func(term int) int { return keyOf[term] })
		slices.Sort(set)
		g.sets = append(g.sets, slices.Compact(set))
	}
	g.keyColumns = expr.Map(g.keys, c.ColumnFor)
	return texts, nil
}

// differsFromRows reports whether a term's value for a group may not be what its rows would give: a
// quotient is rounded, and a subtotal makes a term NULL. A plain column is left
// out, since it can always be found and replaced afterwards.
func (g *grouping) differsFromRows(term *expr.Expr) bool {
	return expr.HasGuard(term) || g.sets != nil && term.Op != expr.Column
}

// showKeys sets g.shown. The key of a collated term is no value to show, so under
// grouping sets that is taken from a row of the group.
func (b *binder) showKeys(g *grouping) {
	g.shown = slices.Clone(g.keyColumns)
	for k, term := range g.terms {
		if g.sets != nil && term.Type.Kind != g.keys[k].Type.Kind {
			g.shown[k] = g.add(b, aggregate.Bare(term, nil))
			g.shown[k].Collation = term.Collation
		}
	}
}

// groupKeys replaces the terms of a GROUP BY by their columns while the later clauses
// are bound. Afterwards they could not be found, as constructors rewrite their
// operands: a/b*2 becomes a*2/b, and NOT a < b becomes a >= b.
type groupKeys struct {
	forms, columns []*expr.Expr
	index          expr.Index[*expr.Expr]

	// Terms with a subquery are known by their text.
	texts       []syntax.Expr
	textColumns []*expr.Expr
}

// findKeys sets c.keys for the terms that differ from their rows.
func (c *clause) findKeys(g *grouping, texts []syntax.Expr) error {
	order := make([]int, len(g.terms))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return g.terms[a].Size - g.terms[b].Size })
	keys := &groupKeys{}
	c.keys = keys
	for _, k := range order {
		term, forms := g.terms[k], []*expr.Expr{g.terms[k]}
		switch {
		case !g.differsFromRows(term):
			continue
		case term.Has(expr.HasQuery):
			keys.texts, keys.textColumns = append(keys.texts, texts[k]), append(keys.textColumns, g.shown[k])
		case len(keys.forms) > 0 && len(term.Args) > 0: // A smaller term within it will have been replaced by the time that it is looked up.
			form, err := c.expr(texts[k])
			if err != nil {
				return err
			}
			if form.Op != expr.Column {
				forms = append(forms, form)
			}
		}
		for _, form := range forms {
			keys.forms, keys.columns = append(keys.forms, form), append(keys.columns, g.shown[k])
		}
	}
	return nil
}

// column returns the column for a value that is a term, and any other value as it is.
func (k *groupKeys) column(value *expr.Expr) *expr.Expr {
	if k != nil {
		if i := k.index.Find(k.forms, value); i >= 0 {
			return k.columns[i].Under(value.Collation)
		}
	}
	return value
}

func (k *groupKeys) has(value *expr.Expr) bool { return k.column(value) != value }

// columnWritten returns the column for a term with a subquery, or nil.
func (k *groupKeys) columnWritten(e syntax.Expr) *expr.Expr {
	for i := 0; k != nil && i < len(k.texts); i++ {
		if syntax.Identical(k.texts[i], e) {
			return k.textColumns[i]
		}
	}
	return nil
}

// inChain replaces the runs of terms in an AND or an OR that are together a term
// of the GROUP BY. The parser has dropped any parentheses around them.
func (k *groupKeys) inChain(op expr.Op, terms []*expr.Expr) []*expr.Expr {
	const longestSearched = 32
	for from := 0; k != nil && len(terms) <= longestSearched && from < len(terms); from++ {
		for to := len(terms); to > from+1; to-- {
			if run, err := expr.NewLogical(op, terms[from:to]); err == nil && run.Op != expr.Constant && k.has(run) {
				terms = slices.Replace(terms, from, to, k.column(run))
				break
			}
		}
	}
	return terms
}
