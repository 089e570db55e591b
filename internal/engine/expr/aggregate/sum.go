package aggregate

import (
	"math"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

type count struct{ states[int64] }

func (c *count) Add(groups []int32, args []*storage.Vector) error {
	switch {
	case len(args) > 0 && len(args[0].Nulls) > 0:
		for i, group := range groups {
			c.of[group] += vec.Bit[int64](!args[0].Nulls[i])
		}
	case len(c.of) == 1:
		c.of[0] += int64(len(groups))
	case len(c.of) <= 16 && len(groups) > 128: // Adding to one word again and again has to wait for memory each time.
		var counts [64]int64
		for i, group := range groups {
			counts[(int(group)<<2|i&3)&63]++
		}
		for i, count := range counts[:4*len(c.of)] {
			c.of[i>>2] += count
		}
	default:
		for _, group := range groups {
			c.of[group]++
		}
	}
	return nil
}

func (c *count) Merge(group int, from Accumulator, fromGroup int) error {
	c.of[group] += from.(*count).of[fromGroup]
	return nil
}

func (c *count) Result(group int) (storage.Value, error) {
	return storage.Value{Kind: storage.Int, Int: c.of[group]}, nil
}

func (c *count) results(first int, out *storage.Vector) bool {
	copy(out.Ints, c.of[first:])
	return true
}

// floatSum keeps three floats' worth of precision, so that the rounded result
// does not depend on how goroutines shared the rows.
type floatSum struct {
	states[floatTotal]
	name string
}

type floatTotal struct {
	longSum
	rows int64
}

// longSum is a sum in three floats, each of which has what the one before lost.
type longSum struct{ sum, rest, restOfRest float64 }

// twoSum returns a + b and exactly what rounding took from it.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

func (t *longSum) add(f float64) {
	t.sum, f = twoSum(t.sum, f)
	t.rest, f = twoSum(t.rest, f)
	t.restOfRest += f
}

// addProduct adds a × b without rounding it.
func (t *longSum) addProduct(a, b float64) {
	product := float64(a * b)
	t.add(product)
	rest, lost := twoSum(t.rest, math.FMA(a, b, -product))
	t.rest, t.restOfRest = rest, t.restOfRest+lost
}

func (t *longSum) merge(other longSum) {
	if t.add(other.sum); !math.IsNaN(other.rest) {
		t.add(other.rest)
		t.add(other.restOfRest)
	}
}

func (t *longSum) value() float64 {
	if math.IsNaN(t.rest) { // It is after an infinity.
		return t.sum
	}
	rounded, lost := twoSum(t.sum, t.rest)
	return rounded + (lost + t.restOfRest)
}

func (s *floatSum) Add(groups []int32, args []*storage.Vector) error {
	v := args[0]
	s.warm(groups)
	for i, group := range groups {
		t := &s.of[group]
		t.add(v.Floats[i])
		t.rows += vec.Bit[int64](!v.IsNull(i))
	}
	return nil
}

func (s *floatSum) Merge(group int, from Accumulator, fromGroup int) error {
	t, other := &s.of[group], from.(*floatSum).of[fromGroup]
	t.rows += other.rows
	t.merge(other.longSum)
	return nil
}

func (s *floatSum) Result(group int) (storage.Value, error) {
	t := s.of[group]
	if t.rows == 0 && s.name != "total" {
		return storage.Value{}, nil
	}
	sum := t.value()
	if s.name == "avg" {
		sum /= float64(t.rows)
	}
	return value.Float(sum), nil
}
