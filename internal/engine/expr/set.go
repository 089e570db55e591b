package expr

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Set is the right side of IN. Once filled, any number of goroutines may test it.
type Set struct {
	table     *vec.Table
	withNulls []int32 // the ids of the rows that hold a NULL
}

// NewSet returns an empty set of rows of these hash types.
func NewSet(types []storage.Type) *Set { return &Set{table: vec.NewTable(types)} }

// Add adds n rows.
func (s *Set) Add(l *vec.Lookup, rows []*storage.Vector, n int) {
	s.table.Insert(l, rows, n)
	for _, row := range l.Added {
		if HasNull(rows, int(row)) {
			s.withNulls = append(s.withNulls, l.IDs[row])
		}
	}
}

// Bytes estimates the set's memory.
func (s *Set) Bytes() int64 { return s.table.Bytes() }

// Rows returns the set's rows, and which of them hold a NULL.
func (s *Set) Rows() (rows *vec.Batch, withNulls []int32) { return &s.table.Keys.Batch, s.withNulls }

// MightEqual reports whether row i of a and row j of b agree wherever neither is NULL.
func MightEqual(a []*storage.Vector, i int, b []*storage.Vector, j int) bool {
	for k, column := range a {
		if !column.IsNull(i) && !b[k].IsNull(j) && vec.Compare(column, i, b[k], j) != 0 {
			return false
		}
	}
	return true
}

// HasNull reports whether any of a row's values is NULL.
func HasNull(columns []*storage.Vector, row int) bool {
	return slices.ContainsFunc(columns, func(v *storage.Vector) bool { return v.IsNull(row) })
}

// Test makes out the value of "operands IN s" for each of n rows.
func (s *Set) Test(out *storage.Vector, l *vec.Lookup, operands []*storage.Vector, n int, scope *memory.Scope) error {
	s.table.Find(l, operands, n)
	out.Reset(BoolType, n)
	for i, id := range l.IDs {
		out.Ints[i] = vec.Bit[int64](id != vec.Absent)
	}
	if len(s.withNulls) == 0 && !slices.ContainsFunc(operands, func(v *storage.Vector) bool { return len(v.Nulls) != 0 }) {
		return nil
	}
	for i := range n {
		if s.unknown(operands, i, out.Ints[i] == 1) {
			out.SetNull(i)
		}
		if len(operands) > 1 { // It may have read the whole set.
			if err := scope.Work(s.Bytes()); err != nil {
				return err
			}
		}
	}
	return nil
}

// unknown reports whether the row equals none of the set's for sure, but might.
func (s *Set) unknown(operands []*storage.Vector, row int, found bool) bool {
	mightEqual := func(id int32) bool { return MightEqual(s.table.Keys.Columns, int(id), operands, row) }
	if !HasNull(operands, row) {
		return !found && slices.ContainsFunc(s.withNulls, mightEqual)
	}
	for id := range int32(s.table.Len()) {
		if mightEqual(id) {
			return true
		}
	}
	return false
}

type inList struct {
	env      *Env
	scope    *memory.Scope
	types    []storage.Type
	operands []Evaluator
	items    []*Single
	traits   Traits // of the items

	set    *Set
	hold   memory.Hold
	epoch  uint64
	values []*storage.Vector
	lookup vec.Lookup
	out    storage.Vector
}

func (c *Compiler) inList(e *Expr) Evaluator {
	l := &inList{env: c.Env, scope: c.Meter().Scope, types: Types(e.Args[:e.Width]), operands: c.CompileAll(e.Args[:e.Width]),
		values: make([]*storage.Vector, e.Width)}
	l.hold = l.scope.NewHold()
	for i, item := range e.Args[e.Width:] {
		if t := &l.types[i%e.Width]; t.Kind == storage.Decimal && t.Scale != item.Type.Scale {
			*t = NumberType
		}
		l.items = append(l.items, c.Single(item))
		l.traits |= item.Traits
	}
	return l
}

func (l *inList) Eval(in Input, rows []int32) (*storage.Vector, error) {
	if l.set == nil || l.epoch != l.env.epoch(l.traits) {
		if err := l.fill(); err != nil {
			return nil, err
		}
	}
	if err := EvalAll(l.values, l.operands, in, rows); err != nil {
		return nil, err
	}
	return &l.out, l.set.Test(&l.out, &l.lookup, l.values, len(rows), l.scope)
}

func (l *inList) fill() error {
	width := len(l.types)
	batch := vec.NewBatch(width)
	for k, v := range batch.Columns {
		v.Reset(l.types[k], len(l.items)/width)
	}
	var bytes int64
	for i, item := range l.items {
		value, err := item.Value()
		if bytes += int64(len(value.Text)); err == nil {
			err = l.hold.Set(bytes) // The set copies them.
		}
		if err != nil {
			return err
		}
		batch.Columns[i%width].Set(i/width, value)
	}
	l.set, l.epoch = NewSet(l.types), l.env.epoch(l.traits)
	l.set.Add(&l.lookup, batch.Columns, len(l.items)/width)
	return nil
}
