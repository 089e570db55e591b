package optimize

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// subqueriesAsJoins turns the conditions EXISTS and IN, and their negations,
// into further members where it can.
func (o *optimizer) subqueriesAsJoins(j *logical.Join, d demand) {
	members := j.Members
	var left []*expr.Expr
	for _, condition := range j.Where {
		e, kind := condition, plan.Semi
		if e.Op == expr.Not && (e.Args[0].Op == expr.Exists || e.Args[0].Op == expr.InQuery && len(e.Args[0].Query.Slots) > 0) {
			e, kind = e.Args[0], plan.Anti
		}
		if e.Op != expr.Exists && e.Op != expr.InQuery || !e.Has(expr.PerRow) || e.Query.Traits != 0 || e.Has(expr.Volatile) ||
			len(members) >= logical.MaxJoinTables {
			left = append(left, condition)
		} else if m, ok := o.correlatedMember(e, kind, d); ok && !slices.ContainsFunc(members, func(other logical.Member) bool { return other.IDs.Meets(m.IDs) }) {
			// An alias can bring one subquery here twice, and two members cannot have the same columns.
			members = append(members, m)
		} else if len(e.Query.Slots) > 0 {
			left = append(left, condition)
		} else {
			m := o.inMember(e, members)
			if m.Kind == plan.Inner {
				left, m.On = append(left, m.On...), nil
			}
			members = append(members, m)
		}
	}
	j.Members, j.Where = members, left
}

func subqueryMember(r logical.Rel, kind plan.JoinKind, on []*expr.Expr) logical.Member {
	m := logical.NewMember(r, kind, on)
	m.OfSubquery = true
	return m
}

func equalEach(a, b []*expr.Expr) []*expr.Expr {
	conditions := make([]*expr.Expr, len(a))
	for i := range a {
		conditions[i] = expr.NewCompared(expr.Equal, a[i], b[i])
	}
	return conditions
}

// correlatedMember makes a member of a subquery that an equality ties to the
// outer row. For a few outer rows, one on several tables stays a subquery: it may
// find their partners through keys, where a member would be computed whole.
func (o *optimizer) correlatedMember(e *expr.Expr, kind plan.JoinKind, d demand) (logical.Member, bool) {
	sub, whole := o.subqueries[e.Query], o.runs(plan.Decorrelate) && d.wantsAll()
	if len(e.Query.Slots) == 0 || !whole && (sub.Core == nil || len(sub.Core.Members) != 1) {
		return logical.Member{}, false
	}
	matches := equalEach(e.Args[:e.Width], sub.Values)
	if kind == plan.Anti { // NOT IN is undone by any row that may be equal.
		for i, equal := range matches {
			matches[i] = expr.AnyOf(equal, expr.NewIsNull(e.Args[i]), expr.NewIsNull(sub.Values[i]))
		}
	}
	if sub.Core == nil {
		all := o.forAllRows(sub.Rel, outerRowOf(e), false)
		if all == nil || !outerRowOf(e).unnest(matches) {
			return logical.Member{}, false
		}
		return all.member(kind, matches...), true
	}
	on := slices.Concat(sub.Core.Where, matches)
	if !outerRowOf(e).unnest(on) {
		return logical.Member{}, false
	}
	rows := &logical.Join{Members: sub.Core.Members}
	if whole {
		on = o.mergeExists(rows, on)
	}
	m := subqueryMember(rows, kind, on)
	keys, _, others := equalities(on, m.IDs.Has)
	return m, slices.ContainsFunc(keys, perRow) || whole && rangeOf(others, m.IDs.Has) != nil
}

// mergeExists adds to the tables of a subquery those of each EXISTS among its conditions that reads
// both it and the row around it. That repeats some rows, which a test for any does not notice.
func (o *optimizer) mergeExists(rows *logical.Join, on []*expr.Expr) (merged []*expr.Expr) {
	for _, e := range on {
		if inner := o.tiedToBoth(e, rows); inner == nil {
			merged = append(merged, e)
		} else {
			rows.Members, merged = slices.Concat(rows.Members, inner.Members), append(merged, inner.Where...)
		}
	}
	return merged
}

// tiedToBoth returns the FROM and WHERE of such an EXISTS if an equality ties it to rows, or nil.
func (o *optimizer) tiedToBoth(e *expr.Expr, rows *logical.Join) *logical.Join {
	own := logical.Outputs(rows)
	if e.Op != expr.Exists || e.Query.Traits != 0 || e.Has(expr.Volatile) || expr.ReadsOnly(e, own.Has) || slices.ContainsFunc(e.Args, mayFail) {
		return nil
	}
	core := o.subqueries[e.Query].Core
	if core == nil || len(rows.Members)+len(core.Members) > logical.MaxJoinTables || own.Meets(logical.Outputs(core)) {
		return nil
	}
	where := slices.Clone(core.Where)
	if slices.ContainsFunc(where, convertsText) || !outerRowOf(e).unnest(where) {
		return nil
	}
	keys, _, _ := equalities(where, logical.Outputs(core).Has)
	if !slices.ContainsFunc(keys, func(key *expr.Expr) bool { return perRow(key) && expr.ReadsOnly(key, own.Has) }) {
		return nil
	}
	return &logical.Join{Members: core.Members, Where: where}
}

// outerRow is the values that a subquery reads of the query around it, and the slots through which it does.
type outerRow struct {
	slots  []int
	values []*expr.Expr
}

func outerRowOf(e *expr.Expr) outerRow { return outerRow{e.Query.Slots, e.Args[e.Width:]} }

// unnest makes expressions of the subquery read the outer row's own columns,
// and reports whether that is all that they need.
func (r outerRow) unnest(list []*expr.Expr) bool {
	hidesOuter := false
	expr.ReplaceAll(list, func(part *expr.Expr) *expr.Expr {
		hidesOuter = hidesOuter || part.Query != nil && part.Query.Traits != 0
		if slot := slices.Index(r.slots, part.ID); part.Op == expr.Outer && slot >= 0 {
			return r.values[slot]
		}
		return nil
	})
	// An IN list is hashed once, which its items no longer allow if they now read the outer row.
	return !hidesOuter && !slices.ContainsFunc(list, hasPerRowList)
}

func hasPerRowList(e *expr.Expr) bool {
	return e.Contains(expr.PerRow, func(part *expr.Expr) bool {
		return part.Op == expr.In && slices.ContainsFunc(part.Args[part.Width:], perRow)
	})
}

// inMember makes a member of an IN that reads no outer row. If a key could find
// the rows from the subquery's values, it is an inner one without duplicates,
// which may come first.
func (o *optimizer) inMember(e *expr.Expr, members []logical.Member) logical.Member {
	sub, operands := o.subqueries[e.Query], e.Args[:e.Width]
	keyed := slices.ContainsFunc(members, func(m logical.Member) bool {
		table, ok := m.Rel.(*logical.Table)
		if !ok || m.Kind != plan.Inner || !o.useKeys {
			return false
		}
		return o.lookupOn(&plan.Scan{Table: table.Table, Fields: table.Fields}, sub.Values, operands) != nil
	})
	columns := expr.Map(sub.Values, o.ColumnFor)
	m := subqueryMember(&logical.Concat{Columns: columns, Branches: []logical.Branch{sub.Branch}}, plan.Semi, equalEach(operands, columns))
	if keyed {
		m.Rel, m.Kind = &logical.Distinct{Input: m.Rel, Keys: columns}, plan.Inner
	}
	return m
}
