package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

const serveHelp = `Make a source look like a read-only MySQL 8 server, so that Excel, Power BI,
Python, .NET, PHP and any other tool with a MySQL connector can read it.

The account of --user reads whatever has no PLDATA users. Its password is in
PLDATA_SERVE_PASSWORD, or else is made at the start and printed. A user of a
PLDATA file logs in as itself, with its own rights.`

type serveFlags struct {
	listen, certificate, key, memory string
	allowPlain, verbose              bool
	serve.Config
}

func newServeCommand(a *app) *cobra.Command {
	var f serveFlags
	command := &cobra.Command{
		Use:   "serve SOURCE",
		Short: "Let MySQL clients and reporting tools read a source",
		Long:  serveHelp,
		Example: `  pldata serve data
  pldata serve "data?charset=1251" --listen :3306 --tls-cert cert.pem --tls-key key.pem`,
		Args: arguments(0, "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error { return a.serve(command.Context(), args[0], &f) },
	}
	flags, limits, usual := command.Flags(), &f.Limits, serve.DefaultLimits
	flags.StringVar(&f.listen, "listen", "127.0.0.1:3306", "the `HOST:PORT` to listen on; :3306 is every network")
	flags.StringVar(&f.User, "user", "pldata", "the `name` of the server's own account")
	flags.StringVar(&f.certificate, "tls-cert", "", "a PEM `file` with the server's certificate (default: one made at the start)")
	flags.StringVar(&f.key, "tls-key", "", "a PEM `file` with that certificate's key")
	flags.BoolVar(&f.allowPlain, "allow-plain", false, "let clients on other machines connect without TLS")
	flags.IntVar(&limits.Connections, "max-connections", usual.Connections, "the most clients at once")
	flags.StringVar(&f.memory, "memory", fmt.Sprint(usual.Memory>>20, "MiB"), "the `size` of memory for all queries together")
	flags.DurationVar(&limits.Query, "query-timeout", usual.Query, "the longest that a query may take")
	flags.DurationVar(&limits.Write, "write-timeout", usual.Write, "the longest that a client may stop reading its rows")
	flags.DurationVar(&limits.Idle, "idle-timeout", 0, "close a connection that sends nothing for so long (default: never)")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "log each login")
	command.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	a.offerGuess(command)
	return command
}

func (a *app) serve(ctx context.Context, dsn string, f *serveFlags) error {
	if err := f.complete(a); err != nil {
		return err
	}
	options, err := a.config(ctx, dsn)
	if err != nil {
		return err
	}
	if options.User != "" {
		a.console.Warn("the source's user is not used: each client logs in with its own name and password")
	}
	a.stays = true
	source, err := a.openSource(ctx, *options)
	if err != nil {
		return err
	}
	defer source.Close()
	databases, hasUsers, err := a.survey(ctx, source.Guest())
	if err != nil {
		return err
	}
	listener, err := listen(f.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	address, _ := listener.Addr().(*net.TCPAddr)
	f.RequireTLS = f.requiresTLS(address.IP)
	server, err := serve.New(source, f.Config)
	if err != nil {
		return err
	}
	a.announce(options.Path, address, f, databases, hasUsers, source.Collation())
	return server.Serve(ctx, listener)
}

// complete turns the flags and the environment into the server's settings.
func (f *serveFlags) complete(a *app) (err error) {
	if f.Limits.Memory, err = session.ParseSize(f.memory); err != nil {
		return usageError{fmt.Errorf("--memory cannot be %q: %w", f.memory, err)}
	}
	if f.User == "" || f.Limits.Connections < 1 || f.Limits.Query <= 0 || f.Limits.Write <= 0 || f.Limits.Idle < 0 {
		return usageError{errors.New("--user cannot be empty, nor a limit zero or less")}
	}
	level := slog.LevelWarn
	if f.verbose {
		level = slog.LevelInfo
	}
	f.Logger = slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: level}))
	f.Password = cmp.Or(a.getenv(servePassword), strings.ToLower(rand.Text()[:20]))
	if f.certificate == "" {
		f.Certificate, err = serve.NewCertificate()
	} else if f.Certificate, err = tls.LoadX509KeyPair(f.certificate, f.key); err != nil {
		return fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return err
}

func (f *serveFlags) requiresTLS(on net.IP) bool { return !on.IsLoopback() && !f.allowPlain }

const servePassword = "PLDATA_SERVE_PASSWORD"

// survey names the schemas that the server's account reads, and fails if nobody could read anything.
func (a *app) survey(ctx context.Context, guest *session.Source) (databases []string, hasUsers bool, err error) {
	listing, err := guest.List(ctx)
	if err != nil {
		return nil, false, err
	}
	var unreadable []error
	for _, file := range listing.Files {
		if file.Kind == session.PLDATA && errors.Is(file.Err, errs.Access) {
			hasUsers = true
		} else if file.Err != nil {
			unreadable = append(unreadable, file.Err)
		}
	}
	for _, table := range listing.Tables {
		if !slices.Contains(databases, table.Schema) {
			databases = append(databases, table.Schema)
		}
	}
	if len(databases) == 0 && !hasUsers && len(unreadable) > 0 {
		return nil, false, errors.Join(unreadable...)
	}
	a.warnOf(unreadable)
	a.hint(ctx, guest, listing.Tables)
	return databases, hasUsers, nil
}

func listen(text string) (*net.TCPListener, error) {
	if !strings.Contains(text, ":") {
		return nil, usageError{fmt.Errorf("--listen is HOST:PORT, such as 127.0.0.1:3307, not %q", text)}
	}
	address, err := net.ResolveTCPAddr("tcp", text)
	if err != nil {
		return nil, usageError{fmt.Errorf("--listen: %w", err)}
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; if another server has that port, choose one with --listen 127.0.0.1:3307", err)
	}
	return listener, nil
}

// collationNotes tell people who are used to MySQL or Excel how text compares.
var collationNotes = map[string]string{
	"binary":   "Text is compared exactly, so 'fl' does not find FL. To change that, add ?collation=nocase to the source.",
	"nocase":   "Text is compared in any letter case (collation=nocase).",
	"noaccent": "Text is compared in any letter case, and without accents (collation=noaccent).",
}

// announce prints what to type into a client.
func (a *app) announce(path string, address *net.TCPAddr, f *serveFlags, databases []string, hasUsers bool, collation string) {
	host, password := address.IP.String(), f.Password
	if address.IP.IsUnspecified() {
		host, _ = os.Hostname()
	}
	notes := collationNotes[collation] + "\n"
	if a.getenv(servePassword) != "" {
		password = "(the value of " + servePassword + ")"
	} else {
		notes += "The password is new at each start; set " + servePassword + " to keep one.\n"
	}
	if hasUsers {
		notes += "For a PLDATA file that has users, log in as one of those.\n"
	}
	if f.RequireTLS {
		notes += "Clients must turn TLS on.\n"
	}
	const mostNamed = 8
	if len(databases) > mostNamed {
		databases = append(databases[:mostNamed], "…")
	}
	fmt.Fprint(a.stdout, terminal.EscapeLines(fmt.Sprintf(`Serving %s, read-only. Ctrl-C stops. In your tool, choose MySQL and enter:

  host      %s
  port      %d
  user      %s
  password  %s
  database  %s

or run: mysql --host=%[2]s --port=%[3]d --user=%[4]s --password
%[7]s`, path, host, address.Port, f.User, password, cmp.Or(strings.Join(databases, ", "), "(leave it empty)"), notes)))
}
