package expr

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Single is an expression that has one value for all rows. It is computed when
// first asked for, and again only when it may have changed.
type Single struct {
	e     *Expr
	env   *Env
	inner Evaluator // nil for a leaf

	// own counts what inner builds, and outer the value once for each row. Either may be nil.
	own, outer *memory.Meter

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
		outer := c.meter
		c.meter = nil
		s.inner = c.operator(e)
		s.own, c.meter = c.meter, outer
	}
	if vec.IsText(e.Type) && (e.Op != Constant || len(e.Value.Text) > shortText) {
		s.outer = c.Meter()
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
		if err := s.compute(); err != nil {
			return storage.Value{}, err
		}
		s.known, s.epoch = true, s.env.epoch(s.e.Traits)
	}
	return s.value, nil
}

func (s *Single) compute() error {
	if s.known = false; s.own != nil {
		s.own.Forget()
	}
	v, err := s.inner.Eval(oneRow, vec.All(1))
	if err == nil {
		s.value = v.Value(0)
	}
	if s.own == nil {
		return err
	}
	if err != nil {
		s.own.Forget()
		return err
	}
	if s.own.Built() > 2*int64(len(s.value.Text))+shortText { // It may be a part of a far longer text.
		s.value.Text = strings.Clone(s.value.Text)
	}
	return s.own.Keep(len(s.value.Text))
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
	if s.outer != nil && len(r.all.Texts[0]) > shortText {
		if err := s.outer.See(int64(len(r.all.Texts[0])) * int64(len(rows))); err != nil {
			return nil, err
		}
	}
	if r.all.Len == len(rows) {
		return &r.all, nil
	}
	vec.View(&r.some, &r.all, 0, len(rows))
	return &r.some, nil
}
