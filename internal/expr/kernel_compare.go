package expr

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/expr/scalar"
	"github.com/pldata-go/pldata/internal/vec"
	"github.com/pldata-go/pldata/storage"
)

func comparisonKernel(op Op) kernel {
	var aligner aligner
	return kernel{
		seesNull: op == Same,
		row: func(args []storage.Value) (storage.Value, error) {
			var result [1]int64
			compare(op, result[:], []int{scalar.Compare(args[0], args[1])}, []int{0})
			return boolValue(result[0] == 1), nil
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
				compare(op, out.Ints, a.Texts, b.Texts)
			default:
				x, y, ok := aligner.align(a, b)
				if !ok {
					return false
				}
				compare(op, out.Ints, x, y)
			}
			return true
		},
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
