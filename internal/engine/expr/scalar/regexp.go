package scalar

import (
	"cmp"
	"errors"
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

type regexpSource struct{ pattern, flags string }

func compileRegexp(env *Env, source regexpSource) (*matcher, error) {
	const mostFlags = 64
	if len(source.flags) > mostFlags {
		return nil, errs.New(errs.Limit, "a regular expression may have %d flags", mostFlags)
	}
	prefix := ""
	for _, flag := range source.flags {
		switch flag {
		case 'i', 'm', 's':
			prefix += "(?" + string(flag) + ")"
		case 'c':
			prefix += "(?-i)"
		case 'n':
			prefix += "(?s)"
		case 'g':
		default:
			return nil, fmt.Errorf("%q is no flag of a regular expression; use i, c, m, s or g", flag)
		}
	}
	re, err := newMatcher(env, prefix+source.pattern)
	if errors.As(err, new(*syntax.Error)) {
		return nil, fmt.Errorf("bad regular expression %s: %w", describe(value.Text(source.pattern)), err)
	}
	return re, err
}

// usesRegexp binds a function that has a pattern, and perhaps flags, at the
// given places among its arguments.
func usesRegexp(result storage.Type, patternAt, flagsAt int, f func(*matcher, *Env, []storage.Value) (storage.Value, error)) binder {
	return compilesPattern(result, func(args []storage.Value) regexpSource {
		return regexpSource{args[patternAt].Text, optionalText(args, flagsAt, "")}
	}, compileRegexp, f)
}

// matches binds a test of one of the first two arguments against the other.
func matches(patternAt int) binder {
	return usesRegexp(boolType, patternAt, 2, func(re *matcher, env *Env, args []storage.Value) (storage.Value, error) {
		matches, err := re.matches(env, args[1-patternAt].Text)
		return value.Bool(matches), err
	})
}

// findMatch returns the offsets in a function's first argument of the match that
// its third and fourth ask for, or nil.
func findMatch(env *Env, re *matcher, args []storage.Value) (found []int, err error) {
	s, start, nth := args[0].Text, optionalInt(args, 2, 1), optionalInt(args, 3, 1)
	if start < 1 || nth < 1 {
		return nil, errors.New("a search counts positions and matches from 1")
	}
	at := skipChars(s, start-1)
	err = re.each(env, s[at:], func(match []int) (bool, error) {
		if nth--; nth == 0 {
			found = []int{at + match[0], at + match[1]}
		}
		return nth > 0, nil
	})
	return found, err
}

func regexpSubstring(re *matcher, env *Env, args []storage.Value) (storage.Value, error) {
	match, err := findMatch(env, re, args)
	if match == nil {
		return null, err
	}
	return value.Text(args[0].Text[match[0]:match[1]]), nil
}

func regexpPosition(re *matcher, env *Env, args []storage.Value) (storage.Value, error) {
	match, err := findMatch(env, re, args)
	if match == nil {
		return value.Int(0), err
	}
	if optionalInt(args, 4, 0) != 0 {
		match = match[1:]
	}
	return value.Int(utf8.RuneCountInString(args[0].Text[:match[0]]) + 1), nil
}

// regexpReplace changes every match, as MySQL does. Flags are PostgreSQL's
// form of the call, which changes only the first unless they hold g.
func regexpReplace(re *matcher, env *Env, args []storage.Value) (storage.Value, error) {
	var nth int64
	if len(args) > 3 && !strings.Contains(args[3].Text, "g") {
		nth = 1
	}
	return replaceMatches(env, re, args[0].Text, args[2].Text, nth)
}

// replaceMatches changes match nth, or all if that is not positive.
func replaceMatches(env *Env, re *matcher, s, template string, nth int64) (storage.Value, error) {
	var out strings.Builder
	done, count := 0, int64(0)
	err := re.each(env, s, func(match []int) (bool, error) {
		if count++; count < nth {
			return true, nil
		}
		size := int64(out.Len()) + int64(match[0]-done) + int64(len(s)-match[1])
		expand(s, template, match, func(piece string) { size += int64(len(piece)) })
		if err := cmp.Or(env.reserve(size), env.work(int64(len(template)))); err != nil {
			return false, err
		}
		out.Grow(int(size) - out.Len())
		out.WriteString(s[done:match[0]])
		expand(s, template, match, func(piece string) { out.WriteString(piece) })
		done = match[1]
		return nth <= 0, nil
	})
	if err != nil || count < max(nth, 1) {
		return value.Text(s), err
	}
	out.WriteString(s[done:])
	return value.Text(out.String()), nil
}

// expand yields the pieces of what replaces a match in s. In the template \1 and $1 are groups, and \ quotes \ and $.
func expand(s, template string, match []int, yield func(string)) {
	for rest := template; rest != ""; {
		piece := rest
		switch at := strings.IndexAny(rest, `\$`); {
		case at < 0 || len(rest) == 1:
			rest = ""
		case at > 0:
			piece, rest = rest[:at], rest[at:]
		case isDigit(rest[1]) && 2*int(rest[1]-'0') < len(match):
			group := match[2*(rest[1]-'0'):]
			piece, rest = s[max(group[0], 0):max(group[1], 0)], rest[2:]
		case rest[0] == '\\' && (rest[1] == '\\' || rest[1] == '$'):
			piece, rest = rest[1:2], rest[2:]
		default:
			piece, rest = rest[:1], rest[1:]
		}
		yield(piece)
	}
}
