package main

import (
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"
)

const rootHelp = `Query, inspect and convert PLDATA (.pld) and Clarion (.tps, .dat) files.

SOURCE is a file or a folder, with options after a question mark:

  "data?charset=1251&dates=*date*&times=*time*"

  charset       code page of the text: 1251, cp866, utf-8...
  dates, times  integer columns that hold Clarion dates or times
  owner         password of encrypted Clarion files, or set PLDATA_OWNER
  user          user of a PLDATA file, or set PLDATA_USER; the password
                is in PLDATA_PASSWORD, or is asked for
  invalid=null  read a cell that holds no value of its type as NULL
  recover=true  read what is left of a damaged Clarion file
  wait          how long to wait for a file that another program holds: 5s`

// ownsInterrupt is the annotation of a command that handles Ctrl-C itself.
const ownsInterrupt = "owns-interrupt"

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:  "pldata",
		Long: rootHelp,
		Example: `  pldata browse data
  pldata inspect data
  pldata query data "SELECT name, city FROM customers LIMIT 10"
  pldata export data all.xlsx`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().BoolVar(&a.askOwner, "ask-owner", false, "ask for the password of encrypted Clarion files")
	for _, newCommand := range subcommands {
		root.AddCommand(newCommand(a))
	}
	a.wrapRuns(root)
	return root
}

// wrapRuns gives every command a context that Ctrl-C cancels, and notes when
// one starts, which tells its errors from those of the command line.
func (a *app) wrapRuns(command *cobra.Command) {
	for _, child := range command.Commands() {
		a.wrapRuns(child)
	}
	run := command.RunE
	if run == nil {
		return
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		a.started = true
		if _, ok := command.Annotations[ownsInterrupt]; !ok {
			ctx, stop := interruptible(command.Context())
			defer stop()
			command.SetContext(ctx)
		}
		return run(command, args)
	}
}

// arguments checks a command's arguments against their names. The last
// optional of them may be left out.
func arguments(optional int, names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names)-optional {
			return fmt.Errorf("%s is missing", names[len(args)])
		}
		if len(args) > len(names) {
			return fmt.Errorf("too many arguments; put double quotes round %s if it has spaces", names[len(names)-1])
		}
		return nil
	}
}

// someSources checks the arguments of a command that takes one SOURCE or more.
func someSources(command *cobra.Command, args []string) error {
	return arguments(0, "SOURCE")(command, args[:min(len(args), 1)])
}

// released is the version of a release archive, which the linker sets.
var released string

func version() string {
	if released != "" {
		return released
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
