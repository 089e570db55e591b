package scalar

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// eachNumber sets each decimal of out to f of that of v.
func eachNumber(out, v *storage.Vector, f func(decimal.Decimal) decimal.Decimal) bool {
	for i := range v.Len {
		if v.IsNull(i) {
			out.SetNull(i)
		} else {
			out.SetNumber(i, f(v.Number(i)))
		}
	}
	return true
}

func absBatch(args []*storage.Vector, out *storage.Vector) bool {
	switch v := args[0]; vec.FormOf(v) {
	case vec.Floats:
		return each1(math.Abs)(args, out)
	case vec.Numbers:
		return eachNumber(out, v, decimal.Abs)
	default:
		var signs int64
		for i, n := range v.Ints {
			out.Ints[i] = max(n, -n)
			signs |= out.Ints[i]
		}
		out.Scale = v.Scale
		return signs >= 0
	}
}

func signBatch(args []*storage.Vector, out *storage.Vector) bool {
	v := args[0]
	for i := range out.Ints {
		switch vec.FormOf(v) {
		case vec.Floats:
			out.Ints[i] = vec.Bit[int64](v.Floats[i] > 0) - vec.Bit[int64](v.Floats[i] < 0)
		case vec.Numbers:
			out.Ints[i] = int64(decimal.Sign(v.Numbers[i]))
		default:
			out.Ints[i] = vec.Bit[int64](v.Ints[i] > 0) - vec.Bit[int64](v.Ints[i] < 0)
		}
	}
	return true
}

// roundBatch is roundTo for places that are not negative.
func roundBatch(places int, mode decimal.Rounding) Batch {
	ofFloats := each1(func(f float64) float64 { return roundAsWritten(f, places, mode) })
	return func(args []*storage.Vector, out *storage.Vector) bool {
		v := args[0]
		switch cut := max(int(v.Scale)-places, 0); {
		case v.Kind == storage.Float:
			return ofFloats(args, out)
		case vec.FormOf(v) == vec.Ints && cut < len(decimal.PowersOfTen):
			out.Scale = v.Scale - uint8(cut)
			decimal.CutUnits(out.Ints, v.Ints, cut, mode)
			return true
		}
		return eachNumber(out, v, func(d decimal.Decimal) decimal.Decimal {
			d, _ = decimal.Rescale(d, min(places, d.Scale()), mode) // A lost place makes room for a carry.
			return d
		})
	}
}

// modBatch takes whole numbers, and decimals of one scale.
func modBatch(args []*storage.Vector, out *storage.Vector) bool {
	a, b := args[0], args[1]
	if !sameUnits(args) {
		return false
	}
	for i, x := range a.Ints {
		switch {
		case b.Ints[i] == 0:
			out.SetNull(i)
		case out.Kind == storage.Float:
			out.Floats[i] = float64(x % b.Ints[i])
		default:
			out.Ints[i], out.Scale = x%b.Ints[i], a.Scale
		}
	}
	return true
}

func sameUnits(args []*storage.Vector) bool {
	return !slices.ContainsFunc(args, func(v *storage.Vector) bool { return vec.FormOf(v) != vec.Ints || v.Scale != args[0].Scale })
}

func extremeBatch(direction int) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		switch {
		case out.Kind == storage.Float:
			keepExtremes[float64](direction, args, out)
		case vec.FormOf(out) == vec.Texts:
			keepExtremes[string](direction, args, out)
		case sameUnits(args) && out.Kind != storage.Logic:
			out.Scale = args[0].Scale
			keepExtremes[int64](direction, args, out)
		default:
			return false
		}
		return true
	}
}

func keepExtremes[T cell](direction int, args []*storage.Vector, out *storage.Vector) {
	best := cells[T](out)
	copy(best, cells[T](args[0]))
	for _, arg := range args[1:] {
		for i, next := range cells[T](arg)[:len(best)] {
			kept := best[i]
			if direction > 0 && cmp.Less(kept, next) || direction < 0 && cmp.Less(next, kept) {
				kept = next
			}
			best[i] = kept
		}
	}
}

// widthBucketBatch takes exact numbers of a modest size, and rising ranges.
func widthBucketBatch(args []*storage.Vector, out *storage.Vector) bool {
	scale := max(args[0].Scale, args[1].Scale, args[2].Scale)
	if int(scale) >= len(decimal.PowersOfTen) || slices.ContainsFunc(args, func(v *storage.Vector) bool { return vec.FormOf(v) != vec.Ints }) {
		return false
	}
	for i, count := range args[3].Ints {
		var units [3]int64
		for k, arg := range args[:3] {
			var fits bool
			if units[k], fits = decimal.MulInt64(arg.Ints[i], decimal.PowersOfTen[scale-arg.Scale]); !fits {
				return false
			}
		}
		switch x, low, high := units[0], units[1], units[2]; {
		case low >= high || count < 1 || count == math.MaxInt64:
			return false
		case x < low:
			out.Ints[i] = 0
		case x >= high:
			out.Ints[i] = count + 1
		default:
			upper, lower := bits.Mul64(uint64(x-low), uint64(count))
			below, _ := bits.Div64(upper, lower, uint64(high-low))
			out.Ints[i] = int64(below) + 1
		}
	}
	return true
}
