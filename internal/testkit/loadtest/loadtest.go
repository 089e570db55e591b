// Package loadtest is what the tests of import and admin share.
package loadtest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/storage"
)

// Write saves a file in a folder and returns its path.
func Write(t testing.TB, folder, name, text string) string {
	t.Helper()
	return fixture.Write(t, folder, name, []byte(text))
}

// Read returns a file's bytes.
func Read(t testing.TB, path string) string {
	t.Helper()
	return string(fixture.Read(t, path))
}

// Files returns the bytes of each file in a folder, by name.
func Files(t testing.TB, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		files[entry.Name()] = Read(t, filepath.Join(folder, entry.Name()))
	}
	return files
}

// Untouched fails the test unless a folder's files are still those given.
func Untouched(t testing.TB, folder string, before map[string]string) {
	t.Helper()
	after := Files(t, folder)
	for name, data := range after {
		if old, existed := before[name]; !existed || old != data {
			t.Errorf("%s is new or has changed", name)
		}
	}
	if len(after) < len(before) {
		t.Errorf("only %d of %d files are left", len(after), len(before))
	}
}

// Query returns a result on one line: bars between cells, and "; " between rows.
func Query(t testing.TB, dsn, query string) string {
	t.Helper()
	db := probe.Open(t, dsn)
	defer db.Close()
	rows, err := probe.Cells(db.Query(query))
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	var lines []string
	for _, row := range rows {
		var texts []string
		for _, cell := range row {
			switch value := cell.(type) {
			case nil:
				cell = "NULL"
			case time.Time:
				cell = strings.TrimSuffix(value.Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
			}
			texts = append(texts, fmt.Sprint(cell))
		}
		lines = append(lines, strings.Join(texts, "|"))
	}
	return strings.Join(lines, "; ")
}

// Expect compares a result with one written as Query writes it.
func Expect(t testing.TB, dsn, query, want string) {
	t.Helper()
	if diff := cmp.Diff(want, Query(t, dsn, query)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", query, diff)
	}
}

// Refused fails the test unless err's message has each of some texts.
func Refused(t testing.TB, err error, want ...string) {
	t.Helper()
	for _, part := range want {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v; want one with %q", err, part)
		}
	}
}

// Config parses a DSN.
func Config(t testing.TB, dsn string) *session.Options {
	t.Helper()
	cfg, err := session.ParseDSN(dsn)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

// Sound fails the test if a check finds damage in a source.
func Sound(t testing.TB, dsn string) {
	t.Helper()
	err := load.Check(t.Context(), Config(t, dsn), load.Checker{
		Start: func(string, int, int) {},
		Finding: func(f storage.Finding) {
			if f.Damage {
				t.Errorf("check: %s", f.Message)
			}
		},
		Done: func(file load.Checked) {
			if file.Err != nil {
				t.Errorf("check: %v", file.Err)
			}
		},
	})
	if err != nil {
		t.Errorf("check: %v", err)
	}
}
