package syntax

// Pos is a byte offset in the user's SQL text.
type Pos int

// Parsed is one statement with its placeholders.
type Parsed struct {
	Statement Statement
	Dialect   Dialect

	// Params has an entry for each argument that the statement takes: its
	// name for :name and @name, or "" for ?, ?n and $n.
	Params []string

	Assigned []Assigned

	Tokens int // a measure of the tree's size
}

// Statement is *Query, *Explain, *Show, *NoOp, or one of those in set.go. Anything
// that writes fails to parse, with errs.ReadOnly.
type Statement interface{ statement() }

// Explain is EXPLAIN [ANALYZE | QUERY PLAN] query.
type Explain struct {
	Analyze bool
	Query   *Query
}

// NoOp is a statement that means nothing to a reader, such as SAVEPOINT.
type NoOp struct{}

// Query is a whole query, at the top or in parentheses.
type Query struct {
	Pos           Pos
	With          []*CTE
	Body          Body
	OrderBy       []Order
	Limit, Offset Expr // either may be nil; TOP and FETCH arrive as Limit
	WithTies      bool // the rows that tie with the last are kept too
	Percent       bool // Limit is a percentage of the rows
}

// CTE is one table of a WITH clause. As in SQLite, it is recursive when it
// names itself, with or without the word RECURSIVE.
type CTE struct {
	Pos     Pos
	Name    string
	Columns []string
	Query   *Query
}

// Order is one term of an ORDER BY.
type Order struct {
	Expr       Expr
	Descending bool
	NullsFirst bool // as written, or else the default: true unless Descending
}

// Body is *Select, *Values, *SetOp, or a *Query in parentheses.
type Body interface{ body() }

// Select is one SELECT without its ORDER BY and LIMIT.
type Select struct {
	Pos      Pos
	Distinct bool
	Items    []Item
	From     Source // nil without FROM
	Where    Expr
	GroupBy  []Expr
	Having   Expr
	Qualify  Expr

	DistinctOn []Expr // if not nil, Distinct is false

	// GroupingSets is nil for a plain GROUP BY. ROLLUP and CUBE arrive written
	// out, each set as indexes into GroupBy.
	GroupingSets [][]int
}

// Item is one entry of a select list.
type Item struct {
	Expr  Expr   // *Star for * and t.*
	Alias string // empty if there is none
	Text  string // the expression as the user wrote it
}

// Values is VALUES (…), (…).
type Values struct {
	Pos  Pos
	Rows [][]Expr
}

// SetOpKind is UNION, INTERSECT or EXCEPT.
type SetOpKind uint8

// The set operations. As in SQLite they bind alike, from left to right.
const (
	Union SetOpKind = iota
	Intersect
	Except
)

// SetOp combines two bodies.
type SetOp struct {
	Pos         Pos
	Kind        SetOpKind
	All         bool
	Left, Right Body
}

// Source is *TableName, *TableFunction, *Derived or *Join.
type Source interface{ source() }

// TableName is a table or CTE in FROM.
type TableName struct {
	Pos                 Pos
	Schema, Name, Alias string
}

// SeriesFunction is the one function that gives rows.
const SeriesFunction = "generate_series"

// TableFunction is a call in FROM. Its arguments may read the tables before it.
type TableFunction struct {
	Pos     Pos
	Name    string // in lower case
	Args    []Expr
	Alias   string
	Columns []string
}

// Derived is a query in FROM.
type Derived struct {
	Pos     Pos
	Query   *Query
	Alias   string   // may be empty
	Columns []string // from AS t(a, b)
	Lateral bool     // it may read the tables before it
}

// JoinKind says which rows without a partner a join keeps.
type JoinKind uint8

// The joins. A comma and CROSS JOIN are InnerJoin. As in SQLite, a comma binds
// like any other join, from left to right.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join joins two sources.
type Join struct {
	Pos         Pos
	Kind        JoinKind
	Natural     bool
	Left, Right Source
	On          Expr // may be nil
	Using       []string
}

func (*Query) statement()   {}
func (*Explain) statement() {}
func (*Show) statement()    {}
func (*NoOp) statement()    {}

func (*Query) body()  {}
func (*Select) body() {}
func (*Values) body() {}
func (*SetOp) body()  {}

func (*TableName) source()     {}
func (*TableFunction) source() {}
func (*Derived) source()       {}
func (*Join) source()          {}
