package scalar

import (
	"math"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// mostMySQLPlaces is the finest scale of MySQL's DECIMAL.
const mostMySQLPlaces = 30

// roundFloat scales, rounds and scales back in binary, as MySQL does, so that
// 2.5 goes to 2 and 0.29 is cut to 0.28.
func roundFloat(f float64, places int, mode decimal.Rounding) float64 {
	whole, factor := math.RoundToEven, math.Pow10(max(places, -places))
	if mode == decimal.TowardZero {
		whole = math.Trunc
	}
	switch {
	case places < 0 && math.IsInf(factor, 0):
		return 0
	case places < 0:
		return whole(f/factor)*factor + 0
	case math.IsInf(factor, 0), math.IsInf(f*factor, 0):
		return f
	}
	return whole(f*factor)/factor + 0
}

// mysqlRounds binds round or truncate. A DECIMAL gets the places that a literal
// asks for, and otherwise keeps its own.
func mysqlRounds(mode decimal.Rounding) binder {
	return func(call *Call, args []Argument) error {
		result := storage.Type{Kind: call.Args[0].Kind}
		if len(args) > 1 && result.Kind == storage.Decimal {
			if result.Scale = call.Args[0].Scale; args[1].Constant != nil && args[1].Constant.Kind == storage.Int {
				result.Scale = int(min(max(args[1].Constant.Int, 0), mostMySQLPlaces))
			}
		}
		call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
			places := int(min(max(optionalInt(args, 1, 0), -400), 400))
			if args[0].Kind == storage.Float {
				return value.Float(roundFloat(args[0].Float, places, mode)), nil
			}
			rounded, err := roundTo(args[0], places, mode)
			if err != nil {
				return null, err
			}
			return Cast(rounded, result)
		})
		switch places, known := literalPlaces(args); {
		case known && result.Kind == storage.Float:
			call.Batch = each1(func(f float64) float64 { return roundFloat(f, places, mode) })
		case known && places == result.Scale && places <= max(call.Args[0].Scale, 0):
			call.Batch = roundBatch(places, mode)
		}
		return nil
	}
}

// bindWholeMod is bindMod, but integers stay integers.
func bindWholeMod(call *Call, args []Argument) error {
	if call.Args[0].Kind != storage.Int || call.Args[1].Kind != storage.Int {
		return bindMod(call, args)
	}
	call.Batch = modBatch
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		if args[1].Int == 0 {
			return null, nil
		}
		return value.Int(args[0].Int % args[1].Int), nil
	})
	return nil
}
