// Package browse is the web page of `pldata browse`. Each page is a file here and
// a template of the same name. A page's address holds its whole state; the page
// turns that into SQL, and shows what the session answers.
package browse

import (
	"context"
	"embed"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/pldata-go/pldata/internal/session"
)

//go:embed static
var static embed.FS

// Config says what to show, and to whom.
type Config struct {
	Options session.Options
	Extras  session.Extras

	// Key is the secret that a browser must bring.
	Key string

	QueryTime time.Duration // the most that a page or a download may take
	Memory    int64         // of all queries together
}

// mostVisits is how many pages are worked out at once. Others wait their turn.
const mostVisits = 16

// Server serves one source.
type Server struct {
	config   Config
	readings *readings
	visits   chan struct{}
}

// New opens the source and starts to guess how it is best read. The server must be closed.
func New(config Config) (*Server, error) {
	readings, err := openReadings(config)
	if err != nil {
		return nil, err
	}
	return &Server{config: config, readings: readings, visits: make(chan struct{}, mostVisits)}, nil
}

// Close stops the guessing and closes the source.
func (s *Server) Close() { s.readings.close() }

// Serve answers browsers until the context ends. The listener must be on loopback.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	_, port, err := net.SplitHostPort(listener.Addr().String())
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:           newGuard(s.config.Key, port, s.routes()),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		WriteTimeout:      s.config.QueryTime + time.Minute,
		ErrorLog:          log.New(io.Discard, "", 0), // It would tell of every page that was left early.
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for pattern, page := range map[string]func(*visit) error{
		"GET /{$}":              overviewPage,
		"GET /description.yaml": descriptionDownload,
		"POST /correct":         correct,
		"GET /table":            tablePage,
		"GET /table/{file}":     tableDownload,
		"GET /column":           columnPage,
		"GET /row":              rowPage,
		"GET /blob":             blobDownload,
		"GET /totals":           totalsPage,
		"GET /totals/{file}":    totalsDownload,
		"GET /search":           searchPage,
		"GET /relations":        relationsPage,
		"GET /sql":              sqlPage,
		"GET /sql/{file}":       sqlDownload,
		"/":                     noPage,
	} {
		mux.Handle(pattern, s.handler(page))
	}
	mux.Handle("GET /static/{file}", http.FileServerFS(static))
	mux.HandleFunc("GET /guessed", func(w http.ResponseWriter, r *http.Request) {
		s.readings.await(r.Context()) // The page's script waits here.
		w.WriteHeader(http.StatusNoContent)
	})
	return mux
}
