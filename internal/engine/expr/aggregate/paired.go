package aggregate

import (
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// pairSums is the moments of y and of x over the rows that have both, and the sum of their products.
type pairSums struct {
	y, x     moments
	products longSum
}

// pairs is what the functions need of a pairSums. Its squares and products are of distances from the means.
type pairs struct {
	y, x           struct{ mean, squares float64 }
	rows, products float64
}

func (s *pairSums) centered() *pairs {
	p := &pairs{rows: s.x.rows, products: centered(s.x.rows, s.products, s.x.sum, s.y.sum)}
	p.y.mean, p.y.squares, p.x.mean, p.x.squares = s.y.mean(), s.y.deviations(), s.x.mean(), s.x.deviations()
	return p
}

func (p *pairs) slope() float64 { return quotient(p.products, p.x.squares) }

func (p *pairs) correlation() float64 {
	return min(max(quotient(p.products, math.Sqrt(p.x.squares)*math.Sqrt(p.y.squares)), -1), 1)
}

// quotient is NaN, and so NULL, for a divisor of zero.
func quotient(a, b float64) float64 {
	if b == 0 {
		return math.NaN()
	}
	return a / b
}

// ofPairs has each function of two numbers, for a group with rows.
var ofPairs = map[string]func(*pairs) float64{
	"corr":           (*pairs).correlation,
	"covar_pop":      func(p *pairs) float64 { return p.products / p.rows },
	"covar_samp":     func(p *pairs) float64 { return quotient(p.products, p.rows-1) },
	"regr_slope":     (*pairs).slope,
	"regr_intercept": func(p *pairs) float64 { return p.y.mean - p.slope()*p.x.mean },
	"regr_r2": func(p *pairs) float64 {
		if p.y.squares == 0 && p.x.squares != 0 {
			return 1
		}
		return p.correlation() * p.correlation()
	},
	"regr_avgx": func(p *pairs) float64 { return p.x.mean },
	"regr_avgy": func(p *pairs) float64 { return p.y.mean },
	"regr_sxx":  func(p *pairs) float64 { return p.x.squares },
	"regr_syy":  func(p *pairs) float64 { return p.y.squares },
	"regr_sxy":  func(p *pairs) float64 { return p.products },
}

func (c *Call) paired() error {
	args := make([]*expr.Expr, 2)
	for i, arg := range c.Args {
		number, err := expr.AsNumber(arg)
		if err != nil {
			return err
		}
		args[i], _ = expr.NewCoerce(number, expr.FloatType) // Every number is a Float.
	}
	c.Args, c.Type = args, expr.FloatType
	c.New = func(*memory.Scope) Accumulator { return &paired{result: ofPairs[c.Name]} }
	return nil
}

type paired struct {
	states[pairSums]
	result func(*pairs) float64
}

func (p *paired) Add(groups []int32, args []*storage.Vector) error {
	p.warm(groups)
	for i, group := range groups {
		if y, x := args[0], args[1]; !y.IsNull(i) && !x.IsNull(i) {
			sums := &p.of[group]
			sums.y.add(y.Floats[i])
			sums.x.add(x.Floats[i])
			sums.products.addProduct(y.Floats[i], x.Floats[i])
		}
	}
	return nil
}

func (p *paired) Merge(group int, from Accumulator, fromGroup int) error {
	sums, other := &p.of[group], &from.(*paired).of[fromGroup]
	sums.y.merge(&other.y)
	sums.x.merge(&other.x)
	sums.products.merge(other.products)
	return nil
}

func (p *paired) Result(group int) (storage.Value, error) {
	if p.of[group].x.rows == 0 {
		return storage.Value{}, nil
	}
	return value.Float(p.result(p.of[group].centered())), nil
}
