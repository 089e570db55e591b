package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/find"
)

func newFindCommand(a *app) *cobra.Command {
	var output outputFlags
	job := find.Job{Warn: a.console.Warn}
	command := &cobra.Command{
		Use:   "find SOURCE TEXT",
		Short: "Look for a word, a number or a date in every table",
		Long: `Look for TEXT in every column of every table, memos too, in any letter case.
A number or a date also matches the columns of its type that hold that value.`,
		Example: `  pldata find data smith
  pldata find data 1249.50 --table invoices
  pldata find data 2024-03-05 --guess --format csv
  pldata find data -- -12.50`,
		Args: arguments(0, "SOURCE", "TEXT"),
		RunE: func(command *cobra.Command, args []string) (err error) {
			if job.Term, err = find.NewTerm(args[1]); err != nil {
				return usageError{err}
			}
			if job.Limit < 1 && command.Flags().Changed("limit") {
				return usageError{errors.New("--limit must be at least 1; leave it out to get every match")}
			}
			if job.Printer, err = output.printer(a); err != nil {
				return err
			}
			ctx := command.Context()
			cfg, err := a.config(ctx, args[0])
			if err != nil {
				return err
			}
			if job.Source, err = a.connect(ctx, cfg); err != nil {
				return err
			}
			defer job.Source.Close()
			if job.Listing, err = job.Source.ListFor(ctx, job.Tables); err != nil {
				return err
			}
			summary, err := job.Run(ctx, a.stdout)
			if err != nil {
				return err
			}
			if job.Term.IsDate() {
				a.hint(ctx, job.Source, summary.Tables)
			}
			if summary.Matches == 0 {
				a.console.Printf("Not found in %s.", terminal.Count(int64(len(summary.Tables)), "table"))
			}
			return nil
		},
	}
	output.addForPrinting(command)
	flags := command.Flags()
	cobra.CheckErr(flags.MarkHidden("captions"))
	flags.StringArrayVarP(&job.Tables, "table", "t", nil, "look only in this `TABLE` or view, which may repeat")
	flags.Int64Var(&job.Limit, "limit", 0, "stop after this many matches")
	a.offerGuess(command)
	return command
}
