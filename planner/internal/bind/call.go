package bind

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

var intervalFunctions = map[string]expr.Op{"date_add": expr.Add, "adddate": expr.Add, "date_sub": expr.Subtract, "subdate": expr.Subtract}

func (c *clause) call(call *syntax.Call) (*expr.Expr, error) {
	if call.Name == syntax.SeriesFunction {
		return c.seriesInItems(call)
	}
	name := c.resolve(call)
	class := scalar.ClassOf(name, len(call.Args))
	if call.Name == "count" && call.Distinct && len(call.Args) > 1 {
		class = scalar.Aggregate
	}
	switch plain := class == scalar.Scalar || class == scalar.Special; {
	case call.Star && call.Name != "count":
		return nil, invalid(call.Pos, "only count takes *")
	case (plain || isGrouping(call)) && (call.Distinct || call.Filter != nil || call.Over != nil || len(call.OrderBy) > 0 || call.IgnoreNulls):
		return nil, invalid(call.Pos, "%s is no aggregate, so it takes no DISTINCT, ORDER BY, FILTER or OVER", call.Name)
	case call.Name == "json_extract" && c.mysql8 && c.isNull(call.Args):
		return expr.NewNull(expr.TextType), nil
	case class == scalar.Unknown: // before its arguments, which may be another database's keywords
		return nil, scalar.NoForm(name, len(call.Args))
	case class == scalar.Special:
		return c.special(call)
	case class == scalar.Window && call.Over == nil:
		return nil, invalid(call.Pos, "%s is a window function; add OVER (…)", call.Name)
	case class != scalar.Scalar:
		return c.summary(call, class)
	}
	if op, ok := intervalFunctions[call.Name]; ok && len(call.Args) == 2 {
		if interval, ok := call.Args[1].(*syntax.Interval); ok {
			return c.interval(op, call.Args[0], interval)
		}
	}
	args, err := c.exprs(call.Args)
	if err != nil {
		return nil, err
	}
	c.doubtCall(call, args)
	if args, err = c.collateArguments(call.Name, args); err != nil {
		return nil, err
	}
	newCall := expr.NewCall
	if c.mysql8 {
		newCall = expr.MySQL8Call
	}
	bound, err := newCall(name, args)
	if err != nil {
		return nil, err
	}
	c.doubtJulianDay(call, args)
	bound.Pos = call.Pos
	if bound.Op == expr.Call && bound.Call.Volatile {
		c.volatiles++
	}
	return bound, nil
}

// resolve returns the name under which scalar has the function that a call means.
func (c *clause) resolve(call *syntax.Call) string {
	switch {
	case call.ODBC && (!c.mysql8 || call.Name == "difference"): // MySQL has all the others, and ignores the braces.
		return scalar.ODBC.Resolve(call.Name)
	case c.mysql8:
		return scalar.MySQL8.Resolve(call.Name)
	}
	return call.Name
}

// summary binds an aggregate or a window function. Durations are summed as seconds.
func (c *clause) summary(written *syntax.Call, class scalar.Class) (bound *expr.Expr, err error) {
	call, inSeconds := *written, false
	if call.Name == "sum" || call.Name == "avg" {
		call.Args = convertAll(call.Args, func(e *expr.Expr) (*expr.Expr, error) {
			if inSeconds = value.IsDuration(e.Type); inSeconds {
				return expr.DurationAsSeconds(e)
			}
			return e, nil
		})
	}
	if call.Over != nil {
		bound, err = c.window(&call, class)
	} else {
		bound, err = c.aggregate(&call)
	}
	if err == nil && inSeconds {
		return expr.SecondsAsDuration(bound)
	}
	return bound, err
}

// special binds the functions that need lazy arguments or the catalog.
func (c *clause) special(call *syntax.Call) (*expr.Expr, error) {
	null := expr.NewNull(storage.Type{})
	switch call.Name {
	case "user", "current_user", "session_user", "system_user", "connection_id", "last_insert_id":
		return c.ofConnection(call)
	case "display":
		return c.display(call)
	case "logic":
		return c.of(call.Args[0], expr.NewLogicLetter)
	case "nullif":
		return c.shared(call.Args[0], func(value []*expr.Expr) (*expr.Expr, error) {
			if len(value) > 1 {
				return nil, notOneValue(call.Args[0], len(value))
			}
			equal, err := c.compareWith(expr.Equal, value, call.Args[1])
			if err != nil {
				return nil, err
			}
			return expr.NewCase([]*expr.Expr{equal}, []*expr.Expr{null, value[0]})
		})
	}
	args, err := c.exprs(call.Args)
	switch {
	case err != nil:
		return nil, err
	case len(args) == 0:
		return expr.NewText(c.names.Database()), nil
	case call.Name == "if" || call.Name == "iif":
		results, err := c.alternatives(append(args, null)[1:3])
		if err != nil {
			return nil, err
		}
		return expr.NewCase(args[:1], results)
	}
	if args, err = c.alternatives(args); err != nil {
		return nil, err
	}
	return expr.NewCoalesce(args)
}

// variable binds a variable as a constant, or as what the row has assigned to it.
func (c *clause) variable(v *syntax.Variable) (*expr.Expr, error) {
	if v.Value != nil {
		assigned, err := c.expr(v.Value)
		if err == nil && assigned.Has(expr.Volatile) {
			return nil, unsupported(v.Pos, "reading a variable that the query gives a random value")
		}
		return assigned, err
	}
	if c.conn == nil {
		return nil, unsupported(v.Pos, "a variable outside a connection")
	}
	value, err := c.conn.Variable(v)
	return expr.NewConstant(value), err
}

func (c *clause) ofConnection(call *syntax.Call) (*expr.Expr, error) {
	switch {
	case call.Name == "last_insert_id":
		return expr.NewInt(0), nil
	case c.conn == nil:
		return nil, unsupported(call.Pos, "%s() outside a connection", call.Name)
	}
	id, user, host := c.conn.Identity()
	switch call.Name {
	case "connection_id":
		return expr.NewInt(int64(id)), nil
	case "current_user":
		host = "%" // The account, which is the same from every host.
	}
	return expr.NewText(user + "@" + host), nil
}
