package session

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Conn is what one connection has said with SET, USE, BEGIN and LOCK TABLES. It
// is for one goroutine. Statements and plans stay with the Source, and are shared.
type Conn struct {
	client  Client
	home    *Source        // as it was on connecting
	source  *Source        // with the schema in use
	dialect syntax.Dialect // that it started with

	state   State
	system  map[string]storage.Value // those that were set
	user    map[string]userVariable
	reading reading

	warnings warnings // of the last statement
	failure  error    // likewise
}

// Client is who is connected, and to what.
type Client struct {
	ID         uint32
	User, Host string
	Server     Server  // nil in the driver and the commands
	Budget     *Budget // may be nil
	Dump       Dump
}

// Server is a server as one of its connections sees it.
type Server interface {
	Status() []Setting
	Processes() []Process
	Kill(id int64, queryOnly bool) error

	// Word returns MySQL's number for an error, and what a client may be told of it.
	Word(err error) (number uint16, message string)

	// Variable overrides the default of a variable, such as port.
	Variable(name string) (storage.Value, bool)
}

// What a Server tells.
type (
	Setting = infoschema.Setting
	Process = infoschema.Process
)

// Dump says which dump program a client is. Its listings have what cannot be read too, so that it fails on that.
type Dump = infoschema.Dump

// The dump programs.
const (
	OtherDump  = infoschema.OtherDump
	OracleDump = infoschema.OracleDump
)

var localConns atomic.Uint32

// Connect returns a connection of this process to the source.
func (s *Source) Connect() *Conn {
	return s.ConnectAs(Client{ID: localConns.Add(1), User: s.User(), Host: "localhost"})
}

// ConnectAs returns a connection for a server's client.
func (s *Source) ConnectAs(client Client) *Conn {
	dialect := s.Dialect()
	return &Conn{client: client, home: s, source: s, dialect: dialect, state: firstState(dialect)}
}

// Close lets go of the files that a transaction has read.
func (c *Conn) Close() { c.reading.end() }

// Reset forgets all but the schema in use.
func (c *Conn) Reset() {
	c.Close()
	*c = Conn{client: c.client, home: c.home, source: c.source, dialect: c.dialect, state: firstState(c.dialect)}
}

// Source returns the source with the schema in use.
func (c *Conn) Source() *Source { return c.source }

// Home returns the source as it was on connecting.
func (c *Conn) Home() *Source { return c.home }

// State returns what the connection's variables mean. The caller must not change it.
func (c *Conn) State() *State { return &c.state }

// Use makes unqualified names mean a schema.
func (c *Conn) Use(schema string) (err error) {
	settings := c.home.Settings()
	if settings.Schema, err = c.source.FindSchema(schema); err == nil {
		c.source = c.home.With(settings)
	}
	return err
}

// Prepare parses text under the connection's sql_mode. The statement keeps the schema now in use.
func (c *Conn) Prepare(text string) (*Statement, error) {
	if c.state.Dialect == c.dialect { // The source's own may have changed with its description.
		return c.source.Prepare(text)
	}
	return c.source.PrepareIn(c.state.Dialect, text)
}

// Query runs a statement. The rows must be closed.
func (c *Conn) Query(ctx context.Context, text string, args ...storage.Value) (*Rows, error) {
	statement, err := c.Prepare(text)
	if err != nil {
		return nil, err
	}
	rows := new(Rows)
	if err := c.Start(ctx, statement, args, rows); err != nil {
		return nil, err
	}
	return rows, nil
}

// Start runs a statement as far as its first rows. The caller supplies the
// memory of rows, which saves a point query an allocation, and closes them
// unless Start fails. A statement such as SET has no columns.
func (c *Conn) Start(ctx context.Context, s *Statement, args []storage.Value, rows *Rows) error {
	err := c.startAny(ctx, s, args, rows)
	c.keepWarnings(s, rows, err)
	return err
}

func (c *Conn) startAny(ctx context.Context, s *Statement, args []storage.Value, rows *Rows) error {
	if err := s.CheckArgumentCount(len(args)); err != nil {
		return err
	}
	if !s.hasRows() {
		*rows = Rows{}
		return s.locate(c.obey(ctx, s, args))
	}
	if limit := c.state.timeLimit; limit > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w: max_execution_time is %v", ErrTimeLimit, limit))
		defer func() {
			if rows.stop = stop; rows.run == nil {
				stop()
			}
		}()
	}
	if err := c.startInTransaction(ctx, s, args, rows); err != nil {
		return explainTimeout(ctx, err)
	}
	if err := c.keepAssigned(s.parsed.Assigned, rows.batch); err != nil {
		return errors.Join(err, rows.Close())
	}
	if query, ok := s.parsed.Statement.(*syntax.Query); ok && query.Limit == nil && c.state.selectLimit != noLimit {
		rows.limited, rows.left = true, c.state.selectLimit
	}
	return nil
}

// ErrTimeLimit ends a query that has run for too long.
var ErrTimeLimit = errs.New(errs.Limit, "the query ran out of time")

func explainTimeout(ctx context.Context, err error) error {
	if errors.Is(err, context.DeadlineExceeded) && errors.Is(context.Cause(ctx), ErrTimeLimit) {
		return context.Cause(ctx)
	}
	return err
}

func (s *Statement) hasRows() bool {
	switch s.parsed.Statement.(type) {
	case *syntax.Query, *syntax.Explain, *syntax.Show:
		return true
	}
	return false
}

func (c *Conn) obey(ctx context.Context, s *Statement, args []storage.Value) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	switch statement := s.parsed.Statement.(type) {
	case *syntax.Use:
		return c.Use(statement.Schema)
	case *syntax.Set:
		return c.set(ctx, s, statement, args)
	case *syntax.Transaction:
		c.transaction(statement)
	case *syntax.Lock:
		return c.lock(ctx, s, statement)
	case *syntax.Kill:
		if c.client.Server == nil {
			return errs.New(errs.Unsupported, "KILL is supported only by pldata serve; cancel the query's context")
		}
		id, err := c.evaluate(ctx, s, args, &syntax.Cast{Operand: statement.ID, Type: storage.Type{Kind: storage.Int}})
		if err != nil {
			return err
		}
		return c.client.Server.Kill(id[0].Int, statement.QueryOnly)
	}
	return nil
}

// evaluate computes expressions of a statement that is no query.
func (c *Conn) evaluate(ctx context.Context, s *Statement, args []storage.Value, exprs ...syntax.Expr) ([]storage.Value, error) {
	list := new(syntax.Select)
	for _, e := range exprs {
		list.Items = append(list.Items, syntax.Item{Expr: e})
	}
	var rows Rows
	if err := c.start(ctx, s.asking(&syntax.Query{Body: list}), args, &rows); err != nil {
		return nil, err
	}
	defer rows.Close()
	return rows.batch.Row(nil, 0), nil
}

// asking returns a statement that runs a query made of the parts of s.
func (s *Statement) asking(query *syntax.Query) *Statement {
	parsed := *s.parsed
	parsed.Statement = query
	return &Statement{source: s.source, text: s.text, parsed: &parsed}
}
