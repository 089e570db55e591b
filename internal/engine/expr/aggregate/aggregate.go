// Package aggregate is the aggregate functions, each computed for many groups at once.
package aggregate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Accumulator holds the state of one aggregate for groups numbered from 0.
type Accumulator interface {
	// Resize drops the groups from n on, or adds empty ones up to n.
	Resize(n int)

	// Add adds row i of args to group groups[i].
	Add(groups []int32, args []*storage.Vector) error

	// Merge adds to a group the rows, taken as later ones, of a group of
	// another accumulator of the same call.
	Merge(group int, from Accumulator, fromGroup int) error

	// Result returns a group's value so far.
	Result(group int) (storage.Value, error)

	// Bytes estimates the accumulator's memory.
	Bytes() int64
}

// Results fills out, which has been reset, with the values of the groups from first on.
// It stops early once it has built so many bytes of text, and returns how many values it has set.
func Results(a Accumulator, first int, out *storage.Vector, mostBytes int64) (n int, built int64, err error) {
	if whole, ok := a.(interface {
		results(int, *storage.Vector) bool
	}); ok && whole.results(first, out) {
		return out.Len, 0, nil
	}
	out.Reset(vec.TypeOf(out), out.Len)
	_, builds := a.(*ordered)
	for ; n < out.Len && (n == 0 || built < mostBytes); n++ {
		value, err := a.Result(first + n)
		if err != nil {
			return 0, 0, err
		}
		if out.Set(n, value); builds {
			built += int64(len(value.Text))
		}
	}
	return n, built, nil
}

// Call is an aggregate function bound to its arguments.
type Call struct {
	Name  string
	Args  []*expr.Expr
	Type  storage.Type
	Shown *expr.Shown // as in expr.Expr

	// Distinct, if not nil, has the call take only the first row with each of its values.
	Distinct *expr.Expr

	// NeedsOrder is true if the result depends on the order of the rows.
	NeedsOrder bool
	showsOrder bool // and not only among equal values

	// Order is the call's own ORDER BY. Its values are the last of Args.
	Order []vec.SortKey

	// A call has one of these two.
	New     func(*memory.Scope) Accumulator
	Ranking *Ranking
}

// String returns the call for EXPLAIN.
func (c *Call) String() string {
	if len(c.Args) == 0 {
		return c.Name + "(*)"
	}
	own := len(c.Args) - len(c.Order)
	text := expr.List(c.Args[:own])
	if c.Distinct != nil {
		text = "DISTINCT " + text
	}
	if own < len(c.Args) {
		text += " ORDER BY " + expr.OrderList(c.Order, c.Args)
	}
	return fmt.Sprintf("%s(%s)", c.Name, text)
}

// Equals reports whether two calls are sure to give the same values.
func (c *Call) Equals(other *Call) bool {
	return c.Name == other.Name && c.Ranking.equals(other.Ranking) && slices.Equal(c.Order, other.Order) && slices.EqualFunc(c.Args, other.Args, (*expr.Expr).Equals) &&
		(c.Distinct == other.Distinct || c.Distinct != nil && other.Distinct != nil && c.Distinct.Equals(other.Distinct))
}

// Hash returns a number that is the same for calls that are Equals.
func (c *Call) Hash() uint64 { return expr.HashOf(c.Args) }

// Bind prepares a call of a function that scalar.ClassOf calls an Aggregate.
// Each ignores the rows whose first argument is NULL.
func Bind(name string, args []*expr.Expr) (*Call, error) {
	call := &Call{Name: name, Args: args}
	var err error
	switch name {
	case "count":
		call.Type, call.New = expr.IntType, func(*memory.Scope) Accumulator { return new(count) }
	case "min", "max":
		call.extreme(args[0], expr.Key(args[0]), name == "max")
	case "any_value":
		call.extreme(args[0], nil, false)
		call.showsOrder = true
	case "bool_and", "every", "bool_or":
		var condition *expr.Expr
		if condition, err = expr.AsCondition(args[0]); err == nil {
			call.extreme(condition, condition, name == "bool_or")
		}
	case "group_concat", "string_agg":
		err = call.concatenation()
	case "count_if":
		err = call.countIf(args[0])
	case "regr_count":
		call.Args = []*expr.Expr{expr.NewRowKey(args)}
		call.Type, call.New = expr.IntType, func(*memory.Scope) Accumulator { return new(count) }
	case "arg_min", "min_by", "arg_max", "max_by":
		err = call.valueAtExtreme(args[0], args[1], strings.Contains(name, "max"))
	case "median", "mode", "percentile_cont", "percentile_disc", "quantile_cont", "quantile_disc":
		err = call.ranking()
	default:
		if ofPairs[name] != nil {
			return call, call.paired()
		}
		err = call.numeric()
	}
	return call, err
}

// Bare returns the call that gives a column named outside any aggregate its
// value. As in SQLite, it comes from the row that decides a min or max, if by
// is one, and otherwise from the group's first row.
func Bare(column *expr.Expr, by *Call) *Call {
	call := &Call{Name: "any", Args: []*expr.Expr{column}, Type: column.Type, Shown: column.Shown, NeedsOrder: true}
	greatest := by != nil && by.Name == "max"
	if by != nil {
		call.Args = append(call.Args, by.Args[len(by.Args)-1])
	}
	call.New = picks(call.Args, choice{greatest: greatest, keepsNull: true})
	return call
}

// extreme makes c give the value with the least or greatest key, or the first if key is nil.
func (c *Call) extreme(value, key *expr.Expr, greatest bool) {
	c.Args, c.Type, c.Shown = []*expr.Expr{value}, value.Type, value.Shown
	switch kind := value.Type.Kind; {
	case key != value || value.Type.Scale == storage.VaryingScale:
		if key != nil {
			c.Args = append(c.Args, key)
		}
		c.NeedsOrder, c.New = key != value || !showsAlike(value), picks(c.Args, choice{greatest: greatest})
	case kind == storage.Float:
		c.New = func(*memory.Scope) Accumulator { return newFloatExtreme(greatest) }
	case kind == storage.Text || kind == storage.Blob:
		c.New = func(*memory.Scope) Accumulator { return newTextExtreme(kind, greatest) }
	case kind == storage.Decimal:
		c.New = func(*memory.Scope) Accumulator { return newDecimalExtreme(value.Type, greatest) }
	default:
		c.New = func(*memory.Scope) Accumulator { return newIntExtreme(value.Type, greatest) }
	}
}

// showsAlike reports whether equal values of e are shown the same, so that it does not matter which is taken.
func showsAlike(e *expr.Expr) bool { return e.ShownType().Scale != storage.VaryingScale }

// TakesPairs reports whether an aggregate's second argument is a value of each row, like its first.
func TakesPairs(name string) bool { return ofPairs[name] != nil || name == "regr_count" }

func (c *Call) countIf(condition *expr.Expr) error {
	counted, err := expr.NewCase([]*expr.Expr{condition}, []*expr.Expr{expr.NewInt(1), expr.NewNull(expr.IntType)})
	c.Name, c.Args, c.Type, c.New = "count", []*expr.Expr{counted}, expr.IntType, func(*memory.Scope) Accumulator { return new(count) }
	return err
}

// valueAtExtreme makes c give the value of the first row with the least or greatest key, among those that have both.
func (c *Call) valueAtExtreme(value, key *expr.Expr, greatest bool) error {
	keyed, err := expr.NewCase([]*expr.Expr{expr.NewIsNull(key)}, []*expr.Expr{expr.NewNull(value.Type), value})
	if err == nil {
		c.extreme(keyed, expr.Key(key), greatest)
	}
	return err
}

func (c *Call) concatenation() (err error) {
	args := []*expr.Expr{c.Args[0], expr.NewText(",")}
	copy(args, c.Args)
	for i, arg := range args {
		if args[i], err = expr.NewCoerce(arg, expr.TextType); err != nil {
			return err
		}
	}
	c.Args, c.Type, c.NeedsOrder, c.showsOrder = args, expr.TextType, true, true
	c.New = func(scope *memory.Scope) Accumulator {
		return &concatenation{most: min(scope.Account.Largest, scalar.MaxValueSize)}
	}
	return nil
}

func (c *Call) numeric() error {
	arg, err := expr.AsNumber(c.Args[0])
	if err != nil {
		return err
	}
	t, average := arg.Type, c.Name == "avg"
	if exact := t.Kind == storage.Int || t.Kind == storage.Decimal; exact && (c.Name == "sum" || c.Name == "total" || average) {
		c.Args, c.Type = []*expr.Expr{arg}, storage.Type{Kind: t.Kind, Scale: t.Scale}
		switch {
		case c.Name == "total" || average && t.Kind == storage.Int:
			c.Type = expr.FloatType
		case average:
			c.Type, c.Shown = expr.NumberType, expr.QuotientType(arg)
		default:
			c.Shown = arg.Shown
		}
		c.New = func(*memory.Scope) Accumulator { return &exactSum{name: c.Name, result: c.Type.Kind} }
		return nil
	}
	if arg, err = expr.NewCoerce(arg, expr.FloatType); err != nil {
		return err
	}
	c.Args, c.Type = []*expr.Expr{arg}, expr.FloatType
	switch c.Name {
	case "sum", "total", "avg":
		c.New = func(*memory.Scope) Accumulator { return &floatSum{name: c.Name} }
	default:
		c.New = func(*memory.Scope) Accumulator { return newSpread(c.Name) }
	}
	return nil
}
