package expr

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

func comparisonKernel(e *Expr) kernel {
	op, constant := e.Op, slices.IndexFunc(e.Args, func(arg *Expr) bool { return !arg.Has(PerRow) })
	var aligner aligner
	var rows []int32
	return kernel{
		seesNull: op == Same,
		row: func(args []storage.Value) (storage.Value, error) {
			var result [1]int64
			compare(op, result[:], []int{scalar.Compare(args[0], args[1])}, []int{0})
			return value.Bool(result[0] == 1), nil
		},
		batch: func(args []*storage.Vector, out *storage.Vector) bool {
			a, b := args[0], args[1]
			if op == Same && len(a.Nulls)+len(b.Nulls) != 0 {
				return false
			}
			switch vec.FormOf(a) {
			case vec.Floats:
				compare(op, out.Ints, a.Floats, b.Floats)
			case vec.Texts:
				if op == Equal || op == NotEqual {
					rows = vec.Resize(rows, out.Len)
					if constant == 0 {
						a, b = b, a
					}
					equalTexts(out.Ints, a.Texts, b.Texts, constant >= 0, vec.Bit[int64](op == NotEqual), rows)
					break
				}
				compare(op, out.Ints, a.Texts, b.Texts)
			default:
				if x, y, ok := aligner.align(a, b); ok {
					compare(op, out.Ints, x, y)
				} else {
					compareNumbers(op, out.Ints, a, b, constant)
				}
			}
			return true
		},
	}
}

// equalTexts narrows the pairs down by their lengths and then by their outer bytes. Neither pass has a
// branch to mispredict, and few pairs but the equal ones are left to compare. alike says that b has one value.
func equalTexts(out []int64, a, b []string, alike bool, flip int64, likely []int32) {
	a, b, likely = a[:len(out)], b[:len(out)], likely[:len(out)]
	n := 0
	if length := len(b[0]); alike && length > 0 {
		for i := range a {
			out[i], likely[n] = flip, int32(i)
			n += vec.Bit[int](len(a[i]) == length)
		}
	} else {
		for i, x := range a {
			sameLength := vec.Bit[int](len(x) == len(b[i]))
			out[i], likely[n] = int64(sameLength&vec.Bit[int](x == ""))^flip, int32(i)
			n += sameLength & vec.Bit[int](x != "")
		}
	}
	likely, n = likely[:n], 0
	for _, i := range likely {
		x, y := a[i], b[i]
		likely[n] = i
		n += vec.Bit[int]((x[0]^y[0])|(x[len(x)-1]^y[len(y)-1]) == 0)
	}
	var equal string // A dictionary's word is known by its address from then on.
	for _, i := range likely[:n] {
		if x := a[i]; len(x) <= 2 || alike && unsafe.StringData(x) == unsafe.StringData(equal) || x == b[i] {
			out[i], equal = 1^flip, x
		}
	}
}

func compare[T cmp.Ordered](op Op, out []int64, a, b []T) {
	if op == Greater || op == GreaterEqual {
		a, b = b, a
	}
	a, b = a[:len(out)], b[:len(out)]
	switch op {
	case Equal, Same:
		for i := range out {
			out[i] = vec.Bit[int64](a[i] == b[i])
		}
	case NotEqual:
		for i := range out {
			out[i] = vec.Bit[int64](a[i] != b[i])
		}
	case Less, Greater:
		for i := range out {
			out[i] = vec.Bit[int64](a[i] < b[i])
		}
	default:
		for i := range out {
			out[i] = vec.Bit[int64](a[i] <= b[i])
		}
	}
}

// keep is Keep for a comparison. Whole numbers against one value, the usual
// filter, are tested and picked in one pass.
func (s *strict) keep(dst []int32, in Input, rows []int32) (_ []int32, err error) {
	if s.values[0], err = s.args[0].Eval(in, rows); err != nil {
		return nil, err
	}
	a := s.values[0]
	if single, ok := s.args[1].(*Single); ok && vec.FormOf(a) == vec.Ints && len(a.Nulls) == 0 {
		if b, err := single.Value(); err == nil && b.Kind == a.Kind && a.Kind != storage.Decimal {
			return keepWithin(dst, rows, a.Ints, s.e.Op, b.Int), nil
		}
	}
	if s.values[1], err = s.args[1].Eval(in, rows); err != nil {
		return nil, err
	}
	v, err := s.compute(len(rows))
	if err != nil {
		return nil, err
	}
	return keepTrue(dst, rows, v), nil
}

// keepWithin takes every comparison as being inside or outside one range.
func keepWithin(dst, rows []int32, values []int64, op Op, b int64) []int32 {
	low, high, outside := b, b, vec.Bit[int](op == NotEqual || op == Less || op == Greater)
	switch op {
	case Less, GreaterEqual:
		high = math.MaxInt64
	case Greater, LessEqual:
		low = math.MinInt64
	}
	n, width := 0, uint64(high-low)
	values = values[:len(rows)]
	for i, row := range rows {
		dst[n] = row
		n += vec.Bit[int](uint64(values[i]-low) <= width) ^ outside
	}
	return dst[:n]
}

// The five states of truth in their order, and the letter of each.
var (
	statesInOrder = [5]storage.Value{
		{Kind: storage.Logic, Int: storage.False}, {Kind: storage.Logic, Int: storage.ProbablyFalse}, {},
		{Kind: storage.Logic, Int: storage.ProbablyTrue}, {Kind: storage.Logic, Int: storage.True},
	}
	stateLetters = "FfStT"
)

func stateRank(v storage.Value) int {
	if v.IsNull() {
		return 2
	}
	return [...]int{storage.False: 0, storage.ProbablyFalse: 1, storage.ProbablyTrue: 3, storage.True: 4}[v.Int]
}

func logicKernel(e *Expr) kernel {
	switch e.Op {
	case LogicLetter:
		return kernel{seesNull: true, row: func(args []storage.Value) (storage.Value, error) {
			rank := stateRank(args[0])
			return storage.Value{Kind: storage.Text, Text: stateLetters[rank : rank+1]}, nil
		}}
	case And, Or:
		return kernel{seesNull: true, row: func(args []storage.Value) (storage.Value, error) {
			least, greatest := len(statesInOrder)-1, 0
			for _, arg := range args {
				least, greatest = min(least, stateRank(arg)), max(greatest, stateRank(arg))
			}
			if e.Op == And {
				return statesInOrder[least], nil
			}
			return statesInOrder[greatest], nil
		}}
	}
	return kernel{seesNull: e.Op != Not, batch: func(args []*storage.Vector, out *storage.Vector) bool {
		switch v := args[0]; e.Op {
		case Not:
			for i, state := range v.Ints {
				out.Ints[i] = state ^ 1
			}
		case IsTrue:
			copy(out.Ints, v.Ints)
		default:
			clear(out.Ints)
			for i, null := range v.Nulls {
				out.Ints[i] = vec.Bit[int64](null)
			}
		}
		return true
	}}
}
