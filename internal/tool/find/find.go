// Package find looks for a word, a number or a date in every column of a table.
package find

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/filetype"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// Match is a cell that holds what was sought.
type Match struct {
	Table  *session.Table
	Record int64 // the row's _recno; 0 in a view
	Column int   // of Table
	Excerpt

	row int // in its batch
}

// errEnough ends a scan whose caller wants no more matches.
var errEnough = errors.New("enough matches")

// In scans the columns of a table that the user may read and that could hold the
// term. It calls found with each match in the order of the rows, until that returns false.
func (term *Term) In(ctx context.Context, source result.Querier, table *session.Table, found func(Match) bool) error {
	columns := slices.DeleteFunc(slices.Clone(table.Readable), func(column int) bool { return !term.suits(table.Columns[column].Type.Kind) })
	if len(columns) == 0 {
		return nil
	}
	selected := []string{"_recno"}
	if table.View != nil {
		selected[0] = "0"
	}
	for _, column := range columns {
		selected = append(selected, table.ColumnSQL(column))
	}
	page, _ := charset.ForCodePage(table.File.CodePage) // A view has none.
	err := result.Query(ctx, source, "SELECT "+strings.Join(selected, ", ")+" FROM "+table.SQL())(func(set result.Set) error {
		var matches []Match
		for batch, err := range set.Batches {
			if err != nil {
				return err
			}
			matches = matches[:0]
			for i, column := range columns {
				term.each(batch.Columns[1+i], set.Columns[1+i].Type, page, func(row int, excerpt Excerpt) {
					matches = append(matches, Match{table, batch.Columns[0].Ints[row], column, excerpt, row})
				})
			}
			slices.SortStableFunc(matches, func(a, b Match) int { return a.row - b.row })
			for _, match := range matches {
				if !found(match) {
					return errEnough
				}
			}
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// each calls found for the rows of a vector that match.
func (term *Term) each(cells *storage.Vector, t storage.Type, page *charset.Charset, found func(row int, excerpt Excerpt)) {
	for row := range cells.Len {
		switch {
		case cells.IsNull(row):
		case cells.Kind == storage.Text, cells.Kind == storage.Blob:
			text := filetype.Words(cells.Kind, cells.Texts[row], page)
			if end := term.finder.End(text); end >= 0 {
				found(row, excerptOf(text, end, term.length))
			}
		case term.equals(cells.Value(row)):
			found(row, Excerpt{Found: result.Text(t, cells.Value(row))})
		}
	}
}
