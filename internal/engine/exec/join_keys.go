package exec

import (
	"cmp"
	"math"
	"slices"
	stdsort "sort"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// keysOf returns the keys of each of a join's indexes.
func keysOf(n *plan.Join) []plan.Keys {
	if n.Either != nil {
		return n.Either
	}
	return []plan.Keys{{Left: n.LeftKeys, Right: n.RightKeys}}
}

// joinKeys computes the keys of one side of a join.
type joinKeys struct {
	*exprList
	sets []*keySet // for each index
}

// keySet is the values, for the rows in hand, that one joinIndex is searched or filled with.
type keySet struct {
	values          []*storage.Vector
	ends            []*storage.Vector // two, or none without a range; one stands in for the other if that is missing
	atMost, atLeast bool              // which ends the range has
	lookup          vec.Lookup
}

// newJoinKeys compiles the left side's expressions, or the right's, and then any further ones.
func (w *worker) newJoinKeys(n *plan.Join, left bool, further ...*expr.Expr) *joinKeys {
	side, own := n.Right, func(keys plan.Keys) []*expr.Expr { return keys.Right }
	if left {
		side, own = n.Left, func(keys plan.Keys) []*expr.Expr { return keys.Left }
	}
	var list, ends []*expr.Expr
	for _, keys := range keysOf(n) {
		list = append(list, own(keys)...)
	}
	if r := n.Range; r != nil {
		a, b := cmp.Or(r.AtMost, r.AtLeast), cmp.Or(r.AtLeast, r.AtMost)
		ends = own(plan.Keys{Left: []*expr.Expr{a.Left, b.Left}, Right: []*expr.Expr{a.Right, b.Right}})
	}
	k := &joinKeys{exprList: w.newExprList(slices.Concat(list, ends, further), columnsOf(side))}
	values := k.values
	for _, keys := range keysOf(n) {
		set := &keySet{values: values[:len(keys.Left)], ends: k.values[len(list):][:len(ends)]}
		if r := n.Range; r != nil {
			set.atMost, set.atLeast = r.AtMost.Left != nil, r.AtLeast.Left != nil
		}
		k.sets, values = append(k.sets, set), values[len(keys.Left):]
	}
	return k
}

// find looks up the keys of a left batch.
func (k *keySet) find(x *joinIndex, batch *vec.Batch, nullsMatch bool) {
	x.keys.Find(&k.lookup, k.values, batch.Len)
	for _, key := range k.values {
		for i := 0; i < len(key.Nulls) && !nullsMatch; i++ {
			k.lookup.IDs[i] |= -int32(vec.Bit[int](key.Nulls[i])) // Absent has every bit set.
		}
	}
}

// partners returns the rows that may pair with a row of the left batch.
func (k *keySet) partners(x *joinIndex, row int) []int32 {
	id := k.lookup.IDs[row]
	if id == vec.Absent {
		return nil
	}
	from, to := int(x.starts[id]), int(x.starts[id+1])
	if x.ends != nil {
		if expr.HasNull(k.ends, row) {
			return nil
		}
		if k.atMost {
			to = from + countBelow(&x.firsts, from, to, k.ends[0], row, true)
		}
		if k.atLeast {
			from += countBelow(&x.reach, from, to, k.ends[1], row, false)
		}
	}
	return x.order[from:to]
}

// countBelow returns how many of a stretch of rising values lie below limit[at], or with equal at it too.
func countBelow(values *storage.Vector, from, to int, limit *storage.Vector, at int, equal bool) int {
	units, exact, whole := inUnitsOf(values, limit, at)
	if !whole {
		return stdsort.Search(to-from, func(i int) bool { return vec.Compare(values, from+i, limit, at) >= vec.Bit[int](equal) })
	}
	if exact && !equal {
		units--
	}
	const fewRows = 64
	numbers, count, n := values.Ints[from:to], 0, to-from
	if n > fewRows { // A guessed branch lets the processor fetch ahead.
		return stdsort.Search(n, func(i int) bool { return numbers[i] > units })
	}
	for ; n > 1; n -= n / 2 { // Among a few, wrong guesses cost more than fetching does.
		count += n / 2 & -vec.Bit[int](numbers[count+n/2-1] <= units)
	}
	return count + vec.Bit[int](n == 1 && numbers[count] <= units)
}

// inUnitsOf returns v[at] in the units of some whole numbers, rounded down. It returns false if either is of another form.
func inUnitsOf(numbers, v *storage.Vector, at int) (units int64, exact, ok bool) {
	shift := int(numbers.Scale) - int(v.Scale)
	if vec.FormOf(numbers) != vec.Ints || vec.FormOf(v) != vec.Ints || max(shift, -shift) >= len(decimal.PowersOfTen) {
		return 0, false, false
	}
	if shift >= 0 {
		units, ok = decimal.MulInt64(v.Ints[at], decimal.PowersOfTen[shift])
		return units, true, ok && units != math.MinInt64
	}
	units, rest := v.Ints[at]/decimal.PowersOfTen[-shift], v.Ints[at]%decimal.PowersOfTen[-shift]
	return units + rest>>63, rest == 0, true
}
