package exec

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// selectAll picks every group's result without a sort, where the values are numbers that fit in
// memory. It lists each group's values, and moves only those that are asked for to their places.
func (r *ranking) selectAll(fraction storage.Value, total int64) (done bool, err error) {
	t, memory := r.call.Args[0].Type, r.worker.run.store.Reserve()
	defer memory.Free()
	if len(r.call.Args) > 1 || vec.IsText(t) || t.Scale == storage.VaryingScale || memory.MustSpill(8*total) {
		return false, nil
	}
	words, ends := vec.Take[int64](int(total)), make([]int64, len(r.counts))
	defer vec.Recycle(words)
	for group := 1; group < len(ends); group++ {
		ends[group] = ends[group-1] + r.counts[group-1]
	}
	rows, flip := &rankedRows{ranking: r}, -vec.Bit[int64](r.call.Ranking.Descending)
	if err := drain(rows, func(page *vec.Batch) error { return listWords(words, ends, page, flip) }); err != nil {
		if declined(err) {
			return false, nil
		}
		return false, err
	}
	results := make([]storage.Value, len(r.counts))
	for group, n := range r.counts {
		own, placed := words[ends[group]-n:ends[group]], int64(0)
		if r.call.Ranking.Fraction == nil { // The mode reads them all.
			slices.Sort(own)
			placed = n
		}
		results[group], err = r.call.Ranking.Pick(n, fraction, func(place int64) aggregate.Ranked {
			if place >= placed {
				moveToPlace(own[placed:], int(place-placed))
				placed = place + 1
			}
			v := valueOfWord(own[place]^flip, t)
			return aggregate.Ranked{Value: v, Key: v}
		})
		if err = cmp.Or(err, r.worker.stop()); err != nil {
			return false, err
		}
	}
	r.results = results
	return true, nil
}

// listWords adds a page's values to their groups' lists, as integers that have the same order.
func listWords(words, ends []int64, page *vec.Batch, flip int64) error {
	v := page.Columns[1]
	if vec.FormOf(v) == vec.Numbers {
		return errTooMany
	}
	for i, group := range page.Columns[0].Ints {
		if v.Kind == storage.Float {
			words[ends[group]] = mirrorNegative(int64(math.Float64bits(v.Floats[i]))) ^ flip
		} else {
			words[ends[group]] = v.Ints[i] ^ flip
		}
		ends[group]++
	}
	return nil
}

// mirrorNegative turns a float's bits into an integer of the same order, and back.
func mirrorNegative(word int64) int64 { return word ^ int64(uint64(word>>63)>>1) }

func valueOfWord(word int64, t storage.Type) storage.Value {
	switch t.Kind {
	case storage.Float:
		return storage.Value{Kind: t.Kind, Float: math.Float64frombits(uint64(mirrorNegative(word)))}
	case storage.Decimal:
		return storage.Value{Kind: t.Kind, Number: decimal.New(word, t.Scale)}
	}
	return storage.Value{Kind: t.Kind, Int: word}
}

// moveToPlace puts at a place the word that sorting would, with none greater before it and none less after.
// It is quickselect, which sorts what is left if its pivots keep failing.
func moveToPlace(words []int64, place int) {
	const fewWords = 12
	for tries := 2 * bits.Len(uint(len(words))); len(words) > fewWords && tries > 0; tries-- {
		a, b, c := words[0], words[len(words)/2], words[len(words)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		switch less := moveLess(words, pivot); {
		case place < less:
			words = words[:less]
		case less > 0:
			words, place = words[less:], place-less
		case pivot == math.MaxInt64:
			return
		default: // The pivot is the least, and perhaps most of them.
			if less = moveLess(words, pivot+1); place < less {
				return
			}
			words, place = words[less:], place-less
		}
	}
	slices.Sort(words)
}

// moveLess moves the words below a pivot to the front, without a branch, and returns how many they are.
func moveLess(words []int64, pivot int64) (less int) {
	for i, word := range words {
		words[i], words[less] = words[less], word
		less += vec.Bit[int](word < pivot)
	}
	return less
}
