package syntax

import "github.com/pldata-go/pldata/storage"

// Expr is an expression. Parentheses leave no node.
type Expr interface{ Position() Pos }

// Position lets every node that embeds a Pos be an Expr.
func (p Pos) Position() Pos { return p }

// Literal is a constant. Digits alone are an Int, or a Decimal past int64;
// with a point they are a Decimal; with an exponent or past 38 digits a Float.
// DATE '…' and its like are a Cast of a Text literal.
type Literal struct {
	Pos
	Value storage.Value
}

// Param is a placeholder; Index is its place in Parsed.Params.
type Param struct {
	Pos
	Index int
}

// Column is [[schema.]table.]name, spelled as written but unquoted.
type Column struct {
	Pos
	Schema, Table, Name string
}

// Star is [[schema.]table.]* in a select list.
type Star struct {
	Pos
	Schema, Table string
	Exclude       []string // * EXCLUDE (a, b)
}

// Op is a unary or binary operator, as SQL spells it.
type Op string

// The operators. Minus and Plus are unary too.
const (
	Plus       Op = "+"
	Minus      Op = "-"
	Times      Op = "*"
	Divide     Op = "/"   // integers truncate
	DivideReal Op = "/."  // the / of dialect=mysql: integers divide as decimals
	DivideInt  Op = "DIV" // any numbers, truncated to an integer
	Modulo     Op = "%"
	Concat     Op = "||"
	BitAnd     Op = "&"
	BitOr      Op = "|"
	BitXor     Op = "^"
	BitNot     Op = "~"
	ShiftLeft  Op = "<<"
	ShiftRight Op = ">>"

	Equal        Op = "="
	NotEqual     Op = "<>"
	Less         Op = "<"
	LessEqual    Op = "<="
	Greater      Op = ">"
	GreaterEqual Op = ">="
	Same         Op = "IS NOT DISTINCT FROM" // also <=> and a IS b

	And Op = "AND"
	Or  Op = "OR"

	// Every negated form (NOT IN, IS NOT NULL, IS DISTINCT FROM…) is Not
	// around the plain one.
	Not     Op = "NOT"
	IsNull  Op = "IS NULL" // also IS UNKNOWN
	IsTrue  Op = "IS TRUE"
	IsFalse Op = "IS FALSE"
)

// Unary is an operator on one operand.
type Unary struct {
	Pos
	Op      Op
	Operand Expr
}

// Binary is an operator on two operands, other than And and Or.
type Binary struct {
	Pos
	Op          Op
	Left, Right Expr
}

// Logical is a chain of And or of Or, kept flat so that its length is no depth.
type Logical struct {
	Pos
	Op    Op
	Terms []Expr

	// Shared, if not nil, is the one operand that every term has, as those of LIKE ANY (ARRAY[…]) do.
	Shared Expr
}

// Between is Operand BETWEEN Low AND High.
type Between struct {
	Pos
	Operand, Low, High Expr
}

// In is Operand IN (List), perhaps empty, or Operand IN (Query).
type In struct {
	Pos
	Operand Expr
	List    []Expr
	Query   *Query

	// Any, if not empty, makes it Operand Any ANY (Query), for a comparison other
	// than =. A comparison with ALL is Not around ANY of its opposite.
	Any Op
}

// Like is LIKE or ILIKE. Under dialect=mysql a missing ESCAPE is a backslash.
type Like struct {
	Pos
	Operand, Pattern Expr
	Escape           Expr // may be nil
	Binary           bool // LIKE BINARY: letter case matters
}

// Case is CASE, with an Operand or without.
type Case struct {
	Pos
	Operand Expr
	Whens   []When
	Else    Expr
}

// When is one arm of a Case.
type When struct{ Condition, Result Expr }

// Cast is CAST, CONVERT or ::. DECIMAL without places has a varying scale.
type Cast struct {
	Pos
	Operand Expr
	Type    storage.Type // under MySQL8, with the length of a CHAR or a BINARY
	Form    CastForm
	Try     bool // TRY_CAST
}

// CastForm is what a Cast says besides its type.
type CastForm uint8

// The forms.
const (
	PlainCast     CastForm = iota
	TypedLiteral           // DATE '…', {d '…'} and their like
	UnsignedCast           // to UNSIGNED
	ByteaCast              // to PostgreSQL's BYTEA
	BinaryLiteral          // _binary'…', under MySQL8
)

// Collate is Operand COLLATE Name. BINARY x is x COLLATE binary.
type Collate struct {
	Pos
	Operand Expr
	Name    string
}

// Row is a row value of two or more items.
type Row struct {
	Pos
	Items []Expr
}

// Subquery is a query used as a value, or with Exists as a test.
type Subquery struct {
	Pos
	Query  *Query
	Exists bool
}

// Interval is INTERVAL Amount Unit, with the unit in the lower-case singular.
// INTERVAL '3 days' arrives split in the same way. Under MySQL8 a unit may be
// one such as day_hour.
type Interval struct {
	Pos
	Amount Expr
	Unit   string
}

// Call is a call of a function, aggregate or window function, its name in
// lower case. Special syntax arrives as plain calls:
//
//	a REGEXP b, a GLOB b           regexp_like(a, b), glob(b, a)
//	EXTRACT(YEAR FROM d)           date_part('year', d)
//	TIMESTAMPDIFF(DAY, a, b)       timestampdiff('day', a, b), and timestampadd alike
//	TRIM(LEADING c FROM s)         ltrim(s, c), and rtrim and trim alike
//	SUBSTRING(s FROM a FOR b)      substring(s, a, b)
//	POSITION(a IN s)               instr(s, a)
//	CURRENT_DATE                   current_date(), and its like
//	f(p) WITHIN GROUP (ORDER BY x) f(x, p) for a percentile or a mode, else f(p ORDER BY x)
//	GROUP_CONCAT(x SEPARATOR s)    group_concat(x, s); under MySQL8 s is always there, after any number of x
type Call struct {
	Pos
	Name     string
	Args     []Expr
	ODBC     bool // written in {fn …}
	Star     bool // count(*)
	Distinct bool
	OrderBy  []Order // inside the parentheses
	Filter   Expr
	Over     *Window // a named window arrives filled in

	Descending  bool // WITHIN GROUP (ORDER BY x DESC) of a percentile or a mode
	IgnoreNulls bool
}

// Window is what follows OVER.
type Window struct {
	PartitionBy []Expr
	OrderBy     []Order
	Frame       *Frame // nil for the default
}

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	RangeFrame FrameUnit = iota
	RowsFrame
	GroupsFrame
)

// Frame is a window's frame. A missing end arrives as CurrentRow.
type Frame struct {
	Unit       FrameUnit
	Start, End Bound
}

// BoundKind is where a frame starts or ends.
type BoundKind uint8

// The kinds of bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// Bound is one end of a Frame.
type Bound struct {
	Kind   BoundKind
	Offset Expr // for Preceding and Following
}
