// Package serve makes a source look like a read-only MySQL 8 server. It holds
// logins, limits and each client's prepared statements. The protocol is in
// package wire, and SQL, rights and the catalog stay behind package session.
package serve

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve/wire"
)

// Config is a server's settings.
type Config struct {
	// The account that reads what has no PLDATA users. Neither may be empty.
	User, Password string

	Certificate tls.Certificate
	RequireTLS  bool
	Limits      Limits
	Logger      *slog.Logger
}

// Limits is what clients may cost. A zero is the default.
type Limits struct {
	Connections int
	Packet      int           // bytes of a command, and of a connection's prepared statements
	Prepared    int           // statements, of all connections
	Memory      int64         // of all queries
	Login       time.Duration // to log in, and of silence in the middle of a packet
	Query       time.Duration
	Write       time.Duration // for a client to take the next rows
	Idle        time.Duration // between commands; by default there is no limit
}

// DefaultLimits are stated in docs/server.md.
var DefaultLimits = Limits{
	Connections: 256, Packet: 64 << 20, Prepared: 16382, Memory: 1 << 30,
	Login: 10 * time.Second, Query: time.Hour, Write: 10 * time.Minute,
}

const (
	mostCursors = 16 // of one connection

	slowQuery = 10 * time.Second // MySQL's long_query_time

	// patrolEvery is how soon a query is found to be late, or its client gone.
	patrolEvery = 100 * time.Millisecond
)

// Server serves one source.
type Server struct {
	config  Config
	tls     *tls.Config
	logins  *logins
	budget  *session.Budget
	started time.Time

	address       *net.TCPAddr
	prepared      atomic.Int64
	preparedBytes atomic.Int64
	questions     atomic.Int64
	slow          atomic.Int64 // of those

	mu      sync.Mutex
	clients map[uint32]*client
	lastID  uint32
}

// New returns a server. Whoever the source was opened as, each client has only its own rights.
func New(source *session.Source, config Config) (*Server, error) {
	if config.User == "" || config.Password == "" {
		return nil, errors.New("the server's account needs a name and a password")
	}
	l, usual := config.Limits, DefaultLimits
	config.Limits = Limits{
		Connections: cmp.Or(l.Connections, usual.Connections), Prepared: cmp.Or(l.Prepared, usual.Prepared),
		Packet: cmp.Or(l.Packet, usual.Packet), Memory: cmp.Or(l.Memory, usual.Memory), Login: cmp.Or(l.Login, usual.Login),
		Query: cmp.Or(l.Query, usual.Query), Write: cmp.Or(l.Write, usual.Write), Idle: l.Idle,
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	settings := source.Settings()
	budget := session.NewBudget(config.Limits.Memory, settings.Memory, config.Limits.Connections)
	settings.Dialect, settings.Memory = syntax.MySQL8, budget.Portion()
	return &Server{
		config: config, budget: budget, started: time.Now(), clients: map[uint32]*client{},
		logins: newLogins(source.With(settings), config.User, config.Password),
		tls:    &tls.Config{Certificates: []tls.Certificate{config.Certificate}, MinVersion: tls.VersionTLS12},
	}, nil
}

// Serve answers clients until ctx ends or the listener is closed. Then it stops
// their queries, and returns when all their connections are closed.
func (s *Server) Serve(ctx context.Context, listener *net.TCPListener) error {
	s.address, _ = listener.Addr().(*net.TCPAddr)
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	running.Go(func() {
		s.patrol(ctx)
		listener.Close()
	})
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			running.Go(func() { s.serve(ctx, socket) })
		case ctx.Err() != nil:
			return nil //nolint:nilerr // The listener was closed to stop.
		case errors.Is(err, net.ErrClosed):
			return err
		default: // Usually there are no descriptors left, which passes.
			s.config.Logger.Warn("cannot accept a connection", "error", err)
			time.Sleep(patrolEvery)
		}
	}
}

func (s *Server) serve(ctx context.Context, socket net.Conn) {
	defer socket.Close()
	limits := s.config.Limits
	c := &client{
		server: s, socket: socket, since: time.Now(),
		wire: wire.NewConn(socket, wire.Limits{Packet: limits.Packet, Stall: limits.Login, Write: limits.Write, Idle: limits.Idle}),
	}
	c.host, _, _ = net.SplitHostPort(socket.RemoteAddr().String())
	c.life, c.kill = context.WithCancel(ctx)
	defer c.kill()
	defer context.AfterFunc(c.life, func() { socket.Close() })()
	if !s.admit(c) {
		c.part(tooManyConnections.Errorf("the server has its limit of %d connections; close some, or raise --max-connections", limits.Connections))
		return
	}
	defer s.dismiss(c)
	c.part(c.converse())
}

func (s *Server) admit(c *client) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.clients) >= s.config.Limits.Connections {
		return false
	}
	for c.id == 0 || s.clients[c.id] != nil {
		s.lastID = (s.lastID + 1) & (1<<31 - 1) // Connector/NET reads it as a signed number.
		c.id = s.lastID
	}
	s.clients[c.id] = c
	return true
}

func (s *Server) dismiss(c *client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.clients, c.id)
}

// patrol looks after the queries that take long, so that the quick ones need
// neither a timer nor a goroutine.
func (s *Server) patrol(ctx context.Context) {
	late := fmt.Errorf("%w: the server's --query-timeout is %v", session.ErrTimeLimit, s.config.Limits.Query)
	ticker := time.NewTicker(patrolEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		s.eachClient(func(c *client) {
			if c.interrupt == nil {
				return
			}
			age := time.Since(c.since)
			if age > s.config.Limits.Query {
				c.interrupt(late)
			}
			if age > patrolEvery/2 && c.unwatch == nil {
				c.unwatch = c.wire.Watch(c.kill)
			}
		})
	}
}

// eachClient visits each under its lock.
func (s *Server) eachClient(visit func(*client)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.clients {
		c.mu.Lock()
		visit(c)
		c.mu.Unlock()
	}
}
