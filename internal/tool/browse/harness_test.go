package browse_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/html"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/browse"
)

const (
	key  = "a key+for/tests"
	shop = "../../../testdata/shop"
)

// site is a running server, and a client that has its cookie.
type site struct {
	t      testing.TB
	root   string
	client *http.Client
}

// start serves a source, and returns once its guesses are made.
func start(t testing.TB, dsn string, change ...func(*browse.Config)) *site {
	t.Helper()
	s := startAtOnce(t, dsn, change...)
	s.get("/guessed")
	return s
}

func startAtOnce(t testing.TB, dsn string, change ...func(*browse.Config)) *site {
	t.Helper()
	options, err := session.ParseDSN(dsn)
	if err != nil {
		t.Fatal(err)
	}
	options.Logger = slog.New(slog.DiscardHandler)
	config := browse.Config{Options: *options, Key: key, QueryTime: time.Minute, Memory: 1 << 30}
	for _, c := range change {
		c(&config)
	}
	server, err := browse.New(config)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- server.Serve(ctx, listener) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
		server.Close()
	})
	jar, _ := cookiejar.New(nil)
	s := &site{t, "http://" + listener.Addr().String(), &http.Client{Jar: jar}}
	s.get("/static/icon.svg?key=" + url.QueryEscape(key))
	return s
}

// page is an answer, parsed as HTML.
type page struct {
	*http.Response
	body string
	node
}

func (s *site) read(response *http.Response, err error) page {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	tree, _ := html.Parse(strings.NewReader(string(body)))
	return page{response, string(body), node{tree}}
}

func (s *site) get(address string) page {
	s.t.Helper()
	return s.read(s.client.Get(s.root + address))
}

// at makes an address of a path and pairs of names and values.
func at(path string, pairs ...string) string { return path + "?" + values(pairs).Encode() }

func values(pairs []string) url.Values {
	all := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		all.Add(pair[0], pair[1])
	}
	return all
}

// correct sends a form, and waits for any guessing that it starts.
func (s *site) correct(pairs ...string) page {
	s.t.Helper()
	p := s.read(s.client.PostForm(s.root+"/correct", values(pairs)))
	s.get("/guessed")
	return p
}

// says fails unless a page has a status, and some words in its content.
func (s *site) says(address string, status int, words ...string) page {
	s.t.Helper()
	p := s.get(address)
	text := p.one("main").text()
	if p.StatusCode != status || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
		s.t.Errorf("%s: got %d, %.600q; want %d and %q", address, p.StatusCode, text, status, words)
	}
	return p
}

type node struct{ *html.Node }

// all returns the elements that a path of tags and .classes leads to, as in ".grid tbody tr".
func (n node) all(path string) (found []node) {
	step, rest, deeper := strings.Cut(path, " ")
	if n.Node == nil {
		return nil
	}
	for d := range n.Descendants() {
		class, isClass := strings.CutPrefix(step, ".")
		if d.Type != html.ElementNode || d.Data != step && (!isClass || !slices.Contains(strings.Fields(node{d}.attribute("class")), class)) {
			continue
		}
		if deeper {
			found = append(found, node{d}.all(rest)...)
		} else {
			found = append(found, node{d})
		}
	}
	return found
}

func (n node) one(path string) node { return append(n.all(path), node{})[0] }

func (n node) attribute(name string) string {
	if n.Node != nil {
		for _, a := range n.Attr {
			if a.Key == name {
				return a.Val
			}
		}
	}
	return ""
}

func (n node) text() string {
	var b strings.Builder
	if n.Node != nil {
		for d := range n.Descendants() {
			if d.Type == html.TextNode {
				b.WriteString(d.Data)
			}
		}
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

// column returns the text of one column of the grid.
func (n node) column(i int) (cells []string) {
	for _, row := range n.all(".grid tbody tr") {
		cells = append(cells, row.all("td")[i].text())
	}
	return cells
}
