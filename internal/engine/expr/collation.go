package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/storage"
)

// Collation is the effect of COLLATE, or of the option collation.
type Collation struct {
	Name     string
	Collator *scalar.Collator // nil for binary
	strength strength
}

// strength says which of two collations holds where they meet. Only a written one passes through operators.
type strength uint8

const (
	none      strength = iota
	byDefault          // the option's, which any text has that has no other
	inherited          // that of a derived table's column
	written
)

func (c *Collation) rank() strength {
	if c == nil {
		return none
	}
	return c.strength
}

func (c *Collation) written() bool { return c.rank() == written }

// DefaultCollation returns the collation for text that has no other, or nil for binary and for "".
func DefaultCollation(name string) (*Collation, error) {
	if name == "" {
		return nil, nil
	}
	collator, err := scalar.Collation(name)
	if collator == nil {
		return nil, err
	}
	return &Collation{name, collator, byDefault}, nil
}

// Inherit returns c, which may be nil, for the column of a derived table.
func (c *Collation) Inherit() *Collation {
	if !c.written() {
		return c
	}
	return &Collation{c.Name, c.Collator, inherited}
}

// Or returns c unless it is nil or the default, and there is another.
func (c *Collation) Or(other *Collation) *Collation {
	if c.rank() <= byDefault && other.rank() > c.rank() {
		return other
	}
	return c
}

// Strongest returns the collation that holds among some values: the first of the strongest, or nil.
func Strongest(values ...*Expr) (c *Collation) {
	for _, e := range values {
		if e.Collation.rank() > c.rank() {
			c = e.Collation
		}
	}
	return c
}

// comparedUnder is SQLite's choice: a written COLLATE comes before a column's, and the left before the right.
func comparedUnder(a, b *Expr) *Collation {
	if a.Collation.written() || !b.Collation.written() && a.Collation == nil && (a.Op == Column || a.Op == Outer) {
		return a.Collation
	}
	return Strongest(a, b)
}

// NewCollate returns e COLLATE name.
func NewCollate(e *Expr, name string) (*Expr, error) {
	collator, err := scalar.Collation(name)
	if err != nil {
		return nil, err
	}
	return e.Under(&Collation{name, collator, written}), nil
}

// ForSearch returns text with the differences taken out that a collation ignores, each character in its place.
func ForSearch(e *Expr, c *Collation) (*Expr, error) {
	if e.Type.Kind != storage.Text || c == nil || !c.Collator.IgnoresCase() {
		return e, nil
	}
	e, err := Unaccented(e, c)
	if err != nil {
		return nil, err
	}
	return apply("folded", scalar.Folded(), e.Under(nil))
}

// Unaccented is ForSearch for what ignores letter case by itself.
func Unaccented(e *Expr, c *Collation) (*Expr, error) {
	if e.Type.Kind != storage.Text || c == nil || !c.Collator.IgnoresAccents() {
		return e, nil
	}
	return apply("unaccented", scalar.Unaccented(), e)
}
