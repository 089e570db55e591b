package oracle

import (
	"slices"
	"strconv"
	"strings"
)

// windows writes the window functions of one SELECT.
type windows struct {
	*generator
	scope scope

	// Equal rows may be numbered either way, which only a second such function could reveal.
	countsRows bool
}

func (w *windows) call(k kind) string {
	s := w.scope
	s.outer, s.nesting = nil, 0
	if len(s.own) == 0 {
		return w.fill(w.of("min({x}) OVER ()", "first_value({x}) OVER ()"), s, k, 0)
	}
	ownColumn := func() string { return pick(w.Rand, s.own...).name }
	over := " OVER ("
	if w.oneIn(2) {
		over += "PARTITION BY " + w.list(1, 2, ownColumn)
	}
	if !w.countsRows && w.oneIn(2) {
		w.countsRows = true
		return w.byPosition(s, k, over)
	}
	order := " ORDER BY " + w.list(1, 2, func() string { return ownColumn() + w.direction() })
	switch integers := ofKind(s.own, intKind); {
	case k == intKind && w.oneIn(3):
		return w.of("rank()", "dense_rank()") + over + order + ")"
	case k == floatKind && w.oneIn(3):
		return w.of("percent_rank()", "cume_dist()") + over + order + ")"
	case len(integers) > 0 && w.oneIn(3):
		order = " ORDER BY " + pick(w.Rand, integers...).name + w.direction() + w.frame("RANGE")
	case w.oneIn(2):
		order += w.frame("GROUPS")
	default:
		order = w.of("", order, order, order+" RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING", order+" RANGE CURRENT ROW")
	}
	return w.aggregate(s, k, false) + over + order + ")"
}

// byPosition returns a call that depends on the order of peers, ordered by every column.
func (w *windows) byPosition(s scope, k kind, over string) string {
	var terms []string
	for _, i := range w.Perm(len(s.own)) {
		if name := s.own[i].name; !slices.Contains(terms, name) {
			terms = append(terms, name)
		}
	}
	terms[0] += w.direction()
	over += " ORDER BY " + strings.Join(terms, ", ")
	switch choice := w.IntN(6); {
	case choice == 0 && k == intKind:
		return w.of("row_number()", "ntile(1)", "ntile(3)", "ntile(50)") + over + ")"
	case choice == 1:
		return w.fill(w.of("lag", "lead")+w.of("({x})", "({x}, 0)", "({x}, 2)", "({x}, 1, {x})"), s, k, 1) + over + ")"
	case choice < 4:
		return w.fill(w.of("first_value({x})", "last_value({x})", "nth_value({x}, 2)"), s, k, 1) + over + w.frame(w.of("ROWS", "GROUPS")) + ")"
	}
	return w.aggregate(s, k, false) + over + w.frame("ROWS") + ")"
}

func (w *windows) frame(unit string) string {
	bound := func(i int) string {
		offset := strconv.Itoa(pick(w.Rand, 0, 1, 1, 2, 3, 100))
		return [...]string{"UNBOUNDED PRECEDING", offset + " PRECEDING", "CURRENT ROW", offset + " FOLLOWING", "UNBOUNDED FOLLOWING"}[i]
	}
	start := w.IntN(4)
	if start < 3 && w.oneIn(5) {
		return " " + unit + " " + bound(start)
	}
	earliest := max(start, 1)
	return " " + unit + " BETWEEN " + bound(start) + " AND " + bound(earliest+w.IntN(5-earliest))
}
