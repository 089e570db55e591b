package expr

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

var dateTimeType = storage.Type{Kind: storage.DateTime}

// comparedAs returns the type in which a and b are compared.
func comparedAs(a, b *Expr) (storage.Type, error) {
	if t, ok := meets(a, b); ok {
		return t, nil
	}
	if t, ok := meets(b, a); ok {
		return t, nil
	}
	return storage.Type{}, mismatch(a.Type, b.Type, "cannot compare %s with %s")
}

// meets is half of comparedAs: it knows each pair of kinds in one order.
func meets(a, b *Expr) (storage.Type, bool) {
	aKind, bKind := a.Type.Kind, b.Type.Kind
	switch {
	case isTruth(aKind) && (isTruth(bKind) || bKind == storage.Text || bKind == storage.Null):
		return BoolType, true
	case aKind == storage.Decimal && bKind == storage.Decimal && a.Type.Scale != b.Type.Scale:
		return NumberType, true
	case aKind == bKind || bKind == storage.Null:
		return storage.Type{Kind: aKind, Scale: a.Type.Scale}, true
	}
	switch aKind {
	case storage.Int:
		if bKind == storage.Text {
			return NumberType, true
		}
		return IntType, isTruth(bKind)
	case storage.Decimal:
		return NumberType, bKind == storage.Int || bKind == storage.Text || isTruth(bKind)
	case storage.Float:
		if a.Decimal && (bKind == storage.Decimal || bKind == storage.Int) {
			return NumberType, true
		}
		return FloatType, bKind == storage.Int || bKind == storage.Decimal || bKind == storage.Text || isTruth(bKind)
	case storage.Blob:
		return a.Type, bKind == storage.Text
	case storage.Date:
		if isMeantAsDay(b) {
			return a.Type, true
		}
		return dateTimeType, bKind == storage.Text
	case storage.DateTime:
		return dateTimeType, bKind == storage.Date || bKind == storage.Text
	case storage.Time: // A time.Time argument has a date whether it means to or not.
		return a.Type, bKind == storage.Text || bKind == storage.DateTime && b.Op == Param
	}
	return storage.Type{}, false
}

// isMeantAsDay is true for a text literal without a time of day, valid or not.
func isMeantAsDay(e *Expr) bool {
	if e.Op != Constant || e.Type.Kind != storage.Text {
		return false
	}
	v, err := scalar.Coerce(e.Value, dateTimeType)
	return err != nil || v.Int%civil.TicksPerDay == 0
}

// comparand converts one side of a comparison.
func comparand(e *Expr, t storage.Type, collation *Collation) (*Expr, error) {
	if e.Type.Kind == storage.Logic {
		e = Key(e)
	}
	if t == NumberType { // Decimals compare at any scale.
		if e = AsDecimal(e); e.Type.Kind == storage.Decimal {
			return e, nil
		}
	}
	e, err := NewCoerce(e, t)
	if err != nil {
		return nil, err
	}
	return keyUnder(e, collation), nil
}

// Comparable converts a and b to one kind whose plain order is SQL's.
func Comparable(a, b *Expr) (x, y *Expr, err error) {
	a, b = facing(a, b), facing(b, a)
	t, err := comparedAs(a, b)
	if err != nil {
		return nil, nil, err
	}
	collation := comparedUnder(a, b)
	x, errA := comparand(a, t, collation)
	y, errB := comparand(b, t, collation)
	return x, y, errors.Join(errA, errB)
}

// HashType returns the type under which a hash table takes the values of
// comparable expressions.
func HashType(list ...*Expr) storage.Type {
	t := list[0].Type
	for _, e := range list {
		if t.Kind == storage.Decimal && e.Type.Scale != t.Scale {
			return NumberType
		}
	}
	return t
}

// NewCompare returns a op b for an operator that compares.
func NewCompare(op Op, a, b *Expr) (*Expr, error) {
	a, b, err := Comparable(a, b)
	if err != nil {
		return nil, err
	}
	if op == Same && b.Op == Constant && b.Value.IsNull() {
		return NewIsNull(a), nil
	}
	return Fold(node(op, BoolType, a, b)), nil
}

// NewRowCompare compares two rows of one width, item by item.
func NewRowCompare(op Op, a, b []*Expr) (*Expr, error) {
	if len(a) == 1 {
		return NewCompare(op, a[0], b[0])
	}
	if op == Equal || op == Same || op == NotEqual {
		terms := make([]*Expr, len(a))
		for i := range a {
			var err error
			if terms[i], err = NewCompare(op, a[i], b[i]); err != nil {
				return nil, err
			}
		}
		if op == NotEqual {
			return AnyOf(terms...), nil
		}
		return AllOf(terms...), nil
	}
	// Written as "a <= x AND (a < x OR the rest)", a key on a can serve it.
	strict, loose := Less, LessEqual
	if op == Greater || op == GreaterEqual {
		strict, loose = Greater, GreaterEqual
	}
	bounded, err := NewCompare(loose, a[0], b[0])
	if err != nil {
		return nil, err
	}
	decided, _ := NewCompare(strict, a[0], b[0])
	rest, err := NewRowCompare(op, a[1:], b[1:])
	if err != nil {
		return nil, err
	}
	return AllOf(bounded, AnyOf(decided, rest)), nil
}

// NewIn returns operands IN (rows), where each row is as wide as operands.
func NewIn(operands []*Expr, rows [][]*Expr) (*Expr, error) {
	if in := newInSet(operands, rows); in != nil {
		return Fold(in), nil
	}
	terms := make([]*Expr, len(rows))
	for i, row := range rows {
		if len(row) == 1 && len(rows) > 1 { // Only the operand's collation counts in a list.
			row = []*Expr{row[0].Under(nil)}
		}
		var err error
		if terms[i], err = NewRowCompare(Equal, operands, row); err != nil {
			return nil, err
		}
	}
	return AnyOf(terms...), nil
}

// newInSet returns an In node, or nil unless one hash table can do the work.
func newInSet(operands []*Expr, rows [][]*Expr) *Expr {
	width := len(operands)
	if len(rows) < 2 {
		return nil
	}
	args, items := make([]*Expr, width*(1+len(rows))), make([]*Expr, len(rows))
	for i, operand := range operands {
		for r, row := range rows {
			items[r] = facing(row[i], operand)
		}
		t, ok := listType(operand, items)
		if !ok {
			return nil
		}
		for r, item := range slices.Concat([]*Expr{operand}, items) {
			var err error
			if args[r*width+i], err = comparand(item, t, operand.Collation); err != nil {
				return nil
			}
		}
	}
	return finish(Expr{Op: In, Type: BoolType, Args: args, Width: width, Pos: operands[0].Pos})
}

// listType returns the one type in which operand meets every item.
func listType(operand *Expr, items []*Expr) (storage.Type, bool) {
	var common storage.Type
	for _, item := range items {
		t, err := comparedAs(operand, item)
		switch kinds := [2]storage.Kind{min(t.Kind, common.Kind), max(t.Kind, common.Kind)}; {
		case err != nil || item.Has(PerRow) || roundsInFloat(operand, item) || besideKey(operand, item) != operand:
			return common, false
		case item.Type.Kind == storage.Null && common.Kind != storage.Null:
		case t == common || common.Kind == storage.Null:
			common = t
		case kinds[1] == storage.Decimal && (kinds[0] == storage.Int || kinds[0] == storage.Decimal):
			common = NumberType
		case kinds == [2]storage.Kind{storage.Date, storage.DateTime}:
			common = dateTimeType
		case t.Kind != common.Kind:
			return common, false
		}
	}
	return common, true
}

// NewLike returns text LIKE pattern ESCAPE escape.
func NewLike(text, pattern, escape *Expr, matchCase bool) (*Expr, error) {
	args := []*Expr{text, pattern, escape}
	for i, arg := range args {
		matchCase = matchCase || arg.Collation.written() && arg.Collation.Collator.MatchesCase()
		var err error
		if args[i], err = NewCoerce(arg, TextType); err != nil {
			return nil, err
		}
	}
	for i, under := 0, Strongest(text, pattern); i < len(args) && !matchCase; i++ {
		args[i], _ = Unaccented(args[i], under) // It cannot fail on text.
	}
	return Fold(finish(Expr{Op: Like, Type: BoolType, Args: args, MatchCase: matchCase, Pos: text.Pos})), nil
}

// NewCompared returns a op b for two results of Comparable.
func NewCompared(op Op, a, b *Expr) *Expr { return node(op, BoolType, a, b) }
