package aggregate

import (
	"math"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// spread is the variances and standard deviations.
type spread struct {
	states[moments]
	ofSample, root bool
}

// moments is the sums of some values and of their squares. They are so long that
// neither the order of the rows nor subtracting them shows in a result.
type moments struct {
	rows         float64
	sum, squares longSum
}

func (m *moments) add(f float64) {
	m.rows++
	m.sum.add(f)
	m.squares.addProduct(f, f)
}

func (m *moments) merge(other *moments) {
	m.rows += other.rows
	m.sum.merge(other.sum)
	m.squares.merge(other.squares)
}

func (m *moments) mean() float64 { return m.sum.value() / m.rows }

// deviations returns the sum of the squares of the distances from the mean.
func (m *moments) deviations() float64 {
	if math.IsInf(m.squares.sum, 0) && !math.IsNaN(m.sum.rest) { // The values are finite, but their squares are not.
		return m.squares.sum
	}
	return max(centered(m.rows, m.squares, m.sum, m.sum), 0)
}

// centered returns the sum of the products of two values' distances from their
// means, given the sums of their products and of each.
func centered(rows float64, products, a, b longSum) float64 {
	const noise = 0x1p-130 // what the sums may have lost, as a part of them
	var total longSum
	addTimes := func(x float64, s longSum) {
		for _, y := range [...]float64{s.sum, s.rest, s.restOfRest} {
			if x != 0 && y != 0 { // Most sums have no rest.
				total.addProduct(x, y)
			}
		}
	}
	addTimes(rows, products)
	for _, x := range [...]float64{a.sum, a.rest, a.restOfRest} {
		addTimes(-x, b)
	}
	if math.Abs(total.value()) <= noise*rows*math.Abs(products.sum) {
		return 0
	}
	return total.value() / rows
}

func newSpread(name string) *spread {
	return &spread{ofSample: strings.HasSuffix(name, "_samp"), root: strings.HasPrefix(name, "std")}
}

func (s *spread) Add(groups []int32, args []*storage.Vector) error {
	s.warm(groups)
	for i, group := range groups {
		if !args[0].IsNull(i) {
			s.of[group].add(args[0].Floats[i])
		}
	}
	return nil
}

func (s *spread) Merge(group int, from Accumulator, fromGroup int) error {
	s.of[group].merge(&from.(*spread).of[fromGroup])
	return nil
}

func (s *spread) Result(group int) (storage.Value, error) {
	m := &s.of[group]
	freedom := m.rows - float64(vec.Bit[int](s.ofSample))
	if freedom <= 0 {
		return storage.Value{}, nil
	}
	if s.root {
		return value.Float(math.Sqrt(m.deviations() / freedom)), nil
	}
	return value.Float(m.deviations() / freedom), nil
}
