package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"

	"github.com/peterh/liner"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

const prompt, continuation = "pldata> ", "   ...> "

// Interact talks to the process's terminal until the user leaves. It keeps
// what they type in historyFile, unless that is empty.
func (s *Shell) Interact(ctx context.Context, historyFile string) error {
	// A Ctrl-C that comes just after a query has ended must not end the shell.
	stray := make(chan os.Signal, 1)
	signal.Notify(stray, os.Interrupt)
	defer signal.Stop(stray)

	s.interactive = true
	past := &history{path: historyFile, warn: s.Console.Warn}
	read, remember := plainPrompt(), func(string) {}
	if terminal.Is(s.Out) { // The editor draws on standard output.
		editor := s.newEditor(ctx, past.load())
		defer editor.Close()
		read, remember = editor.Prompt, editor.AppendHistory
	}
	s.Console.Printf("Type SQL and end it with ; or type .help")
	var typed []string
	for {
		shown := prompt
		if s.pending.Len() > 0 {
			shown = continuation
		}
		line, err := read(shown)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			s.pending.Reset()
			typed = nil
			continue
		case errors.Is(err, io.EOF):
			s.Console.Printf("")
			return nil
		case err != nil:
			return err
		}
		typed = append(typed, line)
		if err = s.feed(ctx, line+"\n"); errors.Is(err, errQuit) {
			return nil
		}
		s.report(err)
		if s.pending.Len() == 0 {
			for _, entry := range entries(typed) {
				remember(entry)
				past.add(entry)
			}
			typed = nil
		}
	}
}

func (s *Shell) report(err error) {
	switch {
	case errors.Is(err, context.Canceled):
		s.Console.Printf("cancelled")
	case err != nil:
		s.Console.Printf("error: %v", err)
	}
}

func (s *Shell) newEditor(ctx context.Context, past []string) *liner.State {
	editor := liner.NewLiner()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	for _, entry := range past {
		editor.AppendHistory(entry)
	}
	tables := sync.OnceValue(func() []*session.Table {
		if source, err := s.Source.ListFor(ctx, nil); err == nil {
			return slices.Concat(source.Tables, source.Views)
		}
		return nil // .tables will tell why.
	})
	editor.SetWordCompleter(func(line string, at int) (string, []string, string) {
		runes := []rune(line)
		before, after := string(runes[:at]), string(runes[at:])
		head, words := complete(tables(), s.pending.String()+line, before)
		return head, words, after
	})
	return editor
}

// plainPrompt reads lines as the terminal itself edits them.
func plainPrompt() func(string) (string, error) {
	lines := bufio.NewReader(os.Stdin)
	return func(prompt string) (string, error) {
		fmt.Fprint(os.Stderr, prompt)
		line, err := lines.ReadString('\n')
		return strings.TrimRight(line, "\r\n"), err
	}
}
