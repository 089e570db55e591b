package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/storage"
)

func newCheckCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "check SOURCE...",
		Short: "Read a file or folder whole and list what is wrong with it",
		Long: `Read every file of SOURCE whole and list what is wrong with it.

For PLDATA: structure, stamp, every cell, the index against the rows, unique and
foreign keys, look-ups, references and the id generator. For TPS: the tree, the
counts, every cell and the keys. For DAT: the counts, every cell and memo.
For a description: how many rows break each reference, which is no damage.

A "damage" line makes the exit status 1, as does a file that cannot be checked.
A "note" is about something that leaves every answer right.`,
		Example: `  pldata check shop.pld
  pldata check "data?owner=secret"`,
		Args: someSources,
		RunE: func(command *cobra.Command, args []string) error {
			return a.eachSource(command.Context(), args, func(cfg *session.Options) error { return a.check(command.Context(), cfg) })
		},
	}
}

func (a *app) check(ctx context.Context, cfg *session.Options) error {
	failed := false
	var writeErr error
	list := func(label, message string) {
		a.console.EndProgress()
		if _, err := fmt.Fprintln(a.stdout, label+":", terminal.Escape(message)); err != nil && !isClosedPipe(err) {
			writeErr = err
		}
	}
	err := load.Check(ctx, cfg, load.Checker{
		Start: func(path string, number, of int) {
			a.console.Progress("Checking "+filepath.Base(path), int64(number), int64(of), "file")
		},
		Finding: func(finding storage.Finding) {
			if finding.Damage {
				list("damage", finding.Message)
			} else {
				list("note", finding.Message)
			}
		},
		Done: func(file load.Checked) {
			failed = failed || file.Damaged || file.Err != nil
			if file.Err != nil {
				a.console.Printf("pldata: not checked: %v", file.Err)
			} else if !file.Damaged {
				list("ok", fmt.Sprintf("%s (%s)", file.Path, terminal.Count(int64(file.Tables), "table")))
			}
		},
	})
	if err = cmp.Or(err, writeErr); err == nil && failed {
		return errReported
	}
	return err
}
