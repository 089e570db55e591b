package bind

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// from is a bound part of a FROM clause.
type from struct {
	rel   *logical.Join
	scope *scope
}

// fromRel returns a relation as a table of a FROM clause.
func (b *binder) fromRel(r logical.Rel, columns []*column) *from {
	f := &from{rel: &logical.Join{}, scope: &scope{columns: columns}}
	// A derived join is merged into the outer one, unless its WHERE is random and so must be tried once for each of its own rows.
	if join, ok := r.(*logical.Join); ok && !slices.ContainsFunc(join.Where, expr.IsVolatile) {
		f.rel.Members, f.rel.Where = slices.Clip(join.Members), slices.Clip(join.Where)
	} else {
		f.rel.Members = []logical.Member{logical.NewMember(r, plan.Inner, nil)}
	}
	return f
}

func (f *from) member(kind plan.JoinKind, on []*expr.Expr) logical.Member {
	return logical.NewMember(f.rel, kind, on)
}

func (b *binder) from(source syntax.Source, at place) (*from, error) {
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
		return b.fromRel(q.rel, columns), err
	case *syntax.TableFunction:
		return b.tableFunction(source, at)
	case *syntax.Join:
		left, err := b.from(source.Left, at)
		if err != nil {
			return nil, err
		}
		return b.joinTo(left, source, at)
	}
	return b.fromRel(&logical.Values{Rows: make([][]*expr.Expr, 1)}, nil), nil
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
		c.table = table
		if names != nil {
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
	if err := b.grow(name.Pos); err != nil {
		return nil, err
	}
	if table.View != nil {
		return b.view(table, name)
	}
	stored := b.storedTable(table, cmp.Or(name.Alias, name.Name))
	if name.Schema != "" && name.Alias == "" {
		for _, c := range stored.scope.columns {
			c.namedSchema = name.Schema
		}
	}
	return stored, nil
}

func (b *binder) storedTable(table *plan.Table, alias string) *from {
	info := table.Info()
	stored := &logical.Table{Table: table.Table, Name: table.Name, Fields: map[int]int{}}
	if alias != "" && alias != table.Name {
		stored.Name += " AS " + alias
	}
	var columns []*column
	add := func(field int, c storage.Column) {
		if c.Type.Kind == storage.Blob {
			c.Type.Scale = c.CodePage
		}
		value := b.NewColumn(cmp.Or(alias, table.Name)+"."+c.Name, c.Type)
		if slices.Contains(table.NoCase, field) {
			collated, _ := expr.NewCollate(value, "nocase") // That collation always exists.
			value = value.Under(collated.Collation.Inherit())
		}
		value = b.collated(value)
		stored.Columns, stored.Fields[value.ID] = append(stored.Columns, value), field
		columns = append(columns, &column{schema: table.Schema, table: alias, name: c.Name, aliases: c.Aliases, value: value,
			nullable: c.Nullable, caption: c.Caption, hidden: c.Hidden, source: table, field: field})
	}
	for field, c := range info.Columns {
		if table.Rights == nil || table.Rights.Finds(field) {
			add(field, c)
		}
	}
	own, _ := (&scope{columns: columns}).find(&syntax.Column{Name: logical.RowIDName})
	add(storage.RowIDColumn, storage.Column{Name: logical.RowIDName, Type: expr.IntType, Hidden: true})
	if own != nil { // A stored column has taken the name.
		columns = columns[:len(columns)-1]
	}
	return b.fromRel(stored, columns)
}

// view binds a view's query in the place of its name, as a query in FROM that can
// see nothing around it.
func (b *binder) view(table *plan.Table, name *syntax.TableName) (*from, error) {
	view := table.View
	if slices.Contains(b.views, view.Query) {
		return nil, invalid(name.Pos, "the view %s refers to itself", table.Name)
	}
	if len(b.views) == syntax.MaxDepth {
		return nil, errs.At(name.Pos, errs.New(errs.Limit, "views are nested more than %d deep", syntax.MaxDepth))
	}
	names, mysql8, views := b.names, b.mysql8, b.views
	b.names, b.mysql8, b.views = view.Names, view.Dialect.Has(syntax.MySQL8), append(views, view.Query)
	q, err := b.query(view.Query, place{})
	b.names, b.mysql8, b.views = names, mysql8, views
	if err != nil {
		return nil, err
	}
	q = b.materialize(q)
	columns, err := asTable(q.columns, cmp.Or(name.Alias, name.Name), nil, name.Pos)
	for _, c := range columns {
		c.schema = table.Schema
	}
	numberNamesakes(columns)
	return b.fromRel(q.rel, columns), err
}

// numberNamesakes renames the columns that have the name of an earlier one.
func numberNamesakes(columns []*column) {
	taken, last := map[string]bool{}, map[string]int{}
	for _, c := range columns {
		taken[fold.String(c.name)] = true
	}
	for _, c := range columns {
		name, key := c.name, fold.String(c.name)
		for last[key]++; last[key] > 1; last[key]++ {
			if c.name, c.aliases = name+"_"+strconv.Itoa(last[key]), nil; !taken[fold.String(c.name)] {
				taken[fold.String(c.name)] = true
				break
			}
		}
	}
}
