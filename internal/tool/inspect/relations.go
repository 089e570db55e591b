package inspect

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/relation"
)

// Relation is a foreign key that nothing declares, and that the files suggest.
type Relation struct {
	ForeignKey
	Likely   bool     `json:"likely"` // The others are for a person to judge.
	Evidence []string `json:"evidence"`

	Found *relation.Relation `json:"-"`
}

// findRelations gives the report's tables their Relations. If the report is of some
// tables alone, the others of the source are still there to be referred to.
func (e *Examiner) findRelations(ctx context.Context, r *Report, plain *opened) error {
	var tables []relation.Table
	for _, file := range r.Files {
		for _, t := range file.Tables {
			tables = append(tables, relation.Table{Table: t.Stored, Source: t.source, ParentOnly: file.Linked})
		}
		if e.Only == nil {
			continue
		}
		for _, other := range tablesIn(plain.listing, file.Path) {
			if !slices.ContainsFunc(file.Tables, func(t *Table) bool { return t.Name == other.Name && t.Schema == other.Schema }) {
				tables = append(tables, relation.Table{Table: other, Source: plain.Source, ParentOnly: true})
			}
		}
	}
	return r.Relate(ctx, tables)
}

// Relate finds the relations among some tables, and gives the report's tables those that start from them.
func (r *Report) Relate(ctx context.Context, tables []relation.Table) error {
	found, err := relation.Find(ctx, tables)
	described := map[*session.Table]*Table{}
	for _, t := range r.Tables {
		described[t.Stored] = t
	}
	for i := range found {
		if one := &found[i]; described[one.From] != nil {
			t := described[one.From]
			t.Relations = append(t.Relations, &Relation{NewForeignKey(&one.Reference), one.Likely, one.Evidence, one})
		}
	}
	return err
}

// Ends names the columns that refer, and those that they refer to.
func (r *Relation) Ends() (from, to string) {
	end := func(t *session.Table, columns []string) string {
		if len(columns) == 1 {
			return t.Label() + "." + columns[0]
		}
		return fmt.Sprintf("%s (%s)", t.Label(), strings.Join(columns, ", "))
	}
	return end(r.Found.From, r.Columns), end(r.Found.To, r.RefColumns)
}

// relationRows lists the likely relations, or the others.
func (r *Report) relationRows(likely bool) (rows [][]string) {
	for _, t := range r.Tables {
		for _, found := range t.Relations {
			if from, to := found.Ends(); found.Likely == likely {
				rows = append(rows, []string{from, "to " + to, strings.Join(found.Evidence, "; ")})
			}
		}
	}
	return rows
}
