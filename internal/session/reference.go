package session

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Reference says that some columns of From together hold values of some columns of To:
// it is a file's foreign key, or what a description states. Rows may break it, and
// To may have several rows with one value. Both tables are of one [Listing].
type Reference struct {
	From, To  *Table
	Columns   []int // of From
	Key       []int // of To, one for each of Columns
	Described bool  // a description states it, and not the file
}

// IgnoresCase reports whether a column of Key is text that a NOCASE key holds, and so matches in any letter case.
func (r *Reference) IgnoresCase(column int) bool {
	return r.To.Columns[column].Type.Kind == storage.Text && slices.ContainsFunc(r.To.Keys, func(key storage.Key) bool {
		return slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return p.Column == column && p.NoCase })
	})
}

// String gives both ends, as in "lines (customer, number) to orders (customer, number)".
func (r *Reference) String() string {
	return r.From.LabelWith(r.Columns) + " to " + r.To.LabelWith(r.Key)
}

// LabelWith names the table and some of its columns, as in "orders (customer, number)".
func (t *Table) LabelWith(columns []int) string {
	return t.Label() + " (" + strings.Join(t.ColumnNames(columns), ", ") + ")"
}

// ColumnNames returns the names of some columns.
func (t *Table) ColumnNames(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.Columns[column].Name
	}
	return names
}

// IsUnique reports whether some columns hold all of a key that is declared unique.
func (t *Table) IsUnique(columns []int) bool {
	return slices.ContainsFunc(t.Keys, func(key storage.Key) bool {
		return (key.Unique || key.Primary) && len(key.Parts) > 0 &&
			!slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return !slices.Contains(columns, p.Column) })
	})
}

// link gives tables the references whose two ends are among them. named has each table's.
func link(tables []*Table, named [][]plan.Reference) {
	byName := make(map[[2]string]*Table, len(tables))
	for _, t := range slices.Backward(tables) {
		byName[[2]string{fold.String(t.Schema), fold.String(t.Name)}] = t
	}
	for i, from := range tables {
		for _, n := range named[i] {
			to := byName[[2]string{fold.String(n.Schema), fold.String(n.Table)}]
			if to == nil {
				continue
			}
			r := &Reference{From: from, To: to, Columns: n.Columns, Described: n.Described}
			for _, name := range n.Key {
				r.Key = append(r.Key, slices.IndexFunc(to.Columns, func(c storage.Column) bool { return fold.Equal(c.Name, name) }))
			}
			if !slices.Contains(r.Key, -1) {
				from.References, to.Referrers = append(from.References, r), append(to.Referrers, r)
			}
		}
	}
}
