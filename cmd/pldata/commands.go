package main

import "github.com/spf13/cobra"

// subcommands makes each command of pldata.
var subcommands = []func(*app) *cobra.Command{
	newBrowseCommand,
	newInspectCommand,
	newQueryCommand,
	newFindCommand,
	newShellCommand,
	newServeCommand,
	newExportCommand,
	newGenCommand,
	newImportCommand,
	newIndexCommand,
	newCheckCommand,
	newAdminCommand,
}
