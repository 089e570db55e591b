package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/storage"
)

// checkReferences counts the rows that break each reference of a description. A file's own
// foreign keys are rules, and were checked with the file.
func checkReferences(ctx context.Context, source *session.Source, checker Checker) error {
	listing, err := source.ListFor(ctx, nil) // It warns of the references, unions and views that are at fault.
	if err != nil {
		return err
	}
	for _, t := range slices.Concat(listing.Tables, listing.Unions) {
		for _, r := range t.References {
			if !r.Described {
				continue
			}
			switch count, some, err := findOrphans(ctx, source, r); {
			case ctx.Err() != nil:
				return ctx.Err()
			case err != nil:
				checker.Done(Checked{Err: fmt.Errorf("the reference from %s: %w", r, err)})
			case count == 0:
				checker.Finding(storage.Finding{Message: "no row breaks the reference from " + r.String()})
			default:
				checker.Finding(storage.Finding{Message: fmt.Sprintf("the reference from %s is broken by %s: %s", r, terminal.Count(count, "row"), some)})
			}
		}
	}
	return nil
}

// findOrphans counts the rows that break a reference, and shows the first few.
func findOrphans(ctx context.Context, source *session.Source, r *session.Reference) (count int64, some string, err error) {
	const mostShown = 5
	rows, err := source.Exact().Query(ctx, orphansQuery(r))
	if err != nil {
		return 0, "", err
	}
	defer rows.Close()
	var shown []string
	for {
		batch, err := rows.Next()
		if batch == nil {
			if count > mostShown {
				shown = append(shown, fmt.Sprintf("and %d more", count-mostShown))
			}
			return count, strings.Join(shown, "; "), err
		}
		for i := range min(batch.Len, mostShown-len(shown)) {
			row := batch.Row(nil, i)
			values := make([]string, len(r.Columns))
			for n, v := range row[1:] {
				if values[n] = scalar.Text(v, r.From.Columns[r.Columns[n]].Type); v.Kind == storage.Text || v.Kind == storage.Blob {
					values[n] = grid.Quote(values[n])
				}
			}
			shown = append(shown, fmt.Sprintf("record %s has %s", scalar.Text(row[0], storage.Type{Kind: row[0].Kind}), strings.Join(values, ", ")))
		}
		count += int64(batch.Len)
	}
}

// orphansQuery selects the record number and the values of each row that refers to no row.
// One with NULL, zero or blank in any of the columns does not try to.
func orphansQuery(r *session.Reference) string {
	isNumber := func(k storage.Kind) bool { return k == storage.Int || k == storage.Decimal || k == storage.Float }
	var values, stated, equal []string
	for i, column := range r.Columns {
		own, theirs := "c."+r.From.ColumnSQL(column), "p."+r.To.ColumnSQL(r.Key[i])
		kind, theirKind := r.From.Columns[column].Type.Kind, r.To.Columns[r.Key[i]].Type.Kind
		values = append(values, own)
		switch {
		case isNumber(kind):
			stated = append(stated, own+" <> 0")
		case kind == storage.Text:
			stated = append(stated, "trim("+own+") <> ''")
		default:
			stated = append(stated, own+" IS NOT NULL")
		}
		if kind != theirKind && (!isNumber(kind) || !isNumber(theirKind)) {
			own, theirs = "trim(CAST("+own+" AS CHAR))", "trim(CAST("+theirs+" AS CHAR))"
		}
		if r.IgnoresCase(r.Key[i]) {
			own, theirs = "lower(upper("+own+"))", "lower(upper("+theirs+"))"
		}
		equal = append(equal, theirs+" = "+own)
	}
	return fmt.Sprintf("SELECT c._recno, %s FROM %s c WHERE %s AND NOT EXISTS (SELECT 1 FROM %s p WHERE %s)",
		strings.Join(values, ", "), r.From.SQL(), strings.Join(stated, " AND "), r.To.SQL(), strings.Join(equal, " AND "))
}
