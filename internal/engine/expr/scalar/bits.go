package scalar

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// UnsignedType holds every integer of 64 bits without a sign.
var UnsignedType = storage.Type{Kind: storage.Decimal, Size: 20}

// bitsOf rounds a number to 64 bits, as MySQL does: a negative one wraps around.
func bitsOf(v storage.Value) (uint64, error) {
	if v.Kind == storage.Int {
		return uint64(v.Int), nil
	}
	if v.Kind == storage.Float {
		v.Float = math.RoundToEven(v.Float)
	}
	whole, err := Cast(v, storage.Type{Kind: storage.Decimal})
	high, low := decimal.Words(whole.Number)
	if _, signed := decimal.Units(whole.Number); err != nil || !signed && high != 0 {
		return 0, fmt.Errorf("overflow: %s does not fit in 64 bits", describe(v))
	}
	return low, nil
}

// unsigned returns n as an Int or, if that is the kind, as a Decimal.
func unsigned(n uint64, kind storage.Kind) (storage.Value, error) {
	switch {
	case kind == storage.Decimal:
		return value.Decimal(decimal.FromWords(0, n, 0)), nil
	case n > math.MaxInt64:
		return null, fmt.Errorf("overflow: the unsigned result %d is out of the range of BIGINT; cast the operand to DECIMAL(20) first", n)
	}
	return value.Int(int64(n)), nil
}

var bitOperators = map[string]func(a, b uint64) uint64{
	"&":  func(a, b uint64) uint64 { return a & b },
	"|":  func(a, b uint64) uint64 { return a | b },
	"^":  func(a, b uint64) uint64 { return a ^ b },
	"<<": func(a, b uint64) uint64 { return a << b },
	">>": func(a, b uint64) uint64 { return a >> b },
	"~":  func(a, _ uint64) uint64 { return ^a },
}

// MySQL8Bits returns one of MySQL's operators on the bits of numbers, whose
// results have no sign. result is a BIGINT or UnsignedType.
func MySQL8Bits(operator string, operands []storage.Type, result storage.Type) *Call {
	call, apply := &Call{Args: operands, Strict: true}, bitOperators[operator]
	call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		a, errA := bitsOf(args[0])
		b, errB := bitsOf(args[len(args)-1])
		if errA != nil || errB != nil {
			return null, errors.Join(errA, errB)
		}
		return unsigned(apply(a, b), result.Kind)
	})
	return call
}

func bitCount(_ *Env, args []storage.Value) (storage.Value, error) {
	n, err := bitsOf(args[0])
	return value.Int(bits.OnesCount64(n)), err
}

func convertBase(_ *Env, args []storage.Value) (storage.Value, error) {
	return rebase(args[0].Text, args[1].Int, args[2].Int), nil
}

// inBase binds a function that writes a decimal number in another base.
func inBase(base int64) binder {
	return returns(textType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		return rebase(args[0].Text, 10, base), nil
	})
}

// rebase reads the digits that start a text. A negative base means that the number has a sign.
func rebase(text string, from, to int64) storage.Value {
	fromBase, toBase := max(from, -from), max(to, -to)
	if text == "" || min(fromBase, toBase) < 2 || max(fromBase, toBase) > 36 {
		return null
	}
	text = strings.ToLower(trimSpace(text))
	digits := text[signLength(text):]
	digits = digits[:len(digits)-len(strings.TrimLeft(digits, "0123456789abcdefghijklmnopqrstuvwxyz"[:fromBase]))]
	n, err := strconv.ParseUint(digits, int(fromBase), 64) // It saturates.
	switch negative := strings.HasPrefix(text, "-"); {
	case from < 0 && negative:
		n = -min(n, 1<<63)
	case from < 0:
		n = min(n, math.MaxInt64)
	case negative && err == nil:
		n = -n
	}
	if to < 0 {
		return value.Text(strings.ToUpper(strconv.FormatInt(int64(n), int(toBase))))
	}
	return value.Text(strings.ToUpper(strconv.FormatUint(n, int(toBase))))
}

func makeSet(env *Env, args []storage.Value) (storage.Value, error) {
	if args[0].IsNull() {
		return null, nil
	}
	var chosen []storage.Value
	for i, item := range args[1:] {
		if uint64(args[0].Int)>>i&1 != 0 {
			chosen = append(chosen, item)
		}
	}
	return env.join(",", chosen)
}

func exportSet(env *Env, args []storage.Value) (storage.Value, error) {
	words := make([]storage.Value, min(uint64(optionalInt(args, 4, 64)), 64))
	for i := range words {
		words[i] = args[2-args[0].Int>>i&1]
	}
	return env.join(optionalText(args, 3, ","), words)
}
