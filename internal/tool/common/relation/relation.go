// Package relation finds how the tables of an application relate where nothing declares it.
//
// Names propose: a column that is called as another table's key, or after that table. Keys,
// types and values then add or take away points. Each column keeps its best candidate, which
// is likely if it has enough points and no close rival. Values alone never make one likely,
// unless they are GUIDs, because small integers always agree; text that agrees needs only a word in common.
package relation

import (
	"cmp"
	"context"
	"slices"

	"github.com/pldata-go/pldata/internal/session"
)

// Table is a table to search, with the source that reads it.
type Table struct {
	*session.Table
	Source *session.Source

	// ParentOnly leaves out the relations that start from the table.
	ParentOnly bool
}

// In returns tables that are all read by one source.
func In(source *session.Source, tables []*session.Table) []Table {
	all := make([]Table, len(tables))
	for i, t := range tables {
		all[i] = Table{Table: t, Source: source}
	}
	return all
}

// Relation is a reference that the files suggest.
type Relation struct {
	session.Reference

	// Likely says that it can be applied unasked. Any other is for a person to judge.
	Likely bool

	// Evidence is a few phrases, for and against.
	Evidence []string
}

// Find returns the relations among tables, in the order of the tables and their columns. It leaves
// alone the columns that have a reference already. It reads some columns of each table once,
// judges a table that cannot be read by its names and keys, and fails only if ctx ends.
func Find(ctx context.Context, tables []Table) ([]Relation, error) {
	f := newFinder(tables)
	for _, t := range f.tables {
		if ctx.Err() == nil && !t.ParentOnly {
			f.propose(t)
		}
	}
	textKeys := f.sampleTextKeys()
	for _, t := range f.tables {
		t.readSamples(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	f.proposeByValues(textKeys)
	for _, t := range f.tables {
		t.choose()
	}
	var found []Relation
	for _, t := range f.tables {
		t.doubtImplied()
		slices.SortStableFunc(t.chosen, func(a, b *candidate) int { return cmp.Compare(a.columns[0], b.columns[0]) })
		for _, c := range t.chosen {
			found = append(found, Relation{
				Reference: session.Reference{From: t.Table.Table, To: c.key.table.Table.Table, Columns: c.columns, Key: c.key.columns},
				Likely:    c.likely && !c.implied, Evidence: c.evidence,
			})
		}
	}
	return found, nil
}
