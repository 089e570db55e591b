// Package shell runs SQL statements and dot commands, typed at a terminal or
// read from a script.
package shell

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// Shell is one session.
type Shell struct {
	Source   *session.Source
	Captions bool
	Printer  *printer.Printer
	Out      io.Writer
	Console  *terminal.Console

	conn        *session.Conn // made by connection
	interactive bool
	timer       bool
	pending     strings.Builder // the statement so far
	line, start int             // the lines read, and where the running statement began
	depth       int             // of .read within .read

	file   *os.File  // that of .output, which is then Out
	screen io.Writer // what Out was before
}

// connection keeps what USE and SET have said.
func (s *Shell) connection() *session.Conn {
	if s.conn == nil {
		s.conn = s.Source.Connect()
	}
	return s.conn
}

var errQuit = errors.New("quit")

// Script runs a script to its end or its first error. The last statement needs no semicolon.
func (s *Shell) Script(ctx context.Context, script io.Reader) error {
	if err := s.run(ctx, script, ""); !errors.Is(err, errQuit) {
		return err
	}
	return nil
}

func (s *Shell) run(ctx context.Context, script io.Reader, path string) error {
	// PowerShell and Notepad save scripts with a byte order mark, even as UTF-16.
	lines := bufio.NewReader(transform.NewReader(script, unicode.BOMOverride(transform.Nop)))
	for {
		line, err := lines.ReadString('\n')
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			return err
		}
		if err = s.feed(ctx, line); err == nil && last {
			err = s.execute(ctx, s.pending.String())
		}
		switch {
		case errors.Is(err, errQuit), errors.As(err, new(*scriptError)):
			return err
		case err != nil:
			return &scriptError{path, s.start, err}
		case last:
			return nil
		}
	}
}

// feed takes a line, with its line feed, and runs what that completes.
func (s *Shell) feed(ctx context.Context, line string) error {
	s.line++
	if s.pending.Len() == 0 {
		s.start = s.line
		if command, ok := asCommand(line); ok {
			return s.cancellable(ctx, func(ctx context.Context) error { return s.command(ctx, command) })
		}
	}
	s.pending.WriteString(line)
	text := s.pending.String()
	for found := strings.Contains(line, ";"); found; {
		var statement, rest string
		if statement, rest, found = syntax.Cut(text, s.connection().State().Dialect); found {
			s.pending.Reset()
			if err := s.execute(ctx, statement); err != nil {
				return err
			}
			text, s.start = rest, s.line
			s.pending.WriteString(rest)
		}
	}
	// Only a short text is tried, or a long statement would be read again for each line.
	if (len(text) <= len(line) || strings.Contains(line, "*/")) && syntax.Blank(text, s.connection().State().Dialect) {
		s.pending.Reset()
	}
	return nil
}

// cancellable runs work under a context that Ctrl-C cancels.
func (s *Shell) cancellable(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	s.Printer.Width = terminal.Columns(s.Out) // The window may have changed.
	return work(ctx)
}

func (s *Shell) execute(ctx context.Context, statement string) error {
	if syntax.Blank(statement, s.connection().State().Dialect) {
		return nil
	}
	if command, ok := asCommand(statement); ok && !strings.Contains(statement, ".") { // as in: SELECT 1; exit;
		return s.command(ctx, command)
	}
	began := time.Now()
	var rows int64
	err := s.cancellable(ctx, func(ctx context.Context) error {
		source := result.Query(ctx, s.connection(), strings.TrimSpace(statement)).Captioned(s.Captions).Counted(func(n int64) { rows = n })
		return source(func(set result.Set) error { return s.Printer.Print(s.Out, set) })
	})
	switch {
	case err != nil:
	case s.timer:
		s.Console.Printf("(%s in %.3f s)", terminal.Count(rows, "row"), time.Since(began).Seconds())
	case s.interactive:
		s.Console.Printf("(%s)", terminal.Count(rows, "row"))
	}
	return err
}
