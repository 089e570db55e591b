package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// A seek only has to find every row that passes; the filters are applied
// again. So whatever is not understood here can simply be left out.

// key is a usable key of a table, or its stored order.
type key struct {
	number int
	*storage.Key
}

var rowIDKey = key{plan.RowIDKey, &storage.Key{Unique: true, Parts: []storage.KeyPart{{Column: storage.RowIDColumn, Ordered: true}}}}

func usableKeys(table storage.Table) []key {
	keys := []key{rowIDKey}
	all := table.Info().Keys
	for i := range all {
		if all[i].Seekable && len(all[i].Parts) > 0 {
			keys = append(keys, key{i, &all[i]})
		}
	}
	return keys
}

// storedField returns the table's column if e is one, perhaps converted to a
// kind that keeps its values in order.
func storedField(scan *plan.Scan, e *expr.Expr) (field int, ok bool) {
	if e.Op == expr.Coerce {
		switch [2]storage.Kind{e.Args[0].Type.Kind, e.Type.Kind} {
		case [2]storage.Kind{storage.Int, storage.Decimal}, [2]storage.Kind{storage.Int, storage.Float}, [2]storage.Kind{storage.Date, storage.DateTime}:
			e = e.Args[0]
		}
	}
	if scan == nil || e.Op != expr.Column {
		return 0, false
	}
	field, ok = scan.Fields[e.ID]
	return field, ok
}

// foldedField returns the table's text column if e is one with its letter case
// changed, and the text that it is compared with for other.
func foldedField(scan *plan.Scan, e, other *expr.Expr) (field int, text *expr.Expr, ok bool) {
	switch {
	case e.Op == expr.Call && slices.Contains([]string{"upper", "ucase", "lower", "lcase"}, e.Name):
	case e.Op == expr.CollationKey && e.Collation.Collator.Folds() && other.Op == expr.CollationKey:
		other = other.Args[0]
	case e.Op == expr.CollationKey && e.Collation.Collator.Folds() && other.Op == expr.Constant && !other.Value.IsNull():
		other = expr.NewText(other.Value.Text)
	default:
		return 0, nil, false
	}
	field, ok = storedField(scan, e.Args[0])
	return field, other, ok
}

// constraints is what a list of conditions says about one column.
type constraints struct {
	equal   []*expr.Expr // it is one of these; nil stands for NULL
	anyCase bool         // of equal

	low, high plan.Bound
	like      *expr.Expr
	notNull   bool
}

// constraintsOf gathers what conditions say about each column of a table.
func constraintsOf(scan *plan.Scan, conditions []*expr.Expr) map[int]*constraints {
	all := map[int]*constraints{}
	of := func(field int) *constraints {
		if all[field] == nil {
			all[field] = &constraints{}
		}
		return all[field]
	}
	for _, e := range conditions {
		e = columnFirst(e)
		for _, choice := range choicesOf(scan, e) {
			if l := of(choice.field); l.equal == nil || l.anyCase && !choice.anyCase || len(choice.values) < len(l.equal) {
				l.equal, l.anyCase = choice.values, choice.anyCase
			}
		}
		if e.Op == expr.Not && e.Args[0].Op == expr.IsNull {
			if field, ok := storedField(scan, e.Args[0].Args[0]); ok {
				of(field).notNull = true
			}
		}
		if len(e.Args) < 2 || slices.ContainsFunc(e.Args[1:], perRow) {
			continue
		}
		field, ok := storedField(scan, e.Args[0])
		switch {
		case e.Op == expr.Like && startsLiterally(e.Args[1]):
			if !ok {
				field, _, ok = foldedField(scan, e.Args[0], e.Args[1])
			}
			if ok {
				of(field).like = e
			}
		case ok && (e.Op == expr.Greater || e.Op == expr.GreaterEqual):
			of(field).low = plan.Bound{Value: e.Args[1], Excluded: e.Op == expr.Greater}
		case ok && (e.Op == expr.Less || e.Op == expr.LessEqual):
			of(field).high = plan.Bound{Value: e.Args[1], Excluded: e.Op == expr.Less}
		}
	}
	return all
}

func perRow(e *expr.Expr) bool { return e.Has(expr.PerRow) }

// startsLiterally is false for a LIKE pattern that is known to start with a wildcard.
func startsLiterally(pattern *expr.Expr) bool {
	text := pattern.Value.Text
	return pattern.Op != expr.Constant || text != "" && text[0] != '%' && text[0] != '_'
}

// choice says that a column has one of some values.
type choice struct {
	field   int
	values  []*expr.Expr
	anyCase bool
}

// choicesOf reads =, IN, IS NULL, and an OR of those on one column.
func choicesOf(scan *plan.Scan, e *expr.Expr) (choices []choice) {
	switch e.Op {
	case expr.IsNull:
		if field, ok := storedField(scan, e.Args[0]); ok {
			return []choice{{field: field, values: []*expr.Expr{nil}}}
		}
	case expr.Equal, expr.Same, expr.In:
		width := max(e.Width, 1)
		for i := 0; i < width && !slices.ContainsFunc(e.Args[width:], perRow); i++ {
			if c, ok := choiceAt(scan, e, i, width); ok {
				choices = append(choices, c)
			}
		}
	case expr.Or:
		var all choice
		for i, term := range e.Args {
			some := choicesOf(scan, columnFirst(term))
			if len(some) != 1 || i > 0 && some[0].field != all.field {
				return nil
			}
			all = choice{some[0].field, append(all.values, some[0].values...), all.anyCase || some[0].anyCase}
		}
		return []choice{all}
	}
	return choices
}

func choiceAt(scan *plan.Scan, e *expr.Expr, i, width int) (c choice, ok bool) {
	c.field, ok = storedField(scan, e.Args[i])
	c.anyCase = !ok
	for item := width + i; item < len(e.Args); item += width {
		value := e.Args[item]
		if c.anyCase {
			if c.field, value, ok = foldedField(scan, e.Args[i], value); !ok {
				break
			}
		}
		c.values = append(c.values, value)
	}
	if e.Op == expr.Same {
		c.values = append(c.values, nil)
	}
	return c, ok
}

// mostRanges bounds the combinations of values that several parts may multiply to.
const mostRanges = 4096

// seekOn returns the narrowest seek on a key, which may be all of it, and an
// estimate of its rows.
func seekOn(k key, rows float64, known map[int]*constraints) (*plan.Seek, float64) {
	seek, ranges := &plan.Seek{Key: k.number}, 1
	for _, part := range k.Parts {
		l := known[part.Column]
		if l == nil || len(seek.Equal) > 0 && l.equal != nil && ranges*len(l.equal) > max(mostRanges, ranges) {
			break
		}
		if l.equal == nil {
			rows *= narrow(seek, part, l)
			break
		}
		seek.Equal, seek.AnyCase = append(seek.Equal, l.equal), append(seek.AnyCase, l.anyCase)
		ranges *= len(l.equal)
		rows = guessRowsEqual(k, len(seek.Equal), rows)
		if l.anyCase && !part.NoCase { // Only the start of the text is sought, in each of its spellings.
			break
		}
	}
	return seek, rows * float64(ranges)
}

// narrow sets the range of a seek's last part, and returns the share of rows in it.
func narrow(seek *plan.Seek, part storage.KeyPart, l *constraints) float64 {
	switch {
	case l.like != nil:
		seek.Like = l.like
		seek.AnyCase = append(seek.AnyCase, !l.like.MatchCase || l.like.Args[0].Op != expr.Column)
		return shareLike
	case part.NoCase:
		return 1
	}
	seek.Low, seek.High = l.low, l.high
	return math.Pow(shareRange, float64(len(expr.Present(l.low.Value, l.high.Value))))
}

func narrows(seek *plan.Seek) bool {
	return len(seek.Equal) > 0 || seek.Like != nil || seek.Low.Value != nil || seek.High.Value != nil
}

type candidate struct {
	access plan.Access
	rows   float64
}

// accesses returns the best few ways to find the rows that meet conditions.
func accesses(scan *plan.Scan, conditions []*expr.Expr) (candidates []candidate) {
	const mostTried = 3
	known, rows := constraintsOf(scan, conditions), float64(scan.Table.Info().Rows)
	for _, k := range usableKeys(scan.Table) {
		if seek, estimate := seekOn(k, rows, known); narrows(seek) {
			candidates = append(candidates, candidate{plan.Access{seek}, estimate})
		}
	}
	for _, e := range conditions {
		if e.Op == expr.Or && choicesOf(scan, e) == nil {
			if union, ok := unionAccess(scan, e); ok {
				candidates = append(candidates, union)
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.rows, b.rows), len(b.access[0].Equal)-len(a.access[0].Equal))
	})
	return candidates[:min(len(candidates), mostTried)]
}

// unionAccess seeks each term of an OR, through whichever key suits it.
func unionAccess(scan *plan.Scan, or *expr.Expr) (union candidate, ok bool) {
	for _, term := range or.Args {
		ways := accesses(scan, expr.Conjuncts(term))
		if len(ways) == 0 {
			return union, false
		}
		union = candidate{append(union.access, ways[0].access...), union.rows + ways[0].rows}
	}
	return union, true
}

// orderedSeek returns one range of a key that yields a scan's rows in the order
// of a column, and whether to read it in reverse; or nil.
func orderedSeek(scan *plan.Scan, field int, order logical.OrderKey) (best *plan.Seek, reverse bool) {
	known := constraintsOf(scan, scan.Filters)
	own := cmp.Or(known[field], &constraints{})
	hasNulls := field != storage.RowIDColumn && scan.Table.Info().Columns[field].Nullable && !own.notNull
	if hasNulls && order.NullsFirst == order.Descending {
		return nil, false
	}
	for _, k := range usableKeys(scan.Table) {
		seek := &plan.Seek{Key: k.number, Low: own.low, High: own.high, NotNull: own.notNull}
		for _, part := range k.Parts {
			if part.Column == field && part.Ordered && !part.NoCase && (best == nil || len(seek.Equal) > len(best.Equal)) {
				best, reverse = seek, part.Descending != order.Descending
			}
			l := known[part.Column]
			if part.Column == field || l == nil || len(l.equal) != 1 || l.anyCase {
				break
			}
			seek.Equal, seek.AnyCase = append(seek.Equal, l.equal), append(seek.AnyCase, false)
		}
	}
	return best, reverse
}

// lookupOn returns the best key through which to find the rows of a scan whose
// columns equal values of other tables, or nil.
func (o *optimizer) lookupOn(scan *plan.Scan, theirs, own []*expr.Expr) (best *plan.Lookup) {
	joined, inAnyCase := map[int]*expr.Expr{}, map[int]*expr.Expr{}
	for i, e := range own {
		if field, ok := storedField(scan, e); ok {
			joined[field] = theirs[i]
		} else if field, text, ok := foldedField(scan, e, theirs[i]); ok && e.Op == expr.CollationKey {
			inAnyCase[field] = text
		}
	}
	if len(joined)+len(inAnyCase) == 0 {
		return nil
	}
	known := constraintsOf(scan, scan.Filters)
	for _, k := range usableKeys(scan.Table) {
		lookup, joins := &plan.Lookup{Key: k.number, Estimate: float64(scan.Table.Info().Rows)}, false
		for _, part := range k.Parts {
			value := joined[part.Column]
			if value == nil && part.NoCase && inAnyCase[part.Column] != nil {
				value, lookup.AnyCase = inAnyCase[part.Column], true
			}
			joins = joins || value != nil
			if l := known[part.Column]; value == nil && l != nil && len(l.equal) == 1 && (!l.anyCase || part.NoCase) && l.equal[0] != nil && !l.equal[0].Has(expr.Costly) {
				value, lookup.AnyCase = l.equal[0], lookup.AnyCase || l.anyCase
			}
			if value == nil {
				break
			}
			lookup.Values = append(lookup.Values, value)
			lookup.Estimate = o.rowsEqual(scan.Table, k, len(lookup.Values), lookup.Estimate)
		}
		if joins && (best == nil || lookup.Estimate < best.Estimate) {
			best = lookup
		}
	}
	return best
}
