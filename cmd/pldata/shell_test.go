package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestScripts(t *testing.T) {
	path := oddFile(t)
	for script, want := range map[string]string{
		"SELECT 1 a; SELECT\n';\n.quit' b;\n-- ; no\nSELECT 3 c": "a\n1\nb\n\";\n.quit\"\nc\n3\n",
		"/* one\ntwo */\n\n.format jsonl\r\nSELECT 1 a;;\r\n":    "{\"a\":1}\n",
		"SELECT 1 a; -- note\n.quit\nSELECT 2;":                  "a\n1\n",
		"\ufeff.tables\n":                                        "teams\n../staff\n",
		"\xff\xfe.\x00t\x00a\x00b\x00l\x00e\x00s\x00":            "teams\n../staff\n",
		"": "",
	} {
		got := process{stdin: script}.run(t, "shell", path, "-f", "csv")
		if diff := cmp.Diff(outcome{stdout: want}, got, cmp.AllowUnexported(outcome{})); diff != "" {
			t.Errorf("%q: %s", script, diff)
		}
	}
}

func TestScriptStopsAtItsFirstError(t *testing.T) {
	path := oddFile(t)
	for script, want := range map[string]string{
		"SELECT 1 a;\n\nSELECT\nnope;\nSELECT 2;": "line 3",
		"SELECT 1 a;\n.tabels\n":                  `did you mean ".tables"`,
		"SELECT 1 a;\nSELECT 'open":               "line 2",
	} {
		got := process{stdin: script}.run(t, "shell", path, "-f", "csv")
		if got.code != exitFailure || got.stdout != "a\n1\n" || !strings.Contains(got.stderr, want) {
			t.Errorf("%q: got %+v", script, got)
		}
	}
}

func TestSchemaAndTimer(t *testing.T) {
	got := process{stdin: ".schema TEAMS\n.timer on\nSELECT * FROM teams"}.run(t, "shell", oddFile(t))
	if !strings.HasPrefix(got.stdout, "CREATE TABLE") || strings.Contains(got.stdout, "staff") || !strings.HasPrefix(got.stderr, "(2 rows in ") {
		t.Errorf("got %+v", got)
	}
}
