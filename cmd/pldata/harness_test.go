package main

import (
	"strings"
	"testing"
)

// process is what a test puts round a run of the command.
type process struct {
	stdin string
	env   map[string]string
}

// outcome is what a run left behind.
type outcome struct {
	stdout, stderr string
	code           int
}

// run runs a command line inside the test's process.
func (p process) run(t testing.TB, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	a := &app{
		stdin: strings.NewReader(p.stdin), stdout: &stdout, stderr: &stderr,
		getenv: func(name string) string { return p.env[name] },
	}
	code := a.run(t.Context(), args)
	return outcome{stdout.String(), stderr.String(), code}
}

// succeed runs a command line that must exit with 0, and returns its standard output.
func succeed(t testing.TB, args ...string) string {
	t.Helper()
	got := process{}.run(t, args...)
	if got.code != exitOK {
		t.Fatalf("pldata %q exited with %d: %s", args, got.code, got.stderr)
	}
	return got.stdout
}

// fail runs a command line that must exit with code and say want on standard error.
func fail(t testing.TB, code int, want string, args ...string) {
	t.Helper()
	got := process{}.run(t, args...)
	if got.code != code || !strings.Contains(got.stderr, want) {
		t.Errorf("pldata %q exited with %d and said %q; want %d and %q", args, got.code, got.stderr, code, want)
	}
}
