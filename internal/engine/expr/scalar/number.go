package scalar

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// asFloat returns an Int, a Decimal or a Float as a float64.
func asFloat(v storage.Value) float64 {
	switch v.Kind {
	case storage.Int:
		return float64(v.Int)
	case storage.Decimal:
		return decimal.Float(v.Number)
	}
	return v.Float
}

// beyondAnyLength is yet safe to add.
const beyondAnyLength = 1 << 40

// bounded cuts a number to a whole one that is safe to add.
func bounded(v storage.Value) int64 {
	return int64(min(max(asFloat(v), -beyondAnyLength), beyondAnyLength))
}

func abs(_ *Env, args []storage.Value) (storage.Value, error) {
	v := args[0]
	if v.Int == math.MinInt64 {
		return null, fmt.Errorf("overflow: abs(%d) is out of the range of BIGINT", v.Int)
	}
	v.Int, v.Float, v.Number = max(v.Int, -v.Int), math.Abs(v.Float), decimal.Abs(v.Number)
	return v, nil
}

func sign(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Int(cmp.Compare(asFloat(args[0]), 0)), nil
}

// rounds binds a rounding to the places in the second argument, or to none.
// A DECIMAL never gains places by it.
func rounds(mode decimal.Rounding, fewestPlaces int64) binder {
	placesOf := func(v storage.Value) int { return int(min(max(bounded(v), fewestPlaces), 400)) }
	return func(call *Call, args []Argument) error {
		result := storage.Type{Kind: call.Args[0].Kind}
		if len(args) > 1 && result.Kind == storage.Decimal {
			result.Scale = storage.VaryingScale
			if places := args[1].Constant; places != nil && places.Kind == storage.Int {
				if result.Scale = min(placesOf(*places), call.Args[0].Scale); placesOf(*places) <= 0 {
					result.Scale = 0
				}
			}
		}
		call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
			places := 0
			if len(args) > 1 {
				places = placesOf(args[1])
			}
			return roundTo(args[0], places, mode)
		})
		if places, known := literalPlaces(args); known && places >= 0 {
			call.Batch = roundBatch(places, mode)
		}
		return nil
	}
}

// literalPlaces returns the places of a rounding, unless they may differ from row to row.
func literalPlaces(args []Argument) (places int, known bool) {
	if len(args) == 1 {
		return 0, true
	}
	if literal := args[1].Constant; literal != nil && literal.Kind == storage.Int {
		return int(min(max(literal.Int, -400), 400)), true
	}
	return 0, false
}

// bindRound follows SQLite: negative places are none, and an integer becomes a DOUBLE.
func bindRound(call *Call, args []Argument) error {
	if call.Args[0].Kind == storage.Int {
		call.Args[0] = floatType
	}
	return rounds(decimal.HalfAwayFromZero, 0)(call, args)
}

var floatRoundings = [...]func(float64) float64{
	decimal.HalfAwayFromZero: math.Round, decimal.TowardZero: math.Trunc,
	decimal.Floor: math.Floor, decimal.Ceiling: math.Ceil,
}

// roundAsWritten rounds a float as its shortest form reads, so that 2.675 gives 2.68.
func roundAsWritten(f float64, places int, mode decimal.Rounding) float64 {
	if places == 0 || math.IsInf(f, 0) {
		return floatRoundings[mode](f) + 0 // Adding zero makes -0 plain.
	}
	if places > 0 && places < len(decimal.PowersOfTen) {
		// Binary arithmetic gives the same, except very near a point where the result changes.
		factor := float64(decimal.PowersOfTen[places])
		scaled := float64(f * factor)
		if whole := floatRoundings[mode](scaled - 1e-3); math.Abs(scaled) < 1e12 && whole == floatRoundings[mode](scaled+1e-3) {
			return whole/factor + 0
		}
	}
	if d, ok := decimal.FromFloat(f); ok && places > 0 {
		d, _ = decimal.Rescale(d, min(places, d.Scale()), mode)
		return decimal.Float(d)
	}
	return floatNumeral(f).round(places, mode).float() + 0
}

// roundTo is given negative places only with TowardZero, and none with Floor and Ceiling.
func roundTo(v storage.Value, places int, mode decimal.Rounding) (storage.Value, error) {
	switch {
	case v.Kind == storage.Float:
		return value.Float(roundAsWritten(v.Float, places, mode)), nil
	case places < 0:
		d, _ := parseNumeral(Text(v, storage.Type{})).round(places, mode).decimal(0) // No larger than v.
		return Cast(value.Decimal(d), storage.Type{Kind: v.Kind})
	case v.Kind == storage.Decimal:
		v.Number, _ = decimal.Rescale(v.Number, min(places, v.Number.Scale()), mode) // A lost place makes room for a carry.
	}
	return v, nil
}

// bindMod gives a DOUBLE, as SQLite does, unless the operands are DECIMAL.
func bindMod(call *Call, _ []Argument) error {
	common := unifyNumbers(call.Args[0], call.Args[1])
	result, operand := floatType, common
	if common.Kind == storage.Decimal {
		result, operand = common, decimalType
	}
	call.Args[0], call.Args[1], call.Batch = operand, operand, modBatch
	call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		switch a, b := args[0], args[1]; {
		case asFloat(b) == 0:
			return null, nil
		case a.Kind == storage.Int:
			return value.Float(float64(a.Int % b.Int)), nil
		case a.Kind == storage.Decimal:
			return value.Decimal(decimal.Rem(a.Number, b.Number)), nil
		default:
			return value.Float(math.Mod(a.Float, b.Float)), nil
		}
	})
	return nil
}

func mapsFloat(f func(float64) float64) binder { return maps1(floatType, f) }

func combinesFloats(f func(x, y float64) float64) binder { return maps2(floatType, f) }

// logarithm makes the logarithm of zero NULL rather than infinite.
func logarithm(log func(float64) float64) binder {
	return mapsFloat(func(x float64) float64 {
		if x == 0 {
			return math.NaN()
		}
		return log(x)
	})
}

// log10 is exact for powers of ten, which math.Log10 is not: it puts 1e15 below 15.
func log10(x float64) float64 { return logBase(10, x) }

func logBase(base, x float64) float64 {
	if base <= 0 || base == 1 || x <= 0 {
		return math.NaN()
	}
	log := math.Log(x) / math.Log(base)
	if whole := math.Round(log); math.Abs(whole-log) < 1e-9 && power(base, whole) == x {
		return whole
	}
	return log
}

// power works out whole powers in twice a float's digits, since math.Pow often misses them by a bit.
func power(x, y float64) float64 {
	if y == 2 { // One product is rounded once.
		return x * x
	}
	rough := math.Pow(x, y)
	if size := math.Abs(rough); y != math.Trunc(y) || math.Abs(y) > 1<<20 || !(1e-280 < size && size < 1e280) {
		return rough
	}
	times := func(a, b [2]float64) [2]float64 {
		high := float64(a[0] * b[0])
		low := math.FMA(a[0], b[0], -high) + (a[0]*b[1] + a[1]*b[0])
		return [2]float64{high + low, low - (high + low - high)}
	}
	product, square := [2]float64{1}, [2]float64{x}
	for n := int(math.Abs(y)); n > 0; n, square = n/2, times(square, square) {
		if n%2 == 1 {
			product = times(product, square)
		}
	}
	if y >= 0 {
		return product[0]
	}
	inverse := 1 / product[0]
	return inverse + inverse*(math.FMA(-inverse, product[0], 1)-inverse*product[1])
}

func cotangent(x float64) float64 {
	if x == 0 {
		return math.NaN()
	}
	return 1 / math.Tan(x)
}

func degrees(x float64) float64 { return x * (180 / math.Pi) }
func radians(x float64) float64 { return x * (math.Pi / 180) }

func constant(v storage.Value) binder {
	return returns(storage.Type{Kind: v.Kind}, func(*Env, []storage.Value) (storage.Value, error) { return v, nil })
}

func volatile(result storage.Type, draw func() storage.Value) binder {
	return func(call *Call, _ []Argument) error {
		call.Volatile = true
		call.set(result, func(*Env, []storage.Value) (storage.Value, error) { return draw(), nil })
		return nil
	}
}

// randomInt never gives the least int64, so that abs(random()) cannot overflow.
func randomInt() storage.Value   { return value.Int(max(int64(rand.Uint64()), -math.MaxInt64)) }
func randomFloat() storage.Value { return value.Float(rand.Float64()) }
