package main

import (
	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/load"
)

func newIndexCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "index SOURCE...",
		Short: "Build the index of a PLDATA file anew",
		Long: `Build name.idx beside name.pld, for the keys that the file declares.

Use it for a file from another writer, or when a query warns that the index is
missing or damaged. For a folder, it indexes each PLDATA file.`,
		Example: `  pldata index shop.pld
  pldata index "company.pld?user=owner"`,
		Args: someSources,
		RunE: func(command *cobra.Command, args []string) error {
			return a.eachSource(command.Context(), args, func(cfg *session.Options) error {
				defer outfile.WatchIndex(cfg.Path, a.console.Warn)()
				return load.Index(command.Context(), cfg, func(path, index string, keys int) {
					if keys == 0 {
						a.console.Printf("%s declares no keys; pldata admin SOURCE add-key TABLE COLUMN adds one", path)
					} else {
						a.console.Printf("%s: %s", index, terminal.Count(int64(keys), "key"))
					}
				})
			})
		},
	}
}
