package expr

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

var operandTypes = []storage.Type{IntType, FloatType, BoolType, NumberType, {Kind: storage.Decimal, Scale: 2}, {Kind: storage.Decimal, Scale: 19}}

func someValue(r *rand.Rand, t storage.Type, tame bool) storage.Value {
	n := int64(r.IntN(7) - 3)
	if !tame {
		if r.IntN(6) == 0 {
			return storage.Value{}
		}
		n = []int64{n, math.MaxInt64 - 3 + n, math.MinInt64 + 3 + n, 1<<53 + n, 3_037_000_500 * n}[r.IntN(5)]
	}
	switch t.Kind {
	case storage.Float:
		return storage.Value{Kind: t.Kind, Float: []float64{float64(n) / 2, math.Inf(int(n))}[vec.Bit[int](!tame)*r.IntN(2)]}
	case storage.Bool:
		return value.Bool(n > 0)
	case storage.Decimal:
		if t.Scale == storage.VaryingScale {
			t.Scale = r.IntN(3)
		}
		return storage.Value{Kind: t.Kind, Number: decimal.New(n, t.Scale)}
	}
	return storage.Value{Kind: t.Kind, Int: n}
}

// plain makes an evaluator use only the row form of its kernels.
func plain(e Evaluator) Evaluator {
	if s, ok := e.(*strict); ok {
		if s.row != nil {
			s.batch = nil
		}
		for _, arg := range s.args {
			plain(arg)
		}
	}
	return e
}

func TestBatchKernelsAgreeWithRowKernels(t *testing.T) {
	compared := 0
	for seed := range uint64(20_000) {
		r := rand.New(rand.NewPCG(seed, 0))
		in, operands, tame := vec.NewBatch(2), make([]*Expr, 2), r.IntN(2) == 0
		in.Len = 1 + r.IntN(4)
		for c, column := range in.Columns {
			t := operandTypes[r.IntN(len(operandTypes))]
			operands[c] = NewLeaf(Column, c, "c", t)
			column.Reset(t, in.Len)
			for i := range in.Len {
				column.Set(i, someValue(r, t, tame))
			}
		}
		if r.IntN(3) == 0 {
			operands[1] = NewConstant(in.Columns[1].Value(0))
		}
		build, op := NewArithmetic, []Op{Add, Subtract, Multiply, Divide, DivideInt, Modulo}[r.IntN(6)]
		switch r.IntN(14) {
		case 0, 1, 2:
			build, op = NewCompare, Equal+Op(r.IntN(7))
		case 3:
			build = func(_ Op, a, b *Expr) (*Expr, error) { return NewConcat(a, b) }
		case 4:
			build = func(_ Op, a, _ *Expr) (*Expr, error) { return NewCast(a, operandTypes[seed%5]) }
		case 5: // A quotient that goes on, and may then be shown.
			build = func(op Op, a, b *Expr) (*Expr, error) {
				quotient, _ := NewArithmetic(Divide, a, b)
				e, err := NewArithmetic(op, quotient, []*Expr{a, b}[seed%2])
				return []*Expr{Settle(e), e}[seed/2%2], err
			}
		case 6:
			op = Equal + Op(r.IntN(7))
			build = func(op Op, a, b *Expr) (*Expr, error) {
				third, _ := NewArithmetic(Divide, b, NewConstant(value.Decimal(decimal.New(30, 1))))
				return NewCompare(op, []*Expr{a, third}[seed%2], []*Expr{third, a}[seed%2])
			}
		case 7:
			build = func(_ Op, a, _ *Expr) (*Expr, error) {
				return NewCast(a, []storage.Type{TextType, {Kind: storage.Decimal, Size: 3, Scale: 1}, {Kind: storage.Decimal, Size: 30, Scale: 4}}[seed%3])
			}
		case 8:
			build = func(_ Op, a, _ *Expr) (*Expr, error) { return NewNegate(a) }
		case 9:
			build, op = NewBits, BitAnd+Op(r.IntN(5))
		case 10:
			build = func(_ Op, a, b *Expr) (*Expr, error) {
				quotient, _ := NewArithmetic(Divide, a, b)
				return NewCall([]string{"floor", "ceil", "trunc", "round"}[seed%4], []*Expr{quotient})
			}
		}
		e, err := build(op, operands[0], operands[1])
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		compiler, rows := &Compiler{Env: &Env{}, Position: func(id int) int { return id }}, vec.All(in.Len)
		want, wantErr := plain(compiler.Compile(e)).Eval(in, rows)
		got, err := compiler.Compile(e).Eval(in, rows)
		if (err == nil) != (wantErr == nil) {
			t.Fatalf("seed %d, %s: got %v, want %v", seed, e, err, wantErr)
		}
		for i := 0; i < in.Len && err == nil; i++ {
			if compared++; got.Value(i) != want.Value(i) {
				t.Fatalf("seed %d, %s, row %d: got %v, want %v", seed, e, i, got.Value(i), want.Value(i))
			}
		}
		if op.Compares() && err == nil {
			kept, err := Keep(nil, compiler.Compile(e), in, rows)
			if wantKept := slices.DeleteFunc(slices.Clone(rows), func(i int32) bool { return want.Ints[i] == 0 }); !slices.Equal(kept, wantKept) || err != nil {
				t.Fatalf("seed %d, %s: kept %v and %v, want %v", seed, e, kept, err, wantKept)
			}
		}
	}
	if compared < 30_000 {
		t.Errorf("only %d values were compared", compared)
	}
}

// A quotient that is rounded to a whole number, or compared, is computed without its guard places.
func TestQuotientsAreRoundedAndComparedExactly(t *testing.T) {
	for seed := range uint64(5000) {
		r := rand.New(rand.NewPCG(seed, 0))
		in, columns, exact := vec.NewBatch(3), make([]*Expr, 3), make([]*big.Rat, 3)
		for c := range columns {
			units, scale := cmp.Or(r.Int64N(41)-20, 5), r.IntN(3)
			columns[c], exact[c] = NewLeaf(Column, c, "c", decimalType(scale)), big.NewRat(units, decimal.PowersOfTen[scale])
			vec.Fill(in.Columns[c], columns[c].Type, value.Decimal(decimal.New(units, scale)), 1)
		}
		in.Len = 1
		evaluate := func(e *Expr, err error) storage.Value {
			var v *storage.Vector
			if err == nil {
				v, err = (&Compiler{Env: &Env{}, Position: func(id int) int { return id }}).Compile(e).Eval(in, vec.All(1))
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return v.Value(0)
		}
		quotient, _ := NewArithmetic(Divide, columns[0], columns[1])
		want := new(big.Rat).Quo(exact[0], exact[1])
		floor := new(big.Int).Div(want.Num(), want.Denom()).Int64()
		for name, whole := range map[string]int64{"floor": floor, "ceil": floor + vec.Bit[int64](!want.IsInt())} {
			if got := evaluate(NewCall(name, []*Expr{quotient})); got.Number != decimal.New(whole, 0) {
				t.Fatalf("seed %d: the %s of %v is %v", seed, name, want, got.Number)
			}
		}
		order, other := want.Cmp(exact[2]), []*Expr{columns[2], NewConstant(in.Columns[2].Value(0))}[seed%2]
		for op, holds := range map[Op]bool{Less: order < 0, LessEqual: order <= 0, Greater: order > 0, GreaterEqual: order >= 0} {
			if evaluate(NewCompare(op, quotient, other)) != value.Bool(holds) || evaluate(NewCompare(op.Mirror(), other, quotient)) != value.Bool(holds) {
				t.Fatalf("seed %d: %v %s %v is not %v", seed, want, operators[op].symbol, exact[2], holds)
			}
		}
	}
}
