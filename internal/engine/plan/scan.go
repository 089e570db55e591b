package plan

import (
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Scan reads a table. Keys only narrow down which rows it tests: every row
// that it yields has passed all the filters. Unless Ordered is set, rows come
// in stored order whichever way they were found.
type Scan struct {
	Common
	Table   storage.Table
	Name    string
	Fields  map[int]int // the table's column for each expr.Column id
	Filters []*expr.Expr

	// Accesses are ways to find the rows, the most promising first. A run takes
	// one that turns out narrow enough, and otherwise reads the whole table.
	Accesses []Access

	// CountsKey is the one case in which rows are not tested. No column is
	// wanted, and the first access is one range of an exact key that says all
	// that the filters do.
	CountsKey bool

	// Cutoff, if not nil, is the first key of a Sort with a limit above.
	Cutoff *Cutoff

	// RuntimeFilters let the scan drop rows that joins above would, once those know their keys.
	RuntimeFilters []FilteredColumn
}

// Field returns the table's column for a column id. An unknown id is a fault of
// the planner's, and panics so that no other column is read in its place.
func (n *Scan) Field(id int) int {
	field, ok := n.Fields[id]
	if !ok {
		panic(fmt.Sprintf("the scan of %s lacks column %d", n.Name, id))
	}
	return field
}

// FilteredColumn is a column of a scan to which a runtime filter applies.
type FilteredColumn struct {
	Column *expr.Expr
	By     *RuntimeFilter

	Key         int     // a key that starts with the column, or NoKey
	RowsPerSeek float64 // an estimate
}

// Access is some seeks that together find every row that passes the filters.
type Access []*Seek

// RowIDKey stands in Seek.Key for the stored order, a key on _recno.
const RowIDKey = -1

// NoKey stands for the lack of a key.
const NoKey = -2

// Seek is some ranges of one key. Its expressions have one value for all rows,
// of the kind that the comparison had, which may be wider than the column's.
type Seek struct {
	Key int

	// Equal has the values to try for each leading part. Nil stands for IS NULL.
	Equal [][]*expr.Expr

	// Low, High or Like narrow down the next part.
	Low, High Bound
	NotNull   bool
	Like      *expr.Expr // the whole LIKE node

	// AnyCase marks the parts, from the first, that match in any letter case.
	AnyCase []bool
}

// Bound is one end of a range; a nil Value is no bound.
type Bound struct {
	Value    *expr.Expr
	Excluded bool
}

// Cutoff lets a scan drop the rows that sort after the last row that a limit
// still wants, before it decodes their other columns.
type Cutoff struct {
	Value *expr.Expr
	Order vec.SortKey

	// KeepsTies is true where further keys decide between equal values.
	KeepsTies bool

	// Ordered, if not nil, is one range that yields rows in Order, so that the
	// scan can stop at the first row that it drops.
	Ordered *Seek
	Reverse bool
}
