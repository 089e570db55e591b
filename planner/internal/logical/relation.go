// Package logical is a bound statement: a tree of relations over numbered columns.
// The binder builds it and the optimizer reads it, and it is all that they share.
package logical

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Rel is a relation: a set of rows, described by what they are and not by how to get them.
// The optimizer never changes one, since it may plan it twice.
type Rel interface{ isRel() }

func (*Table) isRel()      {}
func (*Join) isRel()       {}
func (*BinaryJoin) isRel() {}
func (*Lateral) isRel()    {}
func (*Compute) isRel()    {}
func (*Values) isRel()     {}
func (*Series) isRel()     {}
func (*Group) isRel()      {}
func (*Distinct) isRel()   {}
func (*Order) isRel()      {}
func (*Window) isRel()     {}
func (*Concat) isRel()     {}
func (*CTERef) isRel()     {}
func (*Recursive) isRel()  {}
func (*LastRound) isRel()  {}

// The limit of a join's members, and the name of the column that numbers a table's rows.
const (
	MaxJoinTables = 128
	RowIDName     = "_recno"
)

// Table is a stored table.
type Table struct {
	Table   storage.Table
	Name    string
	Columns []*expr.Expr // with the row id last
	Fields  map[int]int  // the table's column for each column id
}

// Join is a FROM clause with its WHERE, as a list. Inner members may be
// joined in any order; another may be joined at any point after those that its
// ON names, since it only extends or drops the rows so far.
type Join struct {
	Members      []Member
	Where        []*expr.Expr
	Uncorrelated bool // the members read no outer row
}

// Member is one table of a join.
type Member struct {
	Rel  Rel
	IDs  IDSet // Outputs(Rel)
	Kind plan.JoinKind
	On   []*expr.Expr // empty for an inner member, whose conditions are in Where

	// OfSubquery marks one that the optimizer made of a subquery, and not the query's own FROM.
	OfSubquery bool

	// Ordered marks one made of a LATERAL table, whose rows for each row of the others keep their order.
	Ordered bool
}

// NewMember returns a relation as a member of a join.
func NewMember(r Rel, kind plan.JoinKind, on []*expr.Expr) Member {
	return Member{Rel: r, IDs: Outputs(r), Kind: kind, On: on}
}

// Filter returns the rows of a relation that meet some conditions, as a join of one member.
func Filter(r Rel, conditions []*expr.Expr) *Join {
	return &Join{Members: []Member{NewMember(r, plan.Inner, nil)}, Where: conditions}
}

// BinaryJoin is a join that cannot be reordered: FULL JOIN, INTERSECT or EXCEPT.
type BinaryJoin struct {
	Left, Right Member
	Kind        plan.JoinKind
	On          []*expr.Expr

	LeftKeys, RightKeys []*expr.Expr // equal even where both are NULL
}

// Lateral joins a table whose rows depend on the row of those before it; see [plan.Lateral].
type Lateral struct {
	Left      Member
	Right     Rel
	Slots     []int
	Args      []*expr.Expr
	KeepsLeft bool
}

// Compute has its input's columns and further ones.
type Compute struct {
	Input           Rel
	Columns, Values []*expr.Expr
}

// Values is rows of expressions.
type Values struct {
	Columns []*expr.Expr
	Rows    [][]*expr.Expr
}

// Series is generate_series; see [plan.Series].
type Series struct{ Column, Start, Stop, Step, Next *expr.Expr }

// Group has a row for each group: a column for each key, and one for each aggregate.
type Group struct {
	Input            Rel
	KeyColumns, Keys []*expr.Expr
	CallColumns      []*expr.Expr
	Calls            []*aggregate.Call
}

// Distinct has its input's first row for each value of the keys.
type Distinct struct {
	Input Rel
	Keys  []*expr.Expr
}

// Order is ORDER BY, LIMIT or both.
type Order struct {
	Input  Rel
	Keys   []OrderKey
	Bounds plan.Bounds
}

// OrderKey is a term of ORDER BY.
type OrderKey struct {
	Value                  *expr.Expr
	Descending, NullsFirst bool
}

// On returns the key for rows that hold its value in this column.
func (k OrderKey) On(column int) vec.SortKey {
	return vec.SortKey{Column: column, Descending: k.Descending, NullsFirst: k.NullsFirst}
}

// KeyValues returns what the keys sort by.
func KeyValues(keys []OrderKey) []*expr.Expr {
	return expr.Map(keys, func(k OrderKey) *expr.Expr { return k.Value })
}

// Window has its input's columns and one for each call.
type Window struct {
	Input            Rel
	Partition, Order []OrderKey
	Calls            []*WindowCall
}

// WindowCall is a window function; see [plan.WindowCall].
type WindowCall struct {
	Name       string
	Column     *expr.Expr
	Args       []*expr.Expr
	Aggregate  *aggregate.Call
	Unit       syntax.FrameUnit
	Start, End FrameBound

	IgnoresNulls bool
}

// FrameBound is one end of a frame; see [plan.FrameBound].
type FrameBound struct {
	Kind              syntax.BoundKind
	Offset, Key, Edge *expr.Expr
}

// Branch is a query: a relation, and the values that are selected from it.
type Branch struct {
	Rel    Rel
	Values []*expr.Expr
}

// Concat is UNION ALL. Each branch has a value for each of the columns.
type Concat struct {
	Columns  []*expr.Expr
	Branches []Branch
}

// CTERef is one mention of a WITH table.
type CTERef struct {
	Columns []*expr.Expr
	Body    *CTE
}

// CTE is a WITH table, which all its mentions share.
type CTE struct {
	Branch
	Name     string
	Mentions int
	Volatile bool // computing it again would give other rows
}

// Recursive is a recursive WITH table; see [plan.Recursive].
type Recursive struct {
	ID           int
	Name         string
	Columns      []*expr.Expr
	Anchor, Step Branch
	Distinct     bool
}

// LastRound is the mention of a recursive table within its own step.
type LastRound struct {
	ID      int
	Name    string
	Columns []*expr.Expr
}
