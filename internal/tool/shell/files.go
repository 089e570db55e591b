package shell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/outfile"
)

// deepestRead ends a script that reads itself.
const deepestRead = 16

// unquoted lets a path stand in quotes, as Windows' "Copy as path" gives it.
func unquoted(path string) string {
	if len(path) >= 2 && path[0] == path[len(path)-1] && strings.ContainsAny(path[:1], `"'`) {
		return path[1 : len(path)-1]
	}
	return path
}

// read runs a script, up to its first error.
func (s *Shell) read(ctx context.Context, path string) error {
	if path == "" {
		return errors.New(".read takes the name of a file")
	}
	if s.depth == deepestRead {
		return fmt.Errorf("scripts are nested %d deep; does %s read itself?", deepestRead, path)
	}
	script, err := os.Open(path)
	if err != nil {
		return err
	}
	defer script.Close()
	line, start := s.line, s.start
	s.line, s.depth = 0, s.depth+1
	err = s.run(ctx, script, path)
	s.line, s.start, s.depth = line, start, s.depth-1
	s.pending.Reset()
	return err
}

// scriptError places a fault in the innermost script.
type scriptError struct {
	path string // "" for standard input
	line int
	err  error
}

func (e *scriptError) Error() string {
	if e.path == "" {
		return fmt.Sprintf("the statement at line %d: %v", e.line, e.err)
	}
	return fmt.Sprintf("the statement at line %d of %s: %v", e.line, e.path, e.err)
}

func (e *scriptError) Unwrap() error { return e.err }

// output sends results to a file, or given no name, back to where they went at first.
func (s *Shell) output(ctx context.Context, path string) error {
	if path == "" || path == "-" || path == "stdout" {
		return s.Close()
	}
	source, err := s.Source.ListFor(ctx, nil)
	if err != nil {
		return err
	}
	if err := outfile.For(source, true).Check(path); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	err = s.Close()
	s.file, s.screen, s.Out = file, s.Out, file
	if s.interactive {
		s.Console.Printf("Results go to %s as %s, until .output alone.", path, s.Printer.Format)
	}
	return err
}

// Close closes the file of .output, if there is one.
func (s *Shell) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	s.Out, s.file = s.screen, nil
	return err
}
