package planner

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// from is a bound part of a FROM clause.
type from struct {
	rel   *joinRel
	ids   idRange
	scope *scope
}

// fromRel wraps a relation whose columns have ids from first on.
func (b *binder) fromRel(r rel, first int, columns []*column) *from {
	f := &from{rel: &joinRel{}, ids: idRange{first, b.ids}, scope: &scope{columns: columns}}
	// A random sample is drawn from the table's rows, not from those of the join.
	if join, ok := r.(*joinRel); ok && !slices.ContainsFunc(join.where, isVolatile) {
		f.rel.members, f.rel.where = slices.Clip(join.members), slices.Clip(join.where)
	} else {
		f.rel.members = []member{{rel: r, ids: f.ids}}
	}
	return f
}

func (f *from) member(kind plan.JoinKind, on []*expr.Expr) member {
	return member{rel: f.rel, ids: f.ids, kind: kind, on: on}
}

func (b *binder) from(source syntax.Source, at place) (*from, error) {
	first := b.ids
	switch source := source.(type) {
	case *syntax.TableName:
		return b.tableName(source, at)
	case *syntax.Derived:
		q, err := b.query(source.Query, at)
		if err != nil {
			return nil, err
		}
		q = b.materialize(q)
		columns, err := asTable(q.columns, source.Alias, source.Columns, source.Pos)
		return b.fromRel(q.rel, first, columns), err
	case *syntax.TableFunction:
		return b.tableFunction(source, at)
	case *syntax.Join:
		left, err := b.from(source.Left, at)
		if err != nil {
			return nil, err
		}
		return b.joinTo(left, source, at)
	}
	return b.fromRel(&valuesRel{rows: make([][]*expr.Expr, 1)}, first, nil), nil
}

// asTable returns a result's columns as those of a table, renamed if names are given.
func asTable(results []*column, table string, names []string, pos syntax.Pos) ([]*column, error) {
	if names != nil && len(names) != len(results) {
		return nil, invalid(pos, "%s names %d columns, but its query has %d", table, len(names), len(results))
	}
	columns := make([]*column, len(results))
	for i, result := range results {
		c := *result
		c.value = c.value.Under(c.value.Collation.Inherit())
		if c.table = table; names != nil {
			c.name, c.renamed, c.caption = names[i], true, ""
		}
		if c.renamed {
			c.aliases = nil
		}
		columns[i] = &c
	}
	return columns, nil
}

func (b *binder) tableName(name *syntax.TableName, at place) (*from, error) {
	if cte := at.ctes.find(name); cte != nil {
		return b.mention(cte, name, at)
	}
	table, err := b.names.Table(name.Schema, name.Name)
	if errors.Is(err, errs.NotFound) && name.Schema == "" && at.ctes.defines(name.Name) {
		return nil, unsupported(name.Pos, "naming %q within itself, other than in the FROM of a SELECT after UNION,", name.Name)
	}
	if err == nil && table.Rights != nil {
		err = table.Rights.Read(storage.RowIDColumn)
	}
	if err != nil {
		return nil, errs.At(name.Pos, err)
	}
	if b.grow() {
		return nil, errs.At(name.Pos, errTooLarge)
	}
	if table.View != nil {
		return b.view(table, name)
	}
	return b.storedTable(table, cmp.Or(name.Alias, name.Name)), nil
}

func (b *binder) storedTable(table *plan.Table, alias string) *from {
	first, info := b.ids, table.Info()
	stored := &tableRel{table: table.Table, name: table.Name, fields: map[int]int{}}
	if alias != "" && alias != table.Name {
		stored.name += " AS " + alias
	}
	var columns []*column
	add := func(field int, c storage.Column) {
		value := b.newColumn(cmp.Or(alias, table.Name)+"."+c.Name, c.Type)
		if slices.Contains(table.NoCase, field) {
			collated, _ := expr.NewCollate(value, "nocase") // That collation always exists.
			value = value.Under(collated.Collation.Inherit())
		}
		stored.columns, stored.fields[value.ID] = append(stored.columns, value), field
		columns = append(columns, &column{schema: table.Schema, table: alias, name: c.Name, aliases: c.Aliases, value: value,
			nullable: c.Nullable, caption: c.Caption, hidden: c.Hidden, source: table, field: field})
	}
	for field, c := range info.Columns {
		if table.Rights == nil || table.Rights.Finds(field) {
			add(field, c)
		}
	}
	own, _ := (&scope{columns: columns}).find(&syntax.Column{Name: rowIDName})
	add(storage.RowIDColumn, storage.Column{Name: rowIDName, Type: expr.IntType, Hidden: true})
	if own != nil { // A stored column has taken the name.
		columns = columns[:len(columns)-1]
	}
	return b.fromRel(stored, first, columns)
}

const rowIDName = "_recno"

// joinTo binds the rest of a join whose left side is bound.
func (b *binder) joinTo(left *from, j *syntax.Join, at place) (*from, error) {
	right, lateral, err := b.rightSide(j.Right, left, at)
	if err != nil {
		return nil, err
	}
	if len(left.rel.members)+len(right.rel.members) > maxJoinTables {
		return nil, errs.At(j.Pos, errs.New(errs.Limit, "a join has more than %d tables; split it with WITH", maxJoinTables))
	}
	ids := idRange{left.ids.first, b.ids}
	both, on, err := b.joinScope(j, left.scope, right.scope)
	if err != nil {
		return nil, err
	}
	written, err := (&clause{binder: b, place: at, scope: both, name: "ON"}).conditions(j.On)
	if err != nil {
		return nil, err
	}
	on = append(on, written...)
	if lateral != nil {
		joined, err := lateralJoin(j, left, right, lateral, on, ids)
		return &from{rel: joined, ids: ids, scope: both}, err
	}
	var joined joinRel
	switch j.Kind {
	case syntax.InnerJoin:
		joined = joinRel{members: slices.Concat(left.rel.members, right.rel.members), where: slices.Concat(left.rel.where, right.rel.where, on)}
	case syntax.LeftJoin:
		joined = joinRel{members: append(left.rel.members, right.member(plan.Left, on)), where: left.rel.where}
	case syntax.RightJoin:
		joined = joinRel{members: append(right.rel.members, left.member(plan.Left, on)), where: right.rel.where}
	case syntax.FullJoin:
		pair := &pairRel{left: left.member(plan.Inner, nil), right: right.member(plan.Inner, nil), kind: plan.Full, on: on}
		joined.members = []member{{rel: pair, ids: ids}}
	}
	return &from{rel: &joined, ids: ids, scope: both}, nil
}

// joinScope returns the columns of a join, and the conditions of its USING.
func (b *binder) joinScope(j *syntax.Join, left, right *scope) (both *scope, on []*expr.Expr, err error) {
	keepsRight := j.Kind == syntax.RightJoin || j.Kind == syntax.FullJoin
	left = copyScope(left, keepsRight)
	right = copyScope(right, j.Kind == syntax.LeftJoin || j.Kind == syntax.FullJoin)
	merged, first := map[*column]*column{}, 0 // first is the side whose columns lead.
	if b.mysql8 && j.Kind == syntax.RightJoin {
		first = 1
	}
	for _, name := range usingNames(j, left, right) {
		var sides [2]*column
		var values [2]*expr.Expr
		for i, side := range []*scope{left, right} {
			if sides[i], err = side.find(&syntax.Column{Pos: j.Pos, Name: name}); err != nil {
				return nil, nil, err
			}
			if sides[i] == nil {
				return nil, nil, noColumn(j.Pos, "USING names the column %q, which is not on both sides of the join", name)
			}
			if values[i], err = sides[i].read(j.Pos); err != nil {
				return nil, nil, err
			}
		}
		equal, err := expr.NewCompare(expr.Equal, values[0], values[1])
		if err != nil {
			return nil, nil, errs.At(j.Pos, err)
		}
		if on, sides[1].shadowed = append(on, equal), true; !keepsRight && !b.mysql8 {
			continue
		}
		either := *sides[0]
		if either.schema, either.table = "", ""; keepsRight {
			either = column{name: sides[0].name, value: values[1], nullable: true, hidden: sides[0].hidden}
		}
		if j.Kind == syntax.FullJoin {
			if either.value, err = expr.NewCoalesce(values[:]); err != nil {
				return nil, nil, errs.At(j.Pos, err)
			}
		}
		merged[sides[first]], sides[0].shadowed = &either, true
	}
	both = &scope{}
	if b.mysql8 && len(merged) > 0 { // MySQL lists the common columns first.
		tables := [2]*scope{left, right}
		for _, c := range tables[first].columns {
			if either := merged[c]; either != nil {
				both.columns = append(both.columns, either)
			}
		}
		both.columns = slices.Concat(both.columns, tables[first].columns, tables[1-first].columns)
		return both, on, nil
	}
	for _, c := range slices.Concat(left.columns, right.columns) {
		if either := merged[c]; either != nil {
			both.columns = append(both.columns, either)
		}
		both.columns = append(both.columns, c)
	}
	return both, on, nil
}

func copyScope(s *scope, nullable bool) *scope {
	copies := make([]column, len(s.columns))
	copied := &scope{columns: make([]*column, len(s.columns))}
	for i, c := range s.columns {
		copies[i], copied.columns[i] = *c, &copies[i]
		copies[i].nullable = c.nullable || nullable
	}
	return copied
}

func usingNames(j *syntax.Join, left, right *scope) []string {
	if !j.Natural {
		return j.Using
	}
	var names []string
	for _, c := range left.columns {
		if c.hidden || c.shadowed {
			continue
		}
		if other, err := right.find(&syntax.Column{Name: c.name}); err != nil || other != nil && !other.hidden {
			names = append(names, c.name)
		}
	}
	return names
}
