package find

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// Job is one run of the command.
type Job struct {
	Source  *session.Source
	Listing *session.Listing
	Tables  []string // empty for all
	Term    *Term
	Limit   int64 // 0 for none
	Printer *printer.Printer
	Warn    func(message string)
}

// Summary says what was searched and found.
type Summary struct {
	Tables  []*session.Table
	Matches int64
}

var columns = []result.Column{
	{Name: "table", Type: storage.Type{Kind: storage.Text}},
	{Name: "record", Type: storage.Type{Kind: storage.Int}, Nullable: true},
	{Name: "column", Type: storage.Type{Kind: storage.Text}},
	{Name: "text", Type: storage.Type{Kind: storage.Text}},
}

// Run prints each match as it is found. What cannot be read is named in a warning,
// and fails the job only if no table can be.
func (j *Job) Run(ctx context.Context, out io.Writer) (summary Summary, err error) {
	tables, gaps, err := j.Listing.Choose(j.Tables)
	if err != nil {
		return summary, err
	}
	for _, gap := range gaps {
		j.Warn("not searched: " + gap.Error())
	}
	if len(j.Tables) == 0 {
		for _, item := range leftout.OfSource(j.Listing.Path, j.Listing.Files) {
			j.Warn("not searched: " + item.String())
		}
	}
	j.Printer.Widths = widths(tables, j.Term)
	err = j.Printer.Print(out, result.OfRows(columns, func(yield func(result.Row, error) bool) {
		var failures []error
		wanted := true
		for _, table := range tables {
			if !wanted {
				return
			}
			if len(table.Denied) > 0 {
				j.Warn(fmt.Sprintf("not searched: the columns of %s that you may not read", table.Label()))
			}
			err := j.Term.In(ctx, j.Source, table, func(match Match) bool {
				summary.Matches++
				wanted = yield(match.cells(), nil) && summary.Matches != j.Limit
				return wanted
			})
			switch {
			case err == nil:
				summary.Tables = append(summary.Tables, table)
			case ctx.Err() != nil || len(failures)+1 == len(tables):
				yield(nil, errors.Join(ctx.Err(), err))
				return
			default:
				failures = append(failures, err)
				j.Warn(fmt.Sprintf("%s was not searched to its end: %v", table.Label(), err))
			}
		}
	}))
	return summary, err
}

func (m Match) cells() result.Row {
	row := result.Row{value.Text(m.Table.Label()), {}, value.Text(m.Table.Columns[m.Column].Name), value.Text(m.String())}
	if m.Table.View == nil {
		row[1] = value.Int(m.Record)
	}
	return row
}

// widths returns the most that each printed column is likely to need.
func widths(tables []*session.Table, term *Term) []int {
	most := []int{0, 7, 0, term.Width()}
	for _, table := range tables {
		most[0] = max(most[0], len([]rune(table.Label())))
		for _, column := range table.Readable {
			if term.suits(table.Columns[column].Type.Kind) {
				most[2] = max(most[2], len([]rune(table.Columns[column].Name)))
			}
		}
	}
	return most
}
