package expr

import (
	"slices"

	"github.com/pldata-go/pldata/storage"
)

// Walk calls visit on e and on everything below the nodes for which it is true.
func (e *Expr) Walk(visit func(*Expr) bool) {
	if visit(e) {
		for _, arg := range e.Args {
			arg.Walk(visit)
		}
	}
}

// Columns calls visit for each mention of an input column.
func (e *Expr) Columns(visit func(*Expr)) {
	e.Walk(func(n *Expr) bool {
		if n.Op == Column {
			visit(n)
		}
		return n.Has(PerRow)
	})
}

// Contains reports whether test holds for e or a part of it. It looks only at parts that have one of the traits.
func (e *Expr) Contains(traits Traits, test func(*Expr) bool) bool {
	return e.Has(traits) && (test(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Contains(traits, test) }))
}

// ReadsAny reports whether e reads a column whose id passes a test.
func ReadsAny(e *Expr, test func(id int) bool) bool {
	return e.Contains(PerRow, func(part *Expr) bool { return part.Op == Column && test(part.ID) })
}

// ReadsOnly reports whether the id of every column that e reads passes a test.
func ReadsOnly(e *Expr, allowed func(id int) bool) bool {
	return !ReadsAny(e, func(id int) bool { return !allowed(id) })
}

// ReadsColumn reports whether e reads any column of its input.
func ReadsColumn(e *Expr) bool { return ReadsAny(e, func(int) bool { return true }) }

// ReadsOuter reports whether e reads the row of an enclosing query.
func ReadsOuter(e *Expr) bool { return e.Has(UsesOuter) }

// IsVolatile reports whether e may differ each time it is computed.
func IsVolatile(e *Expr) bool { return e.Has(Volatile) }

// Replace returns e with nodes swapped, from the top down, for what swap
// returns. Nil keeps a node and looks below it.
func (e *Expr) Replace(swap func(*Expr) *Expr) *Expr {
	if other := swap(e); other != nil {
		return other
	}
	var args []*Expr
	for i, arg := range e.Args {
		if other := arg.Replace(swap); other != arg {
			if args == nil {
				args = slices.Clone(e.Args)
			}
			args[i] = other
		}
	}
	if args == nil {
		return e
	}
	return e.WithArgs(args)
}

// WithArgs returns e with other arguments of the same types.
func (e *Expr) WithArgs(args []*Expr) *Expr {
	changed := *e
	changed.Args = args
	return finish(changed)
}

// ReplaceAll applies Replace to each of list, in place.
func ReplaceAll(list []*Expr, swap func(*Expr) *Expr) {
	for i, e := range list {
		list[i] = e.Replace(swap)
	}
}

// Equals reports whether two trees are sure to give the same values.
func (e *Expr) Equals(other *Expr) bool {
	if e.Op == Let && other.Op == Let && e.ID != other.ID {
		return e.Size == other.Size && e.Args[0].Equals(other.Args[0]) && e.Args[1].Equals(other.bodyWithID(e.ID))
	}
	return e == other ||
		e.hash == other.hash && e.Op == other.Op && e.Size == other.Size && e.ID == other.ID && e.Type == other.Type &&
			e.Value == other.Value && e.Width == other.Width && e.MatchCase == other.MatchCase && e.Rounding == other.Rounding &&
			e.Query == other.Query && (e.Op != Call || e.Name == other.Name && !e.Call.Volatile && slices.EqualFunc(e.Args, other.Args, sameCollation)) &&
			(e.Op != CollationKey || e.Name == other.Name) &&
			slices.EqualFunc(e.Args, other.Args, (*Expr).Equals)
}

// bodyWithID returns the body of a Let as it would be under another id.
func (e *Expr) bodyWithID(id int) *Expr {
	return e.Args[1].Replace(func(part *Expr) *Expr {
		if part.Op != Local || part.ID != e.ID {
			return nil
		}
		local := *part
		local.ID = id
		return &local
	})
}

func sameCollation(a, b *Expr) bool {
	return a.Collation == b.Collation || a.Collation != nil && b.Collation != nil && a.Collation.Collator == b.Collation.Collator
}

// Map returns the result of f for each item.
func Map[T, U any](list []T, f func(T) U) []U {
	results := make([]U, len(list))
	for i, item := range list {
		results[i] = f(item)
	}
	return results
}

// Types returns the type of each expression.
func Types(list []*Expr) []storage.Type {
	return Map(list, func(e *Expr) storage.Type { return e.Type })
}

// Present returns those of list that are not nil.
func Present(list ...*Expr) []*Expr {
	return slices.DeleteFunc(list, func(e *Expr) bool { return e == nil })
}

// Vectors estimates how many vectors evaluating e fills for each batch.
func (e *Expr) Vectors() int {
	n := 0
	e.Walk(func(part *Expr) bool {
		n++
		return part.Has(PerRow) && part.Op != In
	})
	return n
}

// Subqueries returns the parts of some expressions that are subqueries.
func Subqueries(list []*Expr) (found []*Expr) {
	for _, e := range list {
		if e.Query != nil {
			found = append(found, e)
		}
		if e.Has(HasQuery) {
			found = append(found, Subqueries(e.Args)...)
		}
	}
	return found
}
