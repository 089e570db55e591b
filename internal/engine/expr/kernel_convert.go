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
	if recode == nil {
		k.batch = conversionBatch(from, to, e.Op == Cast)
	}
	return k
}

// conversionBatch returns nil where the work on each value outweighs what a batch saves: reading
// a text, checking that a BLOB is one, and finding the shortest digits of a float.
func conversionBatch(from, to storage.Type, explicit bool) scalar.Batch {
	of := func(convert func(in, out *storage.Vector) bool) scalar.Batch {
		return func(args []*storage.Vector, out *storage.Vector) bool { return convert(args[0], out) }
	}
	switch exact := from.Kind == storage.Int || from.Kind == storage.Decimal; {
	case from.Kind == to.Kind && to.Kind != storage.Decimal, from.Kind == storage.Text && to.Kind == storage.Blob:
		return of(func(in, out *storage.Vector) bool {
			vec.Copy(out, in)
			out.Kind = to.Kind
			return true
		})
	case to.Kind == storage.Text && (exact || isTemporal(from.Kind)):
		return of(func(in, out *storage.Vector) bool { return writeAsText(in, from, out) })
	case explicit && exact && (to.Kind == storage.Int || to.Kind == storage.Decimal && to.Scale != storage.VaryingScale):
		return of(func(in, out *storage.Vector) bool { return castUnits(in, to, out) })
	case explicit && from.Kind == storage.Float && to.Kind == storage.Int:
		return of(cutFloats)
	case from.Kind == storage.Decimal && to.Kind == storage.Float:
		return of(decimalsToFloats)
	case from.Kind == storage.DateTime && to.Kind == storage.Date:
		return of(scalar.DaysOf)
	case vec.IsText(from) || from.Kind == storage.Float || to.Kind == storage.Decimal && to.Size > 0:
		return nil
	}
	return of(func(in, out *storage.Vector) bool { return widen(in, to, out) })
}

func writeAsText(in *storage.Vector, t storage.Type, out *storage.Vector) bool {
	const usualLength = 10
	return scalar.BuildTexts(out, usualLength*int64(in.Len), func(dst []byte, row int) []byte {
		switch {
		case t.Kind == storage.Date:
			return civil.AppendDate(dst, in.Ints[row])
		case t.Kind == storage.Time:
			return civil.AppendTime(dst, in.Ints[row], t.Scale)
		case t.Kind == storage.DateTime:
			return civil.AppendDateTime(dst, in.Ints[row], t.Scale)
		case len(in.Numbers) > 0:
			return decimal.Append(dst, in.Numbers[row])
		}
		return decimal.AppendUnits(dst, in.Ints[row], int(in.Scale))
	})
}

// castUnits cuts the fraction off an integer, and rounds a decimal that has fewer places.
func castUnits(in *storage.Vector, to storage.Type, out *storage.Vector) bool {
	switch cut := int(in.Scale) - int(out.Scale); {
	case vec.FormOf(in) != vec.Ints || cut >= len(decimal.PowersOfTen):
		return false
	case to.Kind == storage.Int:
		decimal.CutUnits(out.Ints, in.Ints, cut, decimal.TowardZero)
		return true
	case cut > 0:
		decimal.CutUnits(out.Ints, in.Ints, cut, decimal.HalfAwayFromZero)
	case !scaleUp(out.Ints, in.Ints, -cut):
		return false
	}
	if to.Size == 0 || to.Size >= len(decimal.PowersOfTen) {
		return true
	}
	low, high := vec.Bounds(out, 0, 0)
	return low > -decimal.PowersOfTen[to.Size] && high < decimal.PowersOfTen[to.Size]
}

func cutFloats(in, out *storage.Vector) bool {
	for i, f := range in.Floats {
		if out.Ints[i] = int64(f); f < -(1<<63) || f >= 1<<63 {
			return false
		}
	}
	return true
}

func decimalsToFloats(in, out *storage.Vector) bool {
	if vec.FormOf(in) != vec.Ints || !unitsToFloats(out.Floats, in) {
		for i := range out.Floats {
			out.Floats[i] = decimal.Float(in.Number(i))
		}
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
