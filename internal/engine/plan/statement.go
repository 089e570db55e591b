package plan

import (
	"context"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/storage"
)

// Statement is a planned statement.
type Statement struct {
	Root    Node
	Results []Result // one for each column of Root

	// Subqueries holds the plan of each expr.Query by its ID. One that became
	// a join is absent.
	Subqueries map[int]Node
	OuterSlots int // how many expr.Outer values a run holds

	Explain, Analyze bool
	Remembers        bool // the answers of correlated subqueries

	Doubts []Doubt
}

// Result describes a column of the result.
type Result struct {
	Name, Caption string
	Type          storage.Type
	Nullable      bool
	Origin        Origin

	// Boolean marks the integer that dialect=mysql8 makes of a truth value.
	Boolean bool
}

// Origin is where a result's column is stored. It is empty for a computed one.
type Origin struct {
	Schema, Table, Column string
	Alias                 string // what the query calls the table
	Primary, Unique       bool   // it is in the primary key, or is another unique one, that tells the result's rows apart
}

// Doubt is a place where the SQL may not mean what its author did.
type Doubt struct {
	Pos    syntax.Pos
	Advice string

	// Holds, if not nil, limits the doubt to some of the statement's arguments.
	Holds func(args []storage.Value) bool
}

// Walk calls visit once on each step of the statement.
func (s *Statement) Walk(visit func(Node)) {
	seen := map[Node]bool{}
	var walk func(Node)
	walk = func(n Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		visit(n)
		for _, input := range n.Inputs() {
			walk(input)
		}
		for _, e := range expr.Subqueries(n.Exprs()) {
			walk(s.Subqueries[e.Query.ID])
		}
	}
	walk(s.Root)
}

// Request is what the planner is given.
type Request struct {
	Context     context.Context // planning stops with its error once it is done; may be nil
	Statement   syntax.Statement
	Dialect     syntax.Dialect
	Collation   string // of text that has no other; empty for binary
	Names       Resolver
	Conn        Conn // may be nil
	Params      []Param
	Args        func() []storage.Value // a plan that has called it is good for one run
	Runs        bool                   // false for a plan that only tells its columns, whose listings stay empty
	DisableKeys bool
	Without     Passes
}

// Param is what a plan may assume of an argument.
type Param struct {
	Kind    storage.Kind
	Decimal bool // a Float whose shortest form is a DECIMAL
	Wide    bool // an Int of more than expr.NarrowIntSize bytes
	NotUTF8 bool // a Blob that was sent as a string; see expr.NotUTF8Type

	CodePage int // of a Blob from a client that may mean it as text in that page
}

// Conn is the connection that a statement is planned for. Its answers become
// constants, so a plan that has asked it is good for one run.
type Conn interface {
	Variable(v *syntax.Variable) (storage.Value, error)
	Identity() (id uint32, user, host string)
}

// Passes is a set of the optimizer's rewrites. None may change an answer, so tests
// run the same queries without each.
type Passes uint32

// The passes, in no order that matters. planner/internal/optimize/rewrites.go says when each runs.
const (
	Samples  Passes = 1 << iota // planning again from samples of the data
	Remember                    // keeping the answers of correlated subqueries in a run
	SubqueryJoins
	InnerJoins
	SpreadValues
	FetchLate
	BestPerPartition
	Decorrelate
	Extremes
	FiltersFromOr
	SharedFilters
	InlineWith
	RangeAndOrJoins
	RuntimeFilters
	PartitionTotals
	Subtotals

	AllPasses Passes = 1<<iota - 1
)

// Resolver turns the names in one statement into tables, all of one state of
// each file. Its errors name the cause and the nearest name that the user may see.
type Resolver interface {
	// Table finds a table. schema is empty for an unqualified name.
	Table(schema, name string) (*Table, error)

	// Lookup finds what DISPLAY shows for a column of t. It fails with
	// errs.Access unless the user may read both columns of the result.
	Lookup(t *Table, column int) (Display, error)

	// Show builds the rows of a SHOW or DESCRIBE statement, before its LIKE
	// and WHERE. LIKE applies to the first column.
	Show(show *syntax.Show) (*Table, error)

	// Database returns the name of the default schema.
	Database() string
}

// Table is a table as one user sees it.
type Table struct {
	storage.Table
	Schema, Name string

	// Rights is nil where everything is allowed.
	Rights Rights

	// NoCase numbers the columns that compare as if under COLLATE nocase.
	NoCase []int

	// View is not nil for a view, which has no rows but those of its query.
	View *View

	// These are for listings. StoredName is the table's name in its file.
	StoredName, Caption, Comment string
	References                   []Reference // which take in Info's ForeignKeys
	Union                        []string    // of a union: its tables, each as schema.name
	CodePage                     int         // of a union: one that holds the text of them all
}

// View is a query that a name stands for.
type View struct {
	Text    string
	Query   *syntax.Query
	Dialect syntax.Dialect
	Names   Resolver // for the names in Query
	Reads   []string // in a listing, each table and view that it needs, as schema.name
}

// Rights is what a user may do with the columns of a table.
type Rights interface {
	// Finds reports whether the column exists for this user.
	Finds(column int) bool

	// Read returns an errs.Access error unless the user may use the column's
	// values. For storage.RowIDColumn it asks whether the rows may be counted.
	Read(column int) error
}

// Display says that a value is shown as the Shown column of the first row of
// Table whose Key column equals it.
type Display struct {
	Table      *Table
	Key, Shown int
}
