package sqldump

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// planViews returns the statements of the views whose queries the server is
// sure to read as we do, each after those that it reads. The others stay tables.
func (d *dump) planViews() (statements []string) {
	for found := true; found; {
		found = false
		for _, t := range d.tables {
			if t.View == nil || t.isView || len(t.parts) > 1 {
				continue
			}
			if query, ok := d.translate(t); ok {
				var names []string
				for _, c := range t.columns {
					names = append(names, d.quote(c.Name))
				}
				statements = append(statements, fmt.Sprintf("\nCREATE VIEW %s (%s) AS\n%s;\n", d.quote(t.parts[0].name), strings.Join(names, ", "), query))
				t.isView, found = true, true
			}
		}
	}
	for _, t := range d.tables {
		if t.View != nil && !t.isView {
			d.warnf(t, "the view is a table of its rows, as its query might not mean the same in %s", d.name)
		}
	}
	return statements
}

// translator writes one plain SELECT anew, with the dump's names. It takes only
// what every server means the same by, and is refused on meeting anything else.
type translator struct {
	*dump
	from    []relation
	grouped []string // nil unless a column outside an aggregate must be one of these
	padded  bool     // a column was named whose trailing spaces the server ignores
	refused bool
}

type relation struct {
	*table
	name, alias string // in the query, and in its translation
}

func (x *translator) require(ok bool) bool {
	x.refused = x.refused || !ok
	return ok
}

func (d *dump) translate(view *table) (string, bool) {
	parsed, err := syntax.Parse(view.View.Query, view.View.Dialect)
	if err != nil || view.View.Dialect != syntax.Standard || view.View.Collated {
		return "", false
	}
	// A view promises no order, so ORDER BY matters only to a LIMIT.
	query, ok := parsed.Statement.(*syntax.Query)
	if !ok || query.With != nil || query.Limit != nil || query.Offset != nil {
		return "", false
	}
	s, ok := query.Body.(*syntax.Select)
	if !ok || s.From == nil || s.Having != nil || s.GroupingSets != nil {
		return "", false
	}
	x := &translator{dump: d}
	tail := " FROM " + x.source(s.From)
	if s.Where != nil {
		tail += " WHERE " + x.condition(s.Where)
	}
	var groups []string
	x.padded = false
	for _, e := range s.GroupBy {
		_, isColumn := e.(*syntax.Column)
		x.require(isColumn)
		groups = append(groups, x.expr(e).sql)
	}
	if x.require(!x.padded); groups != nil {
		tail += " GROUP BY " + strings.Join(groups, ", ")
	}
	if groups != nil || slices.ContainsFunc(s.Items, func(item syntax.Item) bool { _, ok := item.Expr.(*syntax.Call); return ok }) {
		x.grouped = append([]string{}, groups...)
	}
	var items []string
	for _, item := range s.Items {
		items = append(items, x.item(item.Expr)...)
	}
	head := "SELECT "
	if s.Distinct {
		x.require(!x.padded)
		head += "DISTINCT "
	}
	return head + strings.Join(items, ", ") + tail, !x.refused && len(items) == len(view.columns)
}

func (x *translator) source(from syntax.Source) string {
	switch from := from.(type) {
	case *syntax.TableName:
		wanted := strings.TrimPrefix(from.Schema+"."+from.Name, ".")
		at := slices.IndexFunc(x.tables, func(t *table) bool {
			return slices.ContainsFunc(t.Spellings, func(name string) bool { return fold.Equal(name, wanted) })
		})
		if !x.require(at >= 0 && len(x.tables[at].parts) == 1 && (x.tables[at].View == nil || x.tables[at].isView)) {
			return ""
		}
		r := relation{x.tables[at], from.Name, fmt.Sprint("t", len(x.from)+1)}
		if from.Alias != "" {
			r.name = from.Alias
		}
		x.from = append(x.from, r)
		return x.quote(r.parts[0].name) + " " + r.alias
	case *syntax.Join:
		_, simple := from.Right.(*syntax.TableName)
		join := map[syntax.JoinKind]string{syntax.InnerJoin: " JOIN ", syntax.LeftJoin: " LEFT JOIN "}[from.Kind]
		if x.require(simple && join != "" && from.On != nil) {
			return x.source(from.Left) + join + x.source(from.Right) + " ON " + x.condition(from.On)
		}
	}
	x.require(false)
	return ""
}

func (x *translator) item(e syntax.Expr) (items []string) {
	star, ok := e.(*syntax.Star)
	if !ok {
		return []string{x.expr(e).sql}
	}
	for _, r := range x.from {
		if star.Table == "" || fold.Equal(star.Table, r.name) {
			for i := range r.columns {
				items = append(items, x.column(r, i).sql)
			}
		}
	}
	return items
}
