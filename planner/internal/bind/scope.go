package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// column is something that a name can stand for, or a column of a result.
type column struct {
	schema, table, name string
	namedSchema         string // as FROM has it: job, for a table that is called job.tps
	aliases             []string
	written             []syntax.Expr // what each SELECT of a set operation has for it, for their ORDER BY
	value               *expr.Expr
	nullable            bool
	caption             string

	hidden   bool // not part of *
	shadowed bool // by USING: found only with its table's name
	renamed  bool // name comes from AS

	source   *plan.Table // where it is stored, if it is
	field    int
	readFrom string // what the query calls the table of a result's column

	ungrouped *column // a result as it is before the keys of groups are put in it, if any are
}

// read is the only way to a stored column's values, and so where rights are checked.
func (c *column) read(pos syntax.Pos) (*expr.Expr, error) {
	if c.source != nil && c.source.Rights != nil {
		if err := c.source.Rights.Read(c.field); err != nil {
			return nil, errs.At(pos, err)
		}
	}
	return c.value, nil
}

// scope is the columns of a FROM clause.
type scope struct {
	columns  []*column
	anyTable bool // a qualifier is ignored, as in the ORDER BY of a UNION

	byName map[string][]*column // for a wide scope, once it has been searched
}

func (s *scope) candidates(name string) []*column {
	const narrow = 64
	if len(s.columns) <= narrow {
		return s.columns
	}
	if s.byName == nil {
		s.byName = map[string][]*column{}
		for _, c := range s.columns {
			for _, spelling := range append([]string{c.name}, c.aliases...) {
				if key := fold.String(spelling); !slices.Contains(s.byName[key], c) {
					s.byName[key] = append(s.byName[key], c)
				}
			}
		}
	}
	return s.byName[fold.String(name)]
}

func (c *column) belongsTo(schema, table string) bool {
	return fold.Equal(c.table, table) && (schema == "" || fold.Equal(c.schema, schema) || fold.Equal(c.namedSchema, schema))
}

// find returns the column with that name, or nil.
func (s *scope) find(ref *syntax.Column) (*column, error) {
	isName := func(name string) bool { return fold.Equal(name, ref.Name) }
	var named, aliased []*column
	for _, c := range s.candidates(ref.Name) {
		switch {
		case !s.anyTable && (ref.Table == "" && c.shadowed || ref.Table != "" && !c.belongsTo(ref.Schema, ref.Table)):
		case isName(c.name):
			named = append(named, c)
		case slices.ContainsFunc(c.aliases, isName):
			aliased = append(aliased, c)
		}
	}
	if len(named) == 0 {
		named = aliased
	}
	if len(named) == 0 {
		return nil, nil
	}
	for _, other := range named[1:] {
		if first := named[0]; !other.value.Equals(first.value) {
			if fold.Equal(first.table, other.table) {
				return nil, errs.At(ref.Pos, errs.New(errs.AmbiguousColumn, "column %q is ambiguous; give the columns or tables different names with AS", ref.Name))
			}
			return nil, errs.At(ref.Pos, errs.New(errs.AmbiguousColumn, "column %q is ambiguous; write %s or %s", ref.Name, first.qualified(), other.qualified()))
		}
	}
	return named[0], nil
}

func (c *column) qualified() string {
	if c.table == "" {
		return c.name
	}
	return c.table + "." + c.name
}

// star returns the columns of * or table.*.
func (s *scope) star(star *syntax.Star) ([]*column, error) {
	var columns []*column
	found, excluded := false, map[*column]bool{}
	for _, name := range star.Exclude {
		c, err := s.find(&syntax.Column{Pos: star.Pos, Schema: star.Schema, Table: star.Table, Name: name})
		if c == nil {
			return nil, cmp.Or(err, noColumn(star.Pos, "no column %q to exclude", name))
		}
		excluded[c] = true
	}
	for _, c := range s.columns {
		if star.Table == "" && c.shadowed || star.Table != "" && !c.belongsTo(star.Schema, star.Table) {
			continue
		}
		if found = true; c.hidden || excluded[c] {
			continue
		}
		if _, err := c.read(star.Pos); err != nil {
			return nil, err
		}
		columns = append(columns, &column{name: c.name, aliases: c.aliases, value: c.value, nullable: c.nullable,
			caption: c.caption, source: c.source, field: c.field, readFrom: c.table, written: []syntax.Expr{&syntax.Column{Table: c.table, Name: c.name}}})
	}
	switch {
	case found && len(columns) == 0 && star.Exclude != nil:
		return nil, invalid(star.Pos, "EXCLUDE leaves no column")
	case found:
		return columns, nil
	case star.Table == "":
		return nil, invalid(star.Pos, "* needs a table; add a FROM clause")
	}
	return nil, noTable(star.Pos, star.Schema, star.Table, "in this query", s.tables())
}

func noTable(pos syntax.Pos, schema, table, where string, tables []string) error {
	if schema != "" {
		table = schema + "." + table
	}
	return noColumn(pos, "no table %q %s%s", table, where, errs.Suggest(table, tables))
}

func (s *scope) tables() (names []string) {
	for _, c := range s.columns {
		if c.table != "" && !slices.Contains(names, c.table) {
			names = append(names, c.table)
		}
	}
	return names
}

// clause binds the expressions of one part of a SELECT.
type clause struct {
	*binder
	place
	name    string
	scope   *scope
	results []*column // whose AS names may be used where no column has that name
	earlier []*column // in a select list, the items so far

	grouping  *grouping  // nil where aggregates are not allowed
	windowing *windowing // nil where window functions are not allowed
	summaries *summaries // nil outside a SELECT
	keys      *groupKeys // nil if there are none to put in, and for what is computed before the grouping

	common struct { // the operand of syntax.Logical.Shared, while its terms are bound
		text  syntax.Expr
		value *expr.Expr
	}

	expandable **from // the FROM that a generate_series here joins; nil where none may stand
}

// summaries is the columns of one SELECT that hold aggregates and window functions.
type summaries struct{ aggregates, windows logical.IDSet }

// within returns the clause for the arguments of an aggregate or window function.
func (c *clause) within(name string, grouping *grouping) *clause {
	inner := *c
	inner.name, inner.grouping, inner.windowing = name, grouping, nil
	return &inner
}

// column finds what a name stands for, here or in an enclosing query. The
// result's value is ready for use here.
func (c *clause) column(ref *syntax.Column) (*column, error) {
	found, err := c.lookUp(ref)
	if found == nil && err == nil {
		found, err = c.earlierItem(ref)
	}
	if found != nil || err != nil {
		return found, err
	}
	var tables, names []string
	for at := c; ; at = at.correlation.host {
		tables = append(tables, at.scope.tables()...)
		for _, other := range slices.Concat(at.scope.columns, at.results) {
			if ref.Table == "" || other.belongsTo(ref.Schema, ref.Table) {
				names = append(names, other.name)
			}
		}
		if at.correlation == nil {
			break
		}
	}
	if ref.Table != "" && len(names) == 0 && c.name == "ON" {
		return nil, noTable(ref.Pos, ref.Schema, ref.Table, "among those joined so far", tables)
	}
	if ref.Table != "" && len(names) == 0 {
		return nil, noTable(ref.Pos, ref.Schema, ref.Table, "in this query", tables)
	}
	remedy := cmp.Or(foreignRemedy(ref, errs.Suggest(ref.Name, names)), "; DESCRIBE lists a table's columns")
	if ref.Table == "" && (c.name == "WHERE" || c.name == "ON") {
		remedy += " (text is written in single quotes)"
	}
	if ref.Table != "" {
		tables = []string{ref.Table}
	}
	if len(tables) == 0 {
		return nil, noColumn(ref.Pos, "no column %q%s", ref.Name, remedy)
	}
	return nil, noColumn(ref.Pos, "no column %q in %s%s", ref.Name, strings.Join(tables, ", "), remedy)
}

func (c *clause) lookUp(ref *syntax.Column) (*column, error) {
	if c.prefersAlias(ref) {
		if result, err := c.alias(c.results, ref); result != nil {
			return result, err
		}
	}
	found, err := c.scope.find(ref)
	if err != nil {
		return nil, err
	}
	if found != nil {
		_, err := found.read(ref.Pos)
		if c.keys.has(found.value) {
			found = mapValues([]*column{found}, c.keys.column)[0]
		}
		return found, err
	}
	if result, err := c.alias(c.results, ref); result != nil {
		return result, err
	}
	if c.correlation == nil {
		return nil, nil
	}
	if found, err = c.correlation.host.lookUp(ref); found == nil || err != nil {
		return nil, err
	}
	outer := *found
	outer.value = c.correlation.capture(found.value)
	return &outer, nil
}
