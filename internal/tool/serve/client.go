package serve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve/wire"
	"github.com/pldata-go/pldata/storage"
)

// client is one connection. Its goroutine owns all but what mu guards.
type client struct {
	server *Server
	socket net.Conn
	wire   *wire.Conn
	id     uint32
	host   string
	life   context.Context
	kill   context.CancelFunc

	conn       *session.Conn // nil before the login
	charset    string        // of the login
	statements statements

	// Kept from one query to the next, so that a quick one allocates nothing.
	ctx    context.Context
	cancel context.CancelCauseFunc
	result result
	args   []storage.Value

	mu        sync.Mutex
	who       identity
	schema    string
	since     time.Time // when it began to run, or to be idle
	running   string
	interrupt context.CancelCauseFunc // nil while it is idle
	unwatch   func()                  // nil unless the patrol has had the socket watched
}

// converse returns why the connection ends, or nil if the client says goodbye.
func (c *client) converse() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.config.Logger.Error("internal error, please report it", "panic", cause, "stack", string(debug.Stack()))
			c.kill() // Half a reply may have been written.
		}
		c.idle()
		c.logOut()
	}()
	err = c.logIn(func() (*wire.Login, error) {
		s := c.server
		return c.wire.Greet(wire.Greeting{Version: scalar.Version, ID: c.id, TLS: s.tls, RequireTLS: s.config.RequireTLS})
	})
	for err == nil {
		if err := c.wire.Flush(); err != nil {
			return err
		}
		c.idle()
		command, data, err := c.wire.ReadCommand()
		if err != nil || command == wire.Quit || c.life.Err() != nil { // KILL closes the socket only a moment later.
			return err
		}
		if command == wire.ChangeUser {
			err = c.logIn(func() (*wire.Login, error) { return c.wire.ParseChangeUser(data) })
		} else if err = c.answer(command, data); err != nil && !errors.Is(err, wire.ErrMalformed) {
			c.conn.Fail(err)
			c.wire.WriteError(c.explain(err))
			continue
		}
		if err != nil {
			return err
		}
	}
	return err
}

// part tells a client why it is sent away, if it is.
func (c *client) part(err error) {
	refusal, ok := errors.AsType[*wire.Error](err)
	if !ok {
		return
	}
	c.server.config.Logger.Warn("connection closed", "host", c.host, "error", refusal.Number, "reason", refusal.Message)
	const linger = 250 * time.Millisecond
	defer time.AfterFunc(linger, c.kill).Stop()
	c.wire.WriteError(refusal)
	if socket, ok := c.socket.(*net.TCPConn); c.wire.Flush() == nil && ok && socket.CloseWrite() == nil {
		_, _ = io.Copy(io.Discard, socket) // Closing with bytes unread would reset the connection, and lose the message.
	}
}

// answer writes the reply to a command, unless that is an error.
func (c *client) answer(command wire.Command, data []byte) error {
	switch command {
	case wire.Query:
		return c.query(c.wire.Text(data))
	case wire.Prepare:
		return c.prepare(c.wire.Text(data))
	case wire.Execute, wire.Fetch, wire.SendLongData, wire.ResetStatement, wire.CloseStatement:
		return c.onStatement(command, data)
	case wire.FieldList:
		return c.listFields(c.wire.ParseFieldList(data))
	case wire.SetOption:
		return c.wire.SetOption(data)
	case wire.Statistics:
		c.wire.WriteText(c.server.statistics())
		return nil
	case wire.InitDB:
		return c.confirm(c.conn.Use(c.wire.Text(data)))
	case wire.ProcessKill:
		id, _, err := wire.CutNumber(data)
		if err != nil {
			return err
		}
		return c.confirm(c.Kill(int64(id), false))
	case wire.ResetConnection:
		c.closeStatements()
		c.conn.Reset()
		return c.confirm(c.setNames())
	case wire.Ping:
		return c.confirm(nil)
	}
	return unknownCommand.Errorf("the command %#x is not supported", byte(command))
}

// confirm answers a command that has no rows and may have changed the connection.
func (c *client) confirm(err error) error {
	if err == nil {
		c.takeState()
		c.wire.WriteOK()
	}
	return err
}

// takeState passes on to the protocol what statements have set.
func (c *client) takeState() {
	state := c.conn.State()
	c.wire.SetCharsets(state.ClientCharset, state.ResultCharset)
	if c.wire.Status &= wire.MoreResults; state.Autocommit {
		c.wire.Status |= wire.Autocommit
	}
	if c.conn.InTransaction() {
		c.wire.Status |= wire.InTransaction
	}
	if state.Dialect.Has(syntax.NoBackslashEscapes) {
		c.wire.Status |= wire.NoBackslashEscapes
	}
}

// busy marks the start of work that KILL QUERY may interrupt, and returns its context.
func (c *client) busy(statement string) context.Context {
	if c.ctx == nil || c.ctx.Err() != nil {
		c.ctx, c.cancel = context.WithCancelCause(c.life)
	}
	c.busyWith(statement, c.cancel)
	return c.ctx
}

func (c *client) busyWith(statement string, interrupt context.CancelCauseFunc) {
	c.server.questions.Add(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.since, c.running, c.interrupt = time.Now(), statement, interrupt
}

func (c *client) idle() {
	c.mu.Lock()
	unwatch := c.unwatch
	if unwatch != nil && time.Since(c.since) > slowQuery {
		c.server.slow.Add(1)
	}
	c.since, c.running, c.interrupt, c.unwatch = time.Now(), "", nil, nil
	if c.conn != nil {
		c.schema = c.conn.Source().Settings().Schema
	}
	c.mu.Unlock()
	if unwatch != nil {
		unwatch()
	}
}

func (c *client) logOut() {
	c.closeStatements()
	if c.conn != nil {
		c.conn.Close()
	}
}

// logIn reads a login and checks it. Any error ends the connection.
func (c *client) logIn(read func() (*wire.Login, error)) error {
	defer time.AfterFunc(c.server.config.Limits.Login, c.kill).Stop()
	c.logOut()
	login, err := read()
	if err != nil {
		return err
	}
	source, who, err := c.server.logins.check(c.life, c.wire, login, c.host, c.server.config.Limits.Login/2)
	if err != nil {
		return err
	}
	c.mu.Lock()
	c.who = who
	c.mu.Unlock()
	c.charset, c.wire.IgnoresCase = login.Charset.Name, source.Collation() != "binary"
	c.conn = source.ConnectAs(session.Client{ID: c.id, User: who.name, Host: c.host, Server: c, Budget: c.server.budget, Dump: dumpOf(login)})
	if login.Database != "" {
		err = c.conn.Use(login.Database)
	}
	if err = c.confirm(errors.Join(err, c.setNames())); err != nil {
		return c.explain(err)
	}
	c.server.config.Logger.Info("logged in", "id", c.id, "user", who.name, "host", c.host)
	return nil
}

// dumpOf knows a dump program by the name that it gives. MariaDB's calls itself mysqldump too.
func dumpOf(login *wire.Login) (dump session.Dump) {
	switch program := strings.ToLower(login.Attributes["program_name"]); {
	case program == "mysqldump" && login.Attributes["_client_name"] == "libmysql":
		return session.OracleDump
	case strings.Contains(program, "dump") || program == "mysqlpump":
		return session.OtherDump
	}
	return dump
}

func (c *client) setNames() error {
	for _, variable := range []string{"character_set_client", "character_set_results", "character_set_connection"} {
		if err := c.conn.SetVariable(variable, c.charset); err != nil {
			return fmt.Errorf("the login's character set: %w", err)
		}
	}
	return nil
}
