package logical

import (
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Statement is what the binder gives to the optimizer.
type Statement struct {
	Branch
	Subqueries map[*expr.Query]*Subquery
	Numbering  *Numbering
}

// Subquery is a query inside an expression.
type Subquery struct {
	Branch

	// Core is its FROM and WHERE, if nothing else decides which rows it has and
	// only the WHERE and the values read the outer row. Otherwise it is nil.
	Core *Join
}

// ErrTooLarge refuses a statement that has grown past the limits in planning.
var ErrTooLarge = errs.New(errs.Limit, "the statement is too large once its aliases and WITH tables are written out; split it up")

// Numbering gives out ids, so that each column of a statement has its own.
type Numbering struct{ Next int }

// NewID returns an id that is not yet in use.
func (n *Numbering) NewID() int {
	n.Next++
	return n.Next - 1
}

// NewColumn returns a column with a new id. Its name is for EXPLAIN.
func (n *Numbering) NewColumn(name string, t storage.Type) *expr.Expr {
	const longest = 120 // A name includes those of the columns that it is computed from.
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "") + "…"
	}
	return expr.NewLeaf(expr.Column, n.NewID(), name, t)
}

// ColumnFor returns a new column to hold value, named by its text.
func (n *Numbering) ColumnFor(value *expr.Expr) *expr.Expr {
	const longestDescribed = 32
	name := "…"
	if value.Size <= longestDescribed {
		name = value.String()
	}
	column := n.NewColumn(name, value.Type)
	column.Collation, column.Shown, column.Pos = value.Collation, value.Shown, value.Pos
	return column
}
