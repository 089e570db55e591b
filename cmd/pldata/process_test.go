//go:build unix

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

const (
	endlessRows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) SELECT a.i, b.i, c.i FROM n a, n b, n c"
	patience    = time.Minute
)

// screen is the far side of a pseudo-terminal.
type screen struct {
	t      *testing.T
	tty    *os.File
	output chan string
	unread string
}

// prepare makes a shell run some commands and then become the command.
func prepare(command *exec.Cmd, commands string) {
	command.Path, command.Args = "/bin/sh", append([]string{"sh", "-c", commands + `; exec "$@"`, "sh"}, command.Args...)
}

func startOnTerminal(t *testing.T, command *exec.Cmd) *screen {
	// Ctrl-C discards a terminal's output after it sends the signal, which may take the answer too.
	prepare(command, "stty noflsh")
	tty, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 60})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tty.Close() })
	s := &screen{t: t, tty: tty, output: make(chan string, 16)}
	go func() {
		defer close(s.output)
		for buffer := make([]byte, 4096); ; {
			n, err := tty.Read(buffer)
			if err != nil {
				return
			}
			s.output <- string(buffer[:n])
		}
	}()
	return s
}

// enter types keys and waits for each text in turn.
func (s *screen) enter(keys string, texts ...string) {
	s.t.Helper()
	if _, err := s.tty.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
	timeout := time.After(patience)
	for _, text := range texts {
		for !strings.Contains(s.unread, text) {
			select {
			case more, open := <-s.output:
				if s.unread += more; !open {
					s.t.Fatalf("after %q the command ended without %q: %q", keys, text, s.unread)
				}
			case <-timeout:
				s.t.Fatalf("after %q there is no %q in %d bytes ending %q", keys, text, len(s.unread), s.unread[max(0, len(s.unread)-300):])
			}
		}
		_, s.unread, _ = strings.Cut(s.unread, text)
	}
}

func TestShellOnATerminal(t *testing.T) {
	const prompt, up, ctrlC, ctrlD = "pldata> ", "\x1b[A", "\x03", "\x04"
	path, history := oddFile(t), filepath.Join(t.TempDir(), "new", "history")
	start := func() (*exec.Cmd, *screen) {
		command := child(t, "shell", path)
		command.Env = append(command.Env, "PLDATA_HISTORY="+history)
		s := startOnTerminal(t, command)
		s.enter("", prompt)
		return command, s
	}
	command, s := start()
	s.enter("select nope;\r", "error: ", prompt)
	s.enter("select 'abandoned\r", "...> ")
	s.enter("zz", "zz") // The editor shows its prompt just before it takes over Ctrl-C.
	s.enter(ctrlC, prompt)
	s.enter(endlessRows+";\r", "---+")
	s.enter(ctrlC, "cancelled", prompt)
	s.enter("select * from `../staff`;\r", `Аня\x1b[0m`, "(2 rows)", prompt)
	s.enter("select tit\t\r", "...> ")
	s.enter("from tea\tx\x7f;\r", "=Yard", "(2 rows)", prompt)
	s.enter(ctrlD)
	if err := command.Wait(); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(history); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("history: %v, %v", info, err)
	}

	command, s = start()
	s.enter(up, "select title from teams;")
	s.enter("\r", "=Yard", "(2 rows)", prompt)
	s.enter(".quit\r")
	if err := command.Wait(); err != nil {
		t.Fatal(err)
	}
}

func TestPasswordPrompt(t *testing.T) {
	command := child(t, "query", sharedtest.Path(t, "pldata/company.pld")+"?user=clerk", "SELECT count(*) + 40 FROM staff")
	s := startOnTerminal(t, command)
	s.enter("", "Password of clerk: ")
	s.enter("two\r", "42")
	if err := command.Wait(); err != nil {
		t.Error(err)
	}
}

func TestInterruptedExportShowsProgressAndLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	command := child(t, "export", oddFile(t), filepath.Join(folder, "out.csv"), "--query", endlessRows)
	s := startOnTerminal(t, command)
	s.enter("", "result: ", " rows")
	s.enter("\x03", "interrupted")
	if _ = command.Wait(); command.ProcessState.ExitCode() != exitInterrupted || len(namesIn(t, folder)) > 0 {
		t.Errorf("%v, leaving %q", command.ProcessState, namesIn(t, folder))
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	for _, format := range []string{"table", "csv"} {
		var stderr strings.Builder
		command := child(t, "query", oddFile(t), endlessRows, "-f", format)
		command.Stderr = &stderr
		pipe, err := command.StdoutPipe()
		if err == nil {
			err = command.Start()
		}
		if err != nil || !bufio.NewScanner(pipe).Scan() {
			t.Fatal("no output: ", err)
		}
		pipe.Close()
		if err := command.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("%s: %v, %q", format, err, &stderr)
		}
	}
}

func TestFailedWriteIsAnErrorAndLeavesNothing(t *testing.T) {
	path := oddFile(t)
	for _, name := range []string{"a.csv", "a.json", "a.xlsx", "a.parquet", "a.sql"} {
		folder := t.TempDir()
		command := child(t, "export", path, filepath.Join(folder, name), "--query", endlessRows+" LIMIT 5000")
		// A limit on the size of files stands in for a full disk.
		prepare(command, `trap '' XFSZ; ulimit -f 2`)
		said, err := command.CombinedOutput()
		if err == nil || !strings.Contains(string(said), "cannot write "+filepath.Join(folder, name)) || len(namesIn(t, folder)) > 0 {
			t.Errorf("%s: %v, %q, leaving %q", name, err, said, namesIn(t, folder))
		}
	}
}

func TestImportOfMoreFilesThanDescriptors(t *testing.T) {
	dir, data := t.TempDir(), fixture.TPSBytes(t, "x")
	for i := range 300 {
		if path := fixture.Write(t, dir, fmt.Sprintf("t%d.tps", i), data); i%2 == 0 {
			fixture.Age(t, path)
		}
	}
	out := filepath.Join(t.TempDir(), "all.pld")
	command := child(t, "import", out, dir)
	prepare(command, "ulimit -n 128")
	if _, err := outputOf(command); err != nil {
		t.Fatal(err)
	}
	expectCSV(t, "n\n300\n", "query", out, "SELECT count(*) AS n FROM information_schema.tables WHERE table_schema = 'main'")
}
