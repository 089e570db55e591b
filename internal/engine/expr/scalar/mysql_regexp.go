package scalar

import (
	"errors"
	"regexp"
	"strings"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// unicodeClasses has the members of the classes that Go keeps to ASCII.
var unicodeClasses = map[string]string{
	`\w`: `\pL\pM\p{Nd}_`, "[:word:]": `\pL\pM\p{Nd}_`, "[:alpha:]": `\pL`, "[:alnum:]": `\pL\p{Nd}`,
	"[:upper:]": `\p{Lu}`, "[:lower:]": `\p{Ll}`,
}

var regexpPiece = regexp.MustCompile(`(?s)\\.|\[:[a-z]+:\]|\[\^?\]?|\]`)

// widenClasses rewrites a pattern so that its letters are those of every script.
func widenClasses(pattern string) string {
	inClass := false
	return regexpPiece.ReplaceAllStringFunc(pattern, func(piece string) string {
		switch members, narrow := unicodeClasses[piece]; {
		case narrow && inClass:
			return members
		case narrow:
			return "[" + members + "]"
		case piece == `\W` && !inClass:
			return "[^" + unicodeClasses[`\w`] + "]"
		case piece == "]":
			inClass = false
		case piece[0] == '[' && !strings.HasPrefix(piece, "[:"):
			inClass = true
		}
		return piece
	})
}

// inEveryScript gives the pattern in a function's second argument MySQL's
// classes, and has it ignore case where a collation does.
func inEveryScript(bind binder) binder {
	return func(call *Call, known []Argument) error {
		err, prefix := bind(call, known), ""
		if ignoresCase(known) {
			prefix = "(?i)"
		}
		newSearch := call.New
		call.New = func() Func {
			search, written, widened := newSearch(), "", prefix
			var changed []storage.Value
			return func(env *Env, args []storage.Value) (storage.Value, error) {
				if args[1].Text != written {
					if err := env.Compiled.Set(parsingBytes(args[1].Text)); err != nil {
						return null, err
					}
					written, widened = strings.Clone(args[1].Text), prefix+widenClasses(args[1].Text)
				}
				changed = append(changed[:0], args...)
				changed[1].Text = widened
				return search(env, changed)
			}
		}
		return err
	}
}

// hasBackslashGroup reports whether a replacement has a \ before anything but \ or $.
func hasBackslashGroup(template string) bool {
	for {
		_, rest, _ := strings.Cut(template, `\`)
		if rest == "" || rest[0] != '\\' && rest[0] != '$' {
			return rest != ""
		}
		template = rest[1:]
	}
}

func mysqlRegexpReplace(re *matcher, env *Env, args []storage.Value) (storage.Value, error) {
	start, nth := optionalInt(args, 3, 1), optionalInt(args, 4, 0)
	switch {
	case start < 1:
		return null, errors.New("regexp_replace counts positions from 1")
	case hasBackslashGroup(args[2].Text):
		return null, errors.New(`in a replacement MySQL writes a group as $1, and \ only before \ or $`)
	}
	at := skipChars(args[0].Text, start-1)
	rest, err := replaceMatches(env, re, args[0].Text[at:], args[2].Text, nth)
	if err != nil {
		return null, err
	}
	return env.join("", []storage.Value{value.Text(args[0].Text[:at]), rest})
}
