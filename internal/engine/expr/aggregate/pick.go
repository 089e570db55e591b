package aggregate

import (
	"cmp"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Spanned is an Accumulator whose result depends on the order of the rows, and which
// goroutines can share all the same: Merge takes the rows of a lower span as the earlier ones.
type Spanned interface {
	// StartSpan says which span the next rows belong to. It is 0 after Resize(0), and may only rise.
	StartSpan(span int)
}

// pick keeps one row's value: that of the first row or, given a second
// argument, of the first row where that is least or greatest.
type pick[V, K any] struct {
	states[picked[V, K]]
	choice
	values form[V]
	keys   form[K]

	span     int32
	borrowed []int32 // the groups whose texts are still those of the batch
}

type choice struct {
	greatest  bool
	keepsNull bool // a row counts although its value is NULL
}

type picked[V, K any] struct {
	value V
	key   K
	span  int32

	seen, hasValue, hasKey, borrowed bool
}

// form is how a pick holds the values of one type.
type form[T any] struct {
	of      func(*storage.Vector) []T
	compare func(a, b T) int
	value   func(T) storage.Value
	text    func(*T) *string // nil unless values hold memory
}

func intForm(kind storage.Kind) form[int64] {
	f := form[int64]{of: func(v *storage.Vector) []int64 { return v.Ints }, compare: cmp.Compare[int64],
		value: func(n int64) storage.Value { return storage.Value{Kind: kind, Int: n} }}
	if kind == storage.Logic { // Comparisons see a BOOLEAN, as users do.
		f.compare = func(a, b int64) int { return cmp.Compare(a&1, b&1) }
	}
	return f
}

func floatForm() form[float64] {
	return form[float64]{of: func(v *storage.Vector) []float64 { return v.Floats }, compare: cmp.Compare[float64], value: value.Float}
}

func textForm(kind storage.Kind) form[string] {
	return form[string]{of: func(v *storage.Vector) []string { return v.Texts }, compare: strings.Compare,
		value: func(s string) storage.Value { return storage.Value{Kind: kind, Text: s} }, text: func(s *string) *string { return s }}
}

func decimalForm() form[decimal.Decimal] {
	var widened []decimal.Decimal
	return form[decimal.Decimal]{compare: decimal.Compare, value: value.Decimal, of: func(v *storage.Vector) []decimal.Decimal {
		if vec.FormOf(v) == vec.Numbers {
			return v.Numbers
		}
		widened = vec.Resize(widened, v.Len)
		for i := range widened {
			widened[i] = decimal.New(v.Ints[i], int(v.Scale))
		}
		return widened
	}}
}

// picks returns a Call's New, given its value and perhaps a key.
func picks(args []*expr.Expr, c choice) func(*memory.Scope) Accumulator {
	keyKind := storage.Null
	if len(args) > 1 {
		keyKind = args[1].Type.Kind
	}
	return func(*memory.Scope) Accumulator {
		switch kind := args[0].Type.Kind; kind {
		case storage.Float:
			return newPick(floatForm(), keyKind, c)
		case storage.Text, storage.Blob:
			return newPick(textForm(kind), keyKind, c)
		case storage.Decimal:
			return newPick(decimalForm(), keyKind, c)
		default:
			return newPick(intForm(kind), keyKind, c)
		}
	}
}

func newPick[V any](values form[V], keyKind storage.Kind, c choice) Accumulator {
	switch keyKind {
	case storage.Float:
		return &pick[V, float64]{choice: c, values: values, keys: floatForm()}
	case storage.Text, storage.Blob:
		return &pick[V, string]{choice: c, values: values, keys: textForm(keyKind)}
	case storage.Decimal:
		return &pick[V, decimal.Decimal]{choice: c, values: values, keys: decimalForm()}
	}
	return &pick[V, int64]{choice: c, values: values, keys: intForm(keyKind)}
}

func better(order int, greatest bool) bool { return order != 0 && order > 0 == greatest }

// beats reports whether a row with a key takes the place of an earlier one.
func (p *pick[V, K]) beats(key K, earlier *picked[V, K]) bool {
	return !earlier.hasKey || better(p.keys.compare(key, earlier.key), p.greatest)
}

func (p *pick[V, K]) StartSpan(span int) { p.span = int32(span) }

func (p *pick[V, K]) Resize(n int) {
	if p.states.Resize(n); n == 0 {
		p.span = 0
	}
}

func (p *pick[V, K]) Add(groups []int32, args []*storage.Vector) error {
	values, hasText := p.values.of(args[0]), p.values.text != nil || p.keys.text != nil
	var keys []K
	if len(args) > 1 {
		keys = p.keys.of(args[1])
	}
	p.warm(groups)
	for i, group := range groups {
		state, hasValue, hasKey := &p.of[group], !args[0].IsNull(i), len(args) > 1 && !args[1].IsNull(i)
		if !hasValue && !p.keepsNull || state.seen && (!hasKey || !p.beats(keys[i], state)) {
			continue
		}
		if hasText && !state.borrowed {
			p.textBytes -= p.lengthOf(state)
			state.borrowed, p.borrowed = true, append(p.borrowed, group)
		}
		if state.value, state.span, state.seen, state.hasValue, state.hasKey = values[i], p.span, true, hasValue, hasKey; hasKey {
			state.key = keys[i]
		}
	}
	for _, group := range p.borrowed {
		state := &p.of[group]
		p.values.own(&state.value)
		p.keys.own(&state.key)
		p.textBytes, state.borrowed = p.textBytes+p.lengthOf(state), false
	}
	p.borrowed = p.borrowed[:0]
	return nil
}

func (f *form[T]) own(v *T) {
	if f.text != nil {
		*f.text(v) = strings.Clone(*f.text(v))
	}
}

func (p *pick[V, K]) lengthOf(state *picked[V, K]) (bytes int64) {
	if p.values.text != nil {
		bytes += int64(len(*p.values.text(&state.value)))
	}
	if p.keys.text != nil {
		bytes += int64(len(*p.keys.text(&state.key)))
	}
	return bytes
}

func (p *pick[V, K]) Merge(group int, from Accumulator, fromGroup int) error {
	own, other := &p.of[group], &from.(*pick[V, K]).of[fromGroup]
	takes := other.seen
	if own.seen && other.span < own.span {
		takes = takes && (!own.hasKey || !p.beats(own.key, other))
	} else if own.seen {
		takes = other.hasKey && p.beats(other.key, own)
	}
	if takes {
		p.textBytes += p.lengthOf(other) - p.lengthOf(own)
		*own = *other
	}
	return nil
}

func (p *pick[V, K]) Result(group int) (storage.Value, error) {
	if state := &p.of[group]; state.hasValue {
		return p.values.value(state.value), nil
	}
	return storage.Value{}, nil
}
