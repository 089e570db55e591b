package terminal

import (
	"strings"
	"testing"
	"time"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`C:\new Привет 世界 \ufffd`: `C:\new Привет 世界 \ufffd`,
		"a\x1b[2J\r\n\t\x00\x7f":  `a\x1b[2J\r\n\t\x00\x7f`,
		"\u009b\u202e\u2028\xff":  `\u009b\u202e\u2028\xff`,
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCount(t *testing.T) {
	for n, want := range map[int64]string{0: "0 rows", 1: "1 row", 999: "999 rows", 1234567: "1,234,567 rows", -100: "-100 rows"} {
		if got := Count(n, "row"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWarningsArePlainAndShownOnce(t *testing.T) {
	var out strings.Builder
	logger := NewConsole(&out).Logger().With("file", "a\x1b.tps")
	logger.Info("not shown")
	logger.Warn("odd", "rows", 2)
	logger.Warn("odd", "rows", 2)
	if want := "warning: odd (file=a\\x1b.tps, rows=2)\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestProgressIsOnlyForTerminalsAndMakesWay(t *testing.T) {
	for columns, want := range map[int]string{0: "done\n", 80: "\rt: 5 rows (50%)\r               \rdone\n"} {
		var out strings.Builder
		console := NewConsole(&out)
		console.columns, console.drawn = columns, time.Time{}
		console.Progress("t", 5, 10, "row")
		console.Printf("done")
		if out.String() != want {
			t.Errorf("got %q, want %q", &out, want)
		}
	}
}

func TestANewStepReplacesTheOldAtOnce(t *testing.T) {
	var out strings.Builder
	console := NewConsole(&out)
	console.columns, console.drawn = 80, time.Time{}
	console.Progress("a", 2, 0, "row")
	console.Progress("b", 0, 0, "row")
	if want := "\ra: 2 rows\rb: 0 rows"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
