package bind

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// joinTo binds the rest of a join whose left side is bound.
func (b *binder) joinTo(left *from, j *syntax.Join, at place) (*from, error) {
	right, lateral, err := b.rightSide(j.Right, left, at)
	if err != nil {
		return nil, err
	}
	if len(left.rel.Members)+len(right.rel.Members) > logical.MaxJoinTables {
		return nil, errs.At(j.Pos, errs.New(errs.Limit, "a join has more than %d tables; split it with WITH", logical.MaxJoinTables))
	}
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
		joined, err := lateralJoin(j, left, right, lateral, on)
		return &from{rel: joined, scope: both}, err
	}
	var joined logical.Join
	switch j.Kind {
	case syntax.InnerJoin:
		joined = logical.Join{Members: slices.Concat(left.rel.Members, right.rel.Members), Where: slices.Concat(left.rel.Where, right.rel.Where, on)}
	case syntax.LeftJoin:
		joined = logical.Join{Members: append(left.rel.Members, right.member(plan.Left, on)), Where: left.rel.Where}
	case syntax.RightJoin:
		joined = logical.Join{Members: append(right.rel.Members, left.member(plan.Left, on)), Where: right.rel.Where}
	case syntax.FullJoin:
		pair := &logical.BinaryJoin{Left: left.member(plan.Inner, nil), Right: right.member(plan.Inner, nil), Kind: plan.Full, On: on}
		joined = *logical.Filter(pair, nil)
	}
	return &from{rel: &joined, scope: both}, nil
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
		on, sides[1].shadowed = append(on, equal), true
		if !keepsRight && !b.mysql8 {
			continue
		}
		either := *sides[0]
		either.schema, either.table = "", ""
		if keepsRight {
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

// rightSide binds the second table of a join. The correlation is nil unless it reads the first.
func (b *binder) rightSide(source syntax.Source, left *from, at place) (*from, *correlation, error) {
	derived, _ := source.(*syntax.Derived)
	if _, isFunction := source.(*syntax.TableFunction); !isFunction && (derived == nil || !derived.Lateral) {
		right, err := b.from(source, at)
		return right, nil, err
	}
	f := &correlation{host: &clause{binder: b, place: at, scope: left.scope, name: "a LATERAL table or generate_series"}, query: &expr.Query{}}
	right, err := b.from(source, place{correlation: f, ctes: at.ctes})
	if len(f.args) == 0 {
		f = nil
	}
	return right, f, err
}

func lateralJoin(j *syntax.Join, left, right *from, f *correlation, on []*expr.Expr) (*logical.Join, error) {
	lateral := &logical.Lateral{Left: left.member(plan.Inner, nil), Right: right.rel, KeepsLeft: j.Kind == syntax.LeftJoin}
	joined := logical.Filter(lateral, nil)
	switch j.Kind {
	case syntax.InnerJoin:
		joined.Where = on
	case syntax.LeftJoin: // ON becomes a WHERE of the right side, to which the left row is an outer one.
		expr.ReplaceAll(on, func(e *expr.Expr) *expr.Expr {
			if e.Op == expr.Column && lateral.Left.IDs.Has(e.ID) {
				return f.capture(e)
			}
			return nil
		})
		lateral.Right = &logical.Join{Members: right.rel.Members, Where: slices.Concat(right.rel.Where, on)}
	default:
		return nil, invalid(j.Pos, "a RIGHT or FULL join cannot have a table that reads the other side")
	}
	lateral.Slots, lateral.Args = f.query.Slots, f.args
	return joined, nil
}
