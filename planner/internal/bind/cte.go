package bind

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/planner/internal/logical"
	"github.com/pldata-go/pldata/storage"
)

// cteList is one WITH clause and those around it.
type cteList struct {
	ctes  map[string]*cte // by folded name
	outer *cteList
}

// cte is a WITH table, bound when it is first mentioned.
type cte struct {
	*syntax.CTE
	at place

	binding bool         // while its own query is bound, its name means what it does outside the WITH
	round   *recursion   // set while a recursive step is bound, where the name means the last round
	body    *logical.CTE // nil until bound, and for one that reads an outer row
	columns []*column
	random  *syntax.TableName // the first mention of one that reads an outer row and has random()
}

type recursion struct {
	id          int
	columns     []*column
	types       []storage.Type
	correlation *correlation
	depth       int
	mentions    int
}

func withCTEs(at place, with []*syntax.CTE) (place, error) {
	if len(with) == 0 {
		return at, nil
	}
	at.ctes = &cteList{ctes: map[string]*cte{}, outer: at.ctes}
	for _, definition := range with {
		if at.ctes.ctes[fold.String(definition.Name)] != nil {
			return at, invalid(definition.Pos, "WITH names %q twice", definition.Name)
		}
		at.ctes.ctes[fold.String(definition.Name)] = &cte{CTE: definition, at: place{correlation: at.correlation, ctes: at.ctes}}
	}
	return at, nil
}

func (l *cteList) find(name *syntax.TableName) *cte {
	for ; l != nil && name.Schema == ""; l = l.outer {
		if c := l.ctes[fold.String(name.Name)]; c != nil && (!c.binding || c.round != nil) {
			return c
		}
	}
	return nil
}

// defines reports whether a WITH table has the name, in reach or not.
func (l *cteList) defines(name string) bool {
	return l != nil && (l.ctes[fold.String(name)] != nil || l.outer.defines(name))
}

func (b *binder) mention(c *cte, name *syntax.TableName, at place) (*from, error) {
	if c.round != nil {
		return b.mentionLastRound(c, name, at)
	}
	body := c.body
	if body == nil {
		if b.depth++; b.depth > syntax.MaxDepth {
			return nil, errs.At(name.Pos, errs.New(errs.Limit, "WITH tables are nested more than %d deep", syntax.MaxDepth))
		}
		captured, volatiles := c.at.captured(), b.volatiles
		c.binding = true
		q, err := b.cteQuery(c)
		if err == nil {
			c.columns, err = asTable(q.columns, c.Name, c.Columns, c.Pos)
		}
		if err != nil {
			return nil, err
		}
		b.depth--
		c.binding, body = false, &logical.CTE{Branch: logical.Branch{Rel: q.rel, Values: valuesOf(q.columns)}, Name: c.Name}
		if c.at.captured() == captured {
			c.body, body.Volatile = body, b.volatiles != volatiles
		} else if b.volatiles != volatiles {
			if c.random = cmp.Or(c.random, name); c.random != name { // Each mention would be computed anew.
				return nil, unsupported(name.Pos, "naming %q twice, when it has random() and reads an outer row,", c.Name)
			}
		}
		for f := at.correlation; c.body == nil && f != c.at.correlation; f = f.host.correlation {
			f.query.Traits |= expr.UsesOuter
		}
	}
	body.Mentions++
	columns, values := b.renumber(c.columns, cmp.Or(name.Alias, name.Name), expr.Types(body.Values))
	return b.fromRel(&logical.CTERef{Columns: values, Body: body}, columns), nil
}

// renumber returns new columns of a table, like the given ones but of these types.
func (b *binder) renumber(like []*column, table string, types []storage.Type) ([]*column, []*expr.Expr) {
	values := make([]*expr.Expr, len(like))
	for i, c := range like {
		values[i] = b.NewColumn((&column{table: table, name: c.name}).qualified(), types[i])
		values[i].Collation, values[i].Shown = c.value.Collation, c.value.Shown
		values[i] = b.collated(values[i])
	}
	columns := withValues(like, values)
	for _, c := range columns {
		c.table = table
	}
	return columns, values
}

func (b *binder) mentionLastRound(c *cte, name *syntax.TableName, at place) (*from, error) {
	if c.round.mentions++; c.round.mentions > 1 || at.correlation != c.round.correlation || b.depth != c.round.depth {
		return nil, unsupported(name.Pos, "a recursive step that names %q twice, or in a subquery,", c.Name)
	}
	b.roundsRead++
	columns, values := b.renumber(c.round.columns, cmp.Or(name.Alias, name.Name), c.round.types)
	return b.fromRel(&logical.LastRound{ID: c.round.id, Name: c.Name, Columns: values}, columns), nil
}

// names reports whether a FROM clause of body names the table.
func names(body any, table string) bool {
	switch body := body.(type) {
	case *syntax.Query:
		hides := func(c *syntax.CTE) bool { return fold.Equal(c.Name, table) }
		return !slices.ContainsFunc(body.With, hides) && names(body.Body, table)
	case *syntax.SetOp:
		return names(body.Left, table) || names(body.Right, table)
	case *syntax.Select:
		return names(body.From, table)
	case *syntax.Join:
		return names(body.Left, table) || names(body.Right, table)
	case *syntax.Derived:
		return names(body.Query, table)
	case *syntax.TableName:
		return body.Schema == "" && fold.Equal(body.Name, table)
	}
	return false
}

// cteQuery binds a WITH table: a recursion if it is a UNION whose later parts
// name it and whose first does not.
func (b *binder) cteQuery(c *cte) (*query, error) {
	union, _ := c.Query.Body.(*syntax.SetOp)
	if union == nil || union.Kind != syntax.Union || !names(union.Right, c.Name) {
		return b.query(c.Query, c.at)
	}
	var anchor syntax.Body = union
	var steps []syntax.Body
	for op := union; op != nil && op.Kind == syntax.Union && op.All == union.All && names(op.Right, c.Name); op, _ = op.Left.(*syntax.SetOp) {
		anchor, steps = op.Left, slices.Insert(steps, 0, op.Right)
	}
	if names(anchor, c.Name) {
		if _, mixed := anchor.(*syntax.SetOp); mixed {
			return nil, unsupported(union.Pos, "a recursion whose steps do not all come last, joined by one kind of UNION,")
		}
		return b.query(c.Query, c.at)
	}
	if len(c.Query.OrderBy) > 0 {
		return nil, errs.At(c.Query.OrderBy[0].Expr.Position(),
			errs.New(errs.Unsupported, "ORDER BY inside a recursive query is not supported; sort its result by a path column"))
	}
	at, err := withCTEs(c.at, c.Query.With)
	if err != nil {
		return nil, err
	}
	bounds, err := b.rowLimit(c.Query, at)
	if err != nil {
		return nil, err
	}
	q, err := b.recursive(c, at, anchor, steps, !union.All)
	if err != nil {
		return nil, errs.At(union.Pos, err)
	}
	return b.orderResult(q, at, nil, bounds)
}

// recursive binds the steps again until the types of the columns hold all their values.
func (b *binder) recursive(c *cte, at place, anchorBody syntax.Body, stepBodies []syntax.Body, distinct bool) (*query, error) {
	anchor, err := b.body(anchorBody, at)
	if err != nil {
		return nil, err
	}
	anchor.columns = mapValues(anchor.columns, expr.AsKey)
	round := &recursion{id: b.NewID(), correlation: at.correlation, depth: b.depth, types: expr.Types(valuesOf(anchor.columns))}
	if round.columns, err = asTable(anchor.columns, c.Name, c.Columns, c.Pos); err != nil {
		return nil, err
	}
	for i, column := range round.columns {
		column.nullable, column.source, round.types[i].Size = true, nil, 0
	}
	c.round = round
	defer func() { c.round = nil }()
	for attempt := 0; ; attempt++ {
		steps := make([]*query, len(stepBodies))
		for i, body := range stepBodies {
			round.mentions = 0
			if steps[i], err = b.body(body, at); err != nil {
				return nil, err
			}
			steps[i].columns = mapValues(steps[i].columns, expr.Settle)
			if steps[i].summarizes {
				return nil, unsupported(c.Pos, "an aggregate or window function in a recursive step")
			}
		}
		branches, types, err := align(append([]*query{anchor}, steps...), round.types)
		if err != nil {
			return nil, err
		}
		if !slices.EqualFunc(types, round.types, func(a, b storage.Type) bool { return a.Kind == b.Kind && a.Scale == b.Scale }) {
			round.widen(types, attempt)
			continue
		}
		_, stepColumns := b.renumber(round.columns, c.Name, round.types)
		columns, values := b.renumber(round.columns, c.Name, round.types)
		return &query{columns: columns, rel: &logical.Recursive{ID: round.id, Name: c.Name, Columns: values, Distinct: distinct,
			Anchor: branches[0], Step: logical.Branch{Rel: &logical.Concat{Columns: stepColumns, Branches: branches[1:]}, Values: stepColumns}}}, nil
	}
}

// widen takes on wider types. A scale that grows a second time would grow in every round, and so becomes a varying one.
func (r *recursion) widen(types []storage.Type, attempt int) {
	for i, t := range types {
		if attempt > 0 && t.Kind == storage.Decimal && r.types[i].Kind == t.Kind && r.types[i].Scale != t.Scale {
			t.Scale = storage.VaryingScale
		}
		r.types[i] = storage.Type{Kind: t.Kind, Scale: t.Scale}
	}
}
