package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// memo remembers a subquery's answers by its outer values, for one run and one goroutine.
type memo struct {
	types     []storage.Type
	mostBytes int64
	beyond    memory.Hold

	asked   int
	known   *vec.Table
	answers *vec.Buffer // by the id of the outer values
	lookup  vec.Lookup
	fresh   storage.Vector
}

// canRemember reports whether equal outer values are sure to give a subquery the same answer.
func canRemember(e *expr.Expr) bool {
	return e.Op != expr.InQuery && e.Query.Traits == 0 && !e.Has(expr.Volatile) && !slices.ContainsFunc(e.Args, func(arg *expr.Expr) bool {
		return arg.Type.Scale == storage.VaryingScale || arg.Type.Kind == storage.Float
	})
}

// pays counts rows, and reports whether there have been enough to keep a table for.
func (m *memo) pays(rows int) bool {
	const fewRows = 8
	m.asked += rows
	return m.asked > fewRows
}

func (m *memo) release() {
	m.beyond.Free()
	if m.asked, m.known = 0, nil; m.answers.Len > 0 {
		m.answers = vec.NewBuffer([]storage.Type{vec.TypeOf(m.answers.Columns[0])})
	}
}

// recall sets s.out for n rows, running the subquery for the values that are new.
func (s *subquery) recall(outer []*storage.Vector, n int) error {
	m := s.memo
	if m.known == nil {
		m.known = vec.NewTable(m.types)
	}
	m.known.Insert(&m.lookup, outer, n)
	m.fresh.Reset(s.e.Type, len(m.lookup.Added))
	for i, row := range m.lookup.Added {
		err := s.runFor(outer, int(row))
		if err == nil {
			err = s.meter.Build(int64(len(s.answer.value.Text)))
		}
		if err != nil {
			m.forget()
			return err
		}
		m.fresh.Set(i, s.answer.value)
	}
	m.answers.Append([]*storage.Vector{&m.fresh}, vec.All(m.fresh.Len))
	vec.Gather(&s.out, m.answers.Columns[0], m.lookup.IDs)
	if m.fresh.Reset(s.e.Type, 0); !m.fits() {
		m.forget()
	}
	return s.meter.See(vec.TextBytes(s.out.Texts))
}

// fits lets a few long answers, such as pictures, stay beyond mostBytes while the query has room.
func (m *memo) fits() bool {
	const fewAnswers, mostBeyond = 64, 24 << 20
	bytes := m.known.Bytes() + m.answers.Bytes()
	return bytes <= m.mostBytes || m.known.Len() <= fewAnswers && bytes <= mostBeyond && m.beyond.Try(bytes)
}

func (m *memo) forget() {
	m.known = nil
	m.beyond.Free()
	m.fresh.Reset(vec.TypeOf(&m.fresh), 0)
	m.answers.Clear()
}
