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
	e.warm(groups)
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
	wide  pick[decimal.Decimal, decimal.Decimal] // has no groups until it is needed
}

func newDecimalExtreme(t storage.Type, greatest bool) *decimalExtreme {
	d := &decimalExtreme{units: *newIntExtreme(t, greatest)}
	d.wide.greatest, d.wide.values, d.wide.keys = greatest, decimalForm(), decimalForm()
	return d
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
		if wide := value.Decimal(d.wide.of[group].value); small.IsNull() || better(scalar.Compare(wide, small), d.wide.greatest) {
			return wide, nil
		}
	}
	return small, err
}

func (d *decimalExtreme) results(first int, out *storage.Vector) bool {
	return len(d.wide.of) == 0 && d.units.results(first, out)
}

func (d *decimalExtreme) Bytes() int64 { return d.units.Bytes() + d.wide.Bytes() }
