package storage

import "github.com/pldata-go/pldata/internal/value/decimal"

// Vector is a batch of one column's values. Its slices are reused by the next
// Reset, but the strings in Texts are ordinary Go strings that stay valid.
//
// Only the slice that holds the vector's kind has meaning. A NULL's slot in it
// holds the zero value.
type Vector struct {
	Kind  Kind
	Scale uint8 // the places of the Decimal values held in Ints
	Len   int

	Nulls  []bool    // empty, or Len flags; empty means that no value is NULL
	Ints   []int64   // every kind not named below
	Floats []float64 // Float
	Texts  []string  // Text and Blob

	// Numbers replaces Ints for a Decimal once one value does not fit an
	// int64 at Scale places. It is empty otherwise.
	Numbers []Number
}

// Reset makes v a vector of n values of type t, none NULL. The caller must
// then set every one.
func (v *Vector) Reset(t Type, n int) {
	v.Kind, v.Len, v.Scale = t.Kind, n, 0
	v.Nulls, v.Numbers = v.Nulls[:0], v.Numbers[:0]
	switch t.Kind {
	case Float:
		v.Floats = resize(v.Floats, n)
	case Text, Blob:
		clear(v.Texts[min(n, len(v.Texts)):]) // Long values of an earlier batch must not stay in memory.
		v.Texts = resize(v.Texts, n)
	case Decimal:
		v.Scale = uint8(max(t.Scale, 0))
		fallthrough
	default:
		v.Ints = resize(v.Ints, n)
	}
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// IsNull reports whether value i is NULL.
func (v *Vector) IsNull(i int) bool { return len(v.Nulls) != 0 && v.Nulls[i] }

// SetNull makes value i NULL.
func (v *Vector) SetNull(i int) {
	if len(v.Nulls) == 0 {
		v.Nulls = resize(v.Nulls, v.Len)
		clear(v.Nulls)
	}
	v.Nulls[i] = true
	switch {
	case v.Kind == Float:
		v.Floats[i] = 0
	case v.Kind == Text || v.Kind == Blob:
		v.Texts[i] = ""
	case len(v.Numbers) != 0:
		v.Numbers[i] = Number{}
	default:
		v.Ints[i] = 0
	}
}

// Number returns value i of a Decimal vector.
func (v *Vector) Number(i int) Number {
	if len(v.Numbers) != 0 {
		return v.Numbers[i]
	}
	return decimal.New(v.Ints[i], int(v.Scale))
}

// SetNumber sets value i of a Decimal vector, moving to Numbers if it must.
func (v *Vector) SetNumber(i int, n Number) {
	if len(v.Numbers) == 0 {
		if units, ok := decimal.Units(n); ok && n.Scale() == int(v.Scale) {
			v.Ints[i] = units
			return
		}
		v.Numbers = resize(v.Numbers, v.Len)
		for j, units := range v.Ints[:v.Len] {
			v.Numbers[j] = decimal.New(units, int(v.Scale))
		}
	}
	v.Numbers[i] = n
}

// Value returns value i.
func (v *Vector) Value(i int) Value {
	if v.IsNull(i) {
		return Value{}
	}
	switch v.Kind {
	case Float:
		return Value{Kind: Float, Float: v.Floats[i]}
	case Text, Blob:
		return Value{Kind: v.Kind, Text: v.Texts[i]}
	case Decimal:
		return Value{Kind: Decimal, Number: v.Number(i)}
	default:
		return Value{Kind: v.Kind, Int: v.Ints[i]}
	}
}

// Set sets value i to x, which is NULL or of the vector's kind.
func (v *Vector) Set(i int, x Value) {
	switch x.Kind {
	case Null:
		v.SetNull(i)
		return
	case Float:
		v.Floats[i] = x.Float
	case Text, Blob:
		v.Texts[i] = x.Text
	case Decimal:
		v.SetNumber(i, x.Number)
	default:
		v.Ints[i] = x.Int
	}
	if len(v.Nulls) != 0 {
		v.Nulls[i] = false
	}
}
