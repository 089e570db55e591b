// Package servetest starts servers for tests, on loopback and on a port that the system picks.
package servetest

import (
	"context"
	"log/slog"
	"net"
	"sync"
	"testing"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

// The account of every test server.
const (
	User     = "pldata"
	Password = "open-sesame"
)

// Server is a running server.
type Server struct {
	Address *net.TCPAddr

	// User and Password are the account, unless a test puts a user of its file here.
	User, Password string

	// Stop returns once the server has stopped and closed its source. The test's end calls it too.
	Stop func()
}

// Start serves a DSN. It fills in what config lacks.
func Start(t testing.TB, dsn string, config serve.Config) Server {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	options, err := session.ParseDSN(dsn)
	check(err)
	options.Logger = slog.New(slog.DiscardHandler)
	source, err := session.Open(*options)
	check(err)
	config.User, config.Password = User, Password
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewTextHandler(failOnError{t}, &slog.HandlerOptions{Level: slog.LevelError}))
	}
	config.Certificate, err = serve.NewCertificate()
	check(err)
	server, err := serve.New(source, config)
	check(err)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- server.Serve(ctx, listener) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Errorf("the server failed: %v", err)
		}
		source.Close()
	})
	t.Cleanup(stop)
	return Server{listener.Addr().(*net.TCPAddr), User, Password, stop}
}

// failOnError fails a test whose server logs an error, as it does after a panic.
type failOnError struct{ t testing.TB }

func (f failOnError) Write(line []byte) (int, error) {
	f.t.Errorf("the server logged: %s", line)
	return len(line), nil
}
