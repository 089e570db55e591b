package scalar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// compareAll gives all arguments the type in which they compare. Text takes the
// type of the others, as it does beside a comparison operator.
func compareAll(call *Call) error {
	var common storage.Type
	for _, t := range call.Args {
		if t.Kind == storage.Text {
			continue
		}
		unified, ok := Unify(common, t)
		if !ok {
			return fmt.Errorf("a %s cannot be compared with a %s", value.TypeName(common), value.TypeName(t))
		}
		common = unified
	}
	if slices.ContainsFunc(call.Args, func(t storage.Type) bool { return t.Kind == storage.Text }) {
		switch common.Kind {
		case storage.Null:
			common = textType
		case storage.Int, storage.Decimal:
			common = decimalType
		}
	}
	for i := range call.Args {
		call.Args[i] = common
	}
	return nil
}

// extreme binds greatest, for a direction of 1, or least, for -1.
func extreme(direction int) binder {
	return func(call *Call, known []Argument) error {
		err, compare, growth := compareAll(call), Compare, int64(0)
		if i := slices.IndexFunc(known, func(arg Argument) bool { return arg.Collator != nil }); i >= 0 && call.Args[0].Kind == storage.Text {
			key := known[i].Collator.Key
			growth = known[i].Collator.Growth()
			compare = func(a, b storage.Value) int { return strings.Compare(key(a.Text), key(b.Text)) }
		} else {
			call.Batch = extremeBatch(direction)
		}
		call.set(call.Args[0], func(env *Env, args []storage.Value) (storage.Value, error) {
			if err := env.reserve(growth * textBytes(args)); err != nil {
				return null, err
			}
			return slices.MaxFunc(args, func(a, b storage.Value) int { return direction * compare(a, b) }), nil
		})
		return err
	}
}

func bindField(call *Call, _ []Argument) error {
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		at := slices.IndexFunc(args[1:], func(v storage.Value) bool { return !v.IsNull() && Compare(args[0], v) == 0 })
		return value.Int(at + 1), nil
	})
	return compareAll(call)
}

func nthText(_ *Env, args []storage.Value) (storage.Value, error) {
	if n := args[0].Int; 0 < n && n < int64(len(args)) {
		return args[n], nil
	}
	return null, nil
}

func isNull(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Bool(args[0].IsNull()), nil
}

func first(_ *Env, args []storage.Value) (storage.Value, error) { return args[0], nil }

var typeNames = [...]string{
	storage.Null: "null", storage.Bool: "boolean", storage.Logic: "boolean", storage.Int: "integer",
	storage.Float: "real", storage.Decimal: "decimal", storage.Text: "text", storage.Blob: "blob",
	storage.Date: "date", storage.Time: "time", storage.DateTime: "datetime",
}

func typeOf(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Text(typeNames[args[0].Kind]), nil
}
