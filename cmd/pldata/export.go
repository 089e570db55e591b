package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/export"
)

func newExportCommand(a *app) *cobra.Command {
	var output outputFlags
	job := export.Job{Stdout: a.stdout, Console: a.console}
	command := &cobra.Command{
		Use:   "export SOURCE OUT",
		Short: "Write a result or every table as CSV, JSON, xlsx, Parquet, SQLite or SQL",
		Long: `Write one result, some tables or every table in another format.

OUT's extension picks the format. A workbook, an SQLite database (.sqlite or
.db) or an SQL dump holds any number of tables. For the other formats, name a
folder to get a file for each table. An OUT of - is standard output.`,
		Example: `  pldata export data all.xlsx
  pldata export data shop.sqlite
  pldata export data out/ --format parquet
  pldata export data orders.csv --table orders
  pldata export data staff.xlsx --table staff --blobs photos
  pldata export data big.json --query "SELECT * FROM orders WHERE total > 1000"
  pldata export data shop.sql --format postgres`,
		Args: arguments(0, "SOURCE", "OUT"),
		RunE: func(command *cobra.Command, args []string) (err error) {
			job.Out, job.Captions = args[1], output.captions
			switch job.Format, err = export.ChooseFormat(output.format, job.Out); {
			case err != nil:
				return usageError{err}
			case job.Replace && !job.Format.IsDump():
				return usageError{errors.New("--replace is for an SQL dump; --force replaces a file")}
			case job.Out == "":
				return usageError{errors.New("OUT is empty")}
			case job.Query == "" && command.Flags().Changed("query"):
				return usageError{errors.New("--query is empty")}
			case job.Query != "" && len(job.Tables) > 1:
				return usageError{errors.New("with --query, one --table names the result")}
			}
			if job.Format == export.SQLite && export.NamesDatabase(job.Out) {
				a.console.Warn("--format sqlite writes a script of SQL; leave it out to get a database")
			}
			if job.Format == export.CSV && strings.EqualFold(filepath.Ext(job.Out), ".tsv") {
				output.delimiter = cmp.Or(output.delimiter, "tab")
			}
			if job.Text, err = output.printerOf(a, printer.Format(job.Format)); err != nil {
				return err
			}
			ctx := command.Context()
			cfg, err := a.config(ctx, args[0])
			if err != nil {
				return err
			}
			if cfg.Memory == 0 && job.Query == "" {
				cfg.Memory = export.KeyCheckMemory
			}
			if job.Query == "" {
				cfg.Cache = cmp.Or(cfg.Cache, export.Cache)
			}
			if job.Source, err = a.connect(ctx, cfg); err != nil {
				return err
			}
			defer job.Source.Close()
			job.Chosen = func(tables []*session.Table) { a.hint(ctx, job.Source, tables) }
			summary, err := job.Run(ctx)
			if err == nil && job.Out != export.StandardOutput {
				what := terminal.Count(int64(summary.Tables), "table")
				if summary.Views > 0 {
					what += ", and " + terminal.Count(int64(summary.Views), "view") + ","
				}
				a.console.Printf("Wrote %s of %s to %s as %s.", terminal.Count(summary.Rows, "row"), what, job.Out, job.Format.Description())
			}
			if err == nil && job.Blobs != "" {
				a.console.Printf("Wrote %s to %s.", terminal.Count(summary.Blobs, "BLOB"), job.Blobs)
			}
			return err
		},
	}
	output.add(command, export.Formats, "", "csv, json, jsonl, xlsx, parquet, or an SQL dump for sqlite, postgres or mysql")
	flags := command.Flags()
	flags.StringVarP(&job.Query, "query", "q", "", "export the result of this `SQL`")
	flags.StringArrayVarP(&job.Tables, "table", "t", nil, "export this `TABLE`, which may repeat; with --query, the name of the result")
	flags.StringVar(&job.Blobs, "blobs", "", "write each BLOB as a file in this `DIR`, and put its path in the cell")
	flags.BoolVar(&job.Force, "force", false, "replace files that exist")
	flags.BoolVar(&job.Replace, "replace", false, "make an SQL dump that drops its tables first, to refresh an earlier copy")
	flags.BoolVar(&job.SkipUnreadable, "skip-unreadable", false, "leave out, with a warning, the files, tables and columns that cannot be read")
	a.offerGuess(command)
	return command
}
