package expr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// listedItems is how much of a long list String shows.
const listedItems = 8

// String returns e much as SQL would write it, for EXPLAIN.
func (e *Expr) String() string {
	symbol := operators[e.Op].symbol
	if e.Op == And || e.Op == Or {
		return join(e.Args, " "+symbol+" ", (*Expr).Term)
	}
	if symbol != "" && len(e.Args) == 2 {
		return join(e.Args, " "+symbol+" ", func(arg *Expr) string {
			if e.Op.Compares() && arg.Op.Is(infix) {
				return arg.String()
			}
			return arg.operand()
		})
	}
	if e.Op == Not {
		if text, ok := e.Args[0].predicate("NOT "); ok {
			return text
		}
	}
	if text, ok := e.predicate(""); ok {
		return text
	}
	switch e.Op {
	case Negate, BitNot, Not:
		return symbol + e.Args[0].operand()
	case Constant:
		return literal(e)
	case Local:
		return "it"
	case Let:
		return fmt.Sprintf("(%s with it = %s)", e.Args[1], e.Args[0])
	case Ratio:
		text := join(e.Args[:e.Width], " * ", (*Expr).operand) + " / " + join(e.Args[e.Width:], " / ", (*Expr).operand)
		if e.Name != "" {
			return e.Name + "(" + text + ")"
		}
		return text
	case Coerce, Round, WholeKey:
		return e.Args[0].String()
	case Cast:
		return fmt.Sprintf("CAST(%s AS %s)", e.Args[0], value.Declaration(e.Type))
	case CollationKey:
		return e.Args[0].operand() + " COLLATE " + e.Name
	case Case:
		return e.caseText()
	case RowKey, NullsKey:
		return row(e.Args)
	case Coalesce:
		return "coalesce(" + List(e.Args) + ")"
	case LogicLetter:
		return "logic(" + List(e.Args) + ")"
	case Call:
		return e.Name + "(" + List(e.Args) + ")"
	case ScalarQuery:
		return fmt.Sprintf("(subquery %d)", e.Query.ID)
	case Exists:
		return fmt.Sprintf("EXISTS (subquery %d)", e.Query.ID)
	}
	return e.Name
}

// predicate writes the tests that have their NOT, if any, in the middle.
func (e *Expr) predicate(not string) (text string, ok bool) {
	switch e.Op {
	case IsNull:
		return e.Args[0].operand() + " IS " + not + "NULL", true
	case IsTrue:
		return e.Args[0].operand() + " IS " + not + "TRUE", true
	case In:
		rows := slices.Collect(slices.Chunk(e.Args, e.Width))
		return fmt.Sprintf("%s %sIN (%s)", row(rows[0]), not, join(rows[1:], ", ", row)), true
	case InQuery:
		return fmt.Sprintf("%s %sIN (subquery %d)", row(e.Args[:e.Width]), not, e.Query.ID), true
	case Like:
		if text = e.Args[0].operand() + " " + not + "LIKE "; e.MatchCase {
			text += "BINARY "
		}
		if text += e.Args[1].operand(); e.Args[2].String() != "''" {
			text += " ESCAPE " + e.Args[2].operand()
		}
		return text, true
	}
	return "", false
}

func (e *Expr) caseText() string {
	last := len(e.Args) - 1
	text := "CASE " + join(slices.Collect(slices.Chunk(e.Args[:last], 2)), " ", func(arm []*Expr) string {
		return fmt.Sprintf("WHEN %s THEN %s", arm[0], arm[1])
	})
	if otherwise := e.Args[last]; otherwise.Op != Constant || !otherwise.Value.IsNull() {
		text += " ELSE " + otherwise.String()
	}
	return text + " END"
}

func (e *Expr) operand() string {
	if e.Op == Coerce || e.Op == Round || e.Op == WholeKey {
		return e.Args[0].operand()
	}
	if e.Op.Is(infix | predicate) {
		return "(" + e.String() + ")"
	}
	return e.String()
}

// Term returns e as a part of an AND or an OR.
func (e *Expr) Term() string {
	if e.Op == And || e.Op == Or {
		return e.operand()
	}
	return e.String()
}

func literal(e *Expr) string {
	if e.Name != "" {
		return e.Name
	}
	text := scalar.Text(e.Value, e.Type)
	switch e.Value.Kind {
	case storage.Null:
		return "NULL"
	case storage.Bool:
		return [...]string{"FALSE", "TRUE"}[e.Value.Int]
	case storage.Int, storage.Float, storage.Decimal:
		return text
	case storage.Blob:
		return fmt.Sprintf("x'%x'", text)
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

func row(items []*Expr) string {
	if len(items) == 1 {
		return items[0].operand()
	}
	return "(" + List(items) + ")"
}

// List returns expressions separated by commas, the first few of a long list.
func List(items []*Expr) string { return join(items, ", ", (*Expr).String) }

func join[T any](items []T, separator string, text func(T) string) string {
	parts := Map(items[:min(len(items), listedItems)], text)
	if more := len(items) - listedItems; more > 0 {
		parts = append(parts, fmt.Sprintf("… %d more", more))
	}
	return strings.Join(parts, separator)
}

// OrderList returns the terms of an ORDER BY over these columns.
func OrderList(keys []vec.SortKey, columns []*Expr) string {
	terms := make([]string, len(keys))
	for i, key := range keys {
		terms[i] = columns[key.Column].String()
		if key.Descending {
			terms[i] += " DESC"
		}
		if key.NullsFirst == key.Descending {
			terms[i] += map[bool]string{true: " NULLS FIRST", false: " NULLS LAST"}[key.NullsFirst]
		}
	}
	return strings.Join(terms, ", ")
}
