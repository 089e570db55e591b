package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memory"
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
	Query func(e *Expr, args []Evaluator, meter *memory.Meter) Evaluator

	// Memory counts the text that the expressions build. It is nil outside a run.
	Memory *memory.Scope

	meter     *memory.Meter
	locals    map[int]*storage.Vector
	byValueOf int // how many columns the enclosing byValue has, or 0
}

var oneRow Input = &vec.Batch{Len: 1}

// Compile compiles e.
func (c *Compiler) Compile(e *Expr) Evaluator {
	if !e.Has(PerRow) {
		return c.Single(e)
	}
	if columns := c.decidingColumns(e); columns != nil {
		return c.byValue(e, columns)
	}
	return c.operator(e)
}

// CompileAll compiles each of list.
func (c *Compiler) CompileAll(list []*Expr) []Evaluator { return Map(list, c.Compile) }

func (c *Compiler) operator(e *Expr) Evaluator {
	switch e.Op {
	case Column:
		return c.column(e)
	case Local:
		l := &local{values: c.locals[e.ID]}
		c.scratch(e.Type, &l.out)
		return l
	case Let:
		return c.let(e)
	case And, Or:
		if e.Type.Kind == storage.Bool {
			return &shortCircuit{decisive: vec.Bit[int64](e.Op == Or), terms: c.CompileAll(e.Args)}
		}
	case Case:
		return c.caseOf(e)
	case Coalesce:
		first := &coalesce{t: e.Type, args: c.CompileAll(e.Args)}
		c.scratch(e.Type, &first.out)
		return first
	case In:
		return c.inList(e)
	case ScalarQuery, Exists, InQuery:
		return c.Query(e, c.CompileAll(e.Args), c.Meter())
	case Constant, Param, Outer:
		return c.Single(e)
	case Less, LessEqual, Greater, GreaterEqual:
		e = withoutGuardPlaces(e)
	}
	s := &strict{e: e, args: c.CompileAll(e.Args), values: make([]*storage.Vector, len(e.Args)), kernel: c.kernel(e)}
	s.meter = c.scratch(e.Type, &s.out)
	return s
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
	meter    *memory.Meter // nil unless its values may be long
}

func (c *Compiler) column(e *Expr) *column {
	col := &column{position: c.Position(e.ID)}
	if vec.IsLong(e.Type) {
		col.meter = c.scratch(e.Type, &col.scratch)
	}
	return col
}

func (c *column) Eval(in Input, rows []int32) (*storage.Vector, error) {
	v, err := in.Read(c.position, rows, &c.scratch)
	if c.meter != nil && err == nil {
		err = c.meter.See(vec.TextBytes(v.Texts))
	}
	return v, err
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
	c.scratch(l.t, &l.values)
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
