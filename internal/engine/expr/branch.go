package expr

import (
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// The evaluators here give each argument only the rows that still need it, so
// a guard keeps a later argument from failing.

// pending is the rows that have no result yet.
type pending struct {
	rows   []int32 // positions in the input
	places []int32 // positions in the result
}

func (p *pending) start(rows []int32) {
	p.rows = append(p.rows[:0], rows...)
	p.places = append(p.places[:0], vec.All(len(rows))...)
}

// pick makes p those entries of from, which may be p, that have this truth.
func (p *pending) pick(from *pending, truths []int64, truth int64) {
	rows, places := from.rows, from.places[:len(from.rows)]
	p.rows, p.places = vec.Resize(p.rows, len(rows)), vec.Resize(p.places, len(rows))
	toRows, toPlaces, n := p.rows, p.places, 0
	for i, t := range truths[:len(rows)] {
		toRows[n], toPlaces[n] = rows[i], places[i]
		n += vec.Bit[int](t == truth)
	}
	p.cut(n)
}

// keep moves entry from to entry to.
func (p *pending) keep(to, from int) { p.rows[to], p.places[to] = p.rows[from], p.places[from] }

func (p *pending) cut(n int) { p.rows, p.places = p.rows[:n], p.places[:n] }

// Keep returns those of rows for which a Bool evaluator is true, in dst's
// memory, which may be that of rows.
func Keep(dst []int32, condition Evaluator, in Input, rows []int32) ([]int32, error) {
	dst = vec.Resize(dst, len(rows))
	if s, ok := condition.(*strict); ok && s.e.Op.Compares() {
		return s.keep(dst, in, rows)
	}
	v, err := condition.Eval(in, rows)
	if err != nil {
		return nil, err
	}
	return keepTrue(dst, rows, v), nil
}

func keepTrue(dst, rows []int32, v *storage.Vector) []int32 {
	n, truths := 0, v.Ints[:len(rows)]
	for i, row := range rows {
		dst[n] = row
		n += int(truths[i])
	}
	return dst[:n]
}

// shortCircuit is AND and OR on three states.
type shortCircuit struct {
	decisive int64 // the value of a term that settles the result
	terms    []Evaluator
	open     pending
	out      storage.Vector
}

func (s *shortCircuit) Eval(in Input, rows []int32) (*storage.Vector, error) {
	vec.Fill(&s.out, BoolType, value.Bool(s.decisive == 0), len(rows))
	s.open.start(rows)
	for _, term := range s.terms {
		v, err := term.Eval(in, s.open.rows)
		if err != nil {
			return nil, err
		}
		n := 0
		if len(v.Nulls)+len(s.out.Nulls) == 0 {
			for i, place := range s.open.places {
				s.out.Ints[place] = v.Ints[i]
				s.open.keep(n, i)
				n += int(v.Ints[i] ^ s.decisive)
			}
		} else {
			n = s.withNulls(v)
		}
		if s.open.cut(n); n == 0 {
			break
		}
	}
	return &s.out, nil
}

func (s *shortCircuit) withNulls(v *storage.Vector) (open int) {
	for i, place := range s.open.places {
		if v.IsNull(i) {
			s.out.SetNull(int(place))
		} else if v.Ints[i] == s.decisive {
			s.out.Set(int(place), value.Bool(s.decisive == 1))
			continue
		}
		s.open.keep(open, i)
		open++
	}
	return open
}

type caseOf struct {
	t           storage.Type
	args        []Evaluator // condition, result, …, else
	open, taken pending
	out         storage.Vector
}

func (c *Compiler) caseOf(e *Expr) Evaluator {
	choice := &caseOf{t: e.Type, args: c.CompileAll(e.Args)}
	c.scratch(e.Type, &choice.out)
	return choice
}

func (c *caseOf) Eval(in Input, rows []int32) (*storage.Vector, error) {
	// A constant ELSE is filled in first, which spares finding the rows that it is for.
	args := c.args
	otherwise, filled := args[len(args)-1].(*Single)
	if filled = filled && otherwise.e.Op == Constant; filled && (c.t.Kind != storage.Decimal || otherwise.e.Value.IsNull() || otherwise.e.Type.Scale == c.t.Scale) {
		vec.Fill(&c.out, c.t, otherwise.e.Value, len(rows))
	} else {
		filled = false
		c.out.Reset(c.t, len(rows))
	}
	c.open.start(rows)
	for ; len(args) > 1 && len(c.open.rows) > 0; args = args[2:] {
		v, err := args[0].Eval(in, c.open.rows)
		if err != nil {
			return nil, err
		}
		if len(c.args) == 3 && filled && c.blend(args[1], in, rows, v.Ints) {
			break
		}
		c.taken.pick(&c.open, v.Ints, 1)
		if len(args) > 3 || !filled {
			c.open.pick(&c.open, v.Ints, 0)
		}
		if err := c.give(args[1], in, &c.taken); err != nil {
			return nil, err
		}
	}
	if filled {
		return &c.out, nil
	}
	return &c.out, c.give(args[len(args)-1], in, &c.open)
}

// blend gives the rows whose condition is true their values, where those are whole numbers that
// are at hand for every row: the usual term of a pivot. It returns false for any others.
func (c *caseOf) blend(result Evaluator, in Input, rows []int32, truths []int64) bool {
	_, isColumn := result.(*column)
	_, isBatch := in.(*vec.Batch)
	single, isSingle := result.(*Single)
	if atHand := isColumn && isBatch || isSingle && single.e.Op == Constant; !atHand || vec.FormOf(&c.out) != vec.Ints {
		return false
	}
	v, err := result.Eval(in, rows)
	if err != nil || vec.FormOf(v) != vec.Ints || v.Scale != c.out.Scale || len(v.Nulls) > 0 {
		return false
	}
	values, truths := v.Ints[:len(c.out.Ints)], truths[:len(c.out.Ints)]
	for i, otherwise := range c.out.Ints {
		c.out.Ints[i] = otherwise ^ (otherwise^values[i])&-truths[i]
	}
	for i := range c.out.Nulls {
		c.out.Nulls[i] = truths[i] == 0
	}
	return true
}

func (c *caseOf) give(result Evaluator, in Input, p *pending) error {
	if len(p.rows) == 0 {
		return nil
	}
	v, err := result.Eval(in, p.rows)
	if err == nil {
		vec.Scatter(&c.out, v, p.places)
	}
	return err
}

type coalesce struct {
	t    storage.Type
	args []Evaluator
	open pending
	out  storage.Vector
}

func (c *coalesce) Eval(in Input, rows []int32) (*storage.Vector, error) {
	c.out.Reset(c.t, len(rows))
	c.open.start(rows)
	for i, arg := range c.args {
		v, err := arg.Eval(in, c.open.rows)
		if err != nil || i == 0 && len(v.Nulls) == 0 {
			return v, err
		}
		vec.Scatter(&c.out, v, c.open.places)
		n := 0
		for i, null := range v.Nulls {
			c.open.keep(n, i)
			n += vec.Bit[int](null)
		}
		if c.open.cut(n); n == 0 {
			break
		}
	}
	return &c.out, nil
}
