package expr

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/expr/scalar"
	"github.com/pldata-go/pldata/internal/sqltype"
	"github.com/pldata-go/pldata/storage"
)

var infixes = map[Op]string{
	Add: "+", Subtract: "-", Multiply: "*", Divide: "/", DivideInt: "DIV", Modulo: "%",
	BitAnd: "&", BitOr: "|", BitXor: "^", ShiftLeft: "<<", ShiftRight: ">>", Concat: "||",
	Equal: "=", NotEqual: "<>", Less: "<", LessEqual: "<=", Greater: ">", GreaterEqual: ">=",
	Same: "IS", And: "AND", Or: "OR",
}

var unaryFormats = map[Op]string{
	Negate: "-%s", BitNot: "~%s", Not: "NOT %s", IsNull: "%s IS NULL", IsTrue: "%s IS TRUE",
}

// listedItems is how much of a long list String shows.
const listedItems = 8

// String returns e much as SQL would write it, for EXPLAIN.
func (e *Expr) String() string {
	if infix, ok := infixes[e.Op]; ok {
		return join(e.Args, " "+infix+" ", (*Expr).operand)
	}
	if format, ok := unaryFormats[e.Op]; ok {
		return fmt.Sprintf(format, e.Args[0].operand())
	}
	switch e.Op {
	case Constant:
		return literal(e)
	case Local:
		return "it"
	case Let:
		return fmt.Sprintf("(%s with it = %s)", e.Args[1], e.Args[0])
	case Coerce, WholeKey:
		return e.Args[0].String()
	case Cast:
		return fmt.Sprintf("CAST(%s AS %s)", e.Args[0], sqltype.Declaration(e.Type))
	case CollationKey:
		return e.Args[0].operand() + " COLLATE " + e.Name
	case In:
		return fmt.Sprintf("%s IN (%s)", row(e.Args[:e.Width]), List(e.Args[e.Width:]))
	case Like:
		return e.Args[0].operand() + " LIKE " + e.Args[1].operand()
	case Case:
		return "case(" + List(e.Args) + ")"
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
	case InQuery:
		return fmt.Sprintf("%s IN (subquery %d)", row(e.Args[:e.Width]), e.Query.ID)
	}
	return e.Name
}

func (e *Expr) operand() string {
	if e.Op == Coerce || e.Op == WholeKey {
		return e.Args[0].operand()
	}
	if e.Op == Or || e.Op == And || e.Op >= Add && e.Op <= Concat {
		return "(" + e.String() + ")"
	}
	return e.String()
}

func literal(e *Expr) string {
	text := scalar.Text(e.Value, e.Type)
	switch e.Value.Kind {
	case storage.Null:
		return "NULL"
	case storage.Bool:
		return [...]string{"FALSE", "TRUE"}[e.Value.Int]
	case storage.Int, storage.Float, storage.Decimal:
		return text
	}
	return "'" + strings.ReplaceAll(strings.ToValidUTF8(text, "?"), "'", "''") + "'"
}

func row(items []*Expr) string {
	if len(items) == 1 {
		return items[0].operand()
	}
	return "(" + List(items) + ")"
}

// List returns expressions separated by commas, the first few of a long list.
func List(items []*Expr) string { return join(items, ", ", (*Expr).String) }

func join(items []*Expr, separator string, text func(*Expr) string) string {
	parts := make([]string, 0, listedItems+1)
	for _, item := range items[:min(len(items), listedItems)] {
		parts = append(parts, text(item))
	}
	if more := len(items) - listedItems; more > 0 {
		parts = append(parts, fmt.Sprintf("… %d more", more))
	}
	return strings.Join(parts, separator)
}
