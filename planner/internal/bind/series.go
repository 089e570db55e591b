package bind

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

func (b *binder) tableFunction(f *syntax.TableFunction, at place) (*from, error) {
	if len(f.Args) != 2 && len(f.Args) != 3 {
		return nil, invalid(f.Pos, "%s takes a start, a stop and perhaps a step", syntax.SeriesFunction)
	}
	series, err := b.series(f, at)
	if err != nil {
		return nil, errs.At(f.Pos, err)
	}
	// PostgreSQL names the column after the table, DuckDB after the function, and SQLite calls it value.
	table := cmp.Or(f.Alias, syntax.SeriesFunction)
	columns, err := asTable([]*column{{name: table, aliases: []string{syntax.SeriesFunction, "value"}, value: series.Column}}, table, f.Columns, f.Pos)
	return b.fromRel(series, columns), err
}

func (b *binder) series(f *syntax.TableFunction, at place) (_ *logical.Series, err error) {
	args, unit := []*expr.Expr{nil, nil, expr.NewInt(1)}, ""
	for i, arg := range f.Args {
		if interval := syntax.AsInterval(arg); interval != nil && i == 2 {
			arg, unit = interval.Amount, interval.Unit
		}
		if args[i], err = b.constant(arg, at, syntax.SeriesFunction); err != nil {
			return nil, err
		}
	}
	start, stop := args[0], args[1]
	step, err := expr.AsNumber(args[2])
	if err != nil {
		return nil, err
	}
	if unit == "" && (hasDate(start) || hasDate(stop)) {
		unit = "day"
	}
	advance := func(value *expr.Expr) (*expr.Expr, error) { return expr.NewArithmetic(expr.Add, value, step) }
	if unit != "" {
		advance = func(value *expr.Expr) (*expr.Expr, error) { return addInterval(expr.Add, value, step, unit) }
	}
	second, err := advance(start)
	if err != nil {
		return nil, err
	}
	return b.seriesOf(second.ShownType(), start, stop, step, advance)
}

func hasDate(e *expr.Expr) bool {
	return e.Type.Kind == storage.Date || e.Type.Kind == storage.DateTime
}

// seriesOf gives a series the type of its second value.
func (b *binder) seriesOf(t storage.Type, start, stop, step *expr.Expr, advance func(*expr.Expr) (*expr.Expr, error)) (r *logical.Series, err error) {
	r = &logical.Series{Column: b.NewColumn(syntax.SeriesFunction, storage.Type{Kind: cmp.Or(t.Kind, storage.Int), Scale: t.Scale}), Step: step}
	if r.Start, err = expr.NewCoerce(expr.Settle(start), r.Column.Type); err != nil {
		return nil, err
	}
	if r.Next, err = advance(r.Column); err == nil {
		r.Next, err = expr.NewCoerce(expr.Settle(r.Next), r.Column.Type)
	}
	if err != nil {
		return nil, err
	}
	if stop.Type.Kind == storage.Float { // Comparable might replace it by a value that is only good for comparing.
		r.Stop = stop
		_, err = expr.CommonType(t, stop.Type)
		return r, err
	}
	_, r.Stop, err = expr.Comparable(r.Column, stop)
	return r, err
}

// seriesInItems binds generate_series in a select list, as one more table of FROM.
func (c *clause) seriesInItems(call *syntax.Call) (*expr.Expr, error) {
	if c.expandable == nil || c.name != "SELECT" {
		return nil, errs.New(errs.Unsupported, "%s stands in FROM, or once in a select list", syntax.SeriesFunction)
	}
	joined, err := c.joinTo(*c.expandable, &syntax.Join{Pos: call.Pos, Right: &syntax.TableFunction{Pos: call.Pos, Name: call.Name, Args: call.Args}},
		place{correlation: c.correlation, ctes: c.ctes})
	if err != nil {
		return nil, err
	}
	*c.expandable, c.expandable = joined, nil
	return joined.scope.columns[len(joined.scope.columns)-1].value, nil
}
