package expr

import (
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Input is the rows that an expression reads: a batch, or a cursor's block
// whose cells are decoded only when they are read.
type Input interface {
	Rows() int

	// Read returns a column's values at rising positions, perhaps in scratch.
	Read(column int, rows []int32, scratch *storage.Vector) (*storage.Vector, error)
}

// Evaluator is a compiled expression, for one goroutine.
type Evaluator interface {
	// Eval returns a value for each of rows, which rise and are not empty. The
	// result must not be changed, and lasts until the next call.
	Eval(in Input, rows []int32) (*storage.Vector, error)
}

// Env is what expressions read besides their input, for one goroutine.
type Env struct {
	scalar.Env
	Params []storage.Value
	Outer  []storage.Value

	// Run changes with each run of the statement. OuterRun changes with Run
	// and whenever Outer does.
	Run, OuterRun uint64

	// Stop returns an error once the run should end.
	Stop func() error
}

// epoch returns a number that stays the same while a tree with these traits
// keeps its value.
func (env *Env) epoch(traits Traits) uint64 {
	switch {
	case traits&UsesOuter != 0:
		return env.OuterRun
	case traits&UsesRun != 0:
		return env.Run
	}
	return 0
}

// Compiler compiles expressions over one layout of columns.
type Compiler struct {
	Env *Env

	// Position returns where the input holds the column with this id.
	Position func(id int) int

	// Query compiles a ScalarQuery, Exists or InQuery node.
	Query func(e *Expr, args []Evaluator) Evaluator

	locals        map[int]*storage.Vector
	byValues      int
	withinByValue bool
}

var oneRow Input = &vec.Batch{Len: 1}

// Compile compiles e.
func (c *Compiler) Compile(e *Expr) Evaluator {
	if !e.Has(PerRow) {
		return c.Single(e)
	}
	if only := c.decidingColumn(e); only != nil {
		return c.byValue(e, only)
	}
	return c.operator(e)
}

// CompileAll compiles each of list.
func (c *Compiler) CompileAll(list []*Expr) []Evaluator { return Map(list, c.Compile) }

func (c *Compiler) operator(e *Expr) Evaluator {
	switch e.Op {
	case Column:
		return &column{position: c.Position(e.ID)}
	case Local:
		return &local{values: c.locals[e.ID]}
	case Let:
		return c.let(e)
	case And, Or:
		if e.Type.Kind == storage.Bool {
			return &shortCircuit{decisive: vec.Bit[int64](e.Op == Or), terms: c.CompileAll(e.Args)}
		}
	case Case:
		return c.caseOf(e)
	case Coalesce:
		return &coalesce{t: e.Type, args: c.CompileAll(e.Args)}
	case In:
		return c.inList(e)
	case ScalarQuery, Exists, InQuery:
		return c.Query(e, c.CompileAll(e.Args))
	case Constant, Param, Outer:
		return c.Single(e)
	}
	return &strict{e: e, args: c.CompileAll(e.Args), values: make([]*storage.Vector, len(e.Args)), kernel: c.kernel(e)}
}

// EvalAll sets each of values to the result of that evaluator.
func EvalAll(values []*storage.Vector, list []Evaluator, in Input, rows []int32) error {
	for i, evaluator := range list {
		v, err := evaluator.Eval(in, rows)
		if err != nil {
			return err
		}
		values[i] = v
	}
	return nil
}

type column struct {
	position int
	scratch  storage.Vector
}

func (c *column) Eval(in Input, rows []int32) (*storage.Vector, error) {
	return in.Read(c.position, rows, &c.scratch)
}

// Single is an expression that has one value for all rows. It is computed when
// first asked for, and again only when it may have changed.
type Single struct {
	e     *Expr
	env   *Env
	inner Evaluator // nil for a leaf

	value storage.Value
	known bool
	epoch uint64

	repeated *repeated
}

// repeated is a value filled into a vector once and then only viewed.
type repeated struct {
	epoch     uint64
	all, some storage.Vector
}

// Single compiles e, which is not PerRow.
func (c *Compiler) Single(e *Expr) *Single {
	s := &Single{e: e, env: c.Env}
	if len(e.Args) > 0 || e.Op == Call || e.Query != nil {
		s.inner = c.operator(e)
	}
	return s
}

// Value returns the expression's value.
func (s *Single) Value() (storage.Value, error) {
	switch s.e.Op {
	case Constant:
		return s.e.Value, nil
	case Param:
		return s.env.Params[s.e.ID], nil
	case Outer:
		return s.env.Outer[s.e.ID], nil
	case Column, Local:
		return storage.Value{}, fmt.Errorf("internal error: %s has no single value", s.e)
	}
	if !s.known || s.epoch != s.env.epoch(s.e.Traits) {
		v, err := s.inner.Eval(oneRow, vec.All(1))
		if err != nil {
			return storage.Value{}, err
		}
		s.value, s.known, s.epoch = v.Value(0), true, s.env.epoch(s.e.Traits)
	}
	return s.value, nil
}

// Eval returns the value once for each of rows.
func (s *Single) Eval(_ Input, rows []int32) (*storage.Vector, error) {
	if s.repeated == nil {
		s.repeated = new(repeated)
	}
	r := s.repeated
	if r.all.Len < len(rows) || r.epoch != s.env.epoch(s.e.Traits) {
		value, err := s.Value()
		if err != nil {
			return nil, err
		}
		vec.Fill(&r.all, s.e.Type, value, len(rows))
		r.epoch = s.env.epoch(s.e.Traits)
	}
	if r.all.Len == len(rows) {
		return &r.all, nil
	}
	vec.View(&r.some, &r.all, 0, len(rows))
	return &r.some, nil
}

// let holds its value at the input's positions, where any subset of the rows finds it.
type let struct {
	t           storage.Type
	value, body Evaluator
	values      storage.Vector
}

func (c *Compiler) let(e *Expr) Evaluator {
	l := &let{t: e.Args[0].Type, value: c.Compile(e.Args[0])}
	if c.locals == nil {
		c.locals = map[int]*storage.Vector{}
	}
	c.locals[e.ID] = &l.values
	l.body = c.Compile(e.Args[1])
	return l
}

func (l *let) Eval(in Input, rows []int32) (*storage.Vector, error) {
	v, err := l.value.Eval(in, rows)
	if err != nil {
		return nil, err
	}
	l.values.Reset(l.t, in.Rows())
	vec.Scatter(&l.values, v, rows)
	return l.body.Eval(in, rows)
}

type local struct {
	values *storage.Vector
	out    storage.Vector
}

func (l *local) Eval(_ Input, rows []int32) (*storage.Vector, error) {
	vec.Gather(&l.out, l.values, rows)
	return &l.out, nil
}

// OneValue evaluates an expression that reads no column.
func OneValue(e Evaluator) (storage.Value, error) {
	if single, ok := e.(*Single); ok {
		return single.Value()
	}
	v, err := e.Eval(oneRow, vec.All(1))
	if err != nil {
		return storage.Value{}, err
	}
	return v.Value(0), nil
}
