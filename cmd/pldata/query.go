package main

import (
	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/tool/common/result"
)

func newQueryCommand(a *app) *cobra.Command {
	var output outputFlags
	command := &cobra.Command{
		Use:   "query SOURCE SQL",
		Short: "Run one SELECT and print its rows",
		Example: `  pldata query data "SELECT name, city FROM customers ORDER BY name LIMIT 10"
  pldata query "ORDERS.TPS?dates=*date" "SELECT * FROM orders" --format csv
  pldata query data "SHOW TABLES"`,
		Args: arguments(0, "SOURCE", "SQL"),
		RunE: func(command *cobra.Command, args []string) error {
			printer, err := output.printer(a)
			if err != nil {
				return err
			}
			ctx := command.Context()
			cfg, err := a.config(ctx, args[0])
			if err != nil {
				return err
			}
			source, err := a.connect(ctx, cfg)
			if err != nil {
				return err
			}
			defer source.Close()
			return result.Query(ctx, source, args[1]).Captioned(output.captions)(func(set result.Set) error { return printer.Print(a.stdout, set) })
		},
	}
	output.addForPrinting(command)
	a.offerGuess(command)
	return command
}
