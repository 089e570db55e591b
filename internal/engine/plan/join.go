package plan

import "github.com/pldata-go/pldata/internal/engine/expr"

// JoinKind is what a join yields.
type JoinKind uint8

// The kinds of join.
const (
	Inner JoinKind = iota
	Left           // also the left rows without a partner
	Full           // also the rows of both sides without a partner
	Semi           // the left rows that have a partner
	Anti           // the left rows that have none
)

// Join pairs the rows whose keys are equal and that meet the conditions. It
// streams the left side and holds the right in a hash table.
type Join struct {
	Common
	Kind                JoinKind
	Left, Right         Node
	LeftKeys, RightKeys []*expr.Expr
	NullsMatch          bool
	KeepsOrder          bool // of the left rows, even if it spills
	Conditions          []*expr.Expr

	// Range and Either, of which one may be set, leave fewer pairs to try the
	// conditions on. Either has the keys of each term of an OR, and is for a join
	// without keys of its own.
	Range  *Range
	Either []Keys

	// RuntimeFilters are those that the join builds for the scans below it.
	RuntimeFilters []*RuntimeFilter

	// Lookup, if not nil, finds partners through a key of Right, a Scan, for as
	// long as that is cheaper than building the hash table.
	Lookup *Lookup
}

// Keys is expressions over the two sides that are equal in a pair.
type Keys struct{ Left, Right []*expr.Expr }

// Range says that a right row's AtMost.Right is at most the left row's AtMost.Left,
// and its AtLeast.Right at least AtLeast.Left. One of the two may be zero.
type Range struct{ AtMost, AtLeast Sides }

// Sides is an expression over each side of a join.
type Sides struct{ Left, Right *expr.Expr }

// RuntimeFilter is the values that one key has on one side of a join, by which
// scans of the other side drop rows that can have no partner. The left side can
// give one only if it is a Shared, which is read for it before the right side is.
type RuntimeFilter struct {
	Join   *Join
	OfLeft bool
	Key    int // its number among the join's keys, or RangeKey

	Rows int64 // of the largest table that it filters
}

// RangeKey marks a runtime filter of the least and the greatest value that the join's Range allows.
const RangeKey = -1

// Lookup gives a value, over the left side's columns, for each leading part of a key.
type Lookup struct {
	Key      int
	Values   []*expr.Expr
	Estimate float64 // of the rows that each look-up finds
	AnyCase  bool    // the values match in any letter case, on the parts that are NoCase
	Only     bool    // it never gives way to a hash table
}

// Lateral pairs each row of Left with the rows that Right has for it. It
// yields all the columns of both.
type Lateral struct {
	Common
	Left, Right Node
	Slots       []int        // of the expr.Outer values that Right reads
	Args        []*expr.Expr // over Left, one for each slot
	KeepsLeft   bool         // a row for which Right has none is paired with NULLs
}
