package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/inconshreveable/mousetrap"
	"github.com/pkg/browser"
	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/browse"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

const browseKey = "PLDATA_BROWSE_KEY"

func newBrowseCommand(a *app) *cobra.Command {
	var port uint16
	var noOpen bool
	command := &cobra.Command{
		Use:   "browse SOURCE",
		Short: "Look at a source in the web browser",
		Long: `Open a source in the web browser, to look through its tables, search them, add
them up and download them. Dropping a folder or a file on pldata does the same.

Only this computer can reach the pages, and only with the key in the address that
is printed. With --port and ` + browseKey + `, addresses stay the same from one
start to the next.`,
		Example: `  pldata browse data
  pldata browse shop.yaml --port 8088 --no-open`,
		Args: arguments(0, "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error {
			return a.browse(command.Context(), args[0], port, !noOpen)
		},
	}
	command.Flags().Uint16Var(&port, "port", 0, "listen on this `PORT` of 127.0.0.1 (default a free one)")
	command.Flags().BoolVar(&noOpen, "no-open", false, "print the address, and do not open a browser")
	return command
}

func (a *app) browse(ctx context.Context, dsn string, port uint16, open bool) error {
	options, err := a.config(ctx, dsn)
	if err != nil {
		return err
	}
	if _, missing := os.Stat(options.Path); missing != nil { // Any other fault has a page, with its remedy.
		source, err := a.connect(ctx, options)
		if err != nil {
			return err
		}
		source.Close()
	}
	listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(int(port)))
	if err != nil {
		return fmt.Errorf("%w; if another program has that port, choose another with --port", err)
	}
	defer listener.Close()
	key := cmp.Or(a.getenv(browseKey), strings.ToLower(rand.Text()))
	if len(key) < 16 {
		a.console.Warn(browseKey + " is short, so another user of this computer could guess it; give it 16 characters or more")
	}
	server, err := browse.New(browse.Config{
		Options: *options, Extras: session.Extras{Cache: lastingCache()}, Key: key,
		QueryTime: serve.DefaultLimits.Query, Memory: serve.DefaultLimits.Memory,
	})
	if err != nil {
		return err
	}
	defer server.Close()
	address := "http://" + listener.Addr().String() + "/?key=" + url.QueryEscape(key)
	a.console.Printf("Showing %s at this address. Leave this window open; Ctrl-C stops.", terminal.Escape(options.Path))
	fmt.Fprintln(a.stdout, address)
	if open {
		go func() { // On Linux, it may not return until the browser is closed.
			browser.Stdout, browser.Stderr = nil, nil
			if browser.OpenURL(address) != nil {
				a.console.Printf("No browser could be started; open the address in one yourself.")
			}
		}()
	}
	return server.Serve(ctx, listener)
}

// withBrowseImplied makes `pldata PATH` browse that path, which is what Explorer runs when
// something is dropped on the program. A double click browses the program's own folder.
func (a *app) withBrowseImplied(root *cobra.Command, args []string) []string {
	if len(args) == 0 && a.fromExplorer {
		if program, err := os.Executable(); err == nil {
			args = []string{filepath.Dir(program)}
		}
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") || args[0] == "help" || args[0] == "completion" ||
		slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == args[0] || c.HasAlias(args[0]) }) {
		return args
	}
	path, _, _ := strings.Cut(args[0], "?")
	if _, err := os.Stat(path); err != nil {
		return args
	}
	if a.fromExplorer && len(args) > 1 { // Several files were dropped.
		args = []string{filepath.Dir(path)}
	}
	return append([]string{"browse"}, args...)
}

// startedByExplorer reports whether the program has a window of its own, which closes when it ends.
func startedByExplorer() bool {
	cobra.MousetrapHelpText = "" // Else cobra would refuse to run.
	return mousetrap.StartedByExplorer()
}

// pause keeps such a window open until its last message has been read.
func (a *app) pause() {
	a.console.Printf("Press Enter to close this window.")
	bufio.NewScanner(a.stdin).Scan()
}
