package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/tool/common/outfile"
	"github.com/pldata-go/pldata/internal/tool/gen"
)

func newGenCommand(a *app) *cobra.Command {
	var packageName, out string
	var force bool
	var names []string
	command := &cobra.Command{
		Use:   "gen SOURCE",
		Short: "Print a Go struct for each table",
		Example: `  pldata gen "data?dates=*date" --out models.go
  pldata gen data --package main --table orders --table customers`,
		Args: arguments(0, "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error {
			cfg, err := a.config(command.Context(), args[0])
			if err != nil {
				return err
			}
			opened, err := a.openSource(command.Context(), *cfg)
			if err != nil {
				return err
			}
			defer opened.Close()
			source, err := opened.List(command.Context())
			if err != nil {
				return withLeftOut(err, cfg.Path)
			}
			tables, unreadable, err := source.Choose(names)
			if err != nil {
				return err
			}
			if a.warnOf(unreadable); len(names) == 0 {
				tables = slices.Concat(tables, source.Unions, source.Views)
			}
			for _, t := range tables {
				if len(t.Denied) > 0 {
					a.console.Warn(fmt.Sprintf("left out: the columns of %s that you may not read", t.Label()))
				}
			}
			code, err := gen.Generate(packageName, tables, gen.Distinct(command.Context(), opened, tables)...)
			if err = cmp.Or(command.Context().Err(), err); err != nil {
				return err
			}
			if out == "" {
				_, err = a.stdout.Write(code)
				return err
			}
			return outfile.For(source, force).Write(command.Context(), []string{out}, func(draft *os.File, _ int) error {
				_, err := draft.Write(code)
				return err
			})
		},
	}
	command.Flags().StringVar(&packageName, "package", "models", "the `NAME` of the Go package")
	command.Flags().StringArrayVarP(&names, "table", "t", nil, "only this `TABLE`, which may repeat")
	command.Flags().StringVarP(&out, "out", "o", "", "write to this `FILE`, not to standard output")
	command.Flags().BoolVar(&force, "force", false, "replace that file if it exists")
	a.offerGuess(command)
	return command
}
