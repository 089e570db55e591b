package oracle

import (
	"database/sql/driver"
	"math"
	"slices"
	"strconv"
	"strings"
)

// references are SQLite functions that compute, in the plainest way, what it
// lacks. Each takes the group_concat of some integers.
var references = []function{
	{"interpolated", 3, func(args []driver.Value) any {
		return ofSorted(args[0], args[2] != int64(0), func(sorted []int64) any {
			place := number(args[1]) * float64(len(sorted)-1)
			low, high := sorted[int(math.Floor(place))], sorted[int(math.Ceil(place))]
			return float64(low) + float64(high-low)*(place-math.Floor(place))
		})
	}},
	{"reaching", 3, func(args []driver.Value) any {
		return ofSorted(args[0], args[2] != int64(0), func(sorted []int64) any {
			i := 0
			for float64(i+1) < number(args[1])*float64(len(sorted)) {
				i++
			}
			return sorted[i]
		})
	}},
	{"commonest", 2, func(args []driver.Value) any {
		return ofSorted(args[0], args[1] != int64(0), func(sorted []int64) any {
			counts := map[int64]int{}
			for _, n := range sorted {
				counts[n]++
			}
			return slices.MaxFunc(sorted, func(a, b int64) int { return counts[a] - counts[b] })
		})
	}},
	{"different", 1, func(args []driver.Value) any {
		return int64(len(slices.Compact(slices.Sorted(slices.Values(integers(args[0]))))))
	}},
	// The variance times the square of the count, which is a whole number.
	{"scatter", 1, func(args []driver.Value) any {
		return ofSorted(args[0], false, func(sorted []int64) any {
			var sum, squares int64
			for _, n := range sorted {
				sum, squares = sum+n, squares+n*n
			}
			return int64(len(sorted))*squares - sum*sum
		})
	}},
	// Item n, counted from 1 or back from -1.
	{"item", 2, func(args []driver.Value) any {
		items, n := integers(args[0]), int(args[1].(int64))
		if n < 0 {
			slices.Reverse(items)
		}
		if n = max(n, -n); n > len(items) {
			return nil
		}
		return items[n-1]
	}},
}

func number(v driver.Value) float64 {
	if n, ok := v.(int64); ok {
		return float64(n)
	}
	return v.(float64)
}

func integers(list any) (items []int64) {
	text, _ := list.(string)
	for field := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
		n, _ := strconv.ParseInt(field, 10, 64)
		items = append(items, n)
	}
	return items
}

// ofSorted is NULL for no integers.
func ofSorted(list any, reversed bool, f func([]int64) any) any {
	items := integers(list)
	if len(items) == 0 {
		return nil
	}
	if slices.Sort(items); reversed {
		slices.Reverse(items)
	}
	return f(items)
}
