package expr

import (
	"encoding/binary"
	"math"
	"math/big"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// NewRowKey returns one value that stands for several: NULL if any of them is,
// and otherwise equal exactly when they all are.
func NewRowKey(values []*Expr) *Expr {
	return node(RowKey, storage.Type{Kind: storage.Blob}, Map(values, Key)...)
}

// NewRowKeyWithNulls is NewRowKey, but is never NULL: it takes NULL as one more value.
func NewRowKeyWithNulls(values []*Expr) *Expr {
	return finish(Expr{Op: NullsKey, Type: storage.Type{Kind: storage.Blob}, Args: NewRowKey(values).Args, Pos: values[0].Pos})
}

func rowKey(args []storage.Value) (storage.Value, error) {
	var key []byte
	for _, v := range args {
		key = AppendKey(key, v)
	}
	return storage.Value{Kind: storage.Blob, Text: string(key)}, nil
}

// AppendKey appends bytes that are the same for two values of one kind exactly
// when they are equal or both NULL.
func AppendKey(dst []byte, v storage.Value) []byte {
	switch v.Kind {
	case storage.Null:
		return append(dst, 0)
	case storage.Float:
		v.Int = int64(math.Float64bits(v.Float + 0)) // The sum has no negative zero.
	case storage.Decimal:
		if v.Text = v.Number.String(); v.Number.Scale() > 0 {
			v.Text = strings.TrimSuffix(strings.TrimRight(v.Text, "0"), ".")
		}
	}
	return append(binary.AppendVarint(append(dst, 1), v.Int+int64(len(v.Text))), v.Text...)
}

// Past 2^53 an integer is rounded on its way to a float. So where such an
// integer may meet a float, it is the float that is converted: to a decimal
// that stands among the integers just where it does.

const (
	exactInFloat = 1 << 53

	// NarrowIntSize is the largest Size of an Int whose every value is a float.
	NarrowIntSize = 6
)

// roundsInFloat reports whether comparing f and n as floats could go wrong.
func roundsInFloat(f, n *Expr) bool {
	switch {
	case f.Type.Kind != storage.Float || n.Type.Kind != storage.Int, f.Op == Constant && math.Abs(f.Value.Float) < exactInFloat:
		return false
	case n.Op == Constant:
		return n.Value.Int > exactInFloat || n.Value.Int < -exactInFloat
	}
	return n.Type.Size == 0 || n.Type.Size > NarrowIntSize
}

// facing returns e, or what must stand for it to be compared with other.
func facing(e, other *Expr) *Expr {
	if !roundsInFloat(e, other) {
		return besideKey(textBeside(e, other), other)
	}
	return Fold(node(WholeKey, storage.Type{Kind: storage.Decimal, Scale: 1}, e))
}

// tenths returns the units of a float's key, if they fit: its whole part, and
// a half for any fraction.
func tenths(f float64) (units int64, fits bool) {
	return 5 * (int64(math.Floor(f)) + int64(math.Ceil(f))), math.Abs(f) <= exactInFloat
}

var wholeKeyKernel = kernel{
	row: func(args []storage.Value) (storage.Value, error) {
		const pastEveryInt = 1 << 64
		units, fits := tenths(args[0].Float)
		key := decimal.New(units, 1)
		if !fits {
			whole, _ := big.NewFloat(min(max(args[0].Float, -pastEveryInt), pastEveryInt)).Int(nil)
			key, _ = decimal.FromBig(whole.Mul(whole, big.NewInt(10)), 1)
		}
		return storage.Value{Kind: storage.Decimal, Number: key}, nil
	},
	batch: func(args []*storage.Vector, out *storage.Vector) (fits bool) {
		for i, f := range args[0].Floats {
			if out.Ints[i], fits = tenths(f); !fits {
				return false
			}
		}
		return true
	},
}

// Pack returns one BLOB that holds all the values.
func Pack(values []*Expr) *Expr {
	call := &scalar.Call{Args: Types(values), Result: storage.Type{Kind: storage.Blob}}
	call.New = func() scalar.Func {
		row := vec.NewBatch(len(values))
		return func(env *scalar.Env, args []storage.Value) (storage.Value, error) {
			for i, v := range args {
				vec.Fill(row.Columns[i], call.Args[i], v, 1)
			}
			row.Len = 1
			defer row.Truncate(0)
			if size := row.Bytes(); size > scalar.SmallValue {
				if err := env.Meter.Reserve(size); err != nil {
					return storage.Value{}, err
				}
			}
			return value.Blob(string(vec.Encode(nil, row))), nil
		}
	}
	return finish(Expr{Op: Call, Type: call.Result, Args: values, Name: "row", Call: call})
}

// Unpack returns the values that Pack put in packed. If that is NULL, so are they.
func Unpack(packed *Expr, like []*Expr) []*Expr {
	item := func() scalar.Func {
		row := vec.NewBatch(len(like))
		return func(_ *scalar.Env, args []storage.Value) (storage.Value, error) {
			vec.Decode(row, []byte(args[0].Text), false)
			defer row.Truncate(0) // Each item would keep a copy of them all.
			return row.Columns[args[1].Int-1].Value(0), nil
		}
	}
	values := make([]*Expr, len(like))
	for i, e := range like {
		call := &scalar.Call{Args: []storage.Type{packed.Type, IntType}, Result: e.Type, Strict: true, New: item}
		values[i] = finish(Expr{Op: Call, Type: e.Type, Shown: e.Shown, Args: []*Expr{packed, NewInt(int64(i + 1))}, Name: "item", Call: call})
	}
	return values
}
