// Package yamlfile reads the YAML files that people write for us, descriptions
// and import's schema files, so that every fault names its line and the nearest word.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	encodings "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pldata-go/pldata/internal/errs"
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
	if !errors.Is(err, io.EOF) {
		line, problem := locate(err, lines)
		return nil, nil, fault(line, "%s; %s", problem, remedy(kind, problem, lines[line-1]))
	}
	return &Decoder{path: name}, document.Content[0], nil
}

// noBreakSpace finds one in the indentation or after a key. YAML would take it for a letter.
var noBreakSpace = regexp.MustCompile(`^ *([^\s#:'"]+:)?\x{a0}`)

func absent() *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: 1} }

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// toUTF8 undoes what editors do: UTF-16 with a mark or without, other line
// ends, and DOS's mark of the end.
func toUTF8(data []byte) string {
	var order encodings.Endianness
	switch head := data[:min(len(data), 2)]; {
	case string(head) == "\xff\xfe" || bytes.IndexByte(head, 0) == 1:
		order = encodings.LittleEndian
	case string(head) == "\xfe\xff" || bytes.IndexByte(head, 0) == 0:
		order = encodings.BigEndian
	default:
		return tidy(data)
	}
	data, _, _ = transform.Bytes(encodings.UTF16(order, encodings.IgnoreBOM).NewDecoder(), data) // It replaces what it cannot decode.
	return tidy(data)
}

func tidy(data []byte) string {
	return lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a"))
}

var placeInMessage = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// locate finds the line of a fault. The library names none, or the line where
// the enclosing block starts, so this seeks the shortest start of the text that
// fails in the same way.
func locate(err error, lines []string) (line int, problem string) {
	problemOf := func(err error) string { return placeInMessage.ReplaceAllString(err.Error(), "") }
	problem, low, high := problemOf(err), 1, len(lines)
	if match := placeInMessage.FindStringSubmatch(err.Error()); match != nil {
		named, _ := strconv.Atoi(match[1])
		low = min(max(named-1, 1), high)
	}
	for low < high {
		middle := (low + high) / 2
		if err := yaml.Unmarshal([]byte(strings.Join(lines[:middle], "\n")), new(yaml.Node)); err != nil && problemOf(err) == problem {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low, problem
}

var reservedStart = regexp.MustCompile("[:\\[,-]\\s*[@*%`]")

func remedy(kind, problem, line string) string {
	switch {
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "indent with spaces, not with tabs"
	case strings.HasPrefix(line, "```"):
		return "delete the lines of ```, which are no part of the YAML"
	case strings.Contains(line, `\`) && strings.Contains(line, `"`):
		return `put a Windows path in single quotes, or in none`
	case reservedStart.MatchString(line):
		return "put quotes round a value that starts with @, *, % or `"
	case strings.Contains(problem, "mapping values") && strings.Count(line, ":") > 1:
		return "put quotes round a value that has a colon and a space in it"
	}
	return kind + " is YAML, indented with spaces"
}
