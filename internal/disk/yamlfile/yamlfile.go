// Package yamlfile reads the YAML files that people write for us, descriptions
// and import's schema files, so that every fault names its line and the nearest word.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Largest is the most bytes in a file.
const Largest = 16 << 20

// Parse returns the root of a file's one document. Messages start with name,
// and call the file kind, such as "a description".
func Parse(name, kind string, data []byte) (*Decoder, *yaml.Node, error) {
	text := toUTF8(data)
	lines := strings.Split(text, "\n")
	fault := func(line int, format string, args ...any) error {
		return errs.New(errs.Syntax, "%s, line %d: %s", errs.Path(name), line, fmt.Sprintf(format, args...))
	}
	for i, line := range lines {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }) {
			return nil, nil, fault(i+1, "this is not text in UTF-8 or UTF-16; save %s as UTF-8", kind)
		}
		if noBreakSpace.MatchString(line) {
			return nil, nil, fault(i+1, "the line has a no-break space where YAML needs a plain one, as text copied from a web page may; type the space again")
		}
	}
	var document, next yaml.Node
	documents := yaml.NewDecoder(strings.NewReader(text))
	err := documents.Decode(&document)
	if errors.Is(err, io.EOF) {
		return &Decoder{path: name}, absent(), nil
	}
	for err == nil {
		if err = documents.Decode(&next); err == nil && !IsAbsent(next.Content[0]) {
			return nil, nil, fault(next.Line, "a second document starts here; %s has one", kind)
		}
	}
	if problem, ok := errors.AsType[*yaml.LoadError](err); ok {
		line := lineOf(problem, lines)
		return nil, nil, fault(line, "%s; %s", problem.Message, remedy(kind, problem, lines[line-1]))
	} else if !errors.Is(err, io.EOF) {
		return nil, nil, errs.New(errs.Syntax, "%s: %v", errs.Path(name), err)
	}
	return &Decoder{path: name}, document.Content[0], nil
}

// noBreakSpace finds one in the indentation or after a key. YAML would take it for a letter.
var noBreakSpace = regexp.MustCompile(`^ *([^\s#:'"]+:)?\x{a0}`)

func absent() *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: 1} }

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// toUTF8 undoes what editors do: UTF-16, other line ends, and DOS's mark of the end.
func toUTF8(data []byte) string {
	return lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(charset.Narrow(data)), "\ufeff"), "\x1a"))
}

// lineOf returns the line to correct. A quote or a bracket that is left open is
// noticed only further down, so its own line is named if the text fails there already.
func lineOf(fault *yaml.LoadError, lines []string) int {
	if start := fault.ContextMark; start.Line > 0 && start.Line < min(fault.Mark.Line, len(lines)+1) {
		err := yaml.Unmarshal([]byte(strings.Join(lines[:start.Line], "\n")), new(yaml.Node))
		if earlier, ok := errors.AsType[*yaml.LoadError](err); ok && earlier.ContextMark == start {
			return start.Line
		}
	}
	return min(max(fault.Mark.Line, 1), len(lines))
}

var reservedStart = regexp.MustCompile("[:\\[,-]\\s*[@*%`]")

func remedy(kind string, problem *yaml.LoadError, line string) string {
	characters, column := []rune(line), problem.Mark.Column-1
	atColon := column >= 0 && column < len(characters) && characters[column] == ':'
	switch {
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "indent with spaces, not with tabs"
	case strings.HasPrefix(line, "```"):
		return "delete the lines of ```, which are no part of the YAML"
	case strings.Contains(line, `\`) && strings.Contains(line, `"`):
		return `put a Windows path in single quotes, or in none`
	case reservedStart.MatchString(line):
		return "put quotes round a value that starts with @, *, % or `"
	case problem.Stage == yaml.ScannerStage && atColon && strings.Count(line, ":") > 1:
		return "put quotes round a value that has a colon and a space in it"
	}
	return kind + " is YAML, indented with spaces"
}
