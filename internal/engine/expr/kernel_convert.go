package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

func conversionKernel(e *Expr) kernel {
	from, to, convert := e.Args[0].Type, e.Type, scalar.Coerce
	if e.Op == Cast {
		convert = scalar.Cast
	}
	recode := recode(from, to)
	k := kernel{row: func(args []storage.Value) (storage.Value, error) {
		v := args[0]
		if recode != nil {
			v = recode(v)
		}
		if to.Kind == storage.Text && isTemporal(from.Kind) { // Only the type knows the fraction's width.
			v = storage.Value{Kind: storage.Text, Text: scalar.Text(v, from)}
		}
		return convert(v, to)
	}}
	if e.Op == Cast && from.Kind == storage.Decimal && to.Kind == storage.Int {
		k.batch = cutFractions
	} else if to.Size == 0 {
		k.batch = func(args []*storage.Vector, out *storage.Vector) bool { return widen(args[0], to, out) }
	}
	return k
}

func cutFractions(args []*storage.Vector, out *storage.Vector) bool {
	in := args[0]
	if vec.FormOf(in) != vec.Ints || int(in.Scale) >= len(decimal.PowersOfTen) {
		return false
	}
	for i, units := range in.Ints {
		out.Ints[i] = units / decimal.PowersOfTen[in.Scale]
	}
	return true
}

// widen does the conversions that lose nothing and need no parsing.
func widen(in *storage.Vector, to storage.Type, out *storage.Vector) bool {
	if vec.FormOf(in) != vec.Ints {
		return false
	}
	switch exact := in.Kind == storage.Int || in.Kind == storage.Decimal; {
	case exact && to.Kind == storage.Decimal:
		if to.Scale == storage.VaryingScale {
			out.Scale = in.Scale
		}
		return scaleUp(out.Ints, in.Ints, int(out.Scale)-int(in.Scale))
	case exact && to.Kind == storage.Float:
		return unitsToFloats(out.Floats, in)
	case in.Kind == storage.Date && to.Kind == storage.DateTime:
		for i, day := range in.Ints {
			out.Ints[i] = day * civil.TicksPerDay
		}
		return true
	case isTruth(in.Kind) && (to.Kind == storage.Bool || to.Kind == storage.Int), in.Kind == storage.Bool && to.Kind == storage.Logic:
		for i, state := range in.Ints {
			out.Ints[i] = state & 1
		}
		return true
	}
	return false
}

// scaleUp sets dst to src × 10^places, and returns false if it cannot.
func scaleUp(dst, src []int64, places int) bool {
	if places < 0 || places >= len(decimal.PowersOfTen) {
		return false
	}
	if places == 0 {
		copy(dst, src)
		return true
	}
	factor := decimal.PowersOfTen[places]
	for i, units := range src {
		scaled, fits := decimal.MulInt64(units, factor)
		if !fits {
			return false
		}
		dst[i] = scaled
	}
	return true
}

func unitsToFloats(dst []float64, in *storage.Vector) bool {
	if int(in.Scale) >= len(decimal.PowersOfTen) {
		return false
	}
	divisor := float64(decimal.PowersOfTen[in.Scale])
	for i, units := range in.Ints {
		if in.Scale > 0 && uint64(units+1<<53) > 1<<54 { // It would be rounded twice.
			return false
		}
		dst[i] = float64(units) / divisor
	}
	return true
}

// aligner brings the units of two decimal vectors to one scale.
type aligner struct{ scratch []int64 }

func (s *aligner) align(a, b *storage.Vector) (x, y []int64, ok bool) {
	if vec.FormOf(a) != vec.Ints || vec.FormOf(b) != vec.Ints {
		return nil, nil, false
	}
	if a.Scale == b.Scale {
		return a.Ints, b.Ints, true
	}
	s.scratch = vec.Resize(s.scratch, a.Len)
	if a.Scale < b.Scale {
		return s.scratch, b.Ints, scaleUp(s.scratch, a.Ints, int(b.Scale-a.Scale))
	}
	return a.Ints, s.scratch, scaleUp(s.scratch, b.Ints, int(a.Scale-b.Scale))
}
