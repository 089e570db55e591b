package main

import (
	"regexp"
	"strings"
	"testing"
)

// The comparison fails if any two engines differ, so a small run tests every query.
func TestEnginesAgree(t *testing.T) {
	*runs, callsPerRun = 1, 50
	data, all := newDataset(t.TempDir(), 40_000), regexp.MustCompile("")
	engines, err := openEngines(data, regexp.MustCompile("SQLite|PLDATA|TPS"))
	if err != nil {
		t.Fatal(err)
	}
	defer closeEngines(engines)
	var table strings.Builder
	if err := compare(&table, data, engines, all); err != nil {
		t.Fatal(err)
	}
	for _, q := range queries {
		if !strings.Contains(table.String(), "| "+q.name+" |") {
			t.Errorf("no line for %s in:\n%s", q.name, table.String())
		}
	}
}

func TestDifferentAnswersAreNoticed(t *testing.T) {
	dir := t.TempDir()
	a, b := allEngines[2], allEngines[2]
	for i, e := range []*engine{&a, &b} {
		if err := e.open(newDataset(dir, 1000+i)); err != nil {
			t.Fatal(err)
		}
		defer e.db.Close()
	}
	if _, err := named("group").race(newDataset(dir, 1000), []engine{a, b}, nil); err == nil || !strings.Contains(err.Error(), "gives") {
		t.Errorf("got %v, want the difference reported", err)
	}
}
