package logical

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
)

// Outputs returns the columns that a relation has.
func Outputs(r Rel) IDSet {
	var ids IDSet
	switch r := r.(type) {
	case *Join:
		for _, m := range r.Members {
			if m.Kind != plan.Semi && m.Kind != plan.Anti {
				ids.addAll(m.IDs)
			}
		}
	case *BinaryJoin:
		ids = Outputs(r.Left.Rel)
		if r.Kind == plan.Full {
			ids.addAll(r.Right.IDs)
		}
	case *Lateral:
		ids = Outputs(r.Right)
		ids.addAll(r.Left.IDs)
	case *Compute:
		return Outputs(r.Input).With(r.Columns)
	case *Window:
		return Outputs(r.Input).With(expr.Map(r.Calls, func(call *WindowCall) *expr.Expr { return call.Column }))
	case *Distinct:
		return Outputs(r.Input)
	case *Order:
		return Outputs(r.Input)
	case *Group:
		return ids.With(r.KeyColumns, r.CallColumns)
	case *Series:
		ids.Add(r.Column.ID)
	case *Table:
		return ids.With(r.Columns)
	case *Values:
		return ids.With(r.Columns)
	case *Concat:
		return ids.With(r.Columns)
	case *CTERef:
		return ids.With(r.Columns)
	case *Recursive:
		return ids.With(r.Columns)
	case *LastRound:
		return ids.With(r.Columns)
	}
	return ids
}

// IDSet is a set of column ids: those words of a bitmap that are not zero, in order.
type IDSet []idWord

type idWord struct {
	number int
	bits   uint64
}

func (s IDSet) find(number int) (at int, found bool) {
	return slices.BinarySearchFunc(s, number, func(w idWord, number int) int { return w.number - number })
}

func (s *IDSet) addWord(w idWord) {
	if at, found := s.find(w.number); found {
		(*s)[at].bits |= w.bits
	} else {
		*s = slices.Insert(*s, at, w)
	}
}

func (s *IDSet) addAll(other IDSet) {
	for _, w := range other {
		s.addWord(w)
	}
}

// Add puts an id in the set.
func (s *IDSet) Add(id int) { s.addWord(idWord{id / 64, 1 << (id % 64)}) }

// Has reports whether the id is in the set.
func (s IDSet) Has(id int) bool {
	at, found := s.find(id / 64)
	return found && s[at].bits>>(id%64)&1 != 0
}

// Meets reports whether two sets have an id in common.
func (s IDSet) Meets(other IDSet) bool {
	return slices.ContainsFunc(other, func(w idWord) bool {
		at, found := s.find(w.number)
		return found && s[at].bits&w.bits != 0
	})
}

// With returns a new set that also has the columns that the expressions read.
func (s IDSet) With(lists ...[]*expr.Expr) IDSet {
	more := slices.Clone(s)
	for _, list := range lists {
		for _, e := range list {
			e.Columns(func(column *expr.Expr) { more.Add(column.ID) })
		}
	}
	return more
}

// Of returns those of the columns that are in the set.
func (s IDSet) Of(lists ...[]*expr.Expr) (columns []*expr.Expr) {
	for _, list := range lists {
		for _, column := range list {
			if s.Has(column.ID) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}
