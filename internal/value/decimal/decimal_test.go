package decimal

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// anyDecimal favours the edges of int64 and of 38 digits, where the paths part.
var anyDecimal = rapid.Custom(func(t *rapid.T) Decimal {
	digits := rapid.StringMatching(`-?([0-9]{1,3}|[0-9]{17,20}|[0-9]{21,36}|[0-9]{37,38}|9{38}|922337203685477580[789]|50{0,20})`).Draw(t, "units")
	units, _ := new(big.Int).SetString(digits, 10)
	d, ok := FromBig(units, rapid.IntRange(0, MaxDigits).Draw(t, "scale"))
	if !ok || Big(d).Cmp(units) != 0 {
		t.Fatalf("%s became %v, %v", digits, d, ok)
	}
	return d
})

func exact(d Decimal) *big.Rat { return new(big.Rat).SetFrac(Big(d), bigPower(d.Scale())) }

// rounded returns the units of x at scale places, by the definition of each mode.
func rounded(x *big.Rat, scale int, mode Rounding) *big.Int {
	size := new(big.Rat).Mul(x, new(big.Rat).SetInt(bigPower(scale)))
	if size.Abs(size); mode == HalfAwayFromZero {
		size.Add(size, big.NewRat(1, 2))
	}
	units := new(big.Int).Quo(size.Num(), size.Denom())
	if !size.IsInt() && (mode == Floor && x.Sign() < 0 || mode == Ceiling && x.Sign() > 0) {
		units.Add(units, big.NewInt(1))
	}
	return units.Mul(units, big.NewInt(int64(x.Sign())))
}

func TestArithmeticAgreesWithBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			checkArithmetic(t, anyDecimal.Draw(t, "a"), anyDecimal.Draw(t, "b"))
		}
	})
}

func checkArithmetic(t *rapid.T, a, b Decimal) {
	x, y := exact(a), exact(b)
	mode := Rounding(rapid.IntRange(0, int(Ceiling)).Draw(t, "mode"))
	expect := func(op string, want *big.Rat, scale int) func(Decimal, bool) {
		return func(got Decimal, ok bool) {
			units := rounded(want, scale, mode)
			if fits := units.CmpAbs(tooBig) < 0 && scale <= MaxDigits; ok != fits || ok && (got.Scale() != scale || Big(got).Cmp(units) != 0) {
				t.Fatalf("%s of %v and %v is %v, %v; want %v at %d places", op, a, b, got, ok, units, scale)
			}
		}
	}
	finer, scale := max(a.Scale(), b.Scale()), rapid.IntRange(0, MaxDigits).Draw(t, "scale")
	expect("Neg", new(big.Rat).Neg(x), a.Scale())(Neg(a), true)
	expect("Add", new(big.Rat).Add(x, y), finer)(Add(a, b))
	expect("Mul", new(big.Rat).Mul(x, y), a.Scale()+b.Scale())(Mul(a, b))
	expect("Rescale", x, scale)(Rescale(a, scale, mode))
	if y.Sign() != 0 {
		quotient := new(big.Rat).Quo(x, y)
		expect("Div", quotient, scale)(Div(a, b, scale, mode))
		taken := new(big.Rat).SetInt(rounded(quotient, 0, TowardZero))
		expect("Rem", taken.Sub(x, taken.Mul(taken, y)), finer)(Rem(a, b), true)
	}
	if Compare(a, b) != x.Cmp(y) || Sign(a) != x.Sign() {
		t.Fatalf("%v and %v are misordered", a, b)
	}
	if want, _ := x.Float64(); Float(a) != want {
		t.Fatalf("Float(%v) = %v", a, Float(a))
	}
	if back, ok := Parse(a.String()); a.String() != x.FloatString(a.Scale()) || !ok || back != a {
		t.Fatalf("%s is written %v, and read as %v", x.FloatString(a.Scale()), a, back)
	}
}

// Words at the ends of their range reach the corrections that random digits never need.
func TestLongDivisionAgreesWithBig(t *testing.T) {
	word := rapid.OneOf(rapid.SampledFrom([]uint64{0, 1, 1<<63 - 1, 1 << 63, math.MaxUint64 - 1, math.MaxUint64}), rapid.Uint64())
	asBig := func(w wide) *big.Int {
		n := new(big.Int)
		for _, word := range slices.Backward(w[:]) {
			n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(word))
		}
		return n
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			words := rapid.SliceOfN(word, 6, 6).Draw(t, "words")
			w, high, low := wide(words), words[4], words[5]
			if high|low == 0 {
				continue
			}
			divisor := asBig(wide{low, high})
			want, rest := new(big.Int).QuoRem(asBig(w), divisor, new(big.Int))
			if inexact, half := w.divide(high, low); asBig(w).Cmp(want) != 0 || inexact != (rest.Sign() != 0) || half != (rest.Lsh(rest, 1).Cmp(divisor) >= 0) {
				t.Fatalf("got %v, %v, %v; want %v", asBig(w), inexact, half, want)
			}
		}
	})
}

func TestMulInt64(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Int64().Draw(t, "a"), rapid.Int64().Draw(t, "b")
		want := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
		if got, ok := MulInt64(a, b); ok != want.IsInt64() || ok && got != want.Int64() {
			t.Fatalf("got %d, %v", got, ok)
		}
	})
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"+007.50": "7.50", ".5": "0.5", "5.": "5", "-0.0": "0.0",
		"": "", "-": "", ".": "", "1.2.3": "", "1e3": "", " 1": "", tooBig.String(): "", "0." + tooBig.String(): "",
	} {
		if d, ok := Parse(text); ok != (want != "") || ok && d.String() != want {
			t.Errorf("Parse(%q) = %v, %v", text, d, ok)
		}
	}
}

func TestFromFloat(t *testing.T) {
	for f, want := range map[float64]string{0.1: "0.1", -1e20: "-100000000000000000000", 1e38: "", 1e-39: "", math.Inf(1): "", math.NaN(): ""} {
		if d, ok := FromFloat(f); ok != (want != "") || ok && d.String() != want {
			t.Errorf("FromFloat(%v) = %v, %v", f, d, ok)
		}
	}
}

func TestGuardedRatiosKeepTheirDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := anyDecimal.Draw(t, "a"), anyDecimal.Draw(t, "b"), anyDecimal.Draw(t, "c")
		if Sign(c) == 0 {
			return
		}
		want := new(big.Rat).Mul(exact(a), exact(b))
		want.Quo(want, exact(c))
		shown := min(a.Scale()+b.Scale()+DivisionPlaces, MaxDigits)
		got, ok := Ratio{Over: []Decimal{a, b}, Under: []Decimal{c}}.Guarded()
		if fits := rounded(want, shown, HalfAwayFromZero).CmpAbs(tooBig) < 0; ok != fits {
			t.Fatalf("got %v, %v", got, ok)
		}
		if !ok {
			return
		}
		enough := Big(got).CmpAbs(bigPower(significantDigits)) >= 0 || got.Scale() == MaxDigits || want.Sign() == 0
		if Big(got).Cmp(rounded(want, got.Scale(), HalfAwayFromZero)) != 0 || !enough || Settle(got).Scale() != shown {
			t.Fatalf("got %v with %d guard places for %v", got, Guard(got), want)
		}
		// Guard places never make a result overflow, and it is off by no more than its last place.
		for name, op := range map[string]struct {
			own   func(Decimal, Decimal) (Decimal, bool)
			exact func(z, x, y *big.Rat) *big.Rat
			shown int
		}{"Add": {Add, (*big.Rat).Add, max(shown, a.Scale())}, "Mul": {Mul, (*big.Rat).Mul, shown + a.Scale()}} {
			result, ok := op.own(got, a)
			want := op.exact(new(big.Rat), exact(got), exact(a))
			fits := op.shown <= MaxDigits && rounded(want, op.shown, HalfAwayFromZero).CmpAbs(tooBig) < 0
			if ok != fits || ok && (result.shown() != op.shown || Big(result).Cmp(rounded(want, result.Scale(), HalfAwayFromZero)) != 0) {
				t.Fatalf("%s of %v and %v is %v, %v", name, got, a, result, ok)
			}
		}
	})
}

func TestAppendUnitsAgreesWithBig(t *testing.T) {
	cases := []int64{math.MaxInt64, math.MinInt64}
	for _, power := range PowersOfTen {
		cases = append(cases, power-1, power, -power, 1-power)
	}
	for n := int64(0); n < 1e8; n += 9973 {
		cases = append(cases, n)
	}
	for _, units := range cases {
		for _, scale := range []int{0, 1, 2, 7, 8, 18} {
			want := "=" + big.NewRat(units, PowersOfTen[scale]).FloatString(scale)
			if got := string(AppendUnits([]byte("="), units, scale)); got != want {
				t.Fatalf("%d units at scale %d print as %s, want %s", units, scale, got, want)
			}
		}
	}
}

func TestFloatIsTheNearest(t *testing.T) {
	check := func(d Decimal) error {
		if want, _ := exact(d).Float64(); Float(d) != want {
			return fmt.Errorf("%v is %v, want %v", d, Float(d), want)
		}
		return nil
	}
	// Halfway between two floats, and a last place to either side.
	for _, text := range []string{"9007199254740993.000000000000000000000", "9007199254740993.000000000000000000001", "-9007199254740994.999999999999999999999"} {
		d, _ := Parse(text)
		if err := check(d); err != nil {
			t.Error(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		d := anyDecimal.Draw(t, "d")
		if err := check(WithGuard(d, rapid.IntRange(0, d.Scale()).Draw(t, "guard"))); err != nil {
			t.Fatal(err)
		}
	})
}

func TestCutUnitsAgreesWithBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		units := rapid.OneOf(rapid.Int64(), rapid.Int64Range(-60, 60)).Draw(t, "units")
		digits, mode := rapid.IntRange(0, 18).Draw(t, "digits"), Rounding(rapid.IntRange(0, 3).Draw(t, "mode"))
		var got [1]int64
		if CutUnits(got[:], []int64{units}, digits, mode); got[0] != rounded(exact(New(units, digits)), 0, mode).Int64() {
			t.Fatalf("got %d", got[0])
		}
	})
}

func TestQuotientsAgreeWithRatios(t *testing.T) {
	divided := 0
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 0))
		draw := func() int64 { return int64(r.Uint64()) >> r.IntN(64) }
		over, under, b := r.IntN(8), r.IntN(8), int64(1)
		quotients, _ := NewQuotients(over, under, 1)
		for range 12 {
			if r.IntN(4) == 0 { // A divisor that stays takes a way of its own.
				b = cmp.Or(draw(), 100)
			}
			var got Decimal
			if a := draw(); quotients.Divide(&got, a, b) {
				if want, _ := (Ratio{Over: []Decimal{New(a, over)}, Under: []Decimal{New(b, under)}}).Guarded(); got != want {
					t.Fatalf("seed %d: %v / %v is %v, want %v", seed, New(a, over), New(b, under), got, want)
				}
				divided++
			}
		}
	}
	if divided < 25_000 {
		t.Errorf("only %d quotients were compared", divided)
	}
}
