package aggregate

import (
	"cmp"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// pick keeps one row's value: that of the first row or, given a second
// argument, of the first row where that is least or greatest.
type pick struct {
	states[picked]
	greatest  bool
	keepsNull bool // a row counts although its value is NULL
}

type picked struct {
	value, key storage.Value
	seen       bool
}

func (p *pick) offer(group int, value, key storage.Value) {
	state := &p.of[group]
	if state.seen && (key.IsNull() || !state.key.IsNull() && !better(scalar.Compare(key, state.key), p.greatest)) {
		return
	}
	p.textBytes += int64(len(value.Text) + len(key.Text) - len(state.value.Text) - len(state.key.Text))
	value.Text, key.Text = strings.Clone(value.Text), strings.Clone(key.Text)
	*state = picked{value: value, key: key, seen: true}
}

func better(order int, greatest bool) bool { return order != 0 && order > 0 == greatest }

// loses is a quick test that a key does not beat the one in hand.
func (p *pick) loses(keys *storage.Vector, i int, held *storage.Value) bool {
	switch {
	case held.IsNull() || keys.Kind == storage.Logic:
		return false
	case keys.Kind == storage.Decimal:
		return !better(decimal.Compare(keys.Number(i), held.Number), p.greatest)
	}
	return vec.FormOf(keys) == vec.Ints && !better(cmp.Compare(keys.Ints[i], held.Int), p.greatest)
}

func (p *pick) Add(groups []int32, args []*storage.Vector) error {
	for i, group := range groups {
		switch {
		case args[0].IsNull(i) && !p.keepsNull:
		case len(args) > 1 && p.of[group].seen && p.loses(args[1], i, &p.of[group].key):
		case len(args) > 1:
			p.offer(int(group), args[0].Value(i), args[1].Value(i))
		case !p.of[group].seen:
			p.offer(int(group), args[0].Value(i), storage.Value{})
		}
	}
	return nil
}

func (p *pick) Merge(group int, from Accumulator, fromGroup int) error {
	if other := from.(*pick).of[fromGroup]; other.seen {
		p.offer(group, other.value, other.key)
	}
	return nil
}

func (p *pick) Result(group int) (storage.Value, error) { return p.of[group].value, nil }

// extreme is min and max of values that Go can order.
type extreme[T cmp.Ordered] struct {
	states[best[T]]
	greatest bool
	values   func(*storage.Vector) []T
	value    func(T) storage.Value
	own      func(old, next T) T // nil unless values hold memory
}

type best[T any] struct {
	value T
	seen  bool
}

func newIntExtreme(t storage.Type, greatest bool) *extreme[int64] {
	return &extreme[int64]{
		greatest: greatest,
		values:   func(v *storage.Vector) []int64 { return v.Ints },
		value: func(n int64) storage.Value {
			if t.Kind == storage.Decimal {
				return storage.Value{Kind: t.Kind, Number: decimal.New(n, t.Scale)}
			}
			return storage.Value{Kind: t.Kind, Int: n}
		},
	}
}

func newFloatExtreme(greatest bool) *extreme[float64] {
	return &extreme[float64]{greatest: greatest, values: func(v *storage.Vector) []float64 { return v.Floats }, value: value.Float}
}

func newTextExtreme(kind storage.Kind, greatest bool) *extreme[string] {
	e := &extreme[string]{
		greatest: greatest,
		values:   func(v *storage.Vector) []string { return v.Texts },
		value:    func(s string) storage.Value { return storage.Value{Kind: kind, Text: s} },
	}
	e.own = func(old, next string) string {
		e.textBytes += int64(len(next) - len(old))
		return strings.Clone(next)
	}
	return e
}

func (e *extreme[T]) beats(value T, state *best[T]) bool {
	if e.greatest {
		return value > state.value || !state.seen
	}
	return value < state.value || !state.seen
}

func (e *extreme[T]) keep(value T, state *best[T]) {
	if e.own != nil {
		value = e.own(state.value, value)
	}
	*state = best[T]{value: value, seen: true}
}

func (e *extreme[T]) Add(groups []int32, args []*storage.Vector) error {
	values := e.values(args[0])[:len(groups)]
	for i, group := range groups {
		if state := &e.of[group]; e.beats(values[i], state) && !args[0].IsNull(i) {
			e.keep(values[i], state)
		}
	}
	return nil
}

func (e *extreme[T]) Merge(group int, from Accumulator, fromGroup int) error {
	if other := from.(*extreme[T]).of[fromGroup]; other.seen && e.beats(other.value, &e.of[group]) {
		e.keep(other.value, &e.of[group])
	}
	return nil
}

func (e *extreme[T]) Result(group int) (storage.Value, error) {
	if !e.of[group].seen {
		return storage.Value{}, nil
	}
	return e.value(e.of[group].value), nil
}

func (e *extreme[T]) results(first int, out *storage.Vector) bool {
	values := e.values(out)
	for i, state := range e.of[first : first+out.Len] {
		if values[i] = state.value; !state.seen {
			out.SetNull(i)
		}
	}
	return true
}

// decimalExtreme is min and max of decimals of one scale. The rare batches
// that do not fit int64 compete apart.
type decimalExtreme struct {
	units extreme[int64]
	wide  pick // has no groups until it is needed
}

func (d *decimalExtreme) Resize(n int) {
	d.units.Resize(n)
	d.wide.Resize(min(n, len(d.wide.of)))
}

func (d *decimalExtreme) Add(groups []int32, args []*storage.Vector) error {
	if vec.FormOf(args[0]) == vec.Ints {
		return d.units.Add(groups, args)
	}
	d.wide.Resize(len(d.units.of))
	return d.wide.Add(groups, []*storage.Vector{args[0], args[0]})
}

func (d *decimalExtreme) Merge(group int, from Accumulator, fromGroup int) error {
	other := from.(*decimalExtreme)
	if fromGroup < len(other.wide.of) {
		d.wide.Resize(len(d.units.of))
		if err := d.wide.Merge(group, &other.wide, fromGroup); err != nil {
			return err
		}
	}
	return d.units.Merge(group, &other.units, fromGroup)
}

func (d *decimalExtreme) Result(group int) (storage.Value, error) {
	small, err := d.units.Result(group)
	if group < len(d.wide.of) && d.wide.of[group].seen {
		if wide := d.wide.of[group].value; small.IsNull() || better(scalar.Compare(wide, small), d.wide.greatest) {
			return wide, nil
		}
	}
	return small, err
}

func (d *decimalExtreme) results(first int, out *storage.Vector) bool {
	return len(d.wide.of) == 0 && d.units.results(first, out)
}

func (d *decimalExtreme) Bytes() int64 { return d.units.Bytes() + d.wide.Bytes() }
