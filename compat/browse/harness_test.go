package browse

import (
	"bufio"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "pldata-browse-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

var command = sync.OnceValue(func() string {
	path := filepath.Join(scratch, "pldata.exe")
	if out, err := exec.Command("go", "build", "-C", "../..", "-o", path, "./cmd/pldata").CombinedOutput(); err != nil {
		log.Fatalf("%v: %s", err, out)
	}
	return path
})

// tab is a browser's tab on a running `pldata browse`.
type tab struct {
	t    *testing.T
	ctx  context.Context
	dsn  string
	root string
}

// open starts the command as a drop on the program does, and a browser at the address that it prints.
func open(t *testing.T, dsn string) *tab {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("PLDATA_TEST_CLIENTS") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("install chromium")
	}
	server := exec.CommandContext(t.Context(), command(), dsn, "--no-open")
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	address, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.WindowSize(1024, 768), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, stop := context.WithTimeout(context.Background(), 10*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	err = chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Errorf("a script failed: %v", e.ExceptionDetails)
		case *page.EventJavascriptDialogOpening:
			t.Errorf("a script of the data ran: %s", e.Message)
			stop()
		case *cdplog.EventEntryAdded:
			if e.Entry.Source == cdplog.EntrySourceSecurity {
				t.Errorf("the page breaks its own policy: %s", e.Entry.Text)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	b := &tab{t: t, ctx: ctx, dsn: dsn}
	b.root, _, _ = strings.Cut(address, "/?")
	b.load(chromedp.Navigate(strings.TrimSpace(address)))
	evaluate[bool](b, `fetch("/guessed").then(answer => answer.ok)`)
	return b
}

type step = chromedp.Action[chromedp.Void]

func script(text string) step { return chromedp.Evaluate[chromedp.Void](text) }

func (b *tab) run(actions ...step) {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, time.Minute)
	defer stop()
	if err := chromedp.Do(ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// load does something that brings a new page, and checks what every page must have.
func (b *tab) load(actions ...step) {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, time.Minute)
	defer stop()
	if _, err := chromedp.RunResponse(ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
	if faults := evaluate[[]string](b, `[
		...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")].filter(e => !e.ariaLabel && !e.labels.length).map(e => "no label: " + e.outerHTML),
		...[...document.querySelectorAll("a[href], button")].filter(e => !e.ariaLabel && !e.textContent.trim() && !e.querySelector("img[alt]")).map(e => "no name: " + e.outerHTML),
		...[...document.querySelectorAll(".injected, [onerror], [onload], script:not([src^='/static/'])")].map(e => "markup of the data: " + e.outerHTML),
		...performance.getEntriesByType("resource").filter(e => !e.name.startsWith(location.origin)).map(e => "another host: " + e.name),
		...document.documentElement.scrollWidth > innerWidth ? ["wider than the window"] : [],
		...location.search.includes("key=") ? ["the key is in the address"] : [],
	]`); len(faults) > 0 {
		b.t.Errorf("%s: %q", evaluate[string](b, "location.href"), faults)
	}
}

func (b *tab) visit(path string, pairs ...string) {
	b.t.Helper()
	params := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		params.Add(pairs[i], pairs[i+1])
	}
	b.load(chromedp.Navigate(b.root + path + "?" + params.Encode()))
}

// follow clicks the first link or button that has some text, among those that a selector picks.
func (b *tab) follow(selector, text string) {
	b.t.Helper()
	b.load(script(fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.textContent.includes(%q)).click()`, selector, text)))
}

func evaluate[T any](b *tab, text string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](text, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", text, err)
	}
	return result
}

func (b *tab) texts(selector string) []string {
	b.t.Helper()
	return evaluate[[]string](b, fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent)`, selector))
}

func (b *tab) says(words ...string) {
	b.t.Helper()
	text := b.texts("main")[0]
	for _, word := range words {
		if !strings.Contains(text, word) {
			b.t.Errorf("%s lacks %q: %.600q", evaluate[string](b, "location.href"), word, text)
		}
	}
}

// query returns what the command prints for a statement, with the guesses that the pages have.
func (b *tab) query(statement string, flags ...string) string {
	b.t.Helper()
	out, err := exec.Command(command(), append([]string{"query", b.dsn, statement, "--guess", "--format", "csv"}, flags...)...).Output()
	if err != nil {
		b.t.Fatalf("%s: %v", statement, err)
	}
	return string(out)
}

func (b *tab) records(statement string) [][]string {
	b.t.Helper()
	records, err := csv.NewReader(strings.NewReader(b.query(statement, "--raw"))).ReadAll()
	if err != nil {
		b.t.Fatal(err)
	}
	return records
}
