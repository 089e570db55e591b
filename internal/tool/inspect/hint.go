package inspect

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
)

// A hint is not worth more reading than this.
const (
	hintTables  = 12
	hintColumns = 64
	hintRows    = 200
)

// Hint returns a sentence about a column that looks like Clarion dates or times
// and is read as integers, or "" if a glance at some tables shows none.
func Hint(ctx context.Context, source *session.Source, tables []*session.Table) string {
	type candidate struct {
		table   *session.Table
		columns []int
	}
	unpromising := func(t *session.Table, column int) int {
		if name := t.Columns[column].Name; namesDate(name) || hintsDate(name) || namesTime(name) {
			return 0
		}
		return 1
	}
	var candidates []candidate
	for _, t := range tables {
		columns := slices.DeleteFunc(slices.Clone(t.Readable), func(i int) bool { return !mayHoldMoments(t, i) })
		if slices.SortStableFunc(columns, func(a, b int) int { return unpromising(t, a) - unpromising(t, b) }); len(columns) > 0 && t.Rows > 0 {
			candidates = append(candidates, candidate{t, columns[:min(len(columns), hintColumns)]})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Compare(unpromising(a.table, a.columns[0]), unpromising(b.table, b.columns[0]))
	})
	for _, c := range candidates[:min(len(candidates), hintTables)] {
		numbers := make([]tally, len(c.columns))
		// A fault is for the real query to report.
		_ = result.Query(ctx, source, fmt.Sprint(c.table.Select(c.columns), " LIMIT ", hintRows))(func(set result.Set) error {
			for row, err := range set.Rows {
				if err != nil {
					return err
				}
				for i := range row {
					numbers[i].add(row[i].Int)
				}
			}
			return nil
		})
		for i, column := range c.columns {
			var merged tally
			merged.merge(&numbers[i])
			name := c.table.Columns[column].Name
			if kind, likely := merged.judge(name); likely {
				return fmt.Sprintf("columns such as %s.%s look like Clarion %ss, and are read as integers; "+
					"--guess converts them, and `pldata inspect` lists them", c.table.Label(), name, kind)
			}
		}
	}
	return ""
}
