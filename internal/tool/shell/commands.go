package shell

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// Help describes the dot commands.
const Help = `End a statement with a semicolon; it may take several lines.

  .tables          list the tables and views
  .schema [TABLE]  show the columns and keys of one table, or of all
  .format [NAME]   print results as table, csv, json, jsonl or markdown
  .timer [on|off]  show how long each statement takes
  .read FILE       run the statements of a file
  .output [FILE]   write results to a file, replacing it; alone, stop that
  .help            show this, as help does
  .quit            leave, as quit, exit and Ctrl-D do

Tab completes names. Ctrl-R searches the history. Ctrl-C cancels the
query that is running, or the statement being typed.`

var commandNames = []string{".tables", ".schema", ".format", ".timer", ".read", ".output", ".help", ".quit"}

// asCommand returns the dot command that a line is, if it is one. No statement
// starts with the words that need no dot.
func asCommand(line string) (command string, ok bool) {
	line = strings.TrimSpace(line)
	switch word := strings.ToLower(strings.TrimRight(line, "; \t")); word {
	case "exit", "quit", "help":
		return "." + word, true
	}
	return line, strings.HasPrefix(line, ".")
}

func (s *Shell) command(ctx context.Context, line string) error {
	name, argument, _ := strings.Cut(strings.TrimRight(line, "; "), " ")
	argument = strings.TrimSpace(argument)
	switch strings.ToLower(name) {
	case ".tables":
		return s.tables(ctx)
	case ".schema":
		return s.schema(ctx, argument)
	case ".format", ".mode":
		return s.setFormat(argument)
	case ".timer":
		return s.setTimer(strings.ToLower(argument))
	case ".read":
		return s.read(ctx, unquoted(argument))
	case ".output":
		return s.output(ctx, unquoted(argument))
	case ".help":
		s.Console.Printf("%s", Help)
		return nil
	case ".quit", ".exit", ".q":
		return errQuit
	}
	return fmt.Errorf("no command %q among %s%s", name, strings.Join(commandNames, " "), errs.Suggest(name, commandNames))
}

func (s *Shell) tables(ctx context.Context) error {
	source, err := s.Source.List(ctx)
	if err != nil {
		return err
	}
	var list strings.Builder
	for _, t := range slices.Concat(source.Tables, source.Views) {
		list.WriteString(terminal.Escape(t.Label()) + "\n")
	}
	_, err = io.WriteString(s.Out, list.String())
	for _, file := range source.Files {
		if file.Err != nil {
			s.Console.Warn(file.Err.Error())
		}
	}
	return err
}

func (s *Shell) schema(ctx context.Context, name string) error {
	source, err := s.Source.List(ctx)
	if err != nil {
		return err
	}
	tables := slices.Concat(source.Tables, source.Views)
	if name != "" {
		t, err := source.Find(strings.NewReplacer("`", "", `"`, "").Replace(name))
		if err != nil {
			if t, _ = source.Find(name); t == nil { // The quotes may be part of the name.
				return err
			}
		}
		tables = append(tables[:0:0], t)
	}
	for _, t := range tables {
		shown, err := s.Source.First(ctx, "SHOW CREATE TABLE "+t.SQL())
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(s.Out, "%s;\n", terminal.EscapeLines(shown[1].Text)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Shell) setFormat(name string) error {
	if name == "" {
		s.Console.Printf("The format is %s.", s.Printer.Format)
		return nil
	}
	format, err := printer.ParseFormat(name)
	if err == nil {
		s.Printer.Format = format
	}
	return err
}

func (s *Shell) setTimer(setting string) error {
	if setting != "" && setting != "on" && setting != "off" {
		return fmt.Errorf(".timer takes on or off, not %q", setting)
	}
	s.timer = setting == "on" || setting == "" && !s.timer
	return nil
}
