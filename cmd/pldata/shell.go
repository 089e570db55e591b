package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/shell"
)

func newShellCommand(a *app) *cobra.Command {
	var output outputFlags
	var script string
	command := &cobra.Command{
		Use:   "shell SOURCE",
		Short: "Type queries at a prompt, or run a script",
		Long:  "Type queries at a prompt. Piped input or a --file runs as a script, which stops\nat its first error.\n\n" + shell.Help,
		Example: `  pldata shell data
  pldata shell data --file report.sql --format csv`,
		Args:        arguments(0, "SOURCE"),
		Annotations: map[string]string{ownsInterrupt: ""},
		RunE: func(command *cobra.Command, args []string) error {
			printer, err := output.printer(a)
			if err != nil {
				return err
			}
			input := a.stdin
			if script != "" {
				file, err := os.Open(script)
				if err != nil {
					return err
				}
				defer file.Close()
				input = file
			}
			ctx := command.Context()
			cfg, err := a.config(ctx, args[0])
			if err != nil {
				return err
			}
			a.stays = true
			source, err := a.connect(ctx, cfg)
			if err != nil {
				return err
			}
			defer source.Close()
			a.hintAtStart(ctx, source, cfg)
			prompt := &shell.Shell{Source: source, Captions: output.captions, Printer: printer, Out: a.stdout, Console: a.console}
			if terminal.Is(input) {
				return errors.Join(prompt.Interact(ctx, a.historyFile()), prompt.Close())
			}
			return errors.Join(prompt.Script(ctx, input), prompt.Close())
		},
	}
	output.addForPrinting(command)
	command.Flags().StringVar(&script, "file", "", "run the script in this `FILE`")
	a.offerGuess(command)
	return command
}

func (a *app) historyFile() string {
	if path := a.getenv("PLDATA_HISTORY"); path != "" {
		return path
	}
	folder, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "pldata", "history")
}
