package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// wholeObject is the JSONPath that takes a lone object for a row.
const wholeObject = "."

// wrapperKeys are where services usually put the rows of a reply.
var wrapperKeys = strings.Fields("data rows records results result items value values entries list objects docs hits features response content")

// deepestWrapper is how many objects may lie round the rows.
const deepestWrapper = 4

// findRows returns the path of the array that holds the rows, in a file that is
// one object wrapped round them, or else "".
func (r *jsonReader) findRows() (string, error) {
	t := r.table
	if t.options.JSONPath == wholeObject {
		return "", nil
	}
	var arrays, others []string
	err := r.walk("", 0, func(path string, holdsObjects bool) bool {
		if holdsObjects && len(arrays) < MaxColumns {
			arrays = append(arrays, path)
		} else if len(others) < MaxColumns {
			others = append(others, path)
		}
		return false
	})
	if err == nil {
		if next, _ := r.peek(); next != 0 {
			err = r.fault("--json-path is for a file that is one object, and more follows it here")
		}
	}
	stated := strings.TrimPrefix(t.options.JSONPath, ".")
	switch {
	case stated != "" && err == nil && !slices.Contains(arrays, stated):
		return "", errs.New(errs.NotFound, "%s has no array of objects at --json-path %s; it has them at %s", t.Origin(), stated, Quote(strings.Join(arrays, ", ")))
	case stated != "":
		return stated, err
	case err != nil || len(arrays) == 0:
		return "", nil //nolint:nilerr // Reading the rows reports the fault, if it is one.
	}
	key := strings.ToLower(arrays[0][strings.LastIndexByte(arrays[0], '.')+1:])
	isRecord := slices.ContainsFunc(others, func(path string) bool { return strings.EqualFold(path, "id") })
	wraps := len(others) == 0 || !isRecord && (slices.Contains(wrapperKeys, key) || strings.EqualFold(key, t.Name))
	if len(arrays) > 1 || !wraps || format.JSONLines.Names(t.file.unpackedName()) {
		t.warnf(1, "the file is one object, and is read as one row; --json-path %s takes the rows of that array instead", strings.Join(arrays[:min(len(arrays), 5)], " or "))
		return "", nil
	}
	leftOut := ""
	if len(others) > 0 {
		leftOut = fmt.Sprintf(", and left out %s beside it", Quote(strings.Join(others, ", ")))
	}
	t.warnf(1, "took the rows from the array %s%s; --json-path %s takes the whole object as one row", Quote(arrays[0]), leftOut, wholeObject)
	return arrays[0], nil
}

var errArrived = errors.New("found the member")

// walk passes over an object in bounded memory, and visits each member that it
// does not enter. If visit returns true, it stops at that value with errArrived.
func (r *jsonReader) walk(prefix string, depth int, visit func(path string, holdsObjects bool) bool) error {
	if err := r.expect('{'); err != nil {
		return err
	}
	for {
		next, err := r.peek()
		switch {
		case err != nil:
			return err
		case next == ',':
			r.consume(1)
			continue
		case next != '"':
			return r.expect('}')
		}
		const lookAhead = 4096
		if err := r.growTo(lookAhead); err != nil {
			return err
		}
		n := valueEnd(r.text)
		if n < 2 {
			return r.fault("the key is too long, or is never closed")
		}
		path := prefix + strings.Clone(unquote(r.text[:n]))
		r.consume(n)
		if err := r.expect(':'); err != nil {
			return err
		}
		if next, err = r.peek(); err == nil {
			err = r.growTo(lookAhead)
		}
		switch {
		case err != nil:
		case next == '{' && depth < deepestWrapper:
			err = r.walk(path+".", depth+1, visit)
		case visit(path, next == '[' && strings.HasPrefix(strings.TrimLeft(r.text[1:], jsonSpace), "{")):
			err = errArrived
		default:
			err = r.skipValue()
		}
		if err != nil {
			return err
		}
	}
}

// peek moves past white space and returns the next byte, or 0 at the end.
func (r *jsonReader) peek() (byte, error) {
	for {
		rest := strings.TrimLeft(r.text, jsonSpace+"\ufeff")
		if rest == "" && !r.atEnd { // A CR may be half of a line end.
			if err := r.dropAndGrow(); err != nil {
				return 0, err
			}
			continue
		}
		if r.consume(len(r.text) - len(rest)); rest == "" {
			return 0, nil
		}
		return rest[0], nil
	}
}

func (r *jsonReader) dropAndGrow() error {
	r.consume(len(strings.TrimSuffix(r.text, "\r")))
	return r.grow()
}

func (r *jsonReader) expect(c byte) error {
	next, err := r.peek()
	if err == nil && next != c {
		return r.fault(fmt.Sprintf("%c should be here; the file is cut short, or is not one JSON object", c))
	} else if err == nil {
		r.consume(1)
	}
	return err
}

func (r *jsonReader) skipValue() error {
	var value jsonScanner
	for {
		if n := value.end(r.text); n >= 0 {
			r.consume(n)
			return nil
		} else if r.atEnd {
			return r.fault("the file is cut short")
		}
		if err := r.dropAndGrow(); err != nil {
			return err
		}
	}
}

// jsonScanner finds the end of a value whose text comes in pieces.
type jsonScanner struct {
	depth             int
	inString, escaped bool
}

// end returns how much of the next piece belongs to the value, or -1 if it goes on.
func (s *jsonScanner) end(text string) int {
	for i := range len(text) {
		switch c := text[i]; {
		case s.escaped:
			s.escaped = false
		case s.inString && c == '\n':
			return i // Not valid, and no reason to read the rest of the file.
		case c == '"':
			if s.inString = !s.inString; !s.inString && s.depth == 0 {
				return i + 1
			}
		case s.inString:
			s.escaped = c == '\\'
		case c == '{' || c == '[':
			s.depth++
		case s.depth == 0 && (c == ',' || c == '}' || c <= ' '):
			return i
		case c == '}' || c == ']':
			if s.depth--; s.depth == 0 {
				return i + 1
			}
		}
	}
	return -1
}

// valueEnd returns the length of the JSON value that text starts with, or -1
// if the value goes on past it.
func valueEnd(text string) int { return new(jsonScanner).end(text) }
