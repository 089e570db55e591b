package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/admin"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
)

const adminHelp = `Change a PLDATA file: its rows, capacity, keys, links, users and rights.

Each change writes a new file and renames it into place, so queries that are
running finish on the old one, and a change that is refused leaves it untouched.
Once a file has users, SOURCE or PLDATA_USER names the one who is acting.`

const adminExamples = `  pldata admin staff.pld capacity people 500
  pldata admin staff.pld append people new.csv
  pldata admin staff.pld update people --set "salary = round(salary * 1.05, 2)" --where "team = 'ops'"
  pldata admin staff.pld add-key people "team,name"
  pldata admin staff.pld add-user owner
  pldata admin "staff.pld?user=owner" deny clerk R --on people.salary`

// administration is one run of the admin command.
type administration struct {
	*app
	dsn, schema string
	started     bool // the action's command line was understood
}

// newAdminCommand parses its own command line, because SOURCE comes before the
// action, where cobra allows no argument.
func newAdminCommand(a *app) *cobra.Command {
	var names []string
	command := &cobra.Command{
		Use:                "admin SOURCE ACTION...",
		Short:              "Change a PLDATA file's rows, keys, links, users and rights",
		Example:            adminExamples,
		DisableFlagParsing: true,
		RunE: func(command *cobra.Command, args []string) error {
			run := &administration{app: a}
			actions := run.newActions()
			switch action, _, _ := actions.Find(args[:min(len(args), 1)]); {
			case len(args) == 0:
				return usageError{errors.New("SOURCE is missing")}
			case action != actions && !asksForHelp(args):
				return usageError{fmt.Errorf("SOURCE comes before the action: pldata admin SOURCE %s", action.Use)}
			case action == actions && !strings.HasPrefix(args[0], "-"):
				run.dsn, args = args[0], args[1:]
			case !asksForHelp(args):
				return usageError{errors.New("SOURCE comes first, and flags follow the action")}
			}
			if len(args) == 0 {
				return usageError{errors.New("ACTION is missing")}
			}
			if _, _, err := actions.Find(args); err != nil && args[0] != "help" {
				return usageError{fmt.Errorf("unknown action %q%s", args[0], errs.Suggest(args[0], names))}
			}
			actions.SetArgs(args)
			action, err := actions.ExecuteContextC(command.Context())
			if err != nil && (!run.started || errors.As(err, new(usageError))) && action != actions {
				command.Use = "admin SOURCE " + action.Use // for the usage line
			}
			if err != nil && !run.started {
				return usageError{err}
			}
			return err
		},
	}
	command.Long = adminHelp + "\n\nActions, each with its own --help:\n"
	for _, action := range (&administration{app: a}).actions() {
		command.Long += fmt.Sprintf("\n  %-14s %s", action.Name(), action.Short)
		names = append(names, action.Name())
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 1 {
			return names, cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
	return command
}

func asksForHelp(args []string) bool {
	return slices.Contains(args, "--help") || slices.Contains(args, "-h")
}

func (r *administration) actions() []*cobra.Command {
	return slices.Concat(r.rowActions(), r.keyActions(), r.linkActions(), r.userActions())
}

func (r *administration) newActions() *cobra.Command {
	root := &cobra.Command{
		Use:               "admin",
		Long:              adminHelp,
		Example:           adminExamples,
		Annotations:       map[string]string{cobra.CommandDisplayNameAnnotation: "pldata admin SOURCE"},
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.SetOut(r.stdout)
	root.SetErr(r.stderr)
	root.PersistentFlags().StringVar(&r.schema, "schema", "", "act on the schema of this `name`, not the file's default one")
	root.AddCommand(r.actions()...)
	return root
}

// action completes the command of an action. run returns what to report.
func (r *administration) action(command *cobra.Command, run func(context.Context, *admin.File, []string) (string, error)) *cobra.Command {
	if command.Args == nil {
		command.Args = arguments(0, strings.Fields(command.Use)[1:]...)
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		r.started = true
		cfg, err := r.config(command.Context(), r.dsn)
		if err != nil {
			return err
		}
		file := &admin.File{Config: *cfg, Schema: r.schema, Warn: r.console.Warn, Progress: r.rowProgress}
		defer outfile.WatchIndex(cfg.Path, r.console.Warn)()
		report, err := run(command.Context(), file, args)
		if err == nil {
			r.console.Printf("%s", report)
		}
		return err
	}
	return command
}
