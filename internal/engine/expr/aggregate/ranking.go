package aggregate

import (
	"errors"
	"math"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Ranking describes a call that needs a group's values in order: a percentile
// or the mode. It has no accumulator here, since those values may not fit in
// memory. The executor sorts them by the call's last argument, and calls Pick.
type Ranking struct {
	Descending bool
	Fraction   *expr.Expr // the same for every row; nil for the mode

	interpolates bool
}

// Ranked is a value of a group, and what it is sorted by.
type Ranked struct{ Value, Key storage.Value }

func (r *Ranking) equals(other *Ranking) bool {
	return r == nil || r.Descending == other.Descending && (r.Fraction == nil || r.Fraction.Equals(other.Fraction))
}

func (c *Call) ranking() (err error) {
	arg := c.Args[0]
	r := &Ranking{interpolates: c.Name == "median" || c.Name == "percentile_cont" || c.Name == "quantile_cont"}
	switch {
	case c.Name == "median":
		r.Fraction = expr.NewConstant(value.Decimal(decimal.New(5, 1)))
	case c.Name == "mode":
	case c.Args[1].Has(expr.PerRow | expr.UsesOuter | expr.HasQuery):
		return errs.New(errs.Unsupported, "the fraction of %s must be a number or a placeholder", c.Name)
	default:
		if r.Fraction, err = expr.NewCoerce(c.Args[1], expr.NumberType); err != nil {
			return err
		}
	}
	c.Type, c.Shown = arg.Type, arg.Shown
	if r.interpolates {
		if arg, err = interpolable(arg); err != nil {
			return err
		}
		if c.Type = arg.Type; arg.Type.Kind == storage.Decimal {
			c.Type, c.Shown = expr.NumberType, expr.QuotientType(arg)
		} else if arg.Type.Kind == storage.Int {
			c.Type = expr.FloatType
		}
	}
	c.Args, c.Ranking, c.NeedsOrder = []*expr.Expr{arg}, r, !showsAlike(arg)
	if key := expr.Key(arg); key != arg {
		c.Args, c.NeedsOrder = append(c.Args, key), true
	}
	return nil
}

// interpolable returns e as a type that has values between any two.
func interpolable(e *expr.Expr) (*expr.Expr, error) {
	switch e.Type.Kind {
	case storage.Date:
		return expr.NewCoerce(e, storage.Type{Kind: storage.DateTime})
	case storage.DateTime, storage.Time:
		return e, nil
	}
	return expr.AsNumber(e)
}

var errFraction = errors.New("the fraction of a percentile must be from 0 to 1")

// Pick returns the result for a group of n sorted values, none NULL. It asks
// for them by their places, which never fall.
func (r *Ranking) Pick(n int64, fraction storage.Value, at func(int64) Ranked) (storage.Value, error) {
	switch {
	case r.Fraction == nil:
		return commonest(n, at), nil
	case decimal.Sign(fraction.Number) < 0 || decimal.Compare(fraction.Number, decimal.New(1, 0)) > 0:
		return storage.Value{}, errs.At(r.Fraction.Pos, errFraction)
	case n == 0 || fraction.IsNull():
		return storage.Value{}, nil
	}
	// Taken as having guard places, a long fraction is rounded where it would overflow.
	share := fraction.Number
	if share.Scale() >= len(decimal.PowersOfTen) {
		share = decimal.WithGuard(share, share.Scale())
	}
	if !r.interpolates {
		rank, _ := decimal.Mul(share, decimal.New(n, 0))
		return at(max(whole(rank, decimal.Ceiling), 1) - 1).Value, nil
	}
	place, _ := decimal.Mul(share, decimal.New(n-1, 0))
	below := whole(place, decimal.Floor)
	way, _ := decimal.Add(place, decimal.New(-below, 0))
	low := at(below).Value
	if decimal.Sign(way) <= 0 {
		return between(low, low, decimal.Decimal{})
	}
	return between(low, at(min(below+1, n-1)).Value, way)
}

func whole(d decimal.Decimal, mode decimal.Rounding) int64 {
	d, _ = decimal.Rescale(d, 0, mode)
	n, _ := decimal.Units(d)
	return n
}

// between returns the value that lies so much of the way from a to b.
func between(a, b storage.Value, way decimal.Decimal) (storage.Value, error) {
	switch part := decimal.Float(way); a.Kind {
	case storage.Float:
		if a.Float == b.Float {
			return a, nil
		}
		return value.Float(a.Float*(1-part) + b.Float*part), nil
	case storage.Int:
		mean, err := between(value.Decimal(decimal.New(a.Int, 0)), value.Decimal(decimal.New(b.Int, 0)), way)
		return value.Float(decimal.Float(mean.Number)), err
	case storage.Decimal:
		distance, fits := decimal.Add(b.Number, decimal.Neg(a.Number))
		step, stepFits := decimal.Mul(distance, way)
		sum, sumFits := decimal.Add(a.Number, step)
		if !fits || !stepFits || !sumFits {
			return storage.Value{}, expr.ErrDecimalOverflow
		}
		return value.Decimal(sum), nil
	default:
		a.Int += int64(math.Round(float64(b.Int-a.Int) * part))
		return a, nil
	}
}

// commonest returns the first value of the longest run of equal ones.
func commonest(n int64, at func(int64) Ranked) (best storage.Value) {
	var first Ranked
	var length, longest int64
	for i := range n {
		if next := at(i); i == 0 || scalar.Compare(next.Key, first.Key) != 0 {
			first, length = next, 0
		}
		if length++; length > longest {
			best, longest = first.Value, length
		}
	}
	return best
}
