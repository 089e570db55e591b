package aggregate

import (
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// pairs is the moments of y and of x over the rows that have both, and the sum
// of the products of their distances from their means.
type pairs struct {
	y, x     moments
	products float64
}

func (p *pairs) add(other pairs) {
	if other.x.rows == 0 {
		return
	}
	share := other.x.rows / (p.x.rows + other.x.rows)
	p.products += other.products + (other.x.mean-p.x.mean)*(other.y.mean-p.y.mean)*p.x.rows*share
	p.y.add(other.y)
	p.x.add(other.x)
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
	"covar_pop":      func(p *pairs) float64 { return p.products / p.x.rows },
	"covar_samp":     func(p *pairs) float64 { return quotient(p.products, p.x.rows-1) },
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
	c.Args, c.Type, c.NeedsOrder = args, expr.FloatType, true
	c.New = func(*memory.Scope) Accumulator { return &paired{result: ofPairs[c.Name]} }
	return nil
}

type paired struct {
	states[pairs]
	result func(*pairs) float64
}

func (p *paired) Add(groups []int32, args []*storage.Vector) error {
	for i, group := range groups {
		if y, x := args[0], args[1]; !y.IsNull(i) && !x.IsNull(i) {
			p.of[group].add(pairs{y: moments{rows: 1, mean: y.Floats[i]}, x: moments{rows: 1, mean: x.Floats[i]}})
		}
	}
	return nil
}

func (p *paired) Merge(group int, from Accumulator, fromGroup int) error {
	p.of[group].add(from.(*paired).of[fromGroup])
	return nil
}

func (p *paired) Result(group int) (storage.Value, error) {
	if p.of[group].x.rows == 0 {
		return storage.Value{}, nil
	}
	return value.Float(p.result(&p.of[group])), nil
}
