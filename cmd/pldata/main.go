// Pldata queries, inspects, converts and builds PLDATA and Clarion
// files. Run "pldata help" for its commands.
//
// This package holds flags and printing; the work is in internal packages.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	_ "time/tzdata" // Windows has no list of zones for convert_tz.

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// The exit codes.
const (
	exitOK          = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// app is what one run of the command knows of its process. Data goes to
// stdout and everything else to console.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	getenv         func(string) string
	console        *terminal.Console

	fromExplorer bool // it was started by a double click or a drop

	askOwner bool
	guess    bool
	stays    bool // the command answers one query after another
	started  bool // the command line was understood
}

// errReported fails the run of a command that has already said why.
var errReported = errors.New("failed")

// usageError is a fault in the command line that only the command itself can see.
type usageError struct{ error }

func main() {
	delayFirstCollection()
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, getenv: os.Getenv, fromExplorer: startedByExplorer()}
	code := a.run(context.Background(), os.Args[1:])
	if a.fromExplorer && code != exitOK {
		a.pause()
	}
	os.Exit(code)
}

// run runs a command line and returns the exit code.
func (a *app) run(ctx context.Context, args []string) int {
	a.console = terminal.NewConsole(a.stderr)
	defer a.console.EndProgress()

	// Left alone, SIGPIPE would end the process before it removes its temporary files.
	signal.Ignore(syscall.SIGPIPE)

	root := newRootCommand(a)
	root.SetArgs(withSQLSetApart(a.withBrowseImplied(root, args)))
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil, isClosedPipe(err):
		return exitOK
	case errors.Is(err, errReported):
		return exitFailure
	case errors.Is(err, context.Canceled):
		a.console.Printf("pldata: interrupted")
		return exitInterrupted
	case !a.started, errors.As(err, new(usageError)):
		a.console.Printf("pldata: %v\nUsage: %s\nRun '%s --help' for examples.", err, command.UseLine(), command.CommandPath())
		return exitUsage
	}
	a.console.Printf("pldata: %v", err)
	if errors.Is(err, errs.NeedsOwner) {
		a.console.Printf("To keep it off the command line, set PLDATA_OWNER or add --ask-owner.")
	}
	return exitFailure
}

// withSQLSetApart puts a space before SQL that starts with a -- comment, which
// would otherwise be taken for a flag.
func withSQLSetApart(args []string) []string {
	args = append([]string{}, args...) // given nil, cobra reads os.Args
	for i, arg := range args {
		name, _, _ := strings.Cut(arg, "=")
		if strings.HasPrefix(name, "--") && strings.ContainsAny(name, " \n") && strings.Contains(arg, "\n") {
			args[i] = " " + arg
		}
	}
	return args
}

// interruptible returns a context that the first Ctrl-C cancels. A second one
// ends the process, should it be stuck in a system call.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(ctx, signals...)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
