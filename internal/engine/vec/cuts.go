package vec

import (
	"math/bits"
	"sort"

	"github.com/pldata-go/pldata/storage"
)

// Cuts divides an order into ranges, numbered from 0, at some rows. A row that ties with a cut
// falls after it. Any number of goroutines may use it.
type Cuts struct {
	keys  []SortKey
	rows  *Batch     // in order, a column for each key
	codes [][]uint64 // by key, of each row
	runs  [][]run    // likewise

	// The first key's codes, from the least of the cuts on, are split into stretches of 1<<shift.
	// index has the first cut of each, which leaves most rows none to be compared with.
	index []int32
	shift int
}

// run has the first later cut that differs from one in a key's code, and in its value.
type run struct{ ofCode, ofValue int }

const indexBits = 12

// NewCuts returns the cuts at some sorted rows, whose columns are the keys'.
func NewCuts(rows *Batch, keys []SortKey) *Cuts {
	c := &Cuts{keys: keys, rows: rows}
	for k, key := range keys {
		v := rows.Columns[k]
		codes, runs := key.Codes(nil, v), make([]run, rows.Len)
		for i := rows.Len - 1; i >= 0; i-- {
			if runs[i] = (run{i + 1, i + 1}); i+1 < rows.Len && codes[i] == codes[i+1] {
				if runs[i].ofCode = runs[i+1].ofCode; key.Compare(v, i, v, i+1) == 0 {
					runs[i] = runs[i+1]
				}
			}
		}
		c.codes, c.runs = append(c.codes, codes), append(c.runs, runs)
	}
	if first := c.codes[0]; len(first) > 0 {
		c.shift = max(bits.Len64(first[len(first)-1]-first[0])-indexBits, 0)
		c.index = make([]int32, 1<<indexBits+2)
		for _, code := range first {
			c.index[(code-first[0])>>c.shift+1]++
		}
		for i := range c.index[1:] {
			c.index[i+1] += c.index[i]
		}
	}
	return c
}

// start narrows each row's cuts down to those in the stretch of its first code.
func (c *Cuts) start(p *Placing) {
	least, n := c.codes[0][0], 0
	for row, code := range p.codes {
		stretch := min((max(code, least)-least)>>(c.shift&63), 1<<indexBits)
		first, end := c.index[stretch], c.index[stretch+1]
		p.firsts[row], p.Ranges[row], p.open[n] = first, end, int32(row)
		n += Bit[int](first < end)
	}
	p.open = p.open[:n]
}

// Ranges returns how many there are.
func (c *Cuts) Ranges() int { return c.rows.Len + 1 }

// Placing is the answer of Place, and its reusable memory.
type Placing struct {
	Ranges []int32 // by row; also the end of the cuts that it ties with so far
	firsts []int32 // by row, the first of those cuts
	open   []int32 // the rows that tie with any
	codes  []uint64
}

// Place finds the range of each of n rows, given a vector for each key.
func (c *Cuts) Place(p *Placing, values []*storage.Vector, n int) {
	p.Ranges, p.firsts, p.open = Resize(p.Ranges, n), Resize(p.firsts, n), Resize(p.open, n)
	if c.rows.Len == 0 {
		clear(p.Ranges)
		return
	}
	for k := 0; k < len(c.keys) && len(p.open) > 0; k++ {
		v, cuts, open := values[k], c.codes[k], p.open[:0]
		if p.codes = c.keys[k].Codes(p.codes, v); k == 0 {
			c.start(p)
		}
		exact := FormOf(v) == Ints && v.Kind != storage.Decimal && len(v.Nulls)+len(c.rows.Columns[k].Nulls) == 0
		for _, row := range p.open {
			first, end, code := int(p.firsts[row]), int(p.Ranges[row]), p.codes[row]
			if cuts[first] != code {
				first += countBelow(cuts[first:end], code)
			}
			if first < end && cuts[first] == code {
				if end = min(end, c.runs[k][first].ofCode); !exact {
					first, end = c.compareWith(k, first, end, v, int(row))
				}
			} else {
				end = first
			}
			if p.firsts[row], p.Ranges[row] = int32(first), int32(end); first < end {
				open = append(open, row)
			}
		}
		p.open = open
	}
}

// countBelow is a binary search without a branch to mispredict.
func countBelow(sorted []uint64, code uint64) (count int) {
	n := len(sorted)
	for ; n > 1; n -= n / 2 {
		count += n / 2 & -Bit[int](sorted[count+n/2-1] < code)
	}
	if n == 1 {
		count += Bit[int](sorted[count] < code)
	}
	return count
}

// compareWith narrows some cuts whose code is that of a value down to those that equal it.
func (c *Cuts) compareWith(k, first, end int, v *storage.Vector, row int) (from, to int) {
	compare := func(cut int) int { return c.keys[k].Compare(c.rows.Columns[k], cut, v, row) }
	order := compare(first)
	switch {
	case order > 0:
		return first, first
	case order == 0:
		return first, min(end, c.runs[k][first].ofValue)
	}
	from = first + sort.Search(end-first, func(i int) bool { return compare(first+i) >= 0 })
	if from == end || compare(from) > 0 {
		return from, from
	}
	return from, min(end, c.runs[k][from].ofValue)
}
