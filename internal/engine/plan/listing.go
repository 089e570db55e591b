package plan

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Listing is a table of the catalog. Its rows are made last in planning, when it is
// known which of them a scan can want, so a plan that has one is good for one run.
type Listing interface {
	storage.Table

	// Rows returns at least the rows whose text is among the names given for its column.
	Rows(byColumn map[int]*Names) ([][]storage.Value, error)

	// Selective reports whether names for a column spare Rows most of its work.
	Selective(column int) bool
}

// Names is a set of texts, in any letter case. A nil *Names has every text.
type Names struct {
	listed  []string        // folded, and sorted
	pattern *scalar.Pattern // stands in for listed if it is not nil
}

// NamesIn returns a set of just these texts.
func NamesIn(texts ...string) *Names {
	n := new(Names)
	for _, text := range texts {
		n.listed = append(n.listed, fold.String(text))
	}
	slices.Sort(n.listed)
	n.listed = slices.Compact(n.listed)
	return n
}

// NamesLike returns the set of the texts that match a pattern.
func NamesLike(pattern *scalar.Pattern) *Names { return &Names{pattern: pattern} }

// Has reports whether a text is in the set.
func (n *Names) Has(text string) bool {
	switch {
	case n == nil:
		return true
	case n.pattern != nil:
		return n.pattern.Match(text)
	case len(n.listed) == 1: // The usual case needs no folded copy.
		return fold.Equal(n.listed[0], text)
	}
	_, found := slices.BinarySearch(n.listed, fold.String(text))
	return found
}

// Listed returns the texts of a set that NamesIn made, folded, and nil for any other.
func (n *Names) Listed() []string {
	if n == nil {
		return nil
	}
	return n.listed
}
