package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestAPathAloneIsBrowsed(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{"data/a.tps": "", "data/b.tps": "", "query/c.tps": ""})
	program, _ := os.Executable()
	for _, c := range []struct {
		fromExplorer bool
		args, want   []string
	}{
		{false, []string{"data?charset=866", "--no-open"}, []string{"browse", "data?charset=866", "--no-open"}},
		{false, []string{"query", "data", "SELECT 1"}, []string{"query", "data", "SELECT 1"}},
		{false, []string{"qeury"}, []string{"qeury"}},
		{false, nil, nil},
		{true, nil, []string{"browse", filepath.Dir(program)}},
		{true, []string{"data/a.tps", "data/b.tps"}, []string{"browse", "data"}},
	} {
		a := &app{fromExplorer: c.fromExplorer}
		if diff := cmp.Diff(c.want, a.withBrowseImplied(newRootCommand(a), c.args)); diff != "" {
			t.Errorf("%q: %s", c.args, diff)
		}
	}
	fail(t, exitFailure, `did you mean "data"`, "browse", "dta")
}

func TestBrowsePrintsItsAddressAndStops(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	a := &app{stdout: stdout, stderr: io.Discard, getenv: func(name string) string { return map[string]string{browseKey: "the same at each start"}[name] }}
	code := make(chan int)
	go func() { code <- a.run(ctx, []string{shopFolder, "--no-open"}) }()
	address, _ := bufio.NewReader(printed).ReadString('\n')
	root, key, _ := strings.Cut(strings.TrimSpace(address), "/?")
	if !strings.HasPrefix(root, "http://127.0.0.1:") || key != "key=the+same+at+each+start" {
		t.Fatalf("it printed %q", address)
	}
	response, err := http.Get(root + "/table/rows.csv?table=orders&" + key)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	got, _ := io.ReadAll(response.Body)
	if want := succeed(t, "query", shopFolder, "SELECT * FROM orders", "--guess", "--format", "csv", "--bom"); string(got) != want {
		t.Errorf("the download starts %.200q", got)
	}
	if stop(); <-code != exitOK {
		t.Error("it did not stop cleanly")
	}
}
